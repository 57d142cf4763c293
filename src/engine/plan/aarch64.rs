//! The plan of `aarch64`: whole words on any 64-bit ARM CPU. It was set by simulation, not on hardware.

use super::terms::{Karatsuba, Task};
use crate::cpu::Steps;
use crate::kernels::rows::Rows;
use crate::kernels::unrolled::Unrolled;

/// These are the lengths of `mulx`, which runs the same kernel.
pub(super) const KARATSUBA: Karatsuba = Karatsuba { mul_from: 48, square_from: 64 };

#[inline(always)]
pub(super) fn schoolbook(arm: impl Steps, words: usize, task: impl Task) {
    match words {
        // Below one block, `rows` has no assembly to run.
        1 => task.in_registers(Unrolled::<1>),
        2 => task.in_registers(Unrolled::<2>),
        4 => task.in_registers(Unrolled::<4>),
        6 => task.in_registers(Unrolled::<6>),
        // The primes of RSA-2048. With only two blocks, loops and bounds checks would show.
        16 => task.in_memory(Rows::<_, 16>(arm)),
        _ => task.in_memory(Rows::<_>(arm)),
    }
}
