//! Montgomery's product a digit at a time, with a number spread across eight lanes, or two numbers
//! interleaved. It needs no preparing and has the shortest waits, but it has no true square.
//!
//! The usual step adds x·yᵢ to the sum t, then adds q·m with q = t·k mod δ, and divides by δ. Finding
//! q takes a multiplication that everything else must wait for. So all steps but the last use Orup's
//! form, and reduce by k·m, a multiple of m that is −1 mod δ. (Here k is cut to its low digit.) Then q is
//! simply the low digit of t, and with M = (k·m + 1)/δ, which is δ⁻¹ mod m,
//!
//! ```text
//! (t + q·k·m)/δ = ⌊t/δ⌋ + q·M
//! ```
//!
//! **Contract:** a modulus has at most [`MAX_WORDS`] words. For x·y ≤ m·R, and so for any operands
//! below 3m, the result is congruent to x·y/R and is below 3m. All digits, in and out, are below δ = 2⁵².
//!
//! **Bounds,** for d digits and R = δᵈ ≥ 16·βʷ:
//!
//! - The first d − 1 steps add less than δᵈ⁻¹·k·m < R·m, and the last adds less than δᵈ⁻¹·δ·m = R·m.
//!   So the result is below x·y/R + 2m ≤ 3m.
//! - A column gets at most d products from x·y, and d from the reduction. Each has two halves below
//!   2⁵², so with one carry it is below (4d + 1)·2⁵². That fits a lane for d ≤ 1023.

use super::carries::Exact;
use super::look_up;
use super::ring_kernel::{Layout, Moduli, RingKernel, Workspace};
use crate::cpu::{CrossLanes, IFMA_BITS, Line, align_spills, per_lane};
use crate::word::{WORD_BITS, Word};
use core::hint::black_box;

/// The longest modulus. It has 985 digits.
pub(crate) const MAX_WORDS: usize = 800;

/// R = 2^r_bits for a modulus of so many words: whole digits, with four bits to spare.
#[inline(always)]
pub(crate) const fn r_bits(words: usize) -> usize {
    (words * WORD_BITS + 4).next_multiple_of(IFMA_BITS)
}

/// The kernel for `K` numbers, which is 1 or 2. It is compiled apart for each length up to `LINES`
/// lines, where its loops unroll and the sum lives in registers.
pub(crate) struct Serial<L, const K: usize, const LINES: usize>(pub(crate) L);

impl<L: CrossLanes, const K: usize, const LINES: usize> RingKernel for Serial<L, K, LINES> {
    fn layout(&self, words: usize) -> Layout {
        let digits = r_bits(words) / IFMA_BITS;
        let len = (K * digits).next_multiple_of(8);
        Layout {
            ways: K,
            parts: 1,
            digit_bits: IFMA_BITS,
            max_digit: L::MASK,
            digits,
            len,
            scratch: len,
            inverse_digits: 1,
            rows: 0,
            prepared: 0,
            excess_bits: 2,
        }
    }

    fn mul(&self, space: &mut Workspace<'_>, x: &mut [Word], y: Option<&[Word]>) {
        let (l, lines) = (self.0, x.len() / 8);
        as_constant!(lines, [1, if L::UNROLLS { LINES } else { 0 }],
        LEN => on_lanes!(l, |space, x, y| {
            montgomery::<L, K>(l, &space.moduli, x, y, &mut [[0; 8]; LEN]);
        }),
        _ => on_lanes!(l, |space, x, y| {
            let t = &mut space.scratch.as_chunks_mut().0[..x.len() / 8];
            montgomery::<L, K>(l, &space.moduli, x, y, t);
        }));
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        look_up::in_vectors(self.0, out, table, indices);
    }
}

/// x = x·y/R mod m, or x²/R without `y`, with the sum in `t`.
///
/// The high half of a product belongs one column up. So it is added one step late, when the sum has
/// moved down a digit. `late_y` and `late_q` are the factors whose high halves are still to come.
#[inline(always)]
fn montgomery<L: CrossLanes, const K: usize>(
    l: L,
    moduli: &Moduli<'_>,
    out: &mut [Word],
    y: Option<&[Word]>,
    t: &mut [Line],
) {
    let (d, lines, zero) = (r_bits(moduli.words) / IFMA_BITS, t.len(), l.splat(0));
    let (x, y) = (&out.as_chunks::<8>().0[..lines], &y.unwrap_or(out).as_chunks::<K>().0[..d]);
    let m = &moduli.m.as_chunks::<8>().0[..lines];
    let inverse = &moduli.inverse.as_chunks::<8>().0[..lines];
    // x, M and the sum each take `lines` vectors. With their temporaries, eight may spill.
    if lines >= 8 {
        align_spills(&zero);
    }

    // The first digit of y.
    let (mut late_y, mut late_q) = (l.splat_digit::<K>(&y[0], 0), zero);
    for j in 0..lines {
        t[j] = l.store(l.mul_low(zero, l.load(&x[j]), late_y));
    }

    // Orup's step, and each further digit of y.
    for y in &y[1..] {
        // Past eight lines, something must stay in memory. If the compiler knew these two to be constant,
        // it would keep them in registers, and spill the sum.
        let (x, inverse) = if lines > 8 {
            (&black_box(x)[..lines], &black_box(inverse)[..lines])
        } else {
            (x, inverse)
        };
        let (y, q) = (l.splat_digit::<K>(y, 0), l.splat_first(l.load(&t[0]), K));
        shift_and_add::<L, K>(
            l,
            t,
            #[inline(always)]
            |j| {
                let (x, inverse) = (l.load(&x[j]), l.load(&inverse[j]));
                let sum = l.mul_low(l.mul_high(zero, x, late_y), x, y);
                l.mul_low(l.mul_high(sum, inverse, late_q), inverse, q)
            },
        );
        (late_y, late_q) = (y, q);
    }

    // The usual step.
    let q = l.mul_low(zero, l.splat_first(l.load(&t[0]), K), l.splat_digit::<K>(moduli.k, 0));
    for j in 0..lines {
        t[j] = l.store(l.mul_low(l.load(&t[j]), l.load(&m[j]), q));
    }
    shift_and_add::<L, K>(
        l,
        t,
        #[inline(always)]
        |j| {
            let sum = l.mul_high(zero, l.load(&x[j]), late_y);
            let sum = l.mul_high(sum, l.load(&inverse[j]), late_q);
            l.mul_high(sum, l.load(&m[j]), q)
        },
    );

    let (out, mut carries) = (&mut out.as_chunks_mut::<8>().0[..lines], Exact::<L, K>::new(l));
    for j in 0..lines {
        out[j] = carries.digits(l.load(&t[j]));
    }
}

/// t = ⌊t/δ⌋ + terms, where `terms(j)` gives line j of them.
#[inline(always)]
fn shift_and_add<L: CrossLanes, const K: usize>(
    l: L,
    t: &mut [Line],
    terms: impl Fn(usize) -> L::Vector,
) {
    let lowest_digit: Line = const { per_lane!(|lane| if lane < K { Word::MAX } else { 0 }) };
    let mut line = l.load(&t[0]);
    let mut carry = l.and(l.carry(line), l.load(&lowest_digit));
    for j in 0..t.len() {
        let above = l.load(t.get(j + 1).unwrap_or(&[0; 8]));
        t[j] = l.store(l.add(l.add(l.up(above, line, 8 - K), carry), terms(j)));
        (line, carry) = (above, l.splat(0));
    }
}
