//! The DER structures that hold a key. They are told apart by the tags of their fields.

use super::ber::{self, Header};
#[cfg(feature = "encrypted")]
use super::encrypted::{Allowance, Locked};
use crate::error::KeyError;
use crate::rsa::der::algorithm;
#[cfg(feature = "encrypted")]
use crate::rsa::file::entry::Content;
use crate::rsa::file::entry::{KeyEntry, Kind, Standing};
use crate::rsa::file::numbers::Numbers;
use alloc::vec::Vec;
use pkcs8::der::asn1::AnyRef;
use pkcs8::der::{Decode, Encode, Tag, Tagged};
use pkcs8::{AlgorithmIdentifierRef, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};

/// A key has at most this many primes, which bounds the work that a file can ask for.
const MAX_PRIMES: usize = 16;

/// How PKCS#7 starts: the identifier of its content's type, without the last byte.
const PKCS7_TYPE: &[u8] = &[0x06, 0x09, 0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0x01, 0x07];

/// How PKCS#12 starts: the version 3, and then a SEQUENCE.
const PKCS12_VERSION: &[u8] = &[0x02, 0x01, 0x03, 0x30];

/// What follows the header of the SEQUENCE that `bytes` start with.
fn inside(bytes: &[u8]) -> Option<&[u8]> {
    ber::header(bytes).ok().filter(|header| header.tag == 0x30).map(|header| header.rest)
}

/// Whether `bytes` start as one of the structures that are read or named here.
pub(super) fn starts_key(bytes: &[u8]) -> bool {
    let Some(content) = inside(bytes) else { return false };
    let first_field_fits = match ber::header(content) {
        // A version, or a modulus.
        Ok(Header { tag: 0x02, len: Some(1 | 64..), .. }) => true,
        // An algorithm's name; or a certificate's version or serial number.
        Ok(Header { tag: 0x30, rest: [0x06 | 0xa0 | 0x02, ..], .. }) => true,
        _ => content.starts_with(PKCS7_TYPE),
    };
    // A length that suits a key is enough, so that damage to the first field does not hide the key.
    first_field_fits || matches!(bytes, [_, 0x82, ..0x28, ..])
}

/// How long the value that `bytes` start with says that it is, if it says.
pub(in crate::rsa::file) fn announced_len(bytes: &[u8]) -> Option<usize> {
    let header = ber::header(bytes).ok().filter(|header| header.tag == 0x30)?;
    header.len?.checked_add(bytes.len() - header.rest.len())
}

/// The SEQUENCE that `bytes` start with, and what follows it.
pub(super) fn first_value(bytes: &[u8]) -> Result<(&[u8], &[u8]), KeyError> {
    if bytes.first() != Some(&0x30) {
        return Err(KeyError::Damaged);
    }
    let len = match announced_len(bytes) {
        Some(len) => len,
        None => {
            let mut rest = bytes;
            ber::take_as_der(&mut rest)?;
            bytes.len() - rest.len()
        }
    };
    bytes.split_at_checked(len).ok_or(KeyError::Truncated)
}

/// The key that `bytes` start with. None for a revocation list.
pub(super) fn key(bytes: &[u8]) -> Option<KeyEntry> {
    let content = inside(bytes).unwrap_or(&[]);
    if content.starts_with(PKCS12_VERSION) {
        return Some(KeyEntry::new(Kind::Private, Err(KeyError::Pkcs12)));
    }
    if content.starts_with(PKCS7_TYPE) {
        // Its certificates are in no order, so none is the first. It may also be a mere signature.
        let refused = KeyEntry::new(Kind::Public, Err(KeyError::Pkcs7 { is_pem: false }));
        return Some(KeyEntry { standing: Standing::Fallback, ..refused });
    }
    let outcome = first_value(bytes).and_then(|(value, _)| as_der_or_ber(value, structure));
    outcome.unwrap_or_else(|cause| Some(KeyEntry::new(Kind::Unknown, Err(cause))))
}

/// Runs `read` on one value, and if that fails, on the value rewritten from BER.
fn as_der_or_ber<T>(value: &[u8], read: fn(&[u8]) -> Result<T, KeyError>) -> Result<T, KeyError> {
    match read(value) {
        Err(KeyError::Damaged) => {
            let mut rest = value;
            let der = ber::take_as_der(&mut rest).ok().filter(|_| rest.is_empty());
            read(&der.ok_or(KeyError::Damaged)?)
        }
        outcome => outcome,
    }
}

fn structure(der: &[u8]) -> Result<Option<KeyEntry>, KeyError> {
    use Tag::{BitString, Integer, OctetString, Sequence};
    let outer = fields(der)?;
    let (kind, outcome) = match tags(&outer)[..] {
        [Integer, Integer] => {
            let mut numbers = public(der)?;
            numbers.is_unlabelled_pair = true;
            (Kind::Public, Ok(numbers))
        }
        [Integer, Integer, ..] => (Kind::Private, private(der)),
        [Integer, Sequence, OctetString, ..] => (Kind::Private, private_key_info(der)),
        // An RSA key with a damaged tag on n starts alike, but has more fields.
        [Integer, OctetString, ..] if outer.len() <= 4 => {
            (Kind::Private, Err(KeyError::NotRsa("EC")))
        }
        [Sequence, BitString] => (Kind::Public, public_key_info(der)),
        [Sequence, OctetString] => return encrypted(der).map(Some),
        [Sequence, Sequence, BitString] => {
            let signed: Vec<AnyRef<'_>> = outer[0].decode_as().map_err(damaged)?;
            let sequences: Vec<_> = signed.iter().filter(|field| field.tag() == Sequence).collect();
            let is_time = |tag: &Tag| matches!(tag, Tag::UtcTime | Tag::GeneralizedTime);
            let (kind, info) = match sequences[..] {
                // Only a revocation list has a date at this level.
                _ if tags(&signed).iter().any(is_time) => return Ok(None),
                [_algorithm, _issuer, _validity, _subject, info, ..] => (Kind::Certificate, info),
                [_subject, info] => (Kind::Request, info),
                _ => return Err(KeyError::Damaged),
            };
            (kind, public_key_info(&info.to_der().map_err(damaged)?))
        }
        _ => return Err(KeyError::Damaged),
    };
    match outcome {
        Err(KeyError::Damaged) => Err(KeyError::Damaged),
        outcome => Ok(Some(KeyEntry::new(kind, outcome))),
    }
}

#[cfg(not(feature = "encrypted"))]
fn encrypted(_: &[u8]) -> Result<KeyEntry, KeyError> {
    Ok(KeyEntry::new(Kind::Private, Err(KeyError::Encrypted)))
}

#[cfg(feature = "encrypted")]
fn encrypted(der: &[u8]) -> Result<KeyEntry, KeyError> {
    let mut key = KeyEntry::new(Kind::Private, Err(KeyError::Encrypted));
    key.content = match Locked::parse(der) {
        Ok(_) => Content::Encrypted(der.to_vec().into()),
        Err(KeyError::Damaged) => return Err(KeyError::Damaged),
        Err(cause) => Content::Refused(cause),
    };
    Ok(key)
}

/// What an encrypted key holds. A wrong password gives good padding about once in 256 tries, and
/// then shows by bytes that are no key.
#[cfg(feature = "encrypted")]
pub(in crate::rsa::file) fn unlocked(
    der: &[u8],
    password: &[u8],
    allowance: &mut Allowance,
) -> Result<Content, KeyError> {
    match as_der_or_ber(&Locked::parse(der)?.decrypt(password, allowance)?, private_key_info) {
        Err(KeyError::Damaged) => Err(KeyError::WrongPassword),
        outcome => Ok(outcome.map_or_else(Content::Refused, Content::Numbers)),
    }
}

fn fields(der: &[u8]) -> Result<Vec<AnyRef<'_>>, KeyError> {
    Vec::from_der(der).map_err(damaged)
}

fn tags(fields: &[AnyRef<'_>]) -> Vec<Tag> {
    fields.iter().map(Tagged::tag).collect()
}

/// Integers are read as unsigned and may have leading zeros, since many encoders get that wrong.
fn integers(fields: &[AnyRef<'_>]) -> Result<Numbers, KeyError> {
    if fields.iter().any(|field| field.tag() != Tag::Integer) {
        return Err(KeyError::Damaged);
    }
    Ok(Numbers::new(fields.iter().map(|field| field.value())))
}

fn public(der: &[u8]) -> Result<Numbers, KeyError> {
    match &fields(der)?[..] {
        both @ [_, _] => integers(both),
        _ => Err(KeyError::Damaged),
    }
}

fn private(der: &[u8]) -> Result<Numbers, KeyError> {
    let mut fields = fields(der)?;
    match (fields.len(), fields.first().map(|version| version.value())) {
        (9, Some([0])) => {}
        (6, Some([0])) => return Err(KeyError::NotRsa("DSA")),
        (10, Some([1])) => {
            let others: Vec<Vec<AnyRef<'_>>> = fields.remove(9).decode_as().map_err(damaged)?;
            if others.len() + 2 > MAX_PRIMES {
                return Err(KeyError::Inconsistent("it has more than 16 primes"));
            }
            if others.iter().any(|other| other.len() != 3) {
                return Err(KeyError::Damaged);
            }
            fields.extend(others.concat());
        }
        _ => return Err(KeyError::Damaged),
    }
    integers(&fields[1..])
}

fn private_key_info(der: &[u8]) -> Result<Numbers, KeyError> {
    let info = PrivateKeyInfoRef::from_der(der).map_err(damaged)?;
    if_rsa(info.algorithm, || as_der_or_ber(info.private_key.as_bytes(), private))
}

fn public_key_info(der: &[u8]) -> Result<Numbers, KeyError> {
    let info = SubjectPublicKeyInfoRef::from_der(der).map_err(damaged)?;
    let bytes = info.subject_public_key.as_bytes().ok_or(KeyError::Damaged);
    if_rsa(info.algorithm, || as_der_or_ber(bytes?, public))
}

fn damaged(_: pkcs8::der::Error) -> KeyError {
    KeyError::Damaged
}

/// The numbers that `read` gives, with their restriction, if `identifier` names RSA.
fn if_rsa(
    identifier: AlgorithmIdentifierRef<'_>,
    read: impl FnOnce() -> Result<Numbers, KeyError>,
) -> Result<Numbers, KeyError> {
    if algorithm::is_rsa(identifier.oid) {
        let mut numbers: Numbers = read()?;
        numbers.restriction = algorithm::restriction(identifier);
        return Ok(numbers);
    }
    Err(match algorithm::other_name(identifier.oid) {
        Some(name) => KeyError::NotRsa(name),
        // A key of another algorithm is skipped, which an RSA key with a damaged identifier must not be.
        None if read().is_ok() => {
            KeyError::Inconsistent("it has RSA's numbers, but names an unknown algorithm")
        }
        None => KeyError::NotRsa("unknown"),
    })
}
