//! `ring`, which is partly C and assembly.

use crate::{Key, Message, NONCE};
use ct_bench::{Case, Operands};
use ring::aead::{self, Aad, LessSafeKey, Nonce, UnboundKey};
use ring::agreement::{EphemeralPrivateKey, X25519};
use ring::rand::SystemRandom;
use ring::signature::Ed25519KeyPair;
use ring::{digest, hmac};
use std::rc::Rc;

pub fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> = vec![
        Case::of("ring: SHA-512", |message: &Message| digest::digest(&digest::SHA512, message)),
        Case::of("ring: HMAC", |(key, message): &(Key, Message)| {
            hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, key), message)
        }),
        Operands::new().prepared(
            "ring: Ed25519",
            |seed: &Key| Rc::new(Ed25519KeyPair::from_seed_unchecked(seed).unwrap()),
            |key| key.sign(b"message"),
        ),
        Case::of("ring: X25519, generate", |_: &u8| {
            EphemeralPrivateKey::generate(&X25519, &SystemRandom::new())?.compute_public_key()
        }),
    ];
    cases.extend(both_ways("AES-GCM", &aead::AES_256_GCM));
    cases.extend(both_ways("ChaCha20-Poly1305", &aead::CHACHA20_POLY1305));
    cases
}

fn both_ways(name: &str, algorithm: &'static aead::Algorithm) -> [Case; 2] {
    let nonce = || Nonce::assume_unique_for_key(NONCE);
    let seal = move |(key, message): &(Key, Message)| {
        let key: LessSafeKey = LessSafeKey::new(UnboundKey::new(algorithm, key).unwrap());
        let mut sealed: Vec<u8> = message.to_vec();
        key.seal_in_place_append_tag(nonce(), Aad::empty(), &mut sealed).unwrap();
        (key, sealed)
    };
    let open = move |(key, sealed): &(LessSafeKey, Vec<u8>)| {
        key.open_in_place(nonce(), Aad::empty(), &mut sealed.clone()).is_ok()
    };
    [
        Case::of(&format!("ring: {name}, seal"), seal),
        Operands::new().prepared(&format!("ring: {name}, open"), seal, open),
    ]
}
