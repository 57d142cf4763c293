//! Comba's method on lines. A *line* is one vector: 8/K neighbouring digits of each of `K`
//! interleaved numbers, in base β. A *piece* is all of its lanes, or half of them.
//!
//! Line c of a product takes, for each piece of y, the eight lanes of x that then fall on c, times each
//! digit s of that piece. Those terms belong s digits up, so each s has a sum of its own, and the
//! sums are moved once, when the line is finished.
//!
//! If digits fill the multiplier, the high halves for s go in with the low halves for s + 1. Narrower
//! digits must sum them apart. Their pieces are half lines, so that they have no more sums to finish.

use super::lanes::{CrossLanes, IFMA_BITS, per_lane};
use crate::slice;
use crate::word::Word;

pub(super) type Line = [Word; 8];

/// The lanes in a piece, for full digits and for narrow ones; and the width of the latter.
pub(super) const FULL: usize = 8;
pub(super) const NARROW: usize = 4;
pub(super) const NARROW_BITS: usize = 50;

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

/// The line of a product that is being summed, with pieces of `P` lanes.
struct Column<L: CrossLanes, const K: usize, const P: usize> {
    l: L,
    /// The terms that belong 0 to D digits up, and the high halves that are summed apart.
    sums: [L::Vector; 9],
    highs: [L::Vector; 4],
    /// The sums of the line before, whose top lanes move into this one.
    below: [L::Vector; 7],
}

impl<L: CrossLanes, const K: usize, const P: usize> Column<L, K, P> {
    /// The digits of each number in a piece.
    const D: usize = P / K;

    /// Adds x·y.
    #[inline(always)]
    fn add(&mut self, x: L::Vector, y: &[Word; P]) {
        self.l.run(
            #[inline(always)]
            || {
                let l = self.l;
                for s in 0..Self::D {
                    let digit = repeated::<L, K>(l, y, s);
                    self.sums[s] = l.mul_low(self.sums[s], x, digit);
                    let high = if const { P == FULL } {
                        &mut self.sums[s + 1]
                    } else {
                        &mut self.highs[s]
                    };
                    *high = l.mul_high(*high, x, digit);
                }
            },
        )
    }

    /// Adds the products of `x`, read upwards, and `y`, read downwards, until either ends.
    #[inline(always)]
    fn add_all(&mut self, x: &[Line], y: &[[Word; P]]) {
        let count = x.len().min(y.len());
        let (x, y) = (&x[..count], &y[y.len() - count..]);
        for j in 0..count {
            self.add(self.l.load(&x[count - 1 - j]), &y[j]);
        }
    }

    /// Takes out the finished line, whose lanes have not carried, and starts the next.
    #[inline(always)]
    fn finish(&mut self) -> L::Vector {
        self.l.run(
            #[inline(always)]
            || {
                let (l, zero, mut line) = (self.l, self.l.splat(0), self.sums[0]);
                for s in 0..Self::D {
                    let mut sum = core::mem::replace(&mut self.sums[s + 1], zero);
                    if const { P == NARROW } {
                        let high = core::mem::replace(&mut self.highs[s], zero);
                        sum = l.add(sum, l.shl(high, l.splat((IFMA_BITS - NARROW_BITS) as Word)));
                    }
                    if (s + 1) * K < 8 {
                        line = l.add(line, l.up(sum, self.below[s], (s + 1) * K));
                        (self.below[s], self.sums[0]) = (sum, zero);
                    } else {
                        self.sums[0] = sum;
                    }
                }
                line
            },
        )
    }
}

/// Hands `emit` the lowest `count` lines of x·y, or of x² without `y`. Their lanes have not carried.
/// Only the first `pieces` of each factor are not 0. `spare` is scratch: for full digits, as long as `x` in
/// a square; for narrow ones, a line more than twice that. Unless `MOST` is 0, it is `count`, and the lines
/// are written out, as far as that was measured to pay.
///
/// In a square, each piece is multiplied by itself, and by the pieces above it in 2x, which must fit.
#[inline(always)]
pub(super) fn product<L: CrossLanes, const K: usize, const MOST: usize, const P: usize>(
    l: L,
    [count, pieces]: [usize; 2],
    x: &[Line],
    y: Option<&[Line]>,
    spare: &mut [Line],
    mut emit: impl FnMut(usize, L::Vector),
) {
    let (zero, each_line) = (l.splat(0), 8 / P);
    let mut column = Column::<L, K, P> { l, sums: [zero; 9], highs: [zero; 4], below: [zero; 7] };
    let x = &x[..pieces.div_ceil(each_line)];
    let factor = &y.unwrap_or(x).as_flattened().as_chunks::<P>().0[..pieces];
    // Line p of these ends with piece p.
    let lines = if const { P == NARROW } {
        overlapping(l, spare, x, y.is_none())
    } else if y.is_none() {
        doubled::<L, K>(l, spare, x)
    } else {
        x
    };
    let lines = &lines[..pieces + each_line - 1];
    if y.is_some() {
        return each::<MOST, 12>(
            count,
            #[inline(always)]
            |c| {
                let after = (c + 1) * each_line;
                let end = pieces.min(after);
                column.add_all(&lines[lines.len().min(after - end)..], &factor[..end]);
                emit(c, column.finish());
            },
        );
    }
    each::<MOST, 16>(
        count,
        #[inline(always)]
        |c| {
            if const { P == FULL } {
                let middle = c / 2;
                column.add_all(&lines[pieces.min(c + 1 - middle)..], &factor[..middle]);
                if c % 2 == 0 {
                    column.add(l.load(&x[middle]), &factor[middle]);
                } else if middle + 1 < pieces {
                    // The lowest bit of this line is the piece's own top bit.
                    let kept = l.load(&const { per_lane!(|lane| !((lane < K) as Word)) });
                    column.add(l.and(l.load(&lines[middle + 1]), kept), &factor[middle]);
                }
            } else if c < pieces {
                column.add_all(&lines[c + 2..], &factor[..c]);
                // The lower half of this line is the piece itself, and is halved again.
                let lower = l.load(&const { per_lane!(|lane| (lane < NARROW) as Word) });
                column.add(l.shr(l.load(&lines[c + 1]), lower), &factor[c]);
            }
            emit(c, column.finish());
        },
    );
}

/// 2x, in full digits.
#[inline(always)]
fn doubled<'a, L: CrossLanes, const K: usize>(l: L, out: &'a mut [Line], x: &[Line]) -> &'a [Line] {
    let (out, mut below) = (&mut out[..x.len()], l.splat(0));
    for i in 0..x.len() {
        let line = l.add(l.load(&x[i]), l.load(&x[i]));
        out[i] = l.store(l.add(l.digit(line), l.up(l.carry(line), below, K)));
        below = l.carry(line);
    }
    out
}

/// The lines of x, or of 2x if `doubles`, with one that straddles each boundary and each end.
#[inline(always)]
fn overlapping<'a, L: CrossLanes>(
    l: L,
    out: &'a mut [Line],
    x: &[Line],
    doubles: bool,
) -> &'a [Line] {
    let (out, mut below) = (&mut out[..=2 * x.len()], l.splat(0));
    for i in 0..x.len() {
        let line = if doubles { l.add(l.load(&x[i]), l.load(&x[i])) } else { l.load(&x[i]) };
        (out[2 * i], out[2 * i + 1]) = (l.store(l.up(line, below, 4)), l.store(line));
        below = line;
    }
    out[2 * x.len()] = l.store(l.up(l.splat(0), below, 4));
    out
}
