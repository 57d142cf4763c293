//! A word, and a secret bit.

use super::barrier::barrier;
use core::ops::{BitAnd, BitOr, BitXor, Not};
use subtle::Choice;

/// A number below β = 2⁶⁴, on every target. Long numbers are written in that base.
pub(crate) type Word = u64;

/// The bits in a [`Word`].
pub(crate) const WORD_BITS: usize = 64;

/// Whether the optimiser may know that a number being added is 0 or 1. On x86-64 it then uses
/// the carry flag. On aarch64 it branches around an increment, so no other target is trusted.
pub(super) const ADDS_BITS_SAFELY: bool =
    cfg!(all(target_arch = "x86_64", target_pointer_width = "64"));

/// A secret 0 or 1.
#[derive(Clone, Copy)]
pub(crate) struct Bit(pub(super) Word);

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

    /// The bit as a number, for adding.
    #[inline(always)]
    pub(crate) fn word(self) -> Word {
        if ADDS_BITS_SAFELY { self.0 } else { barrier(self.0) }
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
