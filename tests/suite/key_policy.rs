//! Every way to use or write a key keeps to the key's limits and restriction.

use crate::common::{fz, rng};
use crate::key_files::{data, read, value};
use crate::key_samples::group;
use crate::operands::ones;
use ffa::Error;
use ffa::rsa::pkcs1::{EncodeRsaPrivateKey, EncodeRsaPublicKey};
use ffa::rsa::pkcs8::{DecodePrivateKey, DecodePublicKey, EncodePrivateKey, EncodePublicKey};
use ffa::rsa::sha2::{Digest, Sha256, Sha384};
use ffa::rsa::signature::{Keypair, RandomizedSigner, Signer, Verifier};
use ffa::rsa::traits::{Decryptor, PaddingScheme, RandomizedEncryptor, SignatureScheme};
use ffa::rsa::{Format, HashName, KeyError, Limits, Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss};
use ffa::rsa::{PrivateKey, PublicKey, Scheme, oaep, pkcs1v15, pss};

type Private = PrivateKey<32>;
type Public = PublicKey<32>;

/// The same numbers, with no limits and no restriction.
fn freed(key: &Private) -> Private {
    let mut key = key.clone();
    key.set_limits(Limits::NONE);
    key.lift_restriction();
    key
}

/// The verdicts on signing, and on verifying a true signature, by a scheme that takes SHA-256.
fn signs(key: &Private, scheme: impl SignatureScheme + Clone) -> [Result<(), Error>; 2] {
    let (digest, rng) = (Sha256::digest(b"text"), &mut rng(1));
    let signature = freed(key).sign_with_rng(rng, scheme.clone(), &digest).unwrap();
    [
        key.sign_with_rng(rng, scheme.clone(), &digest).map(drop),
        key.public_key().verify(scheme, &digest, &signature),
    ]
}

/// The verdicts on encrypting, and on decrypting a true ciphertext.
fn encrypts(key: &Private, scheme: impl PaddingScheme + Clone) -> [Result<(), Error>; 2] {
    let sealed = freed(key).public_key().encrypt(&mut rng(1), scheme.clone(), b"text").unwrap();
    [
        key.public_key().encrypt(&mut rng(1), scheme.clone(), b"text").map(drop),
        key.decrypt(scheme, &sealed).map(|message| assert_eq!(message, b"text")),
    ]
}

/// For RS256, PS256, PKCS#1 v1.5 encryption and OAEP with SHA-256: a letter for each operation that the key allows.
fn uses(key: &Private) -> String {
    let refusal = key.public_key().restriction().map(|own| KeyError::Restricted(own).into());
    let letters = |names: &str, verdicts: [Result<(), Error>; 2]| -> String {
        verdicts.iter().for_each(|verdict| assert!(verdict.is_ok() || verdict.err() == refusal));
        names.chars().zip(verdicts).map(|(name, it)| if it.is_ok() { name } else { '-' }).collect()
    };
    [
        letters("sv", signs(key, Pkcs1v15Sign::new::<Sha256>())),
        letters("sv", signs(key, Pss::<Sha256>::new())),
        letters("ed", encrypts(key, Pkcs1v15Encrypt)),
        letters("ed", encrypts(key, Oaep::<Sha256>::new())),
    ]
    .join(" ")
}

fn source(error: ffa::rsa::signature::Error) -> Option<Error> {
    std::error::Error::source(&error).and_then(|source| source.downcast_ref()).copied()
}

#[test]
fn a_short_key_loads_exports_and_decrypts_and_does_the_rest_only_with_wider_limits() {
    let (pem, short) = (data!("rsa512"), Error::Key(KeyError::BelowLimit { bits: 512, min: 2048 }));
    let scheme = Pkcs1v15Sign::new::<Sha256>;
    let x = read(pem).unwrap().components().unwrap();
    for mut key in [
        read(pem).unwrap(),
        Private::from_pkcs8_pem(pem).unwrap(),
        Private::from_primes(&x.p, &x.q, &x.e).unwrap(),
        Private::from_crt_components(&x).unwrap(),
        Private::from_components(&x.n, &x.e, &x.d).unwrap(),
    ] {
        assert_eq!(signs(&key, scheme()), [Err(short); 2]);
        assert_eq!(signs(&key, Pss::<Sha256>::new_with_salt(8)), [Err(short); 2]);
        assert_eq!(encrypts(&key, Pkcs1v15Encrypt), [Err(short), Ok(())]);
        assert_eq!(key.sign_batch(scheme(), &[[0; 32]]), Err(short));
        assert_eq!(key.public_key().pss_salt_len::<Sha256, Sha256>(&[0; 32], &[1; 64]), Err(short));
        assert_eq!(key.public_key().apply(&key.apply(&5.into()).unwrap()), Ok(5.into()));
        assert_eq!(
            read(&*key.to_pem(Format::Pkcs8).unwrap()).unwrap().public_key(),
            key.public_key()
        );
        key.set_limits(Limits::default().with_modulus_bits(512..=512));
        assert_eq!([signs(&key, scheme()), encrypts(&key, Pkcs1v15Encrypt)], [[Ok(()); 2]; 2]);
    }
    // A wide type is filled by way of a narrower one.
    let wide = PrivateKey::<128>::decode_within(pem.as_bytes(), Limits::NONE).unwrap();
    let der = wide.to_der(Format::Pkcs1).unwrap();
    let wide_too = PrivateKey::<128>::from_der(&der, Format::Pkcs1, Limits::NONE).unwrap();
    let signature = wide.pkcs1v15_sign::<Sha256>(b"").unwrap();
    assert_eq!(wide_too.to_public_key().pkcs1v15_verify::<Sha256>(b"", &signature), Ok(()));

    let signer = pkcs1v15::SigningKey::<Sha256, 32>::from_pkcs8_pem(pem).unwrap();
    assert_eq!(source(signer.try_sign(b"").unwrap_err()), Some(short));
    let verdict = signer.verifying_key().verify(b"", &signature[..].try_into().unwrap());
    assert_eq!(source(verdict.unwrap_err()), Some(short));
}

#[test]
fn a_pss_encoding_passes_the_gate_that_verifying_does() {
    let encodes = |key: &Private, salt_len: usize| {
        let (public, scheme) = (key.public_key(), Pss::<Sha256, Sha384>::new_with_salt(salt_len));
        public.pss_encode_into(&mut rng(1), scheme, &[0; 32], &mut [0; 256]).map(drop)
    };
    let (short, restricted) = (read(data!("rsa512")).unwrap(), read(data!("pss")).unwrap());
    assert_eq!(encodes(&short, 8), Err(KeyError::BelowLimit { bits: 512, min: 2048 }.into()));
    let refused = Err(KeyError::Restricted(restricted.public_key().restriction().unwrap()).into());
    assert_eq!([23, 24].map(|len| encodes(&restricted, len)), [refused, Ok(())]);
    assert_eq!([encodes(&freed(&short), 8), encodes(&freed(&restricted), 23)], [Ok(()); 2]);
}

#[test]
fn a_long_exponent_is_refused_before_any_power() {
    let key =
        |e_bits| PublicKey::<256>::from_components(&fz(&ones(16_384)), &fz(&ones(e_bits))).unwrap();
    let verify = |e_bits| key(e_bits).pkcs1v15_verify::<Sha256>(b"", &[1; 2048]);
    for bits in [34, 64, 65, 16_383] {
        let long = Error::Key(KeyError::ExponentAboveLimit { bits, max: 33 });
        assert_eq!(verify(bits), Err(long));
        assert_eq!(key(bits).pkcs1v15_encrypt_with_rng(&mut rng(1), b""), Err(long));
    }
    assert_eq!(verify(33), Err(Error::Verification));
}

#[test]
fn a_pss_key_serves_only_its_own_settings_however_it_was_loaded() {
    let (pem, mut key) = (data!("pss"), read(data!("pss")).unwrap());
    let own = key.public_key().restriction().unwrap();
    let Some(Scheme::Pss(Some(settings))) = own.scheme() else { panic!() };
    assert_eq!(
        (settings.hash, settings.mgf1_hash, settings.min_salt_len),
        (HashName::Sha256, HashName::Sha384, 24)
    );
    let error = Error::Key(KeyError::Restricted(own));
    let refused = Err(error);
    let named =
        "PSS signatures with the hash SHA-256, SHA-384 in MGF1, and a salt of at least 24 bytes";
    assert!(error.to_string().contains(named));

    let salted = Pss::<Sha256, Sha384>::new_with_salt;
    assert_eq!([signs(&key, salted(24)), signs(&key, salted(25))], [[Ok(()); 2]; 2]);
    assert_eq!(signs(&key, salted(23)), [refused; 2]);
    assert_eq!(signs(&key, Pss::<Sha256, Sha384>::new_with_any_salt()), [Ok(()), refused]);
    assert_eq!(key.sign_with_rng(&mut rng(1), Pss::<Sha384>::new(), &[0; 48]).map(drop), refused);
    assert_eq!(uses(&key), "-- -- -- --");
    assert_eq!(key.decrypt_flagged(Pkcs1v15Encrypt, &[1; 256]).map(drop), refused);
    let public = key.public_key();
    assert_eq!([24, 23].map(|len| public.check_restriction(&salted(len))), [Ok(()), refused]);
    assert_eq!(public.check_restriction(&Oaep::<Sha256>::new()), refused);
    for (len, expected) in [(23, refused), (30, Ok(()))] {
        let signature = freed(&key).sign_with_rng(&mut rng(1), salted(len), &[0; 32]).unwrap();
        assert_eq!(
            public.pss_salt_len::<Sha256, Sha384>(&[0; 32], &signature),
            expected.map(|()| len)
        );
    }

    let signer = pss::SigningKey::<Sha256, _>::new(key.clone());
    assert_eq!(source(signer.try_sign_with_rng(&mut rng(1), b"").unwrap_err()), Some(error));
    let sealer = oaep::EncryptingKey::<Sha256, Sha256, _>::new(key.to_public_key());
    assert_eq!(sealer.encrypt_with_rng(&mut rng(1), b"").map(drop), refused);
    let opener = oaep::DecryptingKey::<Sha256, Sha256, _>::new(key.clone());
    assert_eq!(opener.decrypt(&[1; 256]).map(drop), refused);

    let (der, public_der) =
        (key.to_der(Format::Pkcs8).unwrap(), public.to_der(Format::Pkcs8).unwrap());
    for loaded in [
        Public::decode(pem.as_bytes()).unwrap().restriction(),
        Public::decode(&public_der).unwrap().restriction(),
        Public::from_public_key_der(&public_der).unwrap().restriction(),
        Public::from_der(&public_der, Format::Pkcs8, Limits::NONE).unwrap().restriction(),
        Private::from_der(&der, Format::Pkcs8, Limits::NONE).unwrap().to_public_key().restriction(),
        PrivateKey::<128>::from_pkcs8_pem(pem).unwrap().public_key().restriction(),
    ] {
        assert_eq!(loaded, Some(own));
    }
    key.lift_restriction();
    assert_eq!((key.public_key().restriction(), &*uses(&key)), (None, "sv sv ed ed"));
}

/// 1.2.840.113549.1.1.`last`.
fn pkcs1_oid(last: u8) -> Vec<u8> {
    value(6, &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 1, last])
}

const OAEP: u8 = 7;
const PSS: u8 = 10;

/// A key in PKCS#8, under this algorithm and its parameters.
fn under(algorithm: u8, parameters: &[u8]) -> Vec<u8> {
    let bare = read(data!("rsa2048")).unwrap().to_der(Format::Pkcs1).unwrap();
    group(&[&value(2, &[0]), &group(&[&pkcs1_oid(algorithm), parameters]), &value(4, &bare)])
}

/// The fields that name SHA-256 as the hash and in MGF1, and then `third`.
fn with_sha256(third: &[u8]) -> Vec<u8> {
    let hash = group(&[&value(6, &[0x60, 0x86, 0x48, 1, 101, 3, 4, 2, 1]), &[5, 0]]);
    group(&[&value(0xa0, &hash), &value(0xa1, &group(&[&pkcs1_oid(8), &hash])), third])
}

fn label(bytes: &[u8]) -> Vec<u8> {
    value(0xa2, &group(&[&pkcs1_oid(9), &value(4, bytes)]))
}

#[test]
fn each_identifier_is_enforced_and_written_back_as_it_was() {
    let salt = |len: &[u8]| value(0xa2, &value(2, len));
    for (algorithm, parameters, expected) in [
        (PSS, vec![], "-- sv -- --"),
        (PSS, group(&[]), "-- -- -- --"),
        (PSS, with_sha256(&[]), "-- sv -- --"),
        (PSS, with_sha256(&salt(&[0])), "-- sv -- --"),
        (PSS, with_sha256(&salt(&[1, 94])), "-- -- -- --"),
        (OAEP, vec![], "-- -- -- ed"),
        (OAEP, group(&[]), "-- -- -- --"),
        (OAEP, with_sha256(&[]), "-- -- -- ed"),
        (OAEP, with_sha256(&label(&[7; 32])), "-- -- -- --"),
    ] {
        let der = under(algorithm, &parameters);
        let (key, public) = (read(&der).unwrap(), Public::decode(&der).unwrap());
        assert_eq!(uses(&key), expected, "{parameters:?}");
        assert_eq!(
            [&key.to_der(Format::Pkcs8).unwrap()[..], key.to_pkcs8_der().unwrap().as_bytes()],
            [&der; 2]
        );
        for file in [
            public.to_pem(Format::Pkcs8).unwrap().as_bytes(),
            public.to_public_key_der().unwrap().as_bytes(),
        ] {
            assert_eq!(Public::decode(file).unwrap().restriction(), public.restriction());
        }
        let lost = Some(KeyError::WouldLoseRestriction(public.restriction().unwrap()).into());
        assert_eq!(
            [key.to_pem(Format::Pkcs1).err(), public.to_pem(Format::Pkcs1).err()],
            [lost; 2]
        );
        assert!(key.to_pkcs1_der().is_err() && public.to_pkcs1_der().is_err());
        #[cfg(feature = "ssh")]
        assert_eq!([key.to_openssh("").err(), public.to_openssh("").err()], [lost; 2]);
    }
    assert!(Private::from_pkcs8_der(&under(1, &value(2, &[1]))).is_err());
}

#[test]
fn oaeps_hashes_and_label_are_enforced() {
    let key = read(under(OAEP, &with_sha256(&label(b"TCPA")))).unwrap();
    let error = Error::Key(KeyError::Restricted(key.public_key().restriction().unwrap()));
    let refused = Err(error);
    assert!(error.to_string().contains("SHA-256 in MGF1, and the label 0x54435041"));
    assert_eq!(encrypts(&key, Oaep::<Sha256>::new_with_label("TCPA")), [Ok(()); 2]);
    for verdicts in [
        encrypts(&key, Oaep::<Sha256>::new_with_label("TCPA\0")),
        encrypts(&key, Oaep::<Sha256>::new_with_label("TCPA".repeat(9))),
        encrypts(&key, Oaep::<Sha384, Sha256>::new_with_mgf_hash_and_label("TCPA")),
        encrypts(&key, Oaep::<Sha256, Sha384>::new_with_mgf_hash_and_label("TCPA")),
    ] {
        assert_eq!(verdicts, [refused; 2]);
    }
}

#[test]
fn settings_that_cannot_be_read_allow_nothing_and_are_not_dropped() {
    let field = |number: u8, integer: u8| group(&[&value(0xa0 + number, &value(2, &[integer]))]);
    let unknown_hash = group(&[&value(0xa0, &group(&[&pkcs1_oid(99)]))]);
    for (algorithm, parameters) in [
        (PSS, value(2, &[1])),
        (PSS, field(3, 2)),
        (PSS, field(2, 0xff)),
        (PSS, field(4, 1)),
        (PSS, unknown_hash),
        (OAEP, field(2, 1)),
        (OAEP, with_sha256(&label(&[7; 33]))),
    ] {
        let key = read(under(algorithm, &parameters)).unwrap();
        let own = key.public_key().restriction().unwrap();
        assert_eq!((own.scheme(), &*uses(&key)), (Some(Scheme::Unknown), "-- -- -- --"));
        assert_eq!(key.to_der(Format::Pkcs8), Err(KeyError::WouldLoseRestriction(own).into()));
    }
}

#[test]
#[cfg(feature = "jwk")]
fn a_web_keys_marks_are_enforced_and_survive_or_stop_each_write() {
    use ffa::rsa::JwkMarks;
    let (plain, none) = (read(data!("rsa2048")).unwrap(), JwkMarks::default());
    let alg = |alg| JwkMarks { alg: Some(alg), ..none };
    for (marks, expected, fits_pkcs8) in [
        (none, "sv sv ed ed", true),
        (JwkMarks { key_use: Some("sig"), ..none }, "sv sv -- --", false),
        (JwkMarks { key_use: Some("enc"), ..none }, "-- -- ed ed", false),
        (JwkMarks { key_ops: &["sign"], ..none }, "sv sv -- --", false),
        (JwkMarks { key_ops: &["verify", "wrapKey"], ..none }, "-v -v e- e-", false),
        (JwkMarks { key_ops: &["verify"], ..alg("PS256") }, "-- -v -- --", false),
        (alg("RS256"), "sv -- -- --", false),
        (alg("RS384"), "-- -- -- --", false),
        (alg("PS256"), "-- sv -- --", true),
        (alg("RSA1_5"), "-- -- ed --", false),
        (alg("RSA-OAEP"), "-- -- -- --", true),
        (alg("RSA-OAEP-256"), "-- -- -- ed", true),
    ] {
        let file = plain.to_jwk(marks).unwrap();
        let key = read(&*file).unwrap();
        let own = key.public_key().restriction();
        assert_eq!(uses(&key), expected, "{marks:?}");
        assert_eq!(Public::decode(file.as_bytes()).unwrap().restriction(), own);
        assert_eq!(read(&*key.to_jwk(none).unwrap()).unwrap().public_key().restriction(), own);
        let as_pkcs8 =
            key.to_pem(Format::Pkcs8).map(|pem| read(&*pem).unwrap().public_key().restriction());
        assert_eq!(as_pkcs8.ok(), fits_pkcs8.then_some(own), "{marks:?}");

        let public = Public::decode(key.public_key().to_jwk(none).unwrap().as_bytes()).unwrap();
        let verdicts = |key: &Public| {
            [
                key.check_restriction(&Pkcs1v15Sign::new::<Sha256>()).is_ok(),
                key.check_restriction(&Pss::<Sha256>::new()).is_ok(),
                key.check_restriction(&Pkcs1v15Encrypt).is_ok(),
                key.check_restriction(&Oaep::<Sha256>::new()).is_ok(),
            ]
        };
        assert_eq!(
            verdicts(&public),
            [1, 4, 6, 9].map(|at| &expected[at..=at] != "-"),
            "{marks:?}"
        );
    }
    for marks in [alg("ES256"), JwkMarks { key_use: Some("enc"), ..alg("RS256") }] {
        let key = read(&*plain.to_jwk(marks).unwrap()).unwrap();
        assert_eq!(uses(&key), "-- -- -- --");
        assert!(key.to_jwk(marks).is_ok() && key.to_pem(Format::Pkcs8).is_err());
    }

    // Any of three values of `alg` would suit this key, so the caller must choose.
    let any_pss = read(under(PSS, &[])).unwrap();
    let lost =
        Some(KeyError::WouldLoseRestriction(any_pss.public_key().restriction().unwrap()).into());
    assert_eq!(
        [none, alg("RS256"), alg("PS384")].map(|marks| any_pss.to_jwk(marks).err()),
        [lost, lost, None]
    );
}
