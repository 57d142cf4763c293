//! Arm's condition for constant time: the bit PSTATE.DIT, which CPUs have from v8.4 on.
//!
//! Arm promises that an instruction's time is independent of its data only while that bit is set. The bit
//! belongs to the thread, and changes no result.

use core::arch::asm;

/// The bit's place in the register `DIT`. Assemblers for v8.0 know that register only as `s3_3_c4_c2_5`.
const DIT: u32 = 1 << 24;

/// Sets the bit, on a CPU that has it. Returns the register as it was, if that changed it.
#[inline]
pub(in crate::cpu) fn enter() -> Option<u32> {
    let dit: Dit = Dit::get()?;
    let before: u32 = dit.read();
    (before & DIT == 0).then(|| {
        dit.write(before | DIT);
        // SAFETY: these only wait, so that no later instruction starts before the bit is set.
        unsafe { asm!("dsb nsh", "isb", options(nostack, preserves_flags)) };
        before
    })
}

/// Undoes [`enter`].
#[inline]
pub(in crate::cpu) fn leave(before: u32) {
    if let Some(dit) = Dit::get() {
        dit.write(before);
    }
}

/// A token for the register.
#[derive(Clone, Copy)]
struct Dit(());

impl Dit {
    #[inline]
    fn get() -> Option<Self> {
        super::detect::has_dit().then_some(Self(()))
    }

    #[inline]
    fn read(self) -> u32 {
        let value: u64;
        // SAFETY: the token shows that the CPU has the register.
        unsafe { asm!("mrs {}, s3_3_c4_c2_5", out(reg) value, options(nostack, preserves_flags)) };
        value as u32
    }

    #[inline]
    fn write(self, value: u32) {
        #[cfg(test)]
        tests::WRITES.set(tests::WRITES.get() + 1);
        let value: u64 = value.into();
        // SAFETY: the token shows that the CPU has the register, whose one bit changes no result.
        unsafe { asm!("msr s3_3_c4_c2_5, {}", in(reg) value, options(nostack, preserves_flags)) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rsa::PrivateKey;
    use crate::{FZ64, FZ1024, OddModulus, with_data_independent_timing};
    use std::cell::Cell;

    thread_local!(pub(super) static WRITES: Cell<usize> = const { Cell::new(0) });

    fn is_set() -> bool {
        Dit::get().is_some_and(|dit| dit.read() == DIT)
    }

    #[test]
    fn the_bit_is_set_inside_a_closure_and_restored_after_it() {
        let has_dit = std::arch::is_aarch64_feature_detected!("dit");
        assert!(!is_set());
        let seen =
            with_data_independent_timing(|| [with_data_independent_timing(is_set), is_set()]);
        assert_eq!((seen, is_set()), ([has_dit; 2], false));
        let panicked = std::panic::catch_unwind(|| with_data_independent_timing(|| panic!()));
        assert!(panicked.is_err() && !is_set());
    }

    #[test]
    fn the_bit_is_set_for_powers_and_rsa() {
        let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
        let (m, e) = (OddModulus::new(&p).unwrap(), FZ64::MAX);
        let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537)).unwrap();
        let operations: [&dyn Fn(); _] = [
            &|| _ = m.pow(&q, &e),
            &|| _ = q.mod_exp(&e, &p),
            &|| m.pow_batch(&[q; 3], &e, &mut [q; 3]).unwrap(),
            &|| _ = key.apply(&q).unwrap(),
        ];
        for operation in operations {
            WRITES.set(0);
            operation();
            assert_eq!((WRITES.get() > 0, is_set()), (Dit::get().is_some(), false));
        }
    }
}
