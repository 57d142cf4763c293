//! Numbers as slices of words, least significant first. Lengths are public; contents are secret.
//!
//! Here and above, a loop that gains nothing by inlining is marked `#[inline(never)]`. Otherwise it is
//! compiled again in each caller.

mod add;
mod bits;
mod bytes;
pub(crate) mod comba;
pub(crate) mod div;
pub(crate) mod karatsuba;
#[cfg(feature = "rand")]
pub(crate) mod random;
pub(crate) mod scratch;
mod select;
mod sized;

pub(crate) use add::{add_rows, mul_rows, sub_from, sub_masked};
pub(crate) use bits::*;
pub(crate) use bytes::*;
pub(crate) use select::{assign, assign_low, look_up};
pub(crate) use sized::*;

use crate::word::{Bit, Word};

/// Quadratic multiplication: Karatsuba's base case, and the inside of Montgomery's product.
/// Operands have one length, n.
pub(crate) trait Schoolbook: Copy {
    /// The lengths from which Karatsuba's multiply and square are faster.
    fn thresholds(self) -> [usize; 2];

    /// z = x·y mod β^len(z), where `z` has n or 2n words.
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]);

    /// z = x², in 2n words.
    fn square(self, z: &mut [Word], x: &[Word]);

    /// z = x·y, or x² without `y`.
    #[inline(always)]
    fn schoolbook(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        match y {
            Some(y) => self.mul(z, x, y),
            None => self.square(z, x),
        }
    }

    /// Montgomery's reduction. With k = −m⁻¹ mod β, adds to the 2n words of `t` the multiple
    /// of `m` that clears their lower half. Leaves the upper half, and returns the carry.
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit;
}

/// Number `i` of those of `len` words that lie end to end in `xs`.
pub(crate) fn nth(xs: &mut [Word], i: usize, len: usize) -> &mut [Word] {
    &mut xs[i * len..][..len]
}

/// Calls `turn` for 0, 1, … n − 1. Unless `MOST` is 0, `n` is a constant of at most that, and on a
/// 64-bit CPU the calls are written out: left to itself, the compiler keeps loops this long, with
/// all their bounds checks. Each copy up to `MOST` costs compile time, even one past `n`.
#[inline(always)]
pub(crate) fn each<const MOST: usize>(n: usize, mut turn: impl FnMut(usize)) {
    macro_rules! written_out {
        ($($i:literal)*) => { $(if const { $i < MOST } && $i < n { turn($i) })* };
    }
    if const { 0 < MOST && MOST <= 16 && cfg!(target_pointer_width = "64") } {
        assert!(n <= MOST);
        written_out!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    } else {
        for i in 0..n {
            turn(i);
        }
    }
}
