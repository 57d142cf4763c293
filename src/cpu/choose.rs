//! What x86-64 does by conditional moves, for other CPUs, by masks. `x86/choose.rs` says what each function does.

use crate::word::{self, Bit, Word};

/// It has no assembly for any length, so it does nothing, and the caller uses `slice::reduce_once`.
#[inline(always)]
pub(crate) fn reduce_once<const N: usize>(
    _: &mut [Word; N],
    _: Option<Bit>,
    _: &[Word; N],
) -> bool {
    false
}

#[inline(always)]
pub(crate) fn upper_difference_mod(x: [Word; 2], y: [Word; 2], m: Word) -> Word {
    let (high, borrow) = word::borrowing_sub(x[1], y[1], Bit::less(x[0], y[0]));
    high.wrapping_add(m & borrow.mask())
}

#[inline(always)]
pub(crate) fn difference_or(x: Word, y: Word, otherwise: Word) -> Word {
    Bit::less(x, y).select(x.wrapping_sub(y), otherwise)
}
