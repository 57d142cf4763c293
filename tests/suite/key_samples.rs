//! Two keys, each written in every form by code that shares nothing with the reader.

use crate::key_files::{base64, data, read, sequence, value};
use ffa::Error;
use ffa::rsa::{Format, KeyError, PrivateKey, PublicKey};

pub struct Sample {
    pub private_pem: String,
    pub public_pem: String,
    pub public_der: Vec<u8>,
    /// n, e, d, p, q, dp, dq and q⁻¹, each with a zero byte first if its top bit is set.
    pub parts: [Vec<u8>; 8],
}

/// The key that a file means, and the key that it must never give.
pub fn a_and_b() -> [Sample; 2] {
    [data!("rsa512"), data!("rsa2048")].map(|pem| {
        let key = read(pem).unwrap();
        let x = key.components().unwrap();
        let signed = |x| num_bigint::BigInt::from(crate::common::big(&x)).to_signed_bytes_be();
        Sample {
            private_pem: pem.into(),
            public_pem: key.public_key().to_pem(Format::Pkcs8).unwrap(),
            public_der: key.public_key().to_der(Format::Pkcs8).unwrap(),
            parts: [x.n, x.e, x.d, x.p, x.q, x.dp, x.dq, x.q_inv].map(signed),
        }
    })
}

/// The two keys differ in length, which tells them apart.
pub const A: Result<usize, KeyError> = Ok(512);

/// The refusal of a file whose first two keys differ.
pub fn two_keys(has_locked: bool) -> Result<usize, KeyError> {
    Err(KeyError::SeveralKeys { count: 2, numbers: [1, 2, 0, 0], has_locked })
}

fn cause(error: Error) -> KeyError {
    let Error::Key(cause) = error else { panic!("{error}") };
    cause
}

pub fn public(file: impl AsRef<[u8]>) -> Result<usize, KeyError> {
    PublicKey::<32>::decode(file.as_ref()).map(|key| key.bits()).map_err(cause)
}

pub fn private(file: impl AsRef<[u8]>) -> Result<usize, KeyError> {
    PrivateKey::<32>::decode(file.as_ref()).map(|key| key.public_key().bits()).map_err(cause)
}

pub fn wrapped(text: &str, width: usize) -> String {
    text.as_bytes()
        .chunks(width)
        .map(|line| str::from_utf8(line).unwrap())
        .collect::<Vec<_>>()
        .join("\n")
}

pub fn pem(label: &str, der: &[u8]) -> String {
    format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", wrapped(&base64(der), 64))
}

pub fn json(text: &str) -> String {
    serde_json::to_string(text).unwrap()
}

pub fn group(fields: &[&[u8]]) -> Vec<u8> {
    value(0x30, &fields.concat())
}

fn strings(strings: &[&[u8]]) -> Vec<u8> {
    strings
        .iter()
        .flat_map(|bytes| [&(bytes.len() as u32).to_be_bytes(), *bytes].concat())
        .collect()
}

impl Sample {
    pub fn pkcs1(&self) -> Vec<u8> {
        sequence(&[&[&[0][..]], &self.parts.each_ref().map(Vec::as_slice)[..]].concat())
    }

    /// A JWK with the first `count` numbers, after the members in `more`, which ends in a comma.
    pub fn jwk(&self, count: usize, more: &str) -> String {
        let url_safe = |x: &[u8]| base64(x).replace('+', "-").replace('/', "_").replace('=', "");
        let names = ["n", "e", "d", "p", "q", "dp", "dq", "qi"].iter().zip(&self.parts).take(count);
        let members: String =
            names.map(|(name, x)| format!(",\"{name}\":\"{}\"", url_safe(x))).collect();
        format!("{{{more}\"kty\":\"RSA\"{members}}}")
    }

    pub fn xml(&self, count: usize, more: &str) -> String {
        let names = ["Modulus", "Exponent", "D", "P", "Q", "DP", "DQ", "InverseQ"];
        let child = |(name, x): (&&str, &Vec<u8>)| format!("<{name}>{}</{name}>", base64(x));
        let children: String = names.iter().zip(&self.parts).take(count).map(child).collect();
        format!("<RSAKeyValue>{more}{children}</RSAKeyValue>")
    }

    pub fn ssh_blob(&self) -> Vec<u8> {
        strings(&[b"ssh-rsa", &self.parts[1], &self.parts[0]])
    }

    pub fn ssh_line(&self) -> String {
        format!("ssh-rsa {}", base64(&self.ssh_blob()))
    }

    pub fn openssh(&self, comment: &[u8]) -> String {
        let [n, e, d, p, q, _, _, q_inv] = &self.parts;
        let mut secret =
            [vec![7; 8], strings(&[b"ssh-rsa", n, e, d, q_inv, p, q, comment])].concat();
        secret.extend((1..8).take(secret.len().wrapping_neg() % 8));
        let head = [&b"openssh-key-v1\0"[..], &strings(&[b"none", b"none", b""]), &[0, 0, 0, 1]];
        pem("OPENSSH PRIVATE KEY", &[head.concat(), strings(&[&self.ssh_blob(), &secret])].concat())
    }

    /// The shape of a certificate, with `text` in its issuer and its subject.
    pub fn certificate(&self, text: &[u8]) -> Vec<u8> {
        let (name, empty) = (group(&[&value(0x0c, text)]), group(&[]));
        let signed = group(&[&value(2, &[1]), &empty, &name, &empty, &name, &self.public_der]);
        group(&[&signed, &empty, &value(3, &[0])])
    }
}
