//! Bytes, in and out, in both orders.

use crate::word::{Bit, Word};

/// Sets `x` from big-endian bytes, and returns whether they fit.
pub(crate) fn from_be_bytes(x: &mut [Word], bytes: &[u8]) -> Bit {
    let (top, whole) = bytes.as_rchunks::<8>();
    let top = top.iter().fold(0, |word, &byte| word << 8 | Word::from(byte));
    from_words(x, whole.iter().rev().map(|&bytes| Word::from_be_bytes(bytes)).chain([top]))
}

/// Sets `x` from little-endian bytes, and returns whether they fit.
pub(crate) fn from_le_bytes(x: &mut [Word], bytes: &[u8]) -> Bit {
    let (whole, top) = bytes.as_chunks::<8>();
    let top = top.iter().rfold(0, |word, &byte| word << 8 | Word::from(byte));
    from_words(x, whole.iter().map(|&bytes| Word::from_le_bytes(bytes)).chain([top]))
}

#[inline]
fn from_words(x: &mut [Word], mut words: impl Iterator<Item = Word>) -> Bit {
    x.fill_with(|| words.next().unwrap_or(0));
    Bit::is_zero(words.fold(0, |ones, word| ones | word))
}

/// Fills `bytes` with the low end of `x`, big-endian.
pub(crate) fn to_be_bytes(bytes: &mut [u8], x: &[Word]) {
    let (top, whole) = bytes.as_rchunks_mut::<8>();
    let word = |i: usize| x.get(i).map_or([0; 8], |word| word.to_be_bytes());
    whole.iter_mut().rev().enumerate().for_each(|(i, bytes)| *bytes = word(i));
    top.copy_from_slice(&word(whole.len())[8 - top.len()..]);
}
