//! The dalek crates.

use crate::Key;
use ct_bench::{Case, Operands};
use curve25519_dalek::constants::RISTRETTO_BASEPOINT_POINT;
use curve25519_dalek::{EdwardsPoint, Scalar};
use ed25519_dalek::{Signer, SigningKey};
use x25519_dalek::{EphemeralSecret, PublicKey, StaticSecret};

pub fn cases() -> Vec<Case> {
    let peer: PublicKey = PublicKey::from(&StaticSecret::from([9; 32]));
    let scalar = |key: &Key| Scalar::from_bytes_mod_order(*key);
    vec![
        Case::of("x25519-dalek: agree", move |key: &Key| {
            StaticSecret::from(*key).diffie_hellman(&peer)
        }),
        Case::of("x25519-dalek: generate", |_: &u8| PublicKey::from(&EphemeralSecret::random())),
        Operands::new()
            .prepared("ed25519-dalek: sign", SigningKey::from_bytes, |key| key.sign(b"message")),
        Case::of("curve25519-dalek: base point", move |key: &Key| {
            EdwardsPoint::mul_base(&scalar(key)).compress()
        }),
        Case::of("curve25519-dalek: Ristretto", move |key: &Key| {
            (RISTRETTO_BASEPOINT_POINT * scalar(key)).compress()
        }),
        Case::of("curve25519-dalek: invert", move |key: &Key| scalar(key).invert()),
    ]
}
