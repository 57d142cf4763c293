//! Residues that have no modulus yet: the 0 of an empty sum, the 1 of an empty
//! product, and whatever is computed from those alone.
//!
//! Such a value must be right under any modulus that it later meets, so it is kept exactly, as a
//! fraction n/d in lowest terms. With H for half the width, the residue's field `form`, which
//! otherwise holds a Montgomery form, holds n in its low H bits, in two's complement, and d − 1 in
//! the rest. So the form of a whole number that is not negative is that number.
//!
//! Both |n| and d stay below 2^(H − 1), so a sum of two products cannot overflow the width. A result
//! past that bound is *lost*, and is held as 1/0. All that is computed from it has d = 0 too, and
//! no modulus accepts it.

use crate::word::{Bit, WORD_BITS};
use crate::{FZ, slice};
use subtle::{Choice, ConditionallySelectable};

/// The value of a residue without a modulus. It is secret, since a secret may have selected it.
#[derive(Clone, Copy)]
pub(super) struct Fraction<const N: usize> {
    /// In two's complement.
    n: FZ<N>,
    pub(super) d: FZ<N>,
}

impl<const N: usize> Fraction<N> {
    const HALF: u32 = (N * WORD_BITS / 2) as u32;
    pub(super) const LOST: Self = Self { n: FZ::ONE, d: FZ::ZERO };

    pub(super) fn whole(x: &FZ<N>) -> Self {
        Self { n: *x, d: FZ::ONE }.or_lost(x.fits(Self::HALF as usize - 1))
    }

    fn low_half(x: &FZ<N>) -> FZ<N> {
        x << Self::HALF >> Self::HALF
    }

    pub(super) fn from_form(form: &FZ<N>) -> Self {
        // Flipping the sign bit and then subtracting it extends the sign.
        let sign = FZ::ONE << (Self::HALF - 1);
        let d = Self::low_half(&(form >> Self::HALF).wrapping_add(&FZ::ONE));
        Self { n: (Self::low_half(form) ^ sign).wrapping_sub(&sign), d }
    }

    pub(super) fn to_form(self) -> FZ<N> {
        let Self { n, d } = self.bounded();
        Self::low_half(&n) | d.wrapping_sub(&FZ::ONE) << Self::HALF
    }

    pub(super) fn is_lost(&self) -> Bit {
        slice::is_zero(&self.d.0)
    }

    /// This fraction if `is_kept`, and otherwise the lost one.
    fn or_lost(mut self, is_kept: Bit) -> Self {
        slice::assign_if(&mut self.n.0, &Self::LOST.n.0, !is_kept);
        slice::assign_if(&mut self.d.0, &Self::LOST.d.0, !is_kept);
        self
    }

    /// This fraction, or the lost one if |n| or d is past the bound.
    fn bounded(self) -> Self {
        let fits = (self.magnitude() | self.d).fits(Self::HALF as usize - 1);
        self.or_lost(fits & !self.is_lost())
    }

    /// |n|.
    pub(super) fn magnitude(&self) -> FZ<N> {
        self.with_sign(self.n)
    }

    pub(super) fn is_negative(&self) -> Bit {
        Bit::top(self.n.0[N - 1])
    }

    /// x, or −x if this is negative.
    fn with_sign(&self, mut x: FZ<N>) -> FZ<N> {
        slice::negate_if(&mut x.0, self.is_negative());
        x
    }

    fn in_lowest_terms(self) -> Self {
        let gcd = self.magnitude().gcd(&self.d);
        let [n, d] = [self.magnitude(), self.d].map(|x| x.div_rem_or_self(&gcd).0);
        Self { n: self.with_sign(n), d }.or_lost(!self.is_lost())
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let n = self.n.wrapping_mul(&other.d).wrapping_add(&other.n.wrapping_mul(&self.d));
        Self { n, d: self.d.wrapping_mul(&other.d) }.in_lowest_terms()
    }

    pub(super) fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub(super) fn negated(self) -> Self {
        Self { n: self.n.wrapping_neg(), d: self.d }
    }

    pub(super) fn times(self, other: Self) -> Self {
        self.times_unreduced(other).in_lowest_terms()
    }

    fn times_unreduced(self, other: Self) -> Self {
        Self { n: self.n.wrapping_mul(&other.n), d: self.d.wrapping_mul(&other.d) }
    }

    /// self^(e mod 2^bits). A power of a fraction in lowest terms is in lowest terms.
    pub(super) fn pow<const E: usize>(self, e: &FZ<E>, bits: usize) -> Self {
        let mut power = Self::whole(&FZ::ONE);
        for at in (0..bits.min(E * WORD_BITS) as u32).rev() {
            power = power.times_unreduced(power).bounded();
            let product = power.times_unreduced(self).bounded();
            power.n.conditional_assign(&product.n, e.bit(at));
            power.d.conditional_assign(&product.d, e.bit(at));
        }
        power
    }

    /// 1/self, and whether self is not 0.
    pub(super) fn inverse(self) -> (Self, Choice) {
        let inverse = Self { n: self.with_sign(self.d), d: self.magnitude() };
        (inverse.or_lost(!self.is_lost()), !self.n.is_zero())
    }
}
