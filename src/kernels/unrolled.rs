//! Comba's method with its loops unrolled: wholly for one length, or four products at a time for any.
//!
//! **Contract:** that of [`Schoolbook`].
//!
//! **Bounds:** the columns are those of [`comba`](crate::slice::comba), which shows that three words hold each.

use super::schoolbook::{InRegisters, Schoolbook};
use crate::slice::comba::{Column, InnerLoop, OneByOne};
use crate::word::{Bit, Word};

/// The kernel for exactly `N` words. With every column's number a constant, the loops inside the columns
/// and all bounds checks vanish too.
#[derive(Clone, Copy)]
pub(crate) struct Unrolled<const N: usize>;

impl<const N: usize> InRegisters<N> for Unrolled<N> {}

impl<const N: usize> Schoolbook for Unrolled<N> {
    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        if z.len() == N {
            return lower_half(z, x, y);
        }
        let (z, x, y, mut column) = (&mut z[..2 * N], &x[..N], &y[..N], Column::ZERO);
        unrolled!(for c in 0..N => z[c] = column.of_product(c, x, y, OneByOne));
        unrolled!(for c in 0..N => z[N + c] = column.of_product(N + c, x, y, OneByOne));
    }

    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let (z, x, mut column) = (&mut z[..2 * N], &x[..N], Column::ZERO);
        unrolled!(for c in 0..N => z[c] = column.of_square(c, x, OneByOne));
        unrolled!(for c in 0..N => z[N + c] = column.of_square(N + c, x, OneByOne));
    }

    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let ((q, high), m, mut column) = (t[..2 * N].split_at_mut(N), &m[..N], Column::ZERO);
        unrolled!(for c in 0..N => q[c] = column.of_quotient(q[c], &q[..c], m, k, OneByOne));
        unrolled!(for c in 0..N => high[c] = column.of_reduced(N + c, high[c], q, m, OneByOne));
        Bit::low(column.finish())
    }
}

/// The kernel for any length. The lower and the upper columns have a loop each, so that neither asks at
/// every turn where its words start.
#[derive(Clone, Copy)]
pub(crate) struct ByFours;

impl Schoolbook for ByFours {
    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let (n, (low, high), mut column) = (x.len(), z.split_at_mut(x.len()), Column::ZERO);
        if high.is_empty() {
            return lower_half(low, x, y);
        }
        let high = &mut high[..n];
        for c in 0..n {
            low[c] = column.of_product(c, x, y, self);
        }
        for c in 0..n {
            high[c] = column.of_product(n + c, x, y, self);
        }
    }

    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let (n, mut column) = (x.len(), Column::ZERO);
        for c in 0..n {
            z[c] = column.of_square(c, x, self);
        }
        for c in n..2 * n {
            z[c] = column.of_square(c, x, self);
        }
    }

    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let (n, (q, high), mut column) = (m.len(), t.split_at_mut(m.len()), Column::ZERO);
        for c in 0..n {
            q[c] = column.of_quotient(q[c], &q[..c], m, k, self);
        }
        let high = &mut high[..n];
        for c in 0..n {
            high[c] = column.of_reduced(n + c, high[c], q, m, self);
        }
        Bit::low(column.finish())
    }
}

/// z = x·y mod βⁿ. It is seldom wanted, so one copy serves every length.
#[inline(never)]
fn lower_half(z: &mut [Word], x: &[Word], y: &[Word]) {
    let mut column = Column::ZERO;
    for c in 0..x.len() {
        z[c] = column.of_product(c, x, y, ByFours);
    }
}

impl InnerLoop for ByFours {
    #[inline(always)]
    fn add_products(self, column: &mut Column, x: &[Word], y: &[Word]) {
        let ((x_fours, x_rest), (y_rest, y_fours)) = (x.as_chunks::<4>(), y.as_rchunks::<4>());
        let (mut x_fours, mut y_fours) = (x_fours, &y_fours[..x_fours.len()]);
        while let ([x, x_above @ ..], [y_below @ .., y]) = (x_fours, y_fours) {
            OneByOne.add_products(column, x, y);
            (x_fours, y_fours) = (x_above, y_below);
        }
        // At most three are left, which are too few for a loop to pay.
        for i in 0..3 {
            if i < x_rest.len() {
                OneByOne.add_products(column, &[x_rest[i]], &[y_rest[x_rest.len() - 1 - i]]);
            }
        }
    }
}
