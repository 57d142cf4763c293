//! Comparison and selection.

use super::{FZ, Signed, or_panic};
use crate::slice;
use core::cmp::Ordering;
use subtle::{
    Choice, ConditionallySelectable, ConstantTimeEq, ConstantTimeGreater, ConstantTimeLess,
};

impl<const N: usize> FZ<N> {
    /// Whether this is 0. Only the width is public.
    ///
    /// ```
    /// assert!(bool::from(ffa::FZ256::ZERO.is_zero()));
    /// ```
    pub fn is_zero(&self) -> Choice {
        slice::is_zero(&self.0).into()
    }
}

impl<const N: usize> ConstantTimeEq for FZ<N> {
    fn ct_eq(&self, other: &Self) -> Choice {
        slice::equal(&self.0, &other.0).into()
    }
}

impl<const N: usize> ConstantTimeGreater for FZ<N> {
    fn ct_gt(&self, other: &Self) -> Choice {
        other.ct_lt(self)
    }
}

impl<const N: usize> ConstantTimeLess for FZ<N> {
    fn ct_lt(&self, other: &Self) -> Choice {
        slice::less(&self.0, &other.0).into()
    }
}

impl<const N: usize> ConditionallySelectable for FZ<N> {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        let mut selected = *a;
        selected.conditional_assign(b, choice);
        selected
    }

    fn conditional_assign(&mut self, other: &Self, choice: Choice) {
        slice::assign_if(&mut self.0, &other.0, choice.into());
    }

    fn conditional_swap(a: &mut Self, b: &mut Self, choice: Choice) {
        slice::swap_if(&mut a.0, &mut b.0, choice.into());
    }
}

/// Gives a type the standard comparisons, from those of `subtle`. The provided `min`, `max` and
/// `clamp` would branch.
macro_rules! ordered {
    ($type:ident) => {
        impl<const N: usize> PartialEq for $type<N> {
            fn eq(&self, other: &Self) -> bool {
                self.ct_eq(other).into()
            }
        }

        impl<const N: usize> Eq for $type<N> {}

        impl<const N: usize> PartialOrd for $type<N> {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl<const N: usize> Ord for $type<N> {
            fn cmp(&self, other: &Self) -> Ordering {
                let mut order = Ordering::Equal;
                order.conditional_assign(&Ordering::Less, self.ct_lt(other));
                order.conditional_assign(&Ordering::Greater, self.ct_gt(other));
                order
            }

            fn max(self, other: Self) -> Self {
                Self::conditional_select(&self, &other, self.ct_lt(&other))
            }

            fn min(self, other: Self) -> Self {
                Self::conditional_select(&self, &other, self.ct_gt(&other))
            }

            /// Panics if `min` is above `max`, which makes that one verdict public.
            fn clamp(self, min: Self, max: Self) -> Self {
                or_panic((self.max(min).min(max), min.ct_gt(&max)), "clamp: min is above max")
            }
        }
    };
}
ordered!(FZ);
ordered!(Signed);
