//! Choosing without a branch.

use super::add::is_zero;
use crate::word::{Bit, Word};

/// x = y, zero-extended.
#[inline]
pub(crate) fn assign(x: &mut [Word], y: &[Word]) {
    let (low, high) = x.split_at_mut(y.len());
    low.copy_from_slice(y);
    high.fill(0);
}

/// x = y, zero-extended or cut short. Returns whether nothing was lost.
#[inline]
pub(crate) fn assign_low(x: &mut [Word], y: &[Word]) -> Bit {
    let (kept, lost) = y.split_at(y.len().min(x.len()));
    assign(x, kept);
    is_zero(lost)
}

/// x = y if `choice` is 1.
#[inline]
pub(crate) fn assign_if(x: &mut [Word], y: &[Word], choice: Bit) {
    debug_assert_eq!(x.len(), y.len());
    let mask = choice.mask();
    for (x, y) in x.iter_mut().zip(y) {
        *x ^= mask & (*x ^ y);
    }
}

/// Exchanges `x` and `y` if `choice` is 1.
#[inline]
pub(crate) fn swap_if(x: &mut [Word], y: &mut [Word], choice: Bit) {
    debug_assert_eq!(x.len(), y.len());
    let mask = choice.mask();
    for (x, y) in x.iter_mut().zip(y) {
        let difference = mask & (*x ^ *y);
        (*x, *y) = (*x ^ difference, *y ^ difference);
    }
}
