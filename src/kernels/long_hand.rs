//! Long multiplication a row at a time, in plain loops, for a 32-bit CPU.
//!
//! There a carry out of a sum of words costs as much as a product, and a column has one for each of its
//! terms. A row has none: every step is a·b + c + d, which cannot overflow. A Cortex-M4 does that step on
//! halves of words in one instruction, UMAAL.
//!
//! **Contract:** that of [`Schoolbook`].
//!
//! **Bounds:** a row adds x·factor to as many words as x has, so one word holds what it carries out, as
//! [`short`](super::short) shows.

use super::schoolbook::Schoolbook;
use crate::slice;
use crate::word::{self, Bit, Word};
use core::sync::atomic::{Ordering, compiler_fence};

#[derive(Clone, Copy)]
pub(crate) struct LongHand;

impl Schoolbook for LongHand {
    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        z[..x.len()].fill(0);
        for (i, &factor) in y.iter().enumerate() {
            let len = x.len().min(z.len() - i);
            let carry = row(&mut z[i..][..len], x, factor);
            if let Some(above) = z.get_mut(i + len) {
                *above = carry;
            }
        }
    }

    /// Sums the products x[i]·x[j] with j < i. Then, in one pass, it doubles that sum and adds the squares x[i]².
    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        (z[0], z[1]) = (0, 0);
        for i in 1..x.len() {
            (z[2 * i], z[2 * i + 1]) = (row(&mut z[i..2 * i], x, x[i]), 0);
        }
        let (mut below, mut carry) = (0, Bit::ZERO);
        for ([even, odd], &x) in z.as_chunks_mut().0.iter_mut().zip(x) {
            let doubled = [*even << 1 | below >> 63, *odd << 1 | *even >> 63];
            let (low, high) = word::mul_add(x, x, doubled[0], carry.word());
            (*even, below) = (low, *odd);
            (*odd, carry) = word::carrying_add(doubled[1], high, Bit::ZERO);
        }
    }

    /// What each row carries out waits in the word that the row cleared. All are added at the end.
    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        for i in 0..m.len() {
            let q = t[i].wrapping_mul(k);
            t[i] = row(&mut t[i..][..m.len()], m, q);
        }
        let (carried, high) = t.split_at_mut(m.len());
        slice::add(high, carried, Bit::ZERO)
    }

    #[inline(always)]
    fn sub_masked(self, z: &mut [Word], x: &[Word], y: &[Word], mask: Word) -> Bit {
        let mut borrow = Bit::ZERO;
        for ((z, &x), &y) in z.iter_mut().zip(x).zip(y) {
            (*z, borrow) = word::borrowing_sub(x, y & mask, borrow);
        }
        borrow
    }
}

/// z += x·factor, over the words of `z`. Returns the word carried out. Four words to a turn cut the loop's
/// own cost.
#[inline(always)]
fn row(z: &mut [Word], x: &[Word], factor: Word) -> Word {
    let (x, mut carry) = (&x[..z.len()], 0);
    let mut step = |z: &mut Word, x: &Word| {
        (*z, carry) = word::mul_add(*x, factor, *z, carry);
        // This costs no instruction. Without it, the compiler starts on several words at once, and runs out
        // of registers.
        compiler_fence(Ordering::SeqCst);
    };
    let ((z_fours, z_rest), (x_fours, x_rest)) = (z.as_chunks_mut::<4>(), x.as_chunks::<4>());
    for ([z0, z1, z2, z3], [x0, x1, x2, x3]) in z_fours.iter_mut().zip(x_fours) {
        step(z0, x0);
        step(z1, x1);
        step(z2, x2);
        step(z3, x3);
    }
    z_rest.iter_mut().zip(x_rest).for_each(|(z, x)| step(z, x));
    carry
}
