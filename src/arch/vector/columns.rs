//! Comba's method on lines. A *line* is one vector: D = 8/K neighbouring digits of each of `K`
//! interleaved numbers, in base β.
//!
//! Line c of a product takes, for each pair of lines x[i] and y[c − i], the first times each
//! digit s of the second. Those terms belong s digits up, so each s has a sum of its own, and the
//! sums are moved once, when the line is finished. The high halves for s go in with the low halves
//! for s + 1.

use super::lanes::{CrossLanes, per_lane};
use crate::slice;
use crate::word::Word;

pub(super) type Line = [Word; 8];

/// [`slice::each`], which without optimisation would make huge stack frames of vectors.
#[inline(always)]
fn each<const MOST: usize>(n: usize, turn: impl FnMut(usize)) {
    if const { cfg!(debug_assertions) } {
        slice::each::<0>(n, turn)
    } else {
        slice::each::<MOST>(n, turn)
    }
}

/// Digit `s` of each of `K` numbers, all along a vector.
#[inline(always)]
pub(super) fn repeated<L: CrossLanes, const K: usize>(l: L, y: &[Word], s: usize) -> L::Vector {
    if K == 1 { l.splat(y[s]) } else { l.splat_two([y[2 * s], y[2 * s + 1]]) }
}

/// The line of a product that is being summed.
struct Column<L: CrossLanes, const K: usize> {
    l: L,
    /// The terms that belong 0 to D digits up.
    sums: [L::Vector; 9],
    /// The same for the line before, whose top lanes move into this one.
    below: [L::Vector; 9],
}

impl<L: CrossLanes, const K: usize> Column<L, K> {
    const D: usize = 8 / K;

    /// Adds x·y.
    #[inline(always)]
    fn add_pair(&mut self, x: L::Vector, y: &Line) {
        self.l.run(
            #[inline(always)]
            || {
                let l = self.l;
                for s in 0..Self::D {
                    let digit = repeated::<L, K>(l, y, s);
                    self.sums[s] = l.mul_low(self.sums[s], x, digit);
                    self.sums[s + 1] = l.mul_high(self.sums[s + 1], x, digit);
                }
            },
        )
    }

    /// Adds the products of `x`, read downwards, and `y`, read upwards.
    #[inline(always)]
    fn add_pairs(&mut self, x: &[Line], y: &[Line]) {
        for (x, y) in x[..y.len()].iter().rev().zip(y) {
            self.add_pair(self.l.load(x), y);
        }
    }

    /// Takes out the finished line, whose lanes have not carried, and starts the next.
    #[inline(always)]
    fn finish(&mut self) -> L::Vector {
        self.l.run(
            #[inline(always)]
            || {
                let (l, sums) = (self.l, self.sums);
                let mut line = sums[0];
                for s in 1..Self::D {
                    line = l.add(line, l.up(sums[s], self.below[s], s * K));
                }
                (self.below, self.sums) = (sums, [l.splat(0); 9]);
                self.sums[0] = sums[Self::D];
                line
            },
        )
    }
}

/// Turns lines whose lanes have not carried into digits, from the lowest up.
pub(super) struct Carries<L: CrossLanes, const K: usize> {
    l: L,
    /// What was taken off the line before.
    excess: L::Vector,
    ripples: [u32; K],
}

impl<L: CrossLanes, const K: usize> Carries<L, K> {
    #[inline(always)]
    pub(super) fn new(l: L) -> Self {
        Self { l, excess: l.splat(0), ripples: [0; K] }
    }

    /// Starts after `line`, with what its top digit carries.
    #[inline(always)]
    pub(super) fn after(l: L, line: L::Vector) -> Self {
        Self { excess: l.carry(line), ..Self::new(l) }
    }

    /// Starts with `carry` to add to each number.
    #[inline(always)]
    pub(super) fn of(l: L, carry: Word) -> Self {
        Self { excess: l.splat(carry), ..Self::new(l) }
    }

    /// Takes out what is still to be carried into the next line.
    #[inline(always)]
    pub(super) fn take(&mut self) -> L::Vector {
        let (l, ripples) = (self.l, (0..K).fold(0, |lanes, way| lanes | self.ripples[way] << way));
        let carry = l.increment(l.up(l.splat(0), self.excess, K), ripples as u8);
        *self = Self::new(l);
        carry
    }

    /// After each lane passes its excess up, at most 1 is left to carry. Lanes above β − 1 start
    /// such a carry, and lanes at β − 1 pass one on, as do those of the other number. With a bit
    /// for each lane, that is ordinary binary addition.
    #[inline(always)]
    pub(super) fn settle(&mut self, line: L::Vector) -> Line {
        self.l.run(
            #[inline(always)]
            || {
                let (l, below) = (self.l, self.excess);
                self.excess = l.carry(line);
                let line = l.add(l.digit(line), l.up(self.excess, below, K));
                let starts = u32::from(l.greater(line, l.splat(L::MASK)));
                let starts_or_passes = u32::from(l.greater(line, l.splat(L::MASK - 1)));
                let mut carried = 0;
                for way in 0..K {
                    let own: u32 = if K == 1 { 0xff } else { 0x55 << way };
                    let (x, y) = (starts & own, starts_or_passes | own ^ 0xff);
                    let sum = x.wrapping_add(y).wrapping_add(self.ripples[way]);
                    (carried, self.ripples[way]) = (carried | (sum ^ x ^ y) & own, sum >> 8);
                }
                l.store(l.digit(l.increment(line, carried as u8)))
            },
        )
    }
}

/// Hands `emit` the lowest `count` lines of x·y, or of x² without `y`. Their lanes have not carried.
/// For a square, the top bit of `x` is 0, and `twice` is scratch as long as `x`. Up to `MOST`
/// lines of a square are written out.
///
/// In a square, each line is multiplied by itself, and by the lines above it in 2x. The first of
/// those holds the line's own top bit, which must be left out.
#[inline(always)]
pub(super) fn product<L: CrossLanes, const K: usize, const MOST: usize>(
    l: L,
    count: usize,
    x: &[Line],
    y: Option<&[Line]>,
    twice: &mut [Line],
    mut emit: impl FnMut(usize, L::Vector),
) {
    let (n, zero) = (x.len(), l.splat(0));
    let mut column = Column::<L, K> { l, sums: [zero; 9], below: [zero; 9] };
    if const { MOST == 0 }
        && let Some(y) = y
    {
        return each::<0>(
            count,
            #[inline(always)]
            |c| {
                let meeting = (c + 1).saturating_sub(n)..n.min(c + 1);
                column.add_pairs(&x[meeting.clone()], &y[meeting]);
                emit(c, column.finish());
            },
        );
    }
    let (twice, mut below) = (&mut twice[..n], zero);
    for i in 0..n {
        let line = l.add(l.load(&x[i]), l.load(&x[i]));
        twice[i] = l.store(l.add(l.digit(line), l.up(l.carry(line), below, K)));
        below = l.carry(line);
    }
    let without_lowest: Line = const { per_lane!(|lane| !((lane < K) as Word)) };
    each::<MOST>(
        count,
        #[inline(always)]
        |c| {
            let (first, middle) = ((c + 1).saturating_sub(n).min(c / 2), c / 2);
            column.add_pairs(&twice[n.min(c + 1 - middle)..], &x[first..middle]);
            if c % 2 == 0 {
                column.add_pair(l.load(&x[middle]), &x[middle]);
            } else if middle + 1 < n {
                column.add_pair(
                    l.and(l.load(&twice[middle + 1]), l.load(&without_lowest)),
                    &x[middle],
                );
            }
            emit(c, column.finish());
        },
    );
}

#[cfg(test)]
pub(in crate::arch) mod tests {
    use super::*;
    use num_bigint::BigUint;

    fn check<L: CrossLanes, const K: usize>(l: L) {
        let value = |lines: &[Line], way: usize| {
            let digits = lines.as_flattened().iter().skip(way).step_by(K).rev();
            digits.fold(BigUint::ZERO, |sum, &digit| (sum << L::DIGIT_BITS) + digit)
        };
        for (start, end) in (0..20).flat_map(|start| (start + 1..21).map(move |end| (start, end))) {
            for first in [L::MASK, L::MASK + 1, 2 * L::MASK + 1, Word::MAX] {
                let (mut t, mut carries) = ([[5; 8]; 3], Carries::<L, K>::new(l));
                t.as_flattened_mut()[start..end].fill(L::MASK);
                t.as_flattened_mut()[start] = first;
                let x = l.run(|| t.map(|line| carries.settle(l.load(&line))));
                assert!((0..K).all(|way| value(&x, way) == value(&t, way)));
                assert!(x.as_flattened().iter().all(|&digit| digit <= L::MASK));
            }
        }
    }

    /// Products almost never leave a run of full digits, so the ripple is tested directly.
    pub(in crate::arch) fn check_ripples(lanes: impl CrossLanes) {
        check::<_, 1>(lanes);
        check::<_, 2>(lanes);
    }

    #[test]
    fn a_carry_ripples_through_any_run_of_full_digits() {
        check_ripples(crate::arch::vector::model::MODEL);
    }
}
