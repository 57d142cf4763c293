//! Blinding: the private operation on a random base and a random exponent, with the same result.
//!
//! For any r that shares no factor with n, r^(e·d) = r. So, with no need for r's inverse,
//!
//! ```text
//! x^d = (x·rᵉ)^(d − 1) · x·r^(e − 1)
//! ```
//!
//! Adding a multiple of the base's order to an exponent changes no power. Modulo a prime p, p − 1 is such a
//! multiple, and modulo n, e·d − 1 is one. So with a random word k, the exponent d − 1 becomes
//!
//! ```text
//! dp − 1 + k·(p − 1)    for each prime p, or    d − 1 + k·(e·d − 1)    for a key without its primes
//! ```
//!
//! Each of p, e, d, dp and e·d is odd, so clearing its lowest bit subtracts 1.

use super::load::trimmed;
use super::random::{Generator, Random};
use super::{Crt, Private, PrivateKey};
use crate::modular::{Exponent, GROUP, Montgomery};
use crate::slice::{self, random, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use crate::{Error, FZ, theory};
use rand_core::TryCryptoRng;

impl<const N: usize> PrivateKey<N> {
    /// [`apply`](Self::apply), with the base and the exponent blinded by numbers from `rng`. The result
    /// is the same. What is public is the same too.
    ///
    /// # Errors
    /// [`Error::BadGenerator`] if `rng` fails, or those of [`apply`](Self::apply).
    ///
    /// ```
    /// # use ffa::{FZ1024, rsa::PrivateKey};
    /// # let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
    /// # let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537))?;
    /// let x = FZ1024::from(42);
    /// assert_eq!(key.apply_blinded(&mut rand::rng(), &x)?, key.apply(&x)?);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn apply_blinded<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        x: &FZ<N>,
    ) -> Result<FZ<N>, Error> {
        let mut y: [FZ<N>; 1] = [FZ::ZERO];
        self.apply_batch_blinded(rng, core::slice::from_ref(x), &mut y)?;
        Ok(y[0])
    }

    /// [`apply_batch`](Self::apply_batch), blinded. Each input has its own random base, and up to eight
    /// share a random exponent.
    ///
    /// # Errors
    /// [`Error::BadGenerator`], which leaves `outputs` all 0, or those of
    /// [`apply_batch`](Self::apply_batch).
    pub fn apply_batch_blinded<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        inputs: &[FZ<N>],
        outputs: &mut [FZ<N>],
    ) -> Result<(), Error> {
        self.public_key().in_groups(GROUP, inputs, outputs, &mut |xs: &mut [Word]| {
            self.view().raise_blinded(xs, &mut Generator(rng))
        })
    }
}

impl Private<'_> {
    /// [`raise`](Self::raise), blinded.
    pub(in crate::rsa) fn raise_blinded(
        self,
        xs: &mut [Word],
        rng: &mut Random<'_>,
    ) -> Result<(), Error> {
        self.checked(xs, &mut |xs: &mut [Word]| {
            scratch::with([xs.len(), xs.len(), 2], |[bases, ts, ks]| {
                self.blind_bases(bases, ts, xs, rng)?;
                random::fill(ks, 2 * WORD_BITS, rng)?;
                self.raise_to_d_less_one(bases, ks);
                multiply_each(self.public.n, bases, ts);
                multiply_each(self.public.n, xs, bases);
                Ok(())
            })
        })
    }

    /// Draws an r for each x, and sets its t = r^(e − 1) and its base = x·r·t.
    ///
    /// For x = 0 the base would stay 0, so 1 stands in for x. The last product of the formula, which is by x
    /// itself, still makes that result 0.
    fn blind_bases(
        self,
        bases: &mut [Word],
        ts: &mut [Word],
        xs: &[Word],
        rng: &mut Random<'_>,
    ) -> Result<(), Error> {
        let (n, len): (Montgomery<'_>, usize) = (self.public.n, self.d.len());
        bases.chunks_mut(len).try_for_each(|r: &mut [Word]| self.draw_unit(r, rng))?;
        scratch::with([len, xs.len()], |[e_less_one, stand_ins]| {
            e_less_one.copy_from_slice(self.public.e);
            e_less_one[0] &= !1;
            ts.copy_from_slice(bases);
            n.pow_each(ts, Exponent::public(e_less_one));

            stand_ins.copy_from_slice(xs);
            stand_ins.chunks_mut(len).for_each(|x: &mut [Word]| x[0] |= slice::is_zero(x).word());
            multiply_each(n, bases, ts);
            multiply_each(n, bases, stand_ins);
        });
        Ok(())
    }

    /// Sets `r` to a random number below n that shares no factor with it. A draw that shares one becomes
    /// 1. That takes a stuck generator, or a key with a prime so small that anyone can find it.
    fn draw_unit(self, r: &mut [Word], rng: &mut Random<'_>) -> Result<(), Error> {
        let n: Montgomery<'_> = self.public.n;
        random::fill(r, r.len() * WORD_BITS, rng)?;
        // This reduces r modulo n. It also multiplies r by Montgomery's R, which is invertible, and so
        // leaves it as random.
        n.enter(r);
        scratch::with([r.len() + 1], |[room]| {
            let is_unit: Bit = match self.crt {
                Some(crt) => crt.primes.iter().fold(Bit::ONE, |all: Bit, p: &Montgomery<'_>| {
                    let remainder: &mut [Word] = &mut room[..p.m.len()];
                    p.shorten(remainder, r);
                    p.enter(remainder);
                    all & !slice::is_zero(remainder)
                }),
                None => {
                    let gcd: &mut [Word] = &mut room[..r.len()];
                    theory::gcd(gcd, r, n.m);
                    slice::is_one(gcd)
                }
            };
            slice::assign(room, &[1]);
            slice::assign_if(r, &room[..r.len()], !is_unit);
        });
        Ok(())
    }

    /// Raises each of `xs` to the power d − 1, by way of exponents that the two words `ks` blind.
    fn raise_to_d_less_one(self, xs: &mut [Word], ks: &[Word]) {
        let Some(crt @ Crt { primes: [p, q], exponents: [dp, dq], .. }) = self.crt else {
            let e: &[Word] = trimmed(self.public.e);
            let len: usize = self.d.len() + e.len();
            return scratch::with([len, len + 1], |[product, exponent]| {
                slice::mul_rows(product, self.d, e);
                blind_exponent(exponent, self.d, product, ks[0]);
                self.public.n.pow_each(xs, Exponent::secret(exponent, exponent.len() * WORD_BITS));
            });
        };
        scratch::with([dp.len() + 1, dq.len() + 1], |[for_p, for_q]| {
            blind_exponent(for_p, dp, p.m, ks[0]);
            blind_exponent(for_q, dq, q.m, ks[1]);
            Crt { exponents: [for_p, for_q], ..crt }.raise(xs, self.d.len());
        });
    }
}

/// z = d − 1 + k·(m − 1), for odd d and m. With d < m it fits `z`, which is a word longer than `m`.
fn blind_exponent(z: &mut [Word], d: &[Word], m: &[Word], k: Word) {
    scratch::with([m.len()], |[order]| {
        order.copy_from_slice(m);
        order[0] &= !1;
        slice::assign(z, d);
        z[0] &= !1;
        z[m.len()] = slice::add_mul_word(&mut z[..m.len()], order, k);
    });
}

/// x = x·y mod n, for each pair of the numbers that lie end to end in `xs` and `ys`. Each y is below n.
fn multiply_each(n: Montgomery<'_>, xs: &mut [Word], ys: &[Word]) {
    for (x, y) in xs.chunks_mut(n.m.len()).zip(ys.chunks(n.m.len())) {
        n.enter(x);
        n.mul(x, y);
    }
}

/// Blinding changes no result, so only these tests can see that it happens.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::FZ1024;
    use num_bigint::BigUint;

    fn big(x: &[Word]) -> BigUint {
        BigUint::from_bytes_le(&x.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
    }

    fn key() -> PrivateKey<16> {
        let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
        PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537)).unwrap()
    }

    #[test]
    fn equal_inputs_get_different_long_bases_even_if_they_are_zero() {
        let key = key();
        for x in [0, 1, 5] {
            let (mut xs, mut bases, mut ts) = ([0; 22], [0; 22], [0; 22]);
            (xs[0], xs[11]) = (x, x);
            key.view()
                .blind_bases(&mut bases, &mut ts, &xs, &mut Generator(&mut rand::rng()))
                .unwrap();
            assert!(bases[..11] != bases[11..] && bases.chunks(11).all(|x| big(x).bits() > 550));
        }
    }

    #[test]
    fn each_exponent_gets_its_own_multiple_of_the_order() {
        let (key, ks) = (key(), [Word::MAX, 0x1234_5678_9abc_def1]);
        let (key, five) = (key.view(), BigUint::from(5u8));
        let power = |key: Private<'_>| {
            let mut x = [5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
            key.raise_to_d_less_one(&mut x, &ks);
            big(&x)
        };
        // With a wrong d, e·d − 1 is no multiple of the order, and so k shows in the result.
        let (d, e, n) = ([7; 11], big(key.public.e), big(key.public.n.m));
        let exponent = big(&d) - 1u8 + ks[0] * (e * big(&d) - 1u8);
        assert_eq!(power(Private { d: &d, crt: None, ..key }), five.modpow(&exponent, &n));

        // The same holds for a number that is not prime. Modulo q, the result is that of q's half.
        let (crt, q, mut constants) = (key.crt.unwrap(), [Word::MAX, 9], [0; 5]);
        let primes = [crt.primes[0], Montgomery::prepare(&q, &mut constants)];
        let crt = Crt { primes, exponents: [crt.exponents[0], &[7, 0]], ..crt };
        let exponent = ks[1] * (big(&q) - 1u8) + 6u8;
        assert_eq!(
            power(Private { crt: Some(crt), ..key }) % big(&q),
            five.modpow(&exponent, &big(&q))
        );
    }
}
