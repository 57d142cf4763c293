//! Choosing without a branch.

use crate::word::{Bit, Word};

/// The most entries that [`look_up`] can scan.
const MAX_ENTRIES: usize = 32;

/// x = y, zero-extended.
#[inline]
pub(crate) fn assign(x: &mut [Word], y: &[Word]) {
    let (low, high) = x.split_at_mut(y.len());
    low.copy_from_slice(y);
    high.fill(0);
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

/// A mask for each entry of a table: all ones for entry `index`, and zero for the others.
#[inline(always)]
pub(crate) fn entry_masks(index: Word) -> [Word; MAX_ENTRIES] {
    core::array::from_fn(|i| Bit::is_zero(index ^ i as Word).mask())
}

/// Copies entry `index` of a table to `out`, reading every entry. Entries start `stride`
/// words apart.
pub(crate) fn look_up(out: &mut [Word], table: &[Word], stride: usize, index: Word) {
    out.fill(0);
    for (entry, mask) in table.chunks(stride).zip(&entry_masks(index)) {
        out.iter_mut().zip(entry).for_each(|(out, word)| *out |= word & mask);
    }
}
