//! Powers modulo βⁿ, in far fewer products than the exponent has bits.
//!
//! Write e = e₀ + 2ʳ·f with e₀ < 2ʳ, so that xᵉ = x^e₀·yᶠ for y = x^(2ʳ).
//!
//! - If x is even, y is 0 modulo βⁿ. So yᶠ is 0, unless f = 0.
//! - If x is odd, y = 1 + u where 2ʳ⁺² divides u, since each squaring adds a factor of two. So the binomial series
//!   of (1 + u)ᶠ ends modulo βⁿ after 64n/(r + 2) terms. By Horner's rule it is s₁, where
//!
//! ```text
//! sᵢ = 1 + (f − i + 1)·(u/i)·sᵢ₊₁
//! ```
//!
//! In the series, sᵢ is multiplied by a binomial coefficient times uⁱ⁻¹. So its top (i − 1)·(r + 2) bits do not
//! matter. That shortens the products, and makes up for the top bits that u/i lacks when i is even.

use super::Exponent;
use crate::engine;
use crate::slice::scratch::{self, LINE};
use crate::slice::{self, Number, div};
use crate::word::{Bit, WORD_BITS, Word};

/// r, the low bits of the exponent that are done by squaring and multiplying. Each costs two products, and
/// a larger r leaves fewer terms. 2ʳ is more than any width in bits, which is why an even x gives y = 0.
const LOW_BITS: usize = 32;

/// z = xᵉ mod βⁿ, where `z` has n words.
pub(super) fn pow(z: &mut [Word], x: Number<'_>, e: Exponent<'_>) {
    scratch::with([z.len(); 3], |[y, factor, t]| {
        (0..y.len()).for_each(|i| y[i] = x.word_at(i * WORD_BITS));
        slice::assign(z, &[1]);
        for at in 0..LOW_BITS.min(e.bits) {
            engine::product(t, z, Some(y));
            slice::assign_if(z, t, Bit::low(e.window(at, 1)));
            engine::product(t, y, Some(y));
            y.copy_from_slice(t);
        }
        if e.bits > LOW_BITS {
            raise_to_rest(factor, y, e, t);
            mul(z, factor, t);
        }
    });
}

/// s = yᶠ mod βⁿ, which spoils `y`. `t` is scratch.
fn raise_to_rest(s: &mut [Word], y: &mut [Word], e: Exponent<'_>, t: &mut [Word]) {
    let (n, is_odd) = (y.len(), Bit::low(y[0]));
    let (u, terms) = (y, (n * WORD_BITS - 1) / (LOW_BITS + 2));
    // This is y − 1 if y is odd. If it is even, the result is replaced below.
    u[0] &= !1;
    let word_of_f = |i: usize| e.window(LOW_BITS + i * WORD_BITS, WORD_BITS);
    scratch::with([n; 2], |[count, factor]| {
        // Here `count` is f − i + 1.
        (0..n).for_each(|i| count[i] = word_of_f(i));
        slice::assign(t, &[terms as Word]);
        slice::sub(count, t, Bit::ZERO);
        slice::assign(s, &[1]);
        for i in (1..=terms).rev() {
            // Products of a multiple of eight words are the fastest.
            let len = (n - (i - 1) * (LOW_BITS + 2) / WORD_BITS).next_multiple_of(LINE).min(n);
            let (s, factor, twos) =
                (&mut s[..len], &mut factor[..len], i.trailing_zeros() as usize);
            slice::add_word(count, 1);
            slice::shr(factor, u, twos);
            div::div_2adic_by_word(factor, (i >> twos) as Word);
            mul(factor, &count[..len], t);
            mul(s, factor, t);
            slice::add_word(s, 1);
        }
    });
    let any_of_f = (0..e.bits.div_ceil(WORD_BITS)).fold(0, |ones, i| ones | word_of_f(i));
    slice::assign(t, &[Bit::is_zero(any_of_f).word()]);
    slice::assign_if(s, t, !is_odd);
}

/// x = x·y mod β^len(x). `t` is scratch.
pub(super) fn mul(x: &mut [Word], y: &[Word], t: &mut [Word]) {
    engine::product(&mut t[..x.len()], x, Some(y));
    x.copy_from_slice(&t[..x.len()]);
}
