//! Addition and subtraction.

use super::{FZ, or_panic};
use crate::slice;
use crate::word::Bit;
use core::ops::{Add, AddAssign, Sub, SubAssign};
use subtle::{Choice, CtOption};

impl<const N: usize> FZ<N> {
    /// self + other + carry, and the carry out. Only the width is public.
    ///
    /// ```
    /// use ffa::{Choice, FZ256};
    /// let (sum, carry) = FZ256::MAX.carrying_add(&FZ256::ONE, Choice::from(1));
    /// assert_eq!((sum, carry.unwrap_u8()), (FZ256::ONE, 1));
    /// ```
    #[inline]
    pub fn carrying_add(&self, other: &Self, carry: Choice) -> (Self, Choice) {
        let mut sum = *self;
        let carry = slice::add(&mut sum.0, &other.0, carry.into());
        (sum, carry.into())
    }

    /// self + other mod 2^BITS, and the carry. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let (sum, carry) = FZ256::MAX.overflowing_add(&FZ256::ONE);
    /// assert_eq!((sum, carry.unwrap_u8()), (FZ256::ZERO, 1));
    /// assert_eq!(FZ256::MAX.wrapping_add(&FZ256::ONE), sum);
    /// assert!(bool::from(FZ256::MAX.checked_add(&FZ256::ONE).is_none()));
    /// ```
    #[inline]
    pub fn overflowing_add(&self, other: &Self) -> (Self, Choice) {
        self.carrying_add(other, Choice::from(0))
    }

    /// self + other mod 2^BITS. Only the width is public.
    #[inline]
    pub fn wrapping_add(&self, other: &Self) -> Self {
        let mut sum = *self;
        slice::add(&mut sum.0, &other.0, Bit::ZERO);
        sum
    }

    /// self + other, or none on overflow. Only the width is public.
    pub fn checked_add(&self, other: &Self) -> CtOption<Self> {
        let (sum, carry) = self.overflowing_add(other);
        CtOption::new(sum, !carry)
    }

    /// self − other − borrow, and the borrow out. Only the width is public.
    ///
    /// ```
    /// use ffa::{Choice, FZ256};
    /// let (difference, borrow) = FZ256::ONE.borrowing_sub(&FZ256::ONE, Choice::from(1));
    /// assert_eq!((difference, borrow.unwrap_u8()), (FZ256::MAX, 1));
    /// ```
    #[inline]
    pub fn borrowing_sub(&self, other: &Self, borrow: Choice) -> (Self, Choice) {
        let mut difference = *self;
        let borrow = slice::sub(&mut difference.0, &other.0, borrow.into());
        (difference, borrow.into())
    }

    /// self − other mod 2^BITS, and the borrow. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let (difference, borrow) = FZ256::ZERO.overflowing_sub(&FZ256::ONE);
    /// assert_eq!((difference, borrow.unwrap_u8()), (FZ256::MAX, 1));
    /// assert_eq!(FZ256::ZERO.wrapping_sub(&FZ256::ONE), FZ256::ONE.wrapping_neg());
    /// assert!(bool::from(FZ256::ZERO.checked_sub(&FZ256::ONE).is_none()));
    /// ```
    #[inline]
    pub fn overflowing_sub(&self, other: &Self) -> (Self, Choice) {
        self.borrowing_sub(other, Choice::from(0))
    }

    /// self − other mod 2^BITS. Only the width is public.
    #[inline]
    pub fn wrapping_sub(&self, other: &Self) -> Self {
        let mut difference = *self;
        slice::sub(&mut difference.0, &other.0, Bit::ZERO);
        difference
    }

    /// self − other, or none if that is negative. Only the width is public.
    pub fn checked_sub(&self, other: &Self) -> CtOption<Self> {
        let (difference, borrow) = self.overflowing_sub(other);
        CtOption::new(difference, !borrow)
    }

    /// |self − other|. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// assert_eq!(FZ256::from(3).abs_diff(&FZ256::from(10)), FZ256::from(7));
    /// ```
    pub fn abs_diff(&self, other: &Self) -> Self {
        let mut difference = Self::ZERO;
        slice::abs_diff(&mut difference.0, &self.0, &other.0);
        difference
    }

    /// −self mod 2^BITS. Only the width is public.
    pub fn wrapping_neg(&self) -> Self {
        Self::ZERO.wrapping_sub(self)
    }
}

__binary_operator!([const N: usize] FZ<N>, Add::add, AddAssign::add_assign, |x, y| or_panic(x.overflowing_add(y), super::ADD_OVERFLOW));
__binary_operator!([const N: usize] FZ<N>, Sub::sub, SubAssign::sub_assign, |x, y| or_panic(x.overflowing_sub(y), super::SUB_OVERFLOW));
