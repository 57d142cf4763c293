//! Intel's condition for constant-time vector multiplication.
//!
//! On some Intel CPUs, VPMULUDQ and the IFMA instructions may retire a cycle late, depending on
//! their data, unless MXCSR is 0x1FBF: its default, with all six status flags raised. Raising the
//! flags changes no result. The control bits are the caller's, and stay as they are. So a thread that
//! has changed them, say to flush small floats to zero, does not meet the condition.

use super::detect::Answer;
use core::arch::asm;
use core::arch::x86_64::{__cpuid, __cpuid_count};

const STATUS_FLAGS: u32 = 0x3f;

/// Whether this CPU needs the flags raised.
static NEEDED: Answer = Answer::unasked();

/// Treats this CPU as one that needs the flags raised, so that `ct-bench` can check the guard on any CPU.
#[cfg(feature = "model")]
pub fn always_set_mxcsr() {
    NEEDED.set(true);
}

/// Raises the status flags, on a CPU that needs it. Returns MXCSR as it was, if that changed it.
#[inline]
pub(in crate::cpu) fn enter() -> Option<u32> {
    let before = is_needed().then(read).filter(|mxcsr| mxcsr & STATUS_FLAGS != STATUS_FLAGS);
    before.inspect(|mxcsr| write(mxcsr | STATUS_FLAGS))
}

/// Undoes [`enter`].
#[inline]
pub(in crate::cpu) fn leave(before: u32) {
    write(before);
}

fn read() -> u32 {
    let mut mxcsr = 0;
    // SAFETY: SSE is there, and the instruction writes those four bytes.
    unsafe { asm!("stmxcsr [{}]", in(reg) &mut mxcsr, options(nostack, preserves_flags)) };
    mxcsr
}

fn write(mxcsr: u32) {
    #[cfg(test)]
    tests::WRITES.set(tests::WRITES.get() + 1);
    // SAFETY: only status flags ever differ from what was read, and assembly may change those.
    unsafe { asm!("lfence", "ldmxcsr [{}]", "lfence", in(reg) &mxcsr, options(nostack)) };
}

#[inline]
fn is_needed() -> bool {
    #[cfg(test)]
    if tests::FORCED.get() {
        return true;
    }
    // In an SGX enclave, CPUID is forbidden.
    NEEDED.get(|| cfg!(target_env = "sgx") || is_affected())
}

/// Whether this is an Intel CPU that does not report MCDT_NO, which says that its timing
/// does not depend on MXCSR.
#[cold]
#[inline(never)]
fn is_affected() -> bool {
    let vendor = __cpuid(0);
    let has_leaf = vendor.eax >= 7 && __cpuid_count(7, 0).eax >= 2;
    vendor.ebx.to_le_bytes() == *b"Genu" && !(has_leaf && __cpuid_count(7, 2).edx >> 5 & 1 == 1)
}

/// Every vector kernel calls this in tests.
#[cfg(test)]
pub(super) fn assert_entered() {
    if tests::FORCED.get() {
        assert_eq!(read() & STATUS_FLAGS, STATUS_FLAGS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, FZ, FZ64, OddModulus};
    use std::cell::Cell;

    thread_local! {
        pub(super) static FORCED: Cell<bool> = const { Cell::new(false) };
        pub(super) static WRITES: Cell<usize> = const { Cell::new(0) };
    }

    #[test]
    fn the_flags_are_raised_once_around_each_operation_and_the_rest_is_kept() {
        let (x, e) = (FZ::<32>::MAX >> 5, FZ64::MAX);
        let (m, long) = (OddModulus::new(&(x >> 1)).unwrap(), FZ::<1024>::MAX);
        let residue = m.residue(&x);
        let on_ifma = crate::backend() == Backend::Ifma;
        let operations: [(&dyn Fn(), bool); _] = [
            (&|| _ = m.pow(&x, &e), true),
            (&|| _ = x.mod_exp(&e, &x), true),
            (&|| m.pow_batch(&[x; 19], &e, &mut [x; 19]).unwrap(), true),
            (&|| _ = residue * residue, on_ifma),
            (&|| _ = long.widening_square(), on_ifma),
        ];
        let original = read();
        FORCED.set(true);
        // The second rounds towards zero. No floating-point code runs meanwhile.
        for mxcsr in [0x1f80, 0x7f81] {
            for (operation, uses_vectors) in operations {
                write(mxcsr);
                WRITES.set(0);
                operation();
                let (after, writes) = (read(), WRITES.get());
                write(original);
                assert_eq!(after, mxcsr);
                assert!(writes == 2 || writes == 0 && !uses_vectors, "{writes} writes");
            }
        }
        write(0x1f80);
        assert_eq!(crate::cpu::Guard::with(|_| read()), 0x1fbf);
    }
}
