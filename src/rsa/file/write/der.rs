//! PKCS#1, PKCS#8 and SubjectPublicKeyInfo, byte for byte as OpenSSL writes them.

use super::{identifier, numbers};
use crate::Error;
use crate::rsa::file::text::SecretBytes;
use crate::rsa::key::{Private, Public, Sign, to_bytes};
use crate::rsa::{Format, PrivateKey, PublicKey, Purpose, Restriction};
use alloc::string::String;
use alloc::vec::Vec;
use pkcs8::der::asn1::{AnyRef, BitStringRef, OctetStringRef};
use pkcs8::der::referenced::OwnedToRef;
use pkcs8::der::{Encode, Tag, pem};
use pkcs8::{LineEnding, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};
use zeroize::Zeroizing;

pub(super) const FITS: &str = "a key is far below DER's limit of 256 MiB";

/// PKCS#1's SEQUENCE of INTEGERs. Only each one's length is looked at.
fn sequence<'a>(numbers: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let integer = |bytes: &'a [u8]| AnyRef::new(Tag::Integer, bytes).expect(FITS);
    numbers.into_iter().map(integer).collect::<Vec<AnyRef<'a>>>().to_der().expect(FITS)
}

fn bare_private_key(key: Private<'_>) -> Result<SecretBytes, Error> {
    let numbers: [SecretBytes; 8] = numbers::of_private_key(key, Sign::Signed)?;
    let version: &[u8] = &[0];
    Ok(sequence([version].into_iter().chain(numbers.iter().map(|x: &SecretBytes| &x[..]))).into())
}

fn bare_public_key(key: Public<'_>) -> Vec<u8> {
    sequence([&to_bytes(key.n.m, Sign::Signed)[..], &to_bytes(key.e, Sign::Signed)])
}

fn private_key_info(key: Private<'_>) -> Result<SecretBytes, Error> {
    let (algorithm, bare) =
        (identifier::of_key(key.public, &Purpose::ALL)?, bare_private_key(key)?);
    let key: &OctetStringRef = OctetStringRef::new(&bare).expect(FITS);
    Ok(PrivateKeyInfoRef::new(algorithm.owned_to_ref(), key).to_der().expect(FITS).into())
}

fn public_key_info(key: Public<'_>) -> Result<Vec<u8>, Error> {
    let (algorithm, bare) = (identifier::of_key(key, &Purpose::PUBLIC)?, bare_public_key(key));
    let subject_public_key: BitStringRef<'_> = BitStringRef::from_bytes(&bare).expect(FITS);
    let info = SubjectPublicKeyInfoRef { algorithm: algorithm.owned_to_ref(), subject_public_key };
    Ok(info.to_der().expect(FITS))
}

fn to_pem(der: &[u8], format: Format, [pkcs1, pkcs8]: [&str; 2]) -> String {
    let label = if format == Format::Pkcs1 { pkcs1 } else { pkcs8 };
    pem::encode_string(label, LineEnding::LF, der).expect(FITS)
}

impl<const N: usize> PrivateKey<N> {
    /// The key as unencrypted DER. The length in bytes of each part of the key is public.
    ///
    /// # Errors
    /// [`KeyError::NotTwoPrimes`](crate::rsa::KeyError::NotTwoPrimes) for a key with more than two primes, or
    /// as for [`PublicKey::to_der`].
    pub fn to_der(&self, format: Format) -> Result<Zeroizing<Vec<u8>>, Error> {
        if format == Format::Pkcs8 {
            return private_key_info(self.view());
        }
        self.public_key().policy.check_kept(Restriction::NONE, &Purpose::ALL)?;
        bare_private_key(self.view())
    }

    /// The key as unencrypted PEM. What is public, and the errors, are as for
    /// [`to_der`](Self::to_der).
    ///
    /// ```
    /// use ffa::rsa::{Format, PrivateKey, PublicKey};
    /// # let [p, q] = [521, 127].map(|bits| (ffa::FZ1024::ONE << bits) - ffa::FZ::ONE);
    /// # let key = PrivateKey::from_primes(&p, &q, &65_537.into())?;
    /// let file = key.to_pem(Format::Pkcs8)?;
    /// assert_eq!(PrivateKey::decode(file.as_bytes())?.public_key(), key.public_key());
    ///
    /// let file = key.public_key().to_pem(Format::Pkcs8)?;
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
    /// # Errors
    /// [`KeyError::WouldLoseRestriction`](crate::rsa::KeyError::WouldLoseRestriction) if the form cannot hold
    /// the key's restriction. [`Format::Pkcs8`] holds one to PSS or to OAEP, and [`Format::Pkcs1`] holds none.
    pub fn to_der(&self, format: Format) -> Result<Vec<u8>, Error> {
        if format == Format::Pkcs8 {
            return public_key_info(self.view());
        }
        self.policy.check_kept(Restriction::NONE, &Purpose::PUBLIC)?;
        Ok(bare_public_key(self.view()))
    }

    /// The key as PEM. All of it is public, and the error is as for [`to_der`](Self::to_der).
    pub fn to_pem(&self, format: Format) -> Result<String, Error> {
        Ok(to_pem(&self.to_der(format)?, format, ["RSA PUBLIC KEY", "PUBLIC KEY"]))
    }
}
