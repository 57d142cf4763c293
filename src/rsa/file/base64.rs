//! Base64, at three degrees of strictness. `base64ct` decodes it in constant time.

use super::text::{self, Bytes};
use base64ct::{Base64, Base64Unpadded, Base64UrlUnpadded, Encoding};

/// Decodes digits that have their padding, as in PEM.
pub(super) fn padded(mut digits: Bytes) -> Option<Bytes> {
    let len = Base64::decode_in_place(&mut digits).ok()?.len();
    digits.truncate(len);
    Some(digits)
}

/// Decodes words of digits that may stop anywhere. The format inside tells if they stop too soon.
pub(super) fn words(words: &[&[u8]]) -> Bytes {
    let count: usize = words.iter().map(|word| word.len()).sum();
    let mut digits = text::buffer(count + 3);
    words.iter().for_each(|word| digits.extend_from_slice(word));
    digits.resize(count.next_multiple_of(4), b'A');
    let mut bytes = padded(digits).unwrap_or_default();
    bytes.truncate(count * 3 / 4);
    bytes
}

/// Decodes one value in JSON or XML. Writers differ in the alphabet, the padding and the spaces.
pub(super) fn value(text: &[u8]) -> Option<Bytes> {
    let digits = text::filtered(text, |byte| !text::is_blank(byte) && byte != b'=');
    let mut bytes = Bytes::new(alloc::vec![0; digits.len() * 3 / 4]);
    if Base64UrlUnpadded::decode(&*digits, &mut bytes).is_err() {
        Base64Unpadded::decode(&*digits, &mut bytes).ok()?;
    }
    Some(bytes)
}
