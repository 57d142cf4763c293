//! Base64 with no markers around it. A *chunk* is base64 digits with nothing between them. A *run*
//! is all the chunks of one value, which may be wrapped over many lines.
//!
//! Tokens and hashes are base64 too, so a run counts only if its first bytes are those of a key or
//! of a text. Those bytes are layout. The rest of the run is never looked at digit by digit.

use crate::rsa::file::forms::{binary, der};
use crate::rsa::file::text::{self, Bytes};
use crate::rsa::file::{base64, escapes};
use alloc::vec::Vec;

/// How many digits decide what a run is.
const HEAD_DIGITS: usize = 32;

/// How .NET writes a `+` in JSON, after a backslash.
const ESCAPED_PLUS: &str = "u002B";

/// What a run decodes to.
pub(super) enum Run {
    Key(Bytes),
    Text(Bytes),
}

/// The run that `text` starts with, and its length in the text.
pub(super) fn at(text: &[u8]) -> Option<(Run, usize)> {
    let (start, _) = leading(text, HEAD_DIGITS);
    let mut left = HEAD_DIGITS;
    let head: Vec<&[u8]> = start
        .iter()
        .map(|chunk| {
            let taken = &chunk[..left.min(chunk.len())];
            left -= taken.len();
            taken
        })
        .collect();
    let head = (left == 0).then(|| base64::chunks(&head))?;
    if binary::starts_key(&head) {
        // DER says where it ends, so that the next line can be another key.
        let digits = der::announced_len(&head).map(|len| len.saturating_mul(4).div_ceil(3));
        let (chunks, len) = leading(text, digits.unwrap_or(usize::MAX));
        return Some((Run::Key(base64::chunks(&chunks)), len));
    }
    // Wrapped lines never grow. A short chunk before a longer one is a word of prose.
    if start.iter().any(|chunk| chunk.len() > start[0].len()) || !starts_text(&head) {
        return None;
    }
    let (chunks, len) = leading(text, usize::MAX);
    Some((Run::Text(text::decoded(&base64::chunks(&chunks))), len))
}

/// Whether `text` starts with a run of UTF-16, whose byte-order mark looks like a comment's `//`.
pub(super) fn starts_utf16(text: &[u8]) -> bool {
    ["//4", "//5"].iter().any(|mark| text::begins(text, mark)) && at(text).is_some()
}

/// Whether `head` is ASCII or UTF-16, but for a byte-order mark or a letter or two.
fn starts_text(head: &[u8]) -> bool {
    let is_odd = |&&byte: &&u8| text::is_blank(byte) && byte != 0 && !byte.is_ascii_whitespace();
    head.iter().filter(is_odd).count() <= 4
}

/// The first chunks of a run, until they have `digits` digits or the run ends; and where they end.
fn leading(text: &[u8], digits: usize) -> (Vec<&[u8]>, usize) {
    let (mut taken, mut count, mut len) = (Vec::new(), 0, 0);
    for (chunk, end) in chunks(text) {
        taken.push(chunk);
        (count, len) = (count + chunk.len(), end);
        if count >= digits {
            break;
        }
    }
    (taken, len)
}

/// Each chunk of the run that `text` starts with, and where it ends.
pub(super) fn chunks(text: &[u8]) -> impl Iterator<Item = (&[u8], usize)> {
    let mut end = 0;
    core::iter::from_fn(move || {
        let start = if end == 0 { 0 } else { end + gap(&text[end..]) };
        if text[..start].ends_with(b"\\") && text::begins(&text[start..], ESCAPED_PLUS) {
            end = start + ESCAPED_PLUS.len();
            return Some((&b"+"[..], end));
        }
        let (chunk, rest) = text[start..].split_at(text::span(&text[start..], text::is_base64));
        if chunk.is_empty() || start > 0 && follows_name(rest) {
            return None;
        }
        end = start + chunk.len();
        Some((chunk, end))
    })
}

/// The length of the spaces, line ends and escaped line ends that `text` starts with.
fn gap(text: &[u8]) -> usize {
    let mut len = 0;
    loop {
        len += text::span(&text[len..], text::is_blank);
        if let Some(rest) = escapes::after_xml_line_end(&text[len..]) {
            len = text.len() - rest.len();
            continue;
        }
        let backslashes = text::span(&text[len..], |byte| byte == b'\\');
        if backslashes == 0 {
            return len;
        }
        len += backslashes;
        len += usize::from(matches!(text.get(len), Some(b'n' | b'r' | b't')));
    }
}

/// Whether `rest` shows that the chunk before it was a name, as in `PORT=80`, `type:` or `tls.key`.
fn follows_name(rest: &[u8]) -> bool {
    match *rest {
        [b':', ..] => true,
        [b'=' | b'.' | b'_' | b'-', next, ..] => text::is_base64(next),
        _ => false,
    }
}
