//! Long multiplication by rows for four to nine words, with the whole sum in registers.
//!
//! At these lengths, the loads, stores and set-up of [`rows`](super::rows) cost a third as much
//! again as its multiplications. Here each row is one of a CPU's [`ShortSteps`].
//!
//! **Contract:** that of [`Schoolbook`], for exactly `N` words.
//!
//! **Bounds:** a row adds x·factor to as many words as x has, w. That is at most
//! (βʷ − 1) + (βʷ − 1)·(β − 1) < βʷ⁺¹, so one word holds what it carries out.

use super::schoolbook::{InRegisters, Schoolbook};
use crate::cpu::ShortSteps;
use crate::slice;
use crate::word::{Bit, Word};

#[derive(Clone, Copy)]
pub(crate) struct Short<S, const N: usize>(pub(crate) S);

impl<S: ShortSteps, const N: usize> InRegisters<N> for Short<S, N> {
    /// Past four words, there are too few registers for both `x` and the sum.
    #[inline(always)]
    fn row_of_values(self, z: &mut [Word], x: &[Word], factor: Word) -> Word {
        match x.len() {
            1 => slice::add_mul_word(&mut z[..1], x, factor),
            2..=4 => self.0.row_of_values(z, x, factor),
            _ => self.0.row(z, x, factor),
        }
    }

    /// Rows of the product and of the reduction take turns, so that each fills the other's waits. Before each
    /// pair the sum is below 2m, and after it below 2m·β. So one word holds what both rows carry out.
    #[inline(always)]
    fn interleaved(
        self,
        x: &[Word; N],
        y: &[Word; N],
        m: &[Word; N],
        k: Word,
    ) -> Option<[Word; N]> {
        let mut halves = [[0; N]; 2];
        let sum = halves.as_flattened_mut();
        unrolled!(for i in 0..N => {
            let top: Word = self.0.row(&mut sum[i..], x, y[i]);
            let q: Word = sum[i].wrapping_mul(k);
            sum[i + N] = top.wrapping_add(self.0.row(&mut sum[i..], m, q));
        });
        Some(halves[1])
    }
}

// Each method works on an array of its own, which the compiler can turn into registers.
impl<S: ShortSteps, const N: usize> Schoolbook for Short<S, N> {
    #[inline(always)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let (mut halves, x, y) = ([[0; N]; 2], &x[..N], &y[..N]);
        let sum = halves.as_flattened_mut();
        unrolled!(for i in 0..N => sum[i + N] = self.0.row(&mut sum[i..], x, y[i]));
        z[..N].copy_from_slice(&halves[0]);
        if let Some(high) = z.get_mut(N..2 * N) {
            high.copy_from_slice(&halves[1]);
        }
    }

    /// Sums the products x[i]·x[j] with i < j, doubles that sum, and adds the squares x[i]².
    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let (mut halves, x) = ([[0; N]; 2], &x[..N]);
        let sum = halves.as_flattened_mut();
        unrolled!(for i in 0..N.saturating_sub(1) => {
            sum[i + N] = self.row_of_values(&mut sum[2 * i + 1..], &x[i + 1..], x[i]);
        });
        // The registers hold the sum for four words of x at a time.
        let mut carry = 0;
        unrolled!(for turn in 0..N.div_ceil(4) => {
            let (sum, x) = (&mut sum[8 * turn..], &x[4 * turn..]);
            carry = match x.len() {
                ..=4 => self.0.diagonal::<false>(sum, x, carry),
                _ => self.0.diagonal::<true>(sum, &x[..4], carry),
            };
        });
        _ = carry;
        z[..2 * N].copy_from_slice(sum);
    }

    /// What each row carries out waits in the word that the row cleared. All are added at the end.
    #[inline(always)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        let (mut halves, t, m) = ([[0; N]; 2], &mut t[..2 * N], &m[..N]);
        let sum = halves.as_flattened_mut();
        sum.copy_from_slice(t);
        unrolled!(for i in 0..N => {
            let q = sum[i].wrapping_mul(k);
            sum[i] = self.0.row(&mut sum[i..], m, q);
        });
        let [carried, high] = &mut halves;
        let carry = slice::add(high, carried, Bit::ZERO);
        t[N..].copy_from_slice(high);
        carry
    }
}
