//! A table of long *rows*, and the sum of a digit times each.
//!
//! Two rows take one multiplication, by Winograd's identity. It trades the other for two additions,
//! which run on pipes that would be idle:
//!
//! ```text
//! a·A + b·B = (a + B)·(b + A) − a·b − A·B
//! ```
//!
//! The A·B never change, and the a·b are the same for every column, so neither costs much.

use super::columns::{Line, repeated};
use super::lanes::{CrossLanes, per_lane};
use crate::word::Word;

/// The low and the high halves of a sum of products.
pub(super) type Halves = [Line; 2];

/// The lines in the next *strip* of a row, when `left` remain. Their sums fit the registers. The table
/// holds the first strip of every row, then the second, and so on, in the order in which they are read.
/// On real lanes a row has at least four lines, and so a strip has at least three.
#[inline(always)]
fn strip<L: CrossLanes>(left: usize) -> usize {
    match left {
        _ if const { !L::UNROLLS } => left.min(2),
        0..=6 | 11 => left,
        7 => 4,
        9 | 10 => 5,
        12 | 18 => 6,
        _ => 8,
    }
}

/// Makes `row` row `i` of a table that has so many `rows`.
pub(super) fn set_row<L: CrossLanes>(table: &mut [Line], rows: usize, i: usize, row: &[Line]) {
    let mut at = 0;
    while at < row.len() {
        let lines = strip::<L>(row.len() - at);
        table[at * rows + i * lines..][..lines].copy_from_slice(&row[at..at + lines]);
        at += lines;
    }
}

/// Takes A·B from each line of `sums`, for the rows `a` and `b`.
pub(super) fn subtract_product<L: CrossLanes>(l: L, sums: &mut [Halves], a: &[Line], b: &[Line]) {
    l.run(
        #[inline(always)]
        || {
            for j in 0..a.len() {
                let (a, b, [low, high], zero) =
                    (l.load(&a[j]), l.load(&b[j]), &mut sums[j], l.splat(0));
                *low = l.store(l.sub(l.load(low), l.mul_low(zero, a, b)));
                *high = l.store(l.sub(l.load(high), l.mul_high(zero, a, b)));
            }
        },
    );
}

/// Adds Σ (a + B)·(b + A) to the strip of `sums` that starts at line `at`, over the pairs of `digits`
/// and the last of so many `rows`. Returns the line after that strip. `MOST` is 0, or twice the length of
/// a row that is one strip.
#[inline(always)]
pub(super) fn add_strip<L: CrossLanes, const K: usize, const MOST: usize>(
    l: L,
    sums: &mut [Halves],
    at: usize,
    digits: &[Line],
    table: &[Line],
    rows: usize,
) -> usize {
    let pairs = digits.as_flattened().as_chunks::<K>().0.as_chunks::<2>().0;
    let lines = strip::<L>(sums.len() - at);
    let (sums, table) = (&mut sums[at..], &table[..(at + lines) * rows]);
    macro_rules! by_length {
        ($($lines:literal)*) => {
            match lines {
                $($lines if const { L::UNROLLS == ($lines > 2) && (MOST == 0 || MOST == 2 * $lines) } => {
                    add_lines::<L, K, $lines>(l, sums, pairs, table)
                })*
                _ => panic!("no strip has that length"),
            }
        };
    }
    by_length!(1 2 3 4 5 6 8 11);
    at + lines
}

/// [`add_strip`] for the strips that end `table`.
#[inline(always)]
fn add_lines<L: CrossLanes, const K: usize, const STRIP: usize>(
    l: L,
    sums: &mut [Halves],
    pairs: &[[[Word; K]; 2]],
    table: &[Line],
) {
    let (sums, mut lows, mut highs) =
        (&mut sums[..STRIP], [l.splat(0); STRIP], [l.splat(0); STRIP]);
    for j in 0..STRIP {
        (lows[j], highs[j]) = (l.load(&sums[j][0]), l.load(&sums[j][1]));
    }
    let rows = table[table.len() - pairs.len() * 2 * STRIP..].as_chunks::<STRIP>().0;
    let rows = &rows.as_chunks::<2>().0[..pairs.len()];
    for i in 0..pairs.len() {
        let (a, b) = (repeated::<L, K>(l, &pairs[i][0], 0), repeated::<L, K>(l, &pairs[i][1], 0));
        for j in 0..STRIP {
            let (x, y) = (l.add(a, l.load(&rows[i][1][j])), l.add(b, l.load(&rows[i][0][j])));
            (lows[j], highs[j]) = (l.mul_low(lows[j], x, y), l.mul_high(highs[j], x, y));
        }
    }
    for j in 0..STRIP {
        sums[j] = [l.store(lows[j]), l.store(highs[j])];
    }
}

/// Adds the halves of Σ a·b, over the pairs of `digits`, to every digit of `sum`.
#[inline(always)]
pub(super) fn add_pairs<L: CrossLanes, const K: usize>(
    l: L,
    sum: &mut [L::Vector; 2],
    digits: &[Line],
) {
    l.run(
        #[inline(always)]
        || {
            const LANES: Line = per_lane!(|lane| lane as Word);
            let (mut low, mut high, lanes) = (l.splat(0), l.splat(0), l.load(&LANES));
            let neighbours = l.load(&const { per_lane!(|lane| (lane ^ K) as Word) });
            for line in digits {
                let (a, b) = (l.load(line), l.permute(l.load(line), neighbours));
                (low, high) = (l.mul_low(low, a, b), l.mul_high(high, a, b));
            }
            // Both digits of a pair hold its product. Each turn doubles the pairs that a lane has summed.
            for turn in 1..(8 / K).ilog2() {
                let turned = l.add(lanes, l.splat((K << turn) as Word));
                (low, high) =
                    (l.add(low, l.permute(low, turned)), l.add(high, l.permute(high, turned)));
            }
            *sum = [l.add(sum[0], low), l.add(sum[1], high)];
        },
    )
}
