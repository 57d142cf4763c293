//! Comba's method: a product formed column by column, each word of it written once.

use super::{Schoolbook, each};
use crate::word::{self, Bit, Word};

/// A three-word sum. A column holds at most n products, each below β², and a carry below
/// β² from the column before, so it stays below (n + 1)β² < β³.
#[derive(Clone, Copy, Default)]
struct Column<const MOST: usize> {
    low: Word,
    upper: u128,
}

// Inlined without optimisation, sixteen times over, these would make huge stack frames.
impl<const MOST: usize> Column<MOST> {
    /// Adds x·y + z.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add(&mut self, x: Word, y: Word, z: Word) {
        let (low, high) = word::mul_add(x, y, z, self.low);
        // The optimiser would search a long chain of these in vain, and be slow about it.
        let low = if const { MOST >= 8 } { word::barrier(low) } else { low };
        *self = Self { low, upper: word::add_wide(self.upper, high.into()) };
    }

    /// Adds the products of `x`, read upwards, and `y`, read downwards, four to a turn.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_products(&mut self, x: &[Word], y: &[Word]) {
        // A column of constant length unrolls by itself. A 32-bit CPU spends its time inside each
        // product, and may have little room for code.
        if const { MOST > 0 || cfg!(not(target_pointer_width = "64")) } {
            for i in 0..x.len() {
                self.add(x[i], y[x.len() - 1 - i], 0);
            }
            return;
        }
        let ((x_fours, x_rest), (y_rest, y_fours)) = (x.as_chunks::<4>(), y.as_rchunks::<4>());
        for (x, y) in x_fours.iter().zip(y_fours.iter().rev()) {
            (0..4).for_each(|i| self.add(x[i], y[3 - i], 0));
        }
        for i in 0..3 {
            if i < x_rest.len() {
                self.add(x_rest[i], y_rest[x_rest.len() - 1 - i], 0);
            }
        }
    }

    /// Finishes a column of a product, given the words `x` and `y` that meet in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish_product(&mut self, x: &[Word], y: &[Word]) -> Word {
        self.add_products(x, y);
        self.finish()
    }

    /// Finishes a column of a square, given the words `x` that meet in it. Each cross product
    /// is computed once and doubled, and a word left over in the middle is squared.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish_square(&mut self, x: &[Word]) -> Word {
        let (pairs, mut cross) = (x.len() / 2, Self::default());
        cross.add_products(&x[..pairs], &x[x.len() - pairs..]);
        self.add(cross.low, 2, 0);
        self.upper = word::add_wide(self.upper, cross.upper << 1);
        // The branch is on the column's number, which is public.
        if x.len() % 2 == 1 {
            self.add(x[pairs], x[pairs], 0);
        }
        self.finish()
    }

    /// Takes out the finished word, and leaves the carry into the next column.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(&mut self) -> Word {
        let (done, (mut middle, mut top)) = (self.low, word::split(self.upper));
        // As in `add`.
        if const { MOST >= 8 } {
            (middle, top) = (word::barrier(middle), word::barrier(top));
        }
        *self = Self { low: middle, upper: top.into() };
        done
    }
}

/// z = x·y mod βⁿ. It is seldom wanted, so one copy serves every length.
#[inline(never)]
fn low_half(z: &mut [Word], x: &[Word], y: &[Word]) {
    let mut column = Column::<0>::default();
    for c in 0..x.len() {
        z[c] = column.finish_product(&x[..c + 1], &y[..c + 1]);
    }
}

/// The portable schoolbook. Its methods are always inlined. For a length that is a constant, `MOST`
/// is that length, and the columns are written out; otherwise it is 0.
#[derive(Clone, Copy)]
pub(crate) struct Comba<const MOST: usize>;

impl<const MOST: usize> Schoolbook for Comba<MOST> {
    fn thresholds(self) -> [usize; 2] {
        [32, 32]
    }

    /// Column c is Σ x[i]·y[c − i].
    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let ((low, high), y) = (z.split_at_mut(x.len()), &y[..x.len()]);
        // Decided first: a way out between the halves would spoil the code for both.
        if high.is_empty() {
            return low_half(low, x, y);
        }
        let (high, mut column) = (&mut high[..x.len()], Column::<MOST>::default());
        each::<MOST>(
            x.len(),
            #[inline(always)]
            |c| low[c] = column.finish_product(&x[..c + 1], &y[..c + 1]),
        );
        each::<MOST>(
            x.len(),
            #[inline(always)]
            |c| high[c] = column.finish_product(&x[c + 1..], &y[c + 1..]),
        );
    }

    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let (low, high) = z[..2 * x.len()].split_at_mut(x.len());
        let mut column = Column::<MOST>::default();
        each::<MOST>(
            x.len(),
            #[inline(always)]
            |c| low[c] = column.finish_square(&x[..c + 1]),
        );
        each::<MOST>(
            x.len(),
            #[inline(always)]
            |c| high[c] = column.finish_square(&x[c + 1..]),
        );
    }

    /// The columns of t + q·m. Each of the lower n picks the word of q that clears it, and
    /// stores it in the word of `t` that it used up.
    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let (q, high) = t[..2 * m.len()].split_at_mut(m.len());
        let mut column = Column::<MOST>::default();
        each::<MOST>(
            m.len(),
            #[inline(always)]
            |c| {
                column.add(0, 0, q[c]);
                column.add_products(&q[..c], &m[1..c + 1]);
                q[c] = column.low.wrapping_mul(k);
                column.add(q[c], m[0], 0);
                column.finish();
            },
        );
        each::<MOST>(
            m.len(),
            #[inline(always)]
            |c| {
                column.add(0, 0, high[c]);
                column.add_products(&q[c + 1..], &m[c + 1..]);
                high[c] = column.finish();
            },
        );
        Bit::low(column.finish())
    }
}
