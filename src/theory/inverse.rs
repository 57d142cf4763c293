//! Inverses modulo an odd number, and negative powers.

use super::divsteps;
use crate::modular::Exponent;
use crate::slice::{self, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use crate::{FZ, OddModulus, Signed};
use subtle::CtOption;

/// x = x⁻¹ mod m for odd `m`, and whether there is one.
pub(crate) fn invert(x: &mut [Word], m: &[Word]) -> Bit {
    scratch::with([m.len(); 2], |[gcd, copy]| {
        copy.copy_from_slice(x);
        divsteps::run(gcd, Some(x), m, copy);
        slice::is_one(gcd)
    })
}

impl<const N: usize> OddModulus<N> {
    /// base^e mod m for an exponent of either sign; or none if it is negative and the base has no
    /// inverse. The inverse is always computed, so only the widths are public.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus, Signed};
    /// let m = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let quarter = m.pow_signed(&FZ256::from(2), &Signed::<1>::from(-2));
    /// assert_eq!(quarter.unwrap(), FZ256::from(76));
    /// ```
    pub fn pow_signed<const E: usize>(&self, base: &FZ<N>, e: &Signed<E>) -> CtOption<FZ<N>> {
        let (modulus, negative, mut power) =
            (self.montgomery(), Bit::from(e.is_negative()), FZ::ZERO);
        let x = &mut power.0[..self.len()];
        let exists = scratch::with([x.len()], |[inverse]| {
            modulus.shorten(x, &base.0);
            inverse.copy_from_slice(x);
            let exists = invert(inverse, modulus.m);
            slice::assign_if(x, inverse, negative);
            exists
        });
        modulus.pow(x, Exponent::secret(&e.magnitude().0, E * WORD_BITS));
        CtOption::new(power, (exists | !negative).into())
    }
}
