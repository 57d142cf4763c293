//! Which back ends a 64-bit ARM CPU has, which it prefers, and whether it has PSTATE.DIT.

use crate::cpu::backend::Backend;
use crate::word::Word;

/// The `neon` back end needs `std`, since only the system or the environment can select it.
const HAS_NEON: bool =
    cfg!(all(target_feature = "neon", target_endian = "little", feature = "std"));

pub(in crate::cpu) fn has(backend: Backend) -> bool {
    backend == Backend::Aarch64 || backend == Backend::Neon && HAS_NEON
}

pub(in crate::cpu) fn best_first() -> &'static [Backend] {
    if HAS_NEON && prefers_neon() { &[Backend::Neon] } else { &[Backend::Aarch64] }
}

/// Whether this core is a Neoverse N1 or a Cortex-A76, which take seven cycles for a product of words.
fn prefers_neon() -> bool {
    const ARM_PARTS: [Word; 2] = [0x4100_d0c0, 0x4100_d0b0];
    core_identity().is_some_and(|identity| ARM_PARTS.contains(&(identity & 0xff00_fff0)))
}

/// The register MIDR_EL1, where the system lets a program read it.
fn core_identity() -> Option<Word> {
    const HWCAP_CPUID: Word = 1 << 11;
    (linux_capabilities() & HWCAP_CPUID != 0).then(|| {
        let identity: Word;
        // SAFETY: by that bit, Linux promises to answer the instruction.
        unsafe {
            core::arch::asm!("mrs {}, midr_el1", out(reg) identity, options(nomem, nostack, preserves_flags))
        };
        identity
    })
}

/// Without `std`, only Linux is asked. Elsewhere the target's own features must then say so.
#[inline]
pub(super) fn has_dit() -> bool {
    core::cfg_select! {
        feature = "std" => { std::arch::is_aarch64_feature_detected!("dit") }
        _ => {
            const HWCAP_DIT: Word = 1 << 24;
            cfg!(target_feature = "dit") || linux_capabilities() & HWCAP_DIT != 0
        }
    }
}

/// The features that Linux reports, one to a bit. Any other system reports none.
fn linux_capabilities() -> Word {
    core::cfg_select! {
        all(target_os = "linux", any(target_env = "gnu", target_env = "musl")) => {
            use core::ffi::c_ulong;
            unsafe extern "C" {
                safe fn getauxval(key: c_ulong) -> c_ulong;
            }
            const AT_HWCAP: c_ulong = 16;
            getauxval(AT_HWCAP) as Word
        }
        _ => { 0 }
    }
}
