//! Finds the PEM blocks in a file, however it was saved.
//!
//! RFC 7468's strict grammar refuses most files that have been through an editor, a shell or a
//! web page, so only the markers are looked for here, and the base64 is left to `base64ct`.
//! Every test on a byte comes out the same for all base64 characters.

use super::KeyError;
use alloc::vec::Vec;
use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

type Bytes = Zeroizing<Vec<u8>>;

/// The bytes that pass `keep`, in a buffer that never grows, since growing leaves a copy.
fn filtered(bytes: &[u8], keep: impl Fn(u8) -> bool) -> Bytes {
    let mut kept = Zeroizing::new(Vec::with_capacity(bytes.len()));
    kept.extend(bytes.iter().filter(|&&byte| keep(byte)));
    kept
}

/// The ASCII in `file`. Dropping the rest removes byte-order marks and no-break spaces, and
/// dropping zeros turns UTF-16 of either order into plain text.
pub(super) fn ascii(file: &[u8]) -> Bytes {
    filtered(file, |byte| byte != 0 && byte.is_ascii())
}

/// What comes before and after the first `marker`.
pub(super) fn split<'a>(text: &'a [u8], marker: &str) -> Option<(&'a [u8], &'a [u8])> {
    let at = text
        .windows(marker.len())
        .position(|window| window[0] == marker.as_bytes()[0] && window == marker.as_bytes())?;
    Some((&text[..at], &text[at + marker.len()..]))
}

/// A PEM block.
pub(super) struct Block<'a> {
    pub(super) label: &'a [u8],
    /// None if the block has no end.
    body: Option<&'a [u8]>,
}

/// The blocks in `text`, in order.
pub(super) fn blocks(mut text: &[u8]) -> impl Iterator<Item = Block<'_>> {
    core::iter::from_fn(move || {
        let begun = split(text, "-----BEGIN ")?.1;
        let (label, rest) = split(begun, "-----").unwrap_or((b"KEY", b""));
        text = rest;
        let body = split(rest, "-----").filter(|(_, after)| after.starts_with(b"END "));
        Some(Block { label, body: body.map(|(body, _)| body) })
    })
}

impl Block<'_> {
    /// The DER in the block.
    pub(super) fn decode(&self) -> Result<Bytes, KeyError> {
        let body = self.body.ok_or(KeyError::Truncated)?;
        if split(body, ",ENCRYPTED").is_some() {
            return Err(KeyError::Encrypted);
        }
        let mut bytes = filtered(body, |byte| byte > b' ');
        let len = Base64::decode_in_place(&mut bytes).map_err(|_| KeyError::Damaged)?.len();
        bytes.truncate(len);
        Ok(bytes)
    }
}
