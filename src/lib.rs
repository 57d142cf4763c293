//! Constant-time big-number and finite-field arithmetic, small enough to read.
//!
//! ```
//! use ffa::{FZ256, OddModulus};
//!
//! let p = FZ256::hex("7fffffff ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff ffffffed");
//! let field = OddModulus::new(&p).unwrap();
//! assert_eq!(field.pow(&FZ256::from(9), &(p - FZ256::ONE)), FZ256::ONE);
//! ```
//!
//! | For | Use |
//! |---|---|
//! | integers of 64 to 65,536 bits | [`FZ`], [`Signed`], [`mul`] |
//! | powers and products modulo a number | [`FZ::mod_exp`], [`OddModulus`], [`Modulus`] |
//! | a power of byte strings, whose lengths are set at run time | [`mod_exp`], [`OddModulus::from_be_slice`] |
//! | the Chinese remainder theorem | [`Crt`] |
//! | many powers | [`OddModulus::pow_product`], [`pow_many`], `FixedBase` |
//! | finite fields | [`prime_field!`], [`Residue`] |
//! | RSA signatures, encryption and keys | [`rsa`] |
//! | learning how it works | [`tutorial`] |
//!
//! # The promise
//!
//! In an optimised build, time, branches and memory addresses depend only on **public sizes**:
//! the width `N`, a bit length that the caller announces, a slice's length, a plain shift count,
//! and the CPU. Every operand's value is secret, the modulus included. Each item says what is
//! public about it, and so names any exception.
//!
//! An operation that can fail on a secret returns a [`CtOption`], which keeps even the failure
//! secret until you unwrap it. A `Result` or a panic is a public verdict.
//!
//! The compiled code is audited, but an audit is evidence, not proof, and the crate has had no
//! outside review. Power, radiation and transient-execution attacks, JIT compilers, and CPUs whose
//! multiplier ends early are outside the promise. To keep it, you must:
//!
//! - **Build with optimisation.**
//! - **Not branch on a secret yourself.** An `if` on `==` reveals its answer, and so does unwrapping a
//!   [`CtOption`]. The [tutorial](tutorial::chapter_09_inverses) shows how to go on without looking.
//! - **Keep secrets out of what a call makes public,** such as an announced length, or the exponent of
//!   [`OddModulus::pow_vartime`].
//! - **Wipe the numbers that you hold,** as [`zeroize::Zeroizing`] does. Moduli, keys and working memory
//!   wipe themselves.
//! - **Put the CPU in its mode for constant time.** On Arm, work inside [`with_data_independent_timing`]. On
//!   Intel from Ice Lake on, only the operating system can set that mode. AMD's CPUs can leak a cycle or
//!   two by themselves, so blind a power whose base an attacker chooses. RSA's schemes always blind.
//!
//! The manual comes with the crate's [source](https://docs.rs/crate/ffa/latest/source/docs/). It has the
//! audits, the proofs, the benchmarks, and an order in which to read the code.
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | none | all arithmetic, without `std` or a heap |
//! | `alloc` | `FixedBase`, `SharedResidue`, and bytes in a `Vec` |
//! | `std` (default) | `alloc`, the `neon` back end, and the `FFA_BACKEND` variable: see [`backend`] |
//! | `model` | for tests and audits: every IFMA kernel in [`Backend::Model`], and ADX under Valgrind; `ct-bench` turns it on |
//! | `rand` | random values, primes and key generation |
//! | `serde` | `Serialize` and `Deserialize` for numbers, moduli and field elements |
//! | `ff` | `ff`'s `Field`, `PrimeField`, `PrimeFieldBits` and `FromUniformBytes` for each [`prime_field!`] |
//! | `schemes` | RSA signatures and encryption without a heap: PKCS#1 v1.5, PSS and OAEP |
//! | `padding` | `schemes`, with calls that return a `Vec`, and the traits of the `signature` crate |
//! | `der` | RSA keys from DER without a heap, and the `Decode*` traits of `pkcs1`, `pkcs8` and `spki` |
//! | `pem` | `der`, the `Encode*` traits, and key files and certificates as PEM, DER, base64 or XML |
//! | `jwk`, `ssh`, `encrypted` | JSON Web Keys; OpenSSH keys; PKCS#8 under a password |
//! | `keys` | `pem`, `jwk`, `ssh` and `encrypted` together |
//! | `cli` | the `ffacalc` program |

#![cfg_attr(not(test), no_std)]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![deny(unsafe_code)]
// A few items are public only for the prover, which needs the feature `model`.
#![cfg_attr(feature = "model", warn(unreachable_pub))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(all(feature = "std", not(test)))]
extern crate std;

#[macro_use]
mod operators;

// Each family of CPUs uses only part of these three.
#[allow(unsafe_code)]
#[cfg_attr(
    not(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64")),
    allow(dead_code)
)]
mod cpu;
#[cfg_attr(
    not(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64")),
    allow(dead_code)
)]
mod engine;
#[cfg_attr(
    not(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64")),
    allow(dead_code)
)]
mod kernels;

mod error;
mod field;
mod fz;
mod modular;
#[cfg(feature = "model")]
mod proof_hooks;
pub mod rsa;
mod slice;
mod theory;
pub mod tutorial;
mod word;

pub use cpu::{Backend, backend};
pub use engine::with_data_independent_timing;
pub use error::Error;
#[cfg(feature = "ff")]
pub use ff;
pub use field::Residue;
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
pub use field::SharedResidue;
pub use fz::{
    Bytes, FZ, FZ64, FZ128, FZ256, FZ512, FZ1024, FZ2048, FZ4096, FZ8192, FZ16384, FZ32768,
    FZ65536, Signed, mul,
};
#[cfg(feature = "alloc")]
pub use modular::FixedBase;
pub use modular::{Modulus, OddModulus, mod_exp, pow_many};
#[cfg(feature = "rand")]
pub use rand_core;
#[doc(no_inline)]
pub use subtle::{self, Choice, CtOption};
pub use theory::Crt;
pub use zeroize;

/// What [`prime_field!`] expands to needs these, and so does `ct-bench`. They are not part of the interface.
#[doc(hidden)]
pub mod __private {
    #[cfg(all(
        feature = "model",
        target_arch = "x86_64",
        target_pointer_width = "64",
        target_feature = "sse2"
    ))]
    pub use crate::cpu::always_set_mxcsr;
    #[cfg(feature = "model")]
    pub use crate::cpu::forget_backend;
    pub use crate::engine::{field::Reduction, mul_on_lanes};
    pub use crate::field::{
        Constant, DeclaredField, Element, ExponentWords, Fixed, decimal_modulus, hex_modulus,
        untested_decimal_modulus, untested_hex_modulus,
    };
    #[cfg(feature = "ff")]
    pub use crate::field::{hex_digits, hex_text, sqrt_ratio};
    #[cfg(feature = "model")]
    pub use crate::proof_hooks::*;
    #[cfg(feature = "serde")]
    pub use {crate::field::reduced, serde};
}

#[cfg(all(doctest, feature = "padding", feature = "pem"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "padding", feature = "keys", feature = "serde"))]
#[doc = concat!(include_str!("../docs/rsa.md"), include_str!("../docs/fields.md"))]
#[doc = concat!(include_str!("../docs/key-files.md"), include_str!("../docs/from-rsa-crate.md"))]
struct Manual;

#[cfg(all(doctest, feature = "alloc", feature = "rand"))]
#[doc = include_str!("../docs/protocols.md")]
struct Protocols;
