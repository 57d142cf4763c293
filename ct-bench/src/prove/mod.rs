//! Proofs that compiled arithmetic is right for every operand. `docs/proofs.md` explains the method.
//!
//! Constant-time code takes one path for all operands of one length. So one recorded run, read as equations,
//! covers them all. `trusted/` records the run and checks the proof, and `search/` finds it.

#[cfg_attr(
    not(all(feature = "cases", target_arch = "x86_64", target_os = "linux")),
    allow(dead_code)
)]
mod claim;
mod outcome;
#[cfg_attr(
    not(all(feature = "cases", target_arch = "x86_64", target_os = "linux")),
    allow(dead_code)
)]
mod statement;

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod attempt;
#[cfg(all(feature = "cases", target_arch = "x86_64", target_os = "linux"))]
mod attempt_whole;
#[cfg(all(feature = "cases", target_arch = "x86_64", target_os = "linux"))]
mod claims;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod controls;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod samples;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod search;
#[cfg(all(test, not(debug_assertions), target_arch = "x86_64", target_os = "linux"))]
mod tests;
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod trusted;

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub(crate) use attempt::attempt_all;
pub use claim::Claim;
pub(crate) use outcome::Outcome;

/// The claims that `ct-bench prove` proves.
#[cfg(feature = "cases")]
#[inline]
pub fn ffa_claims() -> Vec<Claim> {
    #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
    return vec![Claim { parts: Vec::new(), per_backend: Some(claims::on_this_backend) }];
    #[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
    Vec::new()
}
