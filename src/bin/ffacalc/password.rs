//! The password on the first line of a file.

use crate::{Stop, about, complain, input};
use ffa::zeroize::Zeroizing;
use std::path::Path;

/// OpenSSL reads no more than this from a password file, so it could not open a key with a longer one.
const MAX_NEW_BYTES: usize = 1023;

/// The file with no byte-order mark, and in UTF-8 if it was in UTF-16. Any other bytes stay as they are, even
/// if they are not UTF-8.
fn text(saved: &[u8]) -> Zeroizing<Vec<u8>> {
    Zeroizing::new(match saved {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..] => {
            input::text(saved).as_bytes().to_vec()
        }
        [0xef, 0xbb, 0xbf, text @ ..] | text => text.to_vec(),
    })
}

/// The line as a person means it: the [`text`] up to its first line end.
pub fn meant(saved: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut text: Zeroizing<Vec<u8>> = text(saved);
    let len: usize = text.iter().take_while(|&&byte| byte != b'\n' && byte != b'\r').count();
    text.truncate(len);
    text
}

/// The line as OpenSSL takes it: every byte up to the line feed.
pub fn literal(saved: &[u8]) -> &[u8] {
    saved.split(|&byte| byte == b'\n').next().unwrap_or(&[])
}

/// A note for a password with a space at either end, which its owner may not have seen.
pub fn note_on_spaces(password: &[u8]) -> Option<&'static str> {
    (password.trim_ascii().len() < password.len()).then_some(
        "the password starts or ends with a space, which counts as part of it; if that is a slip, take it out of the file",
    )
}

/// The password for a new key. A file that may not give what its owner thinks is refused, since the key
/// would be weak, or lost.
pub fn for_new_key(path: &Path) -> Result<Zeroizing<Vec<u8>>, Stop> {
    let saved: Zeroizing<Vec<u8>> = input::read_all(input::open(path)?, path.display())?;
    let password: Zeroizing<Vec<u8>> = meant(&saved);
    let fault: &str = if password.trim_ascii().is_empty() {
        "the first line is empty; put the password there"
    } else if text(&saved).iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
    {
        // Random bytes would be cut short at the first that happens to be a line end.
        "the file has a control character, so it may not be text; write the password as text, such as base64"
    } else if str::from_utf8(&text(&saved)).is_err()
        && text(&saved).trim_ascii_end().len() > password.len()
    {
        "the file is not UTF-8 and goes on past a line end, so it may not be text; write the password as text, such as base64"
    } else if password.len() > MAX_NEW_BYTES {
        "the first line has over 1023 bytes; use a shorter password"
    } else {
        if let Some(note) = note_on_spaces(&password) {
            complain(&format!("warning: {}: {note}, and make the key again", path.display()));
        }
        return Ok(password);
    };
    Err(about(path.display())(fault))
}
