//! The private operation. Its result y is x^dp modulo p and x^dq modulo q, and `modular/coprime.rs` computes
//! and joins those halves.
//!
//! A fault in one half would give away a prime as gcd(y^e − x, n), so y is checked first.

use super::load::NOT_PRIME;
use super::{CrtParts, Private, Public, require};
use crate::Error;
use crate::modular::{Coprime, Exponent};
use crate::slice::checks::{is_less, is_same};
use crate::slice::scratch;
use crate::word::{self, Bit, WORD_BITS, Word};

impl Public<'_> {
    /// Raises to the power e each of the numbers, all below n, that lie end to end in `xs`.
    pub(in crate::rsa) fn pow_e(self, xs: &mut [Word]) {
        self.n.pow_each(xs, Exponent::public_on_reduced(self.e));
    }
}

impl Private<'_> {
    /// Raises to the power d each of up to a group of numbers, all below n, that lie end to end in
    /// `xs`; or leaves them as they are, if a result fails its check.
    pub(in crate::rsa) fn pow_d(self, xs: &mut [Word]) -> Result<(), Error> {
        self.checked(xs, &mut |ys: &mut [Word]| {
            unchecked_power(ys, &self);
            Ok(())
        })
    }

    /// Runs `power` on a copy of `xs`, and keeps its results only if the public operation undoes them.
    pub(super) fn checked(
        self,
        xs: &mut [Word],
        power: &mut dyn FnMut(&mut [Word]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (n, len): (&[Word], usize) = (self.public.n.m, self.public.n.m.len());
        scratch::with([xs.len(); 2], |[ys, undone]| {
            ys.copy_from_slice(xs);
            crate::with_data_independent_timing(|| power(ys))?;
            let is_in_range: Bit = ys.chunks(len).fold(Bit::ONE, |all, y| all & is_less(y, n));
            let is_right: bool = word::reveal(is_in_range) && {
                undone.copy_from_slice(ys);
                self.public.pow_e(undone);
                word::reveal(is_same(undone, xs))
            };
            if !is_right {
                // A key from a file may not have been tried yet.
                require(has_primes(&self), NOT_PRIME)?;
                return Err(Error::Fault);
            }
            xs.copy_from_slice(ys);
            Ok(())
        })
    }
}

// The proof of the private operation steps over the next two functions, and relies on nothing that they compute.

/// Raises each number in `ys` to the power d.
#[inline(never)]
fn unchecked_power(ys: &mut [Word], key: &Private<'_>) {
    let Public { n, bits, .. } = key.public;
    match key.crt {
        Some(crt) => crt.pow_halves(ys, n.m.len(), &|half, _| crt.exponents[half]),
        None => n.pow_each(ys, Exponent::secret(key.d, bits)),
    }
}

#[inline(never)]
fn has_primes(key: &Private<'_>) -> Bit {
    key.crt.map_or(Bit::ONE, CrtParts::pass_for_primes)
}

/// The addresses of those two.
#[cfg(feature = "model")]
pub(crate) fn unproved_routines() -> [*const (); 2] {
    [unchecked_power as _, has_primes as _]
}

impl CrtParts<'_> {
    /// Raises each number of `n` words in `xs` to the power that its two exponents stand for. Number i has
    /// `exponents(0, i)` modulo p, and `exponents(1, i)` modulo q.
    pub(super) fn pow_halves<'e>(
        self,
        xs: &mut [Word],
        n: usize,
        exponents: &dyn Fn(usize, usize) -> &'e [Word],
    ) {
        Coprime { moduli: self.primes, q_inv: self.q_inv }.pow_each(xs, n, &|half, i| {
            let exponent: &[Word] = exponents(half, i);
            Exponent::secret(exponent, exponent.len() * WORD_BITS)
        });
    }
}
