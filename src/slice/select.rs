//! Choosing without a branch.

use crate::word::{self, Bit, Word};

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

/// Copies entry `index` of a table to `out`, reading every entry. Entries start `stride`
/// words apart, and `out` is a multiple of eight words long.
///
/// Always inlined, so that each back end compiles it with its widest vectors.
#[inline(always)]
pub(crate) fn look_up(out: &mut [Word], table: &[Word], stride: usize, index: Word) {
    let mut masks = [0; MAX_ENTRIES];
    let masks = &mut masks[..table.len().div_ceil(stride)];
    for (mask, i) in masks.iter_mut().zip(0..) {
        *mask = Bit::is_zero(index ^ i).word().wrapping_neg();
    }
    let masks: &[Word] = word::barrier(masks);
    for (out, at) in out.chunks_mut(32).zip((0..).step_by(32)) {
        match out.len() {
            8 => scan::<8>(out, &table[at..], stride, masks),
            16 => scan::<16>(out, &table[at..], stride, masks),
            24 => scan::<24>(out, &table[at..], stride, masks),
            _ => scan::<32>(out, &table[at..], stride, masks),
        }
    }
}

/// Scans a strip of the table that is narrow enough for its result to stay in registers.
#[inline(always)]
fn scan<const STRIP: usize>(out: &mut [Word], table: &[Word], stride: usize, masks: &[Word]) {
    let mut found = [0; STRIP];
    for (i, mask) in masks.iter().enumerate() {
        for (found, word) in found.iter_mut().zip(&table[i * stride..][..STRIP]) {
            *found |= word & mask;
        }
    }
    out.copy_from_slice(&found);
}
