//! Comba's method: a product formed column by column, each word of it written once.

use super::Schoolbook;
use crate::word::{self, Bit, Word};

/// The length in words from which Karatsuba's multiply beats Comba's.
const MUL_THRESHOLD: usize = 48;

/// The length in words from which Karatsuba's square beats Comba's.
const SQUARE_THRESHOLD: usize = 96;

/// A three-word sum. A column holds at most n products, each below β², and a carry below
/// β² from the column before, so it stays below (n + 1)β² < β³.
#[derive(Clone, Copy, Default)]
struct Column {
    low: u128,
    top: Word,
}

impl Column {
    #[inline(always)]
    fn add(&mut self, term: u128) {
        let (low, carry) = self.low.overflowing_add(term);
        *self = Self { low, top: self.top.wrapping_add(carry.into()) };
    }

    /// Adds the products of `x`, read upwards, and `y`, read downwards.
    #[inline(always)]
    fn add_products(&mut self, x: &[Word], y: &[Word]) {
        for (&x, &y) in x.iter().zip(y.iter().rev()) {
            self.add(word::mul(x, y));
        }
    }

    #[inline(always)]
    fn add_twice(&mut self, other: Self) {
        self.add(other.low << 1);
        self.top = self.top.wrapping_add(other.top << 1 | (other.low >> 127) as Word);
    }

    /// Takes out the finished word, and leaves the carry into the next column.
    #[inline(always)]
    fn finish(&mut self) -> Word {
        let (done, middle) = word::split(self.low);
        *self = Self { low: word::join(middle, self.top), top: 0 };
        done
    }
}

/// The portable schoolbook. Its methods are always inlined, so that they unroll where the
/// length is a small constant.
#[derive(Clone, Copy)]
pub(crate) struct Comba;

impl Schoolbook for Comba {
    fn mul_threshold(self) -> usize {
        MUL_THRESHOLD
    }

    fn square_threshold(self) -> usize {
        SQUARE_THRESHOLD
    }

    /// Column c is Σ x[i]·y[c − i].
    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let (low, high) = z.split_at_mut(x.len());
        let mut column = Column::default();
        for (c, z) in low.iter_mut().enumerate() {
            column.add_products(&x[..=c], &y[..=c]);
            *z = column.finish();
        }
        for (c, z) in high.iter_mut().enumerate() {
            column.add_products(&x[c + 1..], &y[c + 1..]);
            *z = column.finish();
        }
    }

    /// Column c is 2·Σ x[i]·x[c − i] over i < c − i, plus x[c/2]² if c is even.
    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let mut column = Column::default();
        let mut next = |x: &[Word]| -> Word {
            let pairs = x.len() / 2;
            let mut cross = Column::default();
            cross.add_products(&x[..pairs], &x[x.len() - pairs..]);
            column.add_twice(cross);
            // The branch is on the column's number, which is public.
            if x.len() % 2 == 1 {
                column.add(word::square(x[pairs]));
            }
            column.finish()
        };
        let (low, high) = z.split_at_mut(x.len());
        for (c, z) in low.iter_mut().enumerate() {
            *z = next(&x[..=c]);
        }
        for (c, z) in high.iter_mut().enumerate() {
            *z = next(&x[c + 1..]);
        }
    }

    /// The columns of t + q·m. Each of the lower n picks the word of q that clears it, and
    /// stores it in the word of `t` that it used up.
    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let (q, high) = t.split_at_mut(m.len());
        let mut column = Column::default();
        for c in 0..m.len() {
            column.add(q[c].into());
            column.add_products(&q[..c], &m[1..=c]);
            q[c] = (column.low as Word).wrapping_mul(k);
            column.add(word::mul(q[c], m[0]));
            column.finish();
        }
        for (c, t) in high.iter_mut().enumerate() {
            column.add((*t).into());
            column.add_products(&q[c + 1..], &m[c + 1..]);
            *t = column.finish();
        }
        Bit::low(column.finish())
    }
}
