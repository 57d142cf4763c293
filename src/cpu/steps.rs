//! What the kernels on whole words ask of a CPU's assembly.

use crate::word::{self, Bit, Word};

/// The words in a block, which is as many as fit the registers.
pub(crate) const BLOCK: usize = 8;
pub(crate) type Block = [Word; BLOCK];

/// A token for the assembly under the `rows` kernel.
///
/// A *step* works on a *running sum* of eight words, which lives in registers. It adds one word of
/// `t`, and the product of one word with a block `y`. It then writes the lowest word back to `t`,
/// and keeps the eight above it. Nothing is lost, since the total fits nine words:
///
/// ```text
/// (β⁸ − 1) + (β − 1) + (β − 1)·(β⁸ − 1) = β⁹ − 1
/// ```
pub(crate) trait Steps: Copy {
    /// t += sum + x·y, by one step for each word of `x`. Returns the eight words that lie above the
    /// len(x) words of `t` that it wrote.
    fn rows(self, sum: Block, t: &mut [Word], x: &[Word], y: &Block) -> Block;

    /// t += Σ y[i]·y[j]·βⁱ⁺ʲ over all j < i, by seven steps of growing width. Returns the eight words
    /// above `t`.
    fn triangle(self, t: &mut Block, y: &Block) -> Block;

    /// Finds the eight words q for which the low eight of t + q·m are 0, with k = −m⁻¹ mod β. Stores
    /// q in `t`, and returns the high eight.
    fn quotient(self, t: &mut Block, m: &Block, k: Word) -> Block;

    /// z = 2z + Σ x[i]²·β²ⁱ, which must fit.
    fn double_and_add_diagonal(self, z: &mut [Word], x: &[Word]);

    /// x += y + carry. Returns the carry out.
    #[inline(always)]
    fn add(self, x: &mut Block, y: &Block, mut carry: Bit) -> Bit {
        for i in 0..BLOCK {
            (x[i], carry) = word::carrying_add(x[i], y[i], carry);
        }
        carry
    }
}

/// A token for the assembly under the `short` kernel. Each length must be known when compiling.
pub(crate) trait ShortSteps: Copy {
    /// z += x·factor, over the two to nine words of `x`. Returns the word carried out.
    fn row(self, z: &mut [Word], x: &[Word], factor: Word) -> Word;

    /// The same, for two to four words that have just been computed. [`row`](Self::row) reads `x` from memory,
    /// and would wait for them to be stored.
    fn row_of_values(self, z: &mut [Word], x: &[Word], factor: Word) -> Word;

    /// z = 2z + Σ x[i]²·β²ⁱ + carry, over twice the one to four words of `x`, for a carry of at most 2.
    /// With `CARRIES_OUT` it returns the carry out, which is at most 2 again.
    fn diagonal<const CARRIES_OUT: bool>(self, z: &mut [Word], x: &[Word], carry: Word) -> Word;
}
