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

/// `x` in the fewest big-endian bytes that hold so many `bits`. The number of bytes becomes public.
#[cfg(feature = "alloc")]
pub(crate) fn to_be_vec(x: &[Word], bits: u32) -> alloc::vec::Vec<u8> {
    let mut bytes = alloc::vec![0; crate::word::reveal_size(bits.wrapping_add(7) >> 3)];
    to_be_bytes(&mut bytes, x);
    bytes
}

/// A number that is read where it lies, so that it needs no scratch and may have any length.
#[derive(Clone, Copy)]
pub(crate) enum Number<'a> {
    Words(&'a [Word]),
    BeBytes(&'a [u8]),
}

impl Number<'_> {
    /// The 64 bits from bit `at` up, with zeros past the end.
    #[inline]
    pub(crate) fn word_at(self, at: usize) -> Word {
        match self {
            Self::Words(words) => super::word_at(words, at),
            Self::BeBytes(bytes) => be_word_at(bytes, at),
        }
    }
}

#[inline(never)]
fn be_word_at(bytes: &[u8], at: usize) -> Word {
    // Unless `at` is a multiple of 8, the bits lie in nine bytes.
    let end = bytes.len().saturating_sub(at / 8);
    let nine = &bytes[end.saturating_sub(9)..end];
    (nine.iter().fold(0, |wide, &byte| wide << 8 | u128::from(byte)) >> (at % 8)) as Word
}
