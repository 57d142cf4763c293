//! The contract of the kernels that multiply whole words by the schoolbook's w² products.

use super::chains;
use crate::slice;
use crate::word::{Bit, Word};

/// Operands have one length, w, and may have any value. Every result is exact.
pub(crate) trait Schoolbook: Copy {
    /// z = x·y mod β^len(z), where `z` has w or 2w words.
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]);

    /// z = x², in 2w words.
    fn square(self, z: &mut [Word], x: &[Word]);

    /// Montgomery's reduction. It adds to the 2w words of `t` the multiple of `m`, below βʷ·m, that
    /// clears their lower half. It leaves the upper half, spoils the lower, and returns the carry.
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit;

    /// z = x − (y & mask) mod βʷ. Returns the borrow.
    #[inline(always)]
    fn sub_masked(self, z: &mut [Word], x: &[Word], y: &[Word], mask: Word) -> Bit {
        z.iter_mut().zip(y).for_each(|(z, y)| *z = y & mask);
        chains::sub_from(z, x, Bit::ZERO)
    }

    /// z = x·y, or x² without `y`.
    #[inline(always)]
    fn product(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        match y {
            Some(y) => self.mul(z, x, y),
            None => self.square(z, x),
        }
    }
}

/// A schoolbook for exactly `N` words that has no loops. Once it is inlined, the compiler can keep
/// its operands and results in registers.
pub(crate) trait InRegisters<const N: usize>: Schoolbook {
    /// z += x·factor, over the words of `x`, which have just been computed. Returns the word carried out.
    #[inline(always)]
    fn row_of_values(self, z: &mut [Word], x: &[Word], factor: Word) -> Word {
        slice::add_mul_word(&mut z[..x.len()], x, factor)
    }

    /// (x·y + q·m)/βᴺ for the q < βᴺ that makes it whole, given that x, y < m and 2m < βᴺ. It is none if the
    /// kernel has no faster way than a product and then a reduction.
    #[inline(always)]
    fn interleaved(
        self,
        _x: &[Word; N],
        _y: &[Word; N],
        _m: &[Word; N],
        _k: Word,
    ) -> Option<[Word; N]> {
        None
    }
}
