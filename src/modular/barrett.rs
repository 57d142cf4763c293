//! Barrett's method: division by a fixed number, as multiplication by its reciprocal.
//!
//! With B = 2^(2·BITS) and μ = ⌊(B − 1)/m⌋, B/m − μ is at most 1. So for t < B the estimate
//! q = ⌊t·μ/B⌋ falls short of ⌊t/m⌋ by at most 1. Taking B − 1 for B makes μ fit its words
//! even for m = 1, and no modulus is a special case.

use crate::FZ;
use crate::engine;
use crate::slice::{self, div, scratch};
use crate::word::{Bit, Word};
use core::fmt;
use subtle::{Choice, ConstantTimeEq, CtOption};
use zeroize::ZeroizeOnDrop;

/// Any modulus but 0, prepared for repeated use. Operands need not be reduced; results are.
///
/// Only the width is public, in every method. The modulus is wiped on drop. For a power, call
/// [`FZ::mod_exp`].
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
        CtOption::new(Self::or_one(m), !m.is_zero())
    }

    /// [`new`](Self::new) as a value and whether it is valid, for a caller who must not branch
    /// on that. A modulus of 0 counts as 1. Only the width is public.
    pub fn new_flagged(m: &FZ<N>) -> (Self, Choice) {
        (Self::or_one(m), !m.is_zero())
    }

    /// Prepares `m`, taking 0 as 1.
    pub(crate) fn or_one(m: &FZ<N>) -> Self {
        let mut modulus = Self { m: *m, mu: [[0; N]; 2] };
        prepare(&mut modulus.m.0, modulus.mu.as_flattened_mut());
        modulus
    }

    /// The modulus itself. Only the width is public.
    pub fn get(&self) -> &FZ<N> {
        &self.m
    }

    /// x mod m. Only the width is public.
    pub fn reduce(&self, x: &FZ<N>) -> FZ<N> {
        self.reduced(Value::Halves(&x.0, &[]))
    }

    /// (low + 2^BITS·high) mod m. Only the width is public.
    pub fn reduce_wide(&self, low: &FZ<N>, high: &FZ<N>) -> FZ<N> {
        self.reduced(Value::Halves(&low.0, &high.0))
    }

    /// a + b mod m. Only the width is public.
    pub fn add(&self, a: &FZ<N>, b: &FZ<N>) -> FZ<N> {
        self.reduced(Value::Sum(&a.0, &b.0))
    }

    /// a − b mod m. Only the width is public.
    pub fn sub(&self, a: &FZ<N>, b: &FZ<N>) -> FZ<N> {
        self.reduced(Value::Difference(&a.0, &b.0))
    }

    /// −x mod m. Only the width is public.
    pub fn neg(&self, x: &FZ<N>) -> FZ<N> {
        self.sub(&FZ::ZERO, x)
    }

    /// a·b mod m. Only the width is public.
    pub fn mul(&self, a: &FZ<N>, b: &FZ<N>) -> FZ<N> {
        self.reduced(Value::Product(&a.0, Some(&b.0)))
    }

    /// x² mod m. Only the width is public.
    pub fn square(&self, x: &FZ<N>) -> FZ<N> {
        self.reduced(Value::Product(&x.0, None))
    }

    fn reduced(&self, value: Value<'_>) -> FZ<N> {
        let mut r = FZ::ZERO;
        reduce(&mut r.0, value, &self.m.0, self.mu.as_flattened());
        r
    }
}

/// Turns an `m` of 0 into 1, and finds μ.
fn prepare(m: &mut [Word], mu: &mut [Word]) {
    m[0] |= slice::is_zero(m).word();
    scratch::with([mu.len(), m.len()], |[ones, remainder]| {
        ones.fill(Word::MAX);
        div::div_rem(mu, remainder, ones, m);
    });
}

/// A number to be reduced, of up to twice the modulus's length.
enum Value<'a> {
    Halves(&'a [Word], &'a [Word]),
    Sum(&'a [Word], &'a [Word]),
    Difference(&'a [Word], &'a [Word]),
    /// A square, without the second factor.
    Product(&'a [Word], Option<&'a [Word]>),
}

impl Value<'_> {
    /// Writes it, or a number congruent to it, into the zeroed `t`.
    fn write(self, t: &mut [Word], m: &[Word]) {
        let (low, high) = t.split_at_mut(m.len());
        match self {
            Self::Halves(x, y) => {
                low.copy_from_slice(x);
                slice::assign(high, y);
            }
            Self::Sum(x, y) => {
                low.copy_from_slice(x);
                high[0] = slice::add(low, y, Bit::ZERO).word();
            }
            // x + 2^BITS·m − y is never negative.
            Self::Difference(x, y) => {
                low.copy_from_slice(x);
                high[0] = slice::sub(low, y, Bit::ZERO).word();
                slice::sub_from(high, m, Bit::ZERO);
            }
            Self::Product(x, y) => engine::product(t, x, y),
        }
    }
}

/// r = value mod m.
fn reduce(r: &mut [Word], value: Value<'_>, m: &[Word], mu: &[Word]) {
    let n = m.len();
    scratch::with([2 * n, 4 * n], |[t, wide]| {
        value.write(t, m);
        engine::product(wide, t, Some(mu));
        let (qm, q) = wide.split_at_mut(2 * n);
        // t − q·m < 2m, so only its low n + 1 words are needed.
        engine::product(qm, &q[..n], Some(m));
        qm[n] = qm[n].wrapping_add(q[n].wrapping_mul(m[0]));
        slice::sub(&mut t[..=n], &qm[..=n], Bit::ZERO);
        r.copy_from_slice(&t[..n]);
        slice::reduce_once(r, Bit::low(t[n]), m);
    });
}

/// Compares the two numbers. Only the width is public.
impl<const N: usize> ConstantTimeEq for Modulus<N> {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.m.ct_eq(&other.m)
    }
}

/// Takes constant time.
impl<const N: usize> PartialEq for Modulus<N> {
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl<const N: usize> Eq for Modulus<N> {}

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
