#![doc = include_str!("../README.md")]
#![cfg_attr(not(test), no_std)]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![deny(unsafe_code)]
#![warn(unreachable_pub)]

#[cfg(feature = "pem")]
extern crate alloc;
#[cfg(all(feature = "std", not(test)))]
extern crate std;

#[macro_use]
mod operators;

mod arch;
mod error;
mod fz;
mod modular;
pub mod rsa;
mod slice;
mod theory;
mod word;

pub use arch::{Backend, backend};
pub use error::Error;
pub use fz::{
    FZ, FZ64, FZ128, FZ256, FZ512, FZ1024, FZ2048, FZ4096, FZ8192, FZ16384, FZ32768, FZ65536,
    Signed, mul,
};
pub use modular::{Modulus, OddModulus, Residue};
#[cfg(feature = "rand")]
pub use rand_core;
#[doc(no_inline)]
pub use subtle::{self, Choice, CtOption};
pub use zeroize;
