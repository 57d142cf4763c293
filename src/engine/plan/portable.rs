//! The plan of `portable`: safe Rust, for any CPU. It was measured on a Zen 3.

use super::terms::{Karatsuba, Task};
use crate::kernels::Comba;
use crate::kernels::unrolled::{ByFours, Unrolled};

/// From 2048 bits, the halves reach an unrolled kernel.
pub(super) const KARATSUBA: Karatsuba = Karatsuba { mul_from: 32, square_from: 32 };

#[inline(always)]
pub(super) fn schoolbook<T: Task>(words: usize, task: T) {
    match words {
        // A 32-bit CPU spends its time inside each word product, and may have no room for more copies.
        _ if const { cfg!(not(target_pointer_width = "64")) && !T::IS_INLINED } => {
            task.in_memory(Comba)
        }
        // At the lengths of fields, loops and bounds checks would cost as much as the products. The loops
        // also spill pointers, which a Zen 3 shows in its time.
        1 => task.in_registers(Unrolled::<1>),
        2 => task.in_registers(Unrolled::<2>),
        4 => task.in_registers(Unrolled::<4>),
        8 => task.in_registers(Unrolled::<8>),
        // Six words matter only to a declared field, so other programs are spared their code.
        6 if const { T::IS_INLINED } => task.in_registers(Unrolled::<6>),
        // The primes of RSA-2048, and the length at which Karatsuba's halving ends.
        16 => task.in_memory(Unrolled::<16>),
        _ => task.in_memory(ByFours),
    }
}
