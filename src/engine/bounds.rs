//! Lanes for tests, which hold the largest size that a real one could have, and panic if that does not fit.
//!
//! The prover shows that no lane overflows at the usual lengths on x86-64. These lanes are quick enough to
//! try every length, and NEON's and WebAssembly's plans too. They take it as given that a loose digit is
//! never negative, which `folded` derives.

use crate::cpu::{CrossLanes, IFMA_BITS, Lanes, capacity};
use crate::word::Word;
use core::array::from_fn;

const FULL: Word = (1 << IFMA_BITS) - 1;

/// `EXTRA` overstates the capacity.
#[derive(Clone, Copy)]
pub(super) struct Bounds<const BITS: usize, const SPLITS: bool, const EXTRA: usize> {
    /// Whether digits are loose. Then a lane may be negative, and a factor must fit the multiplier whole.
    pub(super) is_loose: bool,
}

impl<const W: usize, const BITS: usize, const SPLITS: bool, const EXTRA: usize> Lanes<W>
    for Bounds<BITS, SPLITS, EXTRA>
{
    type Vector = [Word; W];
    const DIGIT_BITS: usize = BITS;
    const SPLITS: bool = SPLITS;
    const HELD: usize = 1;
    const CAPACITY: usize = capacity(BITS, SPLITS) + EXTRA;

    #[inline(never)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
    fn load(self, words: &[Word; W]) -> [Word; W] {
        *words
    }
    fn store(self, x: [Word; W]) -> [Word; W] {
        x
    }
    fn splat(self, word: Word) -> [Word; W] {
        [word; W]
    }
    #[inline(never)]
    fn add(self, x: [Word; W], y: [Word; W]) -> [Word; W] {
        from_fn(|i| x[i].checked_add(y[i]).expect("a lane could overflow"))
    }
    fn and(self, x: [Word; W], y: [Word; W]) -> [Word; W] {
        // The mask is `y`. A negative lane, however small, has all its upper bits set.
        if self.is_loose { y } else { from_fn(|i| x[i].min(y[i])) }
    }
    fn or(self, x: [Word; W], y: [Word; W]) -> [Word; W] {
        self.add(x, y)
    }
    fn carry(self, x: [Word; W]) -> [Word; W] {
        x.map(|x| x >> BITS)
    }
    fn equal(self, _: [Word; W], _: [Word; W]) -> [Word; W] {
        [Word::MAX; W]
    }
    #[inline(never)]
    fn mul_low(self, sum: [Word; W], x: [Word; W], y: [Word; W]) -> [Word; W] {
        // Of a factor that is too long, only the product's low digit means anything, so nothing may be added to it.
        let whole = |i: usize| if (x[i] | y[i]) >> 32 == 0 { x[i] * y[i] } else { Word::MAX };
        self.add(sum, if SPLITS { [FULL; W] } else { from_fn(whole) })
    }
    #[inline(never)]
    fn mul_high(self, sum: [Word; W], x: [Word; W], y: [Word; W]) -> [Word; W] {
        assert!(
            !self.is_loose || x.iter().chain(&y).all(|&x| x <= FULL),
            "a factor could be too long"
        );
        if SPLITS {
            self.add(
                sum,
                from_fn(|i| {
                    ((u128::from(x[i].min(FULL)) * u128::from(y[i].min(FULL))) >> IFMA_BITS) as Word
                }),
            )
        } else {
            sum
        }
    }
}

impl<const BITS: usize> CrossLanes for Bounds<BITS, true, 0> {
    fn splat_two(self, words: [Word; 2]) -> [Word; 8] {
        from_fn(|i| words[i % 2])
    }
    #[inline(never)]
    fn up(self, x: [Word; 8], below: [Word; 8], by: usize) -> [Word; 8] {
        from_fn(|i| if i < by { below[8 + i - by] } else { x[i - by] })
    }
    fn greater(self, _: [Word; 8], _: [Word; 8]) -> u8 {
        u8::MAX
    }
    fn increment(self, x: [Word; 8], _: u8) -> [Word; 8] {
        self.add(x, [1; 8])
    }
    fn splat_first(self, x: [Word; 8], lanes: usize) -> [Word; 8] {
        from_fn(|i| x[i % lanes])
    }
    fn permute(self, x: [Word; 8], from: [Word; 8]) -> [Word; 8] {
        from.map(|from| x[from as usize % 8])
    }
    fn sub(self, x: [Word; 8], y: [Word; 8]) -> [Word; 8] {
        self.add(x, y)
    }
    fn shl(self, x: [Word; 8], counts: [Word; 8]) -> [Word; 8] {
        from_fn(|i| x[i].checked_mul(1 << counts[i]).expect("a lane could overflow"))
    }
    fn shr(self, x: [Word; 8], counts: [Word; 8]) -> [Word; 8] {
        from_fn(|i| x[i] >> counts[i])
    }
    fn shr_signed(self, x: [Word; 8], count: usize) -> [Word; 8] {
        assert!(x.iter().all(|x| x.cast_signed() >= 0), "a lane could overflow");
        x.map(|x| x.div_ceil(1 << count))
    }
}
