//! What the vector kernels ask of a CPU.
//!
//! Digits are narrower than their 64-bit lanes, so products can pile up in a lane and the
//! carries be settled once, at the end.

use crate::word::{self, Word};

/// The width of an IFMA digit.
pub(in crate::arch) const IFMA_BITS: usize = 52;

/// How many products of digits a column may take before it must carry, leaving room for a diagonal
/// square and for carries. A product that splits counts twice: once for each half.
pub(super) const fn capacity(bits: usize, splits: bool) -> usize {
    if splits { (1 << (63 - bits)) - 4 } else { (1 << (64 - 2 * bits)) - 4 }
}

/// Puts `vector` in the caller's frame. Only a frame that holds one has its spills aligned, and a spill
/// across two pages is very slow.
#[inline(always)]
pub(in crate::arch) fn align_spills<V>(vector: &V) {
    zeroize::optimization_barrier(vector);
}

/// An array with `$value` in each `$lane`. Unlike `array::from_fn`, it works in constants, and is
/// quick to compile.
macro_rules! per_lane {
    (|$lane:ident| $value:expr) => {{
        let (mut lanes, mut $lane) = ([0; _], 0);
        while $lane < lanes.len() {
            lanes[$lane] = $value;
            $lane += 1;
        }
        lanes
    }};
}
pub(super) use per_lane;

/// A vector of `W` lanes. A value of the type proves that the CPU has them.
pub(in crate::arch) trait Lanes<const W: usize>: Copy + Sync {
    type Vector: Copy;

    /// The width of a digit.
    const DIGIT_BITS: usize;

    /// Whether a product splits into two digits, and ignores all but the low digit of each operand.
    const SPLITS: bool;

    const CAPACITY: usize = capacity(Self::DIGIT_BITS, Self::SPLITS);

    /// The largest digit.
    const MASK: Word = (1 << Self::DIGIT_BITS) - 1;

    /// Whether it pays to compile a kernel apart for the usual lengths.
    const UNROLLS: bool = true;

    /// Runs `kernel` in a function compiled for these lanes. The other methods turn into
    /// single instructions only when inlined into it.
    ///
    /// A kernel also runs each of its short pieces this way. The compiler then optimises a piece
    /// once, before it inlines it, and the model keeps one copy.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;

    fn load(self, words: &[Word; W]) -> Self::Vector;
    fn store(self, x: Self::Vector) -> [Word; W];
    fn splat(self, word: Word) -> Self::Vector;

    fn add(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;
    fn and(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;
    fn or(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// All ones in each lane where x = y, behind the barrier.
    fn equal(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// `x` in the lanes where `mask` is all ones, which must be 0 in `found`, and `found` in the others.
    #[inline(always)]
    fn take(self, found: Self::Vector, x: Self::Vector, mask: Self::Vector) -> Self::Vector {
        self.or(found, self.and(x, mask))
    }

    /// The low digit of each lane.
    #[inline(always)]
    fn digit(self, x: Self::Vector) -> Self::Vector {
        self.and(x, self.splat(Self::MASK))
    }

    /// What lies above the low digit of each lane.
    fn carry(self, x: Self::Vector) -> Self::Vector;

    /// sum + the part of the digits' product x·y that stays in their column.
    fn mul_low(self, sum: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// sum + the rest of x·y, which belongs in the next column.
    fn mul_high(self, sum: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// Both of those. By reference, a use of it is one line for the compiler to copy.
    #[inline(always)]
    fn mul_into(
        self,
        low: &mut Self::Vector,
        high: &mut Self::Vector,
        x: &[Word; W],
        y: &Self::Vector,
    ) {
        *low = self.mul_low(*low, self.load(x), *y);
        *high = self.mul_high(*high, self.load(x), *y);
    }

    /// [`Kernel::look_up`](crate::arch::Kernel::look_up), for entries that are whole vectors.
    #[inline(never)]
    fn look_up(self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        let last = indices.len() - 1;
        let indices: [Word; W] = per_lane!(|lane| word::ungathered(indices[lane & last]));
        self.run(
            #[inline(always)]
            || {
                let (mut out, mut table) = (out.as_chunks_mut::<W>().0, table.as_chunks::<W>().0);
                let (stride, indices) = (out.len(), self.load(&indices));
                while !out.is_empty() {
                    let done = match out.len() {
                        _ if const { !Self::UNROLLS } => {
                            scan::<W, 1, _>(self, out, table, stride, indices)
                        }
                        1 => scan::<W, 1, _>(self, out, table, stride, indices),
                        2 => scan::<W, 2, _>(self, out, table, stride, indices),
                        6 | 11 if const { W == 8 } => {
                            scan::<W, 6, _>(self, out, table, stride, indices)
                        }
                        3 | 6 => scan::<W, 3, _>(self, out, table, stride, indices),
                        4 | 8 => scan::<W, 4, _>(self, out, table, stride, indices),
                        5 | 7 | 9 | 15 => scan::<W, 5, _>(self, out, table, stride, indices),
                        20.. if const { W == 8 } => {
                            scan::<W, 20, _>(self, out, table, stride, indices)
                        }
                        _ => scan::<W, 10, _>(self, out, table, stride, indices),
                    };
                    (out, table) = (&mut out[done..], &table[done..]);
                }
            },
        );
    }
}

/// Eight lanes of split products, whose values can go anywhere. Places and counts are public.
pub(in crate::arch) trait CrossLanes: Lanes<8> {
    /// The first eight words, with 0 for any that are missing.
    #[inline(always)]
    fn load_some(self, words: &[Word]) -> Self::Vector {
        self.load(&per_lane!(|i| words.get(i).copied().unwrap_or(0)))
    }

    /// Sets the first eight words, or as many as there are.
    #[inline(always)]
    fn store_some(self, words: &mut [Word], x: Self::Vector) {
        words.iter_mut().zip(self.store(x)).for_each(|(word, lane)| *word = lane);
    }

    /// The first one or two lanes, all along the vector.
    fn splat_first(self, x: Self::Vector, lanes: usize) -> Self::Vector;

    /// The two words in turn.
    fn splat_two(self, words: [Word; 2]) -> Self::Vector;

    /// `x` moved up 1 to 7 lanes, with the top lanes of `below` entering at the bottom.
    fn up(self, x: Self::Vector, below: Self::Vector, by: usize) -> Self::Vector;

    /// One bit for each lane in which x > y.
    fn greater(self, x: Self::Vector, y: Self::Vector) -> u8;

    /// Adds 1 to each lane whose bit is set.
    fn increment(self, x: Self::Vector, lanes: u8) -> Self::Vector;

    /// Lane i is lane `from[i]` mod 8 of `x`.
    fn permute(self, x: Self::Vector, from: Self::Vector) -> Self::Vector;

    fn sub(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// Each lane shifted by its own count. One of 64 or more gives 0.
    fn shl(self, x: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shr(self, x: Self::Vector, counts: Self::Vector) -> Self::Vector;

    /// ⌊x/2^count⌋ for lanes in two's complement, and a count below 64.
    fn shr_signed(self, x: Self::Vector, count: usize) -> Self::Vector;
}

/// Looks up the first `STRIP` vectors of an entry, which stay in registers. Returns `STRIP`.
#[inline(always)]
fn scan<const W: usize, const STRIP: usize, L: Lanes<W>>(
    l: L,
    out: &mut [[Word; W]],
    table: &[[Word; W]],
    stride: usize,
    indices: L::Vector,
) -> usize {
    let (mut found, mut index, mut at) = ([l.splat(0); STRIP], l.splat(0), 0);
    while let Some(entry) = table.get(at..at + STRIP) {
        let mask = l.equal(index, indices);
        for j in 0..STRIP {
            found[j] = l.take(found[j], l.load(&entry[j]), mask);
        }
        (index, at) = (l.add(index, l.splat(1)), at + stride);
    }
    for j in 0..STRIP {
        out[j] = l.store(found[j]);
    }
    STRIP
}

/// Defines methods that are each one expression of intrinsics, on a token's word.
#[allow(unused_macros)]
macro_rules! intrinsics {
    ($(fn $method:ident($($name:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $($name: $type),*) -> $result {
            // SAFETY: the token proves the instructions. The only other unsafe step is a
            // transmute between a vector and an array of words of the same size.
            unsafe { $body }
        }
    )*};
}
#[allow(unused_imports)]
pub(in crate::arch) use intrinsics;
