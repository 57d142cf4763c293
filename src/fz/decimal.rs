//! Decimal, in and out, nineteen digits to a word.

use super::FZ;
use super::hex::{after_prefix, after_sign, count_digits, digit};
use crate::Error;
use crate::slice::{self, div, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use core::fmt;
use core::str::FromStr;
use zeroize::Zeroize;

/// The decimal digits that always fit a word.
const DIGITS: usize = 19;

/// 10^DIGITS.
const BASE: Word = Word::pow(10, DIGITS as u32);

impl<const N: usize> FZ<N> {
    /// Reads decimal digits, with or without `+`. White space and `_` are skipped.
    ///
    /// The text's length, the places of everything but digits, and the verdict are public.
    ///
    /// # Errors
    /// [`Error::Empty`], [`Error::Negative`], [`Error::BadCharacter`] or [`Error::TooWide`].
    ///
    /// ```
    /// use ffa::FZ256;
    /// assert_eq!(FZ256::from_decimal("1_000"), Ok(FZ256::from(1000)));
    /// assert_eq!("1000".parse::<FZ256>(), "0x3e8".parse());
    /// ```
    pub fn from_decimal(text: &str) -> Result<Self, Error> {
        Self::decimal_from(text.as_bytes(), after_sign(text.as_bytes()))
    }

    /// Reads hex or decimal from `start` on, as the prefix says.
    pub(super) fn parse_from(text: &[u8], start: usize) -> Result<Self, Error> {
        match after_prefix(text, start) {
            Some(_) => Self::hex_from(text, start),
            None => Self::decimal_from(text, start),
        }
    }

    fn decimal_from(text: &[u8], start: usize) -> Result<Self, Error> {
        let mut result = Self::ZERO;
        read(&mut result.0, text, start)?;
        Ok(result)
    }

    pub(super) fn write_decimal(&self, f: &mut fmt::Formatter<'_>, negative: bool) -> fmt::Result {
        // A word is worth less than twenty digits.
        print(f, [[0; DIGITS + 1]; N].as_flattened_mut(), &mut { self.0 }, negative)
    }
}

/// Reads the digits from `start` on.
fn read(result: &mut [Word], text: &[u8], start: usize) -> Result<(), Error> {
    let mut left = count_digits(text, start, false)?;
    let n = result.len();
    // The spare word catches an overflow, and lets its size be told.
    scratch::with([n + 1], |[x]| {
        let mut group: Word = 0;
        for digit in text[start..].iter().filter_map(|&byte| digit(byte, false)) {
            group = group.wrapping_mul(10).wrapping_add(digit);
            left -= 1;
            if left % DIGITS == 0 {
                x.iter_mut().for_each(|x| (*x, group) = word::mul_add(*x, BASE, group, 0));
                if !word::reveal(Bit::is_zero(x[n])) {
                    // Each digit not yet read adds log₂10 > 3.3219 bits.
                    let bits =
                        slice::bit_len(x) as usize + (left as u64 * 33_219 / 10_000) as usize;
                    return Err(Error::TooWide { bits, max: n * WORD_BITS });
                }
            }
        }
        result.copy_from_slice(&x[..n]);
        Ok(())
    })
}

/// Prints `rest`, which it uses up, by way of `text`, which it wipes.
fn print(
    f: &mut fmt::Formatter<'_>,
    text: &mut [u8],
    rest: &mut [Word],
    negative: bool,
) -> fmt::Result {
    for digits in text.rchunks_mut(DIGITS) {
        let mut group = div::div_word_vartime(rest, BASE);
        for digit in digits.iter_mut().rev() {
            (*digit, group) = (b'0' + (group % 10) as u8, group / 10);
        }
    }
    let first = text.iter().position(|&digit| digit != b'0').unwrap_or(text.len() - 1);
    let result =
        f.pad_integral(!negative, "", str::from_utf8(&text[first..]).map_err(|_| fmt::Error)?);
    text.zeroize();
    result
}

/// Reads hex after `0x`, as [`FZ::from_hex`], and decimal otherwise, as [`FZ::from_decimal`].
impl<const N: usize> FromStr for FZ<N> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse_from(text.as_bytes(), after_sign(text.as_bytes()))
    }
}

/// Prints decimal, in **variable time**: the value is public.
impl<const N: usize> fmt::Display for FZ<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_decimal(f, false)
    }
}
