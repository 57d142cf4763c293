//! x86-64.

mod adx;
mod avx2;
mod avx512;
pub(crate) mod choose;
pub(crate) mod detect;
mod ifma;
pub(super) mod mxcsr;
mod short;
