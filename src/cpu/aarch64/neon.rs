//! NEON: two lanes that multiply digits whose whole product fits a lane. They beat whole words on
//! cores whose scalar multiplier is slow.

use crate::cpu::lanes::{Lanes, NARROW_BITS, intrinsics};
use crate::cpu::tokens::Neon;
use crate::word::Word;
use core::arch::{aarch64::*, asm};
use core::mem::transmute;

type V = uint64x2_t;

/// The barrier, on a vector.
#[inline(always)]
fn hide(mut x: V) -> V {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {:v} */", inout(vreg) x, options(pure, nomem, nostack, preserves_flags)) };
    x
}

impl Lanes<2> for Neon<'_> {
    type Vector = V;
    const DIGIT_BITS: usize = NARROW_BITS;
    const SPLITS: bool = false;
    const HELD: usize = 10;

    #[inline(always)]
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    intrinsics! {
        fn load(words: &[Word; 2]) -> V = transmute::<[Word; 2], V>(*words);
        fn store(x: V) -> [Word; 2] = transmute::<V, [Word; 2]>(x);
        fn splat(word: Word) -> V = vdupq_n_u64(word);
        fn add(x: V, y: V) -> V = vaddq_u64(x, y);
        fn and(x: V, y: V) -> V = vandq_u64(x, y);
        fn or(x: V, y: V) -> V = vorrq_u64(x, y);
        fn take(found: V, x: V, mask: V) -> V = vbslq_u64(mask, x, found);
        fn carry(x: V) -> V = vshrq_n_u64::<{ NARROW_BITS as i32 }>(x);
        fn equal(x: V, y: V) -> V = hide(vceqq_u64(x, y));
        fn mul_low(sum: V, x: V, y: V) -> V = mul_add(sum, vmovn_u64(x), vmovn_u64(y));
    }

    #[inline(always)]
    fn mul_high(self, sum: V, _: V, _: V) -> V {
        sum
    }
}

/// sum + x·y in each lane. The compiler would split the intrinsic for this, to reorder the additions.
#[inline(always)]
fn mul_add(mut sum: V, x: uint32x2_t, y: uint32x2_t) -> V {
    // SAFETY: the instruction is NEON's, and touches only its registers.
    unsafe {
        asm!(
            "umlal {sum:v}.2d, {x:v}.2s, {y:v}.2s",
            sum = inout(vreg) sum, x = in(vreg) x, y = in(vreg) y,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    sum
}
