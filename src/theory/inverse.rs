//! Inverses modulo an odd number, and negative powers.

use super::divsteps;
use crate::modular::Exponent;
use crate::slice::{self, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use crate::{FZ, OddModulus, Signed};
use subtle::CtOption;

/// x = x⁻¹ mod m for odd `m`, and whether there is one. `x` need not be below m.
pub(crate) fn invert(x: &mut [Word], m: &[Word]) -> Bit {
    scratch::with([m.len(); 2], |[gcd, copy]| {
        copy.copy_from_slice(x);
        divsteps::run(gcd, Some(x), m, copy);
        slice::is_one(gcd)
    })
}

/// x = x⁻¹ mod m if `choice` is 1. Returns 0 if that inverse is wanted and there is none.
fn invert_if(x: &mut [Word], m: &[Word], choice: Bit) -> Bit {
    scratch::with([x.len()], |[inverse]| {
        inverse.copy_from_slice(x);
        let exists = invert(inverse, m);
        slice::assign_if(x, inverse, choice);
        exists | !choice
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
        let (modulus, mut power) = (self.montgomery(), FZ::ZERO);
        let x = &mut power.0[..self.len()];
        modulus.shorten(x, &base.0);
        let exists = invert_if(x, modulus.m, e.is_negative().into());
        modulus.pow(x, Exponent::secret(&e.magnitude().0, E * WORD_BITS));
        CtOption::new(power, exists.into())
    }

    /// [`pow_product`](Self::pow_product) for exponents of either sign, where each |e| < 2^bits; or none if
    /// one is negative and its base has no inverse. Every base's inverse is computed, so the signs stay
    /// secret. The number of terms and each `bits` are public.
    ///
    /// # Panics
    /// If an exponent is longer than its `bits`, which makes that verdict public.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus, Signed};
    /// let m = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let ([g, h], [a, b]) = ([6, 3].map(FZ256::from), [2, -1].map(Signed::<1>::from));
    /// assert_eq!(m.pow_product_signed(&[(&g, &a, 8), (&h, &b, 8)]).unwrap(), FZ256::from(12));
    /// ```
    #[track_caller]
    pub fn pow_product_signed<const E: usize>(
        &self,
        terms: &[(&FZ<N>, &Signed<E>, usize)],
    ) -> CtOption<FZ<N>> {
        for (_, e, bits) in terms {
            Exponent::announced(&e.magnitude().0, *bits);
        }
        let (modulus, mut product, mut exists) = (self.montgomery(), FZ::ZERO, Bit::ONE);
        modulus.pow_product(
            &mut product.0[..self.len()],
            terms.len(),
            &mut |x, i| {
                let (base, e, _) = terms[i];
                modulus.shorten(x, &base.0);
                exists = exists & invert_if(x, modulus.m, e.is_negative().into());
            },
            &|i| Exponent::secret(&terms[i].1.magnitude().0, terms[i].2),
        );
        CtOption::new(product, exists.into())
    }
}

#[cfg(feature = "alloc")]
impl<const N: usize> crate::FixedBase<N> {
    /// [`pow`](Self::pow) for an exponent of either sign; or none if it is negative and the base has no
    /// inverse. An inverse is always computed, so only the sizes are public.
    ///
    /// # Panics
    /// If |e| has more than the `bits` given to [`new`](Self::new), which makes that one verdict public.
    #[track_caller]
    pub fn pow_signed<const E: usize>(&self, e: &Signed<E>) -> CtOption<FZ<N>> {
        let (m, mut power) = (self.modulus().montgomery().m, self.pow(e.magnitude()));
        let exists = invert_if(&mut power.0[..m.len()], m, e.is_negative().into());
        CtOption::new(power, exists.into())
    }
}
