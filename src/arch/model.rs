//! The IFMA instructions on plain arrays: their definition, and a way to run the vector
//! kernels on any CPU and under Valgrind.

use super::lanes::{CrossLanes, IFMA_BITS, IFMA_CAPACITY, IFMA_MASK, Lanes};
use crate::word::{self, Bit, Word};
use core::array::from_fn;

#[derive(Clone, Copy)]
pub(crate) struct Model;

type V = [Word; 8];

fn product(x: Word, y: Word) -> u128 {
    let (low, high) = word::mul_add(x & IFMA_MASK, y & IFMA_MASK, 0, 0);
    word::join(low, high)
}

impl Lanes<8> for Model {
    type Vector = V;
    const DIGIT_BITS: usize = IFMA_BITS;
    const CAPACITY: usize = IFMA_CAPACITY;

    #[inline(never)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    fn load(self, words: &V) -> V {
        *words
    }

    fn store(self, x: V) -> V {
        x
    }

    fn splat(self, word: Word) -> V {
        [word; 8]
    }

    fn add(self, x: V, y: V) -> V {
        from_fn(|i| x[i].wrapping_add(y[i]))
    }

    fn digit(self, x: V) -> V {
        x.map(|x| x & IFMA_MASK)
    }

    fn carry(self, x: V) -> V {
        x.map(|x| x >> IFMA_BITS)
    }

    fn or_masked(self, found: V, x: V, mask: V) -> V {
        from_fn(|i| found[i] | x[i] & mask[i])
    }

    #[inline(never)]
    fn mul_low(self, sum: V, x: V, y: V) -> V {
        from_fn(|i| sum[i].wrapping_add(product(x[i], y[i]) as Word & IFMA_MASK))
    }

    #[inline(never)]
    fn mul_high(self, sum: V, x: V, y: V) -> V {
        from_fn(|i| sum[i].wrapping_add((product(x[i], y[i]) >> IFMA_BITS) as Word))
    }
}

impl CrossLanes for Model {
    fn splat_first(self, x: V) -> V {
        [x[0]; 8]
    }

    fn only_first(self, x: V) -> V {
        [x[0], 0, 0, 0, 0, 0, 0, 0]
    }

    fn down(self, x: V, above: V) -> V {
        [x[1], x[2], x[3], x[4], x[5], x[6], x[7], above[0]]
    }

    fn up(self, x: V, below: V) -> V {
        [below[7], x[0], x[1], x[2], x[3], x[4], x[5], x[6]]
    }

    #[inline(never)]
    fn greater(self, x: V, y: V) -> u8 {
        (0..8).fold(0, |lanes, i| lanes | (Bit::less(y[i], x[i]).mask() as u8 & 1 << i))
    }

    #[inline(never)]
    fn increment(self, x: V, lanes: u8) -> V {
        from_fn(|i| x[i].wrapping_add(Word::from(lanes >> i & 1)))
    }
}
