//! The traits of `pkcs1`, `pkcs8` and `spki`, and keys that are restricted to one scheme.

use crate::common::rng;
use crate::key_files::{data, read, value};
use crate::key_samples::{a_and_b, group};
use ffa::rsa::digest::const_oid::AssociatedOid;
use ffa::rsa::pkcs1::{DecodeRsaPrivateKey, DecodeRsaPublicKey};
use ffa::rsa::pkcs1::{EncodeRsaPrivateKey, EncodeRsaPublicKey};
use ffa::rsa::pkcs8::{self, DecodePrivateKey, EncodePrivateKey, LineEnding::LF};
use ffa::rsa::sha2::{Sha256, Sha384};
use ffa::rsa::signature::{Keypair, RandomizedSigner, Signer, Verifier};
use ffa::rsa::spki::{DecodePublicKey, DynAssociatedAlgorithmIdentifier};
use ffa::rsa::spki::{DynSignatureAlgorithmIdentifier, EncodePublicKey};
use ffa::rsa::{Format, KeyError, Limits, Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, Restriction};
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
fn a_restriction_to_pss_is_kept_by_every_load_and_enforced_on_request() {
    let (pem, key) = (data!("pss"), read(data!("pss")).unwrap());
    let Some(Restriction::Pss(Some(settings))) = key.public_key().restriction() else { panic!() };
    assert_eq!(
        (settings.hash, settings.mgf1_hash, settings.min_salt_len),
        (Sha256::OID, Sha384::OID, 24)
    );
    assert_eq!(*key.to_pkcs8_pem(LF).unwrap(), pem);
    let (der, public_der) =
        (key.to_pkcs8_der().unwrap(), key.public_key().to_public_key_der().unwrap());
    for restriction in [
        Public::decode(pem.as_bytes()).unwrap().restriction(),
        Public::decode(public_der.as_bytes()).unwrap().restriction(),
        Public::from_public_key_der(public_der.as_bytes()).unwrap().restriction(),
        Public::from_der(public_der.as_bytes(), Format::Pkcs8, Limits::NONE).unwrap().restriction(),
        Private::from_der(der.as_bytes(), Format::Pkcs8, Limits::NONE)
            .unwrap()
            .to_public_key()
            .restriction(),
        // A wide type is filled by way of a narrower one.
        PrivateKey::<128>::from_pkcs8_pem(pem).unwrap().public_key().restriction(),
    ] {
        assert_eq!(restriction, key.public_key().restriction());
    }

    let public = key.public_key();
    let meant_for = |verdict: Result<(), ffa::Error>| match verdict {
        Ok(()) => "this",
        Err(ffa::Error::Key(KeyError::Restricted(meant_for))) => meant_for,
        Err(error) => panic!("{error}"),
    };
    let salted = Pss::<Sha256, Sha384>::new_with_salt;
    for (verdict, expected) in [
        (public.check_restriction(&salted(24)), "this"),
        (public.check_restriction(&salted(25)), "this"),
        (public.check_restriction(&salted(23)), "longer salt"),
        (public.check_restriction(&Pss::<Sha256, Sha384>::new_with_any_salt()), "longer salt"),
        (public.check_restriction(&Pss::<Sha256>::new()), "MGF1"),
        (public.check_restriction(&Pss::<Sha384>::new()), "another hash"),
        (public.check_restriction(&Pkcs1v15Sign::new::<Sha256>()), "PSS signatures"),
        (public.check_restriction(&Pkcs1v15Encrypt), "PSS signatures"),
        (public.check_restriction(&Oaep::<Sha256>::new()), "PSS signatures"),
    ] {
        assert!(meant_for(verdict).ends_with(expected), "{verdict:?}");
    }

    // The calls that were there before restrictions were kept still ignore them.
    let plain = read(&*key.to_pem(Format::Pkcs8).unwrap()).unwrap();
    assert_eq!(plain.public_key().restriction(), None);
    assert_eq!(plain.public_key().check_restriction(&Pkcs1v15Encrypt), Ok(()));
    assert_eq!(
        key.pkcs1v15_sign::<Sha256>(b"").unwrap(),
        plain.pkcs1v15_sign::<Sha256>(b"").unwrap()
    );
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

    let signer = Signing::from_pkcs8_pem(data!("rsa512")).unwrap();
    assert!(signer.verifying_key().verify(b"text", &signer.sign(b"text")).is_ok());
    let unnamed = Signing::with_scheme(signer.as_ref().clone(), Pkcs1v15Sign::new_unprefixed());
    assert!(unnamed.signature_algorithm_identifier().is_err());
}

#[test]
fn each_identifier_gives_its_restriction() {
    let [sample, _] = a_and_b();
    let bare = read(&sample.private_pem).unwrap().public_key().to_der(Format::Pkcs1);
    let with = |last: u8, parameters: &[u8]| {
        let oid = value(6, &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 1, last]);
        group(&[&group(&[&oid, parameters]), &value(3, &[&[0], &bare[..]].concat())])
    };
    let key = |der: Vec<u8>| Public::decode(&der).unwrap();
    let allows = |key: &Public| {
        [
            key.check_restriction(&Pss::<Sha256>::new()),
            key.check_restriction(&Oaep::<Sha256>::new()),
        ]
        .map(|verdict| verdict.is_ok())
    };
    let (any_pss, oaep) = (key(with(10, &[])), key(with(7, &[])));
    assert_eq!(
        (any_pss.restriction(), allows(&any_pss)),
        (Some(Restriction::Pss(None)), [true, false])
    );
    assert_eq!((oaep.restriction(), allows(&oaep)), (Some(Restriction::Oaep), [false, true]));
    let field = |number: u8, integer: &[u8]| group(&[&value(0xa0 + number, &value(2, integer))]);
    for parameters in [value(2, &[1]), field(3, &[2]), field(2, &[0xff]), field(4, &[1])] {
        let key = key(with(10, &parameters));
        assert_eq!((key.restriction(), allows(&key)), (Some(Restriction::Unreadable), [false; 2]));
    }
    for (parameters, salt) in [(group(&[]), 20), (field(2, &[0]), 0), (field(2, &[1, 94]), 350)] {
        let key = key(with(10, &parameters));
        let Some(Restriction::Pss(Some(settings))) = key.restriction() else { panic!() };
        assert_eq!(
            (settings.hash.to_string(), settings.min_salt_len),
            ("1.3.14.3.2.26".into(), salt)
        );
        assert_eq!(key.to_public_key_der().unwrap().as_bytes(), with(10, &parameters));
    }
    assert!(Public::from_public_key_der(&with(1, &value(2, &[1]))).is_err());
}
