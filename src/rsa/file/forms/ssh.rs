//! SSH's binary keys: a public key, a certificate, and OpenSSH's private key. Each is a sequence of
//! *strings*: four bytes of length, and then that many bytes.

use crate::error::KeyError;
use crate::rsa::file::entry::{KeyEntry, Kind};
use crate::rsa::file::text;

pub(in crate::rsa::file) const PRIVATE_MAGIC: &str = "openssh-key-v1\0";

/// Whether `bytes` start with the name of an algorithm, as every public key does.
pub(in crate::rsa::file) fn starts_public_key(bytes: &[u8]) -> bool {
    let is_of_name = |&byte: &u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-');
    matches!(bytes, [0, 0, 0, 7..=64, name @ ..] if name.len() >= 7 && name[..7].iter().all(is_of_name))
}

pub(super) fn starts_private_key(bytes: &[u8]) -> bool {
    text::begins(bytes, PRIVATE_MAGIC)
}

/// The name of a public key's algorithm.
pub(in crate::rsa::file) fn algorithm(mut bytes: &[u8]) -> Option<&[u8]> {
    string(&mut bytes).ok()
}

/// The length of the plain public RSA key that `bytes` start with, if all of it is there.
pub(in crate::rsa::file) fn rsa_len(bytes: &[u8]) -> Option<usize> {
    let mut rest = bytes;
    (0..3).try_for_each(|_| string(&mut rest).map(drop)).ok()?;
    Some(bytes.len() - rest.len())
}

fn string<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], KeyError> {
    let (len, rest) = bytes.split_first_chunk().ok_or(KeyError::Truncated)?;
    *bytes = rest;
    bytes.split_off(..u32::from_be_bytes(*len) as usize).ok_or(KeyError::Truncated)
}

/// The key that `bytes` start with.
#[cfg(not(feature = "ssh"))]
pub(in crate::rsa::file) fn key(bytes: &[u8]) -> KeyEntry {
    let kind = if starts_private_key(bytes) { Kind::Private } else { Kind::Public };
    KeyEntry::new(kind, Err(KeyError::OpenSsh))
}

/// The key that `bytes` start with.
#[cfg(feature = "ssh")]
pub(in crate::rsa::file) fn key(bytes: &[u8]) -> KeyEntry {
    if starts_private_key(bytes) {
        read::private(bytes).unwrap_or_else(|cause| KeyEntry::new(Kind::Private, Err(cause)))
    } else {
        KeyEntry::new(Kind::Public, read::public(bytes))
    }
}

#[cfg(feature = "ssh")]
mod read {
    use super::{KeyEntry, KeyError, Kind, PRIVATE_MAGIC, string};
    use crate::rsa::file::entry::Content;
    use crate::rsa::file::numbers::Numbers;
    use alloc::string::String;
    use ssh_key::encoding::{Decode, Decoder};
    use ssh_key::public::RsaPublicKey;
    use ssh_key::{Algorithm, PrivateKey};

    /// Whether one wrong digit of base64 could have made the name that `key` starts with from
    /// RSA's. Such a digit changes at most two bytes of the name and its length.
    fn is_nearly_rsa(key: &[u8]) -> bool {
        let changes = key.iter().zip(b"\0\0\0\x07ssh-rsa").filter(|(x, y)| x != y).count();
        // A longer name that starts alike is another algorithm's.
        changes <= 2 && key.get(11) != Some(&b'-')
    }

    pub(super) fn public(mut bytes: &[u8]) -> Result<Numbers, KeyError> {
        let whole = bytes;
        let name = str::from_utf8(string(&mut bytes)?).map_err(|_| KeyError::Damaged)?;
        let is_certificate = name.ends_with("-cert-v01@openssh.com");
        match if is_certificate { Algorithm::new_certificate(name) } else { Algorithm::new(name) } {
            Ok(Algorithm::Rsa { .. }) => {}
            Ok(Algorithm::Ed25519 | Algorithm::SkEd25519) => {
                return Err(KeyError::NotRsa("Ed25519"));
            }
            Ok(Algorithm::Ecdsa { .. } | Algorithm::SkEcdsaSha2NistP256) => {
                return Err(KeyError::NotRsa("EC"));
            }
            Ok(Algorithm::Dsa) => return Err(KeyError::NotRsa("DSA")),
            _ if is_nearly_rsa(whole) => return Err(KeyError::Damaged),
            _ => return Err(KeyError::NotRsa("unknown")),
        }
        if is_certificate {
            let _nonce = string(&mut bytes)?;
        }
        // e and n come next. What follows in a certificate, its signer's key included, is not read.
        let mut rest = bytes;
        (0..2).try_for_each(|_| string(&mut rest).map(drop))?;
        let mut decoder = Decoder::from_bytes(bytes).map_err(|_| KeyError::Damaged)?;
        let key = RsaPublicKey::decode(&mut decoder).map_err(|_| KeyError::Damaged)?;
        Ok(Numbers::new([key.n().as_bytes(), key.e().as_bytes()]))
    }

    pub(super) fn private(bytes: &[u8]) -> Result<KeyEntry, KeyError> {
        // The file names its cipher and its key derivation, gives that one's settings, and counts
        // its keys. Then comes the public key, which is never encrypted.
        let mut rest = &bytes[PRIVATE_MAGIC.len()..];
        let cipher = string(&mut rest)?;
        (0..2).try_for_each(|_| string(&mut rest).map(drop))?;
        rest = rest.get(4..).ok_or(KeyError::Truncated)?;
        let public_half = public(string(&mut rest)?)?;
        if cipher != b"none" {
            let locked = KeyEntry::new(Kind::Private, Err(KeyError::EncryptedOpenSsh));
            return Ok(KeyEntry { content: Content::PublicHalf(public_half), ..locked });
        }
        // `ssh-key` checks that the private part repeats the public key.
        let key = PrivateKey::from_bytes(bytes).map_err(|_| KeyError::Damaged)?;
        let pair = key.key_data().rsa().ok_or(KeyError::Damaged)?;
        let (public, secret) = (pair.public(), pair.private());
        let [n, e, d, p, q, q_inv] =
            [public.n(), public.e(), secret.d(), secret.p(), secret.q(), secret.iqmp()]
                .map(|x| x.as_bytes());
        let numbers = Numbers::new([n, e, d, p, q, &[], &[], q_inv]);
        let mut entry = KeyEntry::new(Kind::Private, Ok(numbers));
        let comment = Some(key.comment().as_bytes()).filter(|comment| !comment.is_empty());
        entry.marks.comment = comment.map(|comment| String::from_utf8_lossy(comment).into_owned());
        Ok(entry)
    }
}
