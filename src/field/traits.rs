//! [`Residue`]'s operators and standard traits.

use super::Residue;
use crate::{Error, FZ, OddModulus, slice};
use core::borrow::Borrow;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::iter::{Product, Sum};
use core::marker::PhantomData;
use core::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use zeroize::Zeroize;

#[inline(always)]
#[track_caller]
fn refuse_mixing<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

__binary_operator!(['m, const N: usize, M: Borrow<OddModulus<N>> + Clone] Residue<'m, N, M>, Add::add, AddAssign::add_assign, |x, y| refuse_mixing(x.try_add(y)));
__binary_operator!(['m, const N: usize, M: Borrow<OddModulus<N>> + Clone] Residue<'m, N, M>, Sub::sub, SubAssign::sub_assign, |x, y| refuse_mixing(x.try_sub(y)));
__binary_operator!(['m, const N: usize, M: Borrow<OddModulus<N>> + Clone] Residue<'m, N, M>, Mul::mul, MulAssign::mul_assign, |x, y| refuse_mixing(x.try_mul(y)));
__unary_operator!(['m, const N: usize, M: Borrow<OddModulus<N>> + Clone] Residue<'m, N, M>, Neg::neg, |x| {
    let mut form = FZ::ZERO;
    slice::sub_mod(&mut form.0, &x.form.0, &x.odd().get().0);
    x.with_form(form)
});

/// A 0 that has no modulus yet. It lets `CtOption`'s `map` and `and_then` work on residues.
impl<const N: usize> Default for Residue<'_, N> {
    fn default() -> Self {
        Self { form: FZ::ZERO, modulus: OddModulus::PLACEHOLDER, lifetime: PhantomData }
    }
}

/// A 0 that has no modulus yet.
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
impl<const N: usize> Default for super::SharedResidue<N> {
    fn default() -> Self {
        Self::new(&FZ::ZERO, OddModulus::PLACEHOLDER.clone().into())
    }
}

/// Implements `Sum` and `Product` over items of one type.
macro_rules! folds {
    ([$($lifetime:tt)*] $item:ty) => {
        impl<$($lifetime)* const N: usize, M: Borrow<OddModulus<N>> + Clone> Sum<$item> for Residue<'_, N, M>
        where
            Self: Default,
        {
            fn sum<I: Iterator<Item = $item>>(mut items: I) -> Self {
                let Some(first) = items.next() else { return Self::default() };
                items.fold(Self::clone(first.borrow()), |sum, x| sum + x)
            }
        }

        /// Panics if there are no residues, since 1 needs a modulus.
        impl<$($lifetime)* const N: usize, M: Borrow<OddModulus<N>> + Clone> Product<$item> for Residue<'_, N, M> {
            fn product<I: Iterator<Item = $item>>(mut items: I) -> Self {
                let first = items.next().expect(
                    "a product of no residues has no modulus; start a `fold` from `modulus.residue(&FZ::ONE)`",
                );
                items.fold(Self::clone(first.borrow()), |product, x| product * x)
            }
        }
    };
}
folds!([] Self);
folds!(['a,] &'a Self);

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> ConstantTimeEq for Residue<'_, N, M> {
    fn ct_eq(&self, other: &Self) -> Choice {
        // The 0 without a modulus equals every other 0, so those must equal each other.
        self.under_one_modulus(other, |x, y| x.form.ct_eq(&y.form))
            .unwrap_or_else(|_| self.is_zero() & other.is_zero())
    }
}

impl<const N: usize, M: Borrow<OddModulus<N>> + Copy> ConditionallySelectable
    for Residue<'_, N, M>
{
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        let select =
            |a: &Self, b: &Self| a.with_form(FZ::conditional_select(&a.form, &b.form, choice));
        refuse_mixing(a.under_one_modulus(b, select))
    }
}

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> PartialEq for Residue<'_, N, M> {
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Eq for Residue<'_, N, M> {}

/// Hashes the value. A hash table's time depends on its keys, so those should be public.
impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Hash for Residue<'_, N, M> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value().hash(state);
    }
}

/// Sets the value to 0. The modulus stays.
impl<const N: usize, M> Zeroize for Residue<'_, N, M> {
    fn zeroize(&mut self) {
        self.form.zeroize();
    }
}

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> fmt::Debug for Residue<'_, N, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Residue").field(&self.value()).finish()
    }
}

__print_value!([const N: usize, M: Borrow<OddModulus<N>> + Clone] Residue<'_, N, M>);
