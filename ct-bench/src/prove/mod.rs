//! Proofs that compiled arithmetic is right for every operand. `docs/proofs.md` explains the method.
//!
//! Constant-time code takes one path for all operands of one length. So one recorded run, read as equations,
//! covers them all. `trusted/` records the run and checks the proof, and `search/` finds it.

#[cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), allow(dead_code))]
mod claim;
mod claims;
mod outcome;

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod attempt;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod controls;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod search;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod trusted;

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) use attempt::attempt_all;
pub use claim::Claim;
pub use claims::ffa_claims;
pub(crate) use outcome::Outcome;
