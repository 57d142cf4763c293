//! AVX-512 IFMA: eight lanes that multiply 52-bit digits and add either half of the product.

use super::avx512::{common_methods, equal};
use crate::cpu::lanes::{CrossLanes, IFMA_BITS, Lanes, Line, intrinsics, per_lane};
use crate::cpu::tokens::Ifma;
use crate::word::Word;
use core::arch::{asm, x86_64::*};
use core::mem::transmute;

type V = __m512i;

/// [`CrossLanes::increment`]. Its mask is secret, so it is assembly, as [`equal`] is.
#[inline]
#[target_feature(enable = "avx512f")]
fn increment(mut x: V, lanes: u8) -> V {
    // SAFETY: the instruction is AVX-512F's, and touches only its registers.
    unsafe {
        asm!(
            "vpsubq {x} {{{mask}}}, {x}, {ones}",
            x = inout(zmm_reg) x, mask = in(kreg) lanes,
            ones = in(zmm_reg) _mm512_set1_epi64(-1), options(pure, nomem, nostack, preserves_flags),
        );
    }
    x
}

/// [`CrossLanes::up`]. The instruction takes its count as a constant.
#[inline]
#[target_feature(enable = "avx512f")]
fn up(x: V, below: V, by: usize) -> V {
    match by {
        1 => _mm512_alignr_epi64::<7>(x, below),
        2 => _mm512_alignr_epi64::<6>(x, below),
        3 => _mm512_alignr_epi64::<5>(x, below),
        4 => _mm512_alignr_epi64::<4>(x, below),
        5 => _mm512_alignr_epi64::<3>(x, below),
        6 => _mm512_alignr_epi64::<2>(x, below),
        _ => _mm512_alignr_epi64::<1>(x, below),
    }
}

impl Lanes<8> for Ifma<'_> {
    type Vector = V;
    const DIGIT_BITS: usize = IFMA_BITS;
    const SPLITS: bool = true;
    const HELD: usize = 20;

    super::run_methods!("avx512f,avx512ifma");

    common_methods!();

    intrinsics! {
        fn carry(x: V) -> V = _mm512_srli_epi64::<{ IFMA_BITS as u32 }>(x);
        fn mul_low(sum: V, x: V, y: V) -> V = _mm512_madd52lo_epu64(sum, x, y);
        fn mul_high(sum: V, x: V, y: V) -> V = _mm512_madd52hi_epu64(sum, x, y);
    }
}

/// A bit for each lane that `words` has a word for.
#[inline(always)]
fn present(words: &[Word]) -> u8 {
    !(u32::MAX << words.len().min(8)) as u8
}

/// The even and the odd places in two lines.
const EVERY_OTHER: [Line; 2] = [per_lane!(|i| 2 * i as Word), per_lane!(|i| 2 * i as Word + 1)];

impl CrossLanes for Ifma<'_> {
    #[inline(always)]
    fn load_some(self, words: &[Word]) -> V {
        // SAFETY: the token proves the instruction, which reads only the lanes that are present.
        unsafe { _mm512_maskz_loadu_epi64(present(words), words.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store_some(self, words: &mut [Word], x: V) {
        // SAFETY: the token proves the instruction, which writes only the lanes that are present.
        unsafe { _mm512_mask_storeu_epi64(words.as_mut_ptr().cast(), present(words), x) }
    }

    intrinsics! {
        fn splat_two(words: [Word; 2]) -> V =
            _mm512_broadcast_i32x4(transmute::<[Word; 2], __m128i>(words));
        fn up(x: V, below: V, by: usize) -> V = up(x, below, by);
        fn greater(x: V, y: V) -> u8 = _mm512_cmpgt_epu64_mask(x, y);
        fn increment(x: V, lanes: u8) -> V = increment(x, lanes);
        fn splat_first(x: V, lanes: usize) -> V = match lanes {
            1 => _mm512_broadcastq_epi64(_mm512_castsi512_si128(x)),
            _ => _mm512_shuffle_i64x2::<0>(x, x),
        };
        fn permute(x: V, from: V) -> V = _mm512_permutexvar_epi64(from, x);
        fn every_other(x: V, y: V, parity: usize) -> V =
            _mm512_permutex2var_epi64(x, transmute::<Line, V>(EVERY_OTHER[parity]), y);
        fn sub(x: V, y: V) -> V = _mm512_sub_epi64(x, y);
        fn shl(x: V, counts: V) -> V = _mm512_sllv_epi64(x, counts);
        fn shr(x: V, counts: V) -> V = _mm512_srlv_epi64(x, counts);
        fn shr_signed(x: V, count: usize) -> V = _mm512_srav_epi64(x, _mm512_set1_epi64(count as i64));
    }
}
