//! The private operation. Its result y is x^dp modulo p and x^dq modulo q, and `modular/coprime.rs` computes
//! and joins those halves.
//!
//! A fault in one half would give away a prime as gcd(y^e − x, n), so y is checked first.

use super::load::NOT_PRIME;
use super::{CrtParts, Private, Public, require};
use crate::Error;
use crate::modular::{Coprime, Exponent, Montgomery};
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};

impl Public<'_> {
    /// Raises to the power e each of the numbers, all below n, that lie end to end in `xs`.
    pub(in crate::rsa) fn raise(self, xs: &mut [Word]) {
        self.n.pow_each(xs, Exponent::public_on_reduced(self.e));
    }
}

impl Private<'_> {
    /// Raises to the power d each of up to a group of numbers, all below n, that lie end to end in
    /// `xs`; or leaves them as they are, if a result fails its check.
    pub(in crate::rsa) fn raise(self, xs: &mut [Word]) -> Result<(), Error> {
        let Public { n, bits, .. } = self.public;
        self.checked(xs, &mut |ys: &mut [Word]| {
            match self.crt {
                Some(crt) => crt.raise(ys, n.m.len(), &|half, _| crt.exponents[half]),
                None => n.pow_each(ys, Exponent::secret(self.d, bits)),
            }
            Ok(())
        })
    }

    /// Runs `power` on a copy of `xs`, and keeps its results only if the public operation undoes them.
    pub(super) fn checked(
        self,
        xs: &mut [Word],
        power: &mut dyn FnMut(&mut [Word]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let n: Montgomery<'_> = self.public.n;
        scratch::with([xs.len(); 2], |[ys, undone]| {
            ys.copy_from_slice(xs);
            crate::with_data_independent_timing(|| power(ys))?;
            undone.copy_from_slice(ys);
            self.public.raise(undone);
            let in_range = ys.chunks(n.m.len()).fold(Bit::ONE, |all, y| all & slice::less(y, n.m));
            if !word::reveal(in_range & slice::equal(undone, xs)) {
                // A key from a file may not have been tried yet.
                require(self.crt.map_or(Bit::ONE, CrtParts::pass_for_primes), NOT_PRIME)?;
                return Err(Error::Fault);
            }
            xs.copy_from_slice(ys);
            Ok(())
        })
    }
}

impl CrtParts<'_> {
    /// Raises each number of `n` words in `xs` to the power that its two exponents stand for. Number i has
    /// `exponents(0, i)` modulo p, and `exponents(1, i)` modulo q.
    pub(super) fn raise<'e>(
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
