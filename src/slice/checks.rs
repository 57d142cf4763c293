//! The comparisons that check a result. The proof of a whole operation stops at each call of [`is_less`], and
//! learns from its verdict. So that is never inlined, and is the only way in which these checks compare.

use crate::word::{self, Bit, Word};
use core::hint::black_box;

/// Whether x < y.
#[inline(never)]
pub(crate) fn is_less(x: &[Word], y: &[Word]) -> Bit {
    let (mut borrow, mut kept): (Bit, Word) = (Bit::ZERO, 0);
    for (&x, &y) in x.iter().zip(y) {
        let difference: Word;
        (difference, borrow) = word::borrowing_sub(x, y, borrow);
        kept ^= difference;
    }
    // If the differences had no use, the compiler would find the borrows by logic that the prover cannot follow.
    black_box(kept);
    borrow
}

/// Whether x = y.
#[inline]
pub(crate) fn is_same(x: &[Word], y: &[Word]) -> Bit {
    !is_less(x, y) & !is_less(y, x)
}
