//! What is claimed of the source of the kernels for 64-bit ARM. The prover reads only x86-64, so each kernel is
//! compiled with this CPU's instructions behind its traits. That says nothing of ARM's own assembly and intrinsics.

use super::powers::{Ring, WORDS};
use crate::prove::claim::Claim;
use crate::prove::statement::Statement;
use ffa::__private::{self as hooks, Lanes, RingJob};
use std::arch::x86_64::*;
use std::hint::black_box;
use std::mem::transmute;

/// The kernels of `neon`: one number, a pair of half the length, and a batch.
#[inline]
pub(super) fn of_neon() -> impl Iterator<Item = Claim> {
    let jobs = WORDS
        .map(|words| (words, 1))
        .into_iter()
        .chain([8, 16, 24, 32, 48, 64].map(|words| (words, 2)));
    jobs.flat_map(|(words, count)| {
        let job: RingJob = RingJob { words, count, squares: 64 * words };
        Ring::on(job, |job, work| job.with_neon_kernel(TwoLanes, work), Some("neon")).claims()
    })
}

/// The kernels of `aarch64`, at each length that has one of its own, and at those of RSA. It needs MULX.
#[inline]
pub(super) fn of_aarch64() -> impl Iterator<Item = Claim> {
    let claim = |words: usize, name: &str, is_square: bool| {
        let statement = Statement::Montgomery { words, is_square, is_reduced: false };
        Claim::of(&format!("aarch64, ring {name} (source)"), statement, move |operands, z| {
            let (z, scratch) = z.split_at_mut(words);
            z.copy_from_slice(&operands[0]);
            let y = (!is_square).then_some(&operands[1][..]);
            hooks::montgomery_product_as_aarch64(z, y, &operands[2], operands[3][0], scratch);
        })
        .with_scratch(2 * words)
    };
    let lengths = [1, 2, 3, 4, 6, 8, 11, 24].into_iter().chain(WORDS);
    lengths.flat_map(move |words: usize| {
        [claim(words, "product", false), claim(words, "square", true)]
    })
}

/// NEON's two lanes, on SSE2.
#[derive(Clone, Copy)]
struct TwoLanes;

macro_rules! by_intrinsics {
    ($(fn $method:ident($($name:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $($name: $type),*) -> $result {
            // SAFETY: every x86-64 CPU has SSE2, and any two words are a vector.
            #[allow(unused_unsafe)]
            unsafe { $body }
        }
    )*};
}

impl Lanes<2> for TwoLanes {
    type Vector = __m128i;
    const DIGIT_BITS: usize = 29;
    const SPLITS: bool = false;
    const HELD: usize = 10;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    by_intrinsics! {
        fn load(words: &[u64; 2]) -> __m128i = transmute::<[u64; 2], __m128i>(*words);
        fn store(x: __m128i) -> [u64; 2] = transmute::<__m128i, [u64; 2]>(x);
        fn splat(word: u64) -> __m128i = _mm_set1_epi64x(word as i64);
        fn add(x: __m128i, y: __m128i) -> __m128i = _mm_add_epi64(x, y);
        fn and(x: __m128i, y: __m128i) -> __m128i = _mm_and_si128(x, y);
        fn or(x: __m128i, y: __m128i) -> __m128i = _mm_or_si128(x, y);
        fn carry(x: __m128i) -> __m128i = _mm_srli_epi64::<29>(x);
        fn equal(x: __m128i, y: __m128i) -> __m128i = {
            let [x, y]: [[u64; 2]; 2] = transmute([x, y]);
            transmute::<[u64; 2], __m128i>([0, 1].map(|i| black_box(u64::from(black_box(x[i]) == y[i]).wrapping_neg())))
        };
        fn mul_low(sum: __m128i, x: __m128i, y: __m128i) -> __m128i = _mm_add_epi64(sum, low_product(x, y));
        fn mul_high(sum: __m128i, _x: __m128i, _y: __m128i) -> __m128i = sum;
    }
}

/// The product of the low halves of each lane. Given the intrinsic, the compiler would make some of them longer.
#[inline(always)]
fn low_product(mut x: __m128i, y: __m128i) -> __m128i {
    // SAFETY: the instruction is SSE2's, and touches only its registers.
    unsafe {
        std::arch::asm!("pmuludq {}, {}", inout(xmm_reg) x, in(xmm_reg) y, options(pure, nomem, nostack, preserves_flags))
    };
    x
}
