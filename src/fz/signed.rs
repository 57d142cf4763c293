//! [`Signed`]: a magnitude and a secret sign.

use super::hex::Hex;
use super::{FZ, debug_secret};
use crate::word::{self, Bit, Word};
use crate::{Error, slice};
use core::fmt;
use core::hash::{Hash, Hasher};
use core::str::FromStr;
use subtle::{
    Choice, ConditionallySelectable, ConstantTimeEq, ConstantTimeGreater, ConstantTimeLess,
    CtOption,
};
use zeroize::Zeroize;

/// An integer from −(2^BITS − 1) to 2^BITS − 1, where BITS = 64·N. There is no negative zero.
///
/// Only the width is public: the sign is as secret as the magnitude. As on [`FZ`], `+ - * / %`
/// **panic** on overflow or division by zero, and the methods report it instead.
///
/// As on Rust's integers, `/` rounds towards 0, `%` has the sign of the dividend, and `>>` rounds down.
/// Shifts take a public count, and panic if it is the width or more. Unlike that of an `FZ`, `<<` also
/// **panics** on overflow. For a remainder that is never negative, see
/// [`OddModulus::residue_signed`](crate::OddModulus::residue_signed).
///
/// It [prints](FZ#printing) as an `FZ` does, but printing makes its sign public.
///
/// ```
/// use ffa::{FZ256, Signed};
/// let [three, ten] = [3, 10].map(|x| Signed::from(FZ256::from(x)));
/// let difference = three - ten;
/// assert!(bool::from(difference.is_negative()));
/// assert_eq!(difference.magnitude(), &FZ256::from(7));
/// assert!(difference < three);
/// assert_eq!(difference.widening_mul(&three).0.to_string(), "-21");
/// assert_eq!(-Signed::<4>::ZERO, Signed::ZERO);
/// ```
#[derive(Clone, Copy)]
pub struct Signed<const N: usize> {
    pub(super) magnitude: FZ<N>,
    pub(super) negative: Bit,
}

impl<const N: usize> Signed<N> {
    /// 0.
    pub const ZERO: Self = Self { magnitude: FZ::ZERO, negative: Bit::ZERO };

    /// −magnitude if `negative`, else magnitude. Only the width is public.
    pub fn new(magnitude: FZ<N>, negative: Choice) -> Self {
        Self::with_sign(magnitude, negative.into())
    }

    pub(super) fn with_sign(magnitude: FZ<N>, negative: Bit) -> Self {
        Self { magnitude, negative: negative & !slice::is_zero(&magnitude.0) }
    }

    /// The absolute value. Only the width is public.
    pub fn magnitude(&self) -> &FZ<N> {
        &self.magnitude
    }

    /// Whether this is below 0. Only the width is public.
    pub fn is_negative(&self) -> Choice {
        self.negative.into()
    }

    /// self + other with the magnitude taken modulo 2^BITS, and whether it overflowed. Only the
    /// width is public.
    pub fn overflowing_add(&self, other: &Self) -> (Self, Choice) {
        // With opposite signs the magnitudes are subtracted, and a borrow flips the sign.
        let (opposite, mut sum) = (self.negative ^ other.negative, other.magnitude);
        let was_zero = slice::negate_if(&mut sum.0, opposite);
        let carry = slice::add(&mut sum.0, &self.magnitude.0, Bit::ZERO) | was_zero;
        let borrow = opposite & !carry;
        slice::negate_if(&mut sum.0, borrow);
        (Self::with_sign(sum, self.negative ^ borrow), (carry & !opposite).into())
    }

    /// self − other with the magnitude taken modulo 2^BITS, and whether it overflowed. Only the
    /// width is public.
    pub fn overflowing_sub(&self, other: &Self) -> (Self, Choice) {
        self.overflowing_add(&-other)
    }

    /// self + other, or none on overflow. Only the width is public.
    pub fn checked_add(&self, other: &Self) -> CtOption<Self> {
        let (sum, overflow) = self.overflowing_add(other);
        CtOption::new(sum, !overflow)
    }

    /// self − other, or none on overflow. Only the width is public.
    pub fn checked_sub(&self, other: &Self) -> CtOption<Self> {
        self.checked_add(&-other)
    }

    /// (low, high) with self·other = low + 2^BITS·high. Each half that is not 0 has the sign of
    /// the product. Only the width is public.
    pub fn widening_mul(&self, other: &Self) -> (Self, Self) {
        let (low, high) = self.magnitude.widening_mul(&other.magnitude);
        let negative = self.negative ^ other.negative;
        (Self::with_sign(low, negative), Self::with_sign(high, negative))
    }

    /// self·other as one number, as [`FZ::wide_mul`] gives it. Only the widths are public.
    pub fn wide_mul<const K: usize, const M: usize>(&self, other: &Signed<K>) -> Signed<M> {
        Signed::with_sign(self.magnitude.wide_mul(&other.magnitude), self.negative ^ other.negative)
    }

    /// self·other with the magnitude taken modulo 2^BITS, and whether it overflowed. Only the
    /// width is public.
    pub fn overflowing_mul(&self, other: &Self) -> (Self, Choice) {
        let (low, high) = self.widening_mul(other);
        (low, !high.magnitude.is_zero())
    }

    /// self·other, or none on overflow. Only the width is public.
    pub fn checked_mul(&self, other: &Self) -> CtOption<Self> {
        let (product, overflow) = self.overflowing_mul(other);
        CtOption::new(product, !overflow)
    }

    /// The same number in a type that is at least as wide, as [`FZ::widen`] gives it. Only the widths are public.
    pub fn widen<const M: usize>(&self) -> Signed<M> {
        Signed { magnitude: self.magnitude.widen(), negative: self.negative }
    }

    /// The same number at another width, or none if it does not fit. Only the widths are public.
    ///
    /// ```
    /// use ffa::Signed;
    /// let x: Signed<4> = "-0x10".parse()?;
    /// assert_eq!((x * x * x).resize().unwrap(), Signed::<1>::from(-4096));
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn resize<const M: usize>(&self) -> CtOption<Signed<M>> {
        let resized = Signed::with_sign(self.magnitude.wrapping_resize(), self.negative);
        CtOption::new(resized, self.magnitude.fits(M * word::WORD_BITS).into())
    }

    /// Reads any sign, and has `magnitude` read on from the place after it.
    pub(super) fn parse_with(
        text: &str,
        magnitude: fn(&[u8], usize) -> Result<FZ<N>, Error>,
    ) -> Result<Self, Error> {
        let text = text.as_bytes();
        let is = |at: usize, byte: u8| {
            Bit::is_zero(text.get(at).map_or(1, |&found| Word::from(found ^ byte)))
        };
        let blank = |&at: &usize| {
            word::reveal(b" \t\n\r\x0c".iter().fold(Bit::ZERO, |any, &byte| any | is(at, byte)))
        };
        let at = (0..text.len()).take_while(blank).count();
        let has_sign = word::reveal(is(at, b'+') | is(at, b'-'));
        Ok(Self::with_sign(magnitude(text, at + usize::from(has_sign))?, is(at, b'-')))
    }

    /// The quotient, rounded towards 0, and the remainder; or none for a divisor of 0. Only the
    /// width is public.
    pub fn div_rem(&self, divisor: &Self) -> CtOption<(Self, Self)> {
        let (both, valid) = self.div_rem_flagged(divisor);
        CtOption::new(both, valid)
    }

    /// The quotient, rounded towards 0; or none for a divisor of 0. Only the width is public.
    pub fn checked_div(&self, divisor: &Self) -> CtOption<Self> {
        let ((quotient, _), valid) = self.div_rem_flagged(divisor);
        CtOption::new(quotient, valid)
    }

    /// The remainder, with the sign of `self`; or none for a divisor of 0. Only the width is public.
    pub fn checked_rem(&self, divisor: &Self) -> CtOption<Self> {
        let ((_, remainder), valid) = self.div_rem_flagged(divisor);
        CtOption::new(remainder, valid)
    }

    /// [`div_rem`](Self::div_rem) as a value and whether it is valid, since `subtle` cannot
    /// select between pairs. Only the width is public.
    pub fn div_rem_flagged(&self, divisor: &Self) -> ((Self, Self), Choice) {
        let (q, r) = self.magnitude.div_rem_or_self(&divisor.magnitude);
        let both = (
            Self::with_sign(q, self.negative ^ divisor.negative),
            Self::with_sign(r, self.negative),
        );
        (both, !divisor.magnitude.is_zero())
    }
}

impl<const N: usize> From<FZ<N>> for Signed<N> {
    fn from(magnitude: FZ<N>) -> Self {
        Self { magnitude, negative: Bit::ZERO }
    }
}

impl<const N: usize> From<i64> for Signed<N> {
    fn from(x: i64) -> Self {
        let (negative, mut magnitude) = (Bit::top(x as Word), FZ::from_u64(x as Word));
        slice::negate_if(&mut magnitude.0[..1], negative);
        Self { magnitude, negative }
    }
}

/// Reads as [`FZ`] does, after any `+` or `-`. Whether there is a sign is public, but not which.
impl<const N: usize> FromStr for Signed<N> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse_with(text, FZ::parse_from)
    }
}

/// A hash table's time depends on its keys, so those should be public.
impl<const N: usize> Hash for Signed<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.magnitude, self.negative.word()).hash(state);
    }
}

impl<const N: usize> Default for Signed<N> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const N: usize> ConstantTimeEq for Signed<N> {
    fn ct_eq(&self, other: &Self) -> Choice {
        (slice::equal(&self.magnitude.0, &other.magnitude.0) & !(self.negative ^ other.negative))
            .into()
    }
}

impl<const N: usize> ConstantTimeGreater for Signed<N> {
    fn ct_gt(&self, other: &Self) -> Choice {
        let (x, y) = (&self.magnitude.0, &other.magnitude.0);
        let when_positive = other.negative | slice::less(y, x);
        let when_negative = other.negative & slice::less(x, y);
        Bit::low(self.negative.select(when_positive.word(), when_negative.word())).into()
    }
}

impl<const N: usize> ConstantTimeLess for Signed<N> {}

impl<const N: usize> ConditionallySelectable for Signed<N> {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        let negative = Bit::low(Bit::from(choice).select(a.negative.word(), b.negative.word()));
        Self { magnitude: FZ::conditional_select(&a.magnitude, &b.magnitude, choice), negative }
    }
}

impl<const N: usize> Zeroize for Signed<N> {
    fn zeroize(&mut self) {
        *self = Self::ZERO;
        zeroize::optimization_barrier(self);
    }
}

/// Prints decimal, in **variable time**: the value is public.
impl<const N: usize> fmt::Display for Signed<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.magnitude.write_decimal(f, self.is_negative().into())
    }
}

macro_rules! hex_format {
    ($trait:ident) => {
        /// Prints any `-`, and then every digit of the width. The sign is public.
        impl<const N: usize> fmt::$trait for Signed<N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let negative = word::reveal(self.negative);
                fmt::$trait::fmt(&Hex { value: &self.magnitude, digits: 16 * N, negative }, f)
            }
        }
    };
}
hex_format!(LowerHex);
hex_format!(UpperHex);

/// Prints as `Display` does, but only with debug assertions.
impl<const N: usize> fmt::Debug for Signed<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug_secret(f, format_args!("{self}"))
    }
}
