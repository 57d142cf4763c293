//! One word: carries, borrows, masks, the word product and the optimisation barrier.
//!
//! Arithmetic on secrets is spelled `wrapping_*` throughout the crate, even where it cannot
//! wrap, so that a build with overflow checks gains no branch on a secret. Nothing outside this
//! module compares secret words, or adds or multiplies a `u128`.

#[allow(unsafe_code)]
mod barrier;
#[cfg(any(test, not(target_pointer_width = "64")))]
#[allow(dead_code)] // Tests compile both.
mod halves;
#[cfg(any(test, target_pointer_width = "64"))]
#[allow(dead_code)]
mod whole;

pub(crate) use barrier::{barrier, fence, ungathered};
pub(crate) use cpu::{add_wide, borrowing_sub, carrying_add, mul_add, mul_signed};
#[cfg(not(target_pointer_width = "64"))]
use halves as cpu;
#[cfg(target_pointer_width = "64")]
use whole as cpu;

use core::hint::black_box;
use core::ops::{BitAnd, BitOr, BitXor, Not};
use subtle::Choice;

/// A digit in base β = 2^64, on every target.
pub(crate) type Word = u64;

/// The bits in a [`Word`].
pub(crate) const WORD_BITS: usize = 64;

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

    /// Whether `x` is 0.
    #[inline(always)]
    pub(crate) fn is_zero(x: Word) -> Self {
        cpu::is_zero(x)
    }

    /// Whether x < y: the borrow out of x − y.
    #[inline(always)]
    pub(crate) fn less(x: Word, y: Word) -> Self {
        cpu::less(x, y)
    }

    /// The bit as a number, for adding.
    #[inline(always)]
    pub(crate) fn word(self) -> Word {
        if cpu::ADDS_BITS_SAFELY { self.0 } else { barrier(self.0) }
    }

    /// All ones for 1, all zeros for 0.
    #[inline(always)]
    pub(crate) fn mask(self) -> Word {
        barrier(self.0.wrapping_neg())
    }

    /// `zero` if the bit is 0, `one` if it is 1.
    #[inline(always)]
    pub(crate) fn select(self, zero: Word, one: Word) -> Word {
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
    if verdict.0 == 0 { black_box(0u8) != 0 } else { black_box(1u32) != 0 }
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

/// The position of the highest 1, counted from 1; 0 for 0. It halves the word six times,
/// since `leading_zeros` compiles to a branch on some targets.
#[inline(never)]
pub(crate) fn bit_len(mut x: Word) -> Word {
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

    macro_rules! matches_the_oracle {
        ($cpu:ident) => {
            for (x, y) in edges().into_iter().flat_map(|x| edges().into_iter().map(move |y| (x, y)))
            {
                for (c, d) in [(0, 0), (x, y), (!0, !0)] {
                    let (low, high) = $cpu::mul_add(x, y, c, d);
                    assert_eq!(num_bigint::BigUint::from(x) * y + c + d, join(low, high).into());
                }
                for carry in [false, true] {
                    let plain = |(word, bit): (Word, Bit)| (word, bit.0 == 1);
                    let bit = Bit(carry.into());
                    assert_eq!(plain($cpu::carrying_add(x, y, bit)), x.carrying_add(y, carry));
                    assert_eq!(plain($cpu::borrowing_sub(x, y, bit)), x.borrowing_sub(y, carry));
                }
                assert_eq!(
                    [$cpu::less(x, y).0, $cpu::is_zero(x).0],
                    [x < y, x == 0].map(Word::from)
                );
                assert_eq!(
                    $cpu::mul_signed(x, y) as i128,
                    i128::from(x as i64) * i128::from(y as i64)
                );
                assert_eq!(
                    $cpu::add_wide(join(x, y), join(y, !x)),
                    join(x, y).wrapping_add(join(y, !x))
                );
            }
        };
    }

    #[test]
    fn whole_and_half_words_match_the_oracle() {
        matches_the_oracle!(whole);
        matches_the_oracle!(halves);
    }

    #[test]
    fn bit_len_and_inverse_are_right_at_the_edges() {
        for x in edges().into_iter().chain((0..64).map(|i| 1 << i)) {
            assert_eq!(bit_len(x), Word::from(64 - x.leading_zeros()));
            assert_eq!(inverse(x | 1).wrapping_mul(x | 1), 1);
        }
    }

    #[test]
    #[should_panic(expected = "invariant failed")]
    fn a_breached_invariant_stops_the_program() {
        zero_or_die(1 << 63);
    }
}
