//! Montgomery's method on whole words, with R = βⁿ for a modulus of n words.
//!
//! The product of x and y is x·y/R mod m, which needs no division: adding the right multiple
//! of m clears the low n words. Numbers are kept as x·R, so that the stray R cancels.

use super::ladder::{self, Exponent, Ring};
use crate::arch::{Scalar, lanes::IFMA_BITS, spread};
use crate::slice::scratch::{self, LINE};
use crate::slice::{self, Schoolbook, div, karatsuba};
use crate::word::{self, Bit, WORD_BITS, Word};

/// An odd modulus with its constants. Numbers passed with it have its length unless said
/// otherwise, and need not be below it.
#[derive(Clone, Copy)]
pub(crate) struct Montgomery<'a> {
    pub(crate) m: &'a [Word],
    /// −m⁻¹ mod β.
    pub(super) k: Word,
    /// R² mod m.
    pub(super) rr: &'a [Word],
    /// The same for the R of the `spread` kernel.
    pub(super) rr_spread: &'a [Word],
}

impl<'a> Montgomery<'a> {
    /// Computes the constants of `m` into the two buffers.
    pub(crate) fn prepare(m: &'a [Word], rr: &'a mut [Word], rr_spread: &'a mut [Word]) -> Self {
        let r_bits = m.len() * WORD_BITS;
        div::shl_mod(rr, &[1], 2 * r_bits, m);
        div::shl_mod(rr_spread, rr, 2 * (spread::digits(m.len()) * IFMA_BITS - r_bits), m);
        Self { m, k: word::inverse(m[0]).wrapping_neg(), rr, rr_spread }
    }

    /// x = t/R mod m, fully reduced, for t < m·R.
    #[inline(always)]
    pub(super) fn reduce(self, base: impl Schoolbook, x: &mut [Word], t: &mut [Word]) {
        let carry = base.reduce(t, self.m, self.k);
        x.copy_from_slice(&t[x.len()..]);
        slice::reduce_once(x, carry, self.m);
    }

    /// x = x·y/R mod m, fully reduced, for y < m.
    pub(crate) fn mul(self, x: &mut [Word], y: &[Word]) {
        scratch::with([2 * x.len()], |[t]| {
            Scalar::get().product(t, x, Some(y));
            self.reduce(Scalar::get(), x, t);
        });
    }

    /// x = x·R mod m, fully reduced.
    pub(crate) fn enter(self, x: &mut [Word]) {
        self.mul(x, self.rr);
    }

    /// x = x/R mod m, fully reduced.
    pub(crate) fn leave(self, x: &mut [Word]) {
        scratch::with([2 * x.len()], |[t]| {
            slice::assign(t, x);
            self.reduce(Scalar::get(), x, t);
        });
    }

    /// Sets `x` to a number congruent to `long`, which has any length, by Horner's rule in R.
    pub(crate) fn fold(self, x: &mut [Word], long: &[Word]) {
        let mut pieces = long.chunks(x.len()).rev();
        slice::assign(x, pieces.next().unwrap_or(&[]));
        for piece in pieces {
            self.enter(x);
            let carry = slice::add(x, piece, Bit::ZERO);
            slice::reduce_once(x, carry, self.m);
        }
    }

    /// x = x^e mod m, fully reduced, on the fastest kernel. `x` is a plain number.
    pub(crate) fn pow(self, x: &mut [Word], e: Exponent<'_>) {
        if !Self::pow_spread([self], &mut [&mut *x], [e]) {
            self.pow_words(x, e);
        }
    }

    /// Two calls of [`Self::pow`], interleaved where that is faster.
    pub(crate) fn pow_pair(
        moduli: [Self; 2],
        mut xs: [&mut [Word]; 2],
        exponents: [Exponent<'_>; 2],
    ) {
        if !Self::pow_spread(moduli, &mut xs, exponents) {
            (0..2).for_each(|way| moduli[way].pow(xs[way], exponents[way]));
        }
    }

    /// [`Self::pow`] on each of the numbers that lie end to end in `xs`.
    pub(crate) fn pow_each(self, xs: &mut [Word], e: Exponent<'_>) {
        let n = self.m.len();
        let done = self.pow_lanes(xs, e);
        for pair in xs[done * n..].chunks_mut(2 * n) {
            match pair.split_at_mut(n) {
                (x, []) => self.pow(x, e),
                (x, y) => Self::pow_pair([self; 2], [x, y], [e; 2]),
            }
        }
    }

    fn pow_words(self, x: &mut [Word], e: Exponent<'_>) {
        let (n, len) = (x.len(), x.len().next_multiple_of(LINE));
        scratch::with(
            [len, len, len, 2 * n, karatsuba::scratch_len(n)],
            |[power, rr, unit, t, scratch]| {
                slice::assign(power, x);
                slice::assign(rr, self.rr);
                unit[0] = 1;
                let mut ring = WordRing { base: Scalar::get(), modulus: self, t, scratch };
                ladder::montgomery_pow(&mut ring, power, [e], rr, unit);
                x.copy_from_slice(&power[..n]);
            },
        );
        // The last product was by 1, so x ≤ m.
        slice::reduce_once(x, Bit::ZERO, self.m);
    }
}

/// Elements are below R but not always below m, which saves a comparison in each product.
struct WordRing<'a> {
    base: Scalar,
    modulus: Montgomery<'a>,
    t: &'a mut [Word],
    scratch: &'a mut [Word],
}

impl Ring for WordRing<'_> {
    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        let Montgomery { m, k, .. } = self.modulus;
        let (x, y) = (&mut x[..m.len()], y.map(|y| &y[..m.len()]));
        karatsuba::product(self.base, self.t, x, y, self.scratch);
        // The result is below R + m, so one subtraction on a carry brings it below R.
        let mask = self.base.reduce(self.t, m, k).mask();
        x.iter_mut().zip(m).for_each(|(x, m)| *x = m & mask);
        slice::sub_from(x, &self.t[m.len()..]);
    }
}
