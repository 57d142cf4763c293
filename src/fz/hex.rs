//! Hexadecimal, in and out. Digits are converted by arithmetic, never by a table or a branch.

use super::{FZ, debug_secret};
use crate::Error;
use crate::word::{self, Bit, Word};
use core::fmt;
use core::hint::black_box;
use zeroize::Zeroize;

/// For each of two bytes, all ones if it is below its limit.
///
/// Assembly cannot stand in a `const fn`, so the barrier here is `black_box`, which goes through memory,
/// where a CPU may first run on the value stored before. So both share one word: from the flags of two
/// different digits, it could guess "no digit", and lose time.
const fn below(bytes: [u8; 2], limits: [u8; 2]) -> [u8; 2] {
    let both = black_box(bytes[0] as u32 | (bytes[1] as u32) << 16);
    let first = (both as u16).wrapping_sub(limits[0] as u16);
    let second = ((both >> 16) as u16).wrapping_sub(limits[1] as u16);
    [(first >> 8) as u8, (second >> 8) as u8]
}

/// The value of `byte` as a digit in base 10 or 16. Whether it is one becomes public.
pub(super) const fn digit(byte: u8, hex: bool) -> Option<Word> {
    let offsets = [byte.wrapping_sub(b'0'), (byte | 0x20).wrapping_sub(b'a')];
    let [is_decimal, is_letter] = below(offsets, [10, 6 * hex as u8]);
    if word::reveal(Bit::low((is_decimal | is_letter) as Word)) {
        Some((byte & 15).wrapping_add(is_letter & 9) as Word)
    } else {
        None
    }
}

/// Whether a byte that is not a digit may stand between digits.
pub(super) const fn is_separator(byte: u8, hex: bool) -> bool {
    byte.is_ascii_whitespace() || byte == b'_' || hex && byte == b':'
}

/// Where the number starts, after any white space and a `+`.
pub(super) const fn after_sign(text: &[u8]) -> usize {
    let mut at = 0;
    while at < text.len() && digit(text[at], true).is_none() {
        match text[at] {
            b'+' => return at + 1,
            byte if byte.is_ascii_whitespace() => at += 1,
            _ => break,
        }
    }
    at
}

/// Where the digits start, if `0x` stands at `at`.
pub(super) const fn after_prefix(text: &[u8], at: usize) -> Option<usize> {
    // Without `reveal`, the compiler may branch on a digit, to tell it from these two.
    const fn is_prefix(first: u8, second: u8) -> bool {
        let [is_zero, is_x] = below([first ^ b'0', (second | 0x20) ^ b'x'], [1, 1]);
        word::reveal(Bit::low((is_zero & is_x) as Word))
    }
    if at + 1 < text.len() && is_prefix(text[at], text[at + 1]) { Some(at + 2) } else { None }
}

/// Checks the text from `start` on, and counts its digits.
pub(super) const fn count_digits(text: &[u8], start: usize, hex: bool) -> Result<usize, Error> {
    let (mut position, mut count) = (start, 0);
    while position < text.len() {
        if digit(text[position], hex).is_some() {
            count += 1;
        } else if !is_separator(text[position], hex) {
            return Err(refusal(text, position, hex));
        }
        position += 1;
    }
    if count == 0 { Err(Error::Empty) } else { Ok(count) }
}

/// Why the character at `position`, which is neither a digit nor a separator, is refused.
const fn refusal(text: &[u8], position: usize, hex: bool) -> Error {
    match text.split_at(position) {
        (before, [b'-', next, ..])
            if before.trim_ascii_start().is_empty() && digit(*next, hex).is_some() =>
        {
            Error::Negative
        }
        _ => Error::BadCharacter { position },
    }
}

impl<const N: usize> FZ<N> {
    /// Reads hex in either case, with or without `+` and `0x`. White space, `_` and `:` are skipped.
    ///
    /// The text's length, the places of everything but digits, and the verdict are public.
    ///
    /// # Errors
    /// [`Error::Empty`], [`Error::Negative`], [`Error::BadCharacter`] or [`Error::TooWide`].
    ///
    /// ```
    /// use ffa::{Error, FZ64};
    /// assert_eq!(FZ64::from_hex("00:c0:FF\n  ee"), Ok(FZ64::from(0xc0ffee)));
    /// assert_eq!(FZ64::from_hex("0x1g"), Err(Error::BadCharacter { position: 3 }));
    /// assert_eq!(format!("{:#X}", FZ64::from(0xc0ffee)), "0x0000000000C0FFEE");
    /// ```
    pub const fn from_hex(text: &str) -> Result<Self, Error> {
        Self::hex_from(text.as_bytes(), after_sign(text.as_bytes()))
    }

    /// Reads the hex from `start` on.
    pub(super) const fn hex_from(text: &[u8], start: usize) -> Result<Self, Error> {
        let mut at = match after_prefix(text, start) {
            Some(at) => at,
            None => start,
        };
        let mut place = match count_digits(text, at, true) {
            Ok(count) => count,
            Err(error) => return Err(error),
        };
        let mut x = Self::ZERO;
        while place > 0 {
            if let Some(digit) = digit(text[at], true) {
                place -= 1;
                if place < 16 * N {
                    x.0[place / 16] |= digit << (place % 16 * 4);
                } else if word::reveal(Bit::low(digit.wrapping_add(15) >> 4)) {
                    let bits = place.saturating_mul(4).saturating_add(digit.ilog2() as usize + 1);
                    return Err(Error::TooWide { bits, max: 64 * N });
                }
            }
            at += 1;
        }
        Ok(x)
    }

    /// [`from_hex`](Self::from_hex) for constants, where bad text is a compile error. What is
    /// public is the same.
    ///
    /// # Panics
    /// Where `from_hex` returns an error.
    ///
    /// ```
    /// const P: ffa::FZ128 = ffa::FZ::hex("7fffffff_ffffffff_ffffffff_ffffffff");
    /// assert_eq!(P.bit_len(), 127);
    /// ```
    #[track_caller]
    pub const fn hex(text: &str) -> Self {
        match Self::from_hex(text) {
            Ok(x) => x,
            Err(Error::Empty) => panic!("the hex constant has no digits"),
            Err(Error::Negative) => {
                panic!("the hex constant is negative, but its type is unsigned")
            }
            Err(Error::TooWide { .. }) => panic!("the hex constant is too wide for its type"),
            Err(_) => panic!("the hex constant has a character that is not a hex digit"),
        }
    }

    /// A value that prints with `{:x}` or `{:X}` without leading zeros. How many there were
    /// is **public**.
    ///
    /// ```
    /// assert_eq!(format!("{:x}", ffa::FZ256::from(255).trimmed_vartime()), "ff");
    /// ```
    pub fn trimmed_vartime(&self) -> impl fmt::LowerHex + fmt::UpperHex {
        Hex { value: self, digits: self.bit_len().div_ceil(4).max(1) as usize, negative: false }
    }
}

/// Fills `text` with the low digits of `x`, where `ten` is the digit after 9.
pub(super) fn write_digits(text: &mut [u8], x: &[Word], ten: u8) {
    for (place, byte) in text.iter_mut().rev().enumerate() {
        let digit = x[place / 16] >> (place % 16 * 4) & 15;
        let offset = Bit::less(digit, 10).select((ten - 10).into(), b'0'.into());
        *byte = digit.wrapping_add(offset) as u8;
    }
    // The digits are ASCII; the mask shows it to the audits, before UTF-8 is checked.
    let ascii = word::barrier(0x7f) as u8;
    text.iter_mut().for_each(|byte| *byte &= ascii);
}

/// The low digits of a number, and its sign.
pub(super) struct Hex<'a, const N: usize> {
    pub(super) value: &'a FZ<N>,
    pub(super) digits: usize,
    pub(super) negative: bool,
}

impl<const N: usize> Hex<'_, N> {
    fn write(&self, f: &mut fmt::Formatter<'_>, ten: u8) -> fmt::Result {
        let mut text = [[0; 16]; N];
        print(f, &mut text.as_flattened_mut()[..self.digits], &self.value.0, ten, self.negative)
    }
}

/// Prints as many digits of `x` as `text` has room for, and wipes it.
fn print(
    f: &mut fmt::Formatter<'_>,
    text: &mut [u8],
    x: &[Word],
    ten: u8,
    negative: bool,
) -> fmt::Result {
    write_digits(text, x, ten);
    let result = f.pad_integral(!negative, "0x", str::from_utf8(text).map_err(|_| fmt::Error)?);
    text.zeroize();
    result
}

macro_rules! hex_format {
    ($trait:ident, $ten:literal) => {
        impl<const N: usize> fmt::$trait for Hex<'_, N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.write(f, $ten)
            }
        }

        /// Prints every digit of the width, which alone is public.
        impl<const N: usize> fmt::$trait for FZ<N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Hex { value: self, digits: 16 * N, negative: false }.write(f, $ten)
            }
        }
    };
}
hex_format!(LowerHex, b'a');
hex_format!(UpperHex, b'A');

/// Prints the value as `{:#x}` does, but only with debug assertions.
impl<const N: usize> fmt::Debug for FZ<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug_secret(f, format_args!("{self:#x}"))
    }
}
