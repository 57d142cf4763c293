//! Montgomery's product for long exponents: [`columns`] make t = x·y, and a table *folds* its
//! lower half onto its upper. With the rows Mᵢ = β^(i − g) mod m, for i < g,
//!
//! ```text
//! t/β^g ≡ ⌊t/β^g⌋ + Σ tᵢ·Mᵢ
//! ```
//!
//! No term waits for a quotient or moves between lanes. The sum is a digit too long, which one
//! ordinary step of Montgomery's removes. So for n digits R = βⁿ⁺¹, and the result is below
//! x·y/R + (g + 1)m, which leaves room to spare if βⁿ ≥ 2⁸m.

use super::columns::{self, Carries, Line};
use super::lanes::CrossLanes;
use crate::arch::{Helper, Kernel, Moduli, Shape};
use crate::word::{WORD_BITS, Word};

/// The words in the table, at most, so that it stays in the first-level cache.
const TABLE_WORDS: usize = 2200;

/// Results are below 2^EXCESS_BITS·m.
const EXCESS_BITS: usize = 6;

/// The kernel for `K` numbers.
pub(in crate::arch) struct Folded<L, const K: usize>(pub(in crate::arch) L);

/// The lines that are folded at once, for numbers of `n` lines. Each digit in them takes a row.
#[inline(always)]
fn group<const K: usize>(n: usize) -> usize {
    let most = ((TABLE_WORDS / (n * 8)).min((1 << EXCESS_BITS) - 4) / (8 / K)).max(1);
    n.div_ceil(n.div_ceil(most))
}

/// The lines in the next *strip* of a row, when `left` remain. Their sums fit the registers. The table
/// holds the first strip of every row, then the second, and so on, in the order in which they are read.
/// On real lanes a row has at least four lines, and so a strip has three to five.
#[inline(always)]
fn strip<L: CrossLanes>(left: usize) -> usize {
    match left {
        _ if const { !L::UNROLLS } => left.min(2),
        6 => 3,
        7 | 8 => 4,
        _ => left.min(5),
    }
}

impl<L: CrossLanes, const K: usize> Kernel for Folded<L, K> {
    fn shape(&self, words: usize) -> Shape {
        let digits =
            (words * WORD_BITS + EXCESS_BITS + 2).div_ceil(L::DIGIT_BITS).next_multiple_of(8 / K);
        let (digit_bits, len) = (L::DIGIT_BITS, K * digits);
        let helper = Helper::Rows(group::<K>(len / 8) * 8 / K);
        let r_bits = (digits + 1) * digit_bits;
        Shape {
            ways: K,
            parts: 1,
            digit_bits,
            digits,
            r_bits,
            excess_bits: EXCESS_BITS,
            len,
            scratch: 3 * len + 8,
            helper,
        }
    }

    /// Each row is one ordinary step from the next, and the last is one from 1.
    fn prepare(&self, moduli: &mut Moduli<'_>, scratch: &mut [Word]) {
        let (l, n) = (self.0, moduli.m.len() / 8);
        l.run(
            #[inline(always)]
            || {
                let (row, t) = scratch.as_chunks_mut::<8>().0[..=2 * n].split_at_mut(n);
                let (table, rows) = (moduli.helper.as_chunks_mut().0, group::<K>(n) * 8 / K);
                t.fill([0; 8]);
                t[0][..K].fill(1);
                for i in (0..rows).rev() {
                    step::<L, K>(l, row, t, moduli.m.as_chunks().0, moduli.k);
                    t[..n].copy_from_slice(row);
                    let mut at = 0;
                    while at < n {
                        let lines = strip::<L>(n - at);
                        table[at * rows + i * lines..][..lines]
                            .copy_from_slice(&row[at..at + lines]);
                        at += lines;
                    }
                }
            },
        );
    }

    fn mul(&self, moduli: &Moduli<'_>, x: &mut [Word], y: Option<&[Word]>, scratch: &mut [Word]) {
        let l = self.0;
        // With a constant length, the loops unroll.
        macro_rules! by_length {
            ($($ways:literal: $lines:literal),*) => {
                match x.len() / 8 {
                    $($lines if const { L::UNROLLS && K == $ways } && y.is_none() => l.run(#[inline(always)] || {
                        montgomery::<L, K, { 2 * $lines }>(l, $lines, moduli, x, None, scratch)
                    }),)*
                    lines => l.run(#[inline(always)] || {
                        montgomery::<L, K, 0>(l, lines, moduli, x, y, scratch)
                    }),
                }
            };
        }
        by_length!(1: 4, 1: 5, 2: 5, 2: 8);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.0.look_up(out, table, indices);
    }
}

/// x = x·y/R mod m, or x²/R without `y`, for numbers of `n` lines. `MOST` is as for
/// [`columns::product`].
#[inline(always)]
fn montgomery<L: CrossLanes, const K: usize, const MOST: usize>(
    l: L,
    n: usize,
    moduli: &Moduli<'_>,
    x: &mut [Word],
    y: Option<&[Word]>,
    scratch: &mut [Word],
) {
    let (x, d, group) = (&mut x.as_chunks_mut().0[..n], 8 / K, group::<K>(n));
    let (t, spare) = scratch.as_chunks_mut::<8>().0[..3 * n + 1].split_at_mut(2 * n + 1);
    let table = &moduli.helper.as_chunks::<8>().0[..group * d * n];
    // The first group may be short. Its lines are settled early, under cover of the later ones.
    let (mut folding, mut carries) = (0..(n - 1) % group + 1, Carries::<L, K>::new(l));
    columns::product::<L, K, MOST>(
        l,
        2 * n,
        x,
        y.map(|y| &y.as_chunks().0[..n]),
        spare,
        #[inline(always)]
        |c, line| {
            t[c] = if c < folding.end { carries.settle(line) } else { l.store(line) };
        },
    );
    t[2 * n] = [0; 8];
    loop {
        let (low, high) = t.split_at_mut(folding.end);
        high[0] = l.store(l.add(l.load(&high[0]), carries.take()));
        let low = low[folding.clone()].as_flattened().as_chunks::<K>().0;
        let (mut at, mut below) = (0, l.splat(0));
        while at < n {
            let (lines, below) = (strip::<L>(n - at), &mut below);
            let (t, rows) = (&mut high[at..], &table[..(at + lines) * group * d]);
            match lines {
                1 if const { !L::UNROLLS } => fold::<L, K, 1>(l, t, low, rows, below),
                _ if const { !L::UNROLLS } => fold::<L, K, 2>(l, t, low, rows, below),
                // A constant length has one kind of strip, and the others need not be compiled.
                _ if const { MOST == 10 } => fold::<L, K, 5>(l, t, low, rows, below),
                _ if const { MOST > 0 } => fold::<L, K, 4>(l, t, low, rows, below),
                3 => fold::<L, K, 3>(l, t, low, rows, below),
                4 => fold::<L, K, 4>(l, t, low, rows, below),
                _ => fold::<L, K, 5>(l, t, low, rows, below),
            }
            at += lines;
        }
        high[n] = l.store(l.add(l.load(&high[n]), l.up(l.splat(0), below, K)));
        if folding.end == n {
            break;
        }
        folding = folding.end..folding.end + group;
        for line in &mut t[folding.clone()] {
            *line = carries.settle(l.load(line));
        }
    }
    step::<L, K>(l, x, &t[n..], moduli.m.as_chunks().0, moduli.k);
}

/// Adds each digit of `low` times a strip of its row to the first lines of `t`. Those strips end
/// `rows`. `below` carries the high halves from strip to strip.
#[inline(always)]
fn fold<L: CrossLanes, const K: usize, const STRIP: usize>(
    l: L,
    t: &mut [Line],
    low: &[[Word; K]],
    rows: &[Line],
    below: &mut L::Vector,
) {
    let (mut lows, mut highs) = ([l.splat(0); STRIP], [l.splat(0); STRIP]);
    let rows = rows[rows.len() - low.len() * STRIP..].as_chunks::<STRIP>().0;
    let rows = &rows[..low.len()];
    for i in 0..low.len() {
        let (digit, row) = (columns::repeated::<L, K>(l, &low[i], 0), &rows[i]);
        for j in 0..STRIP {
            lows[j] = l.mul_low(lows[j], l.load(&row[j]), digit);
            highs[j] = l.mul_high(highs[j], l.load(&row[j]), digit);
        }
    }
    for j in 0..STRIP {
        t[j] = l.store(l.add(l.add(l.load(&t[j]), lows[j]), l.up(highs[j], *below, K)));
        *below = highs[j];
    }
}

/// x = (t + q·m)/β, settled, where q clears the low digit. `t` is a line longer than `x`.
#[inline(always)]
fn step<L: CrossLanes, const K: usize>(l: L, x: &mut [Line], t: &[Line], m: &[Line], k: &[Word]) {
    let (n, t, m) = (x.len(), &t[..=x.len()], &m[..x.len()]);
    let (low, k) = (columns::repeated::<L, K>(l, &t[0], 0), columns::repeated::<L, K>(l, k, 0));
    let q = l.mul_low(l.splat(0), low, k);
    let mut line = l.mul_low(l.load(&t[0]), l.load(&m[0]), q);
    // The lanes that are about to leave go round to the top, as the line below the result.
    let mut carries = Carries::<L, K>::after(l, l.up(line, line, 8 - K));
    for c in 0..n {
        let mut above = l.load(&t[c + 1]);
        if c + 1 < n {
            above = l.mul_low(above, l.load(&m[c + 1]), q);
        }
        let high = l.mul_high(l.splat(0), l.load(&m[c]), q);
        x[c] = carries.settle(l.add(l.up(above, line, 8 - K), high));
        line = above;
    }
}
