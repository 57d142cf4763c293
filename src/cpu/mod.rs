//! Everything that touches the CPU: detection, tokens, assembly, vector lanes and modes.
//!
//! Apart from the barriers in `word`, all of the crate's `unsafe` is here. It is made safe by
//! *tokens*: values of no size that exist only if the CPU has been checked for some instructions.
//! Each piece of assembly, and each intrinsic, is a method of its token, unless every CPU of its family has it.
//!
//! Read it in this order:
//!
//! | File | Holds |
//! |---|---|
//! | `backend`, `choice` | the names of the back ends, and the one in use |
//! | `guard` | the CPU's modes for constant time |
//! | `tokens` | the only functions that make tokens |
//! | `steps`, `lanes` | what the kernels ask of a token: steps on whole words, or vector lanes |
//! | `model` | vector lanes on plain arrays, which define what the real ones do |
//! | `one_lane` | one lane in a plain word, for WebAssembly |
//! | `choose` | the last step of a field's operations, which x86-64 has in assembly |
//! | `x86/`, `aarch64/`, `other` | each family of CPUs: its detection, its modes and its instructions |

mod backend;
mod choice;
mod guard;
mod lanes;
mod model;
mod one_lane;
mod steps;
mod tokens;

core::cfg_select! {
    // Targets without SSE2, such as operating systems, must not touch vector registers. On x32, a
    // pointer fills half a register, and the assembly would use the other half too.
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2") => {
        mod x86;
        use x86::{detect, mxcsr as mode};
        pub(crate) use x86::{choose, detect::runs_on_stale_stores};
        #[cfg(feature = "model")]
        pub use mode::always_set_mxcsr;
    }
    target_arch = "aarch64" => {
        mod aarch64;
        use aarch64::{detect, dit as mode};
    }
    _ => {
        mod other;
        use other::{detect, mode};
    }
}

#[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2")))]
pub(crate) mod choose;

#[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2")))]
pub(crate) fn runs_on_stale_stores() -> bool {
    false
}

pub use backend::Backend;
pub use choice::backend;
#[cfg(feature = "model")]
pub use choice::forget_backend;
pub(crate) use guard::Guard;
#[cfg(test)]
pub(crate) use lanes::capacity;
pub use lanes::{CrossLanes, Lanes};
pub(crate) use lanes::{IFMA_BITS, Line, align_spills, per_lane};
pub use model::Model;
pub(crate) use one_lane::OneLane;
pub(crate) use steps::{BLOCK, Block, ShortSteps, Steps};
#[allow(unused_imports)] // Each family of CPUs uses its own.
pub(crate) use tokens::{Aarch64, Avx2, Avx512, Ifma, Mulx, Neon};
