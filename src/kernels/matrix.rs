//! The sum Σ aᵢ·Aᵢ of some digits aᵢ times the *rows* Aᵢ of a fixed matrix, for [`folded`](super::folded).
//! Each row is a whole number, in loose digits.
//!
//! Two rows take one multiplication, by the identity in Winograd's "A new algorithm for inner product".
//! It trades the other multiplication for two additions, which run on pipes that would be idle. For the
//! digits a and b, and in each column, for the digits A and B of their rows,
//!
//! ```text
//! a·A + b·B = (a + B)·(b + A) − a·b − A·B
//! ```
//!
//! The A·B never change, and the a·b are the same in every column, so neither costs much. There is one
//! function here for each of the three terms.
//!
//! **Contract:** the sums are exact, as [`Halves`] modulo 2⁶⁴.
//!
//! **Bounds:** a loose digit is below 2⁵⁰ + 2¹², so a + B and b + A fit the multiplier's 52 bits.

use super::carries::Halves;
use crate::cpu::{CrossLanes, Line, per_lane};
use crate::word::{self, Word};

/// The most lines whose two halves fit the registers, beside the values that work on them.
pub(super) const MOST_LINES: usize = 11;

/// The lines of each strip of a longer row, but its last.
const USUAL_LINES: usize = 8;

/// The fewest that this leaves for the last.
const LEAST_LINES: usize = MOST_LINES + 1 - USUAL_LINES;

/// The lines in the next *strip* of a row, when `left` remain. A strip is as much of the sum as stays in
/// registers. The matrix holds the first strip of every row, then the second, and so on, which is the
/// order in which they are read. A row must have at least [`LEAST_LINES`] lines.
#[inline(always)]
fn strip_len(left: usize) -> usize {
    if left <= MOST_LINES { left } else { USUAL_LINES }
}

/// Makes `row` row `i` of a matrix that has so many `rows`.
#[inline(always)]
pub(super) fn set_row(matrix: &mut [Line], rows: usize, i: usize, row: &[Line]) {
    let mut at = 0;
    while at < row.len() {
        let lines = strip_len(row.len() - at);
        matrix[at * rows + i * lines..][..lines].copy_from_slice(&row[at..at + lines]);
        at += lines;
    }
}

/// Takes A·B from each column of `sums`, for the rows `a` and `b`.
#[inline(always)]
pub(super) fn subtract_row_product<L: CrossLanes>(
    l: L,
    sums: &mut [Halves],
    a: &[Line],
    b: &[Line],
) {
    on_lanes!(l, {
        for j in 0..a.len() {
            let (a, b, [low, high]) = (l.load(&a[j]), l.load(&b[j]), &mut sums[j]);
            *low = l.store(l.sub(l.load(low), l.mul_low(l.splat(0), a, b)));
            *high = l.store(l.sub(l.load(high), l.mul_high(l.splat(0), a, b)));
        }
    });
}

/// Adds Σ a·b, over the pairs of neighbouring `digits`, to every lane of the halves in `sum`.
#[inline(always)]
pub(super) fn add_digit_products<L: CrossLanes, const K: usize>(
    l: L,
    sum: &mut [L::Vector; 2],
    digits: &[Line],
) {
    on_lanes!(l, {
        let lanes = l.load(&const { per_lane!(|lane| lane as Word) });
        let neighbours = l.load(&const { per_lane!(|lane| (lane ^ K) as Word) });
        let (mut low, mut high) = (l.splat(0), l.splat(0));
        for line in digits {
            let (a, b) = (l.load(line), l.permute(l.load(line), neighbours));
            (low, high) = (l.mul_low(low, a, b), l.mul_high(high, a, b));
        }
        // Both lanes of a pair hold its product. Each turn doubles the pairs that a lane has summed.
        for turn in 1..(8 / K).ilog2() {
            let turned = l.add(lanes, l.splat((K << turn) as Word));
            (low, high) =
                (l.add(low, l.permute(low, turned)), l.add(high, l.permute(high, turned)));
        }
        *sum = [l.add(sum[0], low), l.add(sum[1], high)];
    })
}

/// Adds Σ (a + B)·(b + A) to the strip of `sums` that starts at line `at`, and returns the line after that
/// strip. The `digits` go with the last rows of the matrix, which has so many `rows`. If it is `FENCED`, the CPU
/// finishes storing the sums before it goes on.
#[inline(always)]
pub(super) fn add_to_strip<L: CrossLanes, const K: usize, const FENCED: bool>(
    l: L,
    sums: &mut [Halves],
    at: usize,
    digits: &[Line],
    matrix: &[Line],
    rows: usize,
) -> usize {
    let pairs = digits.as_flattened().as_chunks::<K>().0.as_chunks::<2>().0;
    let lines = strip_len(sums.len() - at);
    let (sums, up_to_strip) = (&mut sums[at..], &matrix[..(at + lines) * rows]);
    as_constant!(lines, [LEAST_LINES, MOST_LINES],
        LINES => add_to_lines::<L, K, LINES, FENCED>(l, sums, pairs, up_to_strip),
        _ => unreachable!("no strip has that length"));
    at + lines
}

/// [`add_to_strip`] for a strip of `LINES` lines, which is the last one in `matrix`.
#[inline(always)]
fn add_to_lines<L: CrossLanes, const K: usize, const LINES: usize, const FENCED: bool>(
    l: L,
    sums: &mut [Halves],
    pairs: &[[[Word; K]; 2]],
    matrix: &[Line],
) {
    on_lanes!(l, {
        let sums = &mut sums[..LINES];
        let (mut lows, mut highs) = ([l.splat(0); LINES], [l.splat(0); LINES]);
        for j in 0..LINES {
            (lows[j], highs[j]) = (l.load(&sums[j][0]), l.load(&sums[j][1]));
        }
        let rows = matrix[matrix.len() - pairs.len() * 2 * LINES..].as_chunks::<LINES>().0;
        let rows = &rows.as_chunks::<2>().0[..pairs.len()];
        for i in 0..pairs.len() {
            let (a, b) = (l.splat_digit::<K>(&pairs[i][0], 0), l.splat_digit::<K>(&pairs[i][1], 0));
            for j in 0..LINES {
                let (x, y) = (l.add(a, l.load(&rows[i][1][j])), l.add(b, l.load(&rows[i][0][j])));
                (lows[j], highs[j]) = (l.mul_low(lows[j], x, y), l.mul_high(highs[j], x, y));
            }
        }
        for j in 0..LINES {
            sums[j] = [l.store(lows[j]), l.store(highs[j])];
        }
        if FENCED {
            word::fence();
        }
    });
}
