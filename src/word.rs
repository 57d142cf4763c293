//! One word: carries, borrows, masks, the word product and the optimisation barrier.
//!
//! Arithmetic on secrets is spelled `wrapping_*` throughout the crate, even where it cannot
//! wrap, so that a build with overflow checks gains no branch on a secret.

use core::hint::black_box;
use core::ops::{BitAnd, BitOr, BitXor, Not};
use subtle::Choice;

/// A digit in base β = 2^64, on every target.
pub(crate) type Word = u64;

/// The bits in a [`Word`].
pub(crate) const WORD_BITS: usize = 64;

/// Hides a value from the optimiser, which could otherwise see that a mask has only two
/// values and turn the arithmetic on it back into a branch.
#[inline(always)]
pub(crate) const fn barrier<T>(value: T) -> T {
    black_box(value)
}

/// Whether the optimiser may know that a number being added is 0 or 1. On x86-64 it then uses
/// the carry flag. On aarch64 it branches around an increment, so no other target is trusted.
const ADDS_BITS_SAFELY: bool = cfg!(target_arch = "x86_64");

/// A secret 0 or 1.
#[derive(Clone, Copy)]
pub(crate) struct Bit(Word);

impl Bit {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self(1);

    /// The least significant bit of `x`.
    #[inline(always)]
    pub(crate) const fn low(x: Word) -> Self {
        Self(x & 1)
    }

    /// The most significant bit of `x`.
    #[inline(always)]
    pub(crate) const fn top(x: Word) -> Self {
        Self(x >> 63)
    }

    /// Whether `x` is 0: only then does x − 1 have a top bit that `x` lacks.
    #[inline(always)]
    pub(crate) const fn is_zero(x: Word) -> Self {
        Self::top(!x & x.wrapping_sub(1))
    }

    /// Whether x < y: the borrow out of x − y.
    #[inline(always)]
    pub(crate) const fn less(x: Word, y: Word) -> Self {
        Self(x.overflowing_sub(y).1 as Word)
    }

    /// The bit as a number, for adding.
    #[inline(always)]
    pub(crate) const fn word(self) -> Word {
        if ADDS_BITS_SAFELY { self.0 } else { barrier(self.0) }
    }

    /// All ones for 1, all zeros for 0.
    #[inline(always)]
    pub(crate) const fn mask(self) -> Word {
        barrier(self.0.wrapping_neg())
    }

    /// `zero` if the bit is 0, `one` if it is 1.
    #[inline(always)]
    pub(crate) const fn select(self, zero: Word, one: Word) -> Word {
        zero ^ (self.mask() & (zero ^ one))
    }
}

/// An `and` or an `or` of two values known to be bits invites the optimiser to test one and
/// skip the other, so both pass through the barrier.
macro_rules! bit_operator {
    ($trait:ident, $method:ident) => {
        impl $trait for Bit {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(barrier(self.0).$method(barrier(other.0)))
            }
        }
    };
}
bit_operator!(BitAnd, bitand);
bit_operator!(BitOr, bitor);

impl BitXor for Bit {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl Not for Bit {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::ONE
    }
}

impl From<Choice> for Bit {
    #[inline(always)]
    fn from(choice: Choice) -> Self {
        Self::low(choice.unwrap_u8().into())
    }
}

impl From<Bit> for Choice {
    #[inline(always)]
    fn from(bit: Bit) -> Self {
        Self::from(bit.0 as u8)
    }
}

/// Makes a verdict public. With [`zero_or_die`], this is the only branch on a secret.
#[inline(never)]
pub(crate) const fn reveal(verdict: Bit) -> bool {
    // The arms differ in type so that they cannot be merged: the result must come from a
    // branch taken here, or the taint audit would see every caller branch on a secret.
    if verdict.0 == 0 { barrier(0u8) != 0 } else { barrier(1u32) != 0 }
}

/// Makes a size public, one verdict per bit.
pub(crate) fn reveal_size(size: u32) -> usize {
    (0..u32::BITS).map(|i| usize::from(reveal(Bit::low((size >> i).into()))) << i).sum()
}

/// Checks a quantity that the mathematics says is 0. A breach means faulty hardware, and
/// a wrong result could give a key away, so it stops the program in release builds too.
#[inline(never)]
pub(crate) fn zero_or_die(x: Word) {
    assert!(x == 0, "ffa: an arithmetic invariant failed; the hardware may be faulty");
}

/// x + y + carry, and the carry out.
#[inline(always)]
pub(crate) fn carrying_add(x: Word, y: Word, carry: Bit) -> (Word, Bit) {
    if ADDS_BITS_SAFELY {
        let (sum, carry) = x.carrying_add(y, carry.0 != 0);
        return (sum, Bit(carry.into()));
    }
    let (sum, high) = split(u128::from(x).wrapping_add(y.into()).wrapping_add(carry.word().into()));
    (sum, Bit::low(high))
}

/// x − y − borrow, and the borrow out.
#[inline(always)]
pub(crate) fn borrowing_sub(x: Word, y: Word, borrow: Bit) -> (Word, Bit) {
    if ADDS_BITS_SAFELY {
        let (difference, borrow) = x.borrowing_sub(y, borrow.0 != 0);
        return (difference, Bit(borrow.into()));
    }
    let (difference, high) =
        split(u128::from(x).wrapping_sub(y.into()).wrapping_sub(borrow.word().into()));
    (difference, Bit::low(high))
}

/// The low and high words of `x`.
#[inline(always)]
pub(crate) const fn split(x: u128) -> (Word, Word) {
    (x as Word, (x >> 64) as Word)
}

/// low + β·high.
#[inline(always)]
pub(crate) const fn join(low: Word, high: Word) -> u128 {
    low as u128 | (high as u128) << 64
}

/// Whether the CPU multiplies whole words.
const NATIVE: bool = cfg!(target_pointer_width = "64");

/// x·y.
#[inline(always)]
pub(crate) fn mul(x: Word, y: Word) -> u128 {
    if NATIVE { mul_native(x, y) } else { mul_halves(x, y) }
}

/// x².
#[inline(always)]
pub(crate) fn square(x: Word) -> u128 {
    if NATIVE { mul_native(x, x) } else { square_halves(x) }
}

/// a·b + c + d as (low, high). It fits: (β − 1)² + 2(β − 1) = β² − 1.
#[inline(always)]
pub(crate) fn mul_add(a: Word, b: Word, c: Word, d: Word) -> (Word, Word) {
    split(mul(a, b).wrapping_add(c.into()).wrapping_add(d.into()))
}

#[inline(always)]
fn mul_native(x: Word, y: Word) -> u128 {
    u128::from(x).wrapping_mul(y.into())
}

/// Half `i` of `x` times half `j` of `y`, at its weight 2^(32(i + j)).
#[inline(always)]
fn half_product(x: Word, i: u32, y: Word, j: u32) -> u128 {
    let half = |word: Word, index: u32| -> Word { (word >> (32 * index)) & 0xffff_ffff };
    u128::from(half(x, i).wrapping_mul(half(y, j))) << (32 * (i + j))
}

#[inline(always)]
fn mul_halves(x: Word, y: Word) -> u128 {
    let cross = half_product(x, 0, y, 1).wrapping_add(half_product(x, 1, y, 0));
    cross.wrapping_add(half_product(x, 0, y, 0)).wrapping_add(half_product(x, 1, y, 1))
}

#[inline(always)]
fn square_halves(x: Word) -> u128 {
    let cross = half_product(x, 0, x, 1) << 1;
    cross.wrapping_add(half_product(x, 0, x, 0)).wrapping_add(half_product(x, 1, x, 1))
}

/// The position of the highest 1, counted from 1; 0 for 0. It halves the word six times,
/// since `leading_zeros` compiles to a branch on some targets.
pub(crate) const fn bit_len(mut x: Word) -> Word {
    let mut len: Word = 0;
    let mut step = 32;
    while step > 0 {
        let short = Bit::is_zero(x >> step);
        len |= short.select(step, 0);
        x = short.select(x >> step, x);
        step /= 2;
    }
    len.wrapping_add(x)
}

/// x⁻¹ mod β for odd `x`. An odd x is its own inverse modulo 2³, and each of Newton's steps
/// y ← y(2 − xy) doubles the number of right bits.
pub(crate) const fn inverse(x: Word) -> Word {
    let mut y = x;
    let mut right_bits = 3;
    while right_bits < WORD_BITS {
        y = y.wrapping_mul(Word::wrapping_sub(2, x.wrapping_mul(y)));
        right_bits *= 2;
    }
    y
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges() -> Vec<Word> {
        let halves = [0, 1, 2, 0x7fff_ffff, 0x8000_0000, 0x9e37_79b9, 0xffff_fffe, 0xffff_ffff];
        halves.iter().flat_map(|high| halves.map(|low| high << 32 | low)).collect()
    }

    #[test]
    fn native_and_half_word_products_match_the_oracle() {
        for x in edges() {
            for y in edges() {
                let product = num_bigint::BigUint::from(x) * y;
                assert_eq!(product, mul_native(x, y).into());
                assert_eq!(product, mul_halves(x, y).into());
            }
            assert_eq!(square_halves(x), mul_native(x, x));
        }
    }

    #[test]
    fn bit_len_and_inverse_are_right_at_the_edges() {
        for x in edges().into_iter().chain((0..64).map(|i| 1 << i)) {
            assert_eq!(bit_len(x), (64 - x.leading_zeros()).into());
            assert_eq!(inverse(x | 1).wrapping_mul(x | 1), 1);
        }
    }

    #[test]
    #[should_panic(expected = "invariant failed")]
    fn a_breached_invariant_stops_the_program() {
        zero_or_die(1 << 63);
    }
}
