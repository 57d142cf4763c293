//! x86-64.

mod adx;
mod avx2;
pub(super) mod detect;
mod ifma;
pub(super) mod mxcsr;
mod short;
