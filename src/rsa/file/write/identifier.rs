//! The algorithm's identifier in PKCS#8 and SubjectPublicKeyInfo, which also holds the key's restriction.

use crate::Error;
use crate::rsa::der::algorithm::{self, DEFAULT_SALT_LEN, LABEL, MGF1, OAEP, PSS, SHA1};
use crate::rsa::key::Public;
use crate::rsa::{HashName, Purpose, Restriction, Scheme};
use alloc::vec::Vec;
use pkcs8::der::asn1::AnyRef;
use pkcs8::der::referenced::OwnedToRef;
use pkcs8::der::{self, Any, Encode, Tag, TagNumber};
use pkcs8::spki::{AlgorithmIdentifier, AlgorithmIdentifierOwned};
use pkcs8::{AlgorithmIdentifierRef, ObjectIdentifier};

/// The identifier that keeps the key's restriction, in a file that serves these `purposes`.
pub(in crate::rsa) fn of_key(
    key: Public<'_>,
    purposes: &[Purpose],
) -> Result<AlgorithmIdentifierOwned, Error> {
    let identifier: AlgorithmIdentifierOwned =
        nearest(key.policy.restriction).expect("a restriction's hashes and label are valid DER");
    let read_back: Option<Restriction> = algorithm::restriction(identifier.owned_to_ref());
    key.policy.check_kept(read_back.unwrap_or(Restriction::NONE), purposes)?;
    Ok(identifier)
}

/// The identifier that comes nearest to `restriction`. Only PSS and OAEP have one of their own.
fn nearest(restriction: Restriction) -> der::Result<AlgorithmIdentifierOwned> {
    let oid = |hash: HashName| ObjectIdentifier::from_bytes(hash.oid());
    match restriction.scheme() {
        Some(Scheme::Pss(None)) => Ok(AlgorithmIdentifier { oid: PSS, parameters: None }),
        Some(Scheme::Oaep(None)) => Ok(AlgorithmIdentifier { oid: OAEP, parameters: None }),
        Some(Scheme::Pss(Some(own))) => {
            pss([oid(own.hash)?, oid(own.mgf1_hash)?], own.min_salt_len.into())
        }
        Some(Scheme::Oaep(Some(own))) => {
            let label: AnyRef<'_> = AnyRef::new(Tag::OctetString, own.label())?;
            let source: Vec<u8> =
                AlgorithmIdentifierRef { oid: LABEL, parameters: Some(label) }.to_der()?;
            let source: Option<Vec<u8>> = (!own.label().is_empty()).then_some(source);
            with_parameters(OAEP, [oid(own.hash)?, oid(own.mgf1_hash)?], source)
        }
        _ => Ok(pkcs1::ALGORITHM_ID.into()),
    }
}

/// The identifier of a PSS signature, which is also that of a key that is restricted to its settings.
pub(in crate::rsa) fn pss(
    hashes: [ObjectIdentifier; 2],
    salt_len: usize,
) -> der::Result<AlgorithmIdentifierOwned> {
    let salt: Vec<u8> = (salt_len as u64).to_der()?;
    with_parameters(PSS, hashes, (salt_len != usize::from(DEFAULT_SALT_LEN)).then_some(salt))
}

/// DER leaves out each field that has its default value.
fn with_parameters(
    oid: ObjectIdentifier,
    [hash, mgf1_hash]: [ObjectIdentifier; 2],
    third_field: Option<Vec<u8>>,
) -> der::Result<AlgorithmIdentifierOwned> {
    let named =
        |oid: ObjectIdentifier| AlgorithmIdentifierRef { oid, parameters: Some(AnyRef::NULL) };
    let mask = AlgorithmIdentifier { oid: MGF1, parameters: Some(named(mgf1_hash)) };
    let values: [Option<Vec<u8>>; 3] = [
        (hash != SHA1).then_some(named(hash).to_der()?),
        (mgf1_hash != SHA1).then_some(mask.to_der()?),
        third_field,
    ];
    let field = |(value, number): (Option<Vec<u8>>, u32)| {
        Some(Any::new(
            Tag::ContextSpecific { constructed: true, number: TagNumber(number) },
            value?,
        ))
    };
    let fields: Vec<Any> =
        values.into_iter().zip(0..).filter_map(field).collect::<der::Result<_>>()?;
    Ok(AlgorithmIdentifier { oid, parameters: Some(Any::encode_from(&fields)?) })
}
