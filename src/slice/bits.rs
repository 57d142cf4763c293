//! Bit fields, bit counts and shifts.

use super::{assign_if, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};

/// The 64 bits of `x` from bit `at` up, with zeros past the end.
#[inline(always)]
pub(crate) fn word_at(x: &[Word], at: usize) -> Word {
    let get = |i: usize| -> Word { word::ungathered(x.get(i).copied().unwrap_or(0)) };
    let i = at / WORD_BITS;
    (word::join(get(i), get(i + 1)) >> (at % WORD_BITS)) as Word
}

/// Rewrites `x` in base 2^bits, for bits ≤ 64, filling all of `digits` from digit `first` up.
#[inline(always)]
pub(crate) fn to_digits<'a>(
    digits: impl IntoIterator<Item = &'a mut Word>,
    x: &[Word],
    bits: usize,
    first: usize,
) {
    for (i, digit) in digits.into_iter().enumerate() {
        *digit = word_at(x, (first + i) * bits) & Word::MAX >> (WORD_BITS - bits);
    }
}

/// The reverse of [`to_digits`], filling all of `x`. A digit may be one bit too long.
#[inline(always)]
pub(crate) fn from_digits<'a>(
    x: &mut [Word],
    digits: impl IntoIterator<Item = &'a Word>,
    bits: usize,
) {
    let mut digits = digits.into_iter();
    // The digits that have been read but not yet written, and the number of bits that they cover.
    let (mut pending, mut count): (u128, usize) = (0, 0);
    for x in x {
        while count < WORD_BITS {
            pending = word::add_wide(pending, u128::from(*digits.next().unwrap_or(&0)) << count);
            count += bits;
        }
        *x = pending as Word;
        pending >>= WORD_BITS;
        count -= WORD_BITS;
    }
}

/// The position of the highest 1, counted from 1; 0 for 0.
#[inline(never)]
pub(crate) fn bit_len(x: &[Word]) -> u32 {
    let (mut top, mut below) = (0, 0);
    for (&x, at) in x.iter().zip((0..).step_by(WORD_BITS)) {
        let skip = Bit::is_zero(x);
        (top, below) = (skip.select(x, top), skip.select(at, below));
    }
    below.wrapping_add(word::bit_len(top)) as u32
}

/// Whether x < 2^bits.
#[inline(never)]
pub(crate) fn fits(x: &[Word], bits: usize) -> Bit {
    let above = (bits..x.len() * WORD_BITS).step_by(WORD_BITS).map(|at| word_at(x, at));
    Bit::is_zero(above.fold(0, |ones, word| ones | word))
}

/// The number of zeros below the lowest 1; the whole width for 0.
#[inline(never)]
pub(crate) fn trailing_zeros(x: &[Word]) -> u32 {
    let (mut lowest, mut below) = (1, (x.len() * WORD_BITS) as Word);
    for (i, &x) in x.iter().enumerate().rev() {
        let skip = Bit::is_zero(x);
        (lowest, below) = (skip.select(x, lowest), skip.select((i * WORD_BITS) as Word, below));
    }
    below.wrapping_add(word::bit_len(!lowest & lowest.wrapping_sub(1))) as u32
}

/// z = x·2^count, cut to the length of `z`. The count is public.
#[inline(never)]
pub(crate) fn shl(z: &mut [Word], x: &[Word], count: usize) {
    let (zeros, rest) = z.split_at_mut(z.len().min(count / WORD_BITS));
    zeros.fill(0);
    let mut below = 0;
    for (i, z) in rest.iter_mut().enumerate() {
        let x = x.get(i).copied().unwrap_or(0);
        *z = word::split(word::join(below, x) << (count % WORD_BITS)).1;
        below = x;
    }
}

/// z = ⌊x / 2^count⌋, cut to the length of `z`. The count is public.
#[inline(never)]
pub(crate) fn shr(z: &mut [Word], x: &[Word], count: usize) {
    for (i, z) in z.iter_mut().enumerate() {
        *z = word_at(x, count.saturating_add(i * WORD_BITS));
    }
}

/// Applies `shift`, which is [`shl`] or [`shr`], by a secret count: it shifts by every power
/// of two, and keeps the results that the count's bits call for.
#[inline(never)]
pub(crate) fn shift_secret(x: &mut [Word], count: u32, shift: fn(&mut [Word], &[Word], usize)) {
    let stages = (x.len() * WORD_BITS).next_power_of_two().ilog2();
    scratch::with([x.len()], |[shifted]| {
        for stage in 0..stages {
            shift(shifted, x, 1 << stage);
            assign_if(x, shifted, Bit::low((count >> stage).into()));
        }
    });
    let keep = Bit::is_zero((count >> stages).into()).mask();
    x.iter_mut().for_each(|x| *x &= keep);
}
