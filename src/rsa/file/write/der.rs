//! PKCS#1, PKCS#8 and SubjectPublicKeyInfo, byte for byte as OpenSSL writes them.

use super::numbers;
use crate::Error;
use crate::error::KeyError;
use crate::rsa::der::algorithm;
use crate::rsa::file::text::Bytes;
use crate::rsa::key::{Private, Public, Sign, to_bytes};
use crate::rsa::{Format, PrivateKey, PublicKey, Restriction};
use alloc::string::String;
use alloc::vec::Vec;
use pkcs8::der::asn1::{AnyRef, BitStringRef, OctetStringRef};
use pkcs8::der::referenced::OwnedToRef;
use pkcs8::der::{Encode, Tag, pem};
use pkcs8::spki::AlgorithmIdentifierOwned;
use pkcs8::{LineEnding, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};
use zeroize::Zeroizing;

pub(super) const FITS: &str = "a key is far below DER's limit of 256 MiB";

/// PKCS#1's SEQUENCE of INTEGERs. Only each one's length is looked at.
fn sequence<'a>(numbers: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let integer = |bytes: &'a [u8]| AnyRef::new(Tag::Integer, bytes).expect(FITS);
    numbers.into_iter().map(integer).collect::<Vec<AnyRef<'a>>>().to_der().expect(FITS)
}

fn bare_private_key(key: Private<'_>) -> Result<Bytes, KeyError> {
    let numbers: [Bytes; 8] = numbers::of_private_key(key, Sign::Signed)?;
    let version: &[u8] = &[0];
    Ok(sequence([version].into_iter().chain(numbers.iter().map(|x: &Bytes| &x[..]))).into())
}

fn bare_public_key(key: Public<'_>) -> Vec<u8> {
    sequence([&to_bytes(key.n.m, Sign::Signed)[..], &to_bytes(key.e, Sign::Signed)])
}

fn identifier(restriction: Option<Restriction>) -> AlgorithmIdentifierOwned {
    algorithm::identifier(restriction).expect("a restriction that was read can be written")
}

fn private_key_info(key: Private<'_>, restriction: Option<Restriction>) -> Result<Bytes, KeyError> {
    let (bare, algorithm) = (bare_private_key(key)?, identifier(restriction));
    let key: &OctetStringRef = OctetStringRef::new(&bare).expect(FITS);
    Ok(PrivateKeyInfoRef::new(algorithm.owned_to_ref(), key).to_der().expect(FITS).into())
}

fn public_key_info(key: Public<'_>, restriction: Option<Restriction>) -> Vec<u8> {
    let (bare, algorithm) = (bare_public_key(key), identifier(restriction));
    let subject_public_key: BitStringRef<'_> = BitStringRef::from_bytes(&bare).expect(FITS);
    SubjectPublicKeyInfoRef { algorithm: algorithm.owned_to_ref(), subject_public_key }
        .to_der()
        .expect(FITS)
}

/// PKCS#8 that keeps a restriction to PSS.
pub(in crate::rsa) fn restricted_private_key<const N: usize>(
    key: &PrivateKey<N>,
) -> Result<Bytes, Error> {
    Ok(private_key_info(key.view(), key.public_key().restriction())?)
}

/// SubjectPublicKeyInfo that keeps a restriction to PSS.
pub(in crate::rsa) fn restricted_public_key<const N: usize>(key: &PublicKey<N>) -> Vec<u8> {
    public_key_info(key.view(), key.restriction())
}

fn to_pem(der: &[u8], format: Format, [pkcs1, pkcs8]: [&str; 2]) -> String {
    let label = if format == Format::Pkcs1 { pkcs1 } else { pkcs8 };
    pem::encode_string(label, LineEnding::LF, der).expect(FITS)
}

impl<const N: usize> PrivateKey<N> {
    /// The key as unencrypted DER. The length in bytes of each part of the key is public.
    ///
    /// A restriction is left out. [`to_pkcs8_der`](pkcs8::EncodePrivateKey::to_pkcs8_der) keeps a PSS restriction.
    ///
    /// # Errors
    /// [`KeyError::NotTwoPrimes`] for a key with more than two primes.
    pub fn to_der(&self, format: Format) -> Result<Zeroizing<Vec<u8>>, Error> {
        Ok(match format {
            Format::Pkcs1 => bare_private_key(self.view()),
            Format::Pkcs8 => private_key_info(self.view(), None),
        }?)
    }

    /// The key as unencrypted PEM. What is public, and the error, are as for
    /// [`to_der`](Self::to_der).
    ///
    /// ```
    /// use ffa::rsa::{Format, PrivateKey, PublicKey};
    /// # let [p, q] = [521, 127].map(|bits| (ffa::FZ1024::ONE << bits) - ffa::FZ::ONE);
    /// # let key = PrivateKey::from_primes(&p, &q, &65_537.into())?;
    /// let file = key.to_pem(Format::Pkcs8)?;
    /// assert_eq!(PrivateKey::decode(file.as_bytes())?.public_key(), key.public_key());
    ///
    /// let file = key.public_key().to_pem(Format::Pkcs8);
    /// assert_eq!(&PublicKey::decode(file.as_bytes())?, key.public_key());
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn to_pem(&self, format: Format) -> Result<Zeroizing<String>, Error> {
        Ok(Zeroizing::new(to_pem(
            &self.to_der(format)?,
            format,
            ["RSA PRIVATE KEY", "PRIVATE KEY"],
        )))
    }
}

impl<const N: usize> PublicKey<N> {
    /// The key as DER. All of it is public.
    ///
    /// A restriction is left out. [`to_public_key_der`](pkcs8::EncodePublicKey::to_public_key_der) keeps
    /// a PSS restriction.
    pub fn to_der(&self, format: Format) -> Vec<u8> {
        match format {
            Format::Pkcs1 => bare_public_key(self.view()),
            Format::Pkcs8 => public_key_info(self.view(), None),
        }
    }

    /// The key as PEM. All of it is public.
    pub fn to_pem(&self, format: Format) -> String {
        to_pem(&self.to_der(format), format, ["RSA PUBLIC KEY", "PUBLIC KEY"])
    }
}
