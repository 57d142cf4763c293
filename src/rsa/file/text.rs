//! Text as people save it. A text may hold a secret in base64, so every test on a byte here comes
//! out the same for all base64 characters. What the tests reveal is the layout, which is public.

use crate::word::{self, Bit, Word};
use alloc::vec::Vec;
use zeroize::Zeroizing;

/// Bytes that may be secret, and are wiped when they are dropped.
pub(super) type Bytes = Zeroizing<Vec<u8>>;

/// A buffer that must never grow, since growing leaves a copy behind.
pub(super) fn buffer(capacity: usize) -> Bytes {
    Zeroizing::new(Vec::with_capacity(capacity))
}

/// The bytes that pass `keep`, with room for base64's padding.
pub(super) fn filtered(bytes: &[u8], keep: impl Fn(u8) -> bool) -> Bytes {
    let mut kept = buffer(bytes.len() + 3);
    bytes.split(|&byte| !keep(byte)).for_each(|run| kept.extend_from_slice(run));
    kept
}

/// The texts in order, each on a line of its own.
pub(super) fn joined(texts: &[impl AsRef<[u8]>]) -> Bytes {
    let mut all = buffer(texts.iter().map(|text| text.as_ref().len() + 1).sum());
    for text in texts {
        all.extend_from_slice(text.as_ref());
        all.push(b'\n');
    }
    all
}

/// The text in `file`, with UTF-16 turned to UTF-8, and without zeros or a byte-order mark.
pub(super) fn decoded(file: &[u8]) -> Bytes {
    let Some(unit) = utf16_order(file) else {
        return filtered(after(file, "\u{feff}").unwrap_or(file), |byte| byte != 0);
    };
    let units = file.as_chunks().0.iter().map(|&pair| unit(pair));
    // A unit of two bytes takes at most three in UTF-8.
    let mut text = buffer(file.len() / 2 * 3);
    for character in char::decode_utf16(units) {
        match character.unwrap_or(char::REPLACEMENT_CHARACTER) {
            '\0' | '\u{feff}' => {}
            other => text.extend_from_slice(other.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    text
}

/// How to read a unit of `file`, if it is UTF-16. That shows by a byte-order mark, or by a zero in
/// the first unit. Only the start counts, so that no comment can change how the rest is read.
fn utf16_order(file: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    let start = || file.as_chunks::<2>().0.iter().take(32);
    let zeros = |side: usize| start().filter(|unit| unit[side] == 0).count();
    let has_zero = start().next()?.contains(&0);
    match file {
        [0xff, 0xfe, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] => Some(u16::from_be_bytes),
        _ if has_zero && zeros(1) > 2 * zeros(0) + 1 => Some(u16::from_le_bytes),
        _ if has_zero && zeros(0) > 2 * zeros(1) + 1 => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// Whether `byte` is *blank*: a space, a control character or not ASCII. No format's syntax goes
/// beyond ASCII, and web pages and editors put odd spaces in.
pub(super) fn is_blank(byte: u8) -> bool {
    byte as i8 <= b' ' as i8
}

pub(super) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Whether `byte` is a digit of base64. That is all that becomes public.
pub(super) fn is_base64(byte: u8) -> bool {
    let within =
        |byte: u8, first: u8, count: Word| Bit::less(byte.wrapping_sub(first).into(), count);
    word::reveal(within(byte | 0x20, b'a', 26) | within(byte, b'/', 11) | within(byte, b'+', 1))
}

/// How many bytes at the start of `text` pass `test`.
pub(super) fn span(text: &[u8], test: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|&&byte| test(byte)).count()
}

/// Where the first byte that passes `test` is. Most of a key file is base64 that is only stepped
/// over, so 16 bytes are tested at once, which the compiler does in one vector.
fn position(text: &[u8], test: impl Fn(u8) -> bool) -> Option<usize> {
    let has_none = |chunk: &&[u8; 16]| !chunk.iter().fold(false, |any, &byte| any | test(byte));
    let skipped = 16 * text.as_chunks().0.iter().take_while(has_none).count();
    Some(skipped + text[skipped..].iter().position(|&byte| test(byte))?)
}

/// How many blank bytes `text` starts with, on its first line.
pub(super) fn indentation(text: &[u8]) -> usize {
    span(text, |byte| is_blank(byte) && !is_line_end(byte))
}

pub(super) fn trim_start(text: &[u8]) -> &[u8] {
    &text[span(text, is_blank)..]
}

pub(super) fn trim(text: &[u8]) -> &[u8] {
    let text = trim_start(text);
    &text[..text.len() - text.iter().rev().take_while(|&&byte| is_blank(byte)).count()]
}

/// The first line of `text` without its end, and the lines after it.
pub(super) fn first_line(text: &[u8]) -> (&[u8], &[u8]) {
    let (line, rest) = text.split_at(position(text, is_line_end).unwrap_or(text.len()));
    (line, after(rest, "\r\n").or(rest.get(1..)).unwrap_or(&[]))
}

/// Each line that is not blank, paired with all the text from the start of that line on.
pub(super) fn lines(mut text: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let all = core::iter::from_fn(move || {
        let onward = Some(text).filter(|text| !text.is_empty())?;
        let line;
        (line, text) = first_line(onward);
        Some((line, onward))
    });
    all.filter(|(line, _)| !trim_start(line).is_empty())
}

/// Whether two texts are the same. Where they differ does not become public.
pub(super) fn same(x: &[u8], y: &[u8]) -> bool {
    let difference = || x.iter().zip(y).fold(0, |difference, (x, y)| difference | (x ^ y));
    x.len() == y.len() && word::reveal(Bit::is_zero(difference().into()))
}

/// The rest of `text`, if it starts with `marker`.
pub(super) fn after<'a>(text: &'a [u8], marker: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(marker.len())?;
    same(start, marker.as_bytes()).then_some(rest)
}

pub(super) fn begins(text: &[u8], marker: &str) -> bool {
    after(text, marker).is_some()
}

/// What comes before and after the first `marker`. The marker must start with a character that is
/// not base64, or the search would show where a secret has that character.
pub(super) fn split<'a>(text: &'a [u8], marker: &str) -> Option<(&'a [u8], &'a [u8])> {
    let (first, mut at) = (marker.as_bytes()[0], 0);
    loop {
        at += position(&text[at..], |byte| byte == first)?;
        if let Some(rest) = after(&text[at..], marker) {
            return Some((&text[..at], rest));
        }
        at += 1;
    }
}

pub(super) fn contains(text: &[u8], marker: &str) -> bool {
    split(text, marker).is_some()
}
