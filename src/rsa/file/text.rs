//! Text as people save it. A text may hold a secret in base64, so every test on a byte here comes
//! out the same for all base64 digits.

use crate::word::{self, Bit};
use alloc::string::String;
use alloc::vec::Vec;
use zeroize::Zeroizing;

/// Bytes that may be secret, and are wiped when they are dropped.
pub(super) type SecretBytes = Zeroizing<Vec<u8>>;

/// A buffer that must never grow, since growing leaves a copy behind.
pub(super) fn buffer(capacity: usize) -> SecretBytes {
    Zeroizing::new(Vec::with_capacity(capacity))
}

/// The text in `file`, which is UTF-8 unless a byte-order mark says UTF-16.
pub(super) fn decoded(file: &[u8]) -> Zeroizing<String> {
    let mut decoder = encoding_rs::UTF_8.new_decoder();
    let room: usize = decoder.max_utf8_buffer_length(file.len()).expect("a file is short");
    let mut text: Zeroizing<String> = String::with_capacity(room).into();
    _ = decoder.decode_to_string(file, &mut text, true);
    text
}

/// Whether `byte` is *blank*: a space, a control character or not ASCII. No format's syntax goes
/// beyond ASCII, and web pages and editors put odd spaces in.
pub(super) fn is_blank(byte: u8) -> bool {
    byte as i8 <= b' ' as i8
}

pub(super) fn trim_start(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| is_blank(byte)).count()..]
}

/// Where the first byte that passes `test` is. Most of a key file is base64 that is only stepped
/// over, so 16 bytes are tested at once, which the compiler does in one vector.
fn position(text: &[u8], test: impl Fn(u8) -> bool) -> Option<usize> {
    let has_none = |chunk: &&[u8; 16]| !chunk.iter().fold(false, |any, &byte| any | test(byte));
    let skipped: usize = 16 * text.as_chunks().0.iter().take_while(has_none).count();
    Some(skipped + text[skipped..].iter().position(|&byte| test(byte))?)
}

/// `text` without the bytes that are `dropped`.
pub(super) fn without(mut text: &[u8], dropped: impl Fn(u8) -> bool) -> SecretBytes {
    let mut kept: SecretBytes = buffer(text.len());
    while let Some(at) = position(text, &dropped) {
        kept.extend_from_slice(&text[..at]);
        text = &text[at + 1..];
    }
    kept.extend_from_slice(text);
    kept
}

/// The lines of `text`, each with its end, but for those that start with `#`.
pub(super) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let all = core::iter::from_fn(move || {
        let end: Option<usize> = position(text, |byte| byte == b'\n' || byte == b'\r');
        text.split_off(..end.map_or(text.len(), |end| end + 1)).filter(|line| !line.is_empty())
    });
    all.filter(|line| trim_start(line).first() != Some(&b'#'))
}

/// `text` without the backslash escapes of JSON, YAML and shells, however often they were applied.
/// Which characters are escaped is public.
pub(super) fn unescaped(mut text: &[u8]) -> SecretBytes {
    let mut plain: SecretBytes = buffer(text.len());
    while let Some((before, escape)) = split(text, "\\") {
        let byte: Option<u8>;
        (byte, text) = match *escape {
            [b'\\', ..] => (None, escape),
            [b'n' | b'r' | b't', ref rest @ ..] => (Some(b'\n'), rest),
            [b'u', b'0', b'0', high @ b'0'..=b'7', low, ref rest @ ..] => {
                let low: Option<u32> = char::from(low).to_digit(16);
                (Some(low.map_or(b'\\', |low| (high - b'0') << 4 | low as u8)), rest)
            }
            // At the end of a line, a backslash joins the next line on.
            [b'\n' | b'\r', ref rest @ ..] => (None, trim_start(rest)),
            [byte, ref rest @ ..] if !byte.is_ascii_alphanumeric() => (Some(byte), rest),
            _ => (Some(b'\\'), escape),
        };
        plain.extend_from_slice(before);
        plain.extend(byte);
    }
    plain.extend_from_slice(text);
    plain
}

/// The rest of `text`, if it starts with `marker`. Where they differ does not become public.
pub(super) fn after(text: &[u8], marker: impl AsRef<[u8]>) -> Option<&[u8]> {
    let (start, rest) = text.split_at_checked(marker.as_ref().len())?;
    let difference: u8 = start.iter().zip(marker.as_ref()).fold(0, |all, (x, y)| all | (x ^ y));
    word::reveal(Bit::is_zero(difference.into())).then_some(rest)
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
