//! Crandall's reduction, modulo a constant m = 2ᵇ − c with a small c, such as 2²⁵⁵ − 19.
//!
//! Since 2ᵇ ≡ c, the bits of a number from b up can be multiplied by c, and added to the bits below b. That
//! takes N + 1 word products, where Montgomery's reduction takes N² + N. It divides by nothing, so a field that
//! uses it holds plain values.
//!
//! **Contract:** m has `N` words, and passes [`suits`]. For x and y below m, it turns x·y into a congruent number
//! below 2m.
//!
//! **Bounds:** let s be the spare bits of m, so that βᴺ = 2ᵇ⁺ˢ ≡ c·2ˢ. With x·y = low + βᴺ·high,
//!
//! ```text
//! u = low + c·2ˢ·high    < 2ᵇ·(2ˢ + c),  since high < 2ᵇ⁻ˢ
//! h = ⌊u/2ᵇ⌋             < 2ˢ + c        ≤ 2⁶³
//! v = (u mod 2ᵇ) + c·h   < 2ᵇ + 2¹²⁶     < 2m,  since b > 128
//! ```

use super::schoolbook::InRegisters;
use crate::slice;
use crate::word::{self, Bit, WORD_BITS, Word};

/// Whether `m` is 2ᵇ − c, with b > 128 and c·2ˢ < 2⁶³. Its top word must not be 0.
pub(crate) const fn suits(m: &[Word]) -> bool {
    let [lowest, middle @ .., top] = m else { return false };
    let (c, s, mut i) = (lowest.wrapping_neg(), top.leading_zeros(), 0);
    while i < middle.len() && middle[i] == Word::MAX {
        i += 1;
    }
    !middle.is_empty() && i == middle.len() && *top == Word::MAX >> s && c.leading_zeros() > s
}

/// v, as `N` words and a carry, for the low and the high half of x·y.
#[inline(always)]
pub(super) fn reduce<const N: usize>(
    kernel: impl InRegisters<N>,
    [mut low, high]: [[Word; N]; 2],
    m: &[Word; N],
) -> ([Word; N], Bit) {
    let (c, s) = (m[0].wrapping_neg(), m[N - 1].leading_zeros());
    // The word that starts in the top s bits of `lower`, and goes on in `upper`. The barrier keeps the compiler
    // from x86's double shift, which is slow on AMD's CPUs.
    let across = |lower: Word, upper: Word| {
        word::barrier(upper << s) | lower.unbounded_shr(WORD_BITS as u32 - s)
    };
    let mut addend: [Word; N] = [0; N];
    if c == 1 {
        // Then one step is enough, and it needs no product: v = (x·y mod 2ᵇ) + ⌊x·y/2ᵇ⌋ < 2m.
        unrolled!(for i in 0..N => addend[i] = across(if i == 0 { low[N - 1] } else { high[i - 1] }, high[i]));
    } else {
        let top: Word = kernel.row_of_values(&mut low, &high, c << s);
        let h: Word = across(low[N - 1], top);
        let fits_a_word: bool = c.checked_mul(c + (1 << s)).is_some();
        let c_times_h =
            if fits_a_word { (c.wrapping_mul(h), 0) } else { word::mul_add(c, h, 0, 0) };
        addend[..2].copy_from_slice(&<[Word; 2]>::from(c_times_h));
    }
    if s > 0 {
        // Without the barrier the compiler may cut this word in two steps, which the prover cannot follow.
        low[N - 1] &= word::barrier(m[N - 1]);
    }
    let carry: Bit = slice::add(&mut low, &addend, Bit::ZERO);
    (low, carry)
}

#[cfg(test)]
mod tests {
    use super::suits;

    #[test]
    fn only_a_power_of_two_less_a_small_number_suits() {
        let less = |c: u64| c.wrapping_neg();
        assert!(suits(&[less(19), !0, !0, !0 >> 1]) && suits(&[!0, !0, 3]));
        assert!(suits(&[less((1 << 63) - 1), !0, !0]) && !suits(&[less((1 << 63) + 1), !0, !0]));
        assert!(suits(&[less(7), !0, 15]) && !suits(&[less(9), !0, 15]));
        assert!(!suits(&[less(19), !1, !0]) && !suits(&[less(19), !0, !1]));
        assert!(!suits(&[less(59)]) && !suits(&[less(159), !0]));
    }
}
