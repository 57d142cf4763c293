//! SSH's binary keys, and the lines of `id_rsa.pub`, `authorized_keys` and `known_hosts`:
//!
//! ```text
//! [@marker] [hosts or options] type base64 [comment]
//! ```
//!
//! The `ssh-key` crate reads the keys. Its readers of lines refuse tabs, certificates and options
//! with a space in them, so the fields are cut apart here.

use super::Keys;
use crate::error::KeyError;
use crate::rsa::file::entry::{Content, Entries, KeyEntry, Kind};
use crate::rsa::file::numbers::Numbers;
use crate::rsa::file::{base64, text};
use crate::word::Word;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;

pub(in crate::rsa::file) const PRIVATE_MAGIC: &str = "openssh-key-v1\0";

/// Whether `bytes` start as a private key does, or with the length of an algorithm's name.
pub(super) fn starts(bytes: &[u8]) -> bool {
    matches!(bytes, [0, 0, 0, 7..=64, ..]) || text::after(bytes, PRIVATE_MAGIC).is_some()
}

/// The binary key that is all of `bytes`.
pub(super) fn key(bytes: &[u8]) -> KeyEntry {
    match text::after(bytes, PRIVATE_MAGIC) {
        Some(_) => read::private(bytes).unwrap_or_else(|x| KeyEntry::new(Kind::Private, Err(x))),
        None => KeyEntry::new(Kind::Public, read::public(bytes, None)),
    }
}

/// A key for each line of `text`, if the first is an SSH line.
pub(super) fn lines(text: &[u8]) -> Option<Keys> {
    let mut lines = text::lines(text).filter(|x| !text::trim_start(x).is_empty()).peekable();
    line(lines.peek()?)?;
    let (mut keys, mut revoked): (Entries, BTreeSet<Vec<Word>>) = Default::default();
    let modulus = |key: &KeyEntry| Some(key.numbers().ok()?.public_half()[0].to_vec());
    for text in lines {
        let key = line(text).unwrap_or(KeyEntry::new(Kind::Unknown, Err(KeyError::Ambiguous)));
        revoked.extend(text::after(text::trim_start(text), "@revoked").and_then(|_| modulus(&key)));
        if let Err(cause) = keys.add(key) {
            return Some(Err(cause));
        }
    }
    // As in OpenSSH, the mark holds for every copy of the key.
    for key in keys.0.iter_mut().filter(|key| modulus(key).is_some_and(|n| revoked.contains(&n))) {
        key.content = Content::Refused(KeyError::Revoked);
    }
    Some(Ok(keys))
}

fn line(mut rest: &[u8]) -> Option<KeyEntry> {
    for _ in 0..3 {
        let name: &[u8] = field(&mut rest);
        // The name of a setting, or the dash of a list, shows a configuration file.
        if matches!(name, [] | [b'-'] | [.., b':' | b'=']) && !name.starts_with(b"|1|") {
            return None;
        }
        let is_type: bool = text::contains(name, "-") && !name.iter().any(|x| b"=:".contains(x));
        if is_type && text::after(text::trim_start(rest), "AAAA").is_some() {
            let bytes = base64::unpadded(&base64::digits(&text::unescaped(field(&mut rest))));
            let numbers = bytes.ok_or(KeyError::Damaged).and_then(|x| read::public(&x, Some(name)));
            let mut key: KeyEntry = KeyEntry::new(Kind::Public, numbers);
            key.marks.comment = comment(rest.trim_ascii());
            return Some(key);
        }
    }
    None
}

/// Takes a field from `line`. A blank ends it, except between quotes, where `\"` is the only escape.
fn field<'a>(line: &mut &'a [u8]) -> &'a [u8] {
    let (text, mut is_quoted, mut is_escaped) = (text::trim_start(line), false, false);
    let is_inside = |&&byte: &&u8| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\';
        is_quoted || !text::is_blank(byte)
    };
    let field: &[u8];
    (field, *line) = text.split_at(text.iter().take_while(is_inside).count());
    field
}

fn comment(bytes: &[u8]) -> Option<String> {
    (!bytes.is_empty()).then(|| String::from_utf8_lossy(bytes).into_owned())
}

#[cfg(not(feature = "ssh"))]
mod read {
    use super::{KeyEntry, KeyError, Numbers};

    pub(super) fn public(_: &[u8], _: Option<&[u8]>) -> Result<Numbers, KeyError> {
        Err(KeyError::NeedsFeature("ssh"))
    }

    pub(super) fn private(_: &[u8]) -> Result<KeyEntry, KeyError> {
        Err(KeyError::NeedsFeature("ssh"))
    }
}

#[cfg(feature = "ssh")]
mod read {
    use super::{KeyEntry, KeyError, Kind, Numbers, comment};
    use ssh_key::public::KeyData;
    use ssh_key::{Algorithm, Certificate, PrivateKey, PublicKey};

    /// A public key or a certificate, with the type that its line names, if it has a line.
    pub(super) fn public(bytes: &[u8], said: Option<&[u8]>) -> Result<Numbers, KeyError> {
        let name: &[u8] = match *bytes {
            [0, 0, 0, len, ref rest @ ..] => rest.get(..len.into()).ok_or(KeyError::Truncated)?,
            _ => return Err(KeyError::Damaged),
        };
        let is_named: bool = said == Some(name);
        if !is_named && said.is_some_and(|said| !said.starts_with(b"rsa-sha2-")) {
            return Err(KeyError::Damaged);
        }
        let key = match name.ends_with(b"-cert-v01@openssh.com") {
            true => Certificate::from_bytes(bytes).map(|signed| signed.public_key().clone()),
            false => PublicKey::from_bytes(bytes).map(KeyData::from),
        };
        match key {
            // The line and the key's bytes name the same algorithm, so this is no damaged RSA key, though the
            // crate cannot read it.
            Err(_) if is_named && !name.windows(3).any(|x| x == b"rsa") => {
                Err(KeyError::NotRsa("unknown"))
            }
            key => numbers(&key.map_err(refusal)?),
        }
    }

    pub(super) fn private(bytes: &[u8]) -> Result<KeyEntry, KeyError> {
        // The crate checks that the private part repeats the public key, which is never encrypted.
        let key: PrivateKey = PrivateKey::from_bytes(bytes).map_err(refusal)?;
        let mut numbers: Numbers = numbers(key.public_key().key_data())?;
        if let Some(pair) = key.key_data().rsa() {
            let (public, secret) = (pair.public(), pair.private());
            let [n, e, d, p, q, q_inv]: [&[u8]; 6] =
                [public.n(), public.e(), secret.d(), secret.p(), secret.q(), secret.iqmp()]
                    .map(|x| x.as_bytes());
            numbers = Numbers::new([n, e, d, p, q, &[], &[], q_inv]);
        }
        let mut entry: KeyEntry = KeyEntry::new(Kind::Private, Ok(numbers));
        entry.marks.comment = comment(key.comment().as_bytes());
        Ok(entry)
    }

    fn numbers(key: &KeyData) -> Result<Numbers, KeyError> {
        let key = key.rsa().ok_or_else(|| match key.algorithm() {
            Algorithm::Ed25519 | Algorithm::SkEd25519 => KeyError::NotRsa("Ed25519"),
            Algorithm::Ecdsa { .. } | Algorithm::SkEcdsaSha2NistP256 => KeyError::NotRsa("EC"),
            Algorithm::Dsa => KeyError::NotRsa("DSA"),
            _ => KeyError::NotRsa("unknown"),
        })?;
        Ok(Numbers::new([key.n().as_bytes(), key.e().as_bytes()]))
    }

    fn refusal(error: ssh_key::Error) -> KeyError {
        match error {
            ssh_key::Error::Encoding(ssh_key::encoding::Error::Length) => KeyError::Truncated,
            _ => KeyError::Damaged,
        }
    }
}
