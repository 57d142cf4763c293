//! The trace audit for other CPUs: under QEMU, every class must execute the same blocks of instructions,
//! and load and store at the same addresses. It does not see time.
//!
//! Three parties take part. The *guest* is the program as built for the other CPU, and runs the cases. A
//! plugin inside QEMU compares their traces. The *host* starts QEMU, and gives the verdict.
//!
//! The usual way to run it is the option `--target` of [`main()`](crate::main()). This module's own `main` takes
//! a whole command for QEMU instead, and works without the feature `harness`.

#[cfg(all(target_os = "none", any(target_arch = "arm", target_arch = "riscv32")))]
#[doc(hidden)]
pub mod bare;
#[cfg(not(target_os = "none"))]
mod command;
mod guest;
#[cfg(not(target_os = "none"))]
pub(crate) mod host;
mod marks;
#[cfg(not(target_os = "none"))]
mod qemu;

#[cfg(not(target_os = "none"))]
pub use command::main;
pub use guest::guest;
#[cfg(not(target_os = "none"))]
pub(crate) use guest::{Orders, hosted::*};
