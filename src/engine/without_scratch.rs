//! The Montgomery product in the caller's memory, for public numbers on a small stack.

use super::plan::{Task, WordPlan};
use super::product::Called;
use crate::kernels::montgomery::{self, Bound};
use crate::kernels::{InRegisters, Schoolbook};
use crate::word::Word;

/// [`montgomery_product`](super::montgomery_product), worked out in `t`, which has 2n words. It borrows no
/// scratch, so it never uses Karatsuba's method, and it wipes nothing.
pub(crate) fn montgomery_product_in(
    x: &mut [Word],
    y: Option<&[Word]>,
    m: &[Word],
    k: Word,
    t: &mut [Word],
) {
    WordPlan::get().run(m.len(), Unsplit { x, y, m, k, t });
}

struct Unsplit<'a> {
    x: &'a mut [Word],
    y: Option<&'a [Word]>,
    m: &'a [Word],
    k: Word,
    t: &'a mut [Word],
}

impl Task for Unsplit<'_> {
    fn in_registers<const N: usize>(self, kernel: impl InRegisters<N>) {
        self.in_memory(kernel);
    }

    fn in_memory(self, kernel: impl Schoolbook) {
        let Self { x, y, m, k, t } = self;
        Called(kernel).product(t, x, y);
        montgomery::reduce(Called(kernel), x, t, m, k, Bound::Modulus);
    }
}
