//! Single products of numbers in words, by way of 52-bit digits.

use super::carries::Carries;
use super::columns::{self, Line};
use super::lanes::{CrossLanes, IFMA_BITS, per_lane};
use super::serial::Serial;
use crate::arch::{Kernel, Moduli, Steady, Wide};
use crate::slice::scratch;
use crate::word::{WORD_BITS, Word};

const LINE_BITS: usize = 8 * IFMA_BITS;

/// digits = x·2^up, for `up` below 64.
fn to_digits<L: CrossLanes>(l: L, digits: &mut [Word], x: &[Word], up: usize) {
    l.run(
        #[inline(always)]
        || {
            // Bits are counted from a word below `x`. Two lines make whole words, so the places repeat.
            const PLACES: Line = per_lane!(|lane| (lane * IFMA_BITS) as Word);
            let start = |j: usize| WORD_BITS - up + j * LINE_BITS;
            for half in 0..2 {
                let at = l.add(l.load(&PLACES), l.splat((start(half) % WORD_BITS) as Word));
                let (word, skip) = (l.shr(at, l.splat(6)), l.and(at, l.splat(63)));
                for (j, line) in
                    digits.as_chunks_mut::<8>().0.iter_mut().enumerate().skip(half).step_by(2)
                {
                    let source = match (start(j) / WORD_BITS).checked_sub(1) {
                        Some(first) => l.load_some(&x[first.min(x.len())..]),
                        None => l.up(l.load_some(x), l.splat(0), 1),
                    };
                    let high =
                        l.shl(l.permute(source, l.add(word, l.splat(1))), l.sub(l.splat(64), skip));
                    *line = l.store(l.digit(l.or(l.shr(l.permute(source, word), skip), high)));
                }
            }
        },
    );
}

/// The reverse, for digits that fill `words`. Two lines make thirteen words: seven start in the first,
/// and six in the second. Each is made of three neighbouring digits.
fn from_digits<L: CrossLanes>(l: L, words: &mut [Word], digits: &[Word]) {
    /// For the words that start in a line: their first digits, and the bits of those to skip.
    const fn places(start: usize) -> [Line; 2] {
        [
            per_lane!(|lane| ((start + lane * WORD_BITS) / IFMA_BITS) as Word),
            per_lane!(|lane| ((start + lane * WORD_BITS) % IFMA_BITS) as Word),
        ]
    }
    const PLACES: [[Line; 2]; 2] = [places(0), places(7 * WORD_BITS - LINE_BITS)];
    let (lines, len) = (digits.as_chunks::<8>().0, words.len());
    l.run(
        #[inline(always)]
        || {
            for (j, line) in lines.iter().enumerate() {
                let (line, next) = (l.load(line), l.load(lines.get(j + 1).unwrap_or(&[0; 8])));
                let (first, skip) = (l.load(&PLACES[j % 2][0]), l.load(&PLACES[j % 2][1]));
                let mut word = l.shr(l.permute(line, first), skip);
                for i in 1..3 {
                    let digit = l.permute(l.up(next, line, 8 - i), first);
                    word = l.or(word, l.shl(digit, l.sub(l.splat((i * IFMA_BITS) as Word), skip)));
                }
                l.store_some(&mut words[len.min((13 * j).div_ceil(2))..], word);
            }
        },
    );
}

/// helper = (k·m + 1)/β, as [`Serial`] wants it. The low digit of k·m is β − 1.
fn scale<L: CrossLanes>(l: L, helper: &mut [Line], m: &[Line], k: Word) {
    l.run(
        #[inline(always)]
        || {
            let (k, zero, mut carries) = (l.splat(k), l.splat(0), Carries::<L, 1>::of(l, 1));
            for (j, helper) in helper.iter_mut().enumerate() {
                let (line, next) = (l.load(&m[j]), l.load(m.get(j + 1).unwrap_or(&[0; 8])));
                *helper =
                    carries.settle(l.mul_high(l.mul_low(zero, l.up(next, line, 7), k), line, k));
            }
        },
    );
}

/// x = x mod m, for x < 3m. Both x − m and x − 2m are tried at once, by adding complements.
fn reduce<L: CrossLanes>(l: L, x: &mut [Line], m: &[Line], once: &mut [Line], twice: &mut [Line]) {
    l.run(
        #[inline(always)]
        || {
            let (once, twice) = (&mut once[..x.len()], &mut twice[..x.len()]);
            let mut carries = [Carries::<L, 1>::of(l, 1), Carries::of(l, 2)];
            for j in 0..x.len() {
                let complement = l.sub(l.splat(L::MASK), l.load(&m[j]));
                let sum = l.add(l.load(&x[j]), complement);
                (once[j], twice[j]) =
                    (carries[0].settle(sum), carries[1].settle(l.add(sum, complement)));
            }
            for (i, tried) in [once, twice].into_iter().enumerate() {
                let fits = l.equal(l.splat_first(carries[i].left(), 1), l.splat(i as Word + 1));
                for j in 0..x.len() {
                    x[j] = l.store(
                        l.add(l.load(&x[j]), l.and(l.sub(l.load(&tried[j]), l.load(&x[j])), fits)),
                    );
                }
            }
        },
    );
}

impl<L: CrossLanes> Wide for Serial<L, 1> {
    fn product(&self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        let (l, len, _steady) = (self.0, self.shape(x.len()).len, Steady::begin());
        let count = (z.len() * WORD_BITS).div_ceil(LINE_BITS);
        scratch::with_shallow(2 * len + 8 * count, &mut |words| {
            let (a, words) = words.split_at_mut(len);
            let (b, t) = words.split_at_mut(len);
            to_digits(l, a, x, 0);
            y.inspect(|y| to_digits(l, b, y, 0));
            let (a, b, lines) = (a.as_chunks().0, b.as_chunks_mut().0, t.as_chunks_mut().0);
            let (y, twice) = if y.is_some() { (Some(&*b), &mut [][..]) } else { (None, b) };
            l.run(
                #[inline(always)]
                || {
                    let mut carries = Carries::<L, 1>::new(l);
                    columns::product::<L, 1, 0, { columns::FULL }>(
                        l,
                        [count, a.len()],
                        a,
                        y,
                        twice,
                        #[inline(always)]
                        |c, line| {
                            lines[c] = carries.settle(line);
                        },
                    );
                },
            );
            from_digits(l, z, t);
        });
    }

    /// The kernel's R is a little above βⁿ, by an even number of bits, so each factor is shifted up by half.
    fn montgomery(&self, x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) {
        let (l, n, shape, _steady) = (self.0, m.len(), self.shape(m.len()), Steady::begin());
        let (len, shift) = (shape.len, shape.r_bits - n * WORD_BITS);
        scratch::with_shallow(5 * len, &mut |words| {
            let (a, words) = words.split_at_mut(len);
            let (low, high) = words.split_at_mut(2 * len);
            let ((b, t), (m_digits, helper)) = (low.split_at_mut(len), high.split_at_mut(len));
            to_digits(l, m_digits, m, 0);
            scale(l, helper.as_chunks_mut().0, m_digits.as_chunks().0, k);
            to_digits(l, a, x, shift / 2);
            y.inspect(|y| to_digits(l, b, y, shift / 2));
            self.mul(&Moduli { words: n, m: m_digits, helper, k: &mut [k] }, a, y.and(Some(b)), t);
            reduce(
                l,
                a.as_chunks_mut().0,
                m_digits.as_chunks().0,
                b.as_chunks_mut().0,
                t.as_chunks_mut().0,
            );
            from_digits(l, x, a);
        });
    }
}
