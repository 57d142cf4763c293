//! The traits for signing and verifying keys, and for signatures. They are what a builder of certificates
//! asks for. A key that is decoded here is refused if its restriction does not allow the scheme.

use super::restriction::Named;
use crate::Error;
use crate::rsa::der::algorithm;
use crate::rsa::scheme::{Signature, SigningKey, VerifyingKey};
use crate::rsa::{Pkcs1v15Sign, PrivateKey, Pss, PssSettings, PublicKey, Restriction};
use digest::Digest;
use digest::const_oid::AssociatedOid;
use pkcs1::{DecodeRsaPrivateKey, DecodeRsaPublicKey, EncodeRsaPrivateKey, EncodeRsaPublicKey};
use pkcs8::der::asn1::BitString;
use pkcs8::der::{self, Any};
use pkcs8::spki::{self, AlgorithmIdentifierOwned, SignatureBitStringEncoding};
use pkcs8::spki::{DynAssociatedAlgorithmIdentifier, DynSignatureAlgorithmIdentifier};
use pkcs8::{DecodePrivateKey, EncodePrivateKey, EncodePublicKey, SubjectPublicKeyInfoRef};
use pkcs8::{Document, ObjectIdentifier, SecretDocument};

/// The identifier of each hash, and that of a PKCS#1 v1.5 signature with it.
const PKCS1V15: [[ObjectIdentifier; 2]; 11] = [
    oids("1.3.14.3.2.26", "1.2.840.113549.1.1.5"), // SHA-1
    oids("2.16.840.1.101.3.4.2.1", "1.2.840.113549.1.1.11"), // SHA-256
    oids("2.16.840.1.101.3.4.2.2", "1.2.840.113549.1.1.12"), // SHA-384
    oids("2.16.840.1.101.3.4.2.3", "1.2.840.113549.1.1.13"), // SHA-512
    oids("2.16.840.1.101.3.4.2.4", "1.2.840.113549.1.1.14"), // SHA-224
    oids("2.16.840.1.101.3.4.2.5", "1.2.840.113549.1.1.15"), // SHA-512/224
    oids("2.16.840.1.101.3.4.2.6", "1.2.840.113549.1.1.16"), // SHA-512/256
    oids("2.16.840.1.101.3.4.2.7", "2.16.840.1.101.3.4.3.13"), // SHA3-224
    oids("2.16.840.1.101.3.4.2.8", "2.16.840.1.101.3.4.3.14"), // SHA3-256
    oids("2.16.840.1.101.3.4.2.9", "2.16.840.1.101.3.4.3.15"), // SHA3-384
    oids("2.16.840.1.101.3.4.2.10", "2.16.840.1.101.3.4.3.16"), // SHA3-512
];

const fn oids(hash: &str, signature: &str) -> [ObjectIdentifier; 2] {
    [ObjectIdentifier::new_unwrap(hash), ObjectIdentifier::new_unwrap(signature)]
}

/// A signature scheme for messages that are hashed with `D`.
trait Scheme<D>: Named + Sized {
    /// The usual settings, or those that a key's restriction asks for.
    fn usual(restriction: Option<Restriction>) -> Self;

    /// The identifier of a signature by a key of so many bits.
    fn identifier(&self, bits: usize) -> spki::Result<AlgorithmIdentifierOwned>;

    /// The scheme for `key`, if its restriction allows one.
    fn suiting<const N: usize>(key: &PublicKey<N>) -> Result<Self, Error> {
        let scheme: Self = Self::usual(key.restriction());
        key.check_restriction(&scheme).map(|()| scheme)
    }
}

impl<D: Digest + AssociatedOid> Scheme<D> for Pkcs1v15Sign {
    fn usual(_: Option<Restriction>) -> Self {
        Self::new::<D>()
    }

    fn identifier(&self, _: usize) -> spki::Result<AlgorithmIdentifierOwned> {
        let hash: ObjectIdentifier = self.hash().ok_or(spki::Error::AlgorithmParametersMissing)?;
        let known: Option<&[ObjectIdentifier; 2]> = PKCS1V15.iter().find(|[of, _]| *of == hash);
        let &[_, oid] = known.ok_or(spki::Error::OidUnknown { oid: hash })?;
        Ok(AlgorithmIdentifierOwned { oid, parameters: Some(Any::null()) })
    }
}

impl<D: Digest + AssociatedOid, MGD: Digest + AssociatedOid> Scheme<D> for Pss<D, MGD> {
    fn usual(restriction: Option<Restriction>) -> Self {
        match restriction {
            Some(Restriction::Pss(Some(settings))) => Self::new_with_salt(settings.min_salt_len),
            _ => Self::new(),
        }
    }

    fn identifier(&self, bits: usize) -> spki::Result<AlgorithmIdentifierOwned> {
        let longest: usize =
            (bits - 1).div_ceil(8).saturating_sub(<D as Digest>::output_size() + 2);
        let min_salt_len: usize = self.salt_len().unwrap_or(longest);
        let settings: PssSettings = PssSettings { hash: D::OID, mgf1_hash: MGD::OID, min_salt_len };
        Ok(algorithm::identifier(Some(Restriction::Pss(Some(settings))))?)
    }
}

impl SignatureBitStringEncoding for Signature {
    fn to_bitstring(&self) -> der::Result<BitString> {
        BitString::from_bytes(self.as_ref())
    }
}

impl<S: Scheme<D>, D, const N: usize> DynSignatureAlgorithmIdentifier for SigningKey<S, D, N> {
    fn signature_algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        self.scheme().identifier(self.as_ref().public_key().bits())
    }
}

impl<S: Scheme<D>, D, const N: usize> DynSignatureAlgorithmIdentifier for VerifyingKey<S, D, N> {
    fn signature_algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        self.scheme().identifier(self.as_ref().bits())
    }
}

impl<S, D, const N: usize> DynAssociatedAlgorithmIdentifier for SigningKey<S, D, N> {
    fn algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        Ok(algorithm::identifier(self.as_ref().public_key().restriction())?)
    }
}

impl<S, D, const N: usize> DynAssociatedAlgorithmIdentifier for VerifyingKey<S, D, N> {
    fn algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        Ok(algorithm::identifier(self.as_ref().restriction())?)
    }
}

fn signing<S: Scheme<D>, D, const N: usize>(
    key: PrivateKey<N>,
) -> Result<SigningKey<S, D, N>, Error> {
    let scheme: S = S::suiting(key.public_key())?;
    Ok(SigningKey::with_scheme(key, scheme))
}

fn verifying<S: Scheme<D>, D, const N: usize>(
    key: PublicKey<N>,
) -> Result<VerifyingKey<S, D, N>, Error> {
    let scheme: S = S::suiting(&key)?;
    Ok(VerifyingKey::with_scheme(key, scheme))
}

impl<S: Scheme<D>, D, const N: usize> DecodeRsaPrivateKey for SigningKey<S, D, N> {
    fn from_pkcs1_der(der: &[u8]) -> pkcs1::Result<Self> {
        Ok(signing(PrivateKey::from_pkcs1_der(der)?)?)
    }
}

impl<S: Scheme<D>, D, const N: usize> DecodePrivateKey for SigningKey<S, D, N> {
    fn from_pkcs8_der(der: &[u8]) -> pkcs8::Result<Self> {
        Ok(signing(PrivateKey::from_pkcs8_der(der)?)?)
    }

    #[cfg(feature = "encrypted")]
    fn from_pkcs8_encrypted_der(der: &[u8], password: impl AsRef<[u8]>) -> pkcs8::Result<Self> {
        Ok(signing(PrivateKey::from_pkcs8_encrypted_der(der, password)?)?)
    }
}

impl<S: Scheme<D>, D, const N: usize> DecodeRsaPublicKey for VerifyingKey<S, D, N> {
    fn from_pkcs1_der(der: &[u8]) -> pkcs1::Result<Self> {
        Ok(verifying(PublicKey::from_pkcs1_der(der)?)?)
    }
}

impl<S: Scheme<D>, D, const N: usize> TryFrom<SubjectPublicKeyInfoRef<'_>>
    for VerifyingKey<S, D, N>
{
    type Error = spki::Error;

    fn try_from(info: SubjectPublicKeyInfoRef<'_>) -> spki::Result<Self> {
        Ok(verifying(info.try_into()?)?)
    }
}

impl<S, D, const N: usize> EncodeRsaPrivateKey for SigningKey<S, D, N> {
    fn to_pkcs1_der(&self) -> pkcs1::Result<SecretDocument> {
        self.as_ref().to_pkcs1_der()
    }
}

impl<S, D, const N: usize> EncodePrivateKey for SigningKey<S, D, N> {
    fn to_pkcs8_der(&self) -> pkcs8::Result<SecretDocument> {
        self.as_ref().to_pkcs8_der()
    }
}

impl<S, D, const N: usize> EncodeRsaPublicKey for VerifyingKey<S, D, N> {
    fn to_pkcs1_der(&self) -> pkcs1::Result<Document> {
        self.as_ref().to_pkcs1_der()
    }
}

impl<S, D, const N: usize> EncodePublicKey for VerifyingKey<S, D, N> {
    fn to_public_key_der(&self) -> spki::Result<Document> {
        self.as_ref().to_public_key_der()
    }
}
