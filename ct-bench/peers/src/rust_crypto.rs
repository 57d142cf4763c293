//! RustCrypto's hashes and AEADs, `p256` and `ml-kem`.

use crate::{Key, Message, NONCE, in_range};
use aes_gcm::Aes256Gcm;
use aes_gcm::aead::{Aead, KeyInit};
use chacha20poly1305::ChaCha20Poly1305;
use ct_bench::{Case, Operands};
use hmac::{Hmac, Mac};
use ml_kem::kem::{Decapsulate, Encapsulate};
use ml_kem::{DecapsulationKey, MlKem768};
use p256::ecdsa::signature::Signer;
use p256::ecdsa::{Signature, SigningKey};
use p256::{ProjectivePoint, SecretKey};
use sha2::{Digest, Sha256, Sha512};

pub fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> = vec![
        Case::of("sha2: SHA-256", |message: &Message| Sha256::digest(message)),
        Case::of("sha2: SHA-512", |message: &Message| Sha512::digest(message)),
        Case::of("sha3: SHA3-256", |message: &Message| sha3::Sha3_256::digest(message)),
        Case::of("blake2: BLAKE2b", |message: &Message| blake2::Blake2b512::digest(message)),
        Case::of("hmac: SHA-256", |(key, message): &(Key, Message)| {
            Hmac::<Sha256>::new_from_slice(key).unwrap().chain_update(message).finalize()
        }),
    ];
    cases.extend(aead::<Aes256Gcm>("aes-gcm"));
    cases.extend(aead::<ChaCha20Poly1305>("chacha20poly1305"));
    cases.extend(curve());
    cases.extend(kem());
    cases
}

fn aead<A: Aead + KeyInit + Clone + 'static>(name: &str) -> [Case; 2] {
    let seal = |(key, message): &(Key, Message)| {
        let cipher: A = A::new_from_slice(key).unwrap();
        let sealed: Vec<u8> = cipher.encrypt(NONCE[..].try_into().unwrap(), &message[..]).unwrap();
        (cipher, sealed)
    };
    let open = |(cipher, sealed): &(A, Vec<u8>)| {
        cipher.decrypt(NONCE[..].try_into().unwrap(), &sealed[..])
    };
    [
        Case::of(&format!("{name}: seal"), seal),
        Operands::new().prepared(&format!("{name}: open"), seal, open),
    ]
}

fn curve() -> [Case; 3] {
    let secret = |key: &Key| SecretKey::from_slice(&in_range(key)).unwrap();
    let scalar = move |key: &Key| secret(key).to_nonzero_scalar();
    [
        Operands::new().prepared("p256: multiply", scalar, |k| ProjectivePoint::GENERATOR * **k),
        Operands::new().prepared("p256: ECDH", scalar, |k| {
            p256::ecdh::diffie_hellman(k, p256::AffinePoint::GENERATOR)
        }),
        Operands::new().prepared(
            "p256: ECDSA",
            move |key: &Key| SigningKey::from(secret(key)),
            |key: &SigningKey| -> Signature { key.sign(b"message") },
        ),
    ]
}

fn kem() -> [Case; 2] {
    let pair = |seed: &[u8; 64]| {
        let key: DecapsulationKey<MlKem768> = DecapsulationKey::from_seed((*seed).into());
        let (ciphertext, _) = key.encapsulation_key().encapsulate_deterministic(&[1; 32].into());
        (key, ciphertext)
    };
    let public = pair(&[1; 64]).0.encapsulation_key().clone();
    [
        Case::of("ml-kem: encapsulate", move |_: &u8| public.encapsulate()),
        Operands::new()
            .prepared("ml-kem: decapsulate", pair, |(key, ciphertext)| key.decapsulate(ciphertext)),
    ]
}
