//! Leaky code that every run must catch. An audit that misses one is void.

use crate::{Audit, Case};
use ffa::{FZ, FZ64, FZ256, FZ2048};
use std::hint::black_box;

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
            &[Audit::Taint, Audit::Trace],
            Case::new("secret table index", |[x]: &[FZ64; 1]| {
                black_box(&[7u64; 256])[x.as_words()[0] as usize & 255]
            }),
        ),
        only(
            &[Audit::Trace],
            Case::new("secret division", |[x]: &[FZ64; 1]| (x.as_words()[0] as u32) / black_box(7)),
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
