//! Writing JSON Web Keys, OpenSSH keys and encrypted PKCS#8. Other programs read them in `tests/external/`.

use crate::common::{big, rng};
use crate::key_files::{data, read};
use crate::key_samples::a_and_b;
use base64ct::{Base64UrlUnpadded, Encoding};
use ffa::rsa::pkcs8::{EncodePrivateKey, LineEnding};
use ffa::rsa::{Format, JwkMarks, KeyError, KeyFile, Password, PrivateKey, PublicKey, jwk_set};
use serde_json::{Value, json};

#[test]
fn a_web_key_has_each_number_in_the_fewest_bytes_and_its_marks_escaped() {
    let key = read(data!("rsa2048")).unwrap();
    let x = key.components().unwrap();
    let [n, e, d, p, q, dp, dq, qi] = [x.n, x.e, x.d, x.p, x.q, x.dp, x.dq, x.q_inv]
        .map(|x| Base64UrlUnpadded::encode_string(&big(&x).to_bytes_be()));
    let parsed = |json: &str| serde_json::from_str::<Value>(json).unwrap();
    assert_eq!(
        parsed(&key.to_jwk(JwkMarks::default()).unwrap()),
        json!({"kty": "RSA", "n": n, "e": e, "d": d, "p": p, "q": q, "dp": dp, "dq": dq, "qi": qi})
    );
    let kid = "\",\"n\":\"é\n\\";
    let marks =
        JwkMarks { kid: Some(kid), key_use: Some("sig"), key_ops: &["verify"], alg: Some("PS256") };
    assert_eq!(
        parsed(&key.public_key().to_jwk(marks).unwrap()),
        json!({"kty": "RSA", "n": n, "e": "AQAB", "kid": kid, "use": "sig", "key_ops": ["verify"], "alg": "PS256"})
    );
}

#[test]
fn a_key_set_reads_back_in_its_order() {
    let keys = [("a", data!("rsa512")), ("b", data!("rsa2048"))];
    let marks = |kid| JwkMarks { kid: Some(kid), ..JwkMarks::default() };
    let set: ffa::zeroize::Zeroizing<String> =
        jwk_set(&keys.map(|(kid, pem)| read(pem).unwrap().to_jwk(marks(kid)).unwrap()));
    let file = KeyFile::parse(set.as_bytes()).unwrap();
    assert_eq!(file.keys().len(), 2);
    for (entry, (kid, pem)) in file.keys().iter().zip(keys) {
        let written = entry.private_key::<32>().unwrap().to_pem(Format::Pkcs8).unwrap();
        assert_eq!((entry.kid(), &written[..]), (Some(kid), pem));
    }
    assert_eq!(*jwk_set::<String>(&[]), r#"{"keys":[]}"#);
}

#[test]
fn the_thumbprint_is_that_of_rfc_7638s_example() {
    let n = "0vx7agoebGcQSuuPiLJXZptN9nndrQmbXEps2aiAFbWhM78LhWx4cbbfAAtVT86zwu1RK7aPFFxuhDR1L6tSoc_BJECPebWKRXjBZCiFV4n3oknjhMstn64tZ_2W-5JsGY4Hc5n9yBXArwl93lqt7_RN5w6Cf0h4QyQ5v-65YGjQR0_FDW2QvzqY368QQMicAtaSqzs8KJZgnYb9c7d0zgdAZHzu6qMQvRL5hajrn1n91CbOpbISD08qNLyrdkt-bFTWhAI4vMQFh6WeZu0fM4lFd2NcRwr3XPksINHaQ-G_xBniIqbw0Ls1jF44-csFCur-kEgU8awapJzKnqDKgw";
    let jwk = json!({"kty": "RSA", "n": n, "e": "AQAB", "alg": "RS256"}).to_string();
    let key = PublicKey::<32>::decode(jwk.as_bytes()).unwrap();
    assert_eq!(key.jwk_thumbprint(), "NzbLsXh8uDCcd-6MNwXF4W_7noWXFZAfHkxZsRGC9Xs");
}

#[test]
fn openssh_keys_read_back_with_a_comment_of_any_length() {
    let [sample, _] = a_and_b();
    let key = read(&sample.private_pem).unwrap();
    assert_eq!(key.public_key().to_openssh("").unwrap(), sample.ssh_line() + "\n");
    assert_eq!(key.public_key().to_openssh("é a").unwrap(), sample.ssh_line() + " é a\n");
    // Each length has other padding.
    for comment in (0..8).map(|len| &"abcdefgh"[..len]) {
        let file = KeyFile::parse(key.to_openssh(comment).unwrap().as_bytes()).unwrap();
        let [entry] = file.keys() else { panic!("{file:?}") };
        assert_eq!(entry.comment().unwrap_or(""), comment);
        assert_eq!(
            *entry.private_key::<32>().unwrap().to_der(Format::Pkcs1).unwrap(),
            sample.pkcs1()
        );
    }
    for comment in ["a\nssh-rsa AAAA", "a\r", "\0", &"a".repeat(4097)] {
        let errors = [key.to_openssh(comment).err(), key.public_key().to_openssh(comment).err()];
        assert_eq!(errors, [Some(KeyError::BadComment.into()); 2]);
    }
}

#[test]
fn an_encrypted_key_opens_with_its_password_alone_and_keeps_its_restriction() {
    let (key, rng) = (read(data!("pss")).unwrap(), &mut rng(1));
    let with = |text: &'static str, rounds: u32| {
        Password::new(text).with_rounds(rounds.try_into().unwrap())
    };
    let file = key.to_encrypted_pem(rng, with("sésame", 3)).unwrap();
    let open = |password| PrivateKey::<32>::decode_with_password(file.as_bytes(), password);
    assert_eq!(*open("sésame").unwrap().to_pkcs8_pem(LineEnding::LF).unwrap(), data!("pss"));
    assert_eq!(open("sesame").unwrap_err(), KeyError::WrongPassword.into());
    assert_eq!(read(&file).unwrap_err(), KeyError::Encrypted.into());
    assert_ne!(key.to_encrypted_pem(rng, with("sésame", 3)).unwrap(), file);

    assert_eq!(key.to_encrypted_der(rng, with("", 3)), Err(KeyError::EmptyPassword.into()));
    assert_eq!(key.to_encrypted_der(rng, with("a", 5_000_001)), Err(KeyError::TooMuchWork.into()));
    assert_eq!(format!("{:?}", Password::new("a")), "Password { rounds: 600000, .. }");
}

#[test]
fn a_key_with_three_primes_is_refused_by_every_writer() {
    let key = read(data!("three_primes")).unwrap();
    let errors = [
        key.to_jwk(JwkMarks::default()).err(),
        key.to_openssh("").err(),
        key.to_encrypted_pem(&mut rng(1), Password::new("a")).err(),
    ];
    assert_eq!(errors, [Some(KeyError::NotTwoPrimes.into()); 3]);
}
