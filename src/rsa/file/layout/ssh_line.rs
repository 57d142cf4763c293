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
            is_certainly_ssh |= text::begins(rest, "@revoked") || has_text_option(rest);
            let Some(len) = field_len(rest) else {
                // No part of a broken line is a key, least of all the text in its options.
                return is_certainly_ssh.then_some((found, line.len()));
            };
            let field = &rest[..len];
            rest = text::trim_start(&rest[len..]);
            // A setting's name may come first, as in `KEY=ssh-rsa`.
            let name = field.rsplit(|&byte| byte == b'=').next().unwrap_or(field);
            if text::same(name, b"@revoked") {
                found.standing = Standing::Revoked;
            } else if is_type(name) && follows_type(rest) {
                found.key_type = Some(name);
                break;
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
    text::begins(field, "AAAA") || field.len() >= 64 && !is_type(field)
}

/// The options in the field that `text` starts with, up to its first quote.
fn options(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let len = text::span(text, |byte| byte as i8 > b'\'' as i8);
    text[..len].split(|&byte| byte == b',')
}

fn has_text_option(text: &[u8]) -> bool {
    options(text).any(|option| TEXT_OPTIONS.iter().any(|name| text::same(option, name.as_bytes())))
}

fn is_authority(field: &[u8]) -> bool {
    text::same(field, b"@cert-authority")
        || options(field).any(|option| text::same(option, b"cert-authority"))
        || field.ends_with(b",cert-authority")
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
