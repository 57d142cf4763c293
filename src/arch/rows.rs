//! Schoolbook multiplication, eight rows at a time, on a few pieces of assembly.
//!
//! Everything is built from one *step*. A window of eight words of the sum lives in registers.
//! The step adds to it a word of `t` and one word times a block `y` of eight, writes the
//! lowest word back to `t`, and slides the window up. The total fits nine words:
//! (β⁸ − 1) + (β − 1) + (β − 1)(β⁸ − 1) = β⁹ − 1. Rows left over after the last whole block
//! go through the portable row.

use crate::slice::{self, Exactly, Schoolbook};
use crate::word::{self, Bit, Word};

pub(super) const BLOCK: usize = 8;
pub(super) type Block = [Word; BLOCK];

/// A CPU's steps. A value of the type proves that the CPU has their instructions.
pub(super) trait Rows: Copy {
    /// See [`Schoolbook::thresholds`].
    const THRESHOLDS: [usize; 2];

    /// t += window + x·y. Returns the eight words that lie above `t`.
    fn rows(self, window: Block, t: &mut [Word], x: &[Word], y: &Block) -> Block;

    /// Adds the products y[i]·y[j] with j < i to `t`, by seven steps of growing width. Returns
    /// the words above it.
    fn triangle(self, t: &mut Block, y: &Block) -> Block;

    /// Finds the eight words q for which t + q·m clears `t`, and stores them in its place.
    /// Returns the eight words above it.
    fn quotient(self, t: &mut Block, m: &Block, k: Word) -> Block;

    /// z = 2z + Σ x[i]²·β²ⁱ.
    fn double_and_add_diagonal(self, z: &mut [Word], x: &[Word]);

    /// [`slice::add`], on one block.
    #[inline(always)]
    fn add(self, x: &mut [Word], y: &Block, carry: Bit) -> Bit {
        Exactly::<BLOCK>::add(x, y, carry)
    }
}

/// The schoolbook on those steps.
#[derive(Clone, Copy)]
pub(super) struct ByRows<R>(pub(super) R);

impl<R: Rows> Schoolbook for ByRows<R> {
    fn thresholds(self) -> [usize; 2] {
        R::THRESHOLDS
    }

    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let n = x.len();
        z[..n].fill(0);
        let (blocks, rest) = y.as_chunks::<BLOCK>();
        for block in 0..blocks.len() {
            let (y, at) = (&blocks[block], block * BLOCK);
            let x = &x[..n.min(z.len() - at)];
            let above = self.0.rows([0; BLOCK], &mut z[at..], x, y);
            if let Some(z) = z.get_mut(at + n..at + n + BLOCK) {
                z.copy_from_slice(&above);
            }
        }
        for at in n - rest.len()..n {
            let x = &x[..n.min(z.len() - at)];
            let above = slice::add_mul_word(&mut z[at..][..x.len()], x, y[at]);
            if let Some(z) = z.get_mut(at + n) {
                *z = above;
            }
        }
    }

    /// The row-wise square: sum the cross products, double the sum once, add the diagonal.
    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let (n, z) = (x.len(), &mut z[..2 * x.len()]);
        z[..n].fill(0);
        let (blocks, rest) = x.as_chunks::<BLOCK>();
        for block in 0..blocks.len() {
            let (y, at) = (&blocks[block], block * BLOCK);
            let window = self.0.triangle(z[2 * at..].first_chunk_mut().expect("z has 2n words"), y);
            let above = self.0.rows(window, &mut z[2 * at + BLOCK..], &x[at + BLOCK..], y);
            z[at + n..][..BLOCK].copy_from_slice(&above);
        }
        for at in n - rest.len()..n {
            z[at + n] = slice::add_mul_word(&mut z[2 * at + 1..at + n], &x[at + 1..], x[at]);
        }
        self.0.double_and_add_diagonal(z, x);
    }

    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let (n, t) = (m.len(), &mut t[..2 * m.len()]);
        let mut carry = Bit::ZERO;
        if let Some((m_low, m_high)) = m.split_first_chunk::<BLOCK>() {
            for at in (0..n / BLOCK).map(|block| block * BLOCK) {
                let (q, t) = t[at..].split_first_chunk_mut::<BLOCK>().expect("t has 2n words");
                let window = self.0.quotient(q, m_low, k);
                let above = self.0.rows(window, t, m_high, q);
                carry = self.0.add(&mut t[n - BLOCK..n], &above, carry);
            }
        }
        for at in n - n % BLOCK..n {
            let q = t[at].wrapping_mul(k);
            let above = slice::add_mul_word(&mut t[at..at + n], m, q);
            (t[at + n], carry) = word::carrying_add(t[at + n], above, carry);
        }
        carry
    }
}
