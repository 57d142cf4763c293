//! The formats of key files, and the choice among them.

mod der;
#[cfg(feature = "encrypted")]
pub(super) mod encrypted;
#[cfg(feature = "jwk")]
mod jwk;
mod pem;
pub(super) mod ssh;
mod xml;

#[cfg(feature = "encrypted")]
pub(super) use der::unlocked;

use super::base64;
use super::entry::Entries;
use super::text::{self, SecretBytes};
use crate::error::KeyError;

/// A file's keys in its own order, or a fault of the whole file.
type Keys = Result<Entries, KeyError>;

/// Reads `file` in the first format that it fits. Base64 of a file is opened if it `may_be_base64`.
pub(super) fn keys(file: &[u8], may_be_base64: bool) -> Keys {
    if der::starts(file) {
        return der::keys(file);
    }
    if ssh::starts(file) {
        return Ok(Entries::one(ssh::key(file)));
    }
    let decoded = text::decoded(file);
    let whole: &str = decoded.trim_matches(|c: char| !c.is_ascii_graphic());
    if text::after(whole.as_bytes(), "PuTTY-User-Key-File").is_some() {
        return Err(KeyError::Putty);
    }
    let by_format = web_keys(whole).or_else(|| xml::keys(whole));
    if let Some(keys) = by_format.or_else(|| ssh::lines(decoded.as_bytes())) {
        return keys;
    }

    // Some tools pad a file with zeros.
    let text: SecretBytes = text::without(decoded.as_bytes(), |byte| byte == 0);
    let mut plain: SecretBytes = text::buffer(text.len());
    text::lines(&text).for_each(|line| plain.extend_from_slice(line));
    let plain: SecretBytes = text::unescaped(&plain);
    let found: Entries = match bare(&plain).filter(|_| may_be_base64) {
        Some(inner) => keys(&inner?, false)?,
        None => pem::keys(&plain)?,
    };
    if found.0.is_empty() && !base64::has_long_run(&plain) && base64::has_long_run(&text) {
        return Err(KeyError::CommentedOut);
    }
    Ok(found)
}

/// What `text` decodes to, if it is all base64.
fn bare(text: &[u8]) -> Option<Result<SecretBytes, KeyError>> {
    text::trim_start(text).first().filter(|&&byte| byte != b'-')?;
    let digits: SecretBytes = base64::digits(text);
    let mut ending = digits.iter().skip_while(|&&byte| base64::is_digit(byte));
    let is_bare: bool = ending.all(|&byte| byte == b'=') && base64::has_long_run(&digits);
    is_bare.then(|| base64::unpadded(&digits).ok_or(KeyError::Damaged))
}

/// The keys in `text`, if it is a JSON Web Key or a set of them.
fn web_keys(text: &str) -> Option<Keys> {
    text.as_bytes().first().filter(|&&byte| byte == b'{' || byte == b'[')?;
    // Other JSON, even if it is not valid, may hold a PEM block.
    let refuse = |cause: KeyError| text::contains(text.as_bytes(), "\"kty\"").then_some(Err(cause));
    #[cfg(feature = "jwk")]
    return jwk::keys(text).unwrap_or_else(refuse);
    #[cfg(not(feature = "jwk"))]
    refuse(KeyError::NeedsFeature("jwk"))
}
