//! AVX2: four lanes that multiply 28-bit digits, whose whole product fits a lane.

use super::lanes::{Lanes, intrinsics};
use crate::word::Word;
use core::arch::x86_64::*;
use core::mem::transmute;

const BITS: usize = 28;

/// A column takes 2n products and one carry.
const MAX_DIGITS: usize = 124;
const _: () = assert!(2 * MAX_DIGITS < 1 << (64 - 2 * BITS));

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy)]
pub(crate) struct Avx2;

type V = __m256i;

#[target_feature(enable = "avx2")]
fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

impl Lanes<4> for Avx2 {
    type Vector = V;
    const DIGIT_BITS: usize = BITS;
    const MAX_DIGITS: usize = MAX_DIGITS;

    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        // SAFETY: the token proves the instructions.
        unsafe { with_avx2(kernel) }
    }

    intrinsics! {
        fn load(words: &[Word; 4]) -> V = transmute::<[Word; 4], V>(*words);
        fn store(x: V) -> [Word; 4] = transmute::<V, [Word; 4]>(x);
        fn splat(word: Word) -> V = _mm256_set1_epi64x(word as i64);
        fn add(x: V, y: V) -> V = _mm256_add_epi64(x, y);
        fn digit(x: V) -> V = _mm256_and_si256(x, _mm256_set1_epi64x((1 << BITS) - 1));
        fn carry(x: V) -> V = _mm256_srli_epi64::<{ BITS as i32 }>(x);
        fn mul_low(sum: V, x: V, y: V) -> V = _mm256_add_epi64(sum, _mm256_mul_epu32(x, y));
    }

    #[inline(always)]
    fn mul_high(self, sum: V, _: V, _: V) -> V {
        sum
    }
}
