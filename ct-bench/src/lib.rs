//! Audits compiled code for timing that depends on secrets.
//!
//! A [`Case`] is an operation on secret operands. [`main`] runs a list of them through every
//! audit, with the same command line as the `ct-bench` program:
//!
//! ```no_run
#![doc = include_str!("../examples/own_function.rs")]
//! ```
//!
//! [`Operands`] takes bytes and integers, and classes of your own. An audit is evidence, not proof.
//! `docs/audits.md` in ffa's repository says what each can and cannot see.
//!
//! [`prove()`] proves a [`Claim`] that compiled arithmetic is right for every operand. See `docs/proofs.md`.

// The cases also run on bare machines, under QEMU.
#![cfg_attr(target_os = "none", no_std)]

extern crate alloc;

// From the bottom up: a module uses only those before it.
#[cfg_attr(not(feature = "harness"), allow(dead_code))]
mod classes;

mod arena;
mod secret;

#[cfg_attr(
    not(all(feature = "harness", target_arch = "x86_64", target_os = "linux")),
    allow(dead_code)
)]
mod case;
mod operands;

mod cases;
mod controls;

pub mod blocks;

#[cfg(feature = "harness")]
mod shared;

#[cfg(feature = "harness")]
mod audits;

#[cfg(feature = "harness")]
mod prove;

#[cfg(feature = "harness")]
mod report;

#[cfg(feature = "harness")]
mod runner;

pub use case::{Audit, Case};
pub use cases::ffa_cases;
pub use ffa;
pub use operands::Operands;
pub use secret::{Secret, declassify, declassify_bytes, mark_secret, mark_secret_bytes};
#[cfg(feature = "harness")]
pub use {
    prove::{Claim, ffa_claims},
    runner::{main, prove},
};

/// What the standard prelude has, and a bare machine's lacks.
mod prelude {
    pub(crate) use alloc::{boxed::Box, format, string::String, vec, vec::Vec};
}
