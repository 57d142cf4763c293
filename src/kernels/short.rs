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
use crate::word::{self, Bit, Word};

#[derive(Clone, Copy)]
pub(crate) struct Short<S, const N: usize>(pub(crate) S);

impl<S: ShortSteps, const N: usize> InRegisters<N> for Short<S, N> {}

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

    /// Sums the products x[i]·x[j] with j < i, doubles that sum, and adds the squares x[i]².
    #[inline(always)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        let (mut halves, x) = ([[0; N]; 2], &x[..N]);
        let sum = halves.as_flattened_mut();
        (sum[1], sum[2]) = word::mul_add(x[0], x[1], 0, 0);
        unrolled!(for turn in 0..N.saturating_sub(2) => {
            let i = turn + 2;
            sum[2 * i] = self.0.row(&mut sum[i..], &x[..i], x[i]);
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
