//! AVX-512 without IFMA: eight lanes that multiply as [AVX2's](super::avx2) four do.

use crate::cpu::lanes::{Lanes, NARROW_BITS, align_spills, intrinsics};
use crate::cpu::tokens::Avx512;
use crate::word::Word;
use core::arch::{asm, x86_64::*};
use core::mem::transmute;

type V = __m512i;

/// sum + the products of the lanes' low halves. It is assembly for the reasons that AVX2's gives.
#[inline]
#[target_feature(enable = "avx512f")]
fn mul_add(mut sum: V, x: V, y: V) -> V {
    // Without a type here, a build for a Zen 4 gives the assembler a register that does not exist.
    let _product: V;
    // SAFETY: the instructions are AVX-512F's, and touch only their registers.
    unsafe {
        asm!(
            "vpmuludq {product}, {x}, {y}",
            "vpaddq {sum}, {sum}, {product}",
            sum = inout(zmm_reg) sum, x = in(zmm_reg) x, y = in(zmm_reg) y, product = out(zmm_reg) _product,
            options(nomem, nostack, preserves_flags),
        );
    }
    sum
}

/// [`Lanes::equal`]. A secret mask is applied only in assembly. Given an intrinsic, the compiler may put the mask on
/// a load, so that the bytes which are read depend on it.
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn equal(x: V, y: V) -> V {
    let lanes: V;
    // SAFETY: the instruction is AVX-512F's, and touches only its registers.
    unsafe {
        asm!(
            "vmovdqa64 {lanes} {{{mask}}} {{z}}, {ones}",
            lanes = lateout(zmm_reg) lanes, mask = in(kreg) _mm512_cmpeq_epi64_mask(x, y),
            ones = in(zmm_reg) _mm512_set1_epi64(-1), options(pure, nomem, nostack, preserves_flags),
        );
    }
    lanes
}

/// The methods of [`Lanes`] that are the same with IFMA as without it.
macro_rules! common_methods {
    () => {
        intrinsics! {
            fn load(words: &[Word; 8]) -> V = transmute::<[Word; 8], V>(*words);
            fn store(x: V) -> [Word; 8] = transmute::<V, [Word; 8]>(x);
            fn splat(word: Word) -> V = _mm512_set1_epi64(word as i64);
            fn add(x: V, y: V) -> V = _mm512_add_epi64(x, y);
            fn and(x: V, y: V) -> V = _mm512_and_si512(x, y);
            fn or(x: V, y: V) -> V = _mm512_or_si512(x, y);
            fn equal(x: V, y: V) -> V = equal(x, y);
        }
    };
}
pub(super) use common_methods;

impl Lanes<8> for Avx512<'_> {
    type Vector = V;
    const DIGIT_BITS: usize = NARROW_BITS;
    const SPLITS: bool = false;
    const HELD: usize = 10;

    super::run_methods!("avx512f", align_spills(&_mm512_setzero_si512()));

    common_methods!();

    intrinsics! {
        fn carry(x: V) -> V = _mm512_srli_epi64::<{ NARROW_BITS as u32 }>(x);
        fn mul_low(sum: V, x: V, y: V) -> V = mul_add(sum, x, y);
    }

    #[inline(always)]
    fn mul_high(self, sum: V, _: V, _: V) -> V {
        sum
    }
}
