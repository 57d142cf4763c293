//! Audits compiled code for timing that depends on secrets.
//!
//! A [`Case`] is an operation on secret operands. [`main`] runs a list of them through every
//! audit, with the same command line as the `ct-bench` program:
//!
//! ```no_run
#![doc = include_str!("../examples/own_function.rs")]
//! ```
//!
//! An audit is evidence, not proof. `docs/constant-time.md` says what each can and cannot see.

mod arena;
pub mod blocks;
mod case;
mod cases;
#[cfg_attr(not(feature = "harness"), allow(dead_code))]
mod classes;
mod controls;
#[cfg(feature = "harness")]
mod harness;
mod secret;

pub use case::{Audit, Case};
pub use cases::ffa_cases;
pub use ffa;
#[cfg(feature = "harness")]
pub use harness::main;
pub use secret::mark_secret;
