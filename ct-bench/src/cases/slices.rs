//! A declared field's `mul_slices`, on slices that are long enough for vectors.

use crate::Case;
use crate::prelude::*;
use core::array::from_fn;
use ffa::{FZ256, FZ512};

/// Two turns of the kernel's loop, and one product that is left over.
const LEN: usize = 17;

/// A field for each length at which the kernel is compiled apart, and one with Crandall's reduction.
#[inline]
pub(super) fn cases() -> Vec<Case> {
    macro_rules! case {
        ($fz:ty, $generator:literal, $modulus:literal) => {{
            ffa::prime_field! { struct Fp($fz); modulus = $modulus; generator = $generator; }
            // Each lane meets both operands as x and as y.
            let slices = |operands: &[$fz; 2]| -> [[Fp; LEN]; 2] {
                let elements: [Fp; 2] = operands.map(|x| Fp::new(&x));
                [from_fn(|i| elements[(i + i / 8) % 2]), from_fn(|i| elements[i % 3 % 2])]
            };
            Case::prepared("prime_field!: mul_slices", slices, |&[mut x, ref y]| {
                Fp::mul_slices(&mut x, y);
                x
            })
            .bits(Fp::modulus().bits_vartime() as usize)
        }};
    }
    vec![
        case!(FZ256, 5, "30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001"),
        case!(FZ256, 3, "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f"),
        case!(
            FZ512,
            2,
            "1fd5863c3eb0469ec21a937a76f3432ffd73d97e447606b683ecf6f6e4a7ae225bfaff1eaaf8b08d"
        ),
        case!(
            FZ512,
            2,
            "1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab"
        ),
    ]
}
