//! [`FZ`]: an unsigned integer of a fixed, power-of-two width.

mod add;
mod bits;
mod bytes;
mod compare;
mod decimal;
mod div;
mod hex;
pub mod mul;
#[cfg(feature = "rand")]
mod random;
#[cfg(feature = "serde")]
mod serde;
mod signed;
mod signed_operators;
mod sqrt;

pub use bytes::Bytes;
pub(crate) use bytes::read_be_slice;
pub use signed::Signed;

use crate::Error;
use crate::slice::{self, scratch};
use crate::word::{WORD_BITS, Word};
use core::fmt;
use core::hash::{Hash, Hasher};
use subtle::CtOption;
use zeroize::Zeroize;

/// The words in the widest number.
pub(crate) const MAX_WORDS: usize = 1024;

/// An unsigned integer of `N` 64-bit words. `N` is a power of two from 1 to 1024.
///
/// The width is public and the value is secret: time, branches and memory addresses do not
/// depend on it, except where a method says so.
///
/// ```
/// use ffa::FZ;
/// let (low, high) = FZ::<4>::MAX.widening_square();
/// assert_eq!((low, high), (FZ::ONE, FZ::MAX - FZ::ONE));
/// ```
///
/// Any other `N` is refused when the program is built. For a length in between, take the next width, and
/// announce the length with [`OddModulus::with_bits`](crate::OddModulus::with_bits).
///
/// ```compile_fail,E0080
/// let x = ffa::FZ::<3>::ZERO;
/// ```
///
/// # Operators
/// `+ - * / %` **panic** on overflow or division by zero, in every build, which makes that one
/// verdict public. The `checked_*`, `overflowing_*` and `wrapping_*` methods reveal nothing and
/// never panic. `<<` and `>>` take a public count. As on Rust's integers, they drop the bits that
/// leave, and panic on a count of the width or more. `==` and `<` take constant time, but their
/// `bool` invites a branch: for a secret verdict, use the traits of [`subtle`].
///
/// # Printing
/// `{:x}` and `{:X}` print the value in constant time, and `{}` prints it in decimal, in variable time.
/// `Debug` prints `<hidden>` unless this crate is built with debug assertions, so that a derived `Debug`
/// puts no secret in a production log.
#[derive(Clone, Copy)]
pub struct FZ<const N: usize>(pub(crate) [Word; N]);

impl<const N: usize> FZ<N> {
    /// 0.
    pub const ZERO: Self = Self::from_words([0; N]);

    /// 1.
    pub const ONE: Self = Self::from_u64(1);

    /// 2^BITS − 1.
    pub const MAX: Self = Self::from_words([Word::MAX; N]);

    /// The width in bits.
    pub const BITS: u32 = {
        assert!(
            N.is_power_of_two() && N <= MAX_WORDS,
            "FZ<N>: N counts 64-bit words and must be a power of two from 1 to 1024; for a length in between, such as 3072 bits, take the next width, `FZ4096`, and announce the length with `OddModulus::with_bits`"
        );
        (N * WORD_BITS) as u32
    };

    /// The number with these words, least significant first. Only the width is public.
    ///
    /// ```
    /// let x = ffa::FZ128::from_words([5, 1]);
    /// assert_eq!(x.as_words(), &[5, 1]);
    /// assert_eq!(x.to_string(), "18446744073709551621");
    /// ```
    pub const fn from_words(words: [u64; N]) -> Self {
        // Every value is made here, so naming BITS applies its check to all of them.
        const { Self::BITS };
        Self(words)
    }

    /// A one-word number; the `const` form of `From<u64>`. Only the width is public.
    ///
    /// `From` is for `u64` alone: with a second integer type, Rust would take the literal in
    /// `FZ256::from(3)` for an `i32`, and refuse it.
    pub const fn from_u64(word: u64) -> Self {
        let mut x = Self::ZERO;
        x.0[0] = word;
        x
    }

    /// A number from a `u128`. It does not compile for [`FZ64`]. Only the width is public.
    pub const fn from_u128(x: u128) -> Self {
        const { assert!(N > 1, "a u128 does not fit an FZ64; make an FZ128, and `resize` it") };
        let mut wide = Self::ZERO;
        (wide.0[0], wide.0[1]) = crate::word::split(x);
        wide
    }

    /// low + 2^(64·H)·high, for halves of exactly half this width. Only the width is public.
    ///
    /// ```
    /// use ffa::{FZ256, FZ512};
    /// let (low, high) = FZ256::MAX.widening_square();
    /// let square = FZ512::from_halves(&low, &high);
    /// assert_eq!((square.bit_len(), square.to_halves()), (512, (low, high)));
    /// ```
    pub fn from_halves<const H: usize>(low: &FZ<H>, high: &FZ<H>) -> Self {
        const { assert!(N == 2 * H, "the halves must be half as wide as the whole") };
        let mut whole: Self = low.wrapping_resize();
        whole.0[H..].copy_from_slice(&high.0);
        whole
    }

    /// The reverse of [`from_halves`](Self::from_halves). Only the width is public.
    pub fn to_halves<const H: usize>(&self) -> (FZ<H>, FZ<H>) {
        const { assert!(N == 2 * H, "the halves must be half as wide as the whole") };
        let mut high = FZ::ZERO;
        high.0.copy_from_slice(&self.0[H..]);
        (self.wrapping_resize(), high)
    }

    /// The words, least significant first. Only the width is public.
    pub const fn as_words(&self) -> &[u64; N] {
        &self.0
    }

    /// The same number in a type that is at least as wide. It does not compile for a narrower one. Only the
    /// widths are public.
    ///
    /// ```
    /// let wide: ffa::FZ256 = ffa::FZ64::MAX.widen();
    /// assert_eq!(wide, u64::MAX.into());
    /// ```
    ///
    /// ```compile_fail,E0080
    /// let narrow: ffa::FZ64 = ffa::FZ256::ONE.widen();
    /// ```
    pub fn widen<const M: usize>(&self) -> FZ<M> {
        const { assert!(M >= N, "`widen` cannot make a number narrower; use `resize`") };
        self.wrapping_resize()
    }

    /// The same number at another width, or none if it does not fit. Only the widths are public.
    ///
    /// ```
    /// use ffa::{FZ64, FZ128};
    /// assert_eq!(FZ64::MAX.resize().unwrap(), FZ128::from(u64::MAX));
    /// assert!(bool::from(FZ128::MAX.resize::<1>().is_none()));
    /// assert_eq!(FZ128::MAX.wrapping_resize(), FZ64::MAX);
    /// ```
    pub fn resize<const M: usize>(&self) -> CtOption<FZ<M>> {
        CtOption::new(self.wrapping_resize(), self.fits(M * WORD_BITS).into())
    }

    /// The number modulo 2^(64·M). Only the widths are public.
    pub fn wrapping_resize<const M: usize>(&self) -> FZ<M> {
        let mut resized = FZ::ZERO;
        slice::assign(&mut resized.0, &self.0[..N.min(M)]);
        resized
    }
}

impl<const N: usize> Default for FZ<N> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const N: usize> From<u64> for FZ<N> {
    fn from(word: u64) -> Self {
        Self::from_u64(word)
    }
}

/// Gives [`Error::TooWide`] for a number of more than 64 bits. The verdict is public, and the error holds the length.
impl<const N: usize> TryFrom<&FZ<N>> for u64 {
    type Error = Error;

    fn try_from(x: &FZ<N>) -> Result<Self, Error> {
        check_fits(&x.0, WORD_BITS).map(|()| x.0[0])
    }
}

/// Gives [`Error::TooWide`] for a number of more than 64 bits. The verdict is public, and the error holds the length.
impl<const N: usize> TryFrom<FZ<N>> for u64 {
    type Error = Error;

    fn try_from(x: FZ<N>) -> Result<Self, Error> {
        Self::try_from(&x)
    }
}

/// A hash table's time depends on its keys, so those should be public.
impl<const N: usize> Hash for FZ<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<const N: usize> Zeroize for FZ<N> {
    fn zeroize(&mut self) {
        scratch::wipe(&mut self.0);
    }
}

const ADD_OVERFLOW: &str = "attempt to add with overflow; `resize` to a wider type first, or use `checked_add` or `wrapping_add`, or a `Residue` to work modulo a number";
const SUB_OVERFLOW: &str = "attempt to subtract with overflow; use `Signed` or `abs_diff`, or `checked_sub` or `wrapping_sub`, or a `Residue` to work modulo a number";
const MUL_OVERFLOW: &str = "attempt to multiply with overflow; `resize` to a wider type first, or use `widening_mul`, `checked_mul` or `wrapping_mul`, or a `Residue` to work modulo a number";

/// The value of an operator, or a panic that makes its verdict public.
#[track_caller]
fn or_panic<T>((value, failed): (T, subtle::Choice), message: &str) -> T {
    assert!(!crate::word::reveal(failed.into()), "{message}");
    value
}

/// Refuses an `x` of more than `max` bits. The verdict is public.
#[inline]
pub(crate) fn check_fits(x: &[Word], max: usize) -> Result<(), Error> {
    if crate::word::reveal(slice::fits(x, max)) {
        Ok(())
    } else {
        Err(Error::TooWide { bits: slice::bit_len(x) as usize, max })
    }
}

/// The `Debug` of a secret: `shown` with debug assertions, and otherwise nothing of it.
fn debug_secret(f: &mut fmt::Formatter<'_>, shown: fmt::Arguments<'_>) -> fmt::Result {
    if cfg!(debug_assertions) { f.write_fmt(shown) } else { f.write_str("<hidden>") }
}

macro_rules! aliases {
    ($($name:ident $bits:literal)*) => {$(
        #[doc = concat!("An unsigned integer of ", $bits, " bits.")]
        pub type $name = FZ<{ $bits / 64 }>;
    )*};
}

aliases!(FZ64 64 FZ128 128 FZ256 256 FZ512 512 FZ1024 1024 FZ2048 2048);
aliases!(FZ4096 4096 FZ8192 8192 FZ16384 16384 FZ32768 32768 FZ65536 65536);
