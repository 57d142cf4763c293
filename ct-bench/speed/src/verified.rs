//! pyca's `verified-garbage`, whose assembly is proved in Lean. It offers whole schemes, and no raw operation.

use crate::bytes;
use crate::race::Entrant;
use ffa::rsa::PrivateKey;
use ffa::rsa::sha2::{Digest, Sha256};
use verified_garbage::rsa::{self, BigUint, pkcs1_sig::Hash};

const NAME: &str = "verified-garbage";

/// Makes PKCS#1 v1.5 signatures of `message`, with SHA-256.
pub fn sign<const N: usize>(key: &PrivateKey<N>, message: &'static [u8]) -> Entrant<'static> {
    let numbers = [modulus(key), vec![1, 0, 1], trimmed(key.components().unwrap().d.as_words())];
    let [n, e, d] = numbers.each_ref().map(|bytes| BigUint::from_be_bytes(bytes));
    let key = rsa::PrivateKey::from_components(n, e, d).unwrap();
    Entrant::new(
        NAME,
        move || key.sign_pkcs1v15(&Sha256::digest(message), Hash::Sha256).unwrap(),
        |signature| signature,
    )
}

/// Verifies such a signature, and then gives `result`.
pub fn verify<const N: usize>(
    key: &PrivateKey<N>,
    message: &'static [u8],
    signature: &[u8],
    result: &[u8],
) -> Entrant<'static> {
    let key = rsa::PublicKey::new(
        BigUint::from_be_bytes(&modulus(key)),
        BigUint::from_be_bytes(&[1, 0, 1]),
    )
    .unwrap();
    let (signature, result) = (signature.to_vec(), result.to_vec());
    let job =
        move || key.verify_pkcs1v15(&signature, &Sha256::digest(message), Hash::Sha256).unwrap();
    Entrant::new(NAME, job, move |()| result.clone())
}

fn modulus<const N: usize>(key: &PrivateKey<N>) -> Vec<u8> {
    trimmed(key.public_key().modulus().as_words())
}

fn trimmed(words: &[u64]) -> Vec<u8> {
    bytes(words).into_iter().skip_while(|&byte| byte == 0).collect()
}
