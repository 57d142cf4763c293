//! The Miller–Rabin test, and the search for random primes.

use super::{last_before_one, random, sieve};
use crate::modular::{Exponent, GROUP, Montgomery};
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ};
use rand_core::CryptoRng;
use subtle::Choice;

/// At most a quarter of all bases pass any odd composite, so this many leave an adversary's
/// number a chance of 2⁻¹²⁸.
const ROUNDS: usize = 64;

/// A random candidate is far less likely to deceive. From [`RANDOM_FROM_BITS`] up, table B.1
/// of FIPS 186-5 asks for at most five rounds.
const RANDOM_ROUNDS: usize = 8;
const RANDOM_FROM_BITS: usize = 1024;

impl<const N: usize> FZ<N> {
    /// Whether this is prime, by 64 rounds of Miller–Rabin with random bases. A composite
    /// passes with a chance of at most 2⁻¹²⁸, however it was chosen.
    ///
    /// Only the width is public. Composites take as long as primes: about 128 exponentiations.
    ///
    /// ```
    /// use ffa::FZ64;
    /// assert!(bool::from(FZ64::from(65_537).is_prime(&mut rand::rng())));
    /// assert!(!bool::from(FZ64::from(561).is_prime(&mut rand::rng())));
    /// ```
    pub fn is_prime<R: CryptoRng + ?Sized>(&self, rng: &mut R) -> Choice {
        self.is_prime_bits(N * WORD_BITS, rng)
    }

    /// Whether this is a prime below 2^bits, at the cost of that length. `bits` is public.
    pub fn is_prime_bits<R: CryptoRng + ?Sized>(&self, bits: usize, mut rng: &mut R) -> Choice {
        let n = bits.div_ceil(WORD_BITS).clamp(1, N);
        (is_prime(&self.0[..n], ROUNDS, &mut rng) & self.fits(bits)).into()
    }

    /// A uniformly random prime of exactly `bits` bits.
    ///
    /// `bits` and the candidates thrown away are public. Each is drawn afresh, so they tell
    /// nothing of the prime returned.
    ///
    /// # Errors
    /// [`Error::BadSize`] unless 2 ≤ bits ≤ `BITS`; [`Error::BadGenerator`] if `rng` is stuck.
    ///
    /// ```
    /// let p = ffa::FZ256::random_prime(200, &mut rand::rng())?;
    /// assert_eq!(p.bit_len(), 200);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn random_prime<R: CryptoRng + ?Sized>(
        bits: usize,
        mut rng: &mut R,
    ) -> Result<Self, Error> {
        let mut p = Self::ZERO;
        search(Self::words_for(&mut p, bits, 2)?, bits, 1, &mut rng, |_| true)?;
        Ok(p)
    }

    /// A uniformly random prime p of exactly `bits` bits for which (p − 1)/2 is prime too. What
    /// is public is as for [`random_prime`](Self::random_prime).
    ///
    /// # Errors
    /// [`Error::BadSize`] unless 3 ≤ bits ≤ `BITS`; [`Error::BadGenerator`] if `rng` is stuck.
    ///
    /// ```
    /// let p = ffa::FZ128::random_safe_prime(100, &mut rand::rng())?;
    /// assert!(bool::from((p >> 1).is_prime(&mut rand::rng())));
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn random_safe_prime<R: CryptoRng + ?Sized>(
        bits: usize,
        mut rng: &mut R,
    ) -> Result<Self, Error> {
        let mut result = Self::ZERO;
        let p = Self::words_for(&mut result, bits, 3)?;
        scratch::with([p.len()], |[q]| {
            // About one in bits²/11 of these candidates is a safe prime.
            draw_until(p, bits, 16 * (bits as u64).pow(2) + 256, &mut rng, &mut |p, rng| {
                // Every safe prime but 5 is 3 mod 4.
                p[0] |= if bits == 3 { 1 } else { 3 };
                slice::shr(q, p, 1);
                !sieve::rejects(&[p, q], bits - 2)
                    && passes_fermat(p)
                    && (bits == 3 || passes_fermat(q))
                    && word::reveal(is_prime(q, ROUNDS, rng) & is_prime(p, ROUNDS, rng))
            })
        })?;
        Ok(result)
    }

    fn words_for(x: &mut Self, bits: usize, min: usize) -> Result<&mut [Word], Error> {
        let max = N * WORD_BITS;
        if (min..=max).contains(&bits) {
            Ok(&mut x.0[..bits.div_ceil(WORD_BITS)])
        } else {
            Err(Error::BadSize { bits, min, max })
        }
    }
}

/// Sets `p` to a random prime of `bits` bits that starts with `ones` ones and that `suits`.
pub(crate) fn search(
    p: &mut [Word],
    bits: usize,
    ones: usize,
    rng: &mut dyn CryptoRng,
    suits: fn(&[Word]) -> bool,
) -> Result<(), Error> {
    let rounds = if bits >= RANDOM_FROM_BITS { RANDOM_ROUNDS } else { ROUNDS };
    // About one in 0.35·bits of the odd numbers is prime.
    draw_until(p, bits, 64 * bits as u64, rng, &mut |p, rng| {
        if bits == 2 {
            return true;
        }
        p[0] |= 1;
        (bits - ones..bits).for_each(|at| set_bit(p, at));
        !sieve::rejects(&[p], bits - 1)
            && passes_fermat(p)
            && suits(p)
            && word::reveal(is_prime(p, rounds, rng))
    })
}

/// Draws numbers of exactly `bits` bits until one is accepted. Callers allow enough `tries` that
/// a working generator runs out with a chance below 2⁻¹²⁸.
fn draw_until(
    x: &mut [Word],
    bits: usize,
    tries: u64,
    rng: &mut dyn CryptoRng,
    accept: &mut dyn FnMut(&mut [Word], &mut dyn CryptoRng) -> bool,
) -> Result<(), Error> {
    let found = (0..tries).any(|_| {
        random::fill(x, bits, rng);
        set_bit(x, bits - 1);
        accept(x, rng)
    });
    if found { Ok(()) } else { Err(Error::BadGenerator) }
}

fn set_bit(x: &mut [Word], at: usize) {
    x[at / WORD_BITS] |= 1 << (at % WORD_BITS);
}

/// Whether 2^(p − 1) ≡ 1 (mod p) for odd `p`: one exponentiation that stops nearly every
/// composite. The verdict is public.
fn passes_fermat(p: &[Word]) -> bool {
    scratch::with([p.len(); 4], |[rr, rr_spread, x, e]| {
        e.copy_from_slice(p);
        e[0] ^= 1;
        x[0] = 2;
        Montgomery::prepare(p, rr, rr_spread).pow(x, Exponent::secret(e, p.len() * WORD_BITS));
        word::reveal(slice::is_one(x))
    })
}

/// Miller–Rabin with bases uniform in 2..=n − 2. Each is offset by its round's number, so that a
/// stuck generator still gives distinct ones. `rounds` is a multiple of [`GROUP`].
fn is_prime(n: &[Word], rounds: usize, rng: &mut dyn CryptoRng) -> Bit {
    let len = n.len();
    scratch::with(
        [len, len, len, len, len, GROUP * len],
        |[odd, minus_one, span, rr, rr_spread, bases]| {
            odd.copy_from_slice(n);
            odd[0] |= 1;
            minus_one.copy_from_slice(odd);
            minus_one[0] ^= 1;
            let modulus = Montgomery::prepare(odd, rr, rr_spread);

            let mut passed = Bit::low(n[0]) & !slice::is_one(n);
            span[0] = 2;
            slice::sub_from(span, minus_one);
            for first in (0..rounds).step_by(GROUP) {
                for (base, round) in bases.chunks_mut(len).zip(first..) {
                    random::fill_below(base, span, round as Word, rng);
                    slice::add_word(base, 2);
                }
                // A term of −1 at or past x^(n − 1) cannot occur: it would make every prime factor
                // of n, and so n, 1 modulo 2^(s + 1).
                last_before_one(modulus, bases, minus_one);
                for root in bases.chunks(len) {
                    passed = passed & (slice::is_one(root) | slice::equal(root, minus_one));
                }
            }
            passed | Bit::is_zero(n[0] ^ 2) & slice::is_zero(&n[1..])
        },
    )
}
