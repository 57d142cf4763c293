//! RSA, with the key as a secret. An operand cannot be a key, so it picks one from `keys.txt`.

use super::{random_search, secret_rng};
use crate::secret::{mark_secret, reveal_copy};
use crate::{Audit, Case};
use ffa::rsa::{Components, Format, PrivateKey};
use ffa::{FZ, FZ512, FZ2048};

pub(super) fn cases() -> Vec<Case> {
    let mut cases = vec![
        Case::prepared(
            "PrivateKey::apply_batch",
            |operands: &[FZ512; 2]| {
                let (key, x) = key_and_input(operands);
                (key, [x; 9])
            },
            |(key, inputs)| key.apply_batch(inputs, &mut [FZ::ZERO; 9]),
        )
        .wipes(),
        Case::prepared(
            "PrivateKey::from_crt_components",
            |[pick]: &[FZ512; 1]| parts(pick),
            PrivateKey::from_crt_components,
        ),
        Case::prepared(
            "PrivateKey::from_primes",
            |[pick]: &[FZ512; 1]| parts(pick),
            |key| PrivateKey::from_primes(&key.p, &key.q, &key.e),
        ),
        Case::prepared(
            "PrivateKey::from_components",
            |[pick]: &[FZ512; 1]| parts(pick),
            |key| PrivateKey::from_components(&key.n, &key.e, &key.d),
        ),
        // DER's integers have no leading zeros, so its code looks at the first byte of each part,
        // and taint would say so. The stored keys' parts agree in length, which is public.
        Case::prepared(
            "PrivateKey::components, to_der, to_pem",
            |[pick]: &[FZ512; 1]| key(pick),
            |key| key.to_pem(Format::Pkcs8),
        )
        .except(Audit::Taint),
        Case::prepared(
            "PrivateKey::decode",
            |[pick]: &[FZ512; 1]| key(pick).to_pem(Format::Pkcs8).unwrap(),
            |file| PrivateKey::<8>::decode(file.as_bytes()),
        )
        .except(Audit::Taint),
    ];
    // Under Valgrind the model would take minutes over this, and the other cases cover its kernels.
    if ffa::backend() != ffa::Backend::Model {
        cases.push(random_search(Case::new("PrivateKey::generate", |[seed]: &[FZ2048; 1]| {
            PrivateKey::<32>::generate(2048, &mut secret_rng(seed))
        })));
    }
    cases.extend(operations::<8>().into_iter().chain(operations::<32>()));
    cases
}

fn operations<const N: usize>() -> [Case; 2] {
    [
        Case::prepared("PrivateKey::apply", key_and_input::<N>, |(key, x)| key.apply(x)).wipes(),
        Case::prepared("PublicKey::apply", key_and_input::<N>, |(key, x)| {
            key.public_key().apply(x)
        })
        .wipes(),
    ]
}

/// The stored primes of keys that fill `N` words.
fn stored<const N: usize>() -> Vec<[FZ<N>; 2]> {
    let lines = include_str!("keys.txt").lines().filter(|line| !line.starts_with('#'));
    let pairs = lines.filter_map(|line| line.split_once(' ')).filter(|(p, _)| p.len() == 8 * N);
    pairs.map(|(p, q)| [p, q].map(FZ::hex)).collect()
}

fn parts<const N: usize>(pick: &FZ<N>) -> Components<N> {
    let keys = stored::<N>();
    let pick = reveal_copy(pick).as_words().iter().fold(0, |sum, word| sum + (word % 251) as usize);
    let [p, q] = keys[pick % keys.len()];
    let mut parts =
        PrivateKey::from_primes(&p, &q, &FZ::from(65_537)).unwrap().components().unwrap();
    let Components { d, p, q, dp, dq, q_inv, .. } = &mut parts;
    [d, p, q, dp, dq, q_inv].into_iter().for_each(mark_secret);
    parts
}

fn key<const N: usize>(pick: &FZ<N>) -> PrivateKey<N> {
    PrivateKey::from_crt_components(&parts(pick)).unwrap()
}

fn key_and_input<const N: usize>([pick, x]: &[FZ<N>; 2]) -> (PrivateKey<N>, FZ<N>) {
    let key = key(pick);
    let x = x % key.public_key().modulus();
    (key, x)
}
