//! `graviola`, which is partly inline assembly.

use crate::{Key, Message, NONCE, in_range};
use ct_bench::{Audit, Case, Operands};
use graviola::aead::{AesGcm, ChaCha20Poly1305};
use graviola::hashing::{Hash, Sha512};
use graviola::key_agreement::{p256, x25519};
use std::rc::Rc;

pub fn cases() -> Vec<Case> {
    let seal = |&(key, mut message): &(Key, Message)| {
        let (cipher, mut tag): (AesGcm, [u8; 16]) = (AesGcm::new(&key), [0; 16]);
        cipher.encrypt(&NONCE, &[], &mut message, &mut tag);
        (Rc::new(cipher), message, tag)
    };
    let cases: [Case; _] = [
        Case::of("graviola: SHA-512", |message: &Message| Sha512::hash(message)),
        Case::of("graviola: AES-GCM, seal", seal),
        Operands::new().prepared("graviola: AES-GCM, open", seal, |(cipher, sealed, tag)| {
            cipher.decrypt(&NONCE, &[], &mut { *sealed }, tag)
        }),
        Case::of("graviola: ChaCha20-Poly1305, seal", |&(key, mut message): &(Key, Message)| {
            let mut tag: [u8; 16] = [0; 16];
            ChaCha20Poly1305::new(key).encrypt(&NONCE, &[], &mut message, &mut tag);
            (message, tag)
        }),
        Case::of("graviola: X25519", |key: &Key| {
            let peer: x25519::PublicKey = x25519::PublicKey::from_array(&[9; 32]);
            x25519::StaticPrivateKey::from_array(key).diffie_hellman(&peer)
        }),
        Operands::new().prepared(
            "graviola: P-256, public key",
            |key: &Key| Rc::new(p256::StaticPrivateKey::from_bytes(&in_range(key)).unwrap()),
            |key| key.public_key_uncompressed(),
        ),
    ];
    // Valgrind hides ADX, and graviola will not run without it.
    cases.map(|case: Case| case.except(Audit::Taint)).into()
}
