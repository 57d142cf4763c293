//! The IFMA instructions on plain arrays: their definition, and a way to run the vector
//! kernels on any CPU and under Valgrind. Little is inlined or unrolled, which keeps it small.

use super::lanes::{CrossLanes, IFMA_BITS, Lanes, per_lane};
use crate::word::{self, Bit, Word};

/// It needs no instructions and no modes, so anyone may make one. With `UNROLLS`, which only tests
/// ask for, the kernels take the paths that they take on real lanes.
#[derive(Clone, Copy)]
pub struct Model<const UNROLLS: bool>;

type V = [Word; 8];

/// The low and high digits of the product of two digits.
fn product(x: Word, y: Word) -> (Word, Word) {
    const SPARE: usize = 64 - IFMA_BITS;
    let (low, high) = word::mul_add(x << SPARE, y & Model::<false>::MASK, 0, 0);
    (low >> SPARE, high)
}

impl<const UNROLLS: bool> Lanes<8> for Model<UNROLLS> {
    type Vector = V;
    const DIGIT_BITS: usize = IFMA_BITS;
    const SPLITS: bool = true;
    const HELD: usize = if UNROLLS { 20 } else { 1 };
    const UNROLLS: bool = UNROLLS;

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

    #[inline(never)]
    fn splat(self, word: Word) -> V {
        [word; 8]
    }

    #[inline(never)]
    fn add(self, x: V, y: V) -> V {
        per_lane!(|i| x[i].wrapping_add(y[i]))
    }

    #[inline(never)]
    fn and(self, x: V, y: V) -> V {
        per_lane!(|i| x[i] & y[i])
    }

    #[inline(never)]
    fn or(self, x: V, y: V) -> V {
        per_lane!(|i| x[i] | y[i])
    }

    #[inline(never)]
    fn equal(self, x: V, y: V) -> V {
        per_lane!(|i| Bit::is_zero(x[i] ^ y[i]).mask())
    }

    #[inline(never)]
    fn carry(self, x: V) -> V {
        per_lane!(|i| x[i] >> IFMA_BITS)
    }

    #[inline(never)]
    fn mul_low(self, sum: V, x: V, y: V) -> V {
        per_lane!(|i| sum[i].wrapping_add(product(x[i], y[i]).0))
    }

    #[inline(never)]
    fn mul_high(self, sum: V, x: V, y: V) -> V {
        per_lane!(|i| sum[i].wrapping_add(product(x[i], y[i]).1))
    }
}

impl<const UNROLLS: bool> CrossLanes for Model<UNROLLS> {
    #[inline(never)]
    fn splat_two(self, words: [Word; 2]) -> V {
        per_lane!(|i| words[i % 2])
    }

    #[inline(never)]
    fn up(self, x: V, below: V, by: usize) -> V {
        let both = [below, x];
        per_lane!(|i| both.as_flattened()[8 + i - by])
    }

    #[inline(never)]
    fn greater(self, x: V, y: V) -> u8 {
        (0..8).fold(0, |lanes, i| lanes | (Bit::less(y[i], x[i]).mask() as u8 & 1 << i))
    }

    #[inline(never)]
    fn increment(self, x: V, lanes: u8) -> V {
        per_lane!(|i| x[i].wrapping_add(Word::from(lanes >> i & 1)))
    }

    #[inline(never)]
    fn splat_first(self, x: V, lanes: usize) -> V {
        per_lane!(|i| x[i % lanes])
    }

    #[inline(never)]
    fn permute(self, x: V, from: V) -> V {
        per_lane!(|i| x[from[i] as usize % 8])
    }

    #[inline(never)]
    fn sub(self, x: V, y: V) -> V {
        per_lane!(|i| x[i].wrapping_sub(y[i]))
    }

    #[inline(never)]
    fn shl(self, x: V, counts: V) -> V {
        per_lane!(|i| x[i].unbounded_shl(counts[i] as u32))
    }

    #[inline(never)]
    fn shr(self, x: V, counts: V) -> V {
        per_lane!(|i| x[i].unbounded_shr(counts[i] as u32))
    }

    #[inline(never)]
    fn shr_signed(self, x: V, count: usize) -> V {
        per_lane!(|i| (x[i].cast_signed() >> count).cast_unsigned())
    }
}
