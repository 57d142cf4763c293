//! Montgomery's method on whole words, with R = βⁿ for a modulus of n words.
//!
//! The product of x and y is x·y/R mod m, which needs no division: adding the right multiple
//! of m clears the low n words. Numbers are kept as x·R, so that the stray R cancels.

use super::{Exponent, pow_all, ring};
use crate::arch::{self, Scalar};
use crate::slice::{self, AnyLength, Exactly, Schoolbook, div, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};

/// An odd modulus with its constants. Numbers passed with it have its length unless said
/// otherwise, and need not be below it.
#[derive(Clone, Copy)]
pub(crate) struct Montgomery<'a> {
    pub(crate) m: &'a [Word],
    /// R² mod m; the same for the R of the `serial` kernel; and k.
    pub(crate) constants: &'a [Word],
}

impl<'a> Montgomery<'a> {
    /// The words of constants for a modulus of `n` words.
    pub(crate) const fn constants_len(n: usize) -> usize {
        2 * n + 1
    }

    /// Computes the constants of `m`.
    pub(crate) fn prepare(m: &'a [Word], constants: &'a mut [Word]) -> Self {
        let (n, constants) = (m.len(), &mut constants[..Self::constants_len(m.len())]);
        div::shl_mod(&mut constants[..n], &[1], 2 * n * WORD_BITS, m);
        constants[2 * n] = word::inverse(m[0]).wrapping_neg();
        if arch::may_run_serial(n) {
            scratch::with([n], |[rr]| {
                Montgomery { m, constants }.shifted_rr(rr, arch::serial_r_bits(n));
                constants[n..2 * n].copy_from_slice(rr);
            });
        }
        Self { m, constants }
    }

    /// −m⁻¹ mod β.
    #[inline(always)]
    pub(super) fn k(self) -> Word {
        self.constants[2 * self.m.len()]
    }

    /// x = (2^r_bits)² mod m, for a kernel whose R is that.
    pub(super) fn rr_for(self, x: &mut [Word], r_bits: usize) {
        let n = self.m.len();
        if !arch::HAS_VECTORS || r_bits == n * WORD_BITS {
            x.copy_from_slice(&self.constants[..n]);
        } else if arch::may_run_serial(n) && r_bits == arch::serial_r_bits(n) {
            x.copy_from_slice(&self.constants[n..2 * n]);
        } else {
            self.shifted_rr(x, r_bits);
        }
    }

    /// The same, computed. Two products are several times faster than a long division.
    fn shifted_rr(self, x: &mut [Word], r_bits: usize) {
        let count = 2 * (r_bits - x.len() * WORD_BITS);
        scratch::with([count / WORD_BITS + 1], |[power]| {
            slice::shl(power, &[1], count);
            self.fold(x, power);
        });
        self.enter(x);
        self.enter(x);
    }

    /// x = 2^(−bits·count) mod m, perhaps m for 0. `wide` is scratch, a word longer than `x`.
    pub(super) fn inverse_power(
        self,
        x: &mut [Word],
        bits: usize,
        count: usize,
        wide: &mut [Word],
    ) {
        slice::assign(x, &[1]);
        for _ in 0..count {
            let (n, q) = (x.len(), x[0].wrapping_mul(self.k()) & ((1 << bits) - 1));
            wide[..n].copy_from_slice(x);
            wide[n] = slice::add_mul_word(&mut wide[..n], self.m, q);
            slice::shr(x, wide, bits);
        }
    }

    /// x = t/R mod m, fully reduced, for t < m·R. `N` is as for [`Exactly`].
    #[inline(always)]
    pub(crate) fn reduce<const N: usize>(
        self,
        base: impl Schoolbook,
        x: &mut [Word],
        t: &mut [Word],
    ) {
        let carry = base.reduce(t, self.m, self.k());
        x.copy_from_slice(&t[x.len()..]);
        Exactly::<N>::reduce_once(x, carry, self.m);
    }

    /// x = x·y/R mod m, or x²/R without `y`, fully reduced, for at most `N` words. One factor is
    /// below m.
    #[inline]
    pub(crate) fn mul_within<const N: usize>(self, x: &mut [Word], y: Option<&[Word]>) {
        match arch::wide(x.len()) {
            Some(wide) if arch::may_run_serial(x.len()) => wide.montgomery(x, y, self.m, self.k()),
            _ => self.mul_on_words(x, y, &mut [[0; N]; 2].as_flattened_mut()[..2 * x.len()]),
        }
    }

    /// The same on whole words. `t` is scratch for 2n words, and is wiped.
    #[inline]
    fn mul_on_words(self, x: &mut [Word], y: Option<&[Word]>, t: &mut [Word]) {
        Scalar::get().product(t, x, y);
        self.reduce::<0>(Scalar::get(), x, t);
        scratch::wipe(t);
    }

    /// x = x·y/R mod m, fully reduced, for y < m. It serves set-up, so it stays on whole words,
    /// and a program that only raises to powers links no vector products.
    #[inline(never)]
    pub(crate) fn mul(self, x: &mut [Word], y: &[Word]) {
        scratch::with([2 * x.len()], |[t]| {
            Scalar::get().mul(t, x, y);
            self.reduce::<0>(Scalar::get(), x, t);
        });
    }

    /// x = x·R mod m, fully reduced.
    #[inline(never)]
    pub(crate) fn enter(self, x: &mut [Word]) {
        self.mul(x, &self.constants[..x.len()]);
    }

    /// x = x/R mod m, fully reduced.
    pub(crate) fn leave(self, x: &mut [Word]) {
        scratch::with([2 * x.len()], |[t]| {
            slice::assign(t, x);
            self.reduce::<0>(Scalar::get(), x, t);
        });
    }

    /// Sets `x` to a number congruent to `long`, which has any length, by Horner's rule in R.
    pub(crate) fn fold(self, x: &mut [Word], long: &[Word]) {
        let mut pieces = long.chunks(x.len()).rev();
        slice::assign(x, pieces.next().unwrap_or(&[]));
        for piece in pieces {
            self.enter(x);
            let carry = slice::add(x, piece, Bit::ZERO);
            AnyLength::reduce_once(x, carry, self.m);
        }
    }

    /// x = x^e mod m, fully reduced, for a plain number.
    pub(crate) fn pow(self, x: &mut [Word], e: Exponent<'_>) {
        debug_assert_eq!(x.len(), self.m.len());
        ring::pow_on(arch::kernel::<false>, x, self.m.len(), &|_| (self, e));
    }

    /// The same for each of the numbers that lie end to end in `xs`.
    pub(crate) fn pow_each(self, xs: &mut [Word], e: Exponent<'_>) {
        pow_all(xs, self.m.len(), &|_| (self, e));
    }
}
