//! CPU detection and the tuned kernels.
//!
//! A kernel is reached only through a token, which is made only after checking the CPU. Each
//! family of CPUs has a folder that exports the same few names, and only one is compiled.

// Counted loops unroll reliably; through iterator adaptors, vectors end up in memory.
#![allow(clippy::needless_range_loop)]

mod backend;
mod kernel;
mod scalar;

pub use backend::{Backend, backend};
pub(crate) use kernel::{Job, Kernel, MAX_WAYS, Moduli, Shape, Words, kernel};
pub(crate) use scalar::Scalar;

core::cfg_select! {
    // Targets without SSE2, such as kernels, must not touch vector registers. On x32, a pointer
    // fills half a register, and the assembly would use the other half too.
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2") => {
        mod rows;
        mod vector;
        #[allow(unsafe_code)]
        mod x86;
        use x86 as cpu;
    }
    target_arch = "aarch64" => {
        #[allow(unsafe_code)]
        mod aarch64;
        #[allow(dead_code)] // That folder replaces part of it.
        mod generic;
        mod rows;
        #[cfg(feature = "std")]
        #[allow(dead_code)] // Part of it serves x86-64 alone.
        mod vector;
        use aarch64 as cpu;
    }
    _ => {
        mod generic;
        // Only the environment can select the model.
        #[cfg(feature = "std")]
        #[allow(dead_code)]
        mod vector;
        use generic as cpu;
    }
}

pub(crate) use cpu::{Steady, wide};

/// Whether any kernel works on digits. If not, the way to them and back is left out.
pub(crate) const HAS_VECTORS: bool = cfg!(any(target_arch = "x86_64", feature = "std"));

/// The lengths in words at which the `serial` kernel beats whole words. Past them, a column
/// overflows its lane.
const SERIAL_WORDS: [usize; 2] = [5, 800];

/// Whether a modulus of `words` words may run on that kernel, and so needs a constant for it.
#[inline(always)]
pub(crate) const fn may_run_serial(words: usize) -> bool {
    HAS_VECTORS && SERIAL_WORDS[0] <= words && words <= SERIAL_WORDS[1]
}

/// The exponent of that kernel's R: whole 52-bit digits, with R ≥ 16m.
pub(crate) const fn serial_r_bits(words: usize) -> usize {
    (64 * words + 4).next_multiple_of(52)
}

/// Products of numbers in words, through digits on vector lanes.
pub(crate) trait Wide {
    /// z = x·y mod β^len(z), or x² without `y`.
    fn product(&self, z: &mut [u64], x: &[u64], y: Option<&[u64]>);

    /// x = x·y/βⁿ mod m, or x²/βⁿ without `y`, for a product below m·βⁿ. k = −m⁻¹ mod β.
    fn montgomery(&self, x: &mut [u64], y: Option<&[u64]>, m: &[u64], k: u64);
}
