//! The private operation, by the Chinese remainder theorem:
//!
//! ```text
//! y_p = x^dp mod p,   y_q = x^dq mod q,   y = y_q + q·((y_p − y_q)/q mod p)
//! ```
//!
//! A fault in one half would give away a prime as gcd(y^e − x, n), so y is checked first.

use super::load::NOT_PRIME;
use super::{Crt, Private, Public, require};
use crate::Error;
use crate::modular::{self, Exponent, Montgomery};
use crate::slice::{self, nth, scratch};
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
                require(self.crt.map_or(Bit::ONE, Crt::pass_for_primes), NOT_PRIME)?;
                return Err(Error::Fault);
            }
            xs.copy_from_slice(ys);
            Ok(())
        })
    }
}

impl Crt<'_> {
    /// Raises each number of `n` words in `xs` to the power that its two exponents stand for. Number i has
    /// `exponents(0, i)` modulo p, and `exponents(1, i)` modulo q.
    pub(super) fn raise<'e>(
        self,
        xs: &mut [Word],
        n: usize,
        exponents: &dyn Fn(usize, usize) -> &'e [Word],
    ) {
        let ([p, q], count) = (self.primes, xs.len() / n);
        let (p_len, q_len) = (p.m.len(), q.m.len());
        let parameters = |half: usize, i: usize| {
            let exponent: &[Word] = exponents(half, i);
            (self.primes[half], Exponent::secret(exponent, exponent.len() * WORD_BITS))
        };
        scratch::with([count * (p_len + q_len), p_len, p_len + q_len], |[halves, t, y]| {
            let (y_ps, y_qs) = halves.split_at_mut(count * p_len);
            for i in 0..count {
                p.shorten(nth(y_ps, i, p_len), nth(xs, i, n));
                q.shorten(nth(y_qs, i, q_len), nth(xs, i, n));
            }
            if p_len == q_len {
                modular::pow_all(halves, p_len, &|i| match i.checked_sub(count) {
                    None => parameters(0, i),
                    Some(i) => parameters(1, i),
                });
            } else {
                modular::pow_all(y_ps, p_len, &|i| parameters(0, i));
                modular::pow_all(y_qs, q_len, &|i| parameters(1, i));
            }
            let (y_ps, y_qs) = halves.split_at_mut(count * p_len);
            for i in 0..count {
                let (y_p, y_q) = (nth(y_ps, i, p_len), nth(y_qs, i, q_len));
                // Each product with q⁻¹ also reduces.
                p.shorten(t, y_q);
                p.mul(t, self.q_inv);
                p.mul(y_p, self.q_inv);
                slice::sub_mod(y_p, t, p.m);
                slice::assign(y, y_q);
                slice::add_rows(y, q.m, y_p);
                nth(xs, i, n).copy_from_slice(&y[..n]);
            }
        });
    }
}
