//! Long multiplication by rows (operand scanning), eight rows at a time, on a CPU's [`Steps`].
//!
//! A *row* is one word times a whole number. One pass over x adds the eight rows for a block of y,
//! so the sum is loaded and stored once for every eight products. Rows that are left over after the
//! last whole block are added one by one.
//!
//! **Contract:** that of [`Schoolbook`].
//!
//! **Bounds:** a step loses nothing, as [`Steps`] shows. After the rows for the low j words of y, the
//! sum is below βʷ⁺ʲ, so the words above it are still unused, and each pass can simply store its top.
//! The same holds for a square's cross products, which are some of those rows' terms. Twice their sum,
//! with the squares added, is x² < β²ʷ.
//!
//! A reduction adds to words that are in use. So its passes add their tops, and hand one carry on.

use super::schoolbook::Schoolbook;
use crate::cpu::{BLOCK, Block, Steps};
use crate::slice;
use crate::word::{self, Bit, Word};

/// The kernel for any length, or, unless `N` is 0, compiled for exactly `N` words.
#[derive(Clone, Copy)]
pub(crate) struct Rows<S, const N: usize = 0>(pub(crate) S);

impl<S, const N: usize> Rows<S, N> {
    /// The length of `x`, as a constant if it is one.
    #[inline(always)]
    fn len(x: &[Word]) -> usize {
        if N == 0 { x.len() } else { N }
    }
}

impl<S: Steps, const N: usize> Schoolbook for Rows<S, N> {
    /// For a product's lower half alone, each row stops at the end of `z`.
    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let w = Self::len(x);
        let (x, (blocks, rest)) = (&x[..w], y[..w].as_chunks::<BLOCK>());
        z[..w].fill(0);
        for block in 0..blocks.len() {
            let (y, at) = (&blocks[block], block * BLOCK);
            let x = &x[..w.min(z.len() - at)];
            let top = self.0.rows([0; BLOCK], &mut z[at..], x, y);
            if let Some(z) = z.get_mut(at + w..at + w + BLOCK) {
                z.copy_from_slice(&top);
            }
        }
        for at in w - rest.len()..w {
            let x = &x[..w.min(z.len() - at)];
            let top = slice::add_mul_word(&mut z[at..][..x.len()], x, y[at]);
            if let Some(z) = z.get_mut(at + w) {
                *z = top;
            }
        }
    }

    /// Sums the products x[i]·x[j] with j < i, doubles that sum, and adds the squares x[i]².
    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let w = Self::len(x);
        let (z, x) = (&mut z[..2 * w], &x[..w]);
        z[..w].fill(0);
        // `t` starts where the square of `rest` does. A loop on indices would keep more of its state on the stack,
        // and a Zen 4's time would then depend more often on the secrets.
        let (mut t, mut rest) = (&mut *z, x);
        while let Some((y, above)) = rest.split_first_chunk::<BLOCK>() {
            let (low, high) = t[..2 * rest.len()].split_first_chunk_mut().expect("t has a block");
            let sum = self.0.triangle(low, y);
            *block_at(high, above.len()) = self.0.rows(sum, high, above, y);
            (t, rest) = (&mut high[BLOCK..], above);
        }
        for at in w - w % BLOCK..w {
            z[at + w] = slice::add_mul_word(&mut z[2 * at + 1..at + w], &x[at + 1..], x[at]);
        }
        self.0.double_and_add_diagonal(z, x);
    }

    /// Each pass finds a block of the quotient q from the low block of m, and adds its rows of q·m.
    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let w = Self::len(m);
        let (t, m, mut carry) = (&mut t[..2 * w], &m[..w], Bit::ZERO);
        if let Some((m_low, m_high)) = m.split_first_chunk::<BLOCK>() {
            for at in (0..w / BLOCK).map(|block| block * BLOCK) {
                let (q, t) = t[at..].split_first_chunk_mut::<BLOCK>().expect("t has 2w words");
                let sum = self.0.quotient(q, m_low, k);
                let top = self.0.rows(sum, t, m_high, q);
                carry = self.0.add(block_at(t, w - BLOCK), &top, carry);
            }
        }
        for at in w - w % BLOCK..w {
            let q = t[at].wrapping_mul(k);
            let top = slice::add_mul_word(&mut t[at..at + w], m, q);
            (t[at + w], carry) = word::carrying_add(t[at + w], top, carry);
        }
        carry
    }

    /// Adds the complement and 1, a block at a time, so that the carry stays in the CPU's flag.
    #[inline(always)]
    fn sub_masked(self, z: &mut [Word], x: &[Word], y: &[Word], mask: Word) -> Bit {
        let w = Self::len(x);
        let (z_blocks, z_rest) = z[..w].as_chunks_mut::<BLOCK>();
        let ((x_blocks, x_rest), (y_blocks, y_rest)) = (x[..w].as_chunks(), y[..w].as_chunks());
        let mut carry = Bit::ONE;
        for ((z, x), y) in z_blocks.iter_mut().zip(x_blocks).zip(y_blocks) {
            *z = y.map(|y| !(y & mask));
            carry = self.0.add(z, x, carry);
        }
        z_rest.iter_mut().zip(y_rest).for_each(|(z, y)| *z = !(y & mask));
        !slice::add(z_rest, x_rest, carry)
    }
}

#[inline(always)]
fn block_at(z: &mut [Word], at: usize) -> &mut Block {
    z[at..].first_chunk_mut().expect("the block lies within 2w words")
}
