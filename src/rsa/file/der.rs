//! The DER structures that hold a key. They are told apart by the tags of their fields.

use super::{MAX_PRIMES, Numbers, Request};
use crate::error::KeyError;
use alloc::vec::Vec;
use pkcs8::der::asn1::AnyRef;
use pkcs8::der::{Decode, Encode, ErrorKind, Reader, SliceReader, Tag, Tagged};
use pkcs8::{ObjectIdentifier, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};

/// An RSA key that is meant for PSS alone. It is read as any other.
const RSA_PSS: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.10");

/// Algorithms that a refusal names.
const OTHER_ALGORITHMS: [(ObjectIdentifier, &str); 7] = [
    (ObjectIdentifier::new_unwrap("1.2.840.10045.2.1"), "EC"),
    (ObjectIdentifier::new_unwrap("1.3.101.110"), "X25519"),
    (ObjectIdentifier::new_unwrap("1.3.101.111"), "X448"),
    (ObjectIdentifier::new_unwrap("1.3.101.112"), "Ed25519"),
    (ObjectIdentifier::new_unwrap("1.3.101.113"), "Ed448"),
    (ObjectIdentifier::new_unwrap("1.2.840.10040.4.1"), "DSA"),
    (ObjectIdentifier::new_unwrap("1.2.840.113549.1.3.1"), "Diffie-Hellman"),
];

/// The SEQUENCE that `bytes` start with, and what follows it.
pub(super) fn first_value(bytes: &[u8]) -> Result<(&[u8], &[u8]), KeyError> {
    if bytes.first() != Some(&0x30) {
        return Err(KeyError::NoKey);
    }
    let value = SliceReader::new(bytes).and_then(|mut reader| reader.tlv_bytes());
    let value = value.map_err(|error| match error.kind() {
        ErrorKind::Incomplete { .. } => KeyError::Truncated,
        _ => KeyError::Damaged,
    })?;
    Ok(bytes.split_at(value.len()))
}

/// The key in one DER value.
pub(super) fn parse(der: &[u8], request: Request<'_>) -> Result<Numbers, KeyError> {
    use Tag::{BitString, Integer, OctetString, Sequence};
    let outer = fields(der)?;
    match outer.iter().map(Tagged::tag).collect::<Vec<Tag>>()[..] {
        [Integer, Integer] => Ok(Numbers { is_bare_pair: true, ..public(der)? }),
        [Integer, Integer, ..] => private(der),
        [Integer, Sequence, OctetString, ..] => private_key_info(der),
        [Sequence, BitString] => public_key_info(der),
        [Sequence, Sequence, BitString] if request.private => Err(KeyError::Certificate),
        [Sequence, Sequence, BitString] => {
            // After the serial number come the signature's algorithm, the issuer, the validity and
            // the subject.
            let signed: Vec<AnyRef<'_>> = outer[0].decode_as().map_err(damaged)?;
            let info = signed.iter().filter(|field| field.tag() == Sequence).nth(4);
            public_key_info(&info.ok_or(KeyError::Damaged)?.to_der().map_err(damaged)?)
        }
        #[cfg(feature = "encrypted")]
        [Sequence, OctetString] => {
            private_key_info(&super::encrypted::decrypt(der, request.password)?).map_err(|error| {
                if error == KeyError::Damaged { KeyError::WrongPassword } else { error }
            })
        }
        #[cfg(not(feature = "encrypted"))]
        [Sequence, OctetString] => Err(KeyError::Encrypted),
        [Integer, Sequence] | [Integer, Sequence, Sequence] => Err(KeyError::Pkcs12),
        [Integer, OctetString, ..] => Err(KeyError::NotRsa("EC")),
        _ => Err(KeyError::Damaged),
    }
}

fn fields(der: &[u8]) -> Result<Vec<AnyRef<'_>>, KeyError> {
    Vec::from_der(der).map_err(damaged)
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
    check_algorithm(info.algorithm.oid)?;
    private(info.private_key.as_bytes())
}

fn public_key_info(der: &[u8]) -> Result<Numbers, KeyError> {
    let info = SubjectPublicKeyInfoRef::from_der(der).map_err(damaged)?;
    check_algorithm(info.algorithm.oid)?;
    public(info.subject_public_key.as_bytes().ok_or(KeyError::Damaged)?)
}

fn damaged(_: pkcs8::der::Error) -> KeyError {
    KeyError::Damaged
}

fn check_algorithm(oid: ObjectIdentifier) -> Result<(), KeyError> {
    if oid == pkcs1::ALGORITHM_OID || oid == RSA_PSS {
        return Ok(());
    }
    let known = OTHER_ALGORITHMS.iter().find(|(other, _)| *other == oid);
    Err(KeyError::NotRsa(known.map_or("unknown", |(_, name)| name)))
}
