//! Base64, which `base64ct` decodes in constant time.

use super::text::{self, SecretBytes};
use crate::word::{self, Bit, Word};
use base64ct::{Base64, Base64Unpadded, Encoding};

/// The shortest key that can be read, of 512 bits, takes this many digits in DER.
const MIN_KEY_DIGITS: usize = 96;

/// Base64 is wrapped into lines of at least this many digits, which no word of prose has.
const MIN_LINE_DIGITS: usize = 32;

fn decode<E: Encoding>(digits: &[u8]) -> Option<SecretBytes> {
    let mut bytes = SecretBytes::new(alloc::vec![0; digits.len() * 3 / 4]);
    let len: usize = E::decode(digits, &mut bytes).ok()?.len();
    bytes.truncate(len);
    Some(bytes)
}

pub(super) fn padded(digits: &[u8]) -> Option<SecretBytes> {
    decode::<Base64>(digits)
}

/// Decodes digits with or without their padding.
pub(super) fn unpadded(digits: &[u8]) -> Option<SecretBytes> {
    let padding: usize = digits.iter().rev().take_while(|&&byte| byte == b'=').count();
    decode::<Base64Unpadded>(&digits[..digits.len() - padding])
}

/// `text` without its blanks, or the quotes and commas of a list of lines. All digits are above `(`.
pub(super) fn digits(text: &[u8]) -> SecretBytes {
    text::without(text, |byte| (byte as i8) < b'(' as i8 || byte == b',')
}

/// Whether `byte` is one of the `count` characters from `first` on.
pub(super) fn within(byte: u8, first: u8, count: Word) -> Bit {
    Bit::less(byte.wrapping_sub(first).into(), count)
}

/// Whether `byte` is a digit of base64. That is all that becomes public.
pub(super) fn is_digit(byte: u8) -> bool {
    word::reveal(within(byte | 0x20, b'a', 26) | within(byte, b'/', 11) | within(byte, b'+', 1))
}

/// Whether `text` has a run of base64, on one line or several, that is long enough to be a key.
/// Hex, such as a hash, does not count.
pub(super) fn has_long_run(text: &[u8]) -> bool {
    let is_past_hex = |any: Bit, &byte: &u8| any | within(byte | 0x20, b'g', 20);
    let mut run: usize = 0;
    text.split(|&byte| !is_digit(byte)).filter(|line| !line.is_empty()).any(|line| {
        let counts: bool =
            line.len() >= MIN_LINE_DIGITS && word::reveal(line.iter().fold(Bit::ZERO, is_past_hex));
        run = if counts { run + line.len() } else { 0 };
        run >= MIN_KEY_DIGITS
    })
}
