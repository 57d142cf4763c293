//! The traits of `pkcs1`, `pkcs8` and `spki`.

use crate::common::rng;
use crate::key_files::{data, read};
use ffa::rsa::pkcs1::{DecodeRsaPrivateKey, DecodeRsaPublicKey};
use ffa::rsa::pkcs1::{EncodeRsaPrivateKey, EncodeRsaPublicKey};
use ffa::rsa::pkcs8::{self, DecodePrivateKey, EncodePrivateKey, LineEnding::LF};
use ffa::rsa::sha2::{Sha256, Sha384};
use ffa::rsa::signature::{Keypair, RandomizedSigner, Signer, Verifier};
use ffa::rsa::spki::{DecodePublicKey, DynAssociatedAlgorithmIdentifier};
use ffa::rsa::spki::{DynSignatureAlgorithmIdentifier, EncodePublicKey};
use ffa::rsa::{Pkcs1v15Sign, Pss};
use ffa::rsa::{PrivateKey, PublicKey, bound, pkcs1v15};

type Private = PrivateKey<32>;
type Public = PublicKey<32>;
type Signing = pkcs1v15::SigningKey<Sha256, 32>;
type Verifying = pkcs1v15::VerifyingKey<Sha256, 32>;

#[test]
fn each_trait_reads_only_its_own_form_and_writes_it_as_openssl_did() {
    let files = [
        data!("rsa2048"),
        data!("rsa2048.pkcs1"),
        data!("rsa2048.public"),
        data!("rsa2048.public.pkcs1"),
        data!("certificate"),
        data!("password"),
        data!("ed25519"),
    ];
    macro_rules! round_trips {
        ($private:ty, $public:ty) => {
            [
                |der| {
                    Some(
                        <$private>::from_pkcs8_der(der).ok()?.to_pkcs8_pem(LF).unwrap().to_string(),
                    )
                },
                |der| {
                    Some(
                        <$private>::from_pkcs1_der(der).ok()?.to_pkcs1_pem(LF).unwrap().to_string(),
                    )
                },
                |der| {
                    Some(<$public>::from_public_key_der(der).ok()?.to_public_key_pem(LF).unwrap())
                },
                |der| Some(<$public>::from_pkcs1_der(der).ok()?.to_pkcs1_pem(LF).unwrap()),
            ]
        };
    }
    type RoundTrip = fn(&[u8]) -> Option<String>;
    let all: [[RoundTrip; 4]; 2] =
        [round_trips!(Private, Public), round_trips!(Signing, Verifying)];
    for (i, file) in files.into_iter().enumerate() {
        let der = pkcs8::Document::from_pem(file).unwrap().1;
        for (j, round_trip) in all.iter().flat_map(|four| four.iter().enumerate()) {
            assert_eq!(round_trip(der.as_bytes()).as_deref(), (i == j).then_some(file), "{i} {j}");
        }
        let read = [
            Private::from_pkcs8_pem(file).is_ok(),
            Private::from_pkcs1_pem(file).is_ok(),
            Public::from_public_key_pem(file).is_ok(),
            Public::from_pkcs1_pem(file).is_ok(),
        ];
        assert_eq!(read, [0, 1, 2, 3].map(|j| i == j));
    }
}

#[test]
fn the_traits_refuse_what_the_type_cannot_hold_or_write() {
    let too_long = pkcs8::Error::from(pkcs8::KeyError::TooLong);
    assert_eq!(PrivateKey::<16>::from_pkcs8_pem(data!("rsa2048")).unwrap_err(), too_long);
    let three = Private::from_pkcs8_pem(data!("three_primes")).unwrap();
    assert!(three.to_pkcs8_der().is_err() && three.to_pkcs1_der().is_err());

    let key = read(data!("rsa512")).unwrap();
    let der = key.to_pkcs8_der().unwrap();
    let info: pkcs8::PrivateKeyInfoRef<'_> = der.decode_msg().unwrap();
    assert_eq!(Private::try_from(info).unwrap().public_key(), key.public_key());
    #[cfg(feature = "std")]
    assert!(
        Public::read_public_key_pem_file(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../data/rsa2048.public.pem"
        ))
        .is_ok()
    );
}

#[test]
#[cfg(feature = "encrypted")]
fn the_trait_for_an_encrypted_key_has_our_limit_on_work() {
    let open = |file, password| Private::from_pkcs8_encrypted_pem(file, password);
    let key = open(data!("long_salt"), "sesame").unwrap();
    assert_eq!(*key.to_pkcs8_pem(LF).unwrap(), data!("rsa512"));
    assert_eq!(
        open(data!("long_salt"), "x").unwrap_err(),
        pkcs8::pkcs5::Error::DecryptFailed.into()
    );
    assert!(open(data!("rsa512"), "sesame").is_err());

    let der = pkcs8::Document::from_pem(data!("password")).unwrap().1;
    let mut info: pkcs8::EncryptedPrivateKeyInfoRef<'_> = der.decode_msg().unwrap();
    let costly = pkcs8::pkcs5::pbes2::Parameters::generate_pbkdf2_sha256_aes256cbc;
    info.encryption_algorithm = costly(5_000_001, &[1; 16], [2; 16]).unwrap().into();
    let der = pkcs8::der::Encode::to_der(&info).unwrap();
    let refusal = Some(pkcs8::Error::ParametersMalformed);
    assert_eq!(Private::from_pkcs8_encrypted_der(&der, "sesame").err(), refusal);
    assert_eq!(Signing::from_pkcs8_encrypted_der(&der, "sesame").err(), refusal);
}

#[test]
#[cfg(all(unix, feature = "std"))]
fn a_private_key_that_replaces_a_readable_file_is_its_owners_alone() {
    use std::os::unix::fs::PermissionsExt;
    let path = format!("{}/{}-replaced", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    let key = read(data!("rsa512")).unwrap();
    let signer = Signing::new(key.clone());
    let writers: [&dyn Fn(); 5] = [
        &|| key.write_pkcs8_pem_file(&path, LF).unwrap(),
        &|| key.write_pkcs8_der_file(&path).unwrap(),
        &|| key.write_pkcs1_pem_file(&path, LF).unwrap(),
        &|| key.write_pkcs1_der_file(&path).unwrap(),
        &|| signer.write_pkcs8_pem_file(&path, LF).unwrap(),
    ];
    for write in writers {
        std::fs::write(&path, [b'x'; 5000]).unwrap();
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o644)).unwrap();
        write();
        assert_eq!(std::fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
        assert_eq!(read(std::fs::read(&path).unwrap()).unwrap().public_key(), key.public_key());
    }
    // A key that cannot be written leaves the file as it was.
    let before = std::fs::read(&path).unwrap();
    assert!(read(data!("pss")).unwrap().write_pkcs1_pem_file(&path, LF).is_err());
    assert_eq!(std::fs::read(&path).unwrap(), before);
    std::fs::remove_file(&path).unwrap();
}

#[test]
fn a_bound_key_that_is_decoded_obeys_its_restriction() {
    type Salted<MGD> = bound::SigningKey<Pss<Sha256, MGD>, Sha256, 32>;
    assert!(Signing::from_pkcs8_pem(data!("pss")).is_err());
    assert!(Salted::<Sha256>::from_pkcs8_pem(data!("pss")).is_err());
    let signer = Salted::<Sha384>::from_pkcs8_pem(data!("pss")).unwrap();
    // The signature has the key's own settings, its salt of 24 bytes included.
    assert_eq!(signer.signature_algorithm_identifier(), signer.algorithm_identifier());
    let der = signer.verifying_key().to_public_key_der().unwrap();
    assert!(Verifying::from_public_key_der(der.as_bytes()).is_err());
    let verifier =
        bound::VerifyingKey::<Pss<Sha256, Sha384>, Sha256, 32>::from_public_key_der(der.as_bytes())
            .unwrap();
    assert!(verifier.verify(b"text", &signer.sign_with_rng(&mut rng(1), b"text")).is_ok());
    assert_eq!(verifier.signature_algorithm_identifier(), verifier.algorithm_identifier());

    let signer = Signing::from_pkcs8_pem(data!("rsa2048")).unwrap();
    assert!(signer.verifying_key().verify(b"text", &signer.sign(b"text")).is_ok());
    let unnamed = Signing::with_scheme(signer.as_ref().clone(), Pkcs1v15Sign::new_unprefixed());
    assert!(unnamed.signature_algorithm_identifier().is_err());
}
