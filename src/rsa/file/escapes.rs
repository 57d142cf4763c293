//! The backslash escapes of JSON, YAML and shells, and XML's escapes for line ends. Which
//! characters are escaped is public.

use super::text::{self, Bytes};

/// What the inside of a double-quoted string stands for. An escape for a character beyond ASCII is
/// left as it is: it is no part of any syntax, and in JSON inside the string it means the same.
pub(super) fn undo_once(mut quoted: &[u8]) -> Bytes {
    let mut plain = text::buffer(quoted.len());
    while let Some((before, escaped)) = text::split(quoted, "\\") {
        plain.extend_from_slice(before);
        let byte;
        (byte, quoted) = escape(escaped);
        plain.extend(byte);
    }
    plain.extend_from_slice(quoted);
    plain
}

/// `text` without its escapes, however often they were applied. It suits only text in which no
/// backslash stands for itself, such as base64.
pub(super) fn undo_all(text: &[u8]) -> Bytes {
    let (mut plain, mut stretches) = (text::buffer(text.len()), text.split(|&byte| byte == b'\\'));
    plain.extend_from_slice(stretches.next().unwrap_or(&[]));
    for (byte, rest) in stretches.map(escape) {
        plain.extend(byte);
        plain.extend_from_slice(rest);
    }
    plain
}

/// What follows the line end that `text` starts with, if it is written as an XML reference. Java
/// writes one after each line of base64, and an attribute can hold a line end in no other way.
pub(super) fn after_xml_line_end(text: &[u8]) -> Option<&[u8]> {
    let code = text::after(text, "&#")?;
    ["13;", "10;", "xD;", "xd;", "xA;", "xa;"].iter().find_map(|end| text::after(code, end))
}

/// `text` with a line feed for each line end that is written as an XML reference.
pub(super) fn undo_xml_line_ends(mut text: &[u8]) -> Bytes {
    let mut plain = text::buffer(text.len());
    while let Some((before, after)) = text::split(text, "&") {
        let rest = after_xml_line_end(&text[before.len()..]);
        plain.extend_from_slice(before);
        plain.push(if rest.is_some() { b'\n' } else { b'&' });
        text = rest.unwrap_or(after);
    }
    plain.extend_from_slice(text);
    plain
}

/// The byte that an escape stands for, and the text after the escape. `text` follows a backslash.
fn escape(text: &[u8]) -> (Option<u8>, &[u8]) {
    match text {
        [b'n', rest @ ..] => (Some(b'\n'), rest),
        [b'r', rest @ ..] => (Some(b'\r'), rest),
        [b't', rest @ ..] => (Some(b'\t'), rest),
        [b'u', b'0', b'0', high @ b'0'..=b'7', low, rest @ ..] => {
            let low = char::from(*low).to_digit(16);
            (low.map(|low| (high - b'0') << 4 | low as u8), rest)
        }
        [b'u', ..] => (Some(b'\\'), text),
        // A backslash at the end of a line joins the next line to it.
        [b'\n' | b'\r', rest @ ..] => (None, rest.trim_ascii_start()),
        [byte, rest @ ..] => (Some(*byte), rest),
        [] => (None, text),
    }
}
