//! Certificates and requests that the `x509-cert` crate builds with our keys, and that OpenSSL verifies.

use crate::common::rng;
use crate::openssl::shell;
use ffa::rsa::pkcs8::{DecodePrivateKey, EncodePrivateKey, EncodePublicKey, LineEnding::LF};
use ffa::rsa::sha2::{Sha224, Sha256, Sha384, Sha512, Sha512_224, Sha512_256};
use ffa::rsa::signature::{Keypair, RandomizedSigner};
use ffa::rsa::spki::{DynSignatureAlgorithmIdentifier, SubjectPublicKeyInfoOwned};
use ffa::rsa::{PrivateKey, Pss, PublicKey, Scheme, bound, pkcs1v15, pss};
use sha1::Sha1;
use std::time::Duration;
use x509_cert::builder::{Builder, CertificateBuilder, profile::cabf::Root};
use x509_cert::der::{Encode, EncodePem};
use x509_cert::{name::Name, request::RequestBuilder, time::Validity};

const KEY: &str = include_str!("../data/rsa2048.pem");

fn key() -> PrivateKey<32> {
    PrivateKey::from_pkcs8_pem(KEY).unwrap()
}

/// Builds a root certificate and a request. OpenSSL must verify both, and show each of `lines` for both.
fn check<S>(signer: &S, lines: &[&str])
where
    S: RandomizedSigner<pss::Signature> + Keypair<VerifyingKey: EncodePublicKey>,
    S: DynSignatureAlgorithmIdentifier,
{
    let name: Name = "CN=test,O=test,C=US".parse().unwrap();
    let certificate = CertificateBuilder::new(
        Root::new(false, name.clone()).unwrap(),
        1u32.into(),
        Validity::from_now(Duration::from_secs(3600)).unwrap(),
        SubjectPublicKeyInfoOwned::from_key(&signer.verifying_key()).unwrap(),
    );
    let certificate = certificate.unwrap().build_with_rng(signer, &mut rng(1)).unwrap();
    let request = RequestBuilder::new(name).unwrap().build_with_rng(signer, &mut rng(1)).unwrap();
    let for_certificate = "cat > it; openssl verify -no_check_time -check_ss_sig -CAfile it it; openssl x509 -text -in it";
    for (script, pem, verdict) in [
        (for_certificate, certificate.to_pem(LF), "it: OK"),
        ("openssl req -verify -text 2>&1", request.to_pem(LF), "verify OK"),
    ] {
        let text = String::from_utf8(shell("x509", script, pem.unwrap().as_bytes())).unwrap();
        assert!(
            lines.iter().chain([&verdict]).all(|line| text.contains(line)),
            "{lines:?}\n{text}"
        );
    }
}

pub fn openssl_verifies_them() {
    check(&pkcs1v15::SigningKey::<Sha256, _>::new(key()), &["sha256WithRSAEncryption"]);
    check(&pss::SigningKey::<Sha256, _>::new(key()), &["rsassaPss", "Salt Length: 0x20"]);
    let longest = Pss::<Sha256>::new_with_any_salt();
    check(&pss::SigningKey::<Sha256, _>::with_scheme(key(), longest), &["Salt Length: 0xDE"]);
    // With these settings, every field of the identifier is left out.
    check(&pss::SigningKey::<Sha1, _>::new(key()), &["Hash Algorithm: sha1 (default)"]);
    type Restricted = bound::SigningKey<Pss<Sha256, Sha384>, Sha256, 32>;
    let restricted = Restricted::from_pkcs8_pem(include_str!("../data/pss.pem")).unwrap();
    check(&restricted, &["Salt Length: 0x18", "mgf1 with sha384"]);

    // PKCS#1 v1.5 also signs with no generator.
    let (signer, name) = (pkcs1v15::SigningKey::<Sha256, _>::new(key()), "CN=a".parse().unwrap());
    let request = RequestBuilder::new(name).unwrap().build(&signer).unwrap().to_der().unwrap();
    shell("x509", "openssl req -inform DER -verify -noout 2>&1 | grep 'verify OK'", &request);
    assert_eq!(&PublicKey::decode(&request).unwrap(), key().public_key());

    macro_rules! identifiers {
        ($($hash:ident $name:literal)+) => {
            [$((pkcs1v15::SigningKey::<$hash, _>::new(key()).signature_algorithm_identifier(), $name)),+]
        };
    }
    let all = identifiers!(Sha1 "sha1" Sha224 "sha224" Sha384 "sha384" Sha512 "sha512" Sha512_224 "sha512-224" Sha512_256 "sha512-256");
    for (identifier, name) in all {
        let script = format!("openssl asn1parse -inform DER | grep :{name}WithRSAEncryption");
        shell("x509", &script, &identifier.unwrap().to_der().unwrap());
    }
}

pub fn restricted_keys_are_seen_and_written_back() {
    let option = "-pkeyopt rsa_pss_keygen";
    for (options, salt) in [
        (String::new(), None),
        (format!("{option}_md:sha1"), Some(20)),
        (format!("{option}_md:sha256 {option}_mgf1_md:sha256 {option}_saltlen:32"), Some(32)),
    ] {
        let make = format!(
            "openssl genpkey -algorithm RSA-PSS -pkeyopt rsa_keygen_bits:1024 {options} | tee key"
        );
        let private = shell("restricted", &make, b"");
        let key = PrivateKey::<32>::decode(&private).unwrap();
        let Some(Scheme::Pss(settings)) = key.public_key().restriction().unwrap().scheme() else {
            panic!()
        };
        assert_eq!(settings.map(|settings| settings.min_salt_len), salt);
        assert_eq!(key.to_pkcs8_pem(LF).unwrap().as_bytes(), private);
        let public = shell("restricted", "openssl pkey -pubout -in key", b"");
        assert_eq!(key.public_key().to_public_key_pem(LF).unwrap().as_bytes(), public);
        let certificate = shell("restricted", "openssl req -x509 -key key -subj /CN=test", b"");
        let certified = PublicKey::<32>::decode(&certificate).unwrap();
        assert_eq!(certified.restriction(), key.public_key().restriction());
    }
}
