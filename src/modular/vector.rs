//! Exponentiation on the vector kernels: when to use them, and the way to digits and back.

use super::ladder::{self, Exponent, Ring};
use super::montgomery::Montgomery;
use crate::arch::lanes::{CrossLanes, IFMA_BITS, IFMA_MASK, Lanes};
use crate::arch::{self, batch, spread};
use crate::slice::scratch::{self, LINE};
use crate::slice::{self, div};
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
            (Some(lanes), ..) => batch_pow(lanes, self, xs, e),
            (_, Some(lanes), _) => batch_pow(lanes, self, xs, e),
            (.., Some(lanes)) => batch_pow(lanes, self, xs, e),
            _ => 0,
        }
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
    if digits > L::MAX_DIGITS {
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

                slice::assign(wide, &[1]);
                wide[n] = slice::add_mul_word(&mut wide[..n], modulus.m, k[way]);
                slice::shr(&mut scratch[..n], wide, IFMA_BITS);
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

struct BatchRing<'a, const W: usize, L> {
    lanes: L,
    m: &'a [Word],
    k: Word,
    scratch: &'a mut [Word],
}

impl<const W: usize, L: Lanes<W>> Ring for BatchRing<'_, W, L> {
    /// Entries hold `W` numbers, so a larger table leaves the first-level cache.
    const WIDEST_FROM: usize = 2049;

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        batch::mul(self.lanes, self.m, self.k, x, y, self.scratch);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], stride: usize, index: Word) {
        self.lanes.look_up(out, table, stride, index);
    }
}

fn batch_pow<const W: usize, L: Lanes<W>>(
    lanes: L,
    modulus: Montgomery<'_>,
    xs: &mut [Word],
    e: Exponent<'_>,
) -> usize {
    let (n, bits) = (modulus.m.len(), L::DIGIT_BITS);
    let (digits, count) = (batch::digits(n, bits), xs.len() / n);
    // Idle lanes cost as much as busy ones, so a last, partial group must be nearly full.
    let done = if count % W > W * 3 / 4 { count } else { count - count % W };
    if digits > L::MAX_DIGITS || done == 0 {
        return 0;
    }
    let len = W * digits;
    scratch::with([len, len, len, 2 * len, len, n + 1], |[power, rr, unit, scratch, m, wide]| {
        div::shl_mod(&mut wide[..n], modulus.rr, 2 * (digits * bits - n * WORD_BITS), modulus.m);
        for lane in 0..W {
            slice::to_digits(m[lane..].iter_mut().step_by(W), modulus.m, bits);
            slice::to_digits(rr[lane..].iter_mut().step_by(W), &wide[..n], bits);
            unit[lane] = 1;
        }
        let mut ring = BatchRing { lanes, m, k: modulus.k, scratch };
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
