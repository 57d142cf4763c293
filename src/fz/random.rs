//! Uniform random numbers.

use crate::slice::random::{fill, fill_below};
use crate::slice::{self, scratch};
use crate::word::{WORD_BITS, Word};
use crate::{Error, FZ, Signed};
use rand_core::CryptoRng;
use subtle::CtOption;

impl<const N: usize> FZ<N> {
    /// A uniform number of the full width, which alone is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let mut rng = rand::rng();
    /// assert_ne!(FZ256::random(&mut rng), FZ256::random(&mut rng));
    /// let die = FZ256::random_below(&FZ256::from(6), &mut rng).unwrap();
    /// assert!(die < FZ256::from(6));
    /// ```
    pub fn random<R: CryptoRng + ?Sized>(rng: &mut R) -> Self {
        let mut x = Self::ZERO;
        let Ok(()) = fill(&mut x.0, N * WORD_BITS, rng);
        x
    }

    /// A uniform number below 2^bits. Only the width and `bits` are public.
    ///
    /// # Errors
    /// [`Error::BadSize`] if `bits` is more than the width.
    ///
    /// ```
    /// assert!(ffa::FZ256::random_bits(225, &mut rand::rng())?.bit_len() <= 225);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn random_bits<R: CryptoRng + ?Sized>(bits: usize, rng: &mut R) -> Result<Self, Error> {
        let mut x = Self::ZERO;
        if let words @ [_, ..] = x.words_for(bits, 0)? {
            let Ok(()) = fill(words, bits, rng);
        }
        Ok(x)
    }

    /// A number below `bound`, within 2⁻¹²⁸ of uniform; or none for a bound of 0. Only the
    /// width is public.
    pub fn random_below<R: CryptoRng + ?Sized>(bound: &Self, rng: &mut R) -> CtOption<Self> {
        let mut x = Self::ZERO;
        let Ok(()) = fill_below(&mut x.0, &bound.0, 0, rng);
        CtOption::new(x, !bound.is_zero())
    }

    /// The words that a random number of so many `bits` fills, unless that is under `min` or over the width.
    pub(crate) fn words_for(&mut self, bits: usize, min: usize) -> Result<&mut [Word], Error> {
        let max = N * WORD_BITS;
        if (min..=max).contains(&bits) {
            Ok(&mut self.0[..bits.div_ceil(WORD_BITS)])
        } else {
            Err(Error::BadSize { bits, min, max })
        }
    }
}

impl<const N: usize> Signed<N> {
    /// A number from −bound to bound, both included, within 2⁻¹²⁸ of uniform. Only the width is public.
    ///
    /// ```
    /// let bound = ffa::FZ256::ONE << 200;
    /// assert!(*ffa::Signed::random_within(&bound, &mut rand::rng()).magnitude() <= bound);
    /// ```
    pub fn random_within<R: CryptoRng + ?Sized>(bound: &FZ<N>, rng: &mut R) -> Self {
        let mut magnitude = FZ::ZERO;
        // The result is x − bound, for an x below `count`, which is 2·bound + 1 and may need one more word.
        let negative = scratch::with([N + 1; 4], |[count, x, middle, distance]| {
            slice::shl(count, &bound.0, 1);
            count[0] |= 1;
            let Ok(()) = fill_below(x, count, 0, rng);
            slice::assign(middle, &bound.0);
            let negative = slice::abs_diff(distance, x, middle);
            magnitude.0.copy_from_slice(&distance[..N]);
            negative
        });
        Self::with_sign(magnitude, negative)
    }
}
