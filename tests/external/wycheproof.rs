//! Project Wycheproof's primality and RSA vectors.

use crate::common::{fz, rng};
use ffa::FZ;
use ffa::rsa::{PrivateKey, PublicKey};
use num_bigint::{BigInt, BigUint};
use serde_json::Value;

pub const RSA_FILES: [&str; 3] = [
    "rsa_pkcs1_2048_sig_gen",
    "rsa_pkcs1_4096_sig_gen",
    "rsa_three_primes_oaep_2048_sha1_mgf1sha1",
];

fn bytes(hex: &Value) -> Vec<u8> {
    let hex = hex.as_str().unwrap();
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

/// Hands `check` each group with its tests, and checks that none was left out.
fn for_groups(file: &str, check: impl Fn(&Value, &[Value])) {
    let json: Value =
        serde_json::from_str(&crate::read_vectors(&format!("wycheproof/{file}_test.json")))
            .unwrap();
    let mut count = 0;
    for group in json["testGroups"].as_array().unwrap() {
        let tests = group["tests"].as_array().unwrap();
        check(group, tests);
        count += tests.len();
    }
    assert_eq!(json["numberOfTests"], count);
    println!("{file}: {count} records");
}

pub fn primality() {
    for_groups("primality", |_, tests| {
        for test in tests {
            // The negative of a prime is "acceptable"; its magnitude must be prime.
            let (n, prime) =
                (BigInt::from_signed_bytes_be(&bytes(&test["value"])), test["result"] != "invalid");
            let n = n.magnitude();
            let verdict = match n.bits() {
                ..=256 => fz::<4>(n).is_prime(&mut rng(1)),
                bits => fz::<64>(n).is_prime_bits(bits as usize, &mut rng(1)),
            };
            assert_eq!(bool::from(verdict), prime, "test {}", test["tcId"]);
        }
    });
}

pub fn rsa(file: &str) {
    for_groups(file, |group, tests| {
        at_two_widths!(group["keySize"].as_u64().unwrap(), check_key(group, tests));
    });
}

fn check_key<const N: usize>(group: &Value, tests: &[Value]) {
    let key = PrivateKey::<N>::decode(group["privateKeyPem"].as_str().unwrap().as_bytes()).unwrap();
    let [n, e, d] = ["modulus", "publicExponent", "privateExponent"]
        .map(|name| FZ::from_be_slice(&bytes(&group["privateKey"][name])).unwrap());
    let others = [
        PrivateKey::decode(&bytes(&group["privateKeyPkcs8"])).unwrap(),
        PrivateKey::from_components(&n, &e, &d).unwrap(),
    ];
    let public = key.public_key();
    for other in others {
        assert_eq!((other.public_key(), other.apply(&e)), (public, key.apply(&e)));
    }
    for file in ["keyAsn", "keyDer"].iter().filter_map(|name| group.get(name)) {
        assert_eq!(&PublicKey::decode(&bytes(file)).unwrap(), public);
    }
    for test in tests {
        if let Some(signature) = test.get("sig") {
            let s = FZ::from_be_slice(&bytes(signature)).unwrap();
            assert_eq!(key.apply(&public.apply(&s).unwrap()), Ok(s));
        } else {
            let ciphertext = bytes(&test["ct"]);
            let in_range = BigUint::from_bytes_be(&ciphertext) < crate::common::big(&n);
            let undone = FZ::from_be_slice(&ciphertext).and_then(|c| public.apply(&key.apply(&c)?));
            assert_eq!(undone.ok(), in_range.then(|| FZ::from_be_slice(&ciphertext).unwrap()));
        }
    }
}
