//! A square root modulo a secret prime p, by Lehmer's method, which takes one path for every odd prime.
//!
//! Take a t for which t² − a is not a square. Then x² − 2t·x + a has two roots α and α′ = αᵖ, which lie in the
//! field of p² elements, and αᵖ⁺¹ = α·α′ = a. So α^((p + 1)/2) is a root of a. If a is a square, that root lies
//! in the field of p elements, and so equals term (p + 1)/2 of the sequence Wₖ = (αᵏ + α′ᵏ)/2. That is half of a
//! Lucas sequence, with W₀ = 1, W₁ = t and
//!
//! ```text
//! W₂ₖ = 2·Wₖ² − aᵏ        W₂ₖ₊₁ = 2·Wₖ·Wₖ₊₁ − t·aᵏ
//! ```

use super::jacobi;
use crate::modular::Montgomery;
use crate::slice::{self, scratch};
use crate::word::{Bit, WORD_BITS, Word};

/// The values of t that are tried. About half of all values serve, so all of these fail with a chance
/// that is heuristically 2⁻¹²⁸.
const CANDIDATES: usize = 128;

/// Each word of the first candidate. Small candidates would all fail for a = 1 under a prime that has every small
/// number as a square, and such primes are easy to make. Any constant with no pattern would do.
const FIRST_CANDIDATE: Word = 0x9e37_79b9_7f4a_7c15;

/// Sets `root` to a square root of `a`, if `p` is prime and there is one. Both are in Montgomery form.
pub(crate) fn square_root(root: &mut [Word], a: &[Word], p: Montgomery<'_>) {
    crate::engine::with_data_independent_timing(|| {
        scratch::with([a.len(); 2], |[one, t]| {
            one[0] = 1;
            p.enter(one);
            choose(t, a, one, p);
            middle_term(root, t, a, one, p);
        });
    });
}

/// Sets `t` to a candidate for which t² − a is not a square. For a = 0 there is none, so t stays 0, and then
/// every term after W₀ is the root 0.
fn choose(t: &mut [Word], a: &[Word], one: &[Word], p: Montgomery<'_>) {
    scratch::with([a.len(); 2], |[candidate, difference]| {
        candidate.fill(FIRST_CANDIDATE);
        p.enter(candidate);
        for _ in 0..CANDIDATES {
            difference.copy_from_slice(candidate);
            p.mul(difference, candidate);
            slice::sub_mod(difference, a, p.m);
            // R is a square, so a Montgomery form has the symbol of its number.
            let is_non_square = Bit::top(jacobi::symbol(difference, p.m) as Word);
            slice::assign_if(t, candidate, is_non_square);
            slice::add_mod(candidate, one, p.m);
        }
    });
}

/// Sets `next` to term (p + 1)/2. With k for the bits of (p − 1)/2 that have been read, from the top, `w` is Wₖ,
/// `next` is Wₖ₊₁ and `power` is aᵏ.
fn middle_term(next: &mut [Word], t: &[Word], a: &[Word], one: &[Word], p: Montgomery<'_>) {
    scratch::with([a.len(); 4], |[w, power, less, product]| {
        // x = 2·x·y − less, or 2·x² − less without `y`.
        let mut step = |x: &mut [Word], y: Option<&[Word]>, less: &[Word]| {
            product.copy_from_slice(x);
            p.mul(product, y.unwrap_or(x));
            x.copy_from_slice(product);
            slice::add_mod(x, product, p.m);
            slice::sub_mod(x, less, p.m);
        };
        w.copy_from_slice(one);
        next.copy_from_slice(t);
        power.copy_from_slice(one);
        for at in (1..a.len() * WORD_BITS).rev() {
            // A bit of 0 gives W₂ₖ and W₂ₖ₊₁. A bit of 1 gives W₂ₖ₊₁ and W₂ₖ₊₂, by the same steps on the swapped pair.
            let bit = Bit::low(slice::word_at(p.m, at));
            slice::swap_if(w, next, bit);
            less.copy_from_slice(power);
            p.mul(less, t);
            step(next, Some(w), less);

            less.copy_from_slice(power);
            p.mul(less, a);
            slice::assign_if(less, power, !bit);
            step(w, None, less);
            p.mul(power, less);
            slice::swap_if(w, next, bit);
        }
    });
}
