//! Bytes, in and out, in both orders.

use crate::word::{Bit, Word};

/// Sets `x` from big-endian bytes, and returns whether they fit.
pub(crate) fn from_be_bytes(x: &mut [Word], bytes: &[u8]) -> Bit {
    let (top, whole) = bytes.as_rchunks::<8>();
    let top = top.iter().fold(0, |word, &byte| word << 8 | Word::from(byte));
    from_words(x, whole.len(), |i| Word::from_be_bytes(whole[whole.len() - 1 - i]), top)
}

/// Sets `x` from little-endian bytes, and returns whether they fit.
pub(crate) fn from_le_bytes(x: &mut [Word], bytes: &[u8]) -> Bit {
    let (whole, top) = bytes.as_chunks::<8>();
    let top = top.iter().rfold(0, |word, &byte| word << 8 | Word::from(byte));
    from_words(x, whole.len(), |i| Word::from_le_bytes(whole[i]), top)
}

/// Sets `x` from `count` whole words and the `top` one above them.
#[inline]
fn from_words(x: &mut [Word], count: usize, whole: impl Fn(usize) -> Word, top: Word) -> Bit {
    x.fill(0);
    let mut lost = 0;
    for i in 0..count + 1 {
        let word = if i < count { whole(i) } else { top };
        match x.get_mut(i) {
            Some(x) => *x = word,
            None => lost |= word,
        }
    }
    Bit::is_zero(lost)
}

/// Fills `bytes` with the low end of `x`, big-endian.
pub(crate) fn to_be_bytes(bytes: &mut [u8], x: &[Word]) {
    let (top, whole) = bytes.as_rchunks_mut::<8>();
    let word = |i: usize| x.get(i).map_or([0; 8], |word| word.to_be_bytes());
    whole.iter_mut().rev().enumerate().for_each(|(i, bytes)| *bytes = word(i));
    top.copy_from_slice(&word(whole.len())[8 - top.len()..]);
}
