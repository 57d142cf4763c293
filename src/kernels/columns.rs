//! Comba's method on lines, for [`wide`](super::wide) and [`folded`](super::folded). A line holds 8/K
//! neighbouring digits of each of `K` interleaved numbers.
//!
//! The second factor is read in *pieces*. Line c of the product takes, for each piece, the eight lanes of
//! the first factor that then fall on line c, times each digit s of that piece. Those terms belong s
//! digits up. So each s has a sum of its own, and the sums are moved once, when the line is finished.
//!
//! | Digits | A piece is | The high half of a product |
//! |---|---|---|
//! | full: 52 bits | a line | weighs δ, so it joins the low halves for s + 1 |
//! | loose: 50 bits | half a line, which keeps the number of sums the same | weighs 4δ, so it is summed apart |
//!
//! A square multiplies each piece by itself, and by the pieces above it in 2x.
//!
//! **Contract:** the lanes that are handed out sum to the exact product, but have not carried. For a
//! square, 2x must fit the lines of x.
//!
//! **Bounds:** for factors of d digits, a column has at most d products. With full digits, both halves of each are
//! below 2⁵², so a lane holds d = 2048. With loose digits, a low half is below 2⁵², and four times a high
//! half is at most 2⁵⁰ + 2¹³. So a lane is below 1.3·d·2⁵². A square only puts some doubled products in
//! the place of pairs, so the same holds for it.

use super::carries::LOOSE_BITS;
use crate::cpu::{CrossLanes, IFMA_BITS, Line, per_lane};
use crate::word::Word;

/// The lanes in a piece, for full digits and for loose ones.
pub(super) const FULL_PIECE: usize = 8;
pub(super) const LOOSE_PIECE: usize = 4;

/// The most pieces for which the loop over a product's lines is unrolled. A square has half the terms,
/// and is always unrolled if its length is a constant.
const UNROLLED_PRODUCT_PIECES: usize = 12;

/// Hands `emit` the lowest `count` lines of x·y, or of x² without `y`, for full digits. `spare` is
/// scratch for a square, as long as `x`.
#[inline(always)]
pub(crate) fn full_product<L: CrossLanes>(
    l: L,
    count: usize,
    x: &[Line],
    y: Option<&[Line]>,
    spare: &mut [Line],
    mut emit: impl FnMut(usize, L::Vector),
) {
    let (n, mut column) = (x.len(), Column::<L, 1, FULL_PIECE>::new(l));
    if let Some(y) = y {
        let y = &y[..n];
        for c in 0..count {
            emit(c, column.of_product(c, x, y));
        }
        return;
    }
    let twice = doubled(l, spare, x);
    for c in 0..count {
        let middle = c / 2;
        column.add_all(&twice[n.min(c + 1 - middle)..], &x[..middle]);
        if c % 2 == 0 {
            column.add(l.load(&x[middle]), &x[middle]);
        } else if middle + 1 < n {
            // The lowest bit of this line of 2x is the top bit of the piece itself, so it is left out.
            let kept = l.load(&const { per_lane!(|lane| !((lane == 0) as Word)) });
            column.add(l.and(l.load(&twice[middle + 1]), kept), &x[middle]);
        }
        emit(c, column.finish());
    }
}

/// Hands `emit` all the lines of x·y, or of x² without `y`, for loose digits. Only the first `pieces` of
/// each factor are not 0, and unless `PIECES` is 0, that is their number. `spare` is scratch, one line
/// more than twice `x`.
#[inline(always)]
pub(super) fn loose_product<L: CrossLanes, const K: usize, const PIECES: usize>(
    l: L,
    pieces: usize,
    x: &[Line],
    y: Option<&[Line]>,
    spare: &mut [Line],
    mut emit: impl FnMut(usize, L::Vector),
) {
    let (x, mut column) = (&x[..pieces.div_ceil(2)], Column::<L, K, LOOSE_PIECE>::new(l));
    let factor = &y.unwrap_or(x).as_flattened().as_chunks::<LOOSE_PIECE>().0[..pieces];
    let lines = &overlapping(l, spare, x, y.is_none())[..=pieces];
    if y.is_some() {
        each_line::<L, PIECES, UNROLLED_PRODUCT_PIECES>(
            2 * x.len(),
            #[inline(always)]
            |c| emit(c, column.of_product(c, lines, factor)),
        );
        return;
    }
    each_line::<L, PIECES, { usize::MAX }>(
        2 * x.len(),
        #[inline(always)]
        |c| {
            if c < pieces {
                column.add_all(&lines[c + 2..], &factor[..c]);
                // The lower half of this line is twice the piece itself, so it is halved again.
                let lower = l.load(&const { per_lane!(|lane| (lane < LOOSE_PIECE) as Word) });
                column.add(l.shr(l.load(&lines[c + 1]), lower), &factor[c]);
            }
            emit(c, column.finish());
        },
    );
}

/// Calls `turn` for each of a product's `count` lines, unrolled if `PIECES` is from 1 to `MOST`.
#[inline(always)]
fn each_line<L: CrossLanes, const PIECES: usize, const MOST: usize>(
    count: usize,
    mut turn: impl FnMut(usize),
) {
    if const { L::UNROLLS && 0 < PIECES && PIECES <= MOST } {
        unrolled!(for c in 0..PIECES.next_multiple_of(2) => turn(c));
    } else {
        for c in 0..count {
            turn(c);
        }
    }
}

/// The line of a product that is being summed, with pieces of `P` lanes.
struct Column<L: CrossLanes, const K: usize, const P: usize> {
    l: L,
    /// `sums[s]` holds the terms that belong s digits up.
    sums: [L::Vector; FULL_PIECE + 1],
    /// For loose digits, the high halves for each s.
    highs: [L::Vector; LOOSE_PIECE],
    /// The sums of the line before, whose top lanes move into this one.
    below: [L::Vector; FULL_PIECE - 1],
}

impl<L: CrossLanes, const K: usize, const P: usize> Column<L, K, P> {
    /// The digits of each number in a piece.
    const DIGITS: usize = P / K;

    #[inline(always)]
    fn new(l: L) -> Self {
        let zero = l.splat(0);
        Self { l, sums: [zero; _], highs: [zero; _], below: [zero; _] }
    }

    /// Sums and finishes line `c` of x·y. Line p of `x` is the eight lanes that end with its piece p.
    #[inline(always)]
    fn of_product(&mut self, c: usize, x: &[Line], y: &[[Word; P]]) -> L::Vector {
        let pieces_to_here = (c + 1) * (8 / P);
        let used = y.len().min(pieces_to_here);
        self.add_all(&x[x.len().min(pieces_to_here - used)..], &y[..used]);
        self.finish()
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

    /// Adds the product of a line and a piece.
    #[inline(always)]
    fn add(&mut self, x: L::Vector, y: &[Word; P]) {
        on_lanes!(self.l, {
            let l = self.l;
            for s in 0..Self::DIGITS {
                let digit = l.splat_digit::<K>(y, s);
                self.sums[s] = l.mul_low(self.sums[s], x, digit);
                let high = if const { P == FULL_PIECE } {
                    &mut self.sums[s + 1]
                } else {
                    &mut self.highs[s]
                };
                *high = l.mul_high(*high, x, digit);
            }
        })
    }

    /// Moves each sum up to its place, takes out the finished line, and starts the next.
    #[inline(always)]
    fn finish(&mut self) -> L::Vector {
        on_lanes!(self.l, {
            let (l, zero, mut line) = (self.l, self.l.splat(0), self.sums[0]);
            for s in 0..Self::DIGITS {
                let mut sum = core::mem::replace(&mut self.sums[s + 1], zero);
                if const { P == LOOSE_PIECE } {
                    let high = core::mem::replace(&mut self.highs[s], zero);
                    sum = l.add(sum, l.shl(high, l.splat((IFMA_BITS - LOOSE_BITS) as Word)));
                }
                let lanes_up = (s + 1) * K;
                if lanes_up < 8 {
                    line = l.add(line, l.up(sum, self.below[s], lanes_up));
                    (self.below[s], self.sums[0]) = (sum, zero);
                } else {
                    // All of it belongs in the next line.
                    self.sums[0] = sum;
                }
            }
            line
        })
    }
}

/// 2x, in full digits.
#[inline(always)]
fn doubled<'a, L: CrossLanes>(l: L, out: &'a mut [Line], x: &[Line]) -> &'a [Line] {
    let (out, mut below) = (&mut out[..x.len()], l.splat(0));
    for i in 0..x.len() {
        let line = l.add(l.load(&x[i]), l.load(&x[i]));
        out[i] = l.store(l.add(l.digit(line), l.up(l.carry(line), below, 1)));
        below = l.carry(line);
    }
    out
}

/// For each piece of x, or of 2x if `doubles`, the line that ends with that piece. One more line has
/// the last piece in its lower half.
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
        (out[2 * i], out[2 * i + 1]) = (l.store(l.up(line, below, LOOSE_PIECE)), l.store(line));
        below = line;
    }
    out[2 * x.len()] = l.store(l.up(l.splat(0), below, LOOSE_PIECE));
    out
}
