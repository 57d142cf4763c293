//! Barriers to the optimiser, and one to the CPU.

/// Hides a value from the optimiser, which could otherwise see that a mask has only two
/// values and turn the arithmetic on it back into a branch.
///
/// It is an empty piece of assembly on the value's registers, which costs no instruction. A
/// target without inline assembly gets `black_box`, which promises only its best effort.
#[inline(always)]
pub(crate) fn barrier(x: u64) -> u64 {
    core::cfg_select! {
        all(not(miri), any(
            target_arch = "x86_64", target_arch = "aarch64", target_arch = "arm64ec",
            target_arch = "riscv64", target_arch = "loongarch64", target_arch = "s390x",
        )) => {
            let mut x = x;
            // SAFETY: there is no instruction.
            unsafe {
                core::arch::asm!("/* {} */", inout(reg) x, options(pure, nomem, nostack, preserves_flags));
            }
            x
        }
        all(not(miri), any(target_arch = "x86", target_arch = "arm", target_arch = "riscv32")) => {
            let half = |mut half: u32| -> u64 {
                // SAFETY: there is no instruction.
                unsafe {
                    core::arch::asm!("/* {} */", inout(reg) half, options(pure, nomem, nostack, preserves_flags));
                }
                half.into()
            };
            half(x as u32) | half((x >> 32) as u32) << 32
        }
        _ => { core::hint::black_box(x) }
    }
}

/// On x86-64, lets nothing later start until everything earlier is done. It keeps the CPU from
/// guessing its way into other code while secrets are in its registers.
#[inline(always)]
pub(crate) fn fence() {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: every such CPU has the instruction, and it changes no state.
    unsafe {
        core::arch::asm!("lfence", options(nostack, preserves_flags));
    }
}

/// Keeps the load of `x` out of a vector gather, in a build for a CPU that has them. On some Intel
/// CPUs a gather leaks what it loads, and `ct-bench` cannot audit one.
#[inline(always)]
pub(crate) fn ungathered(x: u64) -> u64 {
    if cfg!(target_feature = "avx2") { barrier(x) } else { x }
}
