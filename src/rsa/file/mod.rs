//! Key files. The format is told from the content, never from a name or a label.

mod der;
mod encode;
#[cfg(feature = "encrypted")]
mod encrypted;
mod find;
#[cfg(feature = "jwk")]
mod jwk;
mod pem;
#[cfg(feature = "ssh")]
mod ssh;
mod text;

pub use encode::Format;

use super::key::{Parts, check_further_primes};
use super::{PrivateKey, PublicKey};
use crate::Error;
use crate::error::KeyError;
use crate::modular::Exponent;
use crate::slice::{self, scratch};
use crate::word::{self, Word};
use alloc::vec::Vec;
use zeroize::Zeroizing;

/// The longest key file that is read: 1 MiB.
pub const MAX_FILE_BYTES: usize = 1 << 20;

/// A key has at most this many primes, which bounds the work that a file can ask for.
const MAX_PRIMES: usize = 16;

/// The stack that the parsers may leave parts of a key in, in words.
const PARSER_STACK_WORDS: usize = 2048;

type Bytes = Zeroizing<Vec<u8>>;

/// What the caller has and wants.
#[derive(Clone, Copy)]
struct Request<'a> {
    private: bool,
    #[cfg_attr(not(feature = "encrypted"), allow(dead_code))]
    password: Option<&'a [u8]>,
}

/// A key's numbers, in PKCS#1's order: n and e; for a private key d, p, q, dp, dq and q⁻¹, where
/// 0 means missing; and then three for each further prime.
struct Numbers {
    all: Zeroizing<Vec<Vec<Word>>>,
    /// Whether the file said nothing of RSA, and is only a pair of integers.
    is_bare_pair: bool,
}

impl Numbers {
    /// From big-endian bytes, whose lengths are public.
    fn new<'a>(numbers: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let words = |bytes: &[u8]| {
            let mut words = alloc::vec![0; bytes.len().div_ceil(8).max(1)];
            slice::from_be_bytes(&mut words, bytes);
            words
        };
        Self { all: Zeroizing::new(numbers.into_iter().map(words).collect()), is_bare_pair: false }
    }

    fn is_private(&self) -> bool {
        self.all.len() > 2
    }

    /// These numbers, unless any is missing.
    fn given<const K: usize>(&self, first: usize) -> Option<[&[Word]; K]> {
        let numbers: [&[Word]; K] = core::array::from_fn(|i| &self.all[first + i][..]);
        numbers.iter().all(|x| !word::reveal(slice::is_zero(x))).then_some(numbers)
    }
}

fn read(file: &[u8], request: Request<'_>) -> Result<Numbers, KeyError> {
    if file.len() > MAX_FILE_BYTES {
        return Err(KeyError::FileTooLarge);
    }
    scratch::then_wipe_stack(PARSER_STACK_WORDS, || find::key(file, request))
}

impl<const N: usize> PrivateKey<N> {
    /// Reads the first private key in a file, in any of the forms that `docs/rsa.md` lists:
    /// PKCS#1 or PKCS#8 as PEM, DER or base64, alone or inside an environment file, JSON or YAML;
    /// and with the features of those names, `jwk` and `ssh` keys.
    ///
    /// The parts must agree. Whether the primes are prime shows at the key's first use, or in
    /// [`validate`](Self::validate).
    ///
    /// The file's layout is public, and with it the length in bytes of each part of the key.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    ///
    /// ```
    /// use ffa::rsa::{KeyError, RsaPrivateKey};
    /// let error = RsaPrivateKey::decode(b"-----BEGIN PRIVATE KEY-----\nMIIEvQIBADAN").unwrap_err();
    /// assert_eq!(error, KeyError::Truncated.into());
    /// ```
    pub fn decode(file: &[u8]) -> Result<Self, Error> {
        Self::from_numbers(read(file, Request { private: true, password: None })?)
    }

    /// [`decode`](Self::decode) for a file that may be encrypted PKCS#8. The password's length is
    /// public. scrypt, if the file names it, reads memory at addresses that depend on the password.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause. A file may ask for at most 5,000,000 rounds of PBKDF2, or
    /// for scrypt with N·r·p up to 2²¹, which is 256 MiB.
    #[cfg(feature = "encrypted")]
    pub fn decode_with_password(file: &[u8], password: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::from_numbers(read(
            file,
            Request { private: true, password: Some(password.as_ref()) },
        )?)
    }

    fn from_numbers(mut numbers: Numbers) -> Result<Self, Error> {
        if !numbers.is_private() {
            return Err(KeyError::NotPrivate.into());
        }
        Self::build(&mut |key| {
            let (all, primes) = (&numbers.all, numbers.given(3));
            let parts = Parts { n: &all[0], e: &all[1], d: &all[2], primes, crt: numbers.given(5) };
            if all.len() == 8 {
                return key.set(parts);
            }
            key.set_exponents(parts)?;
            for x in &mut numbers.all[3..] {
                let mut full = alloc::vec![0; key.view().d.len()];
                let fits = slice::assign_low(&mut full, x);
                scratch::wipe(&mut core::mem::replace(x, full));
                super::key::require(fits, "a part is longer than n")?;
            }
            let places = [[3, 5, 7], [4, 6, 7]].into_iter();
            let places = places.chain((8..numbers.all.len()).step_by(3).map(|i| [i, i + 1, i + 2]));
            let primes: Vec<[&[Word]; 3]> =
                places.map(|places| places.map(|i| &numbers.all[i][..])).collect();
            Ok(check_further_primes(key.view(), &primes)?)
        })
    }
}

impl<const N: usize> PublicKey<N> {
    /// Reads a public key file: PKCS#1, SubjectPublicKeyInfo or a certificate, which is **not
    /// validated**. A private key's file gives its public half. What else is accepted, and what is
    /// public, are as for [`PrivateKey::decode`].
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    pub fn decode(file: &[u8]) -> Result<Self, Error> {
        Self::from_numbers(&read(file, Request { private: false, password: None })?)
    }

    /// The public half of what [`PrivateKey::decode_with_password`] reads.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    #[cfg(feature = "encrypted")]
    pub fn decode_with_password(file: &[u8], password: impl AsRef<[u8]>) -> Result<Self, Error> {
        Self::from_numbers(&read(
            file,
            Request { private: false, password: Some(password.as_ref()) },
        )?)
    }

    fn from_numbers(numbers: &Numbers) -> Result<Self, Error> {
        let (n, e, mut key) = (&numbers.all[0], &numbers.all[1], Self::BLANK);
        // Diffie–Hellman's (p, g) has the same shape, in groups of up to 8192 bits. Telling them
        // apart costs a whole power, which the usual e is spared.
        let may_be_group = numbers.is_bare_pair && e[..] != [65_537] && n.len() <= 129;
        if may_be_group && key.set(n, &[3]).is_ok() && passes_for_prime(&key) {
            return Err(KeyError::PrimeModulus.into());
        }
        key.set(n, e)?;
        Ok(key)
    }
}

/// Whether 3ⁿ ≡ 3 (mod n).
fn passes_for_prime<const N: usize>(key: &PublicKey<N>) -> bool {
    let n = key.view().n;
    scratch::with([n.m.len()], |[x]| {
        x[0] = 3;
        n.pow(x, Exponent::public(n.m));
        x[0] ^= 3;
        word::reveal(slice::is_zero(x))
    })
}
