//! Montgomery's product for long exponents: [`columns`] make t = x·y, and a [`table`] *folds* its
//! lower half onto its upper, g digits at a time. With the rows Mᵢ = β^(i − g) mod m, for i < g,
//!
//! ```text
//! t/β^g ≡ ⌊t/β^g⌋ + Σ tᵢ·Mᵢ
//! ```
//!
//! No term waits for a quotient or moves between lanes. Digits have two bits to spare, so that the
//! table's sums of two fit the multiplier, and a carry need go only one digit up.
//!
//! For n digits R = βⁿ ≥ 2⁶⁰m. With g ≤ 56, numbers below 64βm stay below 64βm. The last product is by
//! y·β, and ends with one ordinary step of Montgomery's, which removes the extra digit.

use super::columns::{self, Line, NARROW, NARROW_BITS as BITS, repeated};
use super::lanes::{CrossLanes, IFMA_BITS};
use super::table::{self, Halves};
use crate::arch::{Kernel, Moduli, Shape};
use crate::word::{WORD_BITS, Word};
use core::ops::Range;

/// The words in the table, at most, so that it stays in the first-level cache; and its rows.
const TABLE_WORDS: usize = 2900;
const MAX_ROWS: usize = 56;

/// The kernel for `K` numbers.
pub(in crate::arch) struct Folded<L, const K: usize>(pub(in crate::arch) L);

/// The halves of lines that hold numbers of so many `words`, with 60 bits to spare.
#[inline(always)]
fn halves<const K: usize>(words: usize) -> usize {
    match (words * WORD_BITS + 60).div_ceil(BITS * 4 / K) {
        // Pairs are compiled only for the primes of RSA-2048 and RSA-3072.
        ..=11 if K == 2 => 11,
        _ if K == 2 => 16,
        halves => halves,
    }
}

/// The lines that are folded at once, for numbers of `n` lines. Each digit in them takes a row.
#[inline(always)]
fn group<const K: usize>(n: usize) -> usize {
    let most = ((TABLE_WORDS / (n * 8)).min(MAX_ROWS) / (8 / K)).max(1);
    n.div_ceil(n.div_ceil(most))
}

/// The first group of lines, which may be short.
#[inline(always)]
fn first_group<const K: usize>(n: usize) -> Range<usize> {
    0..(n - 1) % group::<K>(n) + 1
}

impl<L: CrossLanes, const K: usize> Kernel for Folded<L, K> {
    fn shape(&self, words: usize) -> Shape {
        let digits = halves::<K>(words).div_ceil(2) * 8 / K;
        let len = K * digits;
        Shape {
            ways: K,
            parts: 1,
            digit_bits: BITS,
            digits,
            r_bits: digits * BITS,
            excess_bits: 6,
            len,
            scratch: 7 * len + 8,
            helpers: 4 + group::<K>(len / 8) * 8 / K,
            scaled_by: 0,
            // So that a power of up to 4096 bits fits 64 KiB of stack.
            is_bulky: (9..=11).contains(&(len / 8)),
        }
    }

    /// The helpers are −Σ A·B for each line of t, and then the table.
    fn prepare(&self, moduli: &mut Moduli<'_>, scratch: &mut [Word]) {
        let (l, n) = (self.0, moduli.m.len() / 8);
        let (start, table) = moduli.helper.as_chunks_mut::<8>().0.split_at_mut(4 * n);
        let (group, rows) = (group::<K>(n), table.len() / n);
        let (row, above) = scratch.as_chunks_mut::<8>().0[..2 * n].split_at_mut(n);
        start.fill([0; 8]);
        // Each row is one ordinary step from the next, and the last is one from 1.
        row.fill([0; 8]);
        row[0][..K].fill(1);
        for i in (0..rows).rev() {
            above.copy_from_slice(row);
            step::<L, K>(l, row, moduli.m, moduli.k);
            table::set_row::<L>(table, rows, i, row);
            // Every group takes this pair of rows, unless it is the first and too short.
            let mut end = first_group::<K>(n).end;
            while i % 2 == 0 && end <= n {
                if rows - i <= end * 8 / K {
                    table::subtract_product(l, &mut start.as_chunks_mut().0[end..], row, above);
                }
                end += group;
            }
        }
    }

    fn mul(&self, moduli: &Moduli<'_>, x: &mut [Word], y: Option<&[Word]>, scratch: &mut [Word]) {
        let l = self.0;
        // With a constant length, the loops unroll.
        macro_rules! with {
            ($most:literal, $halves:expr) => {
                l.run(
                    #[inline(always)]
                    || montgomery::<L, K, $most>(l, $halves, moduli, x, y, scratch),
                )
            };
        }
        match halves::<K>(moduli.words) {
            11 if const { L::UNROLLS } => with!(12, 11),
            _ if const { L::UNROLLS && K == 2 } => with!(16, 16),
            halves => with!(0, halves),
        }
    }

    fn mul_last(&self, moduli: &Moduli<'_>, x: &mut [Word], y: &mut [Word], scratch: &mut [Word]) {
        y.copy_within(..x.len() - K, K);
        y[..K].fill(0);
        self.mul(moduli, x, Some(y), scratch);
        step::<L, K>(self.0, x.as_chunks_mut().0, moduli.m, moduli.k);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.0.look_up(out, table, indices);
    }
}

/// x = x·y/R mod m, or x²/R without `y`, for numbers of so many `halves`. `MOST` is 0, or the lines of
/// their product, if that is a constant.
#[inline(always)]
fn montgomery<L: CrossLanes, const K: usize, const MOST: usize>(
    l: L,
    halves: usize,
    moduli: &Moduli<'_>,
    x: &mut [Word],
    y: Option<&[Word]>,
    scratch: &mut [Word],
) {
    let n = halves.div_ceil(2);
    let (x, group) = (&mut x.as_chunks_mut().0[..n], group::<K>(n));
    let (t, rest) = scratch.as_chunks_mut::<8>().0[..=7 * n].split_at_mut(4 * n);
    let (start, table) = moduli.helper.as_chunks::<8>().0.split_at(4 * n);
    let (t, start, (digits, spare)) =
        (t.as_chunks_mut::<2>().0, start.as_chunks::<2>().0, rest.split_at_mut(n));
    let (mut folding, mut settler) = (first_group::<K>(n), Settler::<L, K>::new(l));
    columns::product::<L, K, MOST, NARROW>(
        l,
        [2 * n, halves],
        x,
        y.map(|y| &y.as_chunks().0[..n]),
        spare,
        #[inline(always)]
        |c, line| {
            if c < folding.end {
                digits[c] = l.store(settler.pass(line));
            } else {
                t[c] = [l.store(l.add(line, l.load(&start[c][0]))), l.store(l.load(&start[c][1]))];
            }
        },
    );
    // The Σ a·b so far. Every line gives it back, so one that a group has not reached is given it first.
    let mut own = [l.splat(0); 2];
    while folding.end <= n {
        table::add_pairs::<L, K>(l, &mut own, &digits[folding.clone()]);
        // Or the compiler would leave it until it is needed.
        zeroize::optimization_barrier(&own);
        let (end, mut at) = (folding.end, 0);
        while at < n {
            let (sums, first) = (&mut t[end..][..n], at);
            at = table::add_strip::<L, K, MOST>(
                l,
                sums,
                at,
                &digits[folding.clone()],
                table,
                group * 8 / K,
            );
            // Lines are settled as soon as they are whole, under cover of the next strip.
            if end == n {
                for j in first..at {
                    x[j] = l.store(settler.settle(&t[n + j], own));
                }
            } else {
                for c in end + first..end + at.min(group) {
                    digits[c] = l.store(settler.settle(&t[c], own));
                    let [low, high] = &t[c + n];
                    t[c + n] =
                        [l.store(l.add(l.load(low), own[0])), l.store(l.add(l.load(high), own[1]))];
                }
            }
        }
        folding = end..end + group;
    }
}

/// Turns lines of sums into digits, from the lowest up. A digit may end a little over β.
struct Settler<L: CrossLanes, const K: usize> {
    l: L,
    /// What was taken off the line before, in the first and in the second pass.
    excess: [L::Vector; 2],
}

impl<L: CrossLanes, const K: usize> Settler<L, K> {
    #[inline(always)]
    fn new(l: L) -> Self {
        Self { l, excess: [l.splat(0); 2] }
    }

    /// Keeps the low digit of each lane, and passes the rest one digit up, with `more`.
    #[inline(always)]
    fn split(&mut self, pass: usize, line: L::Vector, more: L::Vector) -> L::Vector {
        self.l.run(
            #[inline(always)]
            || {
                let (l, below) = (self.l, self.excess[pass]);
                self.excess[pass] = l.add(l.shr_signed(line, BITS), more);
                l.add(l.and(line, l.splat((1 << BITS) - 1)), l.up(self.excess[pass], below, K))
            },
        )
    }

    #[inline(always)]
    fn pass(&mut self, line: L::Vector) -> L::Vector {
        self.split(1, line, self.l.splat(0))
    }

    /// The digits of `sums` − `less`. Either half may be negative, but the whole of a lane is not.
    #[inline(always)]
    fn settle(&mut self, sums: &Halves, less: [L::Vector; 2]) -> L::Vector {
        self.l.run(
            #[inline(always)]
            || {
                let l = self.l;
                let (low, high) =
                    (l.sub(l.load(&sums[0]), less[0]), l.sub(l.load(&sums[1]), less[1]));
                let line = self.split(0, low, l.shl(high, l.splat((IFMA_BITS - BITS) as Word)));
                self.pass(line)
            },
        )
    }
}

/// x = (x + q·m)/β, where q clears the low digit.
#[inline(never)]
fn step<L: CrossLanes, const K: usize>(l: L, x: &mut [Line], m: &[Word], k: &[Word]) {
    l.run(
        #[inline(always)]
        || {
            let (n, m, zero) = (x.len(), m.as_chunks().0, l.splat(0));
            let q = l.mul_low(zero, repeated::<L, K>(l, &x[0], 0), repeated::<L, K>(l, k, 0));
            let q = l.and(q, l.splat((1 << BITS) - 1));
            let (mut settler, mut below) = (Settler::<L, K>::new(l), zero);
            for j in 0..n {
                let m = l.load(&m[j]);
                let sums =
                    [l.store(l.mul_low(l.load(&x[j]), m, q)), l.store(l.mul_high(zero, m, q))];
                let line = settler.settle(&sums, [zero; 2]);
                if j > 0 {
                    x[j - 1] = l.store(l.up(line, below, 8 - K));
                }
                below = line;
            }
            x[n - 1] = l.store(l.up(zero, below, 8 - K));
        },
    );
}
