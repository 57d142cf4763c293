//! Carries and products on a CPU whose registers hold half a word.
//!
//! There a compiler turns a comparison of words into a branch on their upper halves, and it finds
//! the carries of a `u128` sum by such comparisons. So nothing here compares, or adds anything
//! wider than a word. A carry is read off the top bits, behind the barrier, which keeps the
//! optimiser from recognising the formula.

use super::barrier::barrier;
use super::types::{Bit, Word, join, split};

/// Whether x = 0: only then does x − 1 have a top bit that `x` lacks.
#[inline(always)]
pub(super) fn is_zero(x: Word) -> Bit {
    Bit::top(!x & barrier(x.wrapping_sub(1)))
}

/// Whether x < y.
#[inline(always)]
pub(super) fn less(x: Word, y: Word) -> Bit {
    borrowing_sub(x, y, Bit::ZERO).1
}

/// x + y + carry, and the carry out.
#[inline(always)]
pub(crate) fn carrying_add(x: Word, y: Word, carry: Bit) -> (Word, Bit) {
    let sum = barrier(x.wrapping_add(y).wrapping_add(carry.0));
    (sum, Bit::top(x & y | (x | y) & !sum))
}

/// x − y − borrow, and the borrow out.
#[inline(always)]
pub(crate) fn borrowing_sub(x: Word, y: Word, borrow: Bit) -> (Word, Bit) {
    let difference = barrier(x.wrapping_sub(y).wrapping_sub(borrow.0));
    (difference, Bit::top(!x & y | (!x | y) & difference))
}

/// x + y mod β².
#[inline(always)]
pub(crate) fn add_wide(x: u128, y: u128) -> u128 {
    let ((x_low, x_high), (y_low, y_high)) = (split(x), split(y));
    let (low, carry) = carrying_add(x_low, y_low, Bit::ZERO);
    join(low, x_high.wrapping_add(y_high).wrapping_add(carry.0))
}

/// a·b + c + d as (low, high). The same sum on halves fits a word, so four of those make it.
#[inline]
pub(crate) fn mul_add(a: Word, b: Word, c: Word, d: Word) -> (Word, Word) {
    let halves = |x: Word| -> (Word, Word) { (x & 0xffff_ffff, x >> 32) };
    let step = |a: Word, b: Word, c: Word, d: Word| -> (Word, Word) {
        halves(barrier(a.wrapping_mul(b).wrapping_add(c).wrapping_add(d)))
    };
    let ((a0, a1), (b0, b1), (c0, c1), (d0, d1)) = (halves(a), halves(b), halves(c), halves(d));
    let (z0, carry) = step(a0, b0, c0, d0);
    let (z1, z2) = step(a1, b0, c1, carry);
    let (z1, carry) = step(a0, b1, z1, d1);
    let (z2, z3) = step(a1, b1, z2, carry);
    (z0 | z1 << 32, z2 | z3 << 32)
}

/// x·y mod β², with both read as signed: a negative word is β less than it looks.
#[inline(always)]
pub(crate) fn mul_signed(x: Word, y: Word) -> u128 {
    let (low, high) = mul_add(x, y, 0, 0);
    join(low, high.wrapping_sub(y & Bit::top(x).mask()).wrapping_sub(x & Bit::top(y).mask()))
}
