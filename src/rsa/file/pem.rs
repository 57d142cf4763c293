//! Finds PEM blocks and bare base64 in a text, however it was saved.
//!
//! RFC 7468's strict grammar refuses most files that have been through an editor, a shell or a
//! web page, so only the markers are looked for here, and the base64 is left to `base64ct`.

use super::Bytes;
use super::text::{self, filtered, split};
use crate::error::KeyError;
use base64ct::{Base64, Encoding};

/// A word at least this long is taken for the start of base64.
const MIN_WORD: usize = 32;

/// A PEM block.
pub(super) struct Block<'a> {
    /// Without its spaces, at which YAML may fold a line.
    pub(super) label: Bytes,
    /// None if the block has no end.
    body: Option<&'a [u8]>,
}

/// The blocks in `text`, in order.
pub(super) fn blocks(mut text: &[u8]) -> impl Iterator<Item = Block<'_>> {
    core::iter::from_fn(move || {
        let begun = split(text, "-----BEGIN")?.1;
        let (label, rest) = split(begun, "-----").unwrap_or((b"KEY", b""));
        text = rest;
        let body = split(rest, "-----").filter(|(_, after)| after.starts_with(b"END"));
        Some(Block { label: filtered(label, |byte| byte > b' '), body: body.map(|(body, _)| body) })
    })
}

impl Block<'_> {
    /// The bytes in the block. Its lines may be quoted, as in a JSON array.
    pub(super) fn decode(&self) -> Result<Bytes, KeyError> {
        let body = self.body.ok_or(KeyError::Truncated)?;
        if split(body, ",ENCRYPTED").is_some() {
            return Err(KeyError::OldEncryption);
        }
        // No digit of base64 lies below `+`.
        let mut bytes = filtered(body, |byte| byte >= b'(' && byte != b',');
        let len = Base64::decode_in_place(&mut bytes).map_err(|_| KeyError::Damaged)?.len();
        bytes.truncate(len);
        Ok(bytes)
    }
}

/// What each stretch of base64 in `text` decodes to. Words that follow it may add bytes at the end.
pub(super) fn bare_base64(text: &[u8]) -> impl Iterator<Item = Bytes> {
    let stretches = text.split(|&byte| byte > b' ' && !text::is_base64(byte));
    stretches.filter(|stretch| stretch.len() >= MIN_WORD).filter_map(|stretch| {
        let words = || stretch.split(|&byte| byte <= b' ');
        let first = words().position(|word| word.len() >= MIN_WORD).unwrap_or(0);
        let mut bytes = text::buffer(stretch.len() + 3);
        words().skip(first).for_each(|word| bytes.extend_from_slice(word));
        let (len, padded) = (bytes.len() * 3 / 4, bytes.len().next_multiple_of(4));
        bytes.resize(padded, b'A');
        Base64::decode_in_place(&mut bytes).ok()?;
        bytes.truncate(len);
        Some(bytes)
    })
}
