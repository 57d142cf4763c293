//! Why a key was refused, and the way out.

use crate::Error;
use core::fmt;

/// Why an RSA key or key file was refused. It arrives as [`Error::Key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyError {
    /// The modulus is shorter than 512 bits.
    TooShort {
        /// Its length.
        bits: usize,
    },
    /// The modulus does not fit the key type.
    TooWide {
        /// Its length.
        bits: usize,
        /// The type's width.
        max: usize,
    },
    /// A new key was asked for with an odd number of bits.
    OddSize,
    /// The parts of the key disagree. The text names the condition that failed.
    Inconsistent(&'static str),
    /// The key's two primes are not known, so it cannot be written.
    NotTwoPrimes,
    /// The file is over 1 MiB.
    FileTooLarge,
    /// The file ends, or starts, in the middle of the key.
    Truncated,
    /// The file claims to hold a key, but it cannot be parsed.
    Damaged,
    /// The file holds nothing that looks like a key.
    NoKey,
    /// The key is encrypted.
    Encrypted,
    /// The key is in an SSH format.
    OpenSsh,
    /// The key is for another algorithm, named here.
    NotRsa(&'static str),
    /// The file holds a certificate and no key.
    Certificate,
    /// The file holds a public key, and a private one is needed.
    NotPrivate,
}

impl fmt::Display for KeyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooShort { bits } => {
                write!(f, "the key has {bits} bits; the least supported is 512")
            }
            Self::TooWide { bits, max } => write!(
                f,
                "the key is too wide: it has {bits} bits, and at most {max} fit; use a wider key type or a shorter key"
            ),
            Self::OddSize => {
                write!(f, "a new key needs an even number of bits, such as 2048 or 3072")
            }
            Self::Inconsistent(condition) => {
                write!(f, "the key's parts disagree: {condition}; restore the key from a good copy")
            }
            Self::NotTwoPrimes => {
                write!(f, "only keys with two primes can be written; keep this key's original file")
            }
            Self::FileTooLarge => write!(
                f,
                "the file is too large for a key, over 1 MiB; check that it is the right file"
            ),
            Self::Truncated => write!(f, "the key file is truncated; copy the whole of it again"),
            Self::Damaged => write!(
                f,
                "the key file is damaged: its base64 or DER is not valid; restore it from a good copy"
            ),
            Self::NoKey => write!(
                f,
                "no key found; expected an RSA key as PKCS#1, PKCS#8 or SubjectPublicKeyInfo, in PEM or DER"
            ),
            Self::Encrypted => {
                write!(f, "the key is encrypted; decrypt it with `openssl pkey -in FILE -out NEW`")
            }
            Self::OpenSsh => write!(
                f,
                "the key is in OpenSSH format; convert a copy with `ssh-keygen -p -m PKCS8 -f COPY`, or a public key with `ssh-keygen -e -m PKCS8 -f FILE`"
            ),
            Self::NotRsa(name) => write!(
                f,
                "the key's type is {name}, not plain RSA; make an RSA key with `openssl genpkey -algorithm RSA`"
            ),
            Self::Certificate => write!(
                f,
                "the file holds a certificate, not a key; use its key file, or extract the public key with `openssl x509 -in FILE -pubkey -noout`"
            ),
            Self::NotPrivate => write!(
                f,
                "this is a public key, and a private key is needed; use the private key's file"
            ),
        }
    }
}

impl core::error::Error for KeyError {}

impl From<KeyError> for Error {
    fn from(error: KeyError) -> Self {
        Self::Key(error)
    }
}

/// Makes a check on a key's parts public. `otherwise` says what is wrong if it fails.
pub(super) fn require(holds: subtle::Choice, otherwise: &'static str) -> Result<(), KeyError> {
    if crate::word::reveal(holds.into()) { Ok(()) } else { Err(KeyError::Inconsistent(otherwise)) }
}
