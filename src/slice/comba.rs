//! Comba's method: a long multiplication that goes column by column, and writes each word once.
//!
//! The operands have n words. Column c of x·y is the sum of all x[i]·y[c − i], plus what the column
//! before it carried. Its lowest word is word c of the product, and the rest is carried on.

use crate::word::{self, Word};
use core::ops::Range;

/// z = x·y mod β^len(z), where `z` has at most 2n words.
pub(crate) fn mul(z: &mut [Word], x: &[Word], y: &[Word]) {
    let mut column = Column::ZERO;
    for (c, z) in z.iter_mut().enumerate() {
        *z = column.of_product(c, x, y, OneByOne);
    }
}

/// z = x², in 2n words.
pub(crate) fn square(z: &mut [Word], x: &[Word]) {
    let mut column = Column::ZERO;
    for (c, z) in z.iter_mut().enumerate() {
        *z = column.of_square(c, x, OneByOne);
    }
}

/// The loop inside a column. It is a trait so that a kernel can unroll it.
pub(crate) trait InnerLoop: Copy {
    /// Adds the products of `x`, read upwards, and `y`, read downwards.
    fn add_products(self, column: &mut Column, x: &[Word], y: &[Word]);
}

/// The plain loop.
#[derive(Clone, Copy)]
pub(crate) struct OneByOne;

impl InnerLoop for OneByOne {
    #[inline(always)]
    fn add_products(self, column: &mut Column, x: &[Word], y: &[Word]) {
        for i in 0..x.len() {
            column.add(x[i], y[x.len() - 1 - i], 0);
        }
    }
}

/// The sum of one column, in three words. A column has at most n products, each below β², a word
/// of `t`, and a carry below β². So it stays below (n + 2)·β², which is below β³.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    low: Word,
    upper: u128,
}

impl Column {
    pub(crate) const ZERO: Self = Self { low: 0, upper: 0 };

    /// Sums column `c` of x·y, and returns its word.
    #[inline(always)]
    pub(crate) fn of_product(
        &mut self,
        c: usize,
        x: &[Word],
        y: &[Word],
        inner: impl InnerLoop,
    ) -> Word {
        let places = places_in_column(c, x.len());
        inner.add_products(self, &x[places.clone()], &y[places]);
        self.finish()
    }

    /// Sums column `c` of x², and returns its word. Since x[i]·x[j] = x[j]·x[i], each such pair is
    /// multiplied once and doubled. A word that is left over in the middle is squared.
    #[inline(always)]
    pub(crate) fn of_square(&mut self, c: usize, x: &[Word], inner: impl InnerLoop) -> Word {
        let x = &x[places_in_column(c, x.len())];
        let (pairs, mut cross) = (x.len() / 2, Self::ZERO);
        inner.add_products(&mut cross, &x[..pairs], &x[x.len() - pairs..]);
        self.add(cross.low, 2, 0);
        self.upper = word::add_wide(self.upper, cross.upper << 1);
        // The branch is on the column's number, which is public.
        if x.len() % 2 == 1 {
            self.add(x[pairs], x[pairs], 0);
        }
        self.finish()
    }

    /// Montgomery's reduction adds to t the multiple q·m that clears its lower half, where k = −m⁻¹ mod β.
    /// This sums a column of that half, given its word of t and the words of q so far.
    /// Returns the next word of q, which is the one that makes the column's own word 0.
    #[inline(always)]
    pub(crate) fn of_quotient(
        &mut self,
        t: Word,
        q: &[Word],
        m: &[Word],
        k: Word,
        inner: impl InnerLoop,
    ) -> Word {
        self.add(0, 0, t);
        inner.add_products(self, q, &m[1..q.len() + 1]);
        // At opt-level z the compiler would move the factor k about among the terms, which the prover cannot follow.
        let hide = |x: Word| if cfg!(target_arch = "x86_64") { word::barrier(x) } else { x };
        let next = hide(hide(self.low).wrapping_mul(k));
        self.add(next, m[0], 0);
        self.finish();
        next
    }

    /// Sums column `c`, in the upper half of t + q·m, given its word of t. Returns its word.
    #[inline(always)]
    pub(crate) fn of_reduced(
        &mut self,
        c: usize,
        t: Word,
        q: &[Word],
        m: &[Word],
        inner: impl InnerLoop,
    ) -> Word {
        self.add(0, 0, t);
        self.of_product(c, q, m, inner)
    }

    /// Takes out the lowest word, and leaves the carry into the next column.
    #[inline(always)]
    pub(crate) fn finish(&mut self) -> Word {
        let (done, (middle, top)) = (self.low, word::split(self.upper));
        *self = Self { low: middle, upper: top.into() };
        done
    }

    /// Adds x·y + z.
    #[inline(always)]
    fn add(&mut self, x: Word, y: Word, z: Word) {
        let (low, high) = word::mul_add(x, y, z, self.low);
        *self = Self { low, upper: word::add_wide(self.upper, high.into()) };
    }
}

/// The i for which both i and c − i are below `n`.
#[inline(always)]
fn places_in_column(c: usize, n: usize) -> Range<usize> {
    if c < n { 0..c + 1 } else { c - n + 1..n }
}
