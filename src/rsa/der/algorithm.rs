//! The identifiers that name a key's algorithm, and the restrictions that they stand for.

use crate::rsa::{PssSettings, Restriction};
use pkcs8::der::asn1::AnyRef;
use pkcs8::der::{self, Reader, TagMode::Explicit, TagNumber};
use pkcs8::spki::AlgorithmIdentifier;
use pkcs8::{AlgorithmIdentifierRef, ObjectIdentifier};

const OAEP: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.7");
const MGF1: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.8");
const PSS: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.10");
const X500_RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.8.1.1");

/// The hash and the salt's length that PSS has where its parameters leave them out.
const SHA1: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.14.3.2.26");
const DEFAULT_SALT_LEN: usize = 20;

/// Algorithms that a refusal names.
const OTHERS: [(ObjectIdentifier, &str); 8] = [
    (ObjectIdentifier::new_unwrap("1.2.840.10045.2.1"), "EC"),
    (ObjectIdentifier::new_unwrap("1.3.101.110"), "X25519"),
    (ObjectIdentifier::new_unwrap("1.3.101.111"), "X448"),
    (ObjectIdentifier::new_unwrap("1.3.101.112"), "Ed25519"),
    (ObjectIdentifier::new_unwrap("1.3.101.113"), "Ed448"),
    (ObjectIdentifier::new_unwrap("1.2.840.10040.4.1"), "DSA"),
    (ObjectIdentifier::new_unwrap("1.2.840.113549.1.3.1"), "Diffie-Hellman"),
    (ObjectIdentifier::new_unwrap("1.2.840.10046.2.1"), "Diffie-Hellman"),
];

pub(in crate::rsa) fn is_rsa(oid: ObjectIdentifier) -> bool {
    [pkcs1::ALGORITHM_OID, OAEP, PSS, X500_RSA].contains(&oid)
}

/// The name of an algorithm other than RSA, if it is a known one.
pub(in crate::rsa) fn other_name(oid: ObjectIdentifier) -> Option<&'static str> {
    OTHERS.iter().find(|(other, _)| *other == oid).map(|&(_, name)| name)
}

/// The restriction on an RSA key with this identifier.
pub(in crate::rsa) fn restriction(identifier: AlgorithmIdentifierRef<'_>) -> Option<Restriction> {
    match (identifier.oid, identifier.parameters.filter(|parameters| !parameters.is_null())) {
        (OAEP, _) => Some(Restriction::Oaep),
        (PSS, None) => Some(Restriction::Pss(None)),
        (PSS, Some(parameters)) => Some(match pss_settings(parameters) {
            Some(settings) => Restriction::Pss(Some(settings)),
            None => Restriction::Unreadable,
        }),
        _ => None,
    }
}

/// The parameters are four numbered fields, each optional: the hash, the mask function with its hash, the
/// salt's length, and the trailer. The `pkcs1` crate reads them only with a heap, and only for a short salt.
fn pss_settings(parameters: AnyRef<'_>) -> Option<PssSettings> {
    type Hash<'a> = AlgorithmIdentifierRef<'a>;
    let settings: der::Result<Option<PssSettings>> = parameters.sequence(|fields| {
        let hash: Option<Hash<'_>> = fields.context_specific(TagNumber(0), Explicit)?;
        let mask: Option<AlgorithmIdentifier<Hash<'_>>> =
            fields.context_specific(TagNumber(1), Explicit)?;
        let salt_len: Option<u16> = fields.context_specific(TagNumber(2), Explicit)?;
        fields.context_specific::<pkcs1::TrailerField>(TagNumber(3), Explicit)?;
        let mgf1_hash: ObjectIdentifier = match mask {
            None => SHA1,
            Some(AlgorithmIdentifier { oid: MGF1, parameters: Some(hash) }) => hash.oid,
            Some(_) => return Ok(None),
        };
        Ok(Some(PssSettings {
            hash: hash.map_or(SHA1, |hash: Hash<'_>| hash.oid),
            mgf1_hash,
            min_salt_len: salt_len.map_or(DEFAULT_SALT_LEN, usize::from),
        }))
    });
    settings.ok().flatten()
}

/// The identifier of a key with this restriction. Only a PSS restriction is written, and any other key gets
/// plain `rsaEncryption`. A signature by PSS has the
/// same identifier as a key that is restricted to its settings.
#[cfg(feature = "pem")]
pub(in crate::rsa) fn identifier(
    restriction: Option<Restriction>,
) -> der::Result<AlgorithmIdentifier<der::Any>> {
    let Some(Restriction::Pss(settings)) = restriction else {
        return Ok(pkcs1::ALGORITHM_ID.into());
    };
    Ok(AlgorithmIdentifier { oid: PSS, parameters: settings.map(pss_parameters).transpose()? })
}

/// DER leaves out each field that has its default value.
#[cfg(feature = "pem")]
fn pss_parameters(settings: PssSettings) -> der::Result<der::Any> {
    use der::{Any, Encode, Tag};
    let hash =
        |oid: ObjectIdentifier| AlgorithmIdentifierRef { oid, parameters: Some(AnyRef::NULL) };
    let mask = AlgorithmIdentifier { oid: MGF1, parameters: Some(hash(settings.mgf1_hash)) };
    let all: [(bool, alloc::vec::Vec<u8>); 3] = [
        (settings.hash == SHA1, hash(settings.hash).to_der()?),
        (settings.mgf1_hash == SHA1, mask.to_der()?),
        (settings.min_salt_len == DEFAULT_SALT_LEN, (settings.min_salt_len as u64).to_der()?),
    ];
    let mut fields: alloc::vec::Vec<Any> = alloc::vec::Vec::new();
    for ((is_default, value), number) in all.into_iter().zip(0..) {
        if !is_default {
            let tag: Tag = Tag::ContextSpecific { constructed: true, number: TagNumber(number) };
            fields.push(Any::new(tag, value)?);
        }
    }
    Any::encode_from(&fields)
}
