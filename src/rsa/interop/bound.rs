//! The traits for signing and verifying keys, and for signatures. They are what a builder of certificates
//! asks for. A key that is decoded here is refused if its restriction does not allow the scheme.

use crate::Error;
use crate::rsa::file::write::identifier;
use crate::rsa::scheme::{Named, Signature, SigningKey, VerifyingKey};
use crate::rsa::{Pkcs1v15Sign, PrivateKey, Pss, PublicKey, Purpose, Restriction, Scheme};
use digest::Digest;
use digest::const_oid::AssociatedOid;
use pkcs1::{DecodeRsaPrivateKey, DecodeRsaPublicKey};
use pkcs8::der::asn1::BitString;
use pkcs8::der::{self, Any};
use pkcs8::spki::{self, AlgorithmIdentifierOwned, SignatureBitStringEncoding};
use pkcs8::spki::{DynAssociatedAlgorithmIdentifier, DynSignatureAlgorithmIdentifier};
use pkcs8::{DecodePrivateKey, ObjectIdentifier, SubjectPublicKeyInfoRef};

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
trait Bindable<D>: Named + Sized {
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

impl<D: Digest + AssociatedOid> Bindable<D> for Pkcs1v15Sign {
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

impl<D: Digest + AssociatedOid, MGD: Digest + AssociatedOid> Bindable<D> for Pss<D, MGD> {
    fn usual(restriction: Option<Restriction>) -> Self {
        match restriction.and_then(Restriction::scheme) {
            Some(Scheme::Pss(Some(settings))) => Self::new_with_salt(settings.min_salt_len.into()),
            _ => Self::new(),
        }
    }

    fn identifier(&self, bits: usize) -> spki::Result<AlgorithmIdentifierOwned> {
        Ok(identifier::pss([D::OID, MGD::OID], self.salt_len_to_sign(bits))?)
    }
}

impl SignatureBitStringEncoding for Signature {
    fn to_bitstring(&self) -> der::Result<BitString> {
        BitString::from_bytes(self.as_ref())
    }
}

impl<S: Bindable<D>, D, const N: usize> DynSignatureAlgorithmIdentifier for SigningKey<S, D, N> {
    fn signature_algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        self.scheme().identifier(self.as_ref().public_key().bits())
    }
}

impl<S: Bindable<D>, D, const N: usize> DynSignatureAlgorithmIdentifier for VerifyingKey<S, D, N> {
    fn signature_algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        self.scheme().identifier(self.as_ref().bits())
    }
}

impl<S, D, const N: usize> DynAssociatedAlgorithmIdentifier for SigningKey<S, D, N> {
    fn algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        Ok(identifier::of_key(self.as_ref().view().public, &Purpose::ALL)?)
    }
}

impl<S, D, const N: usize> DynAssociatedAlgorithmIdentifier for VerifyingKey<S, D, N> {
    fn algorithm_identifier(&self) -> spki::Result<AlgorithmIdentifierOwned> {
        Ok(identifier::of_key(self.as_ref().view(), &Purpose::PUBLIC)?)
    }
}

fn signing<S: Bindable<D>, D, const N: usize>(
    key: PrivateKey<N>,
) -> Result<SigningKey<S, D, N>, Error> {
    let scheme: S = S::suiting(key.public_key())?;
    Ok(SigningKey::with_scheme(key, scheme))
}

fn verifying<S: Bindable<D>, D, const N: usize>(
    key: PublicKey<N>,
) -> Result<VerifyingKey<S, D, N>, Error> {
    let scheme: S = S::suiting(&key)?;
    Ok(VerifyingKey::with_scheme(key, scheme))
}

impl<S: Bindable<D>, D, const N: usize> DecodeRsaPrivateKey for SigningKey<S, D, N> {
    fn from_pkcs1_der(der: &[u8]) -> pkcs1::Result<Self> {
        Ok(signing(PrivateKey::from_pkcs1_der(der)?)?)
    }
}

impl<S: Bindable<D>, D, const N: usize> DecodePrivateKey for SigningKey<S, D, N> {
    fn from_pkcs8_der(der: &[u8]) -> pkcs8::Result<Self> {
        Ok(signing(PrivateKey::from_pkcs8_der(der)?)?)
    }

    #[cfg(feature = "encrypted")]
    fn from_pkcs8_encrypted_der(der: &[u8], password: impl AsRef<[u8]>) -> pkcs8::Result<Self> {
        Ok(signing(PrivateKey::from_pkcs8_encrypted_der(der, password)?)?)
    }
}

impl<S: Bindable<D>, D, const N: usize> DecodeRsaPublicKey for VerifyingKey<S, D, N> {
    fn from_pkcs1_der(der: &[u8]) -> pkcs1::Result<Self> {
        Ok(verifying(PublicKey::from_pkcs1_der(der)?)?)
    }
}

impl<S: Bindable<D>, D, const N: usize> TryFrom<SubjectPublicKeyInfoRef<'_>>
    for VerifyingKey<S, D, N>
{
    type Error = spki::Error;

    fn try_from(info: SubjectPublicKeyInfoRef<'_>) -> spki::Result<Self> {
        Ok(verifying(info.try_into()?)?)
    }
}
