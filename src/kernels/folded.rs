//! Montgomery's product for long exponents, reduced by *folding* with a matrix of powers of δ⁻¹.
//!
//! First [`columns`] make t = x·y, with a true square. Then the lower half of t is folded onto the
//! upper, g digits at a time. With the rows Mᵢ = δ^(i − g) mod m, for i < g, one *fold* computes
//!
//! ```text
//! t/δ^g ≡ ⌊t/δ^g⌋ + Σ tᵢ·Mᵢ
//! ```
//!
//! No term waits for a quotient or moves between lanes, and [`matrix`] halves the multiplications. The
//! price is making the matrix, once for each modulus. Digits are loose: δ = 2⁵⁰, and a digit is
//! below δ + 2¹².
//!
//! **Contract:** a modulus fills at least four lines, and has d ≤ 520 digits, which is 400 words. For
//! x·y < 2¹²·δ²·m·βʷ, and so for any operands below 64·δ·m, the result is congruent to x·y/R and is below
//! 64·δ·m. The result of `mul_last` is below 64m.
//!
//! **Bounds,** for d digits and R = δᵈ ≥ 2¹⁰·δ·βʷ:
//!
//! 1. x·y/R < 2¹²·δ²·m/(2¹⁰·δ) = 4δm.
//! 2. Each row is at most m, so a fold of g ≤ 56 digits adds less than 57δm.
//! 3. Each later fold divides that by δ⁴ or more. So all folds before the last leave less than m, and
//!    the result is below 4δm + 57δm + m < 64δm.
//! 4. The last product is by y·δ, with y ≤ m, so it keeps the contract. One usual step of Montgomery's
//!    then divides the δ out again, and gives less than (62δm + δm)/δ < 64m.
//! 5. A column of x·y is below 1.3·d·2⁵² < 2⁶², and starts as its low half. The folds add at most d/2
//!    halves of (a + B)·(b + A), and add or take away as many of a·b and of A·B. So it stays within
//!    ±2.3·520·2⁵² < 2⁶³. High halves are at most a quarter of that size.
//! 6. With the a·b and A·B taken away, a column is 2⁶² + Σ tᵢ·Mᵢ at most, which is not negative and is
//!    below 2⁶² + 520·(δ + 2¹²)² < 2¹¹¹. Those two bounds are what [`Loose`] needs.

use super::carries::{Halves, LOOSE_BITS, Loose};
use super::columns::{self, LOOSE_PIECE};
use super::ring_kernel::{Layout, Moduli, RingKernel, Workspace};
use super::{look_up, matrix};
use crate::cpu::{CrossLanes, Line};
use crate::word::{self, WORD_BITS, Word};
use core::ops::Range;

/// The most digits in a fold, g, which the bounds allow.
const MAX_ROWS: usize = 56;

/// The words of matrix that stay in the first-level cache. A fold is cut to fit them, but not below one line.
const MATRIX_WORDS: usize = 2900;

/// The pieces (half lines) that hold `ways` numbers of so many words, with the 60 bits that R needs beyond them.
#[inline(always)]
pub(crate) const fn pieces(ways: usize, words: usize) -> usize {
    (words * WORD_BITS + 60).div_ceil(LOOSE_BITS * LOOSE_PIECE / ways)
}

/// Whether one number of so many words is too long for the registers, so that a fold takes several [strips](matrix).
#[inline(always)]
pub(crate) const fn takes_several_strips(words: usize) -> bool {
    pieces(1, words).div_ceil(2) > matrix::MOST_LINES
}

/// The kernel for `K` numbers, which is 1 or 2. Unless `PIECES` is 0, it is compiled for that many
/// [`pieces`], with its loops unrolled, and pads any shorter modulus to them.
///
/// If it is `FENCED`, a fence follows the stores of each strip's sums, and another those of its carried digits. Pointers
/// are then not reloaded while such a store waits for its data. The plan says where that is needed.
///
/// That is a constant, because a `bool` would itself be reloaded before the fence. [`Phases`] takes it too, so that the
/// two copies share no code: what they shared would not be inlined, and a call passes pointers through memory.
pub(crate) struct Folded<L, const K: usize, const PIECES: usize, const FENCED: bool = false>(
    pub(crate) L,
);

/// The sizes of the work, for `K` numbers.
#[derive(Clone, Copy)]
struct Sizes<const K: usize> {
    pieces: usize,
    /// The lines in an element.
    lines: usize,
    /// The lines in a fold.
    fold: usize,
}

impl<const K: usize> Sizes<K> {
    const DIGITS_IN_LINE: usize = 8 / K;

    /// As few folds as the matrix has room for, of nearly equal lengths.
    #[inline(always)]
    fn new<const PIECES: usize>(words: usize) -> Self {
        let pieces = if PIECES == 0 { pieces(K, words) } else { PIECES };
        let lines = pieces.div_ceil(2);
        let most_rows = (MATRIX_WORDS / (lines * 8)).min(MAX_ROWS);
        let folds = lines.div_ceil((most_rows / Self::DIGITS_IN_LINE).max(1));
        Self { pieces, lines, fold: lines.div_ceil(folds) }
    }

    /// The rows of the matrix, g.
    #[inline(always)]
    fn rows(self) -> usize {
        self.fold * Self::DIGITS_IN_LINE
    }

    /// The lines of the first fold. It may be short, and then uses only the last rows.
    #[inline(always)]
    fn first_fold(self) -> Range<usize> {
        0..(self.lines - 1) % self.fold + 1
    }
}

impl<L: CrossLanes, const K: usize, const PIECES: usize, const FENCED: bool> RingKernel
    for Folded<L, K, PIECES, FENCED>
{
    fn layout(&self, words: usize) -> Layout {
        let sizes = Sizes::<K>::new::<PIECES>(words);
        let len = 8 * sizes.lines;
        Layout {
            ways: K,
            parts: 1,
            digit_bits: LOOSE_BITS,
            max_digit: (1 << LOOSE_BITS) + (1 << 12) - 1,
            digits: len / K,
            len,
            // Both halves of each column of t, and the spare lines of `columns`.
            scratch: 4 * len + (2 * len + 8),
            inverse_digits: 0,
            rows: sizes.rows(),
            // Both halves of −Σ A·B for each column of t, and the matrix.
            prepared: 4 * len + sizes.rows() * len,
            excess_bits: 6,
        }
    }

    /// Makes the matrix from its last row, δ⁻¹, back to its first, by dividing by δ again and again.
    fn prepare(&self, Workspace { moduli, scratch }: &mut Workspace<'_>) {
        let (l, sizes) = (self.0, Sizes::<K>::new::<PIECES>(moduli.words));
        let (lines, rows) = (sizes.lines, sizes.rows());
        let (row_products, matrix) = moduli.prepared.as_chunks_mut::<8>().0.split_at_mut(4 * lines);
        let (row, next_row) = scratch.as_chunks_mut::<8>().0[..2 * lines].split_at_mut(lines);
        row_products.fill([0; 8]);
        row.fill([0; 8]);
        row[0][..K].fill(1);
        // The loop and its steps are one function. Calling the steps would pass pointers through memory just after secret
        // rows are stored, and a Zen 4's time would then depend on those rows.
        on_lanes!(l, {
            for i in (0..rows).rev() {
                next_row.copy_from_slice(row);
                divide_by_base::<L, K>(l, row, moduli.m, moduli.k);
                matrix::set_row(matrix, rows, i, row);
                // Rows i and i + 1 are a pair. A fold that ends at line `end` adds them from that line up,
                // unless it is the first and too short to use them.
                let mut end = sizes.first_fold().end;
                while i % 2 == 0 && end <= lines {
                    if rows - i <= end * Sizes::<K>::DIGITS_IN_LINE {
                        let sums = &mut row_products.as_chunks_mut().0[end..];
                        matrix::subtract_row_product(l, sums, row, next_row);
                    }
                    end += sizes.fold;
                }
            }
        });
    }

    fn mul(&self, space: &mut Workspace<'_>, x: &mut [Word], y: Option<&[Word]>) {
        let l = self.0;
        on_lanes!(l, |space, x, y| {
            montgomery::<L, K, PIECES, FENCED>(l, &space.moduli, x, y, space.scratch);
        });
    }

    fn mul_last(&self, space: &mut Workspace<'_>, x: &mut [Word], y: &mut [Word]) {
        y.copy_within(..x.len() - K, K);
        y[..K].fill(0);
        self.mul(space, x, Some(y));
        divide_by_base::<L, K>(self.0, x.as_chunks_mut().0, space.moduli.m, space.moduli.k);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        look_up::in_vectors(self.0, out, table, indices);
    }
}

/// x = x·y/R mod m, or x²/R without `y`.
///
/// Each fold is added a strip at a time. A strip's lines are carried as soon as it ends, so that the CPU
/// can overlap the carrying with the next strip's multiplications.
#[inline(always)]
fn montgomery<L: CrossLanes, const K: usize, const PIECES: usize, const FENCED: bool>(
    l: L,
    moduli: &Moduli<'_>,
    x: &mut [Word],
    y: Option<&[Word]>,
    scratch: &mut [Word],
) {
    let sizes = Sizes::<K>::new::<PIECES>(moduli.words);
    let lines = sizes.lines;
    let (x, y) = (&mut x.as_chunks_mut().0[..lines], y.map(|y| &y.as_chunks().0[..lines]));
    let (row_products, matrix) = moduli.prepared.as_chunks::<8>().0.split_at(4 * lines);
    let (t, spare) = scratch.as_chunks_mut::<8>().0[..=6 * lines].split_at_mut(4 * lines);
    let mut work =
        Phases::<L, K, FENCED> { l, sizes, t: t.as_chunks_mut().0, carries: Loose::new(l) };

    work.multiply::<PIECES>(x, y, row_products.as_chunks().0, spare);
    let (mut fold, mut digit_products) = (sizes.first_fold(), [l.splat(0); 2]);
    while fold.end <= lines {
        matrix::add_digit_products::<L, K>(l, &mut digit_products, &work.digits()[fold.clone()]);
        // Or the compiler would put that off until the carrying, which would then wait for it.
        zeroize::optimization_barrier(&digit_products);
        let mut strip = 0..0;
        while strip.end < lines {
            strip = work.add_fold_to_strip(fold.clone(), strip.end, matrix);
            if fold.end == lines {
                work.carry_result(x, strip.clone(), digit_products);
            } else {
                work.carry_next_fold(fold.end, strip.clone(), digit_products);
            }
            if FENCED {
                word::fence();
            }
        }
        fold = fold.end..fold.end + sizes.fold;
    }
}

/// A product under way. Its methods are the phases.
struct Phases<'a, L: CrossLanes, const K: usize, const FENCED: bool> {
    l: L,
    sizes: Sizes<K>,
    /// The lines of t, as sums that have not carried.
    t: &'a mut [Halves],
    carries: Loose<L, K>,
}

impl<L: CrossLanes, const K: usize, const FENCED: bool> Phases<'_, L, K, FENCED> {
    /// The digits of the lower half of t, as far as they have been carried. They are packed at the front of
    /// `t`, over sums that are no longer needed.
    #[inline(always)]
    fn digits(&mut self) -> &mut [Line] {
        self.t.as_flattened_mut()
    }

    /// t = x·y. The lines of the first fold are finished already, so they are carried at once. The others
    /// start with the −A·B of all the folds that will reach them.
    #[inline(always)]
    fn multiply<const PIECES: usize>(
        &mut self,
        x: &[Line],
        y: Option<&[Line]>,
        row_products: &[Halves],
        spare: &mut [Line],
    ) {
        on_lanes!(self.l, {
            let (l, first_fold) = (self.l, self.sizes.first_fold());
            columns::loose_product::<L, K, PIECES>(
                l,
                self.sizes.pieces,
                x,
                y,
                spare,
                #[inline(always)]
                |c, line| {
                    if c < first_fold.end {
                        self.digits()[c] = l.store(self.carries.digits(line));
                    } else {
                        let [low, high] = &row_products[c];
                        self.t[c] = [l.store(l.add(line, l.load(low))), l.store(l.load(high))];
                    }
                },
            );
        });
    }

    /// Adds a fold's products to one strip of the lines above that fold. Lines are counted from the
    /// fold's end. The strip starts at `at`, and is returned.
    #[inline(always)]
    fn add_fold_to_strip(
        &mut self,
        fold: Range<usize>,
        at: usize,
        matrix: &[Line],
    ) -> Range<usize> {
        let (done, above) = self.t.split_at_mut(fold.end);
        let (sums, digits) = (&mut above[..self.sizes.lines], &done.as_flattened()[fold]);
        at..matrix::add_to_strip::<L, K, FENCED>(
            self.l,
            sums,
            at,
            digits,
            matrix,
            self.sizes.rows(),
        )
    }

    /// Carries those lines of a strip that are the next fold, which starts at line `start`.
    ///
    /// `digit_products` is the Σ a·b of all folds so far, and every line has that taken away when it is
    /// carried. But none of those folds reached the line that lies an element's length above this one. So
    /// that line is given the sum now, to make up for it.
    #[inline(always)]
    fn carry_next_fold(
        &mut self,
        start: usize,
        strip: Range<usize>,
        digit_products: [L::Vector; 2],
    ) {
        let l = self.l;
        for c in start + strip.start..start + strip.end.min(self.sizes.fold) {
            self.digits()[c] = l.store(self.carries.digits_of_halves(&self.t[c], digit_products));
            let [low, high] = &mut self.t[c + self.sizes.lines];
            *low = l.store(l.add(l.load(low), digit_products[0]));
            *high = l.store(l.add(l.load(high), digit_products[1]));
        }
    }

    /// Carries a strip of the upper half of t into the result, after the last fold.
    #[inline(always)]
    fn carry_result(
        &mut self,
        x: &mut [Line],
        strip: Range<usize>,
        digit_products: [L::Vector; 2],
    ) {
        for j in strip {
            let sums = &self.t[self.sizes.lines + j];
            x[j] = self.l.store(self.carries.digits_of_halves(sums, digit_products));
        }
    }
}

/// Montgomery's usual step: x = (x + q·m)/δ, where q clears the low digit. If x ≤ m, so is the result.
#[inline(always)]
fn divide_by_base<L: CrossLanes, const K: usize>(l: L, x: &mut [Line], m: &[Word], k: &[Word]) {
    on_lanes!(l, {
        let (lines, m, zero) = (x.len(), m.as_chunks().0, l.splat(0));
        let q = l.mul_low(zero, l.splat_digit::<K>(&x[0], 0), l.splat_digit::<K>(k, 0));
        let q = l.and(q, l.splat((1 << LOOSE_BITS) - 1));
        let (mut carries, mut below) = (Loose::<L, K>::new(l), zero);
        for j in 0..lines {
            let m = l.load(&m[j]);
            let sums = [l.store(l.mul_low(l.load(&x[j]), m, q)), l.store(l.mul_high(zero, m, q))];
            let line = carries.digits_of_halves(&sums, [zero; 2]);
            if j > 0 {
                x[j - 1] = l.store(l.up(line, below, 8 - K));
            }
            below = line;
        }
        x[lines - 1] = l.store(l.up(zero, below, 8 - K));
    });
}
