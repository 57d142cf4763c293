//! A line of `id_rsa.pub`, `authorized_keys`, `known_hosts` or `allowed_signers`:
//!
//! ```text
//! [@marker] [hosts or options] type base64 [comment]
//! ```
//!
//! Spaces separate the fields, except inside an option's quotes. The comment is the rest of the line.

use super::bare;
use crate::error::KeyError;
use crate::rsa::file::base64;
use crate::rsa::file::entry::{KeyEntry, Kind, Standing};
use crate::rsa::file::forms::ssh;
use crate::rsa::file::text::{self, Bytes};
use alloc::string::String;
use alloc::vec::Vec;

/// The options that take free text. They show that a line is not a setting such as `KEY="…"`.
const TEXT_OPTIONS: [&str; 5] = ["command=", "environment=", "from=", "principals=", "namespaces="];

/// The options before the first quote take at most this many bytes. It bounds the search for them.
const MAX_FLAGS: usize = 160;

/// A field of this length is a key, and not a name.
const MIN_KEY_DIGITS: usize = 64;

/// A wrapped key has at most this many digits, which is enough for 16,384 bits. It bounds the search
/// for the key's end.
const MAX_DIGITS: usize = 3000;

/// How the names of key types start.
const TYPES: [&str; 8] = [
    "ssh-rsa",
    "ssh-dss",
    "ssh-ed25519",
    "ssh-ed448",
    "rsa-sha2-",
    "ecdsa-sha2-",
    "sk-ssh-",
    "sk-ecdsa-",
];

pub(in crate::rsa::file) struct SshLine<'a> {
    /// The type that the line names, if it is a known one.
    key_type: Option<&'a [u8]>,
    /// The key in binary. None if the line ends before it.
    bytes: Option<Bytes>,
    comment: &'a [u8],
    standing: Standing,
    /// Whether the fields before the key are ones that SSH allows, and not prose or a setting's name.
    pub(super) has_only_ssh_fields: bool,
}

impl<'a> SshLine<'a> {
    /// The SSH line that `text` starts with, and its length.
    pub(super) fn at(text: &'a [u8]) -> Option<(Self, usize)> {
        let line = text::first_line(text).0;
        let mut found = Self::empty();
        let (mut rest, mut leading_fields, mut is_certainly_ssh) = (line, 0, false);
        while !starts_key(rest) {
            is_certainly_ssh |= Self::starts_with_marker(rest) || has_text_option(rest);
            let Some(len) = field_len(rest) else {
                // No part of a broken line is a key, least of all the text in its options.
                return is_certainly_ssh.then_some((found, line.len()));
            };
            let field = &rest[..len];
            rest = text::trim_start(&rest[len..]);
            // A setting's name may come first, as in `KEY=ssh-rsa`.
            let name =
                field.split(|&byte| byte == b'=').rfind(|name| !name.is_empty()).unwrap_or(field);
            if ends_with_marker(field, "@revoked") {
                found.standing = Standing::Revoked;
            } else if is_type(name) && follows_type(rest) {
                found.key_type = Some(name);
                break;
            } else if text::after(name, "ssh-rsa")
                .is_some_and(|key| text::span(key, text::is_base64) >= MIN_KEY_DIGITS)
            {
                // The space after the type is lost. An empty key makes that an error.
                (found.key_type, found.bytes) = (Some(name), Some(Bytes::default()));
                return Some((found, line.len()));
            } else if !text::same(field, b"@cert-authority") {
                leading_fields += 1;
                found.has_only_ssh_fields &= leading_fields == 1 && !field.ends_with(b":");
            }
            // An authority's key vouches for other keys, and is not that of a host or a user.
            if is_authority(field) && found.standing == Standing::Ordinary {
                found.standing = Standing::Fallback;
            }
        }
        let start = line.len() - rest.len();
        let len = start + found.take_key(&text[start..]);
        Some((found, len))
    }

    /// Whether `text` starts with a marker of `known_hosts`. Then [`at`](Self::at) succeeds.
    pub(super) fn starts_with_marker(text: &[u8]) -> bool {
        ["@revoked", "@cert-authority"].iter().any(|marker| text::begins(text, marker))
    }

    /// Whether `text` starts with options, of which one takes free text. Then [`at`](Self::at)
    /// succeeds.
    pub(super) fn starts_with_option(text: &[u8]) -> bool {
        let near = &text[..text.len().min(MAX_FLAGS)];
        text::split(near, "\"").is_some_and(|(before, _)| has_text_option(before))
    }

    /// The line from a key on, if `text` starts with one; and its length.
    pub(super) fn from_key(text: &'a [u8]) -> Option<(Self, usize)> {
        let mut found = starts_key(text).then(Self::empty)?;
        let len = found.take_key(text);
        Some((found, len))
    }

    fn empty() -> Self {
        Self {
            key_type: None,
            bytes: None,
            comment: &[],
            standing: Standing::Ordinary,
            has_only_ssh_fields: true,
        }
    }

    /// Takes the key and its comment, and returns their length.
    fn take_key(&mut self, text: &'a [u8]) -> usize {
        let (first, mut end) = bare::chunks(text).next().unwrap_or((&[], 0));
        let mut bytes = base64::chunks(&[first]);
        if ssh::algorithm(&bytes) == Some(b"ssh-rsa") && ssh::rsa_len(&bytes).is_none() {
            (bytes, end) = unwrapped(text).unwrap_or((bytes, end));
        }
        let rest = text::first_line(&text[end..]).0;
        self.comment = rest[text::span(rest, |byte| byte == b'=')..].trim_ascii();
        self.bytes = Some(bytes);
        end + rest.len()
    }

    pub(in crate::rsa::file) fn key(&self) -> Option<KeyEntry> {
        let bytes = self.bytes.as_ref()?;
        let says_rsa = |name: &[u8]| name.starts_with(b"ssh-rsa") || name.starts_with(b"rsa-");
        let (outside, inside) = (self.key_type.map(says_rsa), ssh::algorithm(bytes).map(says_rsa));
        let mut key = match (outside, inside) {
            (Some(true), Some(false)) | (Some(false), Some(true)) => {
                KeyEntry::new(Kind::Public, Err(KeyError::Damaged))
            }
            _ => ssh::key(bytes),
        };
        let comment = Some(self.comment).filter(|comment| !comment.is_empty());
        key.marks.comment = comment.map(|comment| String::from_utf8_lossy(comment).into_owned());
        Some(KeyEntry { standing: self.standing, ..key })
    }
}

/// The RSA key that `text` starts with, and its length in the text, if mail has wrapped it. Lines
/// are joined only if they make the key exactly whole. A word on the same line is the comment.
fn unwrapped(text: &[u8]) -> Option<(Bytes, usize)> {
    let (mut lines, mut ends, mut digits) = (Vec::new(), Vec::new(), 0);
    for (chunk, end) in bare::chunks(text) {
        let is_break = |&byte: &u8| text::is_line_end(byte) || byte == b'\\';
        let is_on_new_line =
            ends.last().is_none_or(|&(last, _)| text[last..end].iter().any(is_break));
        digits += chunk.len();
        if !is_on_new_line || digits > MAX_DIGITS {
            break;
        }
        lines.push(chunk);
        ends.push((end, digits * 3 / 4));
    }
    let bytes = base64::chunks(&lines);
    let len = ssh::rsa_len(&bytes)?;
    ends.iter().find(|&&(_, so_far)| so_far == len).map(|&(end, _)| (bytes, end))
}

/// Whether `text` starts with a public key in base64. Its first three bytes are zeros.
fn starts_key(text: &[u8]) -> bool {
    let head = text.get(..16).filter(|head| text::begins(head, "AAAA"));
    head.is_some_and(|head| ssh::starts_public_key(&base64::chunks(&[head])))
}

fn is_type(field: &[u8]) -> bool {
    TYPES.iter().any(|start| text::begins(field, start))
}

/// Whether what follows a type's name is meant as a key, however damaged, and is not prose or more names.
fn follows_type(rest: &[u8]) -> bool {
    let field = &rest[..text::span(rest, |byte| !text::is_blank(byte))];
    text::begins(field, "AAAA") || field.len() >= MIN_KEY_DIGITS && !is_type(field)
}

/// The options in the field that `text` starts with, up to its first quote.
fn options(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let len = text::span(text, |byte| byte as i8 > b'\'' as i8);
    text[..len].split(|&byte| byte == b',')
}

fn has_text_option(text: &[u8]) -> bool {
    options(text).any(|option| TEXT_OPTIONS.iter().any(|name| text::same(option, name.as_bytes())))
}

/// Whether `field` is `marker`, perhaps after a setting's name or an opening quote.
fn ends_with_marker(field: &[u8], marker: &str) -> bool {
    let (before, end) = field.split_at(field.len().saturating_sub(marker.len()));
    text::same(end, marker.as_bytes()) && !before.last().is_some_and(|&byte| text::is_base64(byte))
}

/// Whether `field` has the marker or the option of an authority, outside any option's quotes.
fn is_authority(field: &[u8]) -> bool {
    let (mut is_quoted, mut previous) = (false, 0);
    let mut options = field.split(|&byte| {
        is_quoted ^= byte == b'"' && previous != b'\\';
        previous = byte;
        byte == b',' && !is_quoted
    });
    // OpenSSH ignores an option's case. No base64 has a `-`, so no secret is compared.
    let is_option = |option: &[u8]| {
        text::contains(option, "-") && option.eq_ignore_ascii_case(b"cert-authority")
    };
    ends_with_marker(field, "@cert-authority") || options.any(is_option)
}

/// The length of the field that `text` starts with. None at the line's end, at a comment, and at
/// anything that belongs to another syntax.
fn field_len(text: &[u8]) -> Option<usize> {
    if ["//", "/*", ";"].iter().any(|mark| text::begins(text, mark)) {
        return None;
    }
    let mut len = 0;
    loop {
        len += text::span(&text[len..], text::is_base64);
        len += match text[len..] {
            [] => return Some(len).filter(|&len| len > 0),
            [byte, ..] if text::is_blank(byte) => return Some(len),
            [b'=', b'"', ref quoted @ ..] => 2 + quoted_len(quoted)?,
            [b'"' | b'\'' | b'{' | b'<' | b'#', ..] | [b'-', b'-', b'-', b'-', ..] => return None,
            _ => 1,
        };
    }
}

/// The length of an option's text, with its closing quote. As in OpenSSH, `\"` is the only escape.
fn quoted_len(text: &[u8]) -> Option<usize> {
    let closes = |&at: &usize| text[at] == b'"' && !text[..at].ends_with(b"\\");
    (0..text.len()).find(closes).map(|at| at + 1)
}
