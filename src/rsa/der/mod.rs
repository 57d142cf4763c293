//! One key in one named form of DER, with no heap. This reader is strict, whereas the one in `file/` finds
//! a key in whatever form it has.

pub(super) mod algorithm;
pub(super) mod read;

use crate::Error;
use crate::error::KeyError;
use crate::rsa::key::Policy;
use crate::rsa::{Limits, PrivateKey, PublicKey};
use pkcs8::spki;

/// The structure of a key file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The bare key: `RSA PRIVATE KEY` or `RSA PUBLIC KEY`.
    Pkcs1,
    /// The key with its algorithm's name, as most tools now write it: PKCS#8 (`PRIVATE KEY`),
    /// or SubjectPublicKeyInfo (`PUBLIC KEY`).
    Pkcs8,
}

impl<const N: usize> PrivateKey<N> {
    /// Reads an unencrypted key that is exactly one value of DER in this `format`, and runs
    /// [`validate`](Self::validate). It needs no heap.
    ///
    /// The length in bytes of each part of the key is public, and so is the verdict.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    pub fn from_der(der: &[u8], format: Format, limits: Limits) -> Result<Self, Error> {
        let (parts, restriction) = match format {
            Format::Pkcs1 => read::private_key(der)
                .map(|parts| (parts, None))
                .map_err(|error| refusal(error.into(), "a PKCS#1 private key")),
            Format::Pkcs8 => read::value(der)
                .and_then(read::private_key_info)
                .map_err(|error| refusal(error, "an unencrypted PKCS#8 private key")),
        }?;
        Self::from_byte_parts(parts, Policy::within(limits).restricted(restriction))
    }
}

impl<const N: usize> PublicKey<N> {
    /// Reads a key that is exactly one value of DER in this `format`. All of it is public. It needs no heap.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    pub fn from_der(der: &[u8], format: Format, limits: Limits) -> Result<Self, Error> {
        let (parts, restriction) = match format {
            Format::Pkcs1 => read::public_key(der)
                .map(|parts| (parts, None))
                .map_err(|error| refusal(error.into(), "a PKCS#1 public key")),
            Format::Pkcs8 => read::value(der)
                .and_then(read::public_key_info)
                .map_err(|error| refusal(error, "a SubjectPublicKeyInfo")),
        }?;
        Self::from_byte_parts(parts, Policy::within(limits).restricted(restriction))
    }
}

/// Why bytes were not the form that is `expected`.
pub(super) fn refusal(error: spki::Error, expected: &'static str) -> KeyError {
    match error {
        spki::Error::OidUnknown { oid } => {
            KeyError::NotRsa(algorithm::other_name(oid).unwrap_or("unknown"))
        }
        _ => KeyError::OtherForm(expected),
    }
}
