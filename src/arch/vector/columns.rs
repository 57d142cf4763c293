//! Comba's method on lines. A *line* is one vector: 8/K neighbouring digits of each of `K`
//! interleaved numbers, in base β. A *half* is four of its lanes.
//!
//! x is first laid out as the lines that start at each of its halves. Line c of a product then takes,
//! for each half j of y, the line of x that starts at half 2c − j, times each digit s of that half.
//! Those terms belong s digits up, so each s has a sum of its own, and the sums are moved once, when
//! the line is finished.

use super::lanes::{CrossLanes, IFMA_BITS, per_lane};
use crate::slice;
use crate::word::Word;

pub(super) type Line = [Word; 8];

/// [`slice::each`] if `MOST` is within `LIMIT`. Without optimisation it would make huge stack frames.
#[inline(always)]
fn each<const MOST: usize, const LIMIT: usize>(n: usize, turn: impl FnMut(usize)) {
    if const { cfg!(debug_assertions) || MOST > LIMIT } {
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

/// The line of a product that is being summed, from digits of `BITS` bits.
struct Column<L: CrossLanes, const K: usize, const BITS: usize> {
    l: L,
    /// The low and the high halves of the terms for each s.
    lows: [L::Vector; 4],
    highs: [L::Vector; 4],
    /// The sums of the line before, whose top lanes move into this one.
    below: [L::Vector; 4],
}

impl<L: CrossLanes, const K: usize, const BITS: usize> Column<L, K, BITS> {
    /// Adds x·y.
    #[inline(always)]
    fn add(&mut self, x: L::Vector, y: &[Word; 4]) {
        self.l.run(
            #[inline(always)]
            || {
                let l = self.l;
                for s in 0..4 / K {
                    let digit = repeated::<L, K>(l, y, s);
                    self.lows[s] = l.mul_low(self.lows[s], x, digit);
                    self.highs[s] = l.mul_high(self.highs[s], x, digit);
                }
            },
        )
    }

    /// Adds the products of `x`, read downwards, and `y`, read upwards.
    #[inline(always)]
    fn add_all(&mut self, x: &[Line], y: &[[Word; 4]]) {
        let x = &x[..y.len()];
        for j in 0..y.len() {
            self.add(self.l.load(&x[y.len() - 1 - j]), &y[j]);
        }
    }

    /// Takes out the finished line, whose lanes have not carried, and starts the next.
    #[inline(always)]
    fn finish(&mut self) -> L::Vector {
        self.l.run(
            #[inline(always)]
            || {
                let (l, mut line) = (self.l, self.lows[0]);
                for s in 0..4 / K {
                    let mut sum = l.shl(self.highs[s], l.splat((IFMA_BITS - BITS) as Word));
                    if s + 1 < 4 / K {
                        sum = l.add(sum, self.lows[s + 1]);
                    }
                    (line, self.below[s]) =
                        (l.add(line, l.up(sum, self.below[s], (s + 1) * K)), sum);
                }
                (self.lows, self.highs) = ([l.splat(0); 4], [l.splat(0); 4]);
                line
            },
        )
    }
}

/// Hands `emit` the lowest `count` lines of x·y, or of x² without `y`. Their lanes have not carried.
/// Only the first `halves` of each factor are not 0, and `starts` is scratch for one line more than that.
/// Unless `MOST` is 0, it is `count`, and the lines are written out, as far as that was measured to pay.
///
/// In a square, each half is multiplied by itself, and by the halves above it in 2x, which must fit.
#[inline(always)]
pub(super) fn product<L: CrossLanes, const K: usize, const MOST: usize, const BITS: usize>(
    l: L,
    [count, halves]: [usize; 2],
    x: &[Line],
    y: Option<&[Line]>,
    starts: &mut [Line],
    mut emit: impl FnMut(usize, L::Vector),
) {
    let (x, zero, is_full) = (&x[..halves.div_ceil(2)], l.splat(0), BITS == IFMA_BITS);
    // Line p starts at half p − 1.
    let (starts, mut below, mut excess) = (&mut starts[..=2 * x.len()], zero, zero);
    for i in 0..x.len() {
        let mut line = l.load(&x[i]);
        if y.is_none() {
            line = l.add(line, line);
            if is_full {
                (line, excess) =
                    (l.add(l.digit(line), l.up(l.carry(line), excess, K)), l.carry(line));
            }
        }
        (starts[2 * i], starts[2 * i + 1]) = (l.store(l.up(line, below, 4)), l.store(line));
        below = line;
    }
    starts[2 * x.len()] = l.store(l.up(zero, below, 4));
    let factor = &y.unwrap_or(x).as_flattened().as_chunks::<4>().0[..halves];
    let mut column =
        Column::<L, K, BITS> { l, lows: [zero; 4], highs: [zero; 4], below: [zero; 4] };
    if y.is_some() {
        return each::<MOST, 12>(
            count,
            #[inline(always)]
            |c| {
                let end = halves.min(2 * c + 2);
                let first = (2 * c + 1).saturating_sub(halves).min(end);
                column.add_all(&starts[halves.min(2 * c + 2 - end)..], &factor[first..end]);
                emit(c, column.finish());
            },
        );
    }
    each::<MOST, 16>(
        count,
        #[inline(always)]
        |c| {
            if c < halves {
                let first = (2 * c + 1).saturating_sub(halves);
                column.add_all(&starts[c + 2..], &factor[first..c]);
                // The lower half of this line is the factor itself, and is not doubled.
                let line = l.load(&starts[c + 1]);
                let line = if is_full {
                    // The lowest bit of the upper half came from the lower.
                    let upper = const {
                        per_lane!(|lane| if lane < 4 { 0 } else { !((lane < 4 + K) as Word) })
                    };
                    l.or(l.and(line, l.load(&upper)), l.load_some(&factor[c]))
                } else {
                    l.shr(line, l.load(&const { per_lane!(|lane| (lane < 4) as Word) }))
                };
                column.add(line, &factor[c]);
            }
            emit(c, column.finish());
        },
    );
}
