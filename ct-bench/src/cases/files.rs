//! Key files. Their layout is public, and the stored keys' parts agree in length.

use super::keys::{key, parts, public_parts};
use crate::prelude::*;
use crate::secret::mark_secret_bytes;
use crate::{Audit, Case};
use base64ct::{Base64, Encoding};
use ffa::FZ512;
use ffa::rsa::pkcs8::EncodePrivateKey;
use ffa::rsa::{Format, KeyFile, Limits, PrivateKey, PublicKey};

#[inline]
pub(super) fn cases() -> Vec<Case> {
    let key = |[pick]: &[FZ512; 1]| key(pick);
    let decode = |file: &Vec<u8>| assert!(PrivateKey::<8>::decode(file).is_ok());
    // In text, one character can hold both layout and secret, so marks cannot tell them apart. A
    // scan for markers compares every character, with the same outcome for all of base64.
    let text = |name: &str, write: fn(&FZ512) -> String| {
        Case::prepared(name, move |[pick]: &[FZ512; 1]| write(pick).into_bytes(), decode)
            .except(Audit::Taint)
            .skipped_on_bare()
    };
    vec![
        Case::prepared("PrivateKey::to_der, to_pkcs8_der", key, |key| {
            (key.to_der(Format::Pkcs8), key.to_pkcs8_der())
        })
        .skipped_on_bare(),
        Case::prepared(
            "PrivateKey::from_der, which runs validate",
            |[pick]: &[FZ512; 1]| marked_der(pick),
            |der| assert!(PrivateKey::<8>::from_der(der, Format::Pkcs1, Limits::NONE).is_ok()),
        )
        .skipped_on_bare(),
        Case::prepared(
            "PrivateKey::from_be_bytes, which runs validate",
            |[pick]: &[FZ512; 1]| {
                let key = parts(pick);
                [key.n, key.e, key.d, key.p, key.q].map(|x: FZ512| x.to_be_bytes())
            },
            |[n, e, d, p, q]| {
                assert!(PrivateKey::<8>::from_be_bytes(n, e, d, p, q, Limits::NONE).is_ok());
            },
        )
        .skipped_on_bare(),
        #[cfg(feature = "all-cases")]
        Case::prepared("PrivateKey::to_jwk", key, |key| key.to_jwk(Default::default()))
            .skipped_on_bare(),
        #[cfg(feature = "all-cases")]
        Case::prepared("PrivateKey::to_openssh", key, |key| key.to_openssh("comment"))
            .skipped_on_bare(),
        #[cfg(feature = "all-cases")]
        Case::prepared(
            "PrivateKey::to_encrypted_der",
            |[pick, password]: &[FZ512; 2]| (super::keys::key(pick), password.to_le_bytes()),
            |(key, password)| {
                let rounds = core::num::NonZeroU32::new(2).unwrap();
                let password = ffa::rsa::Password::new(&password[..16]).with_rounds(rounds);
                key.to_encrypted_der(&mut crate::classes::Generator(1), password)
            },
        )
        .skipped_on_bare(),
        Case::prepared("PrivateKey::to_pem", key, |key| key.to_pem(Format::Pkcs8))
            .except(Audit::Taint)
            .skipped_on_bare(),
        Case::prepared("PrivateKey::decode, DER", |[pick]: &[FZ512; 1]| marked_der(pick), decode)
            .skipped_on_bare(),
        text("PrivateKey::decode, PEM", |pick| {
            (*super::keys::key(pick).to_pem(Format::Pkcs8).unwrap()).clone()
        }),
        text("PrivateKey::decode, base64", |pick| Base64::encode_string(&marked_der(pick))),
        text("PrivateKey::decode, JSON value", |pick| {
            let pem = super::keys::key(pick).to_pem(Format::Pkcs8).unwrap();
            format!("{{\"comment\": \"a\", \"key\": {:?}}}", *pem)
        }),
        text("PrivateKey::decode, base64 of PEM", |pick| {
            let pem = super::keys::key(pick).to_pem(Format::Pkcs8).unwrap();
            Base64::encode_string(pem.as_bytes())
        }),
        text("PrivateKey::decode, XML", xml),
        Case::prepared("PrivateKey::decode, BER", |[pick]: &[FZ512; 1]| marked_ber(pick), decode)
            .skipped_on_bare(),
        Case::prepared(
            "PublicKey::decode, of a private key",
            |[pick]: &[FZ512; 1]| marked_der(pick),
            |file| assert!(PublicKey::<8>::decode(file).is_ok()),
        )
        .skipped_on_bare(),
        Case::prepared(
            "PublicKey::decode, of n, e and d",
            |[pick]: &[FZ512; 1]| without_primes(marked_der(pick)),
            |file| assert!(PublicKey::<8>::decode(file).is_ok()),
        )
        .skipped_on_bare(),
        Case::prepared(
            "KeyFile::parse, to decode each key",
            |[pick]: &[FZ512; 1]| marked_der(pick).repeat(2),
            |file| {
                let file = KeyFile::parse(file).unwrap();
                let [first, second] = file.keys() else { panic!("the file has two keys") };
                assert!(first.is_same_key(second));
                assert!(first.public_key::<8>().is_ok() && second.private_key::<8>().is_ok());
            },
        )
        .shortened_on_bare(),
        #[cfg(feature = "all-cases")]
        Case::prepared("KeyFile::unlock, to decode", encrypted, |(file, password)| {
            assert!(KeyFile::parse(file).unwrap().unlock(0, password).is_ok());
        })
        .except(Audit::Taint)
        .shortened_on_bare(),
        #[cfg(feature = "all-cases")]
        text("PrivateKey::decode, JWK", jwk),
        #[cfg(feature = "all-cases")]
        text("PrivateKey::decode, OpenSSH", openssh),
        #[cfg(feature = "all-cases")]
        Case::prepared("PrivateKey::decode_with_password", encrypted, |(file, password)| {
            assert!(PrivateKey::<8>::decode_with_password(file, password).is_ok());
        })
        .except(Audit::Taint)
        .shortened_on_bare(),
    ]
}

/// PKCS#1 DER, in which the bytes of the secret parts are marked, and nothing else.
fn marked_der(pick: &FZ512) -> Vec<u8> {
    let mut der = PrivateKey::from_crt_components(&public_parts(pick))
        .unwrap()
        .to_der(Format::Pkcs1)
        .unwrap()
        .to_vec();
    // Each integer is a tag, a length below 128, and its bytes. The version, n and e come first.
    let mut at = 4;
    for index in 0..9 {
        let end = at + 2 + usize::from(der[at + 1]);
        if index >= 3 {
            mark_secret_bytes(&mut der[at + 2..end]);
        }
        at = end;
    }
    der
}

/// The same with its outer length left open.
fn marked_ber(pick: &FZ512) -> Vec<u8> {
    [&[0x30, 0x80], &marked_der(pick)[4..], &[0, 0]].concat()
}

/// PKCS#1 DER with zeros for every part after d.
fn without_primes(mut der: Vec<u8>) -> Vec<u8> {
    let mut at = 4;
    for index in 0..9 {
        let end = at + 2 + usize::from(der[at + 1]);
        if index >= 4 {
            der[at + 2..end].fill(0);
        }
        at = end;
    }
    der
}

fn xml(pick: &FZ512) -> String {
    let key = public_parts(pick);
    let parts = [("Modulus", key.n), ("Exponent", key.e), ("D", key.d), ("P", key.p), ("Q", key.q)];
    let child = |(name, x): (&str, FZ512)| {
        format!("<{name}>{}</{name}>", Base64::encode_string(&x.to_be_bytes()))
    };
    format!("<RSAKeyValue>{}</RSAKeyValue>", parts.map(child).concat())
}

#[cfg(feature = "all-cases")]
fn jwk(pick: &FZ512) -> String {
    let key = public_parts(pick);
    let parts = [
        ("n", key.n),
        ("e", key.e),
        ("d", key.d),
        ("p", key.p),
        ("q", key.q),
        ("dp", key.dp),
        ("dq", key.dq),
        ("qi", key.q_inv),
    ];
    let member = |(name, x): (&str, FZ512)| {
        format!(",\"{name}\":\"{}\"", base64ct::Base64UrlUnpadded::encode_string(&x.to_be_bytes()))
    };
    format!("{{\"kty\":\"RSA\"{}}}", parts.map(member).concat())
}

#[cfg(feature = "all-cases")]
fn openssh(pick: &FZ512) -> String {
    let string = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
    let number =
        |x: FZ512| string(&[&[0], &x.to_be_bytes()[..]].concat()[64 - x.bit_len() as usize / 8..]);
    let (key, name) = (public_parts(pick), string(b"ssh-rsa"));
    let public = [name.clone(), number(key.e), number(key.n)].concat();
    let mut private = [
        vec![0; 8],
        name,
        [key.n, key.e, key.d, key.q_inv, key.p, key.q].map(number).concat(),
        string(b""),
    ]
    .concat();
    private.extend((1..=7).take(private.len().wrapping_neg() % 8));
    let head =
        [&b"openssh-key-v1\0"[..], &string(b"none"), &string(b"none"), &string(b""), &[0, 0, 0, 1]]
            .concat();
    let body = Base64::encode_string(&[head, string(&public), string(&private)].concat());
    format!("-----BEGIN OPENSSH PRIVATE KEY-----\n{body}\n-----END OPENSSH PRIVATE KEY-----\n")
}

#[cfg(feature = "all-cases")]
fn encrypted([pick, password]: &[FZ512; 2]) -> (Vec<u8>, [u8; 16]) {
    use pkcs8::der::Decode;
    let (der, password) =
        (key(pick).to_der(Format::Pkcs8).unwrap(), *password.to_le_bytes().first_chunk().unwrap());
    let scheme =
        pkcs8::pkcs5::pbes2::Parameters::generate_pbkdf2_sha256_aes128cbc(2, &[1; 16], [2; 16])
            .unwrap();
    let file = pkcs8::PrivateKeyInfoRef::from_der(&der)
        .unwrap()
        .encrypt_with_params(scheme, password)
        .unwrap();
    (file.as_bytes().to_vec(), password)
}
