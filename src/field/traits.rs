//! [`Residue`]'s operators and standard traits.

use super::{Fraction, Residue};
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
    if x.is_fraction() {
        return x.as_fractions(x, |x, _| x.negated());
    }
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

macro_rules! fold {
    ($trait:ident::$method:ident, $operator:tt, $empty:expr) => {
        fold!(@over $trait::$method, $operator, $empty, [] Self);
        fold!(@over $trait::$method, $operator, $empty, ['a,] &'a Self);
    };
    (@over $trait:ident::$method:ident, $operator:tt, $empty:expr, [$($lifetime:tt)*] $item:ty) => {
        impl<$($lifetime)* const N: usize, M: Borrow<OddModulus<N>> + Clone> $trait<$item> for Residue<'_, N, M>
        where
            Self: Default,
        {
            fn $method<I: Iterator<Item = $item>>(mut items: I) -> Self {
                match items.next() {
                    Some(first) => items.fold(Self::clone(first.borrow()), |all, x| all $operator x),
                    None => Self::new(&$empty, Self::default().modulus),
                }
            }
        }
    };
}
fold!(Sum::sum, +, FZ::ZERO);
fold!(Product::product, *, FZ::ONE);

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> ConstantTimeEq for Residue<'_, N, M> {
    fn ct_eq(&self, other: &Self) -> Choice {
        if self.is_fraction() && other.is_fraction() {
            // Values that outgrew the width all have one form.
            let is_known = !Fraction::from_form(&self.form).is_lost();
            return self.form.ct_eq(&other.form) & is_known.into();
        }
        self.under_one_modulus(other, |x, y| x.form.ct_eq(&y.form)).unwrap_or(Choice::from(0))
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
