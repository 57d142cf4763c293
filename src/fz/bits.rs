//! Single bits, bit counts, bitwise operators and shifts.

use super::FZ;
use crate::slice;
use crate::word::{Bit, Word};
use core::ops::{
    BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Not, Shl, ShlAssign, Shr,
    ShrAssign,
};
use subtle::Choice;

impl<const N: usize> FZ<N> {
    /// Bit `index`, counted from 0 at the low end; 0 past the width. The index is public.
    ///
    /// ```
    /// let x = ffa::FZ256::from(0b1100);
    /// assert!(bool::from(x.bit(2) & !x.bit(1) & !x.is_odd()));
    /// assert_eq!((x.bit_len(), x.trailing_zeros()), (4, 2));
    /// ```
    pub fn bit(&self, index: u32) -> Choice {
        Bit::low(slice::word_at(&self.0, index as usize)).into()
    }

    /// Whether the lowest bit is 1. Only the width is public.
    pub fn is_odd(&self) -> Choice {
        self.bit(0)
    }

    /// The number of bits up to the highest 1; 0 for 0. Only the width is public, so the result
    /// is as secret as the value.
    pub fn bit_len(&self) -> u32 {
        slice::bit_len(&self.0)
    }

    /// The number of zeros below the lowest 1; `BITS` for 0. Only the width is public, so the
    /// result is as secret as the value.
    pub fn trailing_zeros(&self) -> u32 {
        slice::trailing_zeros(&self.0)
    }

    /// Whether self < 2^bits.
    pub(crate) fn fits(&self, bits: usize) -> Bit {
        slice::fits(&self.0, bits)
    }

    /// self·2^count mod 2^BITS, and whether any 1 was dropped. The count is public, and may have any size.
    ///
    /// ```
    /// let (shifted, lost) = ffa::FZ64::from(3).overflowing_shl(63);
    /// assert_eq!((shifted.as_words(), lost.unwrap_u8()), (&[1 << 63], 1));
    /// ```
    pub fn overflowing_shl(&self, count: u32) -> (Self, Choice) {
        let mut shifted = Self::ZERO;
        slice::shl(&mut shifted.0, &self.0, count as usize);
        (shifted, (!self.fits(Self::BITS.saturating_sub(count) as usize)).into())
    }

    /// self·2^count mod 2^BITS, for a secret count of any size. Only the width is public.
    ///
    /// ```
    /// let x = ffa::FZ256::from(40);
    /// assert_eq!(x.shl_secret(100), x << 100);
    /// assert_eq!(x.shr_secret(x.trailing_zeros()), ffa::FZ256::from(5));
    /// ```
    pub fn shl_secret(&self, count: u32) -> Self {
        let mut shifted = *self;
        slice::shift_secret(&mut shifted.0, count, slice::shl);
        shifted
    }

    /// ⌊self/2^count⌋, for a secret count of any size. Only the width is public.
    pub fn shr_secret(&self, count: u32) -> Self {
        let mut shifted = *self;
        slice::shift_secret(&mut shifted.0, count, slice::shr);
        shifted
    }

    fn shifted(&self, count: u32, shift: impl Fn(&mut [Word], &[Word], usize)) -> Self {
        let mut shifted = Self::ZERO;
        shift(&mut shifted.0, &self.0, count as usize);
        shifted
    }

    fn zip_words(&self, other: &Self, operation: impl Fn(Word, Word) -> Word) -> Self {
        let mut result = *self;
        for i in 0..N {
            result.0[i] = operation(result.0[i], other.0[i]);
        }
        result
    }
}

__binary_operator!([const N: usize] FZ<N>, BitAnd::bitand, BitAndAssign::bitand_assign, |x, y| x.zip_words(y, Word::bitand));
__binary_operator!([const N: usize] FZ<N>, BitOr::bitor, BitOrAssign::bitor_assign, |x, y| x.zip_words(y, Word::bitor));
__binary_operator!([const N: usize] FZ<N>, BitXor::bitxor, BitXorAssign::bitxor_assign, |x, y| x.zip_words(y, Word::bitxor));
__unary_operator!([const N: usize] FZ<N>, Not::not, |x| x ^ FZ::MAX);

shift_operator!(FZ, Shl::shl, ShlAssign::shl_assign, |x, count| x.shifted(count, slice::shl));
shift_operator!(FZ, Shr::shr, ShrAssign::shr_assign, |x, count| x.shifted(count, slice::shr));
