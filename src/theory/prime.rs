//! The Miller–Rabin test, and the search for random primes.

use super::{last_before_one, sieve};
use crate::engine::MontgomeryRing;
use crate::modular::{self, Exponent, GROUP, Montgomery};
use crate::slice::{self, random, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ};
use core::ops::Range;
use rand_core::CryptoRng;
use subtle::Choice;

/// At most a quarter of all bases pass any odd composite, so this many leave an adversary's
/// number a chance of 2⁻¹²⁸.
const ROUNDS: usize = 64;

/// A random candidate is far less likely to deceive. From [`RANDOM_FROM_BITS`] up, table B.1
/// of FIPS 186-5 asks for at most five rounds.
const RANDOM_ROUNDS: usize = 8;
const RANDOM_FROM_BITS: usize = 1024;

/// A search allows for this many factors of two in p − 1, which halves the cost of each round.
/// It may pass over a prime that has more, as one in 2¹²⁸ does.
const RANDOM_TWOS: usize = 128;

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

    /// [`is_prime`](Self::is_prime) for a number below 2^bits, at the cost of that length. `bits` is public.
    ///
    /// # Panics
    /// If the number is longer, which makes that one verdict public.
    #[track_caller]
    pub fn is_prime_bits<R: CryptoRng + ?Sized>(&self, bits: usize, mut rng: &mut R) -> Choice {
        assert!(
            word::reveal(self.fits(bits)),
            "the number is longer than announced; announce more bits, or use `is_prime`"
        );
        let n = bits.div_ceil(WORD_BITS).clamp(1, N);
        is_prime(&self.0[..n], 0..ROUNDS, usize::MAX, &mut rng).into()
    }

    /// [`is_prime`](Self::is_prime) for a **public** number, at the cost of its own length. It stops at the
    /// first proof that the number is composite: usually a small factor, or else one exponentiation.
    /// A prime usually takes about 65 exponentiations.
    ///
    /// ```
    /// use ffa::FZ4096;
    /// assert!(FZ4096::from(65_537).is_prime_vartime(&mut rand::rng()));
    /// assert!(!FZ4096::MAX.is_prime_vartime(&mut rand::rng()));
    /// ```
    pub fn is_prime_vartime<R: CryptoRng + ?Sized>(&self, mut rng: &mut R) -> bool {
        is_public_prime(&self.0[..(self.bit_len() as usize).div_ceil(WORD_BITS).max(1)], &mut rng)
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
        search(p.words_for(bits, 2)?, bits, 1, &mut rng, |_| true)?;
        Ok(p)
    }

    /// [`random_prime`](Self::random_prime) with the two top bits set, so that a product of two has
    /// the sum of their lengths, as RSA and Paillier want. What is public, and the errors, are the same.
    ///
    /// ```
    /// let [p, q] = [(); 2].map(|()| ffa::FZ256::random_high_prime(100, &mut rand::rng()));
    /// assert_eq!((p? * q?).bit_len(), 200);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn random_high_prime<R: CryptoRng + ?Sized>(
        bits: usize,
        mut rng: &mut R,
    ) -> Result<Self, Error> {
        let mut p = Self::ZERO;
        search(p.words_for(bits, 2)?, bits, 2, &mut rng, |_| true)?;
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
        let p = result.words_for(bits, 3)?;
        // Each group throws out twice as many candidates here, so twice as many pay.
        let groups = sieve::groups(2 * p.len(), bits - 2);
        scratch::with([p.len(), groups], |[q, offsets]| {
            // q has the odd factors of p − 1.
            q[0] = 1;
            sieve::fill_offsets(offsets, q);
            let mut sift = |p: &mut [Word]| {
                // Every safe prime but 5 is 3 mod 4.
                p[0] |= if bits == 3 { 1 } else { 3 };
                !sieve::rejects(p, groups, Some(offsets))
            };
            // About one in bits²/11 of these candidates is a safe prime.
            draw_until(
                p,
                bits,
                16 * (bits as u64).pow(2) + 256,
                &mut rng,
                &mut sift,
                &mut |p, rng| {
                    slice::shr(q, p, 1);
                    // With q prime and p passing Fermat's test to base 2, Pocklington's criterion
                    // proves p prime if 3 does not divide it. The sieve saw to that from 6 bits up,
                    // and no composite below 341 passes.
                    (bits == 3 || pass_fermat(q, q.len())[0])
                        && word::reveal(is_prime(q, 0..ROUNDS, RANDOM_TWOS, rng))
                },
            )
        })?;
        Ok(result)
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
    if bits == 2 {
        let Ok(()) = random::fill(p, bits, rng);
        p[0] |= if ones == 1 { 2 } else { 3 };
        return Ok(());
    }
    let groups = sieve::groups(p.len(), bits - 1);
    let mut sift = |p: &mut [Word]| {
        p[0] |= 1;
        (bits - ones..bits).for_each(|at| set_bit(p, at));
        !sieve::rejects(p, groups, None)
    };
    // About one in 0.35·bits of the odd numbers is prime.
    draw_until(p, bits, 64 * bits as u64, rng, &mut sift, &mut |p, rng| {
        suits(p) && word::reveal(is_prime(p, 0..rounds, RANDOM_TWOS, rng))
    })
}

/// Draws numbers of exactly `bits` bits until one passes `sift`, which makes it odd, Fermat's test
/// and `accept`. Callers allow enough `tries` that a working generator runs out with a chance
/// below 2⁻¹²⁸.
fn draw_until(
    x: &mut [Word],
    bits: usize,
    mut tries: u64,
    rng: &mut dyn CryptoRng,
    sift: &mut dyn FnMut(&mut [Word]) -> bool,
    accept: &mut dyn FnMut(&[Word], &mut dyn CryptoRng) -> bool,
) -> Result<(), Error> {
    // As many candidates as the kernel can test at once.
    let n = x.len();
    scratch::with([MontgomeryRing::most_ways(n) * n], |[candidates]| {
        loop {
            for candidate in candidates.chunks_mut(n) {
                loop {
                    tries = tries.checked_sub(1).ok_or(Error::BadGenerator)?;
                    let Ok(()) = random::fill(candidate, bits, rng);
                    set_bit(candidate, bits - 1);
                    if sift(candidate) {
                        break;
                    }
                }
            }
            let mut tested = candidates.chunks(n).zip(pass_fermat(candidates, n));
            if let Some((prime, _)) = tested.find(|&(p, passed)| passed && accept(p, rng)) {
                x.copy_from_slice(prime);
                return Ok(());
            }
        }
    })
}

fn set_bit(x: &mut [Word], at: usize) {
    x[at / WORD_BITS] |= 1 << (at % WORD_BITS);
}

/// Whether 2^(p − 1) ≡ 1 (mod p), for each odd p of `n` words in `candidates`: one exponentiation,
/// with a lane for each, that stops nearly every composite. The verdicts are public.
fn pass_fermat(candidates: &[Word], n: usize) -> [bool; GROUP] {
    let (len, each) = (candidates.len(), Montgomery::constants_len(n));
    scratch::with([len / n * each, len, len], |[constants, xs, exponents]| {
        exponents.copy_from_slice(candidates);
        for (i, p) in candidates.chunks(n).enumerate() {
            (xs[i * n], exponents[i * n]) = (2, p[0] ^ 1);
            Montgomery::prepare(p, &mut constants[i * each..]);
        }
        modular::pow_all(xs, n, &|i| {
            let modulus =
                Montgomery { m: &candidates[i * n..][..n], constants: &constants[i * each..] };
            (modulus, Exponent::secret(&exponents[i * n..][..n], n * WORD_BITS))
        });
        let mut powers = xs.chunks(n);
        [(); GROUP].map(|()| powers.next().is_some_and(|x| word::reveal(slice::is_one(x))))
    })
}

/// Whether a public `n`, with no spare word, is prime. The cheapest tests come first.
fn is_public_prime(n: &[Word], rng: &mut dyn CryptoRng) -> bool {
    if n[0] & 1 == 0 || n == [1] {
        return n == [2];
    }
    let groups = sieve::groups(n.len(), slice::bit_len(n) as usize - 1);
    // The factors of two in n − 1.
    let twos = (1..).take_while(|&at| slice::word_at(n, at) & 1 == 0).count() + 1;
    let passes = |first: usize| word::reveal(is_prime(n, first..first + GROUP, twos, rng));
    !sieve::rejects(n, groups, None)
        && pass_fermat(n, n.len())[0]
        && (0..ROUNDS).step_by(GROUP).all(passes)
}

/// Miller–Rabin with bases uniform in 2..=n − 2. Each is offset by its round's number, so that a
/// stuck generator still gives distinct ones. The number of `rounds` is a multiple of [`GROUP`]. A prime is
/// sure to pass unless n − 1 has more than `twos` factors of two; a composite gains nothing by that.
fn is_prime(n: &[Word], rounds: Range<usize>, twos: usize, rng: &mut dyn CryptoRng) -> Bit {
    let len = n.len();
    scratch::with(
        [len, len, len, Montgomery::constants_len(len), GROUP * len],
        |[odd, minus_one, span, constants, bases]| {
            odd.copy_from_slice(n);
            odd[0] |= 1;
            minus_one.copy_from_slice(odd);
            minus_one[0] ^= 1;
            let modulus = Montgomery::prepare(odd, constants);

            let mut passed = Bit::low(n[0]) & !slice::is_one(n);
            span[0] = 2;
            slice::sub_from(span, minus_one, Bit::ZERO);
            for first in rounds.step_by(GROUP) {
                for (base, round) in bases.chunks_mut(len).zip(first..) {
                    let Ok(()) = random::fill_below(base, span, round as Word, rng);
                    slice::add_word(base, 2);
                }
                // A term of −1 at or past x^(n − 1) cannot occur: it would make every prime factor
                // of n, and so n, 1 modulo 2^(s + 1).
                last_before_one(modulus, bases, minus_one, twos);
                for root in bases.chunks(len) {
                    passed = passed & (slice::is_one(root) | slice::equal(root, minus_one));
                }
            }
            passed | Bit::is_zero(n[0] ^ 2) & slice::is_zero(&n[1..])
        },
    )
}
