//! Writing keys, with a file for each form. `numbers.rs` gives them a private key's numbers as bytes.

pub(in crate::rsa) mod der;
#[cfg(feature = "encrypted")]
pub(super) mod encrypted;
#[cfg(feature = "jwk")]
pub(super) mod jwk;
mod numbers;
#[cfg(feature = "ssh")]
mod ssh;
