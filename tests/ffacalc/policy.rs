//! `ffacalc rsa` keeps to a key's limits and restriction, and takes its scheme from the key.

use crate::rsa::jwk;
use crate::{KEY, assert_fails, output, run, scratch_file};
use ffa::rsa::sha2::{Digest, Sha384, Sha512};
use ffa::rsa::{Oaep, PrivateKey, Pss};
use std::fs;

const PSS: &str = "tests/data/pss.pem";

fn rsa<'a>(key: &'a str, arguments: &[&'a str]) -> Vec<&'a str> {
    [&["rsa"], arguments, &["--key", key]].concat()
}

/// What a command writes, which must succeed in silence.
fn bytes(arguments: &[&str], input: impl AsRef<[u8]>) -> Vec<u8> {
    let run = run(arguments, input);
    assert_eq!((run.code, run.err.as_str()), (0, ""), "{arguments:?}");
    run.out
}

#[test]
fn a_short_key_decrypts_and_exports_and_needs_a_flag_for_the_rest() {
    let (short, signature) = ("tests/data/rsa512.pem", scratch_file("short-signature"));
    let allowed = |arguments: &[&str]| {
        let arguments = rsa(short, arguments);
        assert_fails(&arguments, "text", 1, "only 512 bits, and is not safe");
        assert_fails(&arguments, "text", 1, "--allow-weak-key");
        bytes(&[&arguments[..], &["--allow-weak-key"]].concat(), "text")
    };
    fs::write(&signature, allowed(&["sign"])).unwrap();
    assert_eq!(allowed(&["verify", "--signature", &signature]), b"Verified OK\n");
    let sealed = allowed(&["encrypt", "--hash", "sha1"]);
    assert_eq!(output(&rsa(short, &["decrypt", "--hash", "sha1"]), sealed), "text");
    assert_eq!(bytes(&rsa(short, &["public"]), bytes(&rsa(short, &["private"]), [1; 64])), [1; 64]);
    assert_eq!(bytes(&rsa(short, &["export", "--private"]), ""), fs::read(short).unwrap());
}

#[test]
fn a_long_exponent_is_refused() {
    let path = scratch_file("long-e.json");
    let (n, e) = ("_".repeat(2728), "_".repeat(2724));
    fs::write(&path, format!(r#"{{"kty":"RSA","n":"{n}","e":"{e}"}}"#)).unwrap();
    assert_fails(&rsa(&path, &["encrypt"]), "text", 1, "exponent has 16344 bits");
}

#[test]
fn a_pss_key_gives_its_settings_and_refuses_any_other_use_until_that_is_lifted() {
    let signature = scratch_file("restricted-signature");
    fs::write(&signature, bytes(&rsa(PSS, &["sign"]), "text")).unwrap();
    let spelled_out =
        ["--scheme", "pss", "--mgf1-hash", "sha384", "--salt-length", "24", "--lift-restriction"];
    for flags in [&[][..], &spelled_out] {
        let verify = [&["verify", "--signature", &signature], flags].concat();
        assert_eq!(output(&rsa(PSS, &verify), "text"), "Verified OK\n");
    }
    for arguments in [
        &["sign", "--scheme", "pkcs1"][..],
        &["sign", "--hash", "sha384"],
        &["sign", "--salt-length", "23"],
        &["encrypt"],
        &["export", "--to", "jwk"],
        &["export", "--private", "--to", "ssh"],
    ] {
        assert_fails(
            &rsa(PSS, arguments),
            "text",
            1,
            "restricted to PSS signatures with the hash SHA-256",
        );
        assert_fails(&rsa(PSS, arguments), "text", 1, "--lift-restriction");
    }
    for arguments in [&["sign", "--scheme", "pkcs1"][..], &["encrypt"], &["export", "--to", "ssh"]]
    {
        assert!(
            !bytes(&rsa(PSS, &[arguments, &["--lift-restriction"]].concat()), "text").is_empty()
        );
    }
    assert_eq!(bytes(&rsa(PSS, &["export", "--private"]), ""), fs::read(PSS).unwrap());
}

#[test]
fn marks_that_allow_everything_are_exported_too() {
    let (path, ops) =
        (scratch_file("every-op.json"), r#""key_ops":["sign","verify","encrypt","decrypt"]"#);
    fs::write(&path, jwk(KEY, ops)).unwrap();
    assert!(output(&rsa(&path, &["export", "--private", "--to", "jwk"]), "").contains(ops));
}

#[test]
fn a_web_keys_alg_gives_the_scheme_and_the_hash() {
    let (path, key) =
        (scratch_file("alg.json"), PrivateKey::<32>::decode(&fs::read(KEY).unwrap()).unwrap());
    let by = |alg: &str, command| {
        fs::write(&path, jwk(KEY, &format!(r#""alg":"{alg}""#))).unwrap();
        bytes(&rsa(&path, &[command]), "text")
    };
    assert_eq!(key.pkcs1v15_decrypt(&by("RSA1_5", "encrypt")).unwrap(), b"text");
    assert_eq!(
        key.decrypt(Oaep::<Sha384>::new(), &by("RSA-OAEP-384", "encrypt")).unwrap(),
        b"text"
    );
    let verdict = key.public_key().verify(
        Pss::<Sha512>::new(),
        &Sha512::digest("text"),
        &by("PS512", "sign"),
    );
    assert_eq!(verdict, Ok(()));
    assert_eq!(Ok(by("RS384", "sign")), key.pkcs1v15_sign::<Sha384>(b"text"));

    assert_fails(&rsa(&path, &["sign", "--hash", "sha256"]), "", 1, "(RS384)");
    assert_fails(&rsa(&path, &["encrypt"]), "", 1, "--lift-restriction");
    assert_fails(&rsa(&path, &["export"]), "", 1, "this form would lose that");
    assert_eq!(bytes(&rsa(&path, &["encrypt", "--lift-restriction"]), "").len(), 256);
    assert!(
        !output(&rsa(&path, &["export", "--to", "jwk", "--lift-restriction"]), "").contains("alg")
    );
}
