//! One word: carries, borrows, masks, the word product and the optimisation barrier.
//!
//! Arithmetic on secrets is spelled `wrapping_*` throughout the crate, even where it cannot
//! wrap, so that a build with overflow checks gains no branch on a secret. Nothing outside this
//! module compares secret words, or adds or multiplies a `u128`.

#[allow(unsafe_code)]
mod barrier;
#[cfg(any(test, not(target_pointer_width = "64")))]
#[allow(dead_code)] // Tests compile both.
mod halves;
mod types;
#[cfg(any(test, target_pointer_width = "64"))]
#[allow(dead_code)]
mod whole;

pub(crate) use barrier::{barrier, fence, ungathered};
#[cfg(not(target_pointer_width = "64"))]
use halves as registers;
pub(crate) use registers::{add_wide, borrowing_sub, carrying_add, mul_add, mul_signed};
pub(crate) use types::{Bit, WORD_BITS, Word, join, split};
#[cfg(target_pointer_width = "64")]
use whole as registers;

use core::hint::black_box;

impl Bit {
    /// Whether `x` is 0.
    #[inline(always)]
    pub(crate) fn is_zero(x: Word) -> Self {
        registers::is_zero(x)
    }

    /// Whether x < y: the borrow out of x − y.
    #[inline(always)]
    pub(crate) fn less(x: Word, y: Word) -> Self {
        registers::less(x, y)
    }
}

/// All ones if two indices below 2³¹ are equal, and otherwise 0. On a 32-bit CPU, that is a third of the
/// work of [`Bit::is_zero`].
#[inline(always)]
pub(crate) fn mask_if_same_index(x: u32, y: u32) -> Word {
    barrier((((x ^ y) as i32).wrapping_sub(1) >> 31) as Word)
}

/// Makes a verdict public. With [`zero_or_die`], this is the only branch on a secret.
#[inline(never)]
pub(crate) const fn reveal(verdict: Bit) -> bool {
    // The arms differ in type so that they cannot be merged: the result must come from a
    // branch taken here, or the audits in `ct-bench` would see every caller branch on a secret.
    if verdict.0 == 0 { black_box(0u8) != 0 } else { black_box(1u32) != 0 }
}

/// Makes a size public, one verdict per bit.
pub(crate) fn reveal_size(size: u32) -> usize {
    (0..u32::BITS).map(|i| usize::from(reveal(Bit::low((size >> i).into()))) << i).sum()
}

/// Checks a quantity that the mathematics says is 0. A breach means faulty hardware, and
/// a wrong result could give a key away, so it stops the program in release builds too.
#[inline(never)]
pub(crate) fn zero_or_die(x: Word) {
    assert!(x == 0, "ffa: an arithmetic invariant failed; the hardware may be faulty");
}

/// The position of the highest 1, counted from 1; 0 for 0. It halves the word six times,
/// since `leading_zeros` compiles to a branch on some targets.
#[inline(never)]
pub(crate) fn bit_len(mut x: Word) -> Word {
    let mut len: Word = 0;
    let mut step = 32;
    while step > 0 {
        let short = Bit::is_zero(x >> step);
        len |= short.select(step, 0);
        x = short.select(x >> step, x);
        step /= 2;
    }
    len.wrapping_add(x)
}

/// x⁻¹ mod β for odd `x`. An odd x is its own inverse modulo 2³, and each of Newton's steps
/// y ← y(2 − xy) doubles the number of right bits.
pub(crate) const fn inverse(x: Word) -> Word {
    let mut y = x;
    let mut right_bits = 3;
    while right_bits < WORD_BITS {
        y = y.wrapping_mul(Word::wrapping_sub(2, x.wrapping_mul(y)));
        right_bits *= 2;
    }
    y
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edges() -> Vec<Word> {
        let halves = [0, 1, 2, 0x7fff_ffff, 0x8000_0000, 0x9e37_79b9, 0xffff_fffe, 0xffff_ffff];
        halves.iter().flat_map(|high| halves.map(|low| high << 32 | low)).collect()
    }

    macro_rules! matches_the_oracle {
        ($cpu:ident) => {
            for (x, y) in edges().into_iter().flat_map(|x| edges().into_iter().map(move |y| (x, y)))
            {
                for (c, d) in [(0, 0), (x, y), (!0, !0)] {
                    let (low, high) = $cpu::mul_add(x, y, c, d);
                    assert_eq!(num_bigint::BigUint::from(x) * y + c + d, join(low, high).into());
                }
                for carry in [false, true] {
                    let plain = |(word, bit): (Word, Bit)| (word, bit.0 == 1);
                    let bit = Bit(carry.into());
                    assert_eq!(plain($cpu::carrying_add(x, y, bit)), x.carrying_add(y, carry));
                    assert_eq!(plain($cpu::borrowing_sub(x, y, bit)), x.borrowing_sub(y, carry));
                }
                assert_eq!(
                    [$cpu::less(x, y).0, $cpu::is_zero(x).0],
                    [x < y, x == 0].map(Word::from)
                );
                assert_eq!(
                    $cpu::mul_signed(x, y) as i128,
                    i128::from(x as i64) * i128::from(y as i64)
                );
                assert_eq!(
                    $cpu::add_wide(join(x, y), join(y, !x)),
                    join(x, y).wrapping_add(join(y, !x))
                );
            }
        };
    }

    #[test]
    fn whole_and_half_words_match_the_oracle() {
        matches_the_oracle!(whole);
        matches_the_oracle!(halves);
    }

    #[test]
    fn bit_len_and_inverse_are_right_at_the_edges() {
        for x in edges().into_iter().chain((0..64).map(|i| 1 << i)) {
            assert_eq!(bit_len(x), Word::from(64 - x.leading_zeros()));
            assert_eq!(inverse(x | 1).wrapping_mul(x | 1), 1);
        }
    }

    #[test]
    #[should_panic(expected = "invariant failed")]
    fn a_breached_invariant_stops_the_program() {
        zero_or_die(1 << 63);
    }
}
