//! Keys bound to one scheme, with the traits of the `signature` crate.

use super::{Oaep, PaddingScheme, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, SignatureScheme};
use crate::Error;
use crate::rsa::{PrivateKey, PublicKey};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use digest::const_oid::AssociatedOid;
use digest::{Digest, Update};
use rand_core::TryCryptoRng;
use signature::hazmat::{PrehashSigner, PrehashVerifier, RandomizedPrehashSigner};
use signature::{DigestSigner, DigestVerifier, Keypair, RandomizedDigestSigner, RandomizedSigner};
use signature::{SignatureEncoding, Signer, Verifier};

/// A signature's bytes. Its length is checked against the key's when it is verified.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature(Box<[u8]>);

impl SignatureEncoding for Signature {
    type Repr = Box<[u8]>;
}

/// It never fails; the trait `SignatureEncoding` asks for this form.
#[allow(clippy::infallible_try_from)]
impl TryFrom<&[u8]> for Signature {
    type Error = signature::Error;

    fn try_from(bytes: &[u8]) -> signature::Result<Self> {
        Ok(Self(bytes.into()))
    }
}

impl From<Signature> for Box<[u8]> {
    fn from(signature: Signature) -> Self {
        signature.0
    }
}

impl AsRef<[u8]> for Signature {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

macro_rules! bound_key {
    ($(#[$doc:meta])* $name:ident<S $(, $hash:ident)?>($key:ident)) => {
        $(#[$doc])*
        pub struct $name<S, $($hash,)? const N: usize> {
            /// On the heap, so that binding a key does not put a further copy of it on the stack.
            key: Box<$key<N>>,
            scheme: S,
            hash: PhantomData<fn($($hash)?)>,
        }

        impl<S, $($hash,)? const N: usize> $name<S, $($hash,)? N> {
            /// The key, for use under this scheme.
            pub fn with_scheme(key: $key<N>, scheme: S) -> Self {
                Self { key: Box::new(key), scheme, hash: PhantomData }
            }
        }

        impl<S: Clone, $($hash,)? const N: usize> Clone for $name<S, $($hash,)? N> {
            fn clone(&self) -> Self {
                Self { key: self.key.clone(), scheme: self.scheme.clone(), hash: PhantomData }
            }
        }

        impl<S, $($hash,)? const N: usize> AsRef<$key<N>> for $name<S, $($hash,)? N> {
            fn as_ref(&self) -> &$key<N> {
                &self.key
            }
        }

        impl<S: fmt::Debug, $($hash,)? const N: usize> fmt::Debug for $name<S, $($hash,)? N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.key).field(&self.scheme).finish()
            }
        }
    };
}

bound_key! {
    /// A private key that signs by the scheme `S`, and hashes messages with `D`.
    ///
    /// **Its `sign` and `sign_with_rng` take a message**, whereas [`PrivateKey::sign`] takes a digest.
    /// A digest given here is hashed again. To sign a digest, use [`PrehashSigner`] or
    /// [`RandomizedPrehashSigner`].
    SigningKey<S, D>(PrivateKey)
}
bound_key! {
    /// A public key that verifies by the scheme `S`, and hashes messages with `D`.
    ///
    /// **Its `verify` takes a message**, whereas [`PublicKey::verify`] takes a digest. A digest given
    /// here is hashed again. To verify a digest, use [`PrehashVerifier`].
    VerifyingKey<S, D>(PublicKey)
}
bound_key! {
    /// A public key that encrypts by the scheme `S`.
    EncryptingKey<S>(PublicKey)
}
bound_key! {
    /// A private key that decrypts by the scheme `S`.
    DecryptingKey<S>(PrivateKey)
}

macro_rules! signature_constructors {
    ($name:ident, $key:ident) => {
        #[cfg(feature = "pem")]
        impl<S, D, const N: usize> $name<S, D, N> {
            pub(in crate::rsa) fn scheme(&self) -> &S {
                &self.scheme
            }
        }

        impl<D: Digest + AssociatedOid, const N: usize> $name<Pkcs1v15Sign, D, N> {
            /// The key, for PKCS#1 v1.5.
            pub fn new(key: $key<N>) -> Self {
                Self::with_scheme(key, Pkcs1v15Sign::new::<D>())
            }
        }

        impl<D: Digest, MGD: Digest, const N: usize> $name<Pss<D, MGD>, D, N> {
            /// The key, for PSS with a salt as long as the digest.
            pub fn new(key: $key<N>) -> Self {
                Self::with_scheme(key, Pss::new())
            }

            /// The key, for PSS with a salt of `len` bytes.
            pub fn new_with_salt_len(key: $key<N>, len: usize) -> Self {
                Self::with_scheme(key, Pss::new_with_salt(len))
            }
        }
    };
}
signature_constructors!(SigningKey, PrivateKey);
signature_constructors!(VerifyingKey, PublicKey);

macro_rules! encryption_constructors {
    ($name:ident, $key:ident) => {
        impl<const N: usize> $name<Pkcs1v15Encrypt, N> {
            /// The key, for PKCS#1 v1.5.
            pub fn new(key: $key<N>) -> Self {
                Self::with_scheme(key, Pkcs1v15Encrypt)
            }
        }

        impl<D: Digest, MGD: Digest, const N: usize> $name<Oaep<D, MGD>, N> {
            /// The key, for OAEP with no label.
            pub fn new(key: $key<N>) -> Self {
                Self::new_with_label(key, [])
            }

            /// The key, for OAEP with a public label.
            pub fn new_with_label(key: $key<N>, label: impl AsRef<[u8]>) -> Self {
                Self::with_scheme(key, Oaep::new_with_mgf_hash_and_label(label))
            }
        }
    };
}
encryption_constructors!(EncryptingKey, PublicKey);
encryption_constructors!(DecryptingKey, PrivateKey);

/// As the `signature` crate asks, it does not say why a signature failed. Any other error is its source.
impl From<Error> for signature::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Verification | Error::SignatureLength { .. } => Self::new(),
            _ => Self::from_source(error),
        }
    }
}

fn digest_by<D: Digest>(
    feed: impl Fn(&mut D) -> signature::Result<()>,
) -> signature::Result<digest::Output<D>> {
    let mut state = D::new();
    feed(&mut state).map(|()| state.finalize())
}

impl<S: Clone, D, const N: usize> Keypair for SigningKey<S, D, N> {
    type VerifyingKey = VerifyingKey<S, D, N>;

    fn verifying_key(&self) -> Self::VerifyingKey {
        VerifyingKey::with_scheme(self.key.to_public_key(), self.scheme.clone())
    }
}

impl<D, const N: usize> PrehashSigner<Signature> for SigningKey<Pkcs1v15Sign, D, N> {
    fn sign_prehash(&self, digest: &[u8]) -> signature::Result<Signature> {
        Ok(Signature(self.key.sign(self.scheme.clone(), digest)?.into()))
    }
}

impl<D: Digest, const N: usize> Signer<Signature> for SigningKey<Pkcs1v15Sign, D, N> {
    fn try_sign(&self, message: &[u8]) -> signature::Result<Signature> {
        self.sign_prehash(&D::digest(message))
    }
}

impl<D: Digest + Update, const N: usize> DigestSigner<D, Signature>
    for SigningKey<Pkcs1v15Sign, D, N>
{
    fn try_sign_digest<F: Fn(&mut D) -> signature::Result<()>>(
        &self,
        feed: F,
    ) -> signature::Result<Signature> {
        self.sign_prehash(&digest_by(feed)?)
    }
}

impl<S: SignatureScheme + Clone, D, const N: usize> RandomizedPrehashSigner<Signature>
    for SigningKey<S, D, N>
{
    fn sign_prehash_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        digest: &[u8],
    ) -> signature::Result<Signature> {
        Ok(Signature(self.key.sign_with_rng(rng, self.scheme.clone(), digest)?.into()))
    }
}

impl<S: SignatureScheme + Clone, D: Digest, const N: usize> RandomizedSigner<Signature>
    for SigningKey<S, D, N>
{
    fn try_sign_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        message: &[u8],
    ) -> signature::Result<Signature> {
        self.sign_prehash_with_rng(rng, &D::digest(message))
    }
}

impl<S: SignatureScheme + Clone, D: Digest + Update, const N: usize>
    RandomizedDigestSigner<D, Signature> for SigningKey<S, D, N>
{
    fn try_sign_digest_with_rng<
        R: TryCryptoRng + ?Sized,
        F: Fn(&mut D) -> signature::Result<()>,
    >(
        &self,
        rng: &mut R,
        feed: F,
    ) -> signature::Result<Signature> {
        self.sign_prehash_with_rng(rng, &digest_by(feed)?)
    }
}

impl<S: SignatureScheme + Clone, D, const N: usize> PrehashVerifier<Signature>
    for VerifyingKey<S, D, N>
{
    fn verify_prehash(&self, digest: &[u8], signature: &Signature) -> signature::Result<()> {
        Ok(self.key.verify(self.scheme.clone(), digest, &signature.0)?)
    }
}

impl<S: SignatureScheme + Clone, D: Digest, const N: usize> Verifier<Signature>
    for VerifyingKey<S, D, N>
{
    fn verify(&self, message: &[u8], signature: &Signature) -> signature::Result<()> {
        self.verify_prehash(&D::digest(message), signature)
    }
}

impl<S: SignatureScheme + Clone, D: Digest + Update, const N: usize> DigestVerifier<D, Signature>
    for VerifyingKey<S, D, N>
{
    fn verify_digest<F: Fn(&mut D) -> signature::Result<()>>(
        &self,
        feed: F,
        signature: &Signature,
    ) -> signature::Result<()> {
        self.verify_prehash(&digest_by(feed)?, signature)
    }
}

/// Encrypts under a scheme that the key holds.
pub trait RandomizedEncryptor {
    /// As [`PublicKey::encrypt`].
    fn encrypt_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        message: &[u8],
    ) -> Result<Vec<u8>, Error>;
}

/// Decrypts under a scheme that the key holds.
pub trait Decryptor {
    /// As [`PrivateKey::decrypt`].
    fn decrypt(&self, ciphertext: &[u8]) -> Result<Vec<u8>, Error>;
}

/// Decrypts under a scheme that the key holds, with a generator.
pub trait RandomizedDecryptor {
    /// As [`PrivateKey::decrypt_blinded`].
    fn decrypt_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        ciphertext: &[u8],
    ) -> Result<Vec<u8>, Error>;
}

impl<S: PaddingScheme + Clone, const N: usize> RandomizedEncryptor for EncryptingKey<S, N> {
    fn encrypt_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        self.key.encrypt(rng, self.scheme.clone(), message)
    }
}

impl<S: PaddingScheme + Clone, const N: usize> Decryptor for DecryptingKey<S, N> {
    fn decrypt(&self, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        self.key.decrypt(self.scheme.clone(), ciphertext)
    }
}

impl<S: PaddingScheme + Clone, const N: usize> RandomizedDecryptor for DecryptingKey<S, N> {
    fn decrypt_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        ciphertext: &[u8],
    ) -> Result<Vec<u8>, Error> {
        self.key.decrypt_blinded(rng, self.scheme.clone(), ciphertext)
    }
}
