//! Leaky code that every run must catch. An audit that misses one is void.

use crate::prelude::*;
use crate::{Audit, Case};
use core::hint::black_box;
use ffa::{FZ, FZ64, FZ256, FZ2048, OddModulus};

const RARE: u64 = 0x0123_4567_89ab_cdef;

fn branch_if_rare(x: u64) {
    if x == RARE {
        black_box([x; 9]);
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
fn vector_square(&(mut x): &u64) -> u64 {
    // SAFETY: the target has SSE2, and the instruction touches only its register.
    unsafe { core::arch::asm!("pmuludq {0}, {0}", inout(xmm_reg) x, options(nomem, nostack)) };
    x
}

/// Only the base is secret, and it must pass through the lanes to reach the branch.
fn after_the_kernels([x]: &[FZ2048; 1]) {
    let m: OddModulus<32> = OddModulus::new(&FZ::MAX).unwrap();
    let power: FZ2048 = m.pow(x, &FZ64::MAX);
    // The kernels for batches take long to compile, so only ffa's own audit has them here.
    #[cfg(feature = "cases")]
    let power: FZ2048 = {
        let mut powers: [FZ2048; 8] = [FZ::ZERO; 8];
        m.pow_batch(&[power; 8], &FZ64::MAX, &mut powers).expect("the lengths agree");
        powers[7]
    };
    branch_if_rare(power.as_words()[9]);
}

const DIVISION: &str = "secret division";

/// Those of trace, but for the division, since the plugin sees no operands.
pub(crate) fn for_qemu() -> Vec<Case> {
    let is_seen = |case: &Case| case.audits.contains(&Audit::Trace) && case.name != DIVISION;
    controls().into_iter().filter(is_seen).collect()
}

pub(crate) fn controls() -> Vec<Case> {
    let only = |audits: &[Audit], case: Case| Case { audits: audits.to_vec(), ..case };
    vec![
        Case::new("early-exit compare", |[x, y]: &[FZ2048; 2]| {
            x.as_words().iter().zip(y.as_words()).all(|(x, y)| black_box(x) == y)
        }),
        Case::new("square-and-multiply", |[x, e]: &[FZ256; 2]| {
            (0..64).fold(FZ::ONE, |power: FZ256, bit| {
                let square = power.wrapping_mul(&power);
                if e.as_words()[0] >> bit & 1 == 1 {
                    black_box(square.wrapping_mul(x))
                } else {
                    square
                }
            })
        }),
        // The table stays in the cache, so the clock cannot see this one.
        only(
            &[Audit::Taint, Audit::Trace, Audit::Flow],
            Case::new("secret table index", |[x]: &[FZ64; 1]| {
                black_box(&[7u64; 256])[x.as_words()[0] as usize & 255]
            }),
        ),
        only(
            &[Audit::Trace, Audit::Flow],
            Case::new(DIVISION, |[x]: &[FZ64; 1]| (x.as_words()[0] as u32) / black_box(7)),
        ),
        // Each of these leaks on one value in 2⁶⁴, which no audit that tries values would find.
        only(&[Audit::Flow], Case::of("rare branch", |&x: &u64| branch_if_rare(x))),
        only(
            &[Audit::Flow],
            Case::of("rare address", |&x: &u64| black_box(&[7u64; 2])[usize::from(x == RARE)]),
        ),
        only(
            &[Audit::Flow],
            Case::of("rare division", |&x: &u64| {
                black_box(7u32) / (black_box(u32::from(x == RARE) << 20) | 1)
            }),
        ),
        only(&[Audit::Flow], Case::new("rare branch after the kernels", after_the_kernels)),
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        only(
            &[Audit::Flow],
            Case { is_ffas: true, ..Case::of("product outside the guard", vector_square) },
        ),
        only(
            &[Audit::Residue],
            Case::new("copy left on the stack", |[x]: &[FZ2048; 1]| {
                let copy = *x;
                black_box(&copy);
            }),
        ),
    ]
}
