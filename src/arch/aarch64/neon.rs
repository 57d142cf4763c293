//! NEON: two lanes that multiply digits whose whole product fits a lane. They beat whole words on
//! cores whose scalar multiplier is slow.

use crate::arch::vector::batch::Batch;
use crate::arch::vector::lanes::{Lanes, intrinsics};
use crate::arch::{Job, Kernel};
use crate::word::Word;
use core::arch::{aarch64::*, asm};
use core::mem::transmute;
use core::ops::RangeInclusive;

/// The width of a digit.
const BITS: usize = 29;

/// The digits in a block of `batch`. Their columns fit the registers, and they divide the digit counts
/// of the usual primes, and of their halves: 18, 27, 36, 54 and 72.
const ROWS: usize = 9;

/// The lengths in words at which `batch` beats the word kernel on a simulated N1, for one number and for two.
const WORDS: [RangeInclusive<usize>; 2] = [13..=512, 4..=64];

/// The products from which they repay the way to digits and back.
const MIN_PRODUCTS: usize = 16;

/// Whether this core is a Neoverse N1 or a Cortex-A76, which take seven cycles for a product of words.
pub(super) fn is_preferred() -> bool {
    const ARM_PARTS: [Word; 2] = [0x4100_d0c0, 0x4100_d0b0];
    core_identity().is_some_and(|identity| ARM_PARTS.contains(&(identity & 0xff00_fff0)))
}

/// The register MIDR_EL1, where the system lets a program read it.
fn core_identity() -> Option<Word> {
    #[cfg(all(target_os = "linux", any(target_env = "gnu", target_env = "musl")))]
    {
        use core::ffi::c_ulong;
        unsafe extern "C" {
            safe fn getauxval(key: c_ulong) -> c_ulong;
        }
        const AT_HWCAP: c_ulong = 16;
        const HWCAP_CPUID: c_ulong = 1 << 11;
        if getauxval(AT_HWCAP) & HWCAP_CPUID != 0 {
            let identity;
            // SAFETY: by that bit, Linux promises to answer the instruction.
            unsafe {
                asm!("mrs {}, midr_el1", out(reg) identity, options(nomem, nostack, preserves_flags))
            };
            return Some(identity);
        }
    }
    None
}

pub(super) fn kernel<const MANY: bool>(
    Job { words, count, products }: Job,
) -> Option<&'static dyn Kernel> {
    match count {
        _ if products < MIN_PRODUCTS => None,
        2.. if MANY && WORDS[1].contains(&words) => Some(&Batch::<_, 2, 2, ROWS>(Neon)),
        _ if WORDS[0].contains(&words) => Some(&Batch::<_, 2, 1, ROWS>(Neon)),
        _ => None,
    }
}

/// This file is compiled only for targets that have NEON.
#[derive(Clone, Copy)]
struct Neon;

type V = uint64x2_t;

/// The barrier, on a vector.
#[inline(always)]
fn hide(mut x: V) -> V {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {:v} */", inout(vreg) x, options(pure, nomem, nostack, preserves_flags)) };
    x
}

impl Lanes<2> for Neon {
    type Vector = V;
    const DIGIT_BITS: usize = BITS;
    const SPLITS: bool = false;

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
        fn carry(x: V) -> V = vshrq_n_u64::<{ BITS as i32 }>(x);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arch::vector::bounds::{Bounds, fill_at_every_length};

    #[test]
    fn no_neon_lane_can_overflow_at_any_length() {
        let (lanes, [lone, pair]) = (Bounds::<BITS, false, 0>, WORDS);
        fill_at_every_length(&[
            (&Batch::<_, 2, 1, ROWS>(lanes), lone),
            (&Batch::<_, 2, 2, ROWS>(lanes), pair),
        ]);
    }
}
