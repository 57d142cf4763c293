//! Audits compiled code for timing that depends on secrets.
//!
//! A [`Case`] is an operation on secret operands. [`main()`] runs a list of them through every
//! audit, with the same command line as the `ct-bench` program:
//!
//! ```no_run
#![doc = include_str!("../examples/own_function.rs")]
//! ```
//!
//! [`assert_no_leak`] does the same from a `#[test]`, and [`program!`] makes a program that other CPUs can run too.
//! [`Operands`] takes bytes and integers, and classes of your own. An audit is evidence, not proof.
//! `docs/audits.md` in ffa's repository says what each can and cannot see.
//!
//! [`prove()`] proves a [`Claim`] that compiled arithmetic is right for every operand. See `docs/proofs.md`.

// The cases also run on bare machines, under QEMU.
#![cfg_attr(target_os = "none", no_std)]

extern crate alloc;

// From the bottom up: a module uses only those before it.
#[cfg_attr(not(all(feature = "harness", not(target_os = "none"))), allow(dead_code))]
mod classes;

mod arena;
mod secret;

#[cfg_attr(
    not(all(feature = "harness", target_arch = "x86_64", target_os = "linux")),
    allow(dead_code)
)]
mod case;
mod operands;

#[cfg(feature = "cases")]
mod cases;
mod controls;
mod selection;

#[cfg(not(target_os = "none"))]
mod log;
#[cfg(not(target_os = "none"))]
mod watch;

#[cfg(all(feature = "lines", not(target_os = "none")))]
#[cfg_attr(not(feature = "harness"), allow(dead_code))]
mod symbols;

pub mod blocks;

#[cfg(all(feature = "harness", not(target_os = "none")))]
mod shared;

#[cfg(all(feature = "harness", not(target_os = "none")))]
mod audits;

#[cfg(all(feature = "harness", not(target_os = "none")))]
mod prove;

#[cfg(all(feature = "harness", not(target_os = "none")))]
mod report;

#[cfg(all(feature = "harness", not(target_os = "none")))]
mod runner;

mod program;

pub use case::{Audit, Case};
#[cfg(feature = "cases")]
pub use cases::ffa_cases;
pub use ffa;
pub use operands::Operands;
#[cfg(all(feature = "harness", feature = "cases", not(target_os = "none")))]
pub use prove::ffa_claims;
pub use secret::{Secret, declassify, declassify_bytes, mark_secret, mark_secret_bytes};
#[cfg(all(feature = "harness", not(target_os = "none")))]
pub use {
    prove::Claim,
    runner::{__run_ffa_audit, assert_no_leak, main, prove},
};

/// What [`program!`] calls under an operating system. It is not part of the interface.
#[cfg(not(target_os = "none"))]
#[doc(hidden)]
pub fn __hosted_main(cases: Vec<Case>) -> std::process::ExitCode {
    core::cfg_select! {
        feature = "harness" => { main(cases) }
        _ => { blocks::main(cases) }
    }
}

/// What the standard prelude has, and a bare machine's lacks.
mod prelude {
    pub(crate) use alloc::{boxed::Box, format, string::String, vec, vec::Vec};
}
