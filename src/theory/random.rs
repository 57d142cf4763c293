//! Uniform random numbers.

use crate::FZ;
use crate::slice::{self, div, scratch};
use crate::word::{WORD_BITS, Word};
use rand_core::CryptoRng;
use subtle::CtOption;
use zeroize::Zeroizing;

/// Sets `x` uniformly below 2^bits, where `bits` reaches into its last word.
pub(super) fn fill(x: &mut [Word], bits: usize, rng: &mut dyn CryptoRng) {
    // Few large requests, since each may be a system call.
    let mut buffer = Zeroizing::new([[0; 8]; 16]);
    for words in x.chunks_mut(buffer.len()) {
        rng.fill_bytes(buffer[..words.len()].as_flattened_mut());
        words
            .iter_mut()
            .zip(buffer.iter())
            .for_each(|(word, &bytes)| *word = Word::from_le_bytes(bytes));
    }
    let n = x.len();
    x[n - 1] &= Word::MAX >> (n * WORD_BITS - bits);
}

/// Sets `x` to a random number plus `offset`, modulo `bound`, taking 0 as 1. Reducing a number two
/// words longer leaves a bias below 2⁻¹²⁸, and unlike retrying it tells nothing of the bound.
pub(super) fn fill_below(x: &mut [Word], bound: &[Word], offset: Word, rng: &mut dyn CryptoRng) {
    scratch::with([x.len() + 3, x.len()], |[wide, divisor]| {
        fill(&mut wide[..x.len() + 2], (x.len() + 2) * WORD_BITS, rng);
        slice::add_word(wide, offset);
        divisor.copy_from_slice(bound);
        divisor[0] |= slice::is_zero(bound).word();
        div::div_rem(&mut [], x, wide, divisor);
    });
}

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
    pub fn random<R: CryptoRng + ?Sized>(mut rng: &mut R) -> Self {
        let mut x = Self::ZERO;
        fill(&mut x.0, N * WORD_BITS, &mut rng);
        x
    }

    /// A number below `bound`, within 2⁻¹²⁸ of uniform; or none for a bound of 0. Only the
    /// width is public.
    pub fn random_below<R: CryptoRng + ?Sized>(bound: &Self, mut rng: &mut R) -> CtOption<Self> {
        let mut x = Self::ZERO;
        fill_below(&mut x.0, &bound.0, 0, &mut rng);
        CtOption::new(x, !bound.is_zero())
    }
}
