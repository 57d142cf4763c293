//! Barrett's method: division by a fixed number, as multiplication by its reciprocal.
//!
//! With B = 2^(2·BITS) and μ = ⌊(B − 1)/m⌋, B/m − μ is at most 1. So for t < B the estimate
//! q = ⌊t·μ/B⌋ falls short of ⌊t/m⌋ by at most 1. Taking B − 1 for B makes μ fit its words
//! even for m = 1, and no modulus is a special case.

use super::{Exponent, any_modulus};
use crate::FZ;
use crate::arch::Scalar;
use crate::slice::{self, div, scratch};
use crate::word::{Bit, Word};
use core::fmt;
use subtle::{Choice, CtOption};
use zeroize::ZeroizeOnDrop;

/// Any modulus but 0, prepared for repeated use. Operands need not be reduced; results are.
///
/// Only the width is public, in every method. The modulus is wiped on drop.
///
/// ```
/// use ffa::{FZ256, Modulus};
/// let clock = Modulus::new(&FZ256::from(12)).unwrap();
/// let [five, nine] = [5, 9].map(FZ256::from);
/// assert_eq!(clock.add(&five, &nine), FZ256::from(2));
/// assert_eq!(clock.sub(&five, &nine), FZ256::from(8));
/// assert_eq!(clock.neg(&five), FZ256::from(7));
/// assert_eq!(clock.mul(&five, &nine), nine);
/// assert_eq!(clock.square(&five), FZ256::ONE);
/// assert_eq!(clock.pow(&five, &nine), five);
/// assert_eq!(clock.reduce(&FZ256::from(100)), FZ256::from(4));
/// assert_eq!(clock.reduce_wide(&FZ256::ONE, &FZ256::ONE), five);
/// ```
#[derive(Clone)]
pub struct Modulus<const N: usize> {
    m: FZ<N>,
    mu: [[Word; N]; 2],
}

impl<const N: usize> Modulus<N> {
    /// Prepares `m`, or gives none for 0. Only the width is public.
    pub fn new(m: &FZ<N>) -> CtOption<Self> {
        CtOption::new(Self::assume_nonzero(m), !m.is_zero())
    }

    /// [`new`](Self::new) as a value and whether it is valid, for a caller who must not branch
    /// on that. A modulus of 0 counts as 1. Only the width is public.
    pub fn new_flagged(m: &FZ<N>) -> (Self, Choice) {
        (Self::assume_nonzero(m), !m.is_zero())
    }

    /// Prepares `m`, taking 0 as 1.
    pub(crate) fn assume_nonzero(m: &FZ<N>) -> Self {
        let mut modulus = Self { m: *m, mu: [[0; N]; 2] };
        modulus.m.0[0] |= slice::is_zero(&m.0).word();
        scratch::with([2 * N, N], |[ones, remainder]| {
            ones.fill(Word::MAX);
            div::div_rem(modulus.mu.as_flattened_mut(), remainder, ones, &modulus.m.0);
        });
        modulus
    }

    /// The modulus itself. Only the width is public.
    pub fn get(&self) -> &FZ<N> {
        &self.m
    }

    /// x mod m. Only the width is public.
    pub fn reduce(&self, x: &FZ<N>) -> FZ<N> {
        self.reduce_with(|t| t[..N].copy_from_slice(&x.0))
    }

    /// (low + 2^BITS·high) mod m. Only the width is public.
    pub fn reduce_wide(&self, low: &FZ<N>, high: &FZ<N>) -> FZ<N> {
        self.reduce_with(|t| {
            t[..N].copy_from_slice(&low.0);
            t[N..].copy_from_slice(&high.0);
        })
    }

    /// a + b mod m. Only the width is public.
    pub fn add(&self, a: &FZ<N>, b: &FZ<N>) -> FZ<N> {
        self.reduce_with(|t| {
            t[..N].copy_from_slice(&a.0);
            t[N] = slice::add(&mut t[..N], &b.0, Bit::ZERO).word();
        })
    }

    /// a − b mod m. Only the width is public.
    pub fn sub(&self, a: &FZ<N>, b: &FZ<N>) -> FZ<N> {
        // a − b + 2^BITS·m is never negative.
        self.reduce_with(|t| {
            let (low, high) = t.split_at_mut(N);
            low.copy_from_slice(&a.0);
            high.copy_from_slice(&self.m.0);
            let borrow = slice::sub(low, &b.0, Bit::ZERO);
            slice::sub(high, &[0; N], borrow);
        })
    }

    /// −x mod m. Only the width is public.
    pub fn neg(&self, x: &FZ<N>) -> FZ<N> {
        self.sub(&FZ::ZERO, x)
    }

    /// a·b mod m. Only the width is public.
    pub fn mul(&self, a: &FZ<N>, b: &FZ<N>) -> FZ<N> {
        self.reduce_with(|t| Scalar::get().product(t, &a.0, Some(&b.0)))
    }

    /// x² mod m. Only the width is public.
    pub fn square(&self, x: &FZ<N>) -> FZ<N> {
        self.reduce_with(|t| Scalar::get().product(t, &x.0, None))
    }

    /// base^e mod m, by the method of [`FZ::mod_exp`], which is faster than a ladder of
    /// Barrett products. Only the two widths are public.
    pub fn pow<const E: usize>(&self, base: &FZ<N>, e: &FZ<E>) -> FZ<N> {
        let mut power = FZ::ZERO;
        any_modulus::pow(
            &mut power.0,
            &base.0,
            Exponent::secret(&e.0, FZ::<E>::BITS as usize),
            &self.m.0,
        );
        power
    }

    /// t mod m, where `fill` writes t into 2N zeroed words.
    fn reduce_with(&self, fill: impl FnOnce(&mut [Word])) -> FZ<N> {
        let (mut r, m) = (FZ::ZERO, &self.m.0);
        scratch::with([2 * N, 4 * N], |[t, wide]| {
            fill(t);
            Scalar::get().product(wide, t, Some(self.mu.as_flattened()));
            let (qm, q) = wide.split_at_mut(2 * N);
            // t − q·m < 2m, so only its low N + 1 words are needed.
            Scalar::get().product(qm, &q[..N], Some(m));
            qm[N] = qm[N].wrapping_add(q[N].wrapping_mul(m[0]));
            slice::sub(&mut t[..=N], &qm[..=N], Bit::ZERO);
            r.0.copy_from_slice(&t[..N]);
            slice::reduce_once(&mut r.0, Bit::low(t[N]), m);
        });
        r
    }
}

impl<const N: usize> Drop for Modulus<N> {
    fn drop(&mut self) {
        scratch::wipe(&mut self.m.0);
        scratch::wipe(self.mu.as_flattened_mut());
    }
}

impl<const N: usize> ZeroizeOnDrop for Modulus<N> {}

/// Shows nothing of the modulus.
impl<const N: usize> fmt::Debug for Modulus<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Modulus").finish_non_exhaustive()
    }
}
