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
use crate::arch::Scalar;
use crate::slice::{Schoolbook, comba::Comba, karatsuba, scratch};
use crate::word::Word;
use core::ops::{Mul, MulAssign};
use subtle::{Choice, CtOption};

/// The width in words up to which Comba is inlined. On x86-64, a longer one beside the `short`
/// kernel would keep both out of the caller.
const INLINED_WORDS: usize = if cfg!(target_arch = "x86_64") { 2 } else { 4 };

/// The halves of the 2N words that `fill` writes.
#[inline(always)]
fn halves<const N: usize>(fill: impl FnOnce(&mut [Word])) -> (FZ<N>, FZ<N>) {
    let mut z = [[0; N]; 2];
    fill(z.as_flattened_mut());
    (FZ(z[0]), FZ(z[1]))
}

/// x·y by Comba's columns, in portable code. Only the width is public.
pub fn comba_mul<const N: usize>(x: &FZ<N>, y: &FZ<N>) -> (FZ<N>, FZ<N>) {
    halves(|z| Scalar::PORTABLE.mul(z, &x.0, &y.0))
}

/// x² by Comba's columns, each cross product computed once. Only the width is public.
pub fn comba_square<const N: usize>(x: &FZ<N>) -> (FZ<N>, FZ<N>) {
    halves(|z| Scalar::PORTABLE.square(z, &x.0))
}

/// x·y from three products of half the width, which the back end computes as it finds
/// fastest. A single word is not split. Only the width is public.
pub fn karatsuba_mul<const N: usize>(x: &FZ<N>, y: &FZ<N>) -> (FZ<N>, FZ<N>) {
    halves(|z| split_once(z, &x.0, Some(&y.0)))
}

/// x² from three squares of half the width, which the back end computes as it finds fastest.
/// A single word is not split. Only the width is public.
pub fn karatsuba_square<const N: usize>(x: &FZ<N>) -> (FZ<N>, FZ<N>) {
    halves(|z| split_once(z, &x.0, None))
}

fn split_once(z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
    if x.len() == 1 {
        return Scalar::PORTABLE.schoolbook(z, x, y);
    }
    scratch::with([karatsuba::scratch_len(x.len())], |[scratch]| match y {
        Some(y) => _ = karatsuba::split_mul(Scalar::get(), z, x, y, scratch),
        None => _ = karatsuba::split_square(Scalar::get(), z, x, scratch),
    });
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
        self.product(Some(&other.0))
    }

    /// The (low, high) halves of self². Only the width is public.
    #[inline]
    pub fn widening_square(&self) -> (Self, Self) {
        self.product(None)
    }

    /// self·y, or self² without `y`. For the shortest, a call would cost as much as the work.
    #[inline(always)]
    fn product(&self, y: Option<&[Word]>) -> (Self, Self) {
        let base = Scalar::get();
        if const { N <= 8 }
            && let Some(short) = base.short::<N>()
        {
            halves(
                #[inline(always)]
                |z| short.schoolbook(z, &self.0, y),
            )
        } else if const { N <= INLINED_WORDS } {
            halves(
                #[inline(always)]
                |z| Comba::<N>.schoolbook(z, &self.0, y),
            )
        } else {
            halves(|z| base.product(z, &self.0, y))
        }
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
