//! RSA, from RFC 8017: keys, the raw operations, and with the feature `padding` or `schemes` the
//! signature and encryption schemes. `docs/rsa.md` is the manual.
//!
//! **The raw operation, `apply`, must not be used on messages directly.** Without padding,
//! ciphertexts can be guessed and altered, and signatures forged. It is for building schemes, such
//! as blind signatures and accumulators.
//!
//! A key type of width `N` holds any key from 512 bits up to 64·N, and runs at the key's own size.
//! [`RsaPrivateKey`] and [`RsaPublicKey`] hold up to 16,384 bits.
//!
//! Every scheme checks the key's [`Restriction`], and blinds the private operation. Signing, verifying and
//! encrypting also check its [`Limits`].
//!
//! The lengths of n in bits and of the primes in words are public, and so is e. Inputs, results
//! and every other part of a private key are secret.
//!
//! ```
//! use ffa::FZ1024;
//! use ffa::rsa::PrivateKey;
//!
//! // Famous primes make a worthless key, but a short example.
//! let p = (FZ1024::ONE << 521) - FZ1024::ONE;
//! let q = (FZ1024::ONE << 127) - FZ1024::ONE;
//! let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537))?;
//!
//! let x = FZ1024::from(42);
//! assert_eq!(key.public_key().apply(&key.apply(&x)?)?, x);
//! # Ok::<(), ffa::Error>(())
//! ```

#[cfg(feature = "der")]
mod der;
#[cfg(feature = "pem")]
mod file;
#[cfg(feature = "der")]
mod interop;
mod key;
#[cfg(feature = "schemes")]
mod names;
mod restriction;
#[cfg(feature = "schemes")]
mod scheme;

pub use crate::error::KeyError;
#[cfg(feature = "encrypted")]
pub use file::Password;
#[cfg(feature = "pem")]
pub use file::{Half, KeyEntry, KeyFile, MAX_FILE_BYTES};
#[cfg(feature = "model")]
pub(crate) use key::unproved_routines;
pub use key::{Components, Limits, PrivateKey, PublicKey};
pub use restriction::{HashName, OaepSettings, PssSettings, Purpose, Restriction, Scheme};
#[cfg(feature = "der")]
pub use {
    der::Format,
    pkcs1,
    pkcs8::{self, spki},
};
#[cfg(feature = "schemes")]
pub use {
    digest,
    names::traits,
    scheme::{Oaep, OaepRef, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, mgf1},
    sha2,
};
#[cfg(feature = "jwk")]
pub use {file::jwk_set, restriction::JwkMarks};
#[cfg(feature = "padding")]
pub use {
    names::{bound, oaep, pkcs1v15, pss},
    signature,
};

/// A private key of any usual size: up to 16,384 bits. The value takes 24 KiB.
pub type RsaPrivateKey = PrivateKey<256>;

/// A public key of any usual size: up to 16,384 bits. The value takes 10 KiB.
pub type RsaPublicKey = PublicKey<256>;
