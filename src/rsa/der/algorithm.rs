//! The identifiers that name a key's algorithm, and the restrictions that they stand for.

use crate::rsa::{HashName, OaepSettings, PssSettings, Restriction, Scheme};
use pkcs8::der::asn1::{AnyRef, OctetStringRef};
use pkcs8::der::{self, Reader, SliceReader, TagMode::Explicit, TagNumber};
use pkcs8::spki::AlgorithmIdentifier;
use pkcs8::{AlgorithmIdentifierRef, ObjectIdentifier};

pub(in crate::rsa) const OAEP: ObjectIdentifier =
    ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.7");
pub(in crate::rsa) const MGF1: ObjectIdentifier =
    ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.8");
pub(in crate::rsa) const LABEL: ObjectIdentifier =
    ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.9");
pub(in crate::rsa) const PSS: ObjectIdentifier =
    ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.10");
const X500_RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("2.5.8.1.1");

/// The hash and the salt's length where parameters leave them out.
pub(in crate::rsa) const SHA1: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.14.3.2.26");
pub(in crate::rsa) const DEFAULT_SALT_LEN: u16 = 20;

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
    let parameters: Option<AnyRef<'_>> = identifier.parameters.filter(|given| !given.is_null());
    let scheme: der::Result<Option<Scheme>> = match (identifier.oid, parameters) {
        (PSS, None) => Ok(Some(Scheme::Pss(None))),
        (OAEP, None) => Ok(Some(Scheme::Oaep(None))),
        (PSS, Some(parameters)) => parameters.sequence(pss),
        (OAEP, Some(parameters)) => parameters.sequence(oaep),
        _ => return None,
    };
    Some(Restriction::to(scheme.ok().flatten().unwrap_or(Scheme::Unknown)))
}

/// The parameters of both schemes are numbered fields, each optional. The first two are the hash, and the mask
/// function with its hash. The `pkcs1` crate reads them only with a heap, and only for a short salt.
fn hashes<'a>(fields: &mut SliceReader<'a>) -> der::Result<Option<[HashName; 2]>> {
    type Hash<'a> = AlgorithmIdentifierRef<'a>;
    let hash: Option<Hash<'a>> = fields.context_specific(TagNumber(0), Explicit)?;
    let mask: Option<AlgorithmIdentifier<Hash<'a>>> =
        fields.context_specific(TagNumber(1), Explicit)?;
    let mgf1_hash: ObjectIdentifier = match mask {
        None => SHA1,
        Some(AlgorithmIdentifier { oid: MGF1, parameters: Some(hash) }) => hash.oid,
        Some(_) => return Ok(None),
    };
    let oids: [ObjectIdentifier; 2] = [hash.map_or(SHA1, |hash: Hash<'a>| hash.oid), mgf1_hash];
    let [hash, mgf1_hash] = oids.map(|oid: ObjectIdentifier| HashName::with_oid(oid.as_bytes()));
    Ok(hash.zip(mgf1_hash).map(Into::into))
}

/// After the hashes come the salt's length and the trailer.
fn pss(fields: &mut SliceReader<'_>) -> der::Result<Option<Scheme>> {
    let Some([hash, mgf1_hash]) = hashes(fields)? else { return Ok(None) };
    let salt_len: Option<u16> = fields.context_specific(TagNumber(2), Explicit)?;
    fields.context_specific::<pkcs1::TrailerField>(TagNumber(3), Explicit)?;
    let min_salt_len: u16 = salt_len.unwrap_or(DEFAULT_SALT_LEN);
    Ok(Some(Scheme::Pss(Some(PssSettings { hash, mgf1_hash, min_salt_len }))))
}

/// After the hashes comes the label.
fn oaep<'a>(fields: &mut SliceReader<'a>) -> der::Result<Option<Scheme>> {
    let Some(hashes) = hashes(fields)? else { return Ok(None) };
    let source: Option<AlgorithmIdentifierRef<'a>> =
        fields.context_specific(TagNumber(2), Explicit)?;
    let label: &[u8] = match source {
        None => &[],
        Some(AlgorithmIdentifier { oid: LABEL, parameters: Some(label) }) => {
            label.decode_as::<&OctetStringRef>()?.as_bytes()
        }
        Some(_) => return Ok(None),
    };
    Ok(OaepSettings::new(hashes, label).map(|settings| Scheme::Oaep(Some(settings))))
}
