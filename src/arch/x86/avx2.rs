//! AVX2: four lanes that multiply digits whose whole product fits a lane.

use crate::arch::vector::lanes::{Lanes, align_spills, intrinsics};
use crate::word::Word;
use core::arch::{asm, x86_64::*};
use core::mem::transmute;
use core::ops::RangeInclusive;

/// The width of a digit.
pub(super) const BITS: usize = 29;

/// The digits in a block of `batch`. Their columns fit the registers, and they divide the digit counts
/// of the usual primes: 36, 54 and 72.
pub(super) const ROWS: usize = 6;

/// The largest block that fits the registers. It suits 3072 bits in four parts, or 1536 in two.
pub(super) const MORE_ROWS: usize = 7;

/// The lengths in words at which `batch` beats the word kernel on one number. It rounds a length up
/// to whole blocks in every lane, and just past 32 words that wastes too much.
pub(super) const LONE_WORDS: [RangeInclusive<usize>; 2] = [28..=32, 35..=512];

/// The same for two numbers.
pub(super) const PAIR_WORDS: RangeInclusive<usize> = 10..=64;

/// The products from which one or two numbers repay the way to digits and back.
pub(super) const MIN_PRODUCTS: usize = 48;

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2;

type V = __m256i;

#[inline]
#[target_feature(enable = "avx2")]
fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    align_spills(&_mm256_setzero_si256());
    kernel()
}

/// Adds the products of the lanes' low halves. Of the intrinsic, the compiler makes three
/// multiplications when it has lost track of a digit's width. If this were `pure`, it would move loads
/// ahead until it ran out of registers.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_add(mut sum: V, x: V, y: V) -> V {
    // SAFETY: the instructions are AVX2's, and touch only their registers.
    unsafe {
        asm!(
            "vpmuludq {product}, {x}, {y}",
            "vpaddq {sum}, {sum}, {product}",
            sum = inout(ymm_reg) sum, x = in(ymm_reg) x, y = in(ymm_reg) y, product = out(ymm_reg) _,
            options(nomem, nostack, preserves_flags),
        );
    }
    sum
}

/// [`mul_add`] in place.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_into(sum: &mut V, x: &[Word; 4], y: &V) {
    *sum = mul_add(*sum, Avx2.load(x), *y);
}

/// The barrier, on a vector.
#[inline]
#[target_feature(enable = "avx2")]
fn hide(mut x: V) -> V {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(ymm_reg) x, options(pure, nomem, nostack, preserves_flags)) };
    x
}

impl Lanes<4> for Avx2 {
    type Vector = V;
    const DIGIT_BITS: usize = BITS;
    const SPLITS: bool = false;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(test)]
        super::steady::assert_steady();
        // SAFETY: the token proves the instructions.
        unsafe { with_avx2(kernel) }
    }

    intrinsics! {
        fn load(words: &[Word; 4]) -> V = transmute::<[Word; 4], V>(*words);
        fn store(x: V) -> [Word; 4] = transmute::<V, [Word; 4]>(x);
        fn splat(word: Word) -> V = _mm256_set1_epi64x(word as i64);
        fn add(x: V, y: V) -> V = _mm256_add_epi64(x, y);
        fn and(x: V, y: V) -> V = _mm256_and_si256(x, y);
        fn or(x: V, y: V) -> V = _mm256_or_si256(x, y);
        fn carry(x: V) -> V = _mm256_srli_epi64::<{ BITS as i32 }>(x);
        fn equal(x: V, y: V) -> V = hide(_mm256_cmpeq_epi64(x, y));
        fn mul_low(sum: V, x: V, y: V) -> V = mul_add(sum, x, y);
        // One call for each product compiles faster than the three of the provided method.
        fn mul_into(low: &mut V, _high: &mut V, x: &[Word; 4], y: &V) -> () = mul_into(low, x, y);
    }

    #[inline(always)]
    fn mul_high(self, sum: V, _: V, _: V) -> V {
        sum
    }
}
