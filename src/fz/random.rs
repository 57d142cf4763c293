//! Uniform random numbers.

use crate::FZ;
use crate::slice::random::{fill, fill_below};
use crate::word::WORD_BITS;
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

    /// A number below `bound`, within 2⁻¹²⁸ of uniform; or none for a bound of 0. Only the
    /// width is public.
    pub fn random_below<R: CryptoRng + ?Sized>(bound: &Self, rng: &mut R) -> CtOption<Self> {
        let mut x = Self::ZERO;
        let Ok(()) = fill_below(&mut x.0, &bound.0, 0, rng);
        CtOption::new(x, !bound.is_zero())
    }
}
