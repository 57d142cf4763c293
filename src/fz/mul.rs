//! The multiplication algorithms by name. Each returns the (low, high) halves of the product.
//!
//! [`FZ::widening_mul`] and [`FZ::widening_square`] choose among them by width and back end;
//! call them directly to compare or to study them.
//!
//! ```
//! use ffa::FZ1024;
//! use ffa::mul::{comba_mul, comba_square, karatsuba_mul, karatsuba_square};
//! let x = FZ1024::MAX >> 7;
//! let square = x.widening_square();
//! assert_eq!([comba_square(&x), karatsuba_square(&x)], [square; 2]);
//! assert_eq!([comba_mul(&x, &x), karatsuba_mul(&x, &x)], [square; 2]);
//! ```

use super::{FZ, or_panic};
use crate::engine::{self, Method};
use crate::slice;
use crate::word::Word;
use core::cmp::Ordering;
use core::ops::{Mul, MulAssign};
use subtle::{Choice, CtOption};

/// x·y, or x² without `y`.
fn by<const N: usize>(method: Method, x: &FZ<N>, y: Option<&[Word]>) -> (FZ<N>, FZ<N>) {
    halves(|z| engine::product_by(method, z.as_flattened_mut(), &x.0, y))
}

/// The lower and upper halves that `fill` writes.
#[inline(always)]
fn halves<const N: usize>(fill: impl FnOnce(&mut [[Word; N]; 2])) -> (FZ<N>, FZ<N>) {
    let mut z = [[0; N]; 2];
    fill(&mut z);
    (FZ(z[0]), FZ(z[1]))
}

/// x·y by Comba's columns, in portable code. Only the width is public.
pub fn comba_mul<const N: usize>(x: &FZ<N>, y: &FZ<N>) -> (FZ<N>, FZ<N>) {
    by(Method::Comba, x, Some(&y.0))
}

/// x² by Comba's columns, each cross product computed once. Only the width is public.
pub fn comba_square<const N: usize>(x: &FZ<N>) -> (FZ<N>, FZ<N>) {
    by(Method::Comba, x, None)
}

/// x·y from three products of half the width, which the back end computes as it finds
/// fastest. A single word is not split. Only the width is public.
pub fn karatsuba_mul<const N: usize>(x: &FZ<N>, y: &FZ<N>) -> (FZ<N>, FZ<N>) {
    by(Method::Karatsuba, x, Some(&y.0))
}

/// x² from three squares of half the width, which the back end computes as it finds fastest.
/// A single word is not split. Only the width is public.
pub fn karatsuba_square<const N: usize>(x: &FZ<N>) -> (FZ<N>, FZ<N>) {
    by(Method::Karatsuba, x, None)
}

impl<const N: usize> FZ<N> {
    /// The (low, high) halves of self·other. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let two = FZ256::from(2);
    /// assert_eq!(FZ256::MAX.widening_mul(&two), (FZ256::MAX << 1, FZ256::ONE));
    /// assert_eq!(FZ256::MAX.wrapping_mul(&two), FZ256::MAX << 1);
    /// assert!(bool::from(FZ256::MAX.checked_mul(&two).is_none()));
    /// ```
    #[inline]
    pub fn widening_mul(&self, other: &Self) -> (Self, Self) {
        halves(
            #[inline(always)]
            |z| engine::product_of_width(z, &self.0, Some(&other.0)),
        )
    }

    /// self·other as one number. The factors may differ in width. It does not compile unless the result is as
    /// wide as both together. Only the widths are public.
    ///
    /// ```
    /// use ffa::{FZ64, FZ256, FZ512};
    /// let product: FZ512 = FZ256::MAX.wide_mul(&FZ64::from(4));
    /// assert_eq!(product, FZ256::MAX.widen() << 2);
    /// ```
    ///
    /// ```compile_fail,E0080
    /// let product: ffa::FZ256 = ffa::FZ256::MAX.wide_mul(&ffa::FZ64::ONE);
    /// ```
    pub fn wide_mul<const K: usize, const M: usize>(&self, other: &FZ<K>) -> FZ<M> {
        const { assert!(M >= N + K, "the product must be as wide as both factors together") };
        let mut product = FZ::ZERO;
        let z = &mut product.0[..N + K];
        // The engine multiplies only numbers of one length. Rows are fastest when they are long.
        match N.cmp(&K) {
            Ordering::Equal => engine::product(z, &self.0, Some(&other.0)),
            Ordering::Greater => slice::mul_rows(z, &self.0, &other.0),
            Ordering::Less => slice::mul_rows(z, &other.0, &self.0),
        }
        product
    }

    /// The (low, high) halves of self². Only the width is public.
    #[inline]
    pub fn widening_square(&self) -> (Self, Self) {
        halves(
            #[inline(always)]
            |z| engine::product_of_width(z, &self.0, None),
        )
    }

    /// self·other mod 2^BITS, and whether it overflowed. Only the width is public.
    pub fn overflowing_mul(&self, other: &Self) -> (Self, Choice) {
        let (low, high) = self.widening_mul(other);
        (low, !high.is_zero())
    }

    /// self·other mod 2^BITS. Only the width is public.
    pub fn wrapping_mul(&self, other: &Self) -> Self {
        self.widening_mul(other).0
    }

    /// self·other, or none on overflow. Only the width is public.
    pub fn checked_mul(&self, other: &Self) -> CtOption<Self> {
        let (product, overflow) = self.overflowing_mul(other);
        CtOption::new(product, !overflow)
    }
}

__binary_operator!([const N: usize] FZ<N>, Mul::mul, MulAssign::mul_assign, |x, y| or_panic(x.overflowing_mul(y), super::MUL_OVERFLOW));
