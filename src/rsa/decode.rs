//! Reading key files. The format is told from the content, never from a name or a label.

use super::components::{are_inverses, check_prime};
use super::error::{KeyError, require};
use super::private::{PrivateKey, handling_parts};
use super::{Components, PublicKey, pem};
use crate::{Error, FZ};
use alloc::vec::Vec;
use pkcs1::{RsaPrivateKeyRef, RsaPublicKeyRef, UintRef};
use pkcs8::der::asn1::AnyRef;
use pkcs8::der::{Decode, ErrorKind, Reader, SliceReader, Tag, Tagged};
use pkcs8::{ObjectIdentifier, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};
use subtle::ConstantTimeEq;

/// The longest key file that is read: 1 MiB.
pub const MAX_FILE_BYTES: usize = 1 << 20;

/// A key has at most this many primes, which bounds the work that a file can ask for.
const MAX_PRIMES: usize = 16;

/// Algorithms that a refusal names.
const OTHER_ALGORITHMS: [(ObjectIdentifier, &str); 7] = [
    (ObjectIdentifier::new_unwrap("1.2.840.10045.2.1"), "EC"),
    (ObjectIdentifier::new_unwrap("1.3.101.110"), "X25519"),
    (ObjectIdentifier::new_unwrap("1.3.101.111"), "X448"),
    (ObjectIdentifier::new_unwrap("1.3.101.112"), "Ed25519"),
    (ObjectIdentifier::new_unwrap("1.3.101.113"), "Ed448"),
    (ObjectIdentifier::new_unwrap("1.2.840.10040.4.1"), "DSA"),
    (ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.10"), "RSA-PSS"),
];

enum Key<'a> {
    Private(RsaPrivateKeyRef<'a>),
    Public(RsaPublicKeyRef<'a>),
}

impl<const N: usize> PrivateKey<N> {
    /// Reads the first private key in a file: PKCS#1 or PKCS#8, as PEM or DER.
    ///
    /// PEM may have any line ends, line width or indentation, be UTF-8 or UTF-16, and have text
    /// and certificates around it. The file's layout is public, and with it the length in bytes of
    /// each part of the key.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    ///
    /// ```
    /// use ffa::rsa::{KeyError, PrivateKey};
    /// let error = PrivateKey::<64>::decode(b"ssh-rsa AAAAB3NzaC1yc2E").unwrap_err();
    /// assert_eq!(error, KeyError::OpenSsh.into());
    /// ```
    pub fn decode(file: &[u8]) -> Result<Self, Error> {
        handling_parts::<N, _>(|| {
            with_key(file, b"PRIVATE KEY", |key| match key {
                Key::Private(key) => Self::from_pkcs1(&key),
                Key::Public(_) => Err(KeyError::NotPrivate.into()),
            })
        })
    }

    fn from_pkcs1(key: &RsaPrivateKeyRef<'_>) -> Result<Self, Error> {
        let parts = Components {
            n: modulus(key.modulus)?,
            e: part(key.public_exponent)?,
            d: part(key.private_exponent)?,
            p: part(key.prime1)?,
            q: part(key.prime2)?,
            dp: part(key.exponent1)?,
            dq: part(key.exponent2)?,
            q_inv: part(key.coefficient)?,
        };
        let Some(others) = &key.other_prime_infos else {
            return Self::from_crt_components(&parts);
        };
        if others.len() + 2 > MAX_PRIMES {
            return Err(KeyError::Inconsistent("it has more than 16 primes").into());
        }
        let (mut product, mut overflow) = parts.p.overflowing_mul(&parts.q);
        let mut first_two = parts.clone();
        first_two.n = product;
        first_two.check()?;
        for other in others {
            let prime = part(other.prime)?;
            check_prime(&prime, &part(other.exponent)?, &parts.e, &parts.d)?;
            require(
                are_inverses(&product, &part(other.coefficient)?, &prime),
                "a further prime's CRT coefficient is wrong",
            )?;
            let next = product.overflowing_mul(&prime);
            (product, overflow) = (next.0, overflow | next.1);
        }
        require(product.ct_eq(&parts.n) & !overflow, "n is not the product of the primes")?;
        Self::through_d(&parts.n, &parts.e, &parts.d)
    }
}

impl<const N: usize> PublicKey<N> {
    /// Reads a public key file: PKCS#1 or SubjectPublicKeyInfo, as PEM or DER. A private key's
    /// file gives its public half. What is accepted and what is public are as for
    /// [`PrivateKey::decode`].
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    pub fn decode(file: &[u8]) -> Result<Self, Error> {
        with_key(file, b"PUBLIC KEY", |key| {
            let (n, e) = match key {
                Key::Private(key) => (key.modulus, key.public_exponent),
                Key::Public(key) => (key.modulus, key.public_exponent),
            };
            Self::from_components(&modulus(n)?, &part(e)?)
        })
    }
}

fn modulus<const N: usize>(n: UintRef<'_>) -> Result<FZ<N>, Error> {
    FZ::from_be_slice(n.as_bytes()).map_err(|error| match error {
        Error::TooWide { bits, max } => KeyError::TooWide { bits, max }.into(),
        other => other,
    })
}

fn part<const N: usize>(x: UintRef<'_>) -> Result<FZ<N>, KeyError> {
    FZ::from_be_slice(x.as_bytes()).map_err(|_| KeyError::Inconsistent("a part is longer than n"))
}

/// Hands `build` the key in `file`, preferring a PEM block whose label ends in `wanted`.
fn with_key<T>(
    file: &[u8],
    wanted: &[u8],
    build: impl FnOnce(Key<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    if file.len() > MAX_FILE_BYTES {
        return Err(KeyError::FileTooLarge.into());
    }
    // DER for a key starts a SEQUENCE; text that starts with the same byte, `0`, fails to parse.
    let as_der = match file.first() {
        Some(0x30) => parse(file),
        _ => Err(KeyError::NoKey),
    };
    let not_der = match as_der {
        Ok(key) => return build(key),
        Err(error) => error,
    };
    let text = pem::ascii(file);
    let labelled = |ending: &[u8]| pem::blocks(&text).find(|block| block.label.ends_with(ending));
    let contains = |marker: &str| pem::split(&text, marker).is_some();
    match labelled(wanted).or_else(|| labelled(b"KEY")) {
        Some(block) if block.label.starts_with(b"OPENSSH") => Err(KeyError::OpenSsh.into()),
        Some(block) if block.label.starts_with(b"DSA") => Err(KeyError::NotRsa("DSA").into()),
        Some(block) => build(parse(&block.decode()?)?),
        None if contains("ssh-") || contains("ecdsa-sha2-") || contains("BEGIN SSH2") => {
            Err(KeyError::OpenSsh.into())
        }
        None if contains("KEY-----") || text.trim_ascii_end().ends_with(b"-----BEGIN") => {
            Err(KeyError::Truncated.into())
        }
        None if labelled(b"CERTIFICATE").is_some() => Err(KeyError::Certificate.into()),
        None => Err(not_der.into()),
    }
}

/// Tells the structures apart by the tags of their fields, and parses the ones with an RSA key.
fn parse(der: &[u8]) -> Result<Key<'_>, KeyError> {
    use Tag::{BitString, Integer, OctetString, Sequence};
    let mut reader = SliceReader::new(der).map_err(damaged)?;
    let der = reader.tlv_bytes().map_err(|error| match error.kind() {
        ErrorKind::Incomplete { .. } => KeyError::Truncated,
        _ => KeyError::Damaged,
    })?;
    // A line end after DER is an editor's doing. Anything else is not.
    if !reader.read_slice(reader.remaining_len()).map_err(damaged)?.trim_ascii().is_empty() {
        return Err(KeyError::Damaged);
    }
    let tags: Vec<Tag> =
        Vec::<AnyRef<'_>>::from_der(der).map_err(damaged)?.iter().map(Tagged::tag).collect();
    let private = |der| RsaPrivateKeyRef::from_der(der).map(Key::Private).map_err(damaged);
    let public = |der| RsaPublicKeyRef::from_der(der).map(Key::Public).map_err(damaged);
    match tags[..] {
        [Integer, Integer] => public(der),
        [Integer, Integer, ..] => private(der),
        [Integer, Sequence, OctetString, ..] => {
            let info = PrivateKeyInfoRef::from_der(der).map_err(damaged)?;
            check_algorithm(info.algorithm.oid)?;
            private(info.private_key.as_bytes())
        }
        [Sequence, BitString] => {
            let info = SubjectPublicKeyInfoRef::from_der(der).map_err(damaged)?;
            check_algorithm(info.algorithm.oid)?;
            public(info.subject_public_key.as_bytes().ok_or(KeyError::Damaged)?)
        }
        // PKCS#8 encrypted, and PKCS#12.
        [Sequence, OctetString] | [Integer, Sequence, Sequence] => Err(KeyError::Encrypted),
        [Integer, OctetString, ..] => Err(KeyError::NotRsa("EC")),
        [Sequence, Sequence, BitString] => Err(KeyError::Certificate),
        _ => Err(KeyError::Damaged),
    }
}

fn damaged(_: pkcs8::der::Error) -> KeyError {
    KeyError::Damaged
}

fn check_algorithm(oid: ObjectIdentifier) -> Result<(), KeyError> {
    if oid == pkcs1::ALGORITHM_OID {
        return Ok(());
    }
    let known = OTHER_ALGORITHMS.iter().find(|(other, _)| *other == oid);
    Err(KeyError::NotRsa(known.map_or("unknown", |(_, name)| name)))
}
