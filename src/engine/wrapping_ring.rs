//! The ring of integers modulo βⁿ, where a product is the lower half of a long one.

use super::plan::{self, TableSize};
use super::product::product;
use super::ring::Ring;
use crate::cpu::Guard;
use crate::slice;
use crate::slice::scratch::LINE;
use crate::word::{WORD_BITS, Word};

/// An element is one number of n words, padded to [`Self::element_len`].
pub(crate) struct WrappingRing<'a> {
    /// Room for a product.
    t: &'a mut [Word],
    /// How many low words matter so far.
    live: usize,
    guard: &'a Guard,
}

impl WrappingRing<'_> {
    /// Runs `work` on the ring for numbers as long as `scratch`.
    #[inline(always)]
    pub(crate) fn with(scratch: &mut [Word], work: impl FnOnce(&mut WrappingRing<'_>)) {
        Guard::with(|guard| work(&mut WrappingRing { live: scratch.len(), t: scratch, guard }));
    }

    pub(crate) fn element_len(words: usize) -> usize {
        words.next_multiple_of(LINE)
    }
}

impl Ring for WrappingRing<'_> {
    fn set_one(&mut self, x: &mut [Word]) {
        slice::assign(x, &[1]);
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        let t = &mut self.t[..self.live];
        product(t, &x[..t.len()], Some(&y.unwrap_or(x)[..t.len()]));
        x[..t.len()].copy_from_slice(t);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        plan::look_up_words(self.guard, out, table, indices[0]);
    }

    fn most_entries(&self) -> usize {
        TableSize::Large as usize
    }

    /// Numbers that agree in their low j ≥ 1 bits have squares that agree in j + 1. So each squaring that
    /// is still to come makes up for one bit that is left out now.
    fn expect_squarings(&mut self, count: usize) {
        let needed = self.t.len().saturating_sub(count / WORD_BITS).max(1);
        self.live = needed.next_multiple_of(LINE).min(self.t.len());
    }
}
