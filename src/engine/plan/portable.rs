//! The plan of `portable`: safe Rust, for any CPU. It was measured on a Zen 3.

use super::terms::{Karatsuba, Task};
use crate::kernels::long_hand::LongHand;
use crate::kernels::unrolled::{ByFours, Unrolled};

pub(super) const KARATSUBA: Karatsuba = if cfg!(target_pointer_width = "64") {
    // From 2048 bits, the halves reach an unrolled kernel.
    Karatsuba { mul_from: 32, square_from: 32 }
} else {
    // Here a word of a sum costs more than a word of a row. These were counted on a Cortex-M4.
    Karatsuba { mul_from: 64, square_from: 128 }
};

#[inline(always)]
pub(super) fn schoolbook<T: Task>(words: usize, task: T) {
    match words {
        // A 32-bit CPU spends its time inside each word product, and may have no room for more copies.
        _ if const { cfg!(not(target_pointer_width = "64")) && !T::IS_INLINED } => {
            task.in_memory(LongHand)
        }
        // At the lengths of fields, loops and bounds checks would cost as much as the products. The loops
        // also spill pointers, which a Zen 3 shows in its time.
        1 => task.in_registers(Unrolled::<1>),
        2 => task.in_registers(Unrolled::<2>),
        4 => task.in_registers(Unrolled::<4>),
        8 => task.in_registers(Unrolled::<8>),
        // The primes of RSA-2048, and the length at which Karatsuba's halving ends.
        16 => task.in_memory(Unrolled::<16>),
        _ => task.in_memory(ByFours),
    }
}
