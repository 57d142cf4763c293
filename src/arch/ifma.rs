//! AVX-512 IFMA: eight lanes that multiply 52-bit digits and add either half of the product.

use super::lanes::{CrossLanes, IFMA_BITS, IFMA_MASK, IFMA_CAPACITY, Lanes, intrinsics};
use crate::word::Word;
use core::arch::x86_64::*;
use core::mem::transmute;

/// Proof that the CPU has AVX-512F and IFMA.
#[derive(Clone, Copy)]
pub(crate) struct Ifma;

type V = __m512i;

#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn with_ifma<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

impl Lanes<8> for Ifma {
    type Vector = V;
    const DIGIT_BITS: usize = IFMA_BITS;
    const CAPACITY: usize = IFMA_CAPACITY;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        // SAFETY: the token proves the instructions.
        unsafe { with_ifma(kernel) }
    }

    intrinsics! {
        fn load(words: &[Word; 8]) -> V = transmute::<[Word; 8], V>(*words);
        fn store(x: V) -> [Word; 8] = transmute::<V, [Word; 8]>(x);
        fn splat(word: Word) -> V = _mm512_set1_epi64(word as i64);
        fn add(x: V, y: V) -> V = _mm512_add_epi64(x, y);
        fn digit(x: V) -> V = _mm512_and_si512(x, _mm512_set1_epi64(IFMA_MASK as i64));
        fn carry(x: V) -> V = _mm512_srli_epi64::<{ IFMA_BITS as u32 }>(x);
        fn or_masked(found: V, x: V, mask: V) -> V =
            _mm512_or_si512(found, _mm512_and_si512(x, mask));
        fn mul_low(sum: V, x: V, y: V) -> V = _mm512_madd52lo_epu64(sum, x, y);
        fn mul_high(sum: V, x: V, y: V) -> V = _mm512_madd52hi_epu64(sum, x, y);
    }
}

impl CrossLanes for Ifma {
    intrinsics! {
        fn splat_first(x: V) -> V = _mm512_broadcastq_epi64(_mm512_castsi512_si128(x));
        fn only_first(x: V) -> V = _mm512_maskz_mov_epi64(1, x);
        fn down(x: V, above: V) -> V = _mm512_alignr_epi64::<1>(above, x);
        fn up(x: V, below: V) -> V = _mm512_alignr_epi64::<7>(x, below);
        fn greater(x: V, y: V) -> u8 = _mm512_cmpgt_epu64_mask(x, y);
        fn increment(x: V, lanes: u8) -> V = _mm512_mask_add_epi64(x, lanes, x, _mm512_set1_epi64(1));
    }
}
