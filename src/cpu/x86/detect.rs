//! Which back ends an x86-64 CPU has, and which it prefers.

use crate::cpu::backend::Backend;
use core::arch::x86_64::__cpuid;

cpufeatures::new!(cpu_adx, "adx");
cpufeatures::new!(cpu_avx2, "avx2", "bmi2");
cpufeatures::new!(cpu_ifma, "avx512f", "avx512ifma");

pub(in crate::cpu) fn has(backend: Backend) -> bool {
    // Valgrind runs ADX, but hides it from CPUID.
    let adx = cpu_avx2::get() && (cpu_adx::get() || cfg!(feature = "model") && is_valgrind());
    match backend {
        Backend::Mulx | Backend::Adx => adx,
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
    let may_ask = has(Backend::Adx) && !cfg!(target_env = "sgx");
    if may_ask && has_narrow_vectors(|leaf| __cpuid(leaf).eax) {
        &[Backend::Mulx]
    } else {
        &[Backend::Ifma, Backend::Adx]
    }
}

/// Whether the CPU reports AMD's FP128: it runs an AVX2 product in two halves, and whole words win.
fn has_narrow_vectors(cpuid_eax: impl Fn(u32) -> u32) -> bool {
    const LEAF: u32 = 0x8000_001a;
    // Past its last leaf, an Intel CPU answers with another leaf's bits.
    cpuid_eax(0x8000_0000) >= LEAF && cpuid_eax(LEAF) & 1 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_cpu_that_reports_narrow_vectors_leaves_them_alone() {
        let answers = |last, bits| move |leaf| if leaf == 0x8000_0000 { last } else { bits };
        assert!(has_narrow_vectors(answers(0x8000_001f, 0b011)));
        assert!(!has_narrow_vectors(answers(0x8000_0023, 0b110)));
        assert!(!has_narrow_vectors(answers(0x8000_0008, u32::MAX)));
    }
}
