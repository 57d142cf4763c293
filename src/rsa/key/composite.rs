//! Refusing a modulus that has only one prime. Modulo a prime, or a power of one, the only square
//! roots of 1 are ±1, so a search for its factors would use up all its tries, at a power for each.

use super::load::{WRONG_D, are_inverses, trial_number, trimmed};
use super::{Private, Public};
use crate::error::KeyError;
use crate::slice::{self, scratch};
use crate::theory;
use crate::word::{self, Bit, WORD_BITS, Word};

/// How many more Miller–Rabin bases n must pass before it is refused as a prime, if d gives no sign
/// that it is one. A composite passes for at most a quarter of all bases.
const FURTHER_BASES: usize = 8;

/// Allowing for only this many factors of two in n − 1 halves the cost of a test. It is enough for
/// all but one n in 2¹²⁸.
const USUAL_TWOS: usize = 128;

/// What one round of the Miller–Rabin test makes of n.
#[derive(PartialEq)]
enum Factors {
    ProbablePrime,
    /// The square of a prime divides n. Any power of a prime gets this verdict or the one above.
    RepeatedPrime,
    SeveralPrimes,
}

impl Private<'_> {
    /// Checks that n has at least two different primes, and that d undoes e on a trial number. This
    /// is for a key that came without its primes. Refusing a prime n takes one power if
    /// e·d ≡ 1 (mod n − 1), and two if d fails the trial.
    pub(super) fn check_without_primes(self) -> Result<(), KeyError> {
        // No odd n shares a factor with the base 2.
        match self.public.test_modulus(2) {
            Factors::SeveralPrimes => self.try_out(WRONG_D),
            Factors::RepeatedPrime => Err(KeyError::Inconsistent("n has a repeated prime factor")),
            Factors::ProbablePrime => {
                // A rare composite gets here too, and its key is valid.
                let passes =
                    |i| self.public.test_modulus(trial_number(i)) == Factors::ProbablePrime;
                let is_prime = self.has_d_of_a_prime()
                    || self.try_out(WRONG_D).is_err()
                    || (0..FURTHER_BASES).all(passes);
                if is_prime { Err(KeyError::PrimeModulus) } else { Ok(()) }
            }
        }
    }

    /// Whether e·d ≡ 1 (mod n − 1). If so, anyone can compute d, whether n is prime or not.
    fn has_d_of_a_prime(self) -> bool {
        let (n, e) = (self.public.n.m, trimmed(self.public.e));
        scratch::with([n.len()], |[order]| {
            order.copy_from_slice(n);
            order[0] ^= 1;
            word::reveal(are_inverses(e, self.d, order))
        })
    }
}

impl Public<'_> {
    /// One round of Miller–Rabin to `base`, which also looks for a repeated prime.
    ///
    /// The round ends on a number r, which is ±1 if n is prime. If n is a power of p, then p − 1
    /// divides n − 1, so r is still ±1 modulo p, and n divides a high power of r² − 1. A modulus
    /// with no repeated prime divides such a power only if it divides r² − 1 itself.
    fn test_modulus(self, base: Word) -> Factors {
        let (n, len) = (self.n, self.n.m.len());
        scratch::with([len; 3], |[r, minus_one, t]| {
            minus_one.copy_from_slice(n.m);
            minus_one[0] ^= 1;
            let twos = slice::trailing_zeros(minus_one);
            let is_usual = word::reveal(Bit::less(twos.into(), USUAL_TWOS as Word));
            r[0] = base;
            theory::last_before_one(
                n,
                r,
                minus_one,
                if is_usual { USUAL_TWOS } else { usize::MAX },
            );
            if word::reveal(slice::is_one(r) | slice::equal(r, minus_one)) {
                return Factors::ProbablePrime;
            }
            // r = r² − 1, which is then squared again and again. Those Montgomery products also
            // divide by R, which cannot change whether the result is 0.
            t.copy_from_slice(r);
            n.enter(t);
            n.mul(r, t);
            slice::add_mod(r, minus_one, n.m);
            let was_zero = slice::is_zero(r);
            // No prime divides n more often than n has bits.
            for _ in 0..=(len * WORD_BITS).ilog2() {
                t.copy_from_slice(r);
                n.mul(r, t);
            }
            if word::reveal(slice::is_zero(r) & !was_zero) {
                Factors::RepeatedPrime
            } else {
                Factors::SeveralPrimes
            }
        })
    }
}
