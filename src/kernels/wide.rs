//! Single products of numbers that arrive in words. Each goes to 52-bit digits, through one vector kernel,
//! and back.
//!
//! **Contract:** `product` is exact, for operands of up to 1024 words. `montgomery` has the contract
//! of Montgomery's product on words, for up to [`serial::MAX_WORDS`] words: if x·y < m·βʷ, the result is
//! x·y/βʷ mod m, fully reduced.
//!
//! **Bounds:**
//!
//! - 1024 words are 1261 digits, and [`columns`] holds 2048. The digits have four bits to spare, so 2x fits.
//! - The R of [`serial`] is 2ˢ·βʷ, where s is even, as 52 and 64 both are. With each factor shifted up by
//!   s/2 bits, their product is x·y·2ˢ < m·R, as its contract asks. It gives x·y·2ˢ/R = x·y/βʷ, below 3m.

use super::carries::Exact;
use super::ring_kernel::{Moduli, RingKernel, Workspace};
use super::serial::{self, Serial};
use super::{columns, digits};
use crate::cpu::{CrossLanes, Line};
use crate::slice::scratch;
use crate::word::{WORD_BITS, Word};

/// The words in the whole lines that hold a number of so many words.
fn len_in_digits(words: usize) -> usize {
    8 * serial::r_bits(words).div_ceil(digits::LINE_BITS)
}

pub(crate) trait WideKernel {
    /// z = x·y mod β^len(z), or x² without `y`.
    fn product(&self, z: &mut [Word], x: &[Word], y: Option<&[Word]>);

    /// x = x·y/βʷ mod m, or x²/βʷ without `y`.
    fn montgomery(&self, x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word);
}

/// The kernel. `LINES` is as for [`Serial`].
pub(crate) struct Wide<L, const LINES: usize>(pub(crate) L);

impl<L: CrossLanes, const LINES: usize> WideKernel for Wide<L, LINES> {
    fn product(&self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        let (l, len) = (self.0, len_in_digits(x.len()));
        let lines = (z.len() * WORD_BITS).div_ceil(digits::LINE_BITS);
        scratch::with_shallow(2 * len + 8 * lines, &mut |scratch| {
            let (a, scratch) = scratch.split_at_mut(len);
            let (b, t) = scratch.split_at_mut(len);
            digits::from_words(l, a, x, 0);
            y.inspect(|y| digits::from_words(l, b, y, 0));
            let (a, b, out) = (a.as_chunks().0, b.as_chunks_mut().0, t.as_chunks_mut().0);
            let (b, spare) = if y.is_some() { (Some(&*b), &mut [][..]) } else { (None, b) };
            on_lanes!(l, {
                let mut carries = Exact::<L, 1>::new(l);
                columns::full_product(
                    l,
                    lines,
                    a,
                    b,
                    spare,
                    #[inline(always)]
                    |c, line| out[c] = carries.digits(line),
                );
            });
            digits::to_words(l, z, t);
        });
    }

    fn montgomery(&self, x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) {
        let (l, words) = (self.0, m.len());
        let (len, shift) = (len_in_digits(words), (serial::r_bits(words) - words * WORD_BITS) / 2);
        scratch::with_shallow(5 * len, &mut |scratch| {
            let (a, scratch) = scratch.split_at_mut(len);
            let (spare, constants) = scratch.split_at_mut(2 * len);
            let ((b, t), (m_digits, inverse)) =
                (spare.split_at_mut(len), constants.split_at_mut(len));
            digits::from_words(l, m_digits, m, 0);
            invert_base(l, inverse.as_chunks_mut().0, m_digits.as_chunks().0, k);
            digits::from_words(l, a, x, shift);
            y.inspect(|y| digits::from_words(l, b, y, shift));
            let moduli = Moduli { words, m: m_digits, k: &mut [k], inverse, prepared: &mut [] };
            Serial::<L, 1, LINES>(l).mul(&mut Workspace { moduli, scratch: t }, a, y.and(Some(b)));
            reduce_fully(l, a.as_chunks_mut().0, m_digits.as_chunks().0, spare.as_chunks_mut().0);
            digits::to_words(l, x, a);
        });
    }
}

/// inverse = δ⁻¹ mod m = (k·m + 1)/δ. The low digit of k·m is δ − 1, so that is ⌊k·m/δ⌋ + 1.
fn invert_base<L: CrossLanes>(l: L, inverse: &mut [Line], m: &[Line], k: Word) {
    on_lanes!(l, {
        let (k, zero, mut carries) = (l.splat(k), l.splat(0), Exact::with_carry(l, 1));
        for (j, inverse) in inverse.iter_mut().enumerate() {
            let (line, next) = (l.load(&m[j]), l.load(m.get(j + 1).unwrap_or(&[0; 8])));
            let low_halves = l.mul_low(zero, l.up(next, line, 7), k);
            *inverse = carries.digits(l.mul_high(low_halves, line, k));
        }
    });
}

/// x = x mod m, for x < 3m. `spare` is scratch, twice as long as `x`.
///
/// It tries x − i·m for i = 1 and 2, by adding i times the complement of m, and i. That carries out i
/// just if the difference is not negative.
pub(crate) fn reduce_fully<L: CrossLanes>(l: L, x: &mut [Line], m: &[Line], spare: &mut [Line]) {
    on_lanes!(l, {
        let (once, twice) = spare[..2 * x.len()].split_at_mut(x.len());
        let mut carries = [Exact::with_carry(l, 1), Exact::with_carry(l, 2)];
        for j in 0..x.len() {
            let complement = l.sub(l.splat(L::MASK), l.load(&m[j]));
            let sum = l.add(l.load(&x[j]), complement);
            once[j] = carries[0].digits(sum);
            twice[j] = carries[1].digits(l.add(sum, complement));
        }
        for (i, tried) in [once, twice].into_iter().enumerate() {
            let carried_out = l.splat_first(carries[i].carried_out(), 1);
            let fits = l.equal(carried_out, l.splat(i as Word + 1));
            for j in 0..x.len() {
                let change = l.and(l.sub(l.load(&tried[j]), l.load(&x[j])), fits);
                x[j] = l.store(l.add(l.load(&x[j]), change));
            }
        }
    });
}
