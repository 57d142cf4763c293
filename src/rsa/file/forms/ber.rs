//! BER, the looser encoding of which DER is a special case. A value is a tag, a length and a
//! content. BER also allows a length with leading zeros, an *open* length that two zero bytes end,
//! and a string in several parts. The `der` crate reads only some of that, so BER is rewritten as
//! DER for it. Tags and lengths are public, and contents are only copied.

use crate::error::KeyError;
use crate::rsa::file::text::{self, Bytes};
use alloc::vec::Vec;

/// The bit of a tag that says that the content is a sequence of values.
const CONSTRUCTED: u8 = 0x20;
const OCTET_STRING: u8 = 0x04;

/// How deep values may lie. A certificate needs about eight levels.
const MAX_DEPTH: usize = 16;

pub(super) struct Header<'a> {
    pub(super) tag: u8,
    /// None for an open length.
    pub(super) len: Option<usize>,
    /// All that follows the length.
    pub(super) rest: &'a [u8],
}

/// The tag and the length that `bytes` start with.
pub(super) fn header(bytes: &[u8]) -> Result<Header<'_>, KeyError> {
    match *bytes {
        [tag, len @ ..0x80, ref rest @ ..] => Ok(Header { tag, len: Some(len.into()), rest }),
        [tag, 0x80, ref rest @ ..] => Ok(Header { tag, len: None, rest }),
        [tag, count @ 0x81..=0x84, ref rest @ ..] => {
            let (digits, rest) =
                rest.split_at_checked(usize::from(count & 7)).ok_or(KeyError::Truncated)?;
            let len = digits.iter().fold(0, |len, &digit| len << 8 | usize::from(digit));
            Ok(Header { tag, len: Some(len), rest })
        }
        [_, _, ..] => Err(KeyError::Damaged),
        _ => Err(KeyError::Truncated),
    }
}

/// Takes one value from `bytes`, and returns it as DER.
pub(super) fn take_as_der(bytes: &mut &[u8]) -> Result<Bytes, KeyError> {
    take(bytes, MAX_DEPTH)
}

fn take(bytes: &mut &[u8], depth: usize) -> Result<Bytes, KeyError> {
    let depth = depth.checked_sub(1).ok_or(KeyError::Damaged)?;
    let Header { tag, len, rest } = header(bytes)?;
    *bytes = rest;
    let mut parts = Vec::new();
    match (len, tag & CONSTRUCTED != 0) {
        (Some(len), is_constructed) => {
            let mut content = bytes.split_off(..len).ok_or(KeyError::Truncated)?;
            if !is_constructed {
                return Ok(written(tag, &[content]));
            }
            while !content.is_empty() {
                parts.push(take(&mut content, depth)?);
            }
        }
        (None, true) => {
            while !bytes.starts_with(&[0, 0]) {
                parts.push(take(bytes, depth)?);
            }
            *bytes = &bytes[2..];
        }
        (None, false) => return Err(KeyError::Damaged),
    }
    if tag == OCTET_STRING | CONSTRUCTED {
        let contents = parts.iter().map(|part| Ok(header(part)?.rest));
        return Ok(written(OCTET_STRING, &contents.collect::<Result<Vec<_>, KeyError>>()?));
    }
    Ok(written(tag, &parts))
}

/// The DER value whose content is all of `parts`.
fn written(tag: u8, parts: &[impl AsRef<[u8]>]) -> Bytes {
    let len: usize = parts.iter().map(|part| part.as_ref().len()).sum();
    let digits = &len.to_be_bytes()[len.leading_zeros() as usize / 8..];
    let mut value = text::buffer(2 + digits.len() + len);
    if len < 0x80 {
        value.extend([tag, len as u8]);
    } else {
        value.extend([tag, 0x80 | digits.len() as u8]);
        value.extend_from_slice(digits);
    }
    parts.iter().for_each(|part| value.extend_from_slice(part.as_ref()));
    value
}
