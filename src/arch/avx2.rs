//! AVX2: four lanes that multiply 29-bit digits, whose whole product fits a lane.

use super::lanes::{AVX2_BITS, AVX2_CAPACITY, Lanes, intrinsics};
use crate::word::Word;
use core::arch::{asm, x86_64::*};
use core::mem::transmute;

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy)]
pub(crate) struct Avx2;

type V = __m256i;

#[inline]
#[target_feature(enable = "avx2")]
fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

/// The products of the lanes' low halves. The compiler turns the intrinsic for this into three
/// multiplications when it has lost track of a digit's width.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_32(x: V, y: V) -> V {
    let z;
    // SAFETY: the instruction is AVX2's, and touches only its registers.
    unsafe {
        asm!("vpmuludq {}, {}, {}", lateout(ymm_reg) z, in(ymm_reg) x, in(ymm_reg) y, options(pure, nomem, nostack, preserves_flags));
    }
    z
}

impl Lanes<4> for Avx2 {
    type Vector = V;
    const DIGIT_BITS: usize = AVX2_BITS;
    const CAPACITY: usize = AVX2_CAPACITY;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        // SAFETY: the token proves the instructions.
        unsafe { with_avx2(kernel) }
    }

    intrinsics! {
        fn load(words: &[Word; 4]) -> V = transmute::<[Word; 4], V>(*words);
        fn store(x: V) -> [Word; 4] = transmute::<V, [Word; 4]>(x);
        fn splat(word: Word) -> V = _mm256_set1_epi64x(word as i64);
        fn add(x: V, y: V) -> V = _mm256_add_epi64(x, y);
        fn digit(x: V) -> V = _mm256_and_si256(x, _mm256_set1_epi64x((1 << AVX2_BITS) - 1));
        fn carry(x: V) -> V = _mm256_srli_epi64::<{ AVX2_BITS as i32 }>(x);
        fn or_masked(found: V, x: V, mask: V) -> V =
            _mm256_or_si256(found, _mm256_and_si256(x, mask));
        fn mul_low(sum: V, x: V, y: V) -> V = _mm256_add_epi64(sum, mul_32(x, y));
    }

    #[inline(always)]
    fn mul_high(self, sum: V, _: V, _: V) -> V {
        sum
    }
}
