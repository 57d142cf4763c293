//! Audits a function of your own, on this CPU or with `--target` on another.

#![cfg_attr(target_os = "none", no_std, no_main)]

use ct_bench::Case;

fn equal(x: &[u8; 16], y: &[u8; 16]) -> u8 {
    let difference: u8 = x.iter().zip(y).fold(0, |all, (x, y)| all | x ^ y);
    (u32::from(difference).wrapping_sub(1) >> 31) as u8
}

ct_bench::program!([Case::of("equal", |[x, y]: &[[u8; 16]; 2]| equal(x, y))]);
