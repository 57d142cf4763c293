//! The trace audit for other CPUs: under QEMU, every class must execute the same blocks of instructions,
//! and load and store at the same addresses. It does not see time.
//!
//! Three parties take part. The *guest* is the program as built for the other CPU, and runs the cases. A
//! plugin inside QEMU compares their traces. The *host* starts QEMU, and gives the verdict.
//!
//! `qemu-user` runs the guest if it can load a plugin. Where it cannot, as on Debian 13, `qemu-system` does.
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
#[cfg(all(target_os = "linux", target_arch = "aarch64", target_feature = "crt-static"))]
mod kernel;
mod marks;
#[cfg(not(target_os = "none"))]
pub(crate) mod qemu;
#[cfg(any(
    all(target_os = "none", any(target_arch = "arm", target_arch = "riscv32")),
    all(target_os = "linux", target_arch = "aarch64", target_feature = "crt-static")
))]
mod semihosting;

#[cfg(not(target_os = "none"))]
pub use command::main;
pub use guest::guest;
#[cfg(not(target_os = "none"))]
pub(crate) use guest::{Orders, hosted::*};

/// The bytes of memory that `qemu-system` gives to a guest for Linux, and how many at the top are for its environment.
#[cfg(not(target_os = "none"))]
const MEMORY: u64 = 4 << 30;
#[cfg(not(target_os = "none"))]
const MOST_ENVIRONMENT: u64 = 4 << 20;
