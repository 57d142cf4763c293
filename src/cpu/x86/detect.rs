//! Which back ends an x86-64 CPU has, which it prefers, and whether it has a flaw that a kernel must allow for.

use crate::cpu::backend::Backend;
use core::arch::x86_64::{__cpuid, CpuidResult};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

cpufeatures::new!(cpu_adx, "adx");
cpufeatures::new!(cpu_avx2, "avx2", "bmi2");
cpufeatures::new!(cpu_avx512, "avx512f");
cpufeatures::new!(cpu_ifma, "avx512f", "avx512ifma");

pub(in crate::cpu) fn has(backend: Backend) -> bool {
    // Valgrind runs ADX, but hides it from CPUID.
    let adx = cpu_avx2::get() && (cpu_adx::get() || cfg!(feature = "model") && is_valgrind());
    match backend {
        Backend::Mulx | Backend::Adx => adx,
        Backend::Avx512 => adx && cpu_avx512::get(),
        Backend::Ifma => adx && cpu_ifma::get(),
        _ => false,
    }
}

/// Asks by one of Valgrind's client requests, which does nothing on a real CPU.
fn is_valgrind() -> bool {
    const RUNNING_ON_VALGRIND: [usize; 6] = [0x1001, 0, 0, 0, 0, 0];
    let mut answer: usize = 0;
    // SAFETY: the rotations come full circle. Valgrind knows them, reads the six words, and answers in rdx.
    unsafe {
        core::arch::asm!(
            "rol rdi, 3; rol rdi, 13; rol rdi, 61; rol rdi, 51; xchg rbx, rbx",
            in("rax") &RUNNING_ON_VALGRIND, inout("rdx") answer, inout("rdi") 0 => _, options(nostack),
        );
    }
    answer != 0
}

pub(in crate::cpu) fn best_first() -> &'static [Backend] {
    // In an SGX enclave, CPUID is forbidden.
    let may_ask: bool = has(Backend::Adx) && !cfg!(target_env = "sgx");
    if may_ask { best_first_on(__cpuid) } else { WITH_WHOLE_WORDS }
}

const WITH_AVX2: &[Backend] = &[Backend::Ifma, Backend::Adx];
const WITH_AVX512: &[Backend] = &[Backend::Ifma, Backend::Avx512, Backend::Mulx];
const WITH_WHOLE_WORDS: &[Backend] = &[Backend::Ifma, Backend::Mulx];

/// The order for a CPU that answers as `cpuid` does. Lanes without IFMA run only where they were measured to win.
/// For AVX2 that is on AMD's CPUs from Zen 3 on; it loses to whole words on a Zen 1 and on Intel's Skylake. For
/// AVX-512 it is on Skylake's servers. Cascade Lake and Cooper Lake have the same core and the same model number.
fn best_first_on(cpuid: impl Fn(u32) -> CpuidResult) -> &'static [Backend] {
    const SKYLAKE_SERVER: u32 = 0x55;
    match identity(cpuid) {
        (AMD, ZEN_3_AND_4.., _) => WITH_AVX2,
        (INTEL, 6, SKYLAKE_SERVER) => WITH_AVX512,
        _ => WITH_WHOLE_WORDS,
    }
}

/// Whether a load may first run on the data of an old store, while a newer store waits for its own. That is AMD's flaw
/// TSA-SQ, which the Zen 3 and the Zen 4 have.
pub(crate) fn runs_on_stale_stores() -> bool {
    static ANSWER: Answer = Answer::unasked();
    ANSWER.get(|| !cfg!(target_env = "sgx") && is_zen_3_or_4(__cpuid))
}

/// A fact about the CPU, which is kept because CPUID is slow. It is 1 or 0, or `u8::MAX` until the CPU has been asked.
pub(super) struct Answer(AtomicU8);

impl Answer {
    pub(super) const fn unasked() -> Self {
        Self(AtomicU8::new(u8::MAX))
    }

    #[inline]
    pub(super) fn get(&self, ask: impl FnOnce() -> bool) -> bool {
        if self.0.load(Relaxed) == u8::MAX {
            self.set(ask());
        }
        self.0.load(Relaxed) == 1
    }

    #[inline]
    pub(super) fn set(&self, answer: bool) {
        self.0.store(answer.into(), Relaxed);
    }
}

fn is_zen_3_or_4(cpuid: impl Fn(u32) -> CpuidResult) -> bool {
    matches!(identity(cpuid), (AMD, ZEN_3_AND_4, _))
}

const AMD: [u8; 12] = *b"AuthenticAMD";
const INTEL: [u8; 12] = *b"GenuineIntel";
const ZEN_3_AND_4: u32 = 0x19;

/// The vendor's name, the family and the model.
fn identity(cpuid: impl Fn(u32) -> CpuidResult) -> ([u8; 12], u32, u32) {
    let (vendor, signature): (CpuidResult, u32) = (cpuid(0), cpuid(1).eax);
    let name: [[u8; 4]; 3] = [vendor.ebx, vendor.edx, vendor.ecx].map(u32::to_le_bytes);
    // The family is the sum of two fields, of which AMD leaves the second 0 until the first is full.
    let family: u32 = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);
    let model: u32 = signature >> 4 & 0xf | signature >> 12 & 0xf0;
    (core::array::from_fn(|i: usize| name[i / 4][i % 4]), family, model)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The answers of a CPU with this vendor's name and this signature.
    fn answers(vendor: &[u8; 12], signature: u32) -> impl Fn(u32) -> CpuidResult {
        let [ebx, edx, ecx] = [0, 1, 2].map(|i| u32::from_le_bytes(vendor.as_chunks().0[i]));
        move |leaf| match leaf {
            0 => CpuidResult { eax: 0x10, ebx, ecx, edx },
            1 => CpuidResult { eax: signature, ebx: 0, ecx: 0, edx: 0 },
            _ => panic!("a CPU need not have leaf {leaf:x}"),
        }
    }

    #[test]
    fn only_amd_from_zen_3_on_prefers_avx2_and_only_zen_3_and_4_run_on_stale_stores() {
        use Backend::{Adx, Ifma, Mulx};
        for (cpu, vendor, signature, without_ifma) in [
            ("Zen 1", b"AuthenticAMD", 0x0080_0f12, Mulx),
            ("Zen 2", b"AuthenticAMD", 0x0083_0f10, Mulx),
            ("Zen 3", b"AuthenticAMD", 0x00a0_0f11, Adx),
            ("Zen 4", b"AuthenticAMD", 0x00a1_0f11, Adx),
            ("Zen 5", b"AuthenticAMD", 0x00b0_0f21, Adx),
            ("Dhyana", b"HygonGenuine", 0x0090_0f01, Mulx),
            ("Skylake for desktops", b"GenuineIntel", 0x0005_06e3, Mulx),
            ("Ice Lake", b"GenuineIntel", 0x0006_06a6, Mulx),
            ("Alder Lake", b"GenuineIntel", 0x0009_0672, Mulx),
            ("another vendor's family 0x19", b"GenuineIntel", 0x00a0_0f11, Mulx),
        ] {
            assert_eq!(best_first_on(answers(vendor, signature)), [Ifma, without_ifma], "{cpu}");
            assert_eq!(is_zen_3_or_4(answers(vendor, signature)), matches!(cpu, "Zen 3" | "Zen 4"));
        }
    }

    #[test]
    fn skylake_and_cascade_lake_servers_prefer_avx512() {
        for signature in [0x0005_0654, 0x0005_0657] {
            let order = best_first_on(answers(b"GenuineIntel", signature));
            assert_eq!(order, [Backend::Ifma, Backend::Avx512, Backend::Mulx]);
        }
    }
}
