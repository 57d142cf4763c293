//! Montgomery's product with one number spread across the lanes, in n digits of base β = 2⁵².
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
//!
//! `K` products, each with its own modulus, run interleaved to fill each other's waits.

use super::lanes::{CrossLanes, IFMA_BITS, IFMA_MASK};
use crate::word::{WORD_BITS, Word};

/// Eight digits.
type Line = [Word; 8];

/// The digits n for a modulus of `words` words, so that R ≥ 16m.
pub(crate) const fn digits(words: usize) -> usize {
    (words * WORD_BITS + 4).div_ceil(IFMA_BITS)
}

/// `K` moduli. Here and in the operands, the `K` numbers follow each other, each padded with
/// zeros to whole lines.
pub(crate) struct Moduli<'a, const K: usize> {
    pub(crate) digits: usize,
    pub(crate) m: &'a [Word],
    /// M = (k·m + 1)/β.
    pub(crate) scaled: &'a [Word],
    /// k = −m⁻¹ mod β.
    pub(crate) k: [Word; K],
}

/// x = x·y/R mod m, or x²/R without `y`. `scratch` is as long as `x`.
pub(crate) fn mul<L: CrossLanes, const K: usize>(
    lanes: L,
    moduli: &Moduli<'_, K>,
    x: &mut [Word],
    y: Option<&[Word]>,
    scratch: &mut [Word],
) {
    // With a constant length, the loops unroll and the sum lives in registers.
    macro_rules! by_length {
        ($($lines:literal)*) => {
            match moduli.digits.div_ceil(8) {
                $($lines if K == 1 || $lines <= 5 => lanes.run(#[inline(always)] || {
                    mul_in(lanes, moduli, x, y, [[[0; 8]; $lines]; K].as_flattened_mut());
                }),)*
                _ => lanes.run(#[inline(always)] || {
                    mul_in(lanes, moduli, x, y, scratch.as_chunks_mut().0);
                }),
            }
        };
    }
    by_length!(1 2 3 4 5 6 7 8 9 10 15 20);
}

/// [`mul`], with the running sum in `t`.
#[inline(always)]
fn mul_in<L: CrossLanes, const K: usize>(
    l: L,
    moduli: &Moduli<'_, K>,
    x: &mut [Word],
    y: Option<&[Word]>,
    t: &mut [Line],
) {
    let (n, lines, zero) = (moduli.digits, t.len() / K, l.splat(0));
    assert!(0 < n && n <= 8 * lines);
    let (a, b) = (&x.as_chunks::<8>().0[..t.len()], &y.unwrap_or(x)[..8 * t.len()]);
    let (m, scaled) =
        (&moduli.m.as_chunks::<8>().0[..t.len()], &moduli.scaled.as_chunks::<8>().0[..t.len()]);

    for way in 0..K {
        for j in way * lines..(way + 1) * lines {
            t[j] = l.store(l.mul_low(zero, l.load(&a[j]), l.splat(b[8 * way * lines])));
        }
    }

    // The high half of a product belongs one column up, so it is added one step late, once
    // the sum has moved down.
    let mut late_q = [zero; K];
    for i in 1..n {
        for way in 0..K {
            let at = way * lines;
            let (late_b, b, q) =
                (l.splat(b[8 * at + i - 1]), l.splat(b[8 * at + i]), l.splat_first(l.load(&t[at])));
            shift_and_add(
                l,
                &mut t[at..][..lines],
                #[inline(always)]
                |j| {
                    let (a, scaled) = (l.load(&a[at + j]), l.load(&scaled[at + j]));
                    let sum = l.mul_low(l.mul_high(zero, a, late_b), a, b);
                    l.mul_low(l.mul_high(sum, scaled, late_q[way]), scaled, q)
                },
            );
            late_q[way] = q;
        }
    }

    for way in 0..K {
        let at = way * lines;
        let t = &mut t[at..][..lines];
        let late_b = l.splat(b[8 * at + n - 1]);
        let q = l.mul_low(zero, l.splat_first(l.load(&t[0])), l.splat(moduli.k[way]));
        for j in 0..lines {
            t[j] = l.store(l.mul_low(l.load(&t[j]), l.load(&m[at + j]), q));
        }
        shift_and_add(
            l,
            t,
            #[inline(always)]
            |j| {
                let sum = l.mul_high(zero, l.load(&a[at + j]), late_b);
                l.mul_high(
                    l.mul_high(sum, l.load(&scaled[at + j]), late_q[way]),
                    l.load(&m[at + j]),
                    q,
                )
            },
        );
    }

    let x = &mut x.as_chunks_mut::<8>().0[..t.len()];
    for way in 0..K {
        settle(l, &mut x[way * lines..][..lines], &t[way * lines..][..lines]);
    }
}

/// t = ⌊t/β⌋ + terms, where `terms(j)` is line j.
#[inline(always)]
fn shift_and_add<L: CrossLanes>(l: L, t: &mut [Line], terms: impl Fn(usize) -> L::Vector) {
    let mut line = l.load(&t[0]);
    let mut carry = l.only_first(l.carry(line));
    for j in 0..t.len() {
        let above = l.load(t.get(j + 1).unwrap_or(&[0; 8]));
        t[j] = l.store(l.add(l.add(l.down(line, above), carry), terms(j)));
        (line, carry) = (above, l.splat(0));
    }
}

/// x = t with its carries settled. After each lane passes its excess up, at most 1 is left to
/// carry. Lanes above β − 1 start such a carry, and lanes at β − 1 pass one on: with a bit for
/// each lane, that is ordinary binary addition.
#[inline(always)]
fn settle<L: CrossLanes>(l: L, x: &mut [Line], t: &[Line]) {
    let (mut excess_below, mut ripple): (L::Vector, u32) = (l.splat(0), 0);
    for j in 0..t.len() {
        let excess = l.carry(l.load(&t[j]));
        let line = l.add(l.digit(l.load(&t[j])), l.up(excess, excess_below));
        let starts = u32::from(l.greater(line, l.splat(IFMA_MASK)));
        let starts_or_passes = u32::from(l.greater(line, l.splat(IFMA_MASK - 1)));
        let sum = starts.wrapping_add(starts_or_passes).wrapping_add(ripple);
        x[j] = l.store(l.digit(l.increment(line, (sum ^ starts ^ starts_or_passes) as u8)));
        (excess_below, ripple) = (excess, sum >> 8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arch::{ifma, model::Model};
    use num_bigint::BigUint;

    fn value(lines: &[Line]) -> BigUint {
        lines
            .as_flattened()
            .iter()
            .rev()
            .fold(BigUint::ZERO, |sum, &digit| (sum << IFMA_BITS) + digit)
    }

    /// Products almost never leave a run of full digits, so the ripple is tested directly.
    fn check_ripples(lanes: impl CrossLanes) {
        for start in 0..22 {
            for end in start + 1..23 {
                for first in [IFMA_MASK, IFMA_MASK + 1, 2 * IFMA_MASK + 1, Word::MAX] {
                    let (mut t, mut x) = ([[5; 8]; 3], [[0; 8]; 3]);
                    t.as_flattened_mut()[start..end].fill(IFMA_MASK);
                    t.as_flattened_mut()[start] = first;
                    lanes.run(|| settle(lanes, &mut x, &t));
                    assert_eq!(value(&x), value(&t));
                    assert!(x.as_flattened().iter().all(|&digit| digit <= IFMA_MASK));
                }
            }
        }
    }

    #[test]
    fn a_carry_ripples_through_any_run_of_full_digits() {
        check_ripples(Model);
        if let Some(lanes) = ifma() {
            check_ripples(lanes);
        }
    }
}
