//! AVX2: four lanes that multiply digits whose whole product fits a lane.

use crate::cpu::lanes::{Lanes, NARROW_BITS, align_spills, intrinsics};
use crate::cpu::tokens::Avx2;
use crate::word::Word;
use core::arch::{asm, x86_64::*};
use core::mem::transmute;

type V = __m256i;

/// sum + the products of the lanes' low halves. This is assembly because the compiler turns the
/// intrinsic into three multiplications when it has lost track of a digit's width. It is not marked
/// `pure`, or the compiler would move loads ahead of it until it ran out of registers.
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

/// The barrier, on a vector.
#[inline]
#[target_feature(enable = "avx2")]
fn hide(mut x: V) -> V {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(ymm_reg) x, options(pure, nomem, nostack, preserves_flags)) };
    x
}

impl Lanes<4> for Avx2<'_> {
    type Vector = V;
    const DIGIT_BITS: usize = NARROW_BITS;
    const SPLITS: bool = false;
    const HELD: usize = 10;

    super::run_methods!("avx2", align_spills(&_mm256_setzero_si256()));

    intrinsics! {
        fn load(words: &[Word; 4]) -> V = transmute::<[Word; 4], V>(*words);
        fn store(x: V) -> [Word; 4] = transmute::<V, [Word; 4]>(x);
        fn splat(word: Word) -> V = _mm256_set1_epi64x(word as i64);
        fn add(x: V, y: V) -> V = _mm256_add_epi64(x, y);
        fn and(x: V, y: V) -> V = _mm256_and_si256(x, y);
        fn or(x: V, y: V) -> V = _mm256_or_si256(x, y);
        fn carry(x: V) -> V = _mm256_srli_epi64::<{ NARROW_BITS as i32 }>(x);
        fn equal(x: V, y: V) -> V = hide(_mm256_cmpeq_epi64(x, y));
        fn mul_low(sum: V, x: V, y: V) -> V = mul_add(sum, x, y);
    }

    #[inline(always)]
    fn mul_high(self, sum: V, _: V, _: V) -> V {
        sum
    }
}
