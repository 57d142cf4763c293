//! Blinding: the private operation on a random base and a random exponent, with the same result.
//!
//! For any r that shares no factor with n, r^(e·d) = r. So, with no need for r's inverse,
//!
//! ```text
//! x^d = (r·w)^(d − 1) · w,   where w = x·r^(e − 1), and so r·w = x·rᵉ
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
use super::{CrtParts, Private, PrivateKey};
use crate::modular::{self, Exponent, GROUP, Montgomery};
use crate::slice::{self, nth, random, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use crate::{Error, FZ, theory};
use rand_core::TryCryptoRng;

/// Where the random numbers come from.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "schemes"), allow(dead_code))]
pub(in crate::rsa) enum Blinded {
    /// A keyed hash. It blinds only the base, since a random exponent is a word longer, and costs more.
    ByHash,
    /// A caller's generator, alone or with that hash. It blinds the base and the exponent.
    ByGenerator,
}

/// A prime that is stored in so many words has over 128 bits, so no hash will hit a multiple of it.
const LONG_PRIME_WORDS: usize = 4;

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

    /// [`apply_into`](Self::apply_into), blinded. What is public is the same.
    ///
    /// # Errors
    /// [`Error::BadGenerator`] if `rng` fails, or those of [`apply_into`](Self::apply_into).
    pub fn apply_blinded_into<'a, R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        input: &[u8],
        out: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.view().public.transform_into(input, out, &mut |x: &mut [Word]| {
            self.view().pow_d_blinded(x, Blinded::ByGenerator, &mut Generator(rng))
        })
    }

    /// [`apply_batch`](Self::apply_batch), blinded. Each input has its own random base and exponent.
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
            self.view().pow_d_blinded(xs, Blinded::ByGenerator, &mut Generator(rng))
        })
    }
}

impl Private<'_> {
    /// [`pow_d`](Self::pow_d), blinded.
    pub(in crate::rsa) fn pow_d_blinded(
        self,
        xs: &mut [Word],
        blinded: Blinded,
        rng: &mut Random<'_>,
    ) -> Result<(), Error> {
        let (n, len): (Montgomery<'_>, usize) = (self.public.n, self.d.len());
        let k_words: usize = if blinded == Blinded::ByHash { 0 } else { 2 * xs.len() / len };
        self.checked(xs, &mut |xs: &mut [Word]| {
            scratch::with([xs.len(), xs.len(), k_words], |[bases, ws, ks]| {
                for r in bases.chunks_mut(len) {
                    self.draw_unit(r, blinded, rng)?;
                }
                self.blind_bases(bases, ws, xs);
                if k_words > 0 {
                    random::fill(ks, k_words * WORD_BITS, rng)?;
                }
                self.pow_d_less_one(bases, ks.as_chunks().0);
                for (i, x) in xs.chunks_mut(len).enumerate() {
                    let y: &mut [Word] = nth(bases, i, len);
                    n.mul(y, nth(ws, i, len));
                    // If 1 stood in for x, then x is 0, and is its own power.
                    slice::assign_if(x, y, !slice::is_zero(x));
                }
                Ok(())
            })
        })
    }

    /// Given an r for each x in `bases`, sets its w, in Montgomery form, and its base r·w. For x = 0 the base would
    /// stay 0, so 1 stands in for x.
    fn blind_bases(self, bases: &mut [Word], ws: &mut [Word], xs: &[Word]) {
        let (n, len): (Montgomery<'_>, usize) = (self.public.n, self.d.len());
        scratch::with([len; 2], |[e_less_one, stand_in]| {
            e_less_one.copy_from_slice(self.public.e);
            e_less_one[0] &= !1;
            ws.copy_from_slice(bases);
            n.pow_each(ws, Exponent::public(e_less_one));
            for (i, x) in xs.chunks(len).enumerate() {
                let w: &mut [Word] = nth(ws, i, len);
                stand_in.copy_from_slice(x);
                stand_in[0] |= slice::is_zero(x).word();
                n.enter(stand_in);
                n.enter(w);
                n.mul(w, stand_in);
                n.mul(nth(bases, i, len), w);
            }
        });
    }

    /// Sets `r` to a random number of n's length in words, which shares no factor with n. A draw that shares
    /// one becomes 1. That takes a stuck generator, or a key with a prime so small that anyone can find it.
    fn draw_unit(
        self,
        r: &mut [Word],
        blinded: Blinded,
        rng: &mut Random<'_>,
    ) -> Result<(), Error> {
        random::fill(r, r.len() * WORD_BITS, rng)?;
        let are_long = |crt: CrtParts<'_>| crt.primes.iter().all(|p| p.m.len() >= LONG_PRIME_WORDS);
        if blinded == Blinded::ByHash && self.crt.is_some_and(are_long) {
            return Ok(());
        }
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
                    theory::gcd(gcd, r, self.public.n.m);
                    slice::is_one(gcd)
                }
            };
            slice::assign(room, &[1]);
            slice::assign_if(r, &room[..r.len()], !is_unit);
        });
        Ok(())
    }

    /// Raises each of `xs` to the power d − 1, by way of exponents that its own two words of `ks` blind. If
    /// `ks` is empty, the exponents are not blinded.
    fn pow_d_less_one(self, xs: &mut [Word], ks: &[[Word; 2]]) {
        let (len, count): (usize, usize) = (self.d.len(), xs.len() / self.d.len());
        let k = |half: usize, i: usize| ks.get(i).map(|pair: &[Word; 2]| pair[half]);
        // The words in an exponent: those of d, or if a multiple of a number of m words is added, m + 1.
        let room = |d: &[Word], m: usize| if ks.is_empty() { d.len() } else { m + 1 };
        let Some(crt @ CrtParts { primes: [p, q], exponents: [dp, dq], .. }) = self.crt else {
            let e: &[Word] = trimmed(self.public.e);
            let each: usize = room(self.d, len + e.len());
            return scratch::with([len + e.len(), count * each], |[product, all]| {
                slice::mul_rows(product, self.d, e);
                (0..count).for_each(|i| exponent(nth(all, i, each), self.d, product, k(0, i)));
                let own = |i: usize| Exponent::secret(&all[i * each..][..each], each * WORD_BITS);
                modular::pow_all(xs, len, &|i| (self.public.n, own(i)));
            });
        };
        let each: [usize; 2] = [room(dp, dp.len()), room(dq, dq.len())];
        scratch::with([count * each[0], count * each[1]], |[for_p, for_q]| {
            for i in 0..count {
                exponent(nth(for_p, i, each[0]), dp, p.m, k(0, i));
                exponent(nth(for_q, i, each[1]), dq, q.m, k(1, i));
            }
            let all: [&[Word]; 2] = [for_p, for_q];
            crt.pow_halves(xs, len, &|half, i| &all[half][i * each[half]..][..each[half]]);
        });
    }
}

/// z = d − 1 + k·(m − 1), or d − 1 without `k`, for odd d < m. With `k`, `z` is a word longer than `m`.
fn exponent(z: &mut [Word], d: &[Word], m: &[Word], k: Option<Word>) {
    slice::assign(z, d);
    z[0] &= !1;
    let Some(k) = k else { return };
    scratch::with([m.len()], |[order]| {
        order.copy_from_slice(m);
        order[0] &= !1;
        z[m.len()] = slice::add_mul_word(&mut z[..m.len()], order, k);
    });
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
            let (mut xs, mut bases, mut ws) = ([0; 22], [0; 22], [0; 22]);
            (xs[0], xs[11]) = (x, x);
            for r in bases.chunks_mut(11) {
                key.view()
                    .draw_unit(r, Blinded::ByGenerator, &mut Generator(&mut rand::rng()))
                    .unwrap();
            }
            key.view().blind_bases(&mut bases, &mut ws, &xs);
            assert!(bases[..11] != bases[11..] && bases.chunks(11).all(|x| big(x).bits() > 550));
        }
    }

    #[test]
    fn each_exponent_of_each_input_gets_its_own_multiple_of_the_order() {
        let (key, ks) = (key(), [[Word::MAX, 0x1234_5678_9abc_def1], [3, 4]]);
        let (key, five) = (key.view(), BigUint::from(5u8));
        let powers = |key: Private<'_>| {
            let mut xs = [0; 22];
            (xs[0], xs[11]) = (5, 5);
            key.pow_d_less_one(&mut xs, &ks);
            [big(&xs[..11]), big(&xs[11..])]
        };
        // With a wrong d, e·d − 1 is no multiple of the order, and so k shows in the result.
        let (d, e, n) = ([7; 11], big(key.public.e), big(key.public.n.m));
        let expected = ks.map(|k| five.modpow(&(big(&d) - 1u8 + k[0] * (&e * big(&d) - 1u8)), &n));
        assert_eq!(powers(Private { d: &d, crt: None, ..key }), expected);

        // The same holds for a number that is not prime. Modulo q, the result is that of q's half.
        let (crt, q, mut constants) = (key.crt.unwrap(), [Word::MAX, 9], [0; 5]);
        let primes = [crt.primes[0], Montgomery::prepare(&q, &mut constants)];
        let crt = CrtParts { primes, exponents: [crt.exponents[0], &[7, 0]], ..crt };
        let expected = ks.map(|k| five.modpow(&(k[1] * (big(&q) - 1u8) + 6u8), &big(&q)));
        assert_eq!(powers(Private { crt: Some(crt), ..key }).map(|y| y % big(&q)), expected);
    }
}
