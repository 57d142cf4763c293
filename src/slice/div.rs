//! Long division, a word at a time. It never uses the CPU's divider on a secret, since that
//! instruction's time depends on its operands.

use super::{add_if, add_mul_word, assign, bit_len, negate_if, scratch, shift_secret, shl, shr};
use crate::word::{self, Bit, WORD_BITS, Word, zero_or_die};

/// A word d ≥ β/2 with its reciprocal v = ⌊(β² − 1)/d⌋ − β, which turns a division by d into a
/// multiplication.
#[derive(Clone, Copy)]
struct Reciprocal {
    d: Word,
    v: Word,
}

impl Reciprocal {
    /// v is (β² − 1 − βd)/d. That dividend has the high word !d and a low word of all ones, and
    /// is divided one bit at a time.
    fn new(d: Word) -> Self {
        let (mut r, mut v): (Word, Word) = (!d, 0);
        for _ in 0..WORD_BITS {
            let doubled = r << 1 | 1;
            let fits = Bit::top(r) | !Bit::less(doubled, d);
            r = doubled.wrapping_sub(d & fits.mask());
            v = v << 1 | fits.word();
        }
        Self { d, v }
    }

    /// min(⌊(low + β·high)/d⌋, β − 1) for high ≤ d. This is algorithm 4 of Möller and
    /// Granlund's "Improved division by invariant integers", with masks for its two branches.
    fn divide(self, low: Word, high: Word) -> Word {
        let Self { d, v } = self;
        let (fraction, q) = word::mul_add(v, high, low, 0);
        let q = q.wrapping_add(high).wrapping_add(1);
        let r = low.wrapping_sub(q.wrapping_mul(d));
        let over = Bit::less(fraction, r).mask();
        let (q, r) = (q.wrapping_add(over), r.wrapping_add(d & over));
        q.wrapping_add((!Bit::less(r, d)).word()) | Bit::is_zero(high ^ d).mask()
    }
}

/// Sets r = x mod y, and `q` to as many low words of ⌊x/y⌋ as it holds. `y` is not 0, and
/// `r` is as long as `y`.
///
/// This is Knuth's algorithm D. Both operands are shifted until the divisor's top bit is set,
/// by a secret count, so the work is the same for a short divisor as for a long one.
#[inline(never)]
pub(crate) fn div_rem(q: &mut [Word], r: &mut [Word], x: &[Word], y: &[Word]) {
    let n = y.len();
    let shift = ((n * WORD_BITS) as u32).wrapping_sub(bit_len(y));
    scratch::with([x.len() + n, n, n], |[u, d, minus_d]| {
        assign(u, x);
        shift_secret(u, shift, shl);
        d.copy_from_slice(y);
        shift_secret(d, shift, shl);
        minus_d.copy_from_slice(d);
        negate_if(minus_d, Bit::ONE);
        let reciprocal = Reciprocal::new(d[n - 1]);

        for i in (0..x.len()).rev() {
            // Guess a word of the quotient from the top words. The guess is too large by at most 2.
            let (top, rest) = (u[i + n], &mut u[i..i + n]);
            let mut guess = reciprocal.divide(rest[n - 1], top);
            // Subtract guess·d, by adding guess·(βⁿ − d) and taking away guess·βⁿ.
            let mut top = top.wrapping_add(add_mul_word(rest, minus_d, guess)).wrapping_sub(guess);
            // While the remainder is negative, add d back.
            for _ in 0..2 {
                let negative = Bit::top(top);
                top = top.wrapping_add(add_if(rest, d, negative).word());
                guess = guess.wrapping_sub(negative.word());
            }
            zero_or_die(top);
            if let Some(q) = q.get_mut(i) {
                *q = guess;
            }
        }
        r.copy_from_slice(&u[..n]);
        shift_secret(r, shift, shr);
    });
}

/// r = x·2^count mod y, for a public count.
#[inline(never)]
pub(crate) fn shl_mod(r: &mut [Word], x: &[Word], count: usize, y: &[Word]) {
    scratch::with([x.len() + count.div_ceil(WORD_BITS)], |[shifted]| {
        shl(shifted, x, count);
        div_rem(&mut [], r, shifted, y);
    });
}

/// x = x/y mod βⁿ for odd `y`, which is the true quotient if `y` divides `x`. It works from
/// the low end: each word of the quotient is the one that clears a word of `x`.
#[inline(never)]
pub(crate) fn div_2adic(x: &mut [Word], y: &[Word]) {
    let (n, k) = (x.len(), word::inverse(y[0]).wrapping_neg());
    for i in 0..n {
        let q = x[i].wrapping_mul(k);
        add_mul_word(&mut x[i..], &y[..n - i], q);
        x[i] = q;
    }
    // The words found make x + q·y = 0, so q is the negative of the quotient.
    negate_if(x, Bit::ONE);
}

/// [`div_2adic`] by one odd word. Each word of the quotient is the one whose multiple of `y` clears the
/// next word of `x`.
pub(crate) fn div_2adic_by_word(x: &mut [Word], y: Word) {
    let (inverse, mut owed) = (word::inverse(y), 0);
    for x in x {
        *x = x.wrapping_sub(owed).wrapping_mul(inverse);
        owed = word::mul_add(*x, y, owed, 0).1;
    }
}

/// Divides `x` by a word in place and returns the remainder. Both are public.
#[inline(never)]
pub(crate) fn div_word_vartime(x: &mut [Word], y: Word) -> Word {
    x.iter_mut().rev().fold(0, |r, x| {
        let wide = word::join(*x, r);
        *x = (wide / u128::from(y)) as Word;
        (wide % u128::from(y)) as Word
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_words_by_one_match_the_hardware() {
        let spread = |i: Word| i.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let near_half = (0..40).map(|i| (1 << 63) + (spread(i) >> i));
        for d in near_half.map(|d: Word| d | 1 << 63).chain([1 << 63, (1 << 63) + 1, !1, !0]) {
            let reciprocal = Reciprocal::new(d);
            for high in (0..40).map(|i| spread(i) % d).chain([d - 2, d - 1, d]) {
                for low in (0..8).map(spread).chain([1, d - 1, d, !1, !0]) {
                    let expected = (word::join(low, high) / u128::from(d)).min(Word::MAX.into());
                    assert_eq!(u128::from(reciprocal.divide(low, high)), expected);
                }
            }
        }
    }
}
