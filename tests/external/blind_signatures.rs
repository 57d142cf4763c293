//! The example of RFC 9474's blind signatures, checked by OpenSSL.

// Its `main` is not run here.
#[allow(dead_code)]
#[path = "../../docs/examples/blind_signature.rs"]
mod example;

use crate::common::rng;
use crate::openssl::shell;
use example::{blind, blind_sign, finalize};
use ffa::rsa::RsaPrivateKey;

/// At 2049 bits, PSS's encoding is a byte shorter than the key.
pub fn openssl_signs_and_verifies_them() {
    let run = |script: &str, input: &[u8]| shell("blind", script, input);
    for (bits, primes) in [(2048, 2), (2049, 3)] {
        let options =
            format!("-pkeyopt rsa_keygen_bits:{bits} -pkeyopt rsa_keygen_primes:{primes}");
        let file = run(&format!("openssl genpkey -algorithm RSA {options} | tee key.pem"), b"");
        let (key, rng) = (RsaPrivateKey::decode(&file).unwrap(), &mut rng(bits));
        let context = String::from_utf8_lossy(&file);

        let (request, pending) = blind(key.public_key(), b"one ticket", rng).unwrap();
        let response = blind_sign(&key, &request, rng).unwrap();
        let raw = "openssl pkeyutl -decrypt -inkey key.pem -pkeyopt rsa_padding_mode:none";
        assert_eq!(run(raw, &request), response, "{context}");

        run("cat >signature", &finalize(&pending, &response).unwrap());
        let verify = "openssl dgst -sha384 -prverify key.pem -signature signature \
            -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:48 -sigopt rsa_mgf1_md:sha384 || true";
        assert_eq!(run(verify, &pending.prepared), b"Verified OK\n", "{context}");
        assert_ne!(run(verify, &pending.prepared[1..]), b"Verified OK\n", "{context}");
    }
}
