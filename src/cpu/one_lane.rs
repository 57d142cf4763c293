//! One lane, in plain words. It is for WebAssembly, which multiplies words but gives only the low half of
//! the product. Digits of 29 bits need no more than that.

use super::lanes::{Lanes, NARROW_BITS};
use crate::word::{Bit, Word};

/// It needs no instructions and no modes, so anyone may make one.
#[derive(Clone, Copy)]
pub(crate) struct OneLane;

impl Lanes<1> for OneLane {
    type Vector = Word;
    const DIGIT_BITS: usize = NARROW_BITS;
    const SPLITS: bool = false;
    const HELD: usize = 9;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn load(self, words: &[Word; 1]) -> Word {
        words[0]
    }

    #[inline(always)]
    fn store(self, x: Word) -> [Word; 1] {
        [x]
    }

    #[inline(always)]
    fn splat(self, word: Word) -> Word {
        word
    }

    #[inline(always)]
    fn add(self, x: Word, y: Word) -> Word {
        x.wrapping_add(y)
    }

    #[inline(always)]
    fn and(self, x: Word, y: Word) -> Word {
        x & y
    }

    #[inline(always)]
    fn or(self, x: Word, y: Word) -> Word {
        x | y
    }

    #[inline(always)]
    fn equal(self, x: Word, y: Word) -> Word {
        Bit::is_zero(x ^ y).mask()
    }

    #[inline(always)]
    fn carry(self, x: Word) -> Word {
        x >> NARROW_BITS
    }

    #[inline(always)]
    fn mul_low(self, sum: Word, x: Word, y: Word) -> Word {
        sum.wrapping_add(x.wrapping_mul(y))
    }

    #[inline(always)]
    fn mul_high(self, sum: Word, _: Word, _: Word) -> Word {
        sum
    }
}
