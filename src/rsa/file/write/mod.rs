//! Writing keys, with a file for each form. `numbers.rs` gives them a private key's numbers as bytes.

mod der;
#[cfg(feature = "encrypted")]
pub(super) mod encrypted;
pub(in crate::rsa) mod identifier;
#[cfg(feature = "jwk")]
pub(super) mod jwk;
mod numbers;
#[cfg(feature = "ssh")]
mod ssh;
