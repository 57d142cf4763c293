//! The integer square root of x, by Newton's step r ← ⌊(r + ⌊x/r⌋)/2⌋.
//!
//! A step lowers any r that is above ⌊√x⌋, and never goes below ⌊√x⌋. The first r is a power of two from √x to
//! 2√x. After k ≥ 1 steps the relative error is at most 2^−(2ᵏ), and √x is below 2^(BITS/2). So after
//! log₂(BITS) − 1 steps r is at most 1 too large, and one more step is enough.

use super::FZ;
use super::div::divide;
use crate::slice::{self, scratch};
use crate::word::{Bit, WORD_BITS, Word};

impl<const N: usize> FZ<N> {
    /// The square root, rounded down. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// assert_eq!([99, 100].map(|x| FZ256::from(x).isqrt()), [9, 10].map(FZ256::from));
    /// ```
    pub fn isqrt(&self) -> Self {
        let mut root = Self::ZERO;
        isqrt(&mut root.0[..N / 2 + 1], &self.0);
        root
    }
}

/// r = ⌊√x⌋. `r` has more than half as many words as `x`, which leaves room for the sum in a step.
fn isqrt(r: &mut [Word], x: &[Word]) {
    slice::assign(r, &[1]);
    slice::shift_secret(r, slice::bit_len(x).wrapping_add(1) >> 1, slice::shl);
    scratch::with([r.len(); 3], |[sum, remainder, next]| {
        for _ in 0..(x.len() * WORD_BITS).ilog2() {
            divide(sum, remainder, x, r);
            slice::add(sum, r, Bit::ZERO);
            slice::shr(next, sum, 1);
            // From the root itself, a step may go up.
            slice::assign_if(r, next, slice::less(next, r));
        }
    });
}
