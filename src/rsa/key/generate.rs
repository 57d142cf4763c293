//! Key generation, under the conditions of FIPS 186-5, appendix A.1.

use super::PrivateKey;
use crate::error::KeyError;
use crate::slice::{self, div, scratch};
use crate::word::{self, WORD_BITS, Word};
use crate::{Error, theory};
use rand_core::CryptoRng;
use zeroize::Zeroizing;

const MIN_BITS: usize = 2048;
const E: Word = 65_537;

impl<const N: usize> PrivateKey<N> {
    /// [`generate`](Self::generate), under the `rsa` crate's name and order.
    pub fn new<R: CryptoRng + ?Sized>(rng: &mut R, bits: usize) -> Result<Self, Error> {
        Self::generate(bits, rng)
    }

    /// A new key of exactly `bits` bits, with e = 65537.
    ///
    /// It meets FIPS 186-5's conditions: with h = bits/2, both primes lie between √2·2^(h − 1)
    /// and 2^h, they differ by more than 2^(h − 100), and 2^h < d < lcm(p − 1, q − 1).
    /// `bits` and the candidates thrown away are public; they tell nothing of the key.
    ///
    /// # Errors
    /// [`Error::BadSize`] unless 2048 ≤ bits ≤ 64·N, [`KeyError::OddSize`] unless `bits` is even,
    /// and [`Error::BadGenerator`] if `rng` is stuck.
    ///
    /// ```
    /// let key = ffa::rsa::PrivateKey::<64>::generate(3072, &mut rand::rng())?;
    /// assert_eq!(key.public_key().bits(), 3072);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn generate<R: CryptoRng + ?Sized>(bits: usize, mut rng: &mut R) -> Result<Self, Error> {
        if !(MIN_BITS..=N * WORD_BITS).contains(&bits) {
            return Err(Error::BadSize { bits, min: MIN_BITS, max: N * WORD_BITS });
        }
        if bits % 2 == 1 {
            return Err(KeyError::OddSize.into());
        }
        let half = bits / 2;
        // The primes are found first, so that their search and the key do not need stack at once.
        let (mut primes, len) = (Zeroizing::new([[0; N]; 2]), half.div_ceil(WORD_BITS));
        let [p, q] = primes.each_mut().map(|prime| &mut prime[..len]);
        // With its two top bits set, a prime is at least 1.5·2^(h − 1).
        theory::search(p, half, 2, &mut rng, is_coprime_to_e)?;
        theory::search(q, half, 2, &mut rng, is_coprime_to_e)?;
        Self::in_place(&mut |key| {
            // A working generator fails either check with a chance below 2⁻⁹⁷.
            let are_close = scratch::with([len], |[difference]| {
                let swap = slice::abs_diff(difference, p, q);
                slice::swap_if(p, q, swap);
                word::reveal(slice::fits(difference, half - 99))
            });
            if are_close {
                return Err(Error::BadGenerator);
            }
            key.set_from_primes(p, q, &[E])?;
            if word::reveal(slice::fits(key.view().d, half)) {
                Err(Error::BadGenerator)
            } else {
                Ok(())
            }
        })
    }
}

/// Whether p − 1 is coprime to the prime [`E`].
fn is_coprime_to_e(p: &[Word]) -> bool {
    scratch::with([1], |[remainder]| {
        div::div_rem(&mut [], remainder, p, &[E]);
        !word::reveal(slice::is_one(remainder))
    })
}
