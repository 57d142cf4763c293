//! *Armour*, or a PEM *block*: base64 between a BEGIN marker and an END marker, as in PEM and in RFC 4716.
//!
//! ```text
//! -----BEGIN LABEL-----          ---- BEGIN SSH2 PUBLIC KEY ----
//! Name: value                    Comment: "a header that goes on \
//!                                on the next line"
//! base64                         base64
//! -----END LABEL-----            ---- END SSH2 PUBLIC KEY ----
//! ```
//!
//! RFC 7468's strict grammar refuses most files that have been through an editor, a shell or a web
//! page. So lines may have any length, any indentation and any ends, or none.

use super::comment;
use crate::error::KeyError;
use crate::rsa::file::entry::{Content, KeyEntry, Kind, Standing};
use crate::rsa::file::forms::binary;
use crate::rsa::file::text::{self, Bytes};
use crate::rsa::file::{base64, escapes};
use alloc::string::String;
use alloc::vec::Vec;

pub(super) const BEGIN: &str = "-----BEGIN";
pub(super) const END: &str = "-----END";
pub(super) const SSH_BEGIN: &str = "---- BEGIN SSH2";

/// How each family's markers start, and the dashes that end them.
const MARKERS: [[&str; 3]; 2] = [[BEGIN, END, "-----"], [SSH_BEGIN, "---- END SSH2", "----"]];

/// A label is no longer than this, even where YAML has folded it over an indented line.
const MAX_LABEL: usize = 128;

pub(in crate::rsa::file) struct Armour<'a> {
    /// None if the marker is cut short.
    label: Option<&'a [u8]>,
    headers: &'a [u8],
    /// None if one of the markers is missing.
    body: Option<&'a [u8]>,
    is_pem: bool,
    pub(super) standing: Standing,
}

impl<'a> Armour<'a> {
    /// The block that `text` starts with, and what follows it. An END marker alone is a block whose
    /// start is missing.
    pub(super) fn at(text: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let &[begin, end, dashes] = MARKERS
            .iter()
            .find(|[begin, end, _]| text::begins(text, begin) || text::begins(text, end))?;
        let (label, rest) = label(text::after(text, begin).or(text::after(text, end))?, dashes);
        let (is_pem, standing) = (begin == BEGIN, Standing::Ordinary);
        let mut block = Self { label, headers: &[], body: None, is_pem, standing };
        if text::begins(text, end) {
            return Some((block, rest));
        }
        let (headers, rest) = rest.split_at(headers_len(rest, is_pem));
        block.headers = headers;
        let len = text::split(rest, dashes).map_or(rest.len(), |(body, _)| body.len());
        let Some(ending) = text::after(&rest[len..], end) else { return Some((block, rest)) };
        block.body = Some(&rest[..len]);
        let (end_label, rest) = self::label(ending, dashes);
        // Damage to one label must not make a key's block pass for something else.
        let promise = |label: Option<&[u8]>| kind_of(&without_spaces(label?));
        if label.is_some() && promise(label).is_none() && promise(end_label).is_some() {
            block.label = end_label;
        }
        Some((block, rest))
    }

    /// The block that begins somewhere in the first line of `text`, if it goes on to an END marker
    /// that starts a later line. Whatever the first line is, the later ones belong to the block.
    pub(super) fn begun_in_first_line(text: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (line, later) = text::first_line(text);
        let start =
            text::split(line, BEGIN).filter(|(_, rest)| !text::contains(rest, END))?.0.len();
        let (body, marker) = text::split(later, "-----")?;
        let margin = body.rsplit(|&byte| text::is_line_end(byte)).next()?;
        // Both markers may be commented out, around base64 that is not.
        let is_base64 = |line: &[u8]| !line.is_empty() && line.iter().all(|&x| text::is_base64(x));
        let has_only_hashes = comment::of_line(line).is_some()
            && text::trim(margin).iter().all(|&byte| byte == b'#')
            && is_base64(text::trim(text::first_line(body).0));
        let ends =
            text::begins(marker, "END") && (text::trim(margin).is_empty() || has_only_hashes);
        ends.then(|| Self::at(&text[start..]))?
    }

    /// The block's key, unless the block is for something else.
    pub(in crate::rsa::file) fn key(&self) -> Option<KeyEntry> {
        let label = without_spaces(self.label.unwrap_or(b"KEY"));
        let read = self.bytes().map(|bytes| (binary::starts_key(&bytes), binary::key(&bytes)));
        // Under a label that promises a key, any fault is an error. Under any other label, only a
        // sound key counts, and only as a fallback.
        let mut key = match (read, kind_of(&label)) {
            (Ok((_, None)), _) | (Err(_) | Ok((false, _)), None) => return None,
            (Ok((_, Some(key))), Some(_)) => KeyEntry { standing: self.standing_of(&key), ..key },
            (Ok((true, Some(key))), None) => key
                .refusal()
                .is_none()
                .then_some(KeyEntry { standing: Standing::Fallback, ..key })?,
            (Err(cause), Some(_)) => {
                KeyEntry { standing: self.standing, ..KeyEntry::new(Kind::Unknown, Err(cause)) }
            }
        };
        // The content says what a key is. The label speaks only where the content cannot.
        if key.kind == Kind::Unknown {
            key.kind = kind_of(&label)?;
        }
        match (other_algorithm(&label), key.refusal()) {
            (Some(cause @ KeyError::PrimeModulus), _) | (Some(cause), Some(_)) => {
                key.content = Content::Refused(cause);
            }
            (_, Some(KeyError::Pkcs7 { .. })) => {
                key.content = Content::Refused(KeyError::Pkcs7 { is_pem: true });
            }
            _ => {}
        }
        key.marks.comment = key.marks.comment.or_else(|| self.comment());
        Some(KeyEntry { is_pem: self.is_pem, ..key })
    }

    fn standing_of(&self, key: &KeyEntry) -> Standing {
        if key.standing == Standing::Ordinary { self.standing } else { key.standing }
    }

    fn bytes(&self) -> Result<Bytes, KeyError> {
        let mut body = self.body.ok_or(KeyError::Truncated)?;
        // In a block that has lost its line ends, the headers are part of the body.
        let says_encrypted = |(name, value): (&[u8], &[u8])| {
            name == b"Proc-Type" && text::contains(value, ",ENCRYPTED")
        };
        let has_header = text::contains(body, ":");
        if headers(self.headers, self.is_pem).any(says_encrypted)
            || has_header && text::contains(body, ",ENCRYPTED")
        {
            return Err(KeyError::OldEncryption);
        }
        if has_header && !self.is_pem {
            body = body.rsplit(|&byte| byte == b'"').next().unwrap_or(body);
        }
        let unescaped = text::contains(body, "\\").then(|| escapes::undo_all(body));
        let body = unescaped.as_ref().map_or(body, |body| body);
        let plain = text::contains(body, "&").then(|| escapes::undo_xml_line_ends(body));
        let body = plain.as_ref().map_or(body, |body| body);
        let mut digits = text::buffer(body.len());
        for (line, _) in
            text::lines(body).filter(|(line, _)| !text::begins(text::trim_start(line), "#"))
        {
            // Quotes and commas are left from code that holds the lines. They and the blanks are
            // dropped. Every base64 digit is above `(` in ASCII.
            let is_dropped = |&byte: &u8| (byte as i8) < b'(' as i8 || byte == b',';
            line.split(is_dropped).for_each(|run| digits.extend_from_slice(run));
        }
        base64::padded(digits).ok_or(KeyError::Damaged)
    }

    fn comment(&self) -> Option<String> {
        let (_, value) = headers(self.headers, self.is_pem)
            .find(|(name, _)| name.eq_ignore_ascii_case(b"Comment"))?;
        let lines = text::lines(value).map(|(line, _)| line.strip_suffix(b"\\").unwrap_or(line));
        let value = String::from_utf8_lossy(&lines.collect::<Vec<_>>().concat()).into_owned();
        let value = value.trim();
        Some(
            value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(value).into(),
        )
    }
}

/// The label that `text` starts with, and what follows its dashes.
fn label<'a>(text: &'a [u8], dashes: &str) -> (Option<&'a [u8]>, &'a [u8]) {
    let near = &text[..text.len().min(MAX_LABEL)];
    match text::split(near, dashes) {
        Some((label, rest)) if !text::begins(rest, "BEGIN") => {
            (Some(label), &text[label.len() + dashes.len()..])
        }
        _ => (None, text),
    }
}

/// A label with no spaces or escapes, since YAML may fold it at a space.
fn without_spaces(label: &[u8]) -> Bytes {
    text::filtered(&escapes::undo_all(label), |byte| !text::is_blank(byte))
}

/// What a label without its spaces promises. None if it promises no key.
fn kind_of(label: &[u8]) -> Option<Kind> {
    let endings = [
        ("PRIVATEKEY", Kind::Private),
        ("PUBLICKEY", Kind::Public),
        ("KEY", Kind::Unknown),
        ("CERTIFICATE", Kind::Certificate),
        ("CERTIFICATEREQUEST", Kind::Request),
        ("DHPARAMETERS", Kind::Public),
        ("PKCS7", Kind::Public),
        ("CMS", Kind::Public),
        ("PKCS12", Kind::Private),
    ];
    endings.iter().find(|(ending, _)| label.ends_with(ending.as_bytes())).map(|&(_, kind)| kind)
}

fn other_algorithm(label: &[u8]) -> Option<KeyError> {
    match label {
        [b'D', b'S', b'A', ..] => Some(KeyError::NotRsa("DSA")),
        b"ECPRIVATEKEY" => Some(KeyError::NotRsa("EC")),
        _ => label.ends_with(b"DHPARAMETERS").then_some(KeyError::PrimeModulus),
    }
}

/// How much of `text`, which follows a BEGIN marker, is headers. A header may say anything, even
/// what looks like a marker, so the headers are stepped over before the END marker is looked for.
fn headers_len(text: &[u8], is_pem: bool) -> usize {
    if !text.get(text::indentation(text)).is_some_and(|&byte| text::is_line_end(byte)) {
        return 0;
    }
    let mut rest = text;
    while let Some((_, _, later)) = header(rest, is_pem) {
        rest = later;
    }
    text.len() - rest.len()
}

/// The name and the value of each header.
fn headers(mut text: &[u8], is_pem: bool) -> impl Iterator<Item = (&[u8], &[u8])> {
    core::iter::from_fn(move || {
        let (name, value, rest) = header(text, is_pem)?;
        text = rest;
        Some((name, value))
    })
}

/// The name and the value of the header that `text` starts with, and what follows it. A header goes
/// on after a line that ends in a backslash, and in PEM on a line that is indented further.
fn header(text: &[u8], is_pem: bool) -> Option<(&[u8], &[u8], &[u8])> {
    let (mut line, onward) = text::lines(text).next()?;
    let (margin, name) = (text::indentation(line), text::split(line, ":")?.0);
    let start = name.len() + 1;
    let name = text::trim(name);
    if name.iter().any(|&byte| text::is_blank(byte)) || text::contains(name, "--") {
        return None;
    }
    let mut rest = text::first_line(onward).1;
    while line.ends_with(b"\\") || is_pem && text::indentation(rest) > margin {
        (line, rest) = text::first_line(rest);
    }
    Some((name, &onward[start..onward.len() - rest.len()], rest))
}
