//! RSA Laboratories' vectors for PKCS #1 v2.1.

use crate::common::Replay;
use ffa::FZ;
use ffa::rsa::{Components, Limits, PrivateKey};
use sha1::Sha1;

pub const FILES: [&str; 2] = ["oaep-vect", "pss-vect"];

/// A key's eight parts, and its examples: the message, the seed or salt, and the result.
struct Group {
    parts: Vec<Vec<u8>>,
    examples: Vec<[Vec<u8>; 3]>,
}

/// Each value is lines of hex under a comment. A key's eight come first, then six examples.
fn groups(file: &str) -> Vec<Group> {
    let text = crate::read_vectors(&format!("rsa-labs/{file}.txt"));
    let mut values = vec![Vec::new()];
    for line in text.lines().skip_while(|line| !line.starts_with("# Example 1:")) {
        if line.starts_with('#') {
            values.push(Vec::new());
        } else {
            let bytes = line.split_whitespace().map(|hex| u8::from_str_radix(hex, 16).expect(line));
            values.last_mut().unwrap().extend(bytes);
        }
    }
    values.retain(|value| !value.is_empty());
    assert_eq!(values.len(), 10 * (8 + 6 * 3));
    let group = |values: &[Vec<u8>]| Group {
        parts: values[..8].to_vec(),
        examples: values[8..].as_chunks().0.to_vec(),
    };
    values.chunks(8 + 6 * 3).map(group).collect()
}

pub fn run(file: &str) {
    let groups = groups(file);
    for group in &groups {
        at_two_widths!(8 * group.parts[0].len(), check_raw(group), 16 32 64);
        check_scheme(file, group);
    }
    println!("{file}: {} records", groups.iter().map(|group| group.examples.len()).sum::<usize>());
}

fn components<const N: usize>(group: &Group) -> Components<N> {
    let [n, e, d, p, q, dp, dq, q_inv] =
        std::array::from_fn(|i| FZ::from_be_slice(&group.parts[i]).unwrap());
    Components { n, e, d, p, q, dp, dq, q_inv }
}

#[inline(never)]
fn check_raw<const N: usize>(group: &Group) {
    let parts = components::<N>(group);
    let keys = [
        PrivateKey::from_crt_components(&parts).unwrap(),
        PrivateKey::from_primes(&parts.p, &parts.q, &parts.e).unwrap(),
        PrivateKey::from_components(&parts.n, &parts.e, &parts.d).unwrap(),
    ];
    let [n, e] = [0, 1].map(|i| num_bigint::BigUint::from_bytes_be(&group.parts[i]));
    for (key, [.., result]) in keys.iter().cycle().zip(&group.examples) {
        let y = FZ::from_be_slice(result).unwrap();
        let x = key.public_key().apply(&y).unwrap();
        assert_eq!(crate::common::big(&x), crate::common::big(&y).modpow(&e, &n));
        assert_eq!(key.apply(&x), Ok(y));
    }
}

fn check_scheme(file: &str, group: &Group) {
    let key =
        PrivateKey::<32>::from_crt_components_within(&components(group), Limits::NONE).unwrap();
    for [message, random, result] in &group.examples {
        let rng = &mut Replay(random.clone());
        if file == "oaep-vect" {
            assert_eq!(
                &key.public_key().oaep_encrypt_with_rng::<Sha1, _>(rng, message).unwrap(),
                result
            );
            assert_eq!(&key.oaep_decrypt::<Sha1>(result).unwrap(), message);
        } else {
            assert_eq!(&key.pss_sign_with_rng::<Sha1, _>(rng, message).unwrap(), result);
            assert_eq!(key.public_key().pss_verify::<Sha1>(message, result), Ok(()));
        }
    }
}
