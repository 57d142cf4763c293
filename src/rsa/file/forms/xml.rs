//! The XML key of .NET and of XML signatures: one element, with a child for each number in base64.
//!
//! ```text
//! <RSAKeyValue><Modulus>…</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>
//! ```

use crate::error::KeyError;
use crate::rsa::file::entry::{KeyEntry, Kind};
use crate::rsa::file::numbers::{Numbers, PRIVATE_NUMBERS};
use crate::rsa::file::text::{self, Bytes};
use crate::rsa::file::{base64, escapes};
use alloc::vec::Vec;

const KEY_NAMES: [&str; 3] = ["RSAKeyValue", "RSAKeyPair", "RSAParameters"];

/// The children's names, in PKCS#1's order.
const NUMBER_NAMES: [&str; PRIVATE_NUMBERS] =
    ["Modulus", "Exponent", "D", "P", "Q", "DP", "DQ", "InverseQ"];

enum Markup<'a> {
    /// A start tag, with its name less any prefix for a namespace.
    Start(&'a [u8]),
    End,
    /// A comment, a section of raw text, or an element with nothing in it.
    Other,
}

/// The length of the key's element that `text` starts with, if it starts with one. An element that
/// has no end takes the whole text.
pub(in crate::rsa::file) fn key_len(text: &[u8]) -> Option<usize> {
    let name = element_name(text)?;
    KEY_NAMES.iter().find(|known| text::same(known.as_bytes(), name))?;
    Some(element_len(text).unwrap_or(text.len()))
}

/// The name of the element that `text` starts with.
pub(in crate::rsa::file) fn element_name(text: &[u8]) -> Option<&[u8]> {
    text::after(text, "<").map(name)
}

/// The length of the element that `text` starts with, if it has an end.
pub(in crate::rsa::file) fn element_len(text: &[u8]) -> Option<usize> {
    walk(text, |_, _| ())
}

/// The key in an element. Only its own children count, and not what lies deeper.
pub(in crate::rsa::file) fn key(element: &[u8]) -> KeyEntry {
    let (mut values, mut has_duplicate) = ([None; PRIVATE_NUMBERS], false);
    let end = walk(element, |name, value| {
        if let Some(place) = NUMBER_NAMES.iter().position(|known| known.as_bytes() == name) {
            has_duplicate |= values[place].replace(value).is_some();
        }
    });
    let (kind, count) = match values[2] {
        _ if end.is_none() => return KeyEntry::new(Kind::Unknown, Err(KeyError::Truncated)),
        Some(_) => (Kind::Private, PRIVATE_NUMBERS),
        // A private key that has lost its d must not be passed over as a public one.
        None if values[3..].iter().any(Option::is_some) => (Kind::Unknown, 2),
        None => (Kind::Public, 2),
    };
    let parts: Option<Vec<Bytes>> =
        values[..count].iter().map(|x| number(x.unwrap_or(&[]))).collect();
    let parts = parts.filter(|_| !has_duplicate && values[..2].iter().all(Option::is_some));
    let numbers = parts.map(|parts| Numbers::new(parts.iter().map(|bytes| &bytes[..])));
    KeyEntry::new(kind, numbers.ok_or(KeyError::Damaged))
}

/// Calls `child` with the name and the content of each child of the element that `text` starts
/// with. Returns the element's length, if it has an end.
fn walk<'a>(text: &'a [u8], mut child: impl FnMut(&[u8], &'a [u8])) -> Option<usize> {
    let (mut rest, mut depth, mut open) = (text, 0usize, (&text[..0], 0));
    loop {
        let inside = text::split(rest, "<")?.1;
        let (tag_at, tag) = (text.len() - inside.len() - 1, markup(inside)?);
        rest = tag.1;
        match (tag.0, depth) {
            (Markup::Start(name), 1) => (open, depth) = ((name, text.len() - rest.len()), 2),
            (Markup::Start(_), _) => depth += 1,
            (Markup::End, 2) => {
                child(open.0, &text[open.1..tag_at]);
                depth = 1;
            }
            (Markup::End, _) => depth = depth.checked_sub(1)?,
            (Markup::Other, _) => {}
        }
        if depth == 0 {
            return Some(text.len() - rest.len());
        }
    }
}

/// The markup whose `<` comes just before `text`, and what follows it.
fn markup(text: &[u8]) -> Option<(Markup<'_>, &[u8])> {
    for (start, end) in [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")] {
        if let Some(inside) = text::after(text, start) {
            return Some((Markup::Other, text::split(inside, end)?.1));
        }
    }
    // An attribute's value may hold a `>`.
    let mut quote = None;
    let len = text.iter().position(|&byte| {
        match quote {
            None if byte == b'"' || byte == b'\'' => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })?;
    let markup = match text[..len] {
        [b'/', ..] => Markup::End,
        [.., b'/'] => Markup::Other,
        _ => Markup::Start(name(text)),
    };
    Some((markup, &text[len + 1..]))
}

/// The name that a tag starts with, less any prefix.
fn name(tag: &[u8]) -> &[u8] {
    let len = text::span(tag, |byte| !text::is_blank(byte) && byte != b'<' && byte != b'>');
    tag[..len].rsplit(|&byte| byte == b':').next().unwrap_or(&[])
}

/// The number in an element's content, which may have comments and raw text in it.
fn number(mut content: &[u8]) -> Option<Bytes> {
    let mut digits = Vec::new();
    while let Some((before, inside)) = text::split(content, "<") {
        digits.push(before);
        if let Some(raw) = text::after(inside, "![CDATA[") {
            let (raw, rest) = text::split(raw, "]]>")?;
            digits.push(raw);
            content = rest;
        } else {
            content = text::split(text::after(inside, "!--")?, "-->")?.1;
        }
    }
    digits.push(content);
    base64::value(&escapes::undo_xml_line_ends(&text::joined(&digits)))
}
