//! Carries and products on a CPU whose registers hold a whole word.

use super::barrier::barrier;
use super::types::{ADDS_BITS_SAFELY, Bit, Word, split};

/// Whether x = 0: only then does x − 1 have a top bit that `x` lacks.
#[inline(always)]
pub(super) fn is_zero(x: Word) -> Bit {
    Bit::top(!x & x.wrapping_sub(1))
}

/// Whether x < y.
#[inline(always)]
pub(super) fn less(x: Word, y: Word) -> Bit {
    Bit(x.overflowing_sub(y).1.into())
}

/// x + y + carry, and the carry out.
#[inline(always)]
pub(crate) fn carrying_add(x: Word, y: Word, carry: Bit) -> (Word, Bit) {
    if ADDS_BITS_SAFELY {
        let (sum, carry) = unvectorised(x).carrying_add(unvectorised(y), carry.0 != 0);
        return (sum, Bit(carry.into()));
    }
    let (sum, high) = split(u128::from(x).wrapping_add(y.into()).wrapping_add(carry.word().into()));
    (sum, Bit::low(high))
}

/// x − y − borrow, and the borrow out.
#[inline(always)]
pub(crate) fn borrowing_sub(x: Word, y: Word, borrow: Bit) -> (Word, Bit) {
    if ADDS_BITS_SAFELY {
        let (difference, borrow) = unvectorised(x).borrowing_sub(unvectorised(y), borrow.0 != 0);
        return (difference, Bit(borrow.into()));
    }
    let (difference, high) =
        split(u128::from(x).wrapping_sub(y.into()).wrapping_sub(borrow.word().into()));
    (difference, Bit::low(high))
}

/// x + y mod β².
#[inline(always)]
pub(crate) fn add_wide(x: u128, y: u128) -> u128 {
    x.wrapping_add(y)
}

/// a·b + c + d as (low, high). It fits: (β − 1)² + 2(β − 1) = β² − 1.
#[inline(always)]
pub(crate) fn mul_add(a: Word, b: Word, c: Word, d: Word) -> (Word, Word) {
    split(u128::from(a).wrapping_mul(b.into()).wrapping_add(c.into()).wrapping_add(d.into()))
}

/// x·y mod β², with both read as signed.
#[inline(always)]
pub(crate) fn mul_signed(x: Word, y: Word) -> u128 {
    i128::from(x as i64).wrapping_mul(i128::from(y as i64)) as u128
}

/// Keeps `x` out of a vector, in a build for a CPU with AVX-512. The compiler would add several words at once
/// there, and then fetch each carry from a mask register, which the prover cannot follow.
#[inline(always)]
fn unvectorised(x: u64) -> u64 {
    if cfg!(target_feature = "avx512f") { barrier(x) } else { x }
}
