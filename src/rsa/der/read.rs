//! The four structures that hold a key, as numbers that are borrowed from the bytes.
//!
//! The `pkcs1` crate's own reader branches on the first bytes of each integer, which in a private key are
//! secret. So the integers are taken here as plain values.

use super::algorithm;
use crate::rsa::Restriction;
use crate::rsa::key::KeyParts;
use crate::word::{self, Bit};
use pkcs8::der::asn1::AnyRef;
use pkcs8::der::{self, Decode, Reader, SliceReader, Tag, Tagged};
use pkcs8::spki::{self, AlgorithmIdentifierRef};
use pkcs8::{PrivateKeyInfoRef, SubjectPublicKeyInfoRef};

/// A key's numbers, and the restriction that came with them.
type Restricted<T> = spki::Result<(T, Option<Restriction>)>;

/// The one value that `der` holds.
pub(in crate::rsa) fn value<'a, T: Decode<'a>>(der: &'a [u8]) -> spki::Result<T>
where
    spki::Error: From<T::Error>,
{
    Ok(T::from_der(der)?)
}

/// n and e, from PKCS#1.
pub(in crate::rsa) fn public_key(der: &[u8]) -> der::Result<[&[u8]; 2]> {
    AnyRef::from_der(der)?.sequence(integers)
}

/// The parts of a private key in PKCS#1. A key with further primes gives only n, e and d.
pub(in crate::rsa) fn private_key(der: &[u8]) -> der::Result<KeyParts<'_, u8>> {
    AnyRef::from_der(der)?.sequence(|fields| {
        let version: pkcs1::Version = fields.decode()?;
        let [n, e, d, p, q, dp, dq, q_inv]: [&[u8]; 8] = integers(fields)?;
        if version.is_multi() {
            fields.decode::<AnyRef<'_>>()?.tag().assert_eq(Tag::Sequence)?;
            return Ok(KeyParts { n, e, d, primes: None, crt: None });
        }
        Ok(KeyParts { n, e, d, primes: Some([p, q]), crt: Some([dp, dq, q_inv]) })
    })
}

pub(in crate::rsa) fn public_key_info(info: SubjectPublicKeyInfoRef<'_>) -> Restricted<[&[u8]; 2]> {
    let restriction: Option<Restriction> = restriction_if_rsa(info.algorithm)?;
    let der: &[u8] = info.subject_public_key.as_bytes().ok_or(spki::Error::KeyMalformed)?;
    Ok((public_key(der)?, restriction))
}

pub(in crate::rsa) fn private_key_info(
    info: PrivateKeyInfoRef<'_>,
) -> Restricted<KeyParts<'_, u8>> {
    let restriction: Option<Restriction> = restriction_if_rsa(info.algorithm)?;
    Ok((private_key(info.private_key.as_bytes())?, restriction))
}

fn restriction_if_rsa(identifier: AlgorithmIdentifierRef<'_>) -> spki::Result<Option<Restriction>> {
    if !algorithm::is_rsa(identifier.oid) {
        return Err(spki::Error::OidUnknown { oid: identifier.oid });
    }
    if identifier.oid == pkcs1::ALGORITHM_OID && !identifier.parameters.is_none_or(AnyRef::is_null)
    {
        return Err(spki::Error::KeyMalformed);
    }
    Ok(algorithm::restriction(identifier))
}

/// The next `K` fields, each an INTEGER that is not negative and has no needless zero. Only their lengths
/// and the verdict are public.
fn integers<'a, const K: usize>(fields: &mut SliceReader<'a>) -> der::Result<[&'a [u8]; K]> {
    let top = |byte: u8| Bit::low((byte >> 7).into());
    let mut all: [&[u8]; K] = [&[]; K];
    for bytes in &mut all {
        let field: AnyRef<'a> = fields.decode()?;
        field.tag().assert_eq(Tag::Integer)?;
        *bytes = field.value();
        let is_valid: Bit = match **bytes {
            [] => Bit::ZERO,
            [only] => !top(only),
            [first, second, ..] => !top(first) & (!Bit::is_zero(first.into()) | top(second)),
        };
        if !word::reveal(is_valid) {
            return Err(Tag::Integer.non_canonical_error().into());
        }
    }
    Ok(all)
}
