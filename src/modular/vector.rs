//! Exponentiation on the vector kernels: when to use them, and the way to digits and back.

use super::ladder::{self, Exponent, Ring};
use super::montgomery::Montgomery;
use crate::arch::batch::{AVX2_ROWS, IFMA_ROWS};
use crate::arch::lanes::{CrossLanes, IFMA_BITS, IFMA_MASK, Lanes};
use crate::arch::{self, batch, spread};
use crate::slice;
use crate::slice::scratch::{self, LINE};
use crate::word::{Bit, WORD_BITS, Word};

/// How many numbers are worth gathering for one call: the most lanes that any kernel has.
pub(crate) const GROUP: usize = 8;

/// The length in words from which the `spread` kernel beats whole words.
const SPREAD_MIN_WORDS: usize = 4;

/// The length in words up to which two interleaved products beat one after the other.
const PAIR_MAX_WORDS: usize = 32;

/// The length in words up to which a number in each lane is faster, and its table fits.
const BATCH_MAX_WORDS: usize = 64;

/// The exponent length from which a batch earns back its set-up.
const BATCH_MIN_BITS: usize = 32;

impl Montgomery<'_> {
    /// Runs `K` exponentiations on the `spread` kernel, if it is there and would be faster.
    pub(super) fn pow_spread<const K: usize>(
        moduli: [Self; K],
        xs: &mut [&mut [Word]; K],
        exponents: [Exponent<'_>; K],
    ) -> bool {
        let n = moduli[0].m.len();
        let suits = n >= SPREAD_MIN_WORDS
            && (K == 1 || n <= PAIR_MAX_WORDS)
            && moduli.iter().all(|modulus| modulus.m.len() == n);
        match (arch::ifma(), arch::model()) {
            (Some(lanes), _) => suits && spread_pow(lanes, moduli, xs, exponents),
            (_, Some(lanes)) => suits && spread_pow(lanes, moduli, xs, exponents),
            _ => false,
        }
    }

    /// Raises leading numbers of `xs` on the `batch` kernel, as far as that is faster than
    /// taking them in turn. Returns how many it did.
    pub(crate) fn pow_lanes(self, xs: &mut [Word], e: Exponent<'_>) -> usize {
        match (arch::ifma(), arch::model(), arch::avx2()) {
            _ if self.m.len() > BATCH_MAX_WORDS || e.bits() < BATCH_MIN_BITS => 0,
            (Some(lanes), ..) => batch_pow::<_, IFMA_ROWS, _>(lanes, self, xs, e),
            (_, Some(lanes), _) => batch_pow::<_, IFMA_ROWS, _>(lanes, self, xs, e),
            (.., Some(lanes)) => batch_pow::<_, AVX2_ROWS, _>(lanes, self, xs, e),
            _ => 0,
        }
    }

    /// x = 2^(−bits·count) mod m, perhaps m for 0. `wide` is scratch, a word longer than `x`.
    fn inverse_power(self, x: &mut [Word], bits: usize, count: usize, wide: &mut [Word]) {
        slice::assign(x, &[1]);
        for _ in 0..count {
            let (n, q) = (x.len(), x[0].wrapping_mul(self.k) & ((1 << bits) - 1));
            wide[..n].copy_from_slice(x);
            wide[n] = slice::add_mul_word(&mut wide[..n], self.m, q);
            slice::shr(x, wide, bits);
        }
    }

    /// x = R²·2^count mod m. It runs for every group, so it avoids the long division of `shl_mod`.
    fn shifted_rr(self, x: &mut [Word], count: usize) {
        scratch::with([count / WORD_BITS + 1], |[power]| {
            slice::shl(power, &[1], count);
            self.fold(x, power);
        });
        self.enter(x);
        self.enter(x);
    }

    /// Sets `x` from digits whose value is below 2m. `wide` is scratch, a word longer than `x`.
    fn finish<'d>(
        self,
        x: &mut [Word],
        digits: impl IntoIterator<Item = &'d Word>,
        bits: usize,
        wide: &mut [Word],
    ) {
        slice::from_digits(wide, digits, bits);
        x.copy_from_slice(&wide[..x.len()]);
        slice::reduce_once(x, Bit::low(wide[x.len()]), self.m);
    }
}

struct SpreadRing<'a, L, const K: usize> {
    lanes: L,
    moduli: spread::Moduli<'a, K>,
    scratch: &'a mut [Word],
}

impl<L: CrossLanes, const K: usize> Ring for SpreadRing<'_, L, K> {
    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        spread::mul(self.lanes, &self.moduli, x, y, self.scratch);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], stride: usize, index: Word) {
        self.lanes.look_up(out, table, stride, index);
    }
}

fn spread_pow<L: CrossLanes, const K: usize>(
    lanes: L,
    moduli: [Montgomery<'_>; K],
    xs: &mut [&mut [Word]; K],
    exponents: [Exponent<'_>; K],
) -> bool {
    let n = moduli[0].m.len();
    let digits = spread::digits(n);
    // A column takes up to n products from x·y, and n from the reduction.
    if 2 * digits > L::CAPACITY {
        return false;
    }
    let part = digits.next_multiple_of(LINE);
    let len = K * part;
    let k = moduli.map(|modulus| modulus.k & IFMA_MASK);
    scratch::with(
        [len, len, len, len, len, len, n + 1],
        |[power, m, scaled, rr, unit, scratch, wide]| {
            for (way, modulus) in moduli.iter().enumerate() {
                let convert = |to: &mut [Word], from: &[Word]| {
                    slice::to_digits(&mut to[way * part..][..digits], from, IFMA_BITS)
                };
                convert(power, xs[way]);
                convert(m, modulus.m);
                convert(rr, modulus.rr_spread);
                unit[way * part] = 1;
                modulus.inverse_power(&mut scratch[..n], IFMA_BITS, 1, wide);
                convert(scaled, &scratch[..n]);
            }
            let mut ring =
                SpreadRing { lanes, moduli: spread::Moduli { digits, m, scaled, k }, scratch };
            ladder::montgomery_pow(&mut ring, power, exponents, rr, unit);
            for ((x, modulus), power) in xs.iter_mut().zip(moduli).zip(power.chunks(part)) {
                modulus.finish(x, power, IFMA_BITS, wide);
            }
        },
    );
    true
}

struct BatchRing<'a, const W: usize, const ROWS: usize, L> {
    lanes: L,
    modulus: batch::Modulus<'a>,
    scratch: &'a mut [Word],
}

impl<const W: usize, const ROWS: usize, L: Lanes<W>> Ring for BatchRing<'_, W, ROWS, L> {
    /// Entries hold `W` numbers, so a larger table leaves the first-level cache.
    const WIDEST_FROM: usize = 2049;

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        batch::mul::<W, ROWS, L>(self.lanes, &self.modulus, x, y, self.scratch);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], stride: usize, index: Word) {
        self.lanes.look_up(out, table, stride, index);
    }
}

fn batch_pow<const W: usize, const ROWS: usize, L: Lanes<W>>(
    lanes: L,
    modulus: Montgomery<'_>,
    xs: &mut [Word],
    e: Exponent<'_>,
) -> usize {
    let (n, bits) = (modulus.m.len(), L::DIGIT_BITS);
    let (digits, count) = (batch::digits(n, bits, ROWS), xs.len() / n);
    // Idle lanes cost as much as busy ones, so a last, partial group must be nearly full.
    let done = if count % W > W * 3 / 4 { count } else { count - count % W };
    if done == 0 {
        return 0;
    }
    let len = W * digits;
    let lens = [len, 2 * len, len, len, len, len, n, n + 1];
    scratch::with(lens, |[power, scratch, m, scaled, rr, unit, words, wide]| {
        let to_every_lane = |to: &mut [Word], from: &[Word]| {
            slice::to_digits(to.iter_mut().step_by(W), from, bits);
            to.as_chunks_mut::<W>().0.iter_mut().for_each(|digit| *digit = [digit[0]; W]);
        };
        to_every_lane(m, modulus.m);
        modulus.inverse_power(words, bits, ROWS, wide);
        to_every_lane(scaled, words);
        modulus.shifted_rr(words, 2 * (digits * bits - n * WORD_BITS));
        to_every_lane(rr, words);
        unit[..W].fill(1);

        let constants = batch::Modulus { m, scaled, k: modulus.k };
        let mut ring = BatchRing::<W, ROWS, L> { lanes, modulus: constants, scratch };
        for group in xs[..done * n].chunks_mut(W * n) {
            for (lane, x) in group.chunks(n).enumerate() {
                slice::to_digits(power[lane..].iter_mut().step_by(W), x, bits);
            }
            ladder::montgomery_pow(&mut ring, power, [e], rr, unit);
            for (lane, x) in group.chunks_mut(n).enumerate() {
                modulus.finish(x, power[lane..].iter().step_by(W), bits, wide);
            }
        }
    });
    done
}
