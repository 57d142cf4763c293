//! Single products of numbers in words, by way of 52-bit digits.

use super::columns::{self, Carries, Line};
use super::lanes::{CrossLanes, IFMA_BITS};
use super::serial::Serial;
use crate::arch::{Kernel, Moduli, Steady, Wide};
use crate::slice::{self, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use core::array::from_fn;

const LINE_BITS: usize = 8 * IFMA_BITS;

/// The words that the conversions need for so many lines: a line's worth spare at either end.
const fn padded(lines: usize) -> usize {
    lines * LINE_BITS / WORD_BITS + 16
}

/// digits = ⌊x·2^(up − 64)⌋, for `up` below 128. `words` is scratch, and [`padded`].
fn to_digits<L: CrossLanes>(l: L, digits: &mut [Word], x: &[Word], up: usize, words: &mut [Word]) {
    words[..2].fill(0);
    slice::assign(&mut words[2..], x);
    l.run(#[inline(always)] || {
        let places: Line = from_fn(|lane| (lane * IFMA_BITS) as Word);
        for (line, start) in digits.as_chunks_mut::<8>().0.iter_mut().zip((3 * WORD_BITS - up..).step_by(LINE_BITS)) {
            let source = l.load(words[start / WORD_BITS..].first_chunk().expect("it is padded"));
            let at = l.add(l.load(&places), l.splat((start % WORD_BITS) as Word));
            let (word, skip) = (l.shr(at, l.splat(6)), l.and(at, l.splat(63)));
            let high = l.shl(l.permute(source, l.add(word, l.splat(1))), l.sub(l.splat(64), skip));
            *line = l.store(l.digit(l.or(l.shr(l.permute(source, word), skip), high)));
        }
    });
}

/// The reverse, into [`padded`] words. Two lines make thirteen words: seven start in the first,
/// and six in the second. Each is made of three neighbouring digits.
fn from_digits<L: CrossLanes>(l: L, words: &mut [Word], digits: &[Word]) {
    let lines = digits.as_chunks::<8>().0;
    l.run(#[inline(always)] || {
        let start = |half: usize, lane: usize| (7 * half + lane) * WORD_BITS - half * LINE_BITS;
        let firsts: [Line; 2] = from_fn(|half| from_fn(|lane| (start(half, lane) / IFMA_BITS) as Word));
        let skips: [Line; 2] = from_fn(|half| from_fn(|lane| (start(half, lane) % IFMA_BITS) as Word));
        for (j, line) in lines.iter().enumerate() {
            let (line, next) = (l.load(line), l.load(lines.get(j + 1).unwrap_or(&[0; 8])));
            let (first, skip) = (l.load(&firsts[j % 2]), l.load(&skips[j % 2]));
            let mut word = l.shr(l.permute(line, first), skip);
            for i in 1..3 {
                let digit = l.permute(l.up(next, line, 8 - i), first);
                word = l.or(word, l.shl(digit, l.sub(l.splat((i * IFMA_BITS) as Word), skip)));
            }
            *words[(13 * j).div_ceil(2)..].first_chunk_mut().expect("it is padded") = l.store(word);
        }
    });
}

impl<L: CrossLanes> Wide for Serial<L, 1> {
    fn product(&self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        let (l, len, _steady) = (self.0, self.shape(x.len()).len, Steady::begin());
        let count = (z.len() * WORD_BITS).div_ceil(LINE_BITS);
        scratch::with([len, len, 8 * count, padded(count.max(len / 8))], |[a, b, t, words]| {
            to_digits(l, a, x, WORD_BITS, &mut words[..padded(len / 8)]);
            y.inspect(|y| to_digits(l, b, y, WORD_BITS, &mut words[..padded(len / 8)]));
            let (a, b, lines) = (a.as_chunks().0, b.as_chunks_mut().0, t.as_chunks_mut().0);
            let (y, twice) = if y.is_some() { (Some(&*b), &mut [][..]) } else { (None, b) };
            l.run(#[inline(always)] || {
                let mut carries = Carries::<L, 1>::new(l);
                columns::product::<L, 1, false>(l, count, a, y, twice, #[inline(always)] |c, line| {
                    lines[c] = carries.settle(line);
                });
            });
            from_digits(l, words, t);
            z.copy_from_slice(&words[..z.len()]);
        });
    }

    /// The kernel's R is a little above βⁿ, so `x` is shifted up to match.
    fn montgomery(&self, x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) {
        let (l, n, shape, _steady) = (self.0, m.len(), self.shape(m.len()), Steady::begin());
        let (len, shift) = (shape.len, shape.r_bits - n * WORD_BITS);
        scratch::with([len, len, len, len, len, n + 1, padded(len / 8)], |[a, b, m_digits, helper, t, wide, words]| {
            to_digits(l, a, x, WORD_BITS + shift, words);
            to_digits(l, b, y.unwrap_or(x), WORD_BITS, words);
            to_digits(l, m_digits, m, WORD_BITS, words);
            wide[0] = 1;
            wide[n] = slice::add_mul_word(&mut wide[..n], m, k & L::MASK);
            to_digits(l, helper, wide, WORD_BITS - IFMA_BITS, words);
            self.mul(&Moduli { words: n, m: m_digits, helper, k: &mut [k] }, a, Some(b), t);
            from_digits(l, words, a);
            // The result is below 3m.
            slice::assign(wide, m);
            slice::reduce_once(&mut words[..=n], Bit::ZERO, wide);
            x.copy_from_slice(&words[..n]);
            slice::reduce_once(x, Bit::low(words[n]), m);
        });
    }
}
