//! Division.

use super::{FZ, or_panic};
use crate::slice::{self, div, scratch};
use crate::word::Word;
use core::ops::{Div, DivAssign, Rem, RemAssign};
use subtle::{Choice, CtOption};

impl<const N: usize> FZ<N> {
    /// The quotient and the remainder, or none for a divisor of 0. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let (q, r) = FZ256::from(100).div_rem(&FZ256::from(7)).unwrap();
    /// assert_eq!((q, r), (FZ256::from(14), FZ256::from(2)));
    /// ```
    pub fn div_rem(&self, divisor: &Self) -> CtOption<(Self, Self)> {
        CtOption::new(self.div_rem_or_self(divisor), !divisor.is_zero())
    }

    /// [`div_rem`](Self::div_rem) as a value and whether it is valid, since `subtle` cannot
    /// select between pairs. A divisor of 0 counts as 1. Only the width is public.
    pub fn div_rem_flagged(&self, divisor: &Self) -> ((Self, Self), Choice) {
        (self.div_rem_or_self(divisor), !divisor.is_zero())
    }

    /// The quotient, or none for a divisor of 0. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let x = FZ256::from(100);
    /// assert_eq!(x.checked_div(&FZ256::ZERO).unwrap_or(FZ256::MAX), FZ256::MAX);
    /// assert_eq!(x.checked_rem(&FZ256::from(7)).unwrap_or(x), FZ256::from(2));
    /// ```
    pub fn checked_div(&self, divisor: &Self) -> CtOption<Self> {
        CtOption::new(self.div_rem_or_self(divisor).0, !divisor.is_zero())
    }

    /// The remainder, or none for a divisor of 0. Only the width is public.
    pub fn checked_rem(&self, divisor: &Self) -> CtOption<Self> {
        CtOption::new(self.div_rem_or_self(divisor).1, !divisor.is_zero())
    }

    /// The quotient and the remainder by a divisor of any width. The remainder has the divisor's width.
    /// Only the widths are public.
    ///
    /// # Panics
    /// If the divisor is 0, as `/` and `%` do. That makes this one verdict public.
    ///
    /// ```
    /// use ffa::{FZ64, FZ512};
    /// let (q, r) = FZ512::MAX.wide_div_rem(&FZ64::from(16));
    /// assert_eq!((q, r), (FZ512::MAX >> 4, FZ64::from(15)));
    /// ```
    #[track_caller]
    pub fn wide_div_rem<const K: usize>(&self, divisor: &FZ<K>) -> (Self, FZ<K>) {
        or_panic((self.div_rem_or_self(divisor), divisor.is_zero()), "attempt to divide by zero")
    }

    /// The quotient and the remainder, taking a divisor of 0 as 1.
    pub(crate) fn div_rem_or_self<const K: usize>(&self, divisor: &FZ<K>) -> (Self, FZ<K>) {
        let (mut q, mut r) = (Self::ZERO, FZ::ZERO);
        divide(&mut q.0, &mut r.0, &self.0, &divisor.0);
        (q, r)
    }
}

/// [`div::div_rem`], taking a divisor of 0 as 1.
pub(super) fn divide(q: &mut [Word], r: &mut [Word], x: &[Word], divisor: &[Word]) {
    scratch::with([divisor.len()], |[y]| {
        y.copy_from_slice(divisor);
        y[0] |= slice::is_zero(y).word();
        div::div_rem(q, r, x, y);
    });
}

__binary_operator!([const N: usize] FZ<N>, Div::div, DivAssign::div_assign, |x, y| x.wide_div_rem(y).0);
__binary_operator!([const N: usize] FZ<N>, Rem::rem, RemAssign::rem_assign, |x, y| x.wide_div_rem(y).1);
