//! The plan: which kernel runs at which length, and why. Each back end's plan is one table, in the file of
//! its name.
//!
//! | Back end | Whole words | Rings on lanes | Single products, and slices, on lanes |
//! |---|---|---|---|
//! | `portable` | [`portable`] | [`wasm`], in WebAssembly | |
//! | `mulx` | [`mulx`] | | |
//! | `adx` | as `mulx` | [`adx`] | |
//! | `avx512` | as `mulx` | [`avx512`] | |
//! | `ifma` | as `mulx` | [`ifma`] | [`ifma`] |
//! | `model` | as `portable` | as `ifma`, on arrays | as `ifma`, on arrays |
//! | `aarch64` | [`aarch64`] | | |
//! | `neon` | as `aarch64` | [`neon`] | |
//!
//! This file only finds the plan for the back end in use. The plans take their tokens as type
//! parameters, so every CPU compiles all of them, and can test their bounds.

#[cfg_attr(not(target_arch = "aarch64"), allow(dead_code))]
mod aarch64;
pub(super) mod adx;
pub(super) mod avx512;
#[cfg(feature = "model")]
pub(crate) mod contest;
pub(super) mod ifma;
mod mulx;
#[cfg_attr(not(target_arch = "aarch64"), allow(dead_code))]
pub(super) mod neon;
#[allow(dead_code)] // x86-64 and aarch64 have their own.
mod no_native;
mod portable;
mod terms;
pub(super) mod wasm;

pub(crate) use terms::Job;
#[cfg(feature = "model")]
use terms::OnKernel;
pub(super) use terms::{FieldTask, Karatsuba, Need, RingChoice, SliceTask, TableSize, Task};

use crate::cpu::{self, Backend, Guard, Model};
use crate::kernels::field::Reduction;
use crate::kernels::unrolled::Unrolled;
use crate::kernels::wide::WideKernel;
use crate::kernels::{crandall, look_up, serial};
use crate::word::{self, Word};

// `Native` is the token for whole words of this family of CPUs, and `native` is its plan for them.
// `on_x86!` keeps its statements only where `cpu` has x86-64's instructions.
core::cfg_select! {
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2") => {
        use {cpu::Mulx as Native, mulx as native};
        macro_rules! on_x86 { ($($code:tt)*) => { $($code)* } }
    }
    target_arch = "aarch64" => {
        use {aarch64 as native, cpu::Aarch64 as Native};
        macro_rules! on_x86 { ($($code:tt)*) => {} }
    }
    _ => {
        use {no_native as native, no_native::Native};
        macro_rules! on_x86 { ($($code:tt)*) => {} }
    }
}

/// Whether any back end can run on lanes. Only the environment can select the model, so without `std`
/// a small CPU has none, and leaves out the code for digits.
pub(super) const HAS_LANES: bool =
    cfg!(any(target_arch = "x86_64", target_family = "wasm", feature = "std"));

/// The most words for which any plan has a kernel that stays in registers.
pub(super) const MOST_IN_REGISTERS: usize = 8;

/// The most words of a declared field whose product is inlined. It is enough for P-521.
pub(crate) const MOST_IN_FIELD: usize = 9;

/// The reduction for a declared field, whose modulus is `m` at its own length. Crandall's has fewer word products
/// on every CPU, so it is taken wherever it suits and the product is inlined.
pub(crate) const fn reduction(m: &[Word]) -> Reduction {
    if m.len() <= MOST_IN_FIELD && crandall::suits(m) {
        Reduction::Crandall
    } else {
        Reduction::Montgomery { k: word::inverse(m[0]).wrapping_neg() }
    }
}

/// Does the product of a declared field of `N` words, which are at most [`MOST_IN_FIELD`].
#[inline(always)]
pub(super) fn field<const N: usize>(task: impl FieldTask<N>) -> [Word; N] {
    on_x86! {
        if const { mulx::has_short_field(N) }
            && let Some(steps) = cpu::Mulx::get()
        {
            return task.run(crate::kernels::short::Short::<_, N>(steps));
        }
    }
    task.run(Unrolled::<N>)
}

/// Does `count` products of a declared field of `N` words on lanes, if that is faster than one at a time.
/// Returns whether it did.
#[inline(always)]
pub(super) fn slices<const N: usize>(count: usize, task: impl SliceTask) -> bool {
    if const { !(HAS_LANES && ifma::has_slices(N)) } {
        return false;
    }
    count >= ifma::MIN_SLICE
        && has_ifma()
        && Guard::with(|guard: &Guard| {
            _ = guard;
            on_x86! {
                if let Some(lanes) = cpu::Ifma::get(guard) {
                    ifma::slices::<N>(lanes, task);
                    return true;
                }
            }
            if const { cfg!(feature = "model") } {
                ifma::slices::<N>(Model::<false>, task);
            }
            cfg!(feature = "model")
        })
}

/// A plan for whole words, with its token.
#[derive(Clone, Copy)]
pub(super) enum WordPlan {
    Portable,
    Native(Native),
}

impl WordPlan {
    /// That of the back end in use.
    #[inline(always)]
    pub(super) fn get() -> Self {
        if let Some(token) = Native::get() { Self::Native(token) } else { Self::Portable }
    }

    /// Does `task` on the schoolbook kernel for so many words.
    #[inline(always)]
    pub(super) fn run(self, words: usize, task: impl Task) {
        match self {
            Self::Portable => portable::schoolbook(words, task),
            Self::Native(token) => native::schoolbook(token, words, task),
        }
    }

    /// Where Karatsuba's method takes over from that kernel.
    #[inline(always)]
    pub(super) fn karatsuba(self) -> Karatsuba {
        match self {
            Self::Portable => portable::KARATSUBA,
            Self::Native(_) => native::KARATSUBA,
        }
    }
}

/// Runs `work` on the kernel for single products on lanes, if there is one and it is faster at this
/// length. Returns whether it did.
#[inline(always)]
pub(super) fn wide(need: Need, words: usize, work: &mut dyn FnMut(&dyn WideKernel)) -> bool {
    #[inline(never)]
    fn on_lanes(work: &mut dyn FnMut(&dyn WideKernel)) {
        on_x86! {
            if Guard::with(|guard| cpu::Ifma::get(guard).map(|lanes| work(&ifma::wide(lanes)))).is_some() {
                return;
            }
        }
        if const { cfg!(feature = "model") } {
            work(&ifma::wide(Model::<false>));
        }
    }
    let is_faster: bool = ifma::goes_wide(need, words);
    #[cfg(feature = "model")]
    let is_faster: bool = contest::goes_wide(words).unwrap_or(is_faster);
    let runs = HAS_LANES && is_faster && has_ifma();
    if runs {
        on_lanes(work);
    }
    runs
}

/// Whether the back end in use has all of IFMA's kernels, on real lanes or on their model.
#[inline(always)]
fn has_ifma() -> bool {
    let backend: Backend = cpu::backend();
    backend == Backend::Ifma || cfg!(feature = "model") && backend == Backend::Model
}

/// Gives `run` the kernel for a ring. It has one way unless `SEVERAL`, so that a program which raises one
/// number at a time links no kernel for more.
pub(super) fn ring<const SEVERAL: bool>(
    guard: &Guard,
    job: Job,
    run: &mut dyn FnMut(RingChoice<'_>),
) {
    _ = guard;
    #[cfg(feature = "model")]
    if const { SEVERAL } && contest::ring(guard, job, run) {
        return;
    }
    let backend: Backend = cpu::backend();
    on_x86! {
        if backend == Backend::Adx && let Some(lanes) = cpu::Avx2::get(guard) {
            return adx::ring::<SEVERAL>(lanes, job, run);
        }
        if const { SEVERAL } && backend == Backend::Avx512 && let Some(lanes) = cpu::Avx512::get(guard) {
            return avx512::ring(lanes, job, run);
        }
        if backend == Backend::Ifma && let Some(lanes) = cpu::Ifma::get(guard) {
            return ifma::ring::<SEVERAL>(lanes, job, run);
        }
    }
    match backend {
        #[cfg(all(
            target_arch = "aarch64",
            target_feature = "neon",
            target_endian = "little",
            feature = "std"
        ))]
        Backend::Neon if let Some(lanes) = cpu::Neon::get(guard) => {
            neon::ring::<SEVERAL>(lanes, job, run)
        }
        Backend::Portable if const { cfg!(target_family = "wasm") } => {
            wasm::ring(cpu::OneLane, job, run)
        }
        Backend::Model if const { cfg!(feature = "model") } => {
            ifma::ring::<SEVERAL>(Model::<false>, job, run)
        }
        // Only tests and audits need every kernel modelled, and other programs are spared their code.
        Backend::Model if const { cfg!(feature = "std") } => {
            ifma::serial_ring(Model::<false>, job, run)
        }
        _ => run(RingChoice::Words),
    }
}

/// The most candidates of so many words that a search for primes may raise at once.
#[cfg(feature = "rand")]
pub(super) fn most_in_search(words: usize) -> usize {
    match cpu::backend() {
        Backend::Avx512 => avx512::most_in_search(words),
        _ => crate::kernels::MAX_WAYS,
    }
}

/// Gives the prover the kernel that `ifma` would run for `job`, on the prover's own `lanes`.
#[cfg(feature = "model")]
pub(crate) fn ifma_ring_kernel(lanes: impl cpu::CrossLanes, job: Job, run: OnKernel<'_>) {
    ifma::ring::<true>(lanes, job, &mut |choice| choice.on_lanes(run));
}

/// The same for `neon`.
#[cfg(feature = "model")]
pub(crate) fn neon_ring_kernel(lanes: impl cpu::Lanes<2>, job: Job, run: OnKernel<'_>) {
    neon::ring::<true>(lanes, job, &mut |choice| choice.on_lanes(run));
}

/// Does `task` on the kernel that `aarch64` would run, but on the `steps` of this CPU.
#[cfg(feature = "model")]
#[allow(dead_code)] // Only x86-64 has a prover.
pub(super) fn as_aarch64(steps: impl cpu::Steps, words: usize, task: impl Task) {
    aarch64::schoolbook(steps, words, task);
}

/// The look-up for a ring on whole words. Every back end with ADX has AVX2, which reads twice as much at once.
pub(super) fn look_up_words(guard: &Guard, out: &mut [Word], table: &[Word], index: Word) {
    _ = guard;
    on_x86! {
        if let Some(lanes) = cpu::Avx2::get(guard) {
            return look_up::in_vectors(lanes, out, table, &[index]);
        }
    }
    look_up::in_words(out, table, index);
}

/// Besides βⁿ, the R that rings most often have for a modulus of so many words, as a power of two. Its
/// square is worth storing with the modulus, since it serves short exponents such as RSA's public one.
#[inline(always)]
pub(crate) const fn usual_r_bits(words: usize) -> Option<usize> {
    if HAS_LANES && ifma::runs_serial(words) { Some(serial::r_bits(words)) } else { None }
}
