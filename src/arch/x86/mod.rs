//! What an x86-64 CPU has, and which kernel suits which job. Only this file makes tokens.

mod adx;
mod avx2;
mod ifma;
mod short;
mod steady;

pub(super) use crate::slice::sub_masked;
pub(super) use short::short;
pub(crate) use steady::Steady;

use super::rows::ByRows;
use super::vector::{self, batch::Batch, lanes::Lanes, serial::Serial};
use super::{Backend, Job, Kernel, Wide, backend};
use crate::slice;
use crate::word::Word;
use core::arch::x86_64::__cpuid;
use {adx::Adx, avx2::Avx2, ifma::Ifma};

cpufeatures::new!(cpu_adx, "adx");
cpufeatures::new!(cpu_avx2, "avx2", "bmi2");
cpufeatures::new!(cpu_ifma, "avx512f", "avx512ifma");

#[inline(never)]
pub(super) fn has(backend: Backend) -> bool {
    // Valgrind runs ADX, but hides it from CPUID.
    let adx = cpu_avx2::get() && (cpu_adx::get() || cfg!(feature = "model") && is_valgrind());
    match backend {
        Backend::Mulx | Backend::Adx => adx,
        Backend::Ifma => adx && cpu_ifma::get(),
        _ => false,
    }
}

/// Asks by a client request, which does nothing on a real CPU.
#[inline]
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

pub(super) fn best_first() -> &'static [Backend] {
    // An enclave may not ask.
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

pub(super) type Tuned = ByRows<Adx>;

#[inline]
pub(super) fn tuned() -> Option<Tuned> {
    matches!(backend(), Backend::Mulx | Backend::Adx | Backend::Ifma).then_some(ByRows(Adx))
}

/// [`slice::look_up`], on AVX2 where the back end has it.
pub(super) fn look_up(out: &mut [Word], table: &[Word], index: Word) {
    match tuned() {
        Some(_) => Avx2.look_up(out, table, &[index]),
        None => slice::look_up(out, table, index),
    }
}

pub(super) fn vector_kernel<const MANY: bool>(
    job @ Job { words, count, products }: Job,
) -> Option<&'static dyn Kernel> {
    let is_long = products >= avx2::MIN_PRODUCTS;
    match backend() {
        Backend::Ifma => vector::choose!(MANY, job, Ifma),
        Backend::Adx if MANY && count >= 4 && words <= vector::BATCH_MAX_WORDS => {
            Some(&Batch::<_, 4, 4, { avx2::ROWS }>(Avx2))
        }
        Backend::Adx if MANY && count >= 2 && is_long && avx2::PAIR_WORDS.contains(&words) => {
            Some(in_parts::<2>(words))
        }
        Backend::Adx if is_long && avx2::LONE_WORDS.iter().any(|range| range.contains(&words)) => {
            Some(in_parts::<1>(words))
        }
        _ => vector::model_kernel::<MANY>(job),
    }
}

/// The AVX2 kernel for `K` numbers, with the blocks that pad them least.
fn in_parts<const K: usize>(words: usize) -> &'static dyn Kernel {
    let usual: &dyn Kernel = &Batch::<_, 4, K, { avx2::ROWS }>(Avx2);
    let larger: &dyn Kernel = &Batch::<_, 4, K, { avx2::MORE_ROWS }>(Avx2);
    if larger.shape(words).digits < usual.shape(words).digits { larger } else { usual }
}

/// The vector products, if the back end has them and they are faster at this length.
#[inline]
pub(crate) fn wide(words: usize) -> Option<&'static dyn Wide> {
    (words >= vector::WIDE_MIN_WORDS).then(wide_kernel).flatten()
}

/// Inlined, it would have each user's crate compile the kernels again, in that crate's profile.
#[inline(never)]
fn wide_kernel() -> Option<&'static dyn Wide> {
    match backend() {
        Backend::Ifma => Some(&Serial::<_, 1>(Ifma)),
        _ => vector::model_wide(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arch::vector::bounds::{Bounds, fill_at_every_length, fill_every_column};

    #[test]
    fn only_a_cpu_that_reports_narrow_vectors_leaves_them_alone() {
        let answers = |last, bits| move |leaf| if leaf == 0x8000_0000 { last } else { bits };
        assert!(has_narrow_vectors(answers(0x8000_001f, 0b011)));
        assert!(!has_narrow_vectors(answers(0x8000_0023, 0b110)));
        assert!(!has_narrow_vectors(answers(0x8000_0008, u32::MAX)));
        let job = Job { words: 32, count: 8, products: 2500 };
        if matches!(backend(), Backend::Mulx | Backend::Adx) {
            assert_eq!(vector_kernel::<true>(job).is_some(), backend() == Backend::Adx);
        }
    }

    #[test]
    fn no_avx2_lane_can_overflow_at_any_length() {
        let (lanes, [short, long]) = (Bounds::<{ avx2::BITS }, false, 0>, avx2::LONE_WORDS);
        fill_at_every_length(&[
            (&Batch::<_, 4, 4, { avx2::ROWS }>(lanes), 1..=vector::BATCH_MAX_WORDS),
            (&Batch::<_, 4, 2, { avx2::ROWS }>(lanes), avx2::PAIR_WORDS),
            (&Batch::<_, 4, 2, { avx2::MORE_ROWS }>(lanes), avx2::PAIR_WORDS),
            (&Batch::<_, 4, 1, { avx2::ROWS }>(lanes), *short.start()..=*long.end()),
            (&Batch::<_, 4, 1, { avx2::MORE_ROWS }>(lanes), *short.start()..=*long.end()),
        ]);
    }

    #[test]
    #[should_panic = "a lane could overflow"]
    fn one_more_block_between_carries_could() {
        let lanes = Bounds::<{ avx2::BITS }, false, { avx2::ROWS }>;
        fill_every_column(&Batch::<_, 4, 4, { avx2::ROWS }>(lanes), 64);
    }

    #[test]
    fn a_carry_ripples_through_any_run_of_full_digits() {
        if has(Backend::Ifma) {
            let _steady = Steady::begin();
            vector::carries::tests::check_ripples(Ifma);
        }
    }
}
