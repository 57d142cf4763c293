//! PEM *blocks*, wherever they stand in a text, and the like blocks of RFC 4716.
//!
//! ```text
//! -----BEGIN LABEL-----
//! Header: value
//! base64
//! -----END LABEL-----
//! ```
//!
//! The crates for PEM refuse most files that have been through an editor, a shell or a web page.
//! Here a text is cut at its dashes, so lines may have any length, indentation and ends, or none.

use super::{Keys, der, ssh};
use crate::error::KeyError;
use crate::rsa::file::base64;
use crate::rsa::file::entry::{Entries, KeyEntry, Kind};
use crate::rsa::file::text::{self, SecretBytes};
use alloc::string::String;
use alloc::vec::Vec;

/// A marker is no longer than this, even where YAML has folded it over an indented line.
const MAX_MARKER: usize = 128;

/// How the labels that promise a key end, and the refusal for those that no RSA key has.
const LABELS: [(&str, Kind, Option<KeyError>); 10] = [
    ("ECPRIVATEKEY", Kind::Private, Some(KeyError::NotRsa("EC"))),
    ("DSAPRIVATEKEY", Kind::Private, Some(KeyError::NotRsa("DSA"))),
    ("DHPARAMETERS", Kind::Public, Some(KeyError::PrimeModulus)),
    ("PKCS7", Kind::Public, Some(KeyError::Pkcs7)),
    ("CMS", Kind::Public, Some(KeyError::Pkcs7)),
    ("PRIVATEKEY", Kind::Private, None),
    ("PUBLICKEY", Kind::Public, None),
    ("KEY", Kind::Unknown, None),
    ("CERTIFICATE", Kind::Certificate, None),
    ("REQUEST", Kind::Public, None),
];

pub(super) fn keys(text: &[u8]) -> Keys {
    let (pieces, mut keys): (Vec<&[u8]>, Entries) = (pieces(text), Entries::default());
    let (mut rest, mut is_ambiguous): (&[&[u8]], bool) = (&pieces, false);
    // The number of the chain that a certificate here belongs to, and whether the last block started in the
    // middle of a line, as a configuration file's value does.
    let (mut chain, mut is_in_value): (usize, bool) = (0, false);
    while let Some(piece) = rest.split_off_first() {
        let begin: Option<SecretBytes> = label(piece, "BEGIN");
        let end: Option<SecretBytes> = rest.get(1).and_then(|piece| label(piece, "END"));
        let key: Option<KeyEntry> = match (begin, end) {
            (Some(begin), Some(end)) => {
                let body: &[u8] = rest[0];
                rest = &rest[2..];
                block(&begin, body).or_else(|| refused(&end, KeyError::Damaged))
            }
            (Some(_), None) if rest.is_empty() => refused(b"KEY", KeyError::Truncated),
            (begin, _) => {
                is_ambiguous |= may_hold_key(piece);
                // Text between the certificates of a chain is whole lines. Any other text, a
                // closing quote or a here-document's `<<` puts them into different values of
                // a configuration file.
                if let [first, ..] = text::trim_start(piece) {
                    let opens_value: bool = !matches!(piece, [.., b'\n' | b'\r']);
                    let has_quote: bool = b"\"'<".contains(first) || text::contains(piece, "<<");
                    chain += usize::from(is_in_value || opens_value || has_quote);
                    is_in_value = opens_value;
                }
                let lone: Option<SecretBytes> = begin.or_else(|| label(piece, "END"));
                lone.and_then(|label| refused(&label, KeyError::Truncated))
            }
        };
        if let Some(key) = key {
            keys.add(KeyEntry { chain: key.chain.map(|_| chain), ..key })?;
        }
    }
    if is_ambiguous {
        keys.add(KeyEntry::new(Kind::Unknown, Err(KeyError::Ambiguous)))?;
    }
    Ok(keys)
}

/// The stretches of `text` between runs of four dashes or more.
fn pieces(mut text: &[u8]) -> Vec<&[u8]> {
    let mut pieces: Vec<&[u8]> = Vec::new();
    while let Some((piece, rest)) = text::split(text, "----") {
        pieces.push(piece);
        text = &rest[rest.iter().take_while(|&&byte| byte == b'-').count()..];
    }
    pieces.push(text);
    pieces
}

/// The label without its blanks, if `piece` is a marker that starts with `word`.
fn label(piece: &[u8], word: &str) -> Option<SecretBytes> {
    let label: &[u8] = text::after(piece.strip_prefix(b" ").unwrap_or(piece), word)?;
    (label.len() <= MAX_MARKER).then(|| text::without(label, text::is_blank))
}

/// Whether the text between blocks may hold a key in another form.
fn may_hold_key(text: &[u8]) -> bool {
    base64::has_long_run(text) || ["\"kty", "<Modulus"].iter().any(|x| text::contains(text, x))
}

/// The entry for a block that cannot be read, if its `label` promises a key.
fn refused(label: &[u8], cause: KeyError) -> Option<KeyEntry> {
    let &(_, kind, other) = LABELS.iter().find(|(end, ..)| label.ends_with(end.as_bytes()))?;
    Some(KeyEntry::new(kind, Err(other.unwrap_or(cause))))
}

/// The key in a block. The content says what it is, and the label speaks only where that cannot.
fn block(label: &[u8], body: &[u8]) -> Option<KeyEntry> {
    if label.ends_with(b"DHPARAMETERS") {
        return refused(label, KeyError::PrimeModulus);
    }
    if text::contains(body, ",ENCRYPTED") {
        return refused(label, KeyError::OldEncryption);
    }
    let (mut lines, mut comment): (SecretBytes, Option<String>) = (text::buffer(body.len()), None);
    for line in text::lines(body) {
        match text::split(line, ":") {
            // The rest of a quoted comment, after a backslash that was taken for an escape.
            None if label.starts_with(b"SSH2") && text::contains(line, "\"") => {}
            None => lines.extend_from_slice(line),
            Some((name, value)) if text::after(text::trim_start(name), "Comment").is_some() => {
                comment = Some(String::from_utf8_lossy(value).trim().trim_matches('"').into());
            }
            Some(_) => {}
        }
    }
    let key = base64::padded(&base64::digits(&lines)).ok_or(KeyError::Damaged).and_then(|bytes| {
        match ssh::starts(&bytes) {
            true => Ok(ssh::key(&bytes)),
            // OpenSSL puts its settings of trust after such a certificate.
            false if label.starts_with(b"TRUSTED") => der::key(der::first_value(&bytes)?),
            false => der::key(&bytes),
        }
    });
    let mut key: KeyEntry = key.map_or_else(|cause| refused(label, cause), Some)?;
    key.marks.comment = key.marks.comment.or(comment);
    Some(key)
}
