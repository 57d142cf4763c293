//! From words to 52-bit digits and back, eight lanes at a time, for [`wide`](super::wide).
//!
//! **Contract:** both directions keep the value, cut to the length of their destination. Digits are below δ.
//!
//! **Bounds:** a line is 416 bits, or six and a half words, so the places of the digits in the words repeat
//! every two lines. A digit lies within two neighbouring words, and a word within three neighbouring digits.
//! A line starts at most 63 bits into a word, so it lies within the eight words that are loaded for it.

use crate::cpu::{CrossLanes, IFMA_BITS, Line, per_lane};
use crate::word::{WORD_BITS, Word};

pub(super) const LINE_BITS: usize = 8 * IFMA_BITS;

/// digits = x·2^shift, for a shift below 64.
pub fn from_words<L: CrossLanes>(l: L, digits: &mut [Word], x: &[Word], shift: usize) {
    const PLACES: Line = per_lane!(|lane| (lane * IFMA_BITS) as Word);
    // The bit at which line j starts. It is counted from a word of zeros below `x`, to allow for the shift.
    let start = |j: usize| WORD_BITS - shift + j * LINE_BITS;
    on_lanes!(l, {
        let lines = digits.as_chunks_mut::<8>().0;
        // The even lines, and then the odd ones.
        for first in 0..2 {
            let at = l.add(l.load(&PLACES), l.splat((start(first) % WORD_BITS) as Word));
            let (word, skip) = (l.shr(at, l.splat(6)), l.and(at, l.splat(63)));
            for (j, line) in lines.iter_mut().enumerate().skip(first).step_by(2) {
                let words = match (start(j) / WORD_BITS).checked_sub(1) {
                    Some(lowest) => l.load_some(&x[lowest.min(x.len())..]),
                    None => l.up(l.load_some(x), l.splat(0), 1),
                };
                let low = l.shr(l.permute(words, word), skip);
                let next = l.permute(words, l.add(word, l.splat(1)));
                *line = l.store(l.digit(l.or(low, l.shl(next, l.sub(l.splat(64), skip)))));
            }
        }
    });
}

/// The reverse, for digits that fill `words`. Of the thirteen words in two lines, seven start in the
/// first line and six in the second.
pub fn to_words<L: CrossLanes>(l: L, words: &mut [Word], digits: &[Word]) {
    /// For the words that start in a line from bit `start` on: their first digits, and the bits of those to skip.
    const fn places(start: usize) -> [Line; 2] {
        [
            per_lane!(|lane| ((start + lane * WORD_BITS) / IFMA_BITS) as Word),
            per_lane!(|lane| ((start + lane * WORD_BITS) % IFMA_BITS) as Word),
        ]
    }
    const PLACES: [[Line; 2]; 2] = [places(0), places(7 * WORD_BITS - LINE_BITS)];
    let (lines, len) = (digits.as_chunks::<8>().0, words.len());
    on_lanes!(l, {
        for (j, line) in lines.iter().enumerate() {
            let (line, next) = (l.load(line), l.load(lines.get(j + 1).unwrap_or(&[0; 8])));
            let (first, skip) = (l.load(&PLACES[j % 2][0]), l.load(&PLACES[j % 2][1]));
            let mut word = l.shr(l.permute(line, first), skip);
            for i in 1..3 {
                let digit = l.permute(l.up(next, line, 8 - i), first);
                word = l.or(word, l.shl(digit, l.sub(l.splat((i * IFMA_BITS) as Word), skip)));
            }
            // The lanes past this line's own words are overwritten by the next line's.
            l.store_some(&mut words[len.min((13 * j).div_ceil(2))..], word);
        }
    });
}
