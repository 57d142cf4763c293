//! The DER structures that hold a key. They are told apart by the tags of their fields.

use super::Keys;
#[cfg(feature = "encrypted")]
use super::encrypted::{Allowance, Locked};
use crate::error::KeyError;
use crate::rsa::der::algorithm;
#[cfg(feature = "encrypted")]
use crate::rsa::file::entry::Content;
use crate::rsa::file::entry::{Entries, KeyEntry, Kind};
use crate::rsa::file::numbers::Numbers;
use crate::rsa::file::text;
use alloc::vec::Vec;
use der::asn1::AnyRef;
use der::{Decode, Encode, EncodingRules, ErrorKind, Reader, SliceReader, Tag, Tagged};
use pkcs8::{AlgorithmIdentifierRef, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};

/// A key has at most this many primes, which bounds the work that a file can ask for.
const MAX_PRIMES: usize = 16;

/// How the content of PKCS#7 starts: the identifier of its type, without the last byte.
const PKCS7_TYPE: &[u8] = &[0x06, 0x09, 0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0x01, 0x07];

/// Whether `bytes` start as a SEQUENCE does. Its tag is the character `0`, but in text the next bytes
/// would not be these lengths and tags.
pub(super) fn starts(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0x30, 0x80..=0x84, ..] | [0x30, _, 0x02, ..] | [0x30, _, 0x30, _, 0x02 | 0x06, ..]
    )
}

/// The keys in a file of DER values. Only zeros and white space may follow the last.
pub(super) fn keys(mut file: &[u8]) -> Keys {
    let mut keys = Entries::default();
    while !file.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()) {
        let value: &[u8] = first_value(file)?;
        keys.add(key(value)?)?;
        file = &file[value.len()..];
    }
    Ok(keys)
}

pub(super) fn first_value(bytes: &[u8]) -> Result<&[u8], KeyError> {
    let value =
        SliceReader::new_with_encoding_rules(bytes, EncodingRules::Ber).and_then(|mut x| {
            x.decode::<AnyRef<'_>>()?;
            Ok(&bytes[..x.position().try_into()?])
        });
    value.map_err(|error| match error.kind() {
        ErrorKind::Incomplete { .. } if starts(bytes) => KeyError::Truncated,
        _ => why_not_read(bytes),
    })
}

/// The key in one value, with nothing after it. The error is for bytes that are no known structure.
pub(super) fn key(value: &[u8]) -> Result<KeyEntry, KeyError> {
    first_value(value)?;
    structure(value).map_err(|_| why_not_read(value))
}

/// Bundles are told by how they start, since tools write them in BER that `der` does not read.
fn why_not_read(value: &[u8]) -> KeyError {
    let content: Option<&[u8]> = match *value {
        [0x30, count @ 0x80..=0x84, ref rest @ ..] => rest.get(usize::from(count & 7)..),
        _ => None,
    };
    match (value, content.unwrap_or(&[])) {
        (_, [0x02, 0x01, 0x03, 0x30, ..]) => KeyError::Pkcs12,
        (_, content) if content.starts_with(PKCS7_TYPE) => KeyError::Pkcs7,
        ([0x30, 0x80, ..] | [0x30, 0x82..=0x84, 0, ..], _) => KeyError::Ber,
        _ => KeyError::Damaged,
    }
}

fn structure(value: &[u8]) -> Result<KeyEntry, KeyError> {
    use Tag::{BitString, Integer, OctetString, Sequence};
    let outer: Vec<AnyRef<'_>> = Vec::from_ber(value).map_err(damaged)?;
    let (kind, outcome) = match outer.iter().take(5).map(Tagged::tag).collect::<Vec<Tag>>()[..] {
        [Integer, Integer] => {
            let mut numbers: Numbers = public(&outer)?;
            numbers.is_unlabelled_pair = true;
            (Kind::Public, Ok(numbers))
        }
        [Integer, Integer, ..] => (Kind::Private, private(&outer)),
        [Integer, Sequence, OctetString, ..] => (Kind::Private, private_key_info(value)),
        // An RSA key with a damaged tag on n starts alike, but has more fields.
        [Integer, OctetString, ..] if outer.len() <= 4 => {
            (Kind::Private, Err(KeyError::NotRsa("EC")))
        }
        [Sequence, BitString] => (Kind::Public, public_key_info(value)),
        #[cfg(feature = "encrypted")]
        [Sequence, OctetString] => match Locked::parse(value) {
            Ok(_) => {
                let content = Content::Encrypted(value.to_vec().into());
                return Ok(KeyEntry {
                    content,
                    ..KeyEntry::new(Kind::Private, Err(KeyError::Encrypted))
                });
            }
            Err(cause) => (Kind::Private, Err(cause)),
        },
        #[cfg(not(feature = "encrypted"))]
        [Sequence, OctetString] => (Kind::Private, Err(KeyError::Encrypted)),
        [Sequence, Sequence, BitString] => {
            let mut signed: Vec<AnyRef<'_>> = outer[0].decode_as().map_err(damaged)?;
            signed.retain(|field| field.tag() == Sequence);
            let (kind, info) = match signed[..] {
                [_algorithm, _issuer, _validity, _subject, info, ..] => (Kind::Certificate, info),
                [_subject_of_request, info] => (Kind::Public, info),
                _ => return Err(KeyError::Damaged),
            };
            (kind, public_key_info(&info.to_der().map_err(damaged)?))
        }
        _ => return Err(KeyError::Damaged),
    };
    if matches!(outcome, Err(KeyError::Damaged)) {
        return Err(KeyError::Damaged);
    }
    let key: KeyEntry = KeyEntry::new(kind, outcome);
    // A certificate may have a PEM block in one of its fields. OpenSSL's listing then prints that block before the
    // certificate, where it would seem to lead a chain. So such a certificate is in no chain.
    let chain: Option<usize> = key.chain.filter(|_| !text::contains(value, "----BEGIN"));
    Ok(KeyEntry { chain, ..key })
}

/// What an encrypted key holds. A wrong password gives good padding about once in 256 tries, and
/// then shows by bytes that are no key.
#[cfg(feature = "encrypted")]
pub(in crate::rsa::file) fn unlocked(
    der: &[u8],
    password: &[u8],
    allowance: &mut Allowance,
) -> Result<Content, KeyError> {
    match private_key_info(&Locked::parse(der)?.decrypt(password, allowance)?) {
        Err(KeyError::Damaged) => Err(KeyError::WrongPassword),
        outcome => Ok(outcome.map_or_else(Content::Refused, Content::Numbers)),
    }
}

/// Integers are read as unsigned and may have leading zeros, since many encoders get that wrong.
fn integers(fields: &[AnyRef<'_>]) -> Result<Numbers, KeyError> {
    if fields.iter().any(|field| field.tag() != Tag::Integer) {
        return Err(KeyError::Damaged);
    }
    Ok(Numbers::new(fields.iter().map(|field| field.value())))
}

fn public(fields: &[AnyRef<'_>]) -> Result<Numbers, KeyError> {
    if fields.len() == 2 { integers(fields) } else { Err(KeyError::Damaged) }
}

fn private(fields: &[AnyRef<'_>]) -> Result<Numbers, KeyError> {
    let version: Option<u8> = fields.first().and_then(|version| version.decode_as().ok());
    match (fields.len(), version) {
        (9, Some(0)) => integers(&fields[1..]),
        (6, Some(0)) => Err(KeyError::NotRsa("DSA")),
        (10, Some(1)) => {
            let others: Vec<AnyRef<'_>> = fields[9].decode_as().map_err(damaged)?;
            if others.len() + 2 > MAX_PRIMES {
                return Err(KeyError::Inconsistent("it has more than 16 primes"));
            }
            let mut all: Vec<AnyRef<'_>> = fields[1..9].to_vec();
            for other in others {
                let triple = other.sequence(|x| Ok([x.decode()?, x.decode()?, x.decode()?]));
                all.extend::<[AnyRef<'_>; 3]>(triple.map_err(damaged)?);
            }
            integers(&all)
        }
        _ => Err(KeyError::Damaged),
    }
}

fn private_key_info(value: &[u8]) -> Result<Numbers, KeyError> {
    let info: PrivateKeyInfoRef<'_> = Decode::from_ber(value).map_err(damaged)?;
    let fields = Vec::from_ber(info.private_key.as_bytes()).map_err(damaged);
    if_rsa(info.algorithm, fields.and_then(|fields| private(&fields)))
}

fn public_key_info(value: &[u8]) -> Result<Numbers, KeyError> {
    let info: SubjectPublicKeyInfoRef<'_> = Decode::from_ber(value).map_err(damaged)?;
    let fields = Vec::from_ber(info.subject_public_key.as_bytes().unwrap_or(&[])).map_err(damaged);
    if_rsa(info.algorithm, fields.and_then(|fields| public(&fields)))
}

fn damaged(_: der::Error) -> KeyError {
    KeyError::Damaged
}

/// The `numbers` with their restriction, if `identifier` names RSA.
fn if_rsa(
    identifier: AlgorithmIdentifierRef<'_>,
    numbers: Result<Numbers, KeyError>,
) -> Result<Numbers, KeyError> {
    if algorithm::is_rsa(identifier.oid) {
        let mut numbers: Numbers = numbers?;
        numbers.restriction = algorithm::restriction(identifier);
        return Ok(numbers);
    }
    // A key of another algorithm is passed over, which one with a damaged identifier must not be.
    Err(match numbers {
        Ok(_) => KeyError::Inconsistent("it has RSA's numbers, but names another algorithm"),
        Err(_) => KeyError::NotRsa(algorithm::other_name(identifier.oid).unwrap_or("unknown")),
    })
}
