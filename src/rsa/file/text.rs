//! Text as people save it. A test on a byte comes out the same for all base64 characters.

use super::Bytes;
use crate::word::{self, Bit, Word};
use alloc::vec::Vec;
use zeroize::Zeroizing;

/// A buffer that will never grow, since growing leaves a copy.
pub(super) fn buffer(capacity: usize) -> Bytes {
    Zeroizing::new(Vec::with_capacity(capacity))
}

/// The bytes that pass `keep`, with room for three more.
pub(super) fn filtered(bytes: &[u8], keep: impl Fn(u8) -> bool) -> Bytes {
    let mut kept = buffer(bytes.len() + 3);
    bytes.split(|&byte| !keep(byte)).for_each(|run| kept.extend_from_slice(run));
    kept
}

/// The ASCII in `file`. Dropping the other bytes removes byte-order marks and odd spaces. UTF-16
/// shows by its mark or its zeros, and there whole characters are dropped.
pub(super) fn ascii(file: &[u8]) -> Bytes {
    let is_plain = |byte: u8| byte != 0 && byte.is_ascii();
    let units = file.as_chunks::<2>().0;
    let zeros = [0, 1].map(|side| units.iter().filter(|unit| unit[side] == 0).count());
    let high = usize::from(zeros[1] > zeros[0]);
    if zeros[high] <= units.len() / 4 || zeros[1 - high] > zeros[high] / 2 {
        return filtered(file, is_plain);
    }
    let mut text = buffer(units.len());
    text.extend(
        units
            .iter()
            .filter(|unit| unit[high] == 0 && is_plain(unit[1 - high]))
            .map(|unit| unit[1 - high]),
    );
    text
}

/// `text` without the lines that start with `#`: a key that is commented out is not the one meant.
pub(super) fn uncommented(text: &[u8]) -> Bytes {
    let (lines, mut kept) =
        (text.split_inclusive(|&byte| byte == b'\n' || byte == b'\r'), buffer(text.len()));
    let is_comment = |line: &[u8]| line.iter().find(|&&byte| byte > b' ') == Some(&b'#');
    lines.filter(|line| !is_comment(line)).for_each(|line| kept.extend_from_slice(line));
    kept
}

/// `text` without the backslash escapes of shells, JSON and YAML, however often they were applied.
pub(super) fn unescaped(text: &[u8]) -> Bytes {
    let (mut plain, mut pieces) = (buffer(text.len()), text.split(|&byte| byte == b'\\'));
    plain.extend_from_slice(pieces.next().unwrap_or(&[]));
    for piece in pieces {
        let (byte, rest) = match piece {
            [b'n' | b'r' | b't', rest @ ..] => (Some(b'\n'), rest),
            [b'u', b'0', b'0', high, low, rest @ ..] => {
                let hex = [*high, *low];
                (str::from_utf8(&hex).ok().and_then(|hex| u8::from_str_radix(hex, 16).ok()), rest)
            }
            // A line that goes on.
            [b'\n' | b'\r', rest @ ..] => (None, rest.trim_ascii_start()),
            _ => (None, piece),
        };
        plain.extend(byte);
        plain.extend_from_slice(rest);
    }
    plain
}

/// What comes before and after the first `marker`. Its first four bytes are compared at once.
pub(super) fn split<'a>(text: &'a [u8], marker: &str) -> Option<(&'a [u8], &'a [u8])> {
    let head = |bytes: &[u8]| bytes.first_chunk().map(|&four| u32::from_ne_bytes(four));
    let marker = marker.as_bytes();
    let at = text
        .windows(marker.len())
        .position(|window| head(window) == head(marker) && window == marker)?;
    Some((&text[..at], &text[at + marker.len()..]))
}

/// Whether `byte` is a digit of base64. That is all that becomes public.
pub(super) fn is_base64(byte: u8) -> bool {
    let within =
        |byte: u8, first: u8, count: Word| Bit::less(byte.wrapping_sub(first).into(), count);
    word::reveal(within(byte | 0x20, b'a', 26) | within(byte, b'/', 11) | within(byte, b'+', 1))
}
