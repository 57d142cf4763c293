//! Montgomery's product for a batch, with one number and its modulus in each lane. The method is
//! known as vertical vectorisation: the lanes run the scalar algorithm of [`blocks`] side by side.
//!
//! **Contract:** for x·y < 9·m·βʷ, and so for any operands below 3m, the result is congruent to
//! x·y/R and is below 3m. Its digits are below δ. If products split, d is at most 1000.
//!
//! **Bounds:** R ≥ 16·βʷ, so x·y/R < 9m/16. The reduction adds less than 2m, as [`blocks`] shows. That
//! file also shows that no lane overflows, as 2d + D ≤ 2044. The result is below R, so the last block carries nothing out.

use super::blocks::{self, Block, BlockModulus, Sum, blocks, blocks_mut};
use super::look_up;
use super::ring_kernel::{Layout, Moduli, RingKernel, Workspace};
use crate::cpu::Lanes;
use crate::word::Word;

/// The kernel for `W` numbers in `W` lanes, with `D` digits in a block.
pub(crate) struct Batch<L, const W: usize, const D: usize>(pub(crate) L);

impl<L: Lanes<W>, const W: usize, const D: usize> RingKernel for Batch<L, W, D> {
    fn layout(&self, words: usize) -> Layout {
        blocks::layout::<L, W, W, D>(words)
    }

    fn mul(&self, space: &mut Workspace<'_>, x: &mut [Word], y: Option<&[Word]>) {
        // Cut to a known length first. An absent `y` has a stale register for its length, and the
        // compiler would divide that, which may be a secret, before it looked whether `y` is there.
        let y = y.map(|y| blocks(&y[..x.len()]));
        let (l, x) = (self.0, blocks_mut(x));
        on_lanes!(l, |space, x, y| {
            montgomery::<L, W, D>(l, &space.moduli, x, y, blocks_mut(space.scratch));
        });
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        look_up::in_vectors(self.0, out, table, indices);
    }
}

/// x = x·y/R mod m, or x²/R without `y`. The lower n blocks of the sum are the quotient, and the upper
/// n are the result. Block c of the result replaces a block of x that no later column reads.
#[inline(always)]
fn montgomery<L: Lanes<W>, const W: usize, const D: usize>(
    l: L,
    moduli: &Moduli<'_>,
    x: &mut [Block<W, D>],
    y: Option<&[Block<W, D>]>,
    scratch: &mut [Block<W, D>],
) {
    let n = x.len();
    let (modulus, quotient) = (BlockModulus::new::<W>(l, moduli, n), &mut scratch[..n]);
    let mut carry = l.splat(0);
    for c in 0..2 * n {
        let mut sum = Sum::<L, W, W, D>::of_product(l, c, x, y, 0);
        sum.add_reduction(c, &modulus, quotient);
        let digits = if c < n { &mut quotient[c] } else { &mut x[c - n] };
        carry = if c + 1 == n {
            sum.clear_into(digits, carry, &modulus)
        } else {
            sum.carry_into(digits, carry)
        };
    }
}
