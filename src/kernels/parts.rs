//! Montgomery's product for fewer numbers than lanes. Each number is cut into *parts* of equal
//! length, one for each of its lanes, and a part has the weight P = δ^(its digits).
//!
//! This is Montgomery's word-by-word method, with parts for words. There is one *round* for each part
//! yᵢ of y, from the lowest up. With u = 0 at the start, a round sets
//!
//! ```text
//! u = (u + x·yᵢ)/P mod m
//! ```
//!
//! by the scalar algorithm of [`blocks`]. Each lane multiplies its own part of x, and of m, by the
//! same digits of yᵢ and of the quotient. Its sum is two parts long. Dividing by P keeps the upper half
//! in that lane, and moves the lower half to the lane of the part below.
//!
//! A square takes, in each round, the terms whose digit of x stands higher in its own part than the
//! digit of yᵢ does, and doubles them. Their mirror images would have turned up in other rounds. Terms whose
//! digits stand equally high are taken as they are.
//!
//! **Contract:** for x, y < 3·βʷ with x·y < 9·m·βʷ, and so for any operands below 3m, the result is congruent to
//! x·y/R and is below 3m. The lowest digit of a part is at most δ + 4, and the others are below δ.
//!
//! **Bounds:**
//!
//! - Each round's reduction adds less than 2m, as [`blocks`] shows, and each later round divides that by P.
//!   With R ≥ 16·βʷ, the result is below 9m/16 + 2m·(1 + 1/P + …) < 3m.
//! - A round's share of the product, or of the square, is below 2·x·P. So u < 2x + 3m < 9·βʷ < R. The top part
//!   therefore carries nothing out.
//! - In one lane, that share is about 2P² at most, the reduction adds 2P², and the lower half from the
//!   lane above adds P². So a part carries at most 5 into the next.

use super::blocks::{self, Block, BlockModulus, Sum, blocks, blocks_mut, vector};
use super::look_up;
use super::ring_kernel::{Layout, Moduli, RingKernel, Workspace};
use crate::cpu::Lanes;
use crate::word::Word;

/// The kernel for `K` numbers in `W` lanes, with `D` digits in a block.
pub(crate) struct Parts<L, const W: usize, const K: usize, const D: usize>(pub(crate) L);

impl<L: Lanes<W>, const W: usize, const K: usize, const D: usize> RingKernel for Parts<L, W, K, D> {
    fn layout(&self, words: usize) -> Layout {
        let layout = blocks::layout::<L, W, K, D>(words);
        Layout { max_digit: L::MASK + 5, scratch: 2 * layout.len, ..layout }
    }

    fn mul(&self, space: &mut Workspace<'_>, x: &mut [Word], y: Option<&[Word]>) {
        // `y` is cut to a known length for the reason that `batch` gives.
        let y = y.map(|y| blocks(&y[..x.len()]));
        let (l, x) = (self.0, blocks_mut(x));
        on_lanes!(l, |space, x, y| {
            // A new `Self`, because `self` is a pointer that the closure would capture.
            Self(l).montgomery(&space.moduli, x, y, blocks_mut(space.scratch));
        });
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        look_up::in_vectors(self.0, out, table, indices);
    }
}

impl<L: Lanes<W>, const W: usize, const K: usize, const D: usize> Parts<L, W, K, D> {
    const ROUNDS: usize = W / K;

    /// x = x·y/R mod m, or x²/R without `y`.
    #[inline(always)]
    fn montgomery(
        &self,
        moduli: &Moduli<'_>,
        x: &mut [Block<W, D>],
        y: Option<&[Block<W, D>]>,
        scratch: &mut [Block<W, D>],
    ) {
        let (l, n) = (self.0, x.len());
        let modulus = BlockModulus::new::<K>(l, moduli, n);
        // `low` is the lower half of each lane's sum. In the lowest part, that is the quotient.
        let (low, u) = scratch.split_at_mut(n);
        let mut carry = l.splat(0);
        for round in 0..Self::ROUNDS {
            for c in 0..2 * n {
                let mut sum = Sum::<L, W, K, D>::of_product(l, c, x, y, round);
                if c >= n {
                    let low = &low[c - n];
                    sum.add_digits(
                        #[inline(always)]
                        |j| self.one_part_down(low, j),
                    );
                } else if round > 0 {
                    let u = &u[c];
                    sum.add_digits(
                        #[inline(always)]
                        |j| l.load(&u[j]),
                    );
                }
                sum.add_reduction(c, &modulus, low);
                let digits = match c.checked_sub(n) {
                    None => &mut low[c],
                    Some(c) if round + 1 < Self::ROUNDS => &mut u[c],
                    Some(c) => &mut x[c],
                };
                carry = if c + 1 == n {
                    sum.clear_into(digits, carry, &modulus)
                } else {
                    sum.carry_into(digits, carry)
                };
            }
            carry = self.one_part_up(carry);
        }
        x[0][0] = l.store(l.add(l.load(&x[0][0]), carry));
    }

    /// Each part's lane of `x`, in the lane of the part above. The lowest part gets 0.
    #[inline(always)]
    fn one_part_up(&self, x: L::Vector) -> L::Vector {
        let x = self.0.store(x);
        vector(
            self.0,
            #[inline(always)]
            |lane| if lane < K { 0 } else { x[lane - K] },
        )
    }

    /// Each part's digit `j` of `x`, in the lane of the part below. The top part gets 0.
    #[inline(always)]
    fn one_part_down(&self, x: &Block<W, D>, j: usize) -> L::Vector {
        let l = self.0;
        match x.as_flattened()[K..].as_chunks::<W>().0.get(j) {
            // To move more than half a vector, it is cheaper to load from K words further on, and mask.
            Some(further) if 2 * K < W => {
                let kept = vector(
                    l,
                    #[inline(always)]
                    |lane| if lane + K < W { L::MASK } else { 0 },
                );
                l.and(l.load(further), kept)
            }
            _ => vector(
                l,
                #[inline(always)]
                |lane| if lane + K < W { x[j][lane + K] } else { 0 },
            ),
        }
    }
}
