//! **Raw RSA must not be used on messages directly.** Without padding, ciphertexts can be
//! guessed and altered, and signatures forged. This module does no padding.
//!
//! It is the primitive of RFC 8017, x^d mod n and x^e mod n, on which padding schemes, blind
//! signatures and accumulators are built. A key type of width `N` holds any key from 512 bits up
//! to 64·N, and runs at the key's own size.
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

mod apply;
mod components;
#[cfg(feature = "pem")]
mod decode;
#[cfg(feature = "pem")]
mod encode;
mod error;
#[cfg(feature = "rand")]
mod generate;
#[cfg(feature = "pem")]
mod pem;
mod private;
mod public;

pub use components::Components;
pub use error::KeyError;
pub use private::PrivateKey;
pub use public::PublicKey;
#[cfg(feature = "pem")]
pub use {decode::MAX_FILE_BYTES, encode::Format};
