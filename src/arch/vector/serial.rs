//! Montgomery's product a digit at a time, with a number spread across the lanes, or two
//! interleaved. It needs no table and has the shortest waits, but it has no true square.
//!
//! The usual step adds a·b[i], then q·m with q = t·k mod β, and divides by β. Finding q takes
//! a multiplication that everything else must wait for. So all steps but the last reduce by
//! k·m instead, a multiple of m that is −1 mod β. Then q is simply the low digit of t, and with
//! M = (k·m + 1)/β, which again has n digits,
//!
//! ```text
//! (t + q·k·m)/β = ⌊t/β⌋ + q·M
//! ```
//!
//! The last step is the usual one. With R = βⁿ the result is below a·b/R + 2m, so for R ≥ 16m
//! numbers below 3m stay below 3m, and nothing needs subtracting along the way.

use super::carries::Carries;
use super::columns::{Line, repeated};
use super::lanes::{CrossLanes, align_spills, per_lane};
use crate::arch::{Kernel, Moduli, Shape, serial_r_bits};
use crate::word::Word;
use core::hint::black_box;

/// The kernel for `K` numbers.
pub(in crate::arch) struct Serial<L, const K: usize>(pub(in crate::arch) L);

impl<L: CrossLanes, const K: usize> Kernel for Serial<L, K> {
    fn shape(&self, words: usize) -> Shape {
        let (digit_bits, r_bits) = (L::DIGIT_BITS, serial_r_bits(words));
        let digits = r_bits / digit_bits;
        let len = (K * digits).next_multiple_of(8);
        Shape {
            ways: K,
            parts: 1,
            digit_bits,
            digits,
            r_bits,
            excess_bits: 2,
            len,
            scratch: len,
            helpers: 1,
            scaled_by: 1,
            is_bulky: false,
        }
    }

    fn mul(&self, moduli: &Moduli<'_>, x: &mut [Word], y: Option<&[Word]>, scratch: &mut [Word]) {
        let l = self.0;
        // With a constant length, the loops unroll and the sum lives in registers.
        macro_rules! by_length {
            ($($lines:literal)*) => {
                match x.len() / 8 {
                    $($lines if const { L::UNROLLS && (K == 1 || $lines <= 5) } => l.run(#[inline(always)] || {
                        montgomery::<L, K>(l, moduli, x, y, &mut [[0; 8]; $lines]);
                    }),)*
                    _ if const { L::UNROLLS && K == 2 } => panic!("longer pairs go to another kernel"),
                    lines => l.run(#[inline(always)] || {
                        montgomery::<L, K>(l, moduli, x, y, &mut scratch.as_chunks_mut().0[..lines]);
                    }),
                }
            };
        }
        by_length!(1 2 3 4 5 8 10);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.0.look_up(out, table, indices);
    }
}

/// x = x·y/R mod m, or x²/R without `y`, with the running sum in `t`.
#[inline(always)]
fn montgomery<L: CrossLanes, const K: usize>(
    l: L,
    moduli: &Moduli<'_>,
    x: &mut [Word],
    y: Option<&[Word]>,
    t: &mut [Line],
) {
    let (n, lines, zero) = (serial_r_bits(moduli.words) / L::DIGIT_BITS, t.len(), l.splat(0));
    let (a, b) = (&x.as_chunks::<8>().0[..lines], &y.unwrap_or(x).as_chunks::<K>().0[..n]);
    let (m, scaled) =
        (&moduli.m.as_chunks::<8>().0[..lines], &moduli.helper.as_chunks::<8>().0[..lines]);
    if lines >= 8 {
        // So many do not fit the registers.
        align_spills(&zero);
    }

    // The high half of a product belongs one column up, so it is added one step late, once
    // the sum has moved down.
    let (mut late_b, mut late_q) = (repeated::<L, K>(l, &b[0], 0), zero);
    for j in 0..lines {
        t[j] = l.store(l.mul_low(zero, l.load(&a[j]), late_b));
    }
    for b in &b[1..] {
        // If the compiler knew these to be constant, it would keep them in registers until it had
        // to spill the sum.
        let (a, scaled) = if lines > 8 {
            (&black_box(a)[..lines], &black_box(scaled)[..lines])
        } else {
            (a, scaled)
        };
        let (b, q) = (repeated::<L, K>(l, b, 0), l.splat_first(l.load(&t[0]), K));
        shift_and_add::<L, K>(
            l,
            t,
            #[inline(always)]
            |j| {
                let (a, scaled) = (l.load(&a[j]), l.load(&scaled[j]));
                let sum = l.mul_low(l.mul_high(zero, a, late_b), a, b);
                l.mul_low(l.mul_high(sum, scaled, late_q), scaled, q)
            },
        );
        (late_b, late_q) = (b, q);
    }

    let q = l.mul_low(zero, l.splat_first(l.load(&t[0]), K), repeated::<L, K>(l, moduli.k, 0));
    for j in 0..lines {
        t[j] = l.store(l.mul_low(l.load(&t[j]), l.load(&m[j]), q));
    }
    shift_and_add::<L, K>(
        l,
        t,
        #[inline(always)]
        |j| {
            let sum =
                l.mul_high(l.mul_high(zero, l.load(&a[j]), late_b), l.load(&scaled[j]), late_q);
            l.mul_high(sum, l.load(&m[j]), q)
        },
    );

    let (x, mut carries) = (&mut x.as_chunks_mut::<8>().0[..lines], Carries::<L, K>::new(l));
    for j in 0..lines {
        x[j] = carries.settle(l.load(&t[j]));
    }
}

/// t = ⌊t/β⌋ + terms, where `terms(j)` is line j.
#[inline(always)]
fn shift_and_add<L: CrossLanes, const K: usize>(
    l: L,
    t: &mut [Line],
    terms: impl Fn(usize) -> L::Vector,
) {
    let first: Line = const { per_lane!(|lane| if lane < K { Word::MAX } else { 0 }) };
    let mut line = l.load(&t[0]);
    let mut carry = l.and(l.carry(line), l.load(&first));
    for j in 0..t.len() {
        let above = l.load(t.get(j + 1).unwrap_or(&[0; 8]));
        t[j] = l.store(l.add(l.add(l.up(above, line, 8 - K), carry), terms(j)));
        (line, carry) = (above, l.splat(0));
    }
}
