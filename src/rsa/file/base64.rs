//! Base64, as PEM, bare values and JSON each write it. `base64ct` decodes it in constant time.

use super::text::{self, Bytes};
use crate::word::Bit;
use base64ct::{Base64, Base64UrlUnpadded, Encoding};

/// Decodes digits that have their padding, as in PEM.
pub(super) fn padded(mut digits: Bytes) -> Option<Bytes> {
    let len = Base64::decode_in_place(&mut digits).ok()?.len();
    digits.truncate(len);
    Some(digits)
}

/// Decodes the digits of all `chunks` as one value, with no padding. If digits are missing at the
/// end, it is for the reader of the bytes to notice.
pub(super) fn chunks(chunks: &[&[u8]]) -> Bytes {
    let count: usize = chunks.iter().map(|chunk| chunk.len()).sum();
    let mut digits = text::buffer(count + 3);
    chunks.iter().for_each(|chunk| digits.extend_from_slice(chunk));
    digits.resize(count.next_multiple_of(4), b'A');
    let mut bytes = padded(digits).unwrap_or_default();
    bytes.truncate(count * 3 / 4);
    bytes
}

/// Decodes one value in JSON or XML. Writers differ in the alphabet, the padding and the spaces.
pub(super) fn value(text: &[u8]) -> Option<Bytes> {
    let mut digits = text::filtered(text, |byte| !text::is_blank(byte) && byte != b'=');
    // Trying one alphabet and then the other would show whether a secret has a `+` or a `/`.
    for digit in digits.iter_mut() {
        for (plain, url_safe) in [(b'+', b'-'), (b'/', b'_')] {
            let is_plain = Bit::is_zero((*digit ^ plain).into());
            *digit = is_plain.select((*digit).into(), url_safe.into()) as u8;
        }
    }
    let mut bytes = Bytes::new(alloc::vec![0; digits.len() * 3 / 4]);
    Base64UrlUnpadded::decode(&*digits, &mut bytes).ok()?;
    Some(bytes)
}
