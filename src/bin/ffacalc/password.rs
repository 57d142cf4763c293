//! The password on the first line of a file.

use crate::{Stop, about, complain, input};
use encoding_rs::{Encoding, UTF_8};
use ffa::zeroize::Zeroizing;
use std::path::Path;

/// OpenSSL reads no more than this from a password file, so it could not open a key with a longer one.
const MAX_NEW_BYTES: usize = 1023;

const SPACES: &str = "the password starts or ends with a space, which counts as part of it; if that is a slip, take it out of the file";

/// The file with no byte-order mark, and in UTF-8 if that mark says UTF-16. Any other bytes stay as they
/// are, even if they are not UTF-8.
fn text(saved: &[u8]) -> Zeroizing<Vec<u8>> {
    Zeroizing::new(match Encoding::for_bom(saved).unwrap_or((UTF_8, 0)) {
        (encoding, mark_len) if encoding == UTF_8 => saved[mark_len..].to_vec(),
        _ => input::text(saved).as_bytes().to_vec(),
    })
}

/// The line as a person means it: the [`text`] up to its first line end.
pub fn meant(saved: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut text: Zeroizing<Vec<u8>> = text(saved);
    let len: usize = text.iter().take_while(|&&byte| byte != b'\n' && byte != b'\r').count();
    text.truncate(len);
    text
}

fn has_outer_spaces(password: &[u8]) -> bool {
    password.trim_ascii().len() < password.len()
}

/// What in the file may have made its password the wrong one, though its owner cannot see it.
pub fn likely_slip(saved: &[u8]) -> Option<&'static str> {
    let password: Zeroizing<Vec<u8>> = meant(saved);
    if password.contains(&0) {
        Some(
            "the password has zero bytes, so its file may be UTF-16 with no byte-order mark; save it as UTF-8",
        )
    } else if has_outer_spaces(&password) {
        Some(SPACES)
    } else if saved.split(|&byte| byte == b'\n').next() != Some(&password) {
        Some(
            "the password's file has a carriage return or a byte-order mark, which OpenSSL takes as part of the password; if OpenSSL encrypted the key, set a password without it by `openssl pkey -aes256 -passin file:PASSWORD-FILE -in FILE -out NEW`",
        )
    } else {
        None
    }
}

/// The password for a new key, from the file at `path`.
pub fn for_new_key(path: &Path) -> Result<Zeroizing<Vec<u8>>, Stop> {
    to_encrypt_under(path, &input::read_all(input::open(path)?, path.display())?)
}

/// The password in the `saved` bytes of the file at `path`. A file that may not give what its owner thinks
/// is refused, since the key would be weak, or lost.
pub fn to_encrypt_under(path: &Path, saved: &[u8]) -> Result<Zeroizing<Vec<u8>>, Stop> {
    let (password, text): (Zeroizing<Vec<u8>>, Zeroizing<Vec<u8>>) = (meant(saved), text(saved));
    let fault: &str = if password.trim_ascii().is_empty() {
        "the first line is empty; put the password there"
    } else if text.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
        // Random bytes would be cut short at the first that happens to be a line end.
        "the file has a control character, so it may not be text; write the password as text, such as base64"
    } else if str::from_utf8(&text).is_err() && text.trim_ascii_end().len() > password.len() {
        "the file is not UTF-8 and goes on past a line end, so it may not be text; write the password as text, such as base64"
    } else if password.len() > MAX_NEW_BYTES {
        "the first line has over 1023 bytes; use a shorter password"
    } else {
        if has_outer_spaces(&password) {
            complain(&format!("warning: {}: {SPACES}, and write the key again", path.display()));
        }
        return Ok(password);
    };
    Err(about(path.display())(fault))
}
