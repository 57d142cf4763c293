//! What the vector kernels ask of a CPU.
//!
//! Digits are narrower than their 64-bit lanes, so products can pile up in a lane and the
//! carries be settled once, at the end.

use crate::slice;
use crate::word::Word;

/// `W` lanes that work independently. A value of the type proves that the CPU has them.
pub(crate) trait Lanes<const W: usize>: Copy {
    type Vector: Copy;

    /// The width of a digit.
    const DIGIT_BITS: usize;

    /// How many products of digits a column may take before it must carry. Each implementation
    /// asserts that a lane holds these, and two more for a diagonal square and for carries.
    const CAPACITY: usize;

    /// Runs `kernel` in a function compiled for these lanes. The other methods turn into
    /// single instructions only when inlined into it.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;

    fn load(self, words: &[Word; W]) -> Self::Vector;
    fn store(self, x: Self::Vector) -> [Word; W];
    fn splat(self, word: Word) -> Self::Vector;
    fn add(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// The low digit of each lane.
    fn digit(self, x: Self::Vector) -> Self::Vector;

    /// What lies above the low digit of each lane.
    fn carry(self, x: Self::Vector) -> Self::Vector;

    /// sum + the part of the digits' product x·y that stays in their column.
    fn mul_low(self, sum: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// sum + the rest of x·y, which belongs in the next column.
    fn mul_high(self, sum: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// found | (x & mask).
    fn or_masked(self, found: Self::Vector, x: Self::Vector, mask: Self::Vector) -> Self::Vector;

    /// [`slice::look_up`] on these lanes, for lengths that are whole vectors.
    fn look_up(self, out: &mut [Word], table: &[Word], stride: usize, index: Word) {
        self.run(
            #[inline(always)]
            || {
                let masks = &slice::entry_masks(index)[..table.len().div_ceil(stride)];
                let (mut out, mut table) = (out.as_chunks_mut::<W>().0, table.as_chunks::<W>().0);
                while !out.is_empty() {
                    let done = match out.len() {
                        1 => scan::<W, 1, _>(self, out, table, stride / W, masks),
                        2 => scan::<W, 2, _>(self, out, table, stride / W, masks),
                        3 | 6 => scan::<W, 3, _>(self, out, table, stride / W, masks),
                        4 | 8 => scan::<W, 4, _>(self, out, table, stride / W, masks),
                        _ => scan::<W, 5, _>(self, out, table, stride / W, masks),
                    };
                    (out, table) = (&mut out[done..], &table[done..]);
                }
            },
        );
    }
}

/// Looks up the first `STRIP` vectors of an entry, which stay in registers. Returns `STRIP`.
#[inline(always)]
fn scan<const W: usize, const STRIP: usize, L: Lanes<W>>(
    l: L,
    out: &mut [[Word; W]],
    table: &[[Word; W]],
    stride: usize,
    masks: &[Word],
) -> usize {
    let mut found = [l.splat(0); STRIP];
    for i in 0..masks.len() {
        let (entry, mask) = (&table[i * stride..][..STRIP], l.splat(masks[i]));
        for j in 0..STRIP {
            found[j] = l.or_masked(found[j], l.load(&entry[j]), mask);
        }
    }
    for j in 0..STRIP {
        out[j] = l.store(found[j]);
    }
    STRIP
}

/// The width of an AVX2 digit.
pub(crate) const AVX2_BITS: usize = 29;

pub(crate) const AVX2_CAPACITY: usize = 60;
const _: () = assert!(AVX2_CAPACITY + 2 <= 1 << (64 - 2 * AVX2_BITS));

/// The width of an IFMA digit.
pub(crate) const IFMA_BITS: usize = 52;

/// The largest IFMA digit.
pub(crate) const IFMA_MASK: Word = (1 << IFMA_BITS) - 1;

/// A product counts twice in a column: for its low half, and for a neighbour's high half.
pub(crate) const IFMA_CAPACITY: usize = 2032;
const _: () = assert!(2 * (IFMA_CAPACITY + 2) <= 1 << (64 - IFMA_BITS));

/// Eight 52-bit lanes that can also pass values to each other. Their products ignore all but
/// the low digit of each operand.
pub(crate) trait CrossLanes: Lanes<8> {
    /// Lane 0 in every lane.
    fn splat_first(self, x: Self::Vector) -> Self::Vector;

    /// Lane 0, and zero in the others.
    fn only_first(self, x: Self::Vector) -> Self::Vector;

    /// `x` moved down a lane, with the lowest lane of `above` entering at the top.
    fn down(self, x: Self::Vector, above: Self::Vector) -> Self::Vector;

    /// `x` moved up a lane, with the top lane of `below` entering at the bottom.
    fn up(self, x: Self::Vector, below: Self::Vector) -> Self::Vector;

    /// One bit for each lane in which x > y.
    fn greater(self, x: Self::Vector, y: Self::Vector) -> u8;

    /// Adds 1 to each lane whose bit is set.
    fn increment(self, x: Self::Vector, lanes: u8) -> Self::Vector;
}

/// Defines methods that are each one expression of intrinsics, on a token's word.
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"))]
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
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"))]
pub(super) use intrinsics;
