//! Key files that are refused, and the cause that each is given.

use crate::key_files::{data, read, sequence, value};
use crate::rsa::prime;
use ffa::rsa::{Format, KeyError, MAX_FILE_BYTES, PrivateKey};
use ffa::{Error, FZ};
use num_bigint::BigUint;

fn cause(file: impl AsRef<[u8]>) -> KeyError {
    match read(file) {
        Err(Error::Key(cause)) => cause,
        outcome => panic!("{outcome:?}"),
    }
}

#[test]
fn each_refusal_names_its_cause_and_the_way_out() {
    let pem = data!("rsa2048");
    let der = read(pem).unwrap().to_der(Format::Pkcs1).unwrap();
    let mut disagreeing = der.to_vec();
    disagreeing[400] ^= 1;
    let cases: [(&[u8], &str, &str); _] = [
        (data!("encrypted").as_bytes(), "encrypted", "openssl pkey"),
        (data!("encrypted.pkcs1").as_bytes(), "encrypted", "openssl pkey"),
        if cfg!(feature = "ssh") {
            (b"ssh-rsa AAAAB3Nz", "truncated", "copy the whole")
        } else {
            (b"ssh-rsa AAAAB3Nz", "`ssh` feature", "build with it")
        },
        (b"PuTTY-User-Key-File-3: ssh-rsa", "PuTTY", "export"),
        (data!("ec").as_bytes(), "is EC", "openssl genpkey"),
        (data!("ed25519").as_bytes(), "is Ed25519", "openssl genpkey"),
        (data!("rsa2048.public").as_bytes(), "public key", "private key's file"),
        (data!("certificate").as_bytes(), "certificate", "private key's file"),
        (&pem.as_bytes()[..700], "truncated", "copy the whole"),
        (&pem.as_bytes()[..20], "truncated", "copy the whole"),
        (&pem.as_bytes()[700..], "truncated", "copy the whole"),
        (&der[..700], "truncated", "copy the whole"),
        (&[&der[..], b"x"].concat(), "damaged", "good copy"),
        (&pem.replacen("MII", "M*I", 1).into_bytes(), "damaged", "good copy"),
        (&disagreeing, "parts disagree", "good copy"),
        (&vec![b' '; MAX_FILE_BYTES + 1], "1 MiB", "right file"),
        (&vec![b'-'; MAX_FILE_BYTES], "no key", "PKCS#8"),
        (b"", "no key", "PKCS#8"),
    ];
    for (file, cause, way_out) in cases {
        let message = read(file).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains(way_out), "{cause}: {message}");
    }
    assert_eq!(
        PrivateKey::<16>::decode(pem.as_bytes()).unwrap_err(),
        KeyError::TooWide { bits: 2048, max: 1024 }.into()
    );
}

#[test]
fn a_factor_that_is_not_prime_is_named_and_gives_no_value() {
    let (whole, composite) = (prime(300, 1), prime(150, 2) * prime(160, 3));
    let other = prime(150, 4) * prime(160, 5);
    let not_prime = Error::Key(KeyError::Inconsistent("p or q is not prime"));
    for (p, q) in [(&whole, &composite), (&composite, &whole), (&composite, &other)] {
        let (n, e) = (p * q, BigUint::from(65_537u32));
        let d = e.modinv(&((p - 1u8) * (q - 1u8))).unwrap();
        let numbers = [
            &BigUint::ZERO,
            &n,
            &e,
            &d,
            p,
            q,
            &(&d % (p - 1u8)),
            &(&d % (q - 1u8)),
            &q.modinv(p).unwrap(),
        ]
        .map(BigUint::to_bytes_be);
        let key = read(sequence(&numbers.each_ref().map(Vec::as_slice))).unwrap();
        assert_eq!(key.validate(), Err(not_prime));
        assert_eq!(key.apply(&FZ::from(5)), Err(not_prime));
        #[cfg(feature = "padding")]
        assert_eq!(key.pkcs1v15_decrypt(&vec![1; key.public_key().size()]), Err(not_prime));
        assert_eq!(
            PrivateKey::from_crt_components(&key.components().unwrap()).unwrap_err(),
            not_prime
        );
    }
    assert_eq!(read(data!("rsa512")).unwrap().validate(), Ok(()));
}

#[test]
fn other_kinds_of_key_are_named() {
    let block = |label: &str| format!("-----BEGIN {label}-----\nAAAA\n-----END {label}-----\n");
    assert_eq!(cause(block("DSA PRIVATE KEY")), KeyError::NotRsa("DSA"));
    assert_eq!(cause(sequence(&[&[0][..]; 6])), KeyError::NotRsa("DSA"));
    assert_eq!(cause(block("DH PARAMETERS")), KeyError::PrimeModulus);
    #[cfg(feature = "ssh")]
    {
        let blob = [&b"\0\0\0\x07ssh-dss"[..], &[0, 0, 0, 1, 5].repeat(4)].concat();
        assert_eq!(
            cause(format!("ssh-dss {}", crate::key_files::base64(&blob))),
            KeyError::NotRsa("DSA")
        );
    }
}

#[test]
fn what_only_resembles_a_key_is_none() {
    for file in ["run ssh-keygen", "x AAAA", &"A".repeat(40), "0 keys", "{}", "<a/>"] {
        assert_eq!(cause(file), KeyError::NoKey, "{file}");
    }
}

#[test]
fn a_file_has_at_most_ten_thousand_keys() {
    let keys = |count: usize| cause(sequence(&[&[3], &[3]]).repeat(count));
    assert_eq!([10_000, 10_001].map(keys), [KeyError::NotPrivate, KeyError::TooManyKeys]);
}

#[test]
fn a_key_has_at_most_sixteen_primes() {
    let too_many = |primes: usize| {
        let others = value(0x30, &sequence(&[&[3][..]; 3]).repeat(primes - 2));
        let file = value(0x30, &[value(2, &[1]).repeat(9), others].concat());
        cause(file) == KeyError::Inconsistent("it has more than 16 primes")
    };
    assert_eq!([15, 16, 17, 18].map(too_many), [false, false, true, true]);
}

#[test]
#[cfg(feature = "encrypted")]
fn an_encrypted_key_is_held_to_sane_settings() {
    use ffa::rsa::pkcs8::DecodePrivateKey;
    let group = |fields: &[&[u8]]| value(0x30, &fields.concat());
    let file = |settings: [u32; 3]| {
        let [n, r, p] =
            settings.map(|x| value(2, &num_bigint::BigInt::from(x).to_signed_bytes_be()));
        let scrypt = value(6, &[0x2b, 6, 1, 4, 1, 0xda, 0x47, 4, 11]);
        let aes = value(6, &[0x60, 0x86, 0x48, 1, 0x65, 3, 4, 1, 2]);
        let pbes2 = value(6, &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 5, 13]);
        let kdf = group(&[&scrypt, &group(&[&value(4, b"saltsalt"), &n, &r, &p])]);
        let scheme = group(&[&kdf, &group(&[&aes, &value(4, &[0; 16])])]);
        group(&[&group(&[&pbes2, &scheme]), &value(4, &[0; 16])])
    };
    for settings in [[1, 1, 1], [3, 1, 1], [2, 0, 1], [2, 1, 0]] {
        assert_eq!(cause(file(settings)), KeyError::Damaged, "{settings:?}");
    }
    for settings in [[2, 1, 1], [1 << 15, 8, 8], [1 << 18, 8, 1]] {
        assert_eq!(cause(file(settings)), KeyError::Encrypted, "{settings:?}");
    }
    // With a small N, most of scrypt's time and memory go to hashing r·p blocks.
    for settings in [[1 << 15, 8, 9], [2, 1 << 20, 1], [2, 1, 1 << 20], [16, 1 << 17, 1]] {
        assert_eq!(cause(file(settings)), KeyError::TooMuchWork, "{settings:?}");
        let by_trait = PrivateKey::<8>::from_pkcs8_encrypted_der(&file(settings), "sesame");
        assert_eq!(by_trait.unwrap_err(), ffa::rsa::pkcs8::Error::ParametersMalformed);
    }

    // About one wrong password in 256 gives padding that looks right.
    let file = file([2, 1, 1]);
    for password in 0..600u32 {
        let outcome = PrivateKey::<8>::decode_with_password(&file, password.to_le_bytes());
        assert_eq!(outcome.unwrap_err(), KeyError::WrongPassword.into());
    }
}
