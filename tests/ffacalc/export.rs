//! `ffacalc rsa export`, and keys under a password.

use crate::rsa::jwk;
use crate::{KEY, assert_fails, output, run, scratch_file, utf16};
use serde_json::{Value, json};
use std::fs;

#[test]
fn every_form_of_either_half_reads_back_as_the_same_key() {
    let [private, public] =
        [KEY, "tests/data/rsa2048.public.pem"].map(|path| fs::read_to_string(path).unwrap());
    assert_eq!(output(&["rsa", "export", "--key", KEY], ""), public);
    for (form, starts) in [("pem", "-----BEGIN P"), ("der", "0"), ("jwk", "{"), ("ssh", "")] {
        for (flags, expected) in [(&[][..], &public), (&["--private"], &private)] {
            let path = scratch_file("exported");
            let export = [&["rsa", "export", "--key", KEY, "--to", form], flags].concat();
            assert_eq!(output(&[&export[..], &["--out", &path]].concat(), ""), "");
            let written = fs::read(&path).unwrap();
            assert!(written.starts_with(starts.as_bytes()) && written == run(&export, "").out);
            assert_eq!(
                &output(&[&["rsa", "export", "--key", &path], flags].concat(), ""),
                expected
            );
            if flags.is_empty() {
                assert_fails(&["rsa", "export", "--private", "--key", &path], "", 1, "public key");
            }
        }
    }
    let three = ["rsa", "export", "--private", "--key", "tests/data/three_primes.pem"];
    assert_fails(&three, "", 1, "only keys with two primes");
    assert_fails(&["rsa", "export", "--key", KEY, "--to", "xml"], "", 2, "jwk");
}

#[test]
#[cfg(unix)]
fn an_export_never_replaces_a_file_and_a_private_one_is_its_owners_alone() {
    use std::os::unix::fs::PermissionsExt;
    let (path, link) = (scratch_file("private"), scratch_file("link"));
    std::os::unix::fs::symlink(&path, &link).unwrap();
    let export = |out| ["rsa", "export", "--key", KEY, "--out", out, "--private"];
    assert_fails(&export(&link), "", 1, "already exists");
    output(&export(&path), "");
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    assert_fails(&export(&path), "", 1, "already exists");
    assert_fails(&export(&path)[..6], "", 1, "already exists");
    assert_eq!(fs::read(&path).unwrap(), fs::read(KEY).unwrap());
}

#[test]
#[cfg(target_os = "linux")]
fn export_reads_the_key_or_its_password_from_standard_input_but_not_both() {
    let (locked, piped) = ("tests/data/password.pem", "/dev/stdin");
    let export = |key| ["rsa", "export", "--private", "--key", key, "--password-file", piped];
    let pem = fs::read_to_string(KEY).unwrap();
    assert_eq!(output(&export(piped)[..5], &pem), pem);
    let opened = run(&[&export(locked)[..], &["--unencrypted"]].concat(), "sesame\n");
    assert_eq!(opened.out, fs::read("tests/data/rsa512.pem").unwrap());
    assert_fails(&export(piped), fs::read(locked).unwrap(), 1, "this is standard input");
}

#[test]
fn a_private_export_keeps_its_password_unless_told_not_to() {
    use ffa::rsa::{Format, KeyError, PrivateKey};
    let (password, locked) = (scratch_file("export-password"), scratch_file("export-locked"));
    fs::write(&password, "sesame\r\n").unwrap();
    let export = |key, form| {
        ["rsa", "export", "--private", "--password-file", &password, "--key", key, "--to", form]
    };
    let plain = fs::read_to_string(KEY).unwrap();
    for (key, form) in [(KEY, "pem"), (&locked, "der")] {
        let file = run(&export(key, form), "").out;
        assert_eq!(file.starts_with(b"-----"), form == "pem");
        assert_eq!(PrivateKey::<32>::decode(&file).unwrap_err(), KeyError::Encrypted.into());
        let key = PrivateKey::<32>::decode_with_password(&file, "sesame").unwrap();
        assert_eq!(*key.to_pem(Format::Pkcs8).unwrap(), plain);
        fs::write(&locked, file).unwrap();
    }
    for form in ["jwk", "ssh"] {
        assert_fails(&export(&locked, form), "", 2, "--unencrypted");
    }
    let file = output(&[&export(&locked, "jwk")[..], &["--unencrypted"]].concat(), "");
    assert_eq!(
        *PrivateKey::<32>::decode(file.as_bytes()).unwrap().to_pem(Format::Pkcs8).unwrap(),
        plain
    );
    fs::write(&password, "\n").unwrap();
    assert_fails(&export(KEY, "pem"), "", 1, "empty");
}

#[test]
fn a_dash_for_the_output_is_standard_output() {
    let exported = output(&["rsa", "export", "--private", "--key", KEY, "--out", "-"], "");
    assert_eq!(exported, fs::read_to_string(KEY).unwrap());
    let made = output(&["rsa", "keygen", "--bits", "2048", "--out", "-"], "");
    assert!(made.starts_with("-----BEGIN PRIVATE KEY") && !fs::exists("-").unwrap());
}

#[test]
fn a_web_key_keeps_its_marks_and_its_public_half_gets_the_public_operations() {
    let path = scratch_file("marked.json");
    let marks = r#""kid":"mine","use":"sig","alg":"RS256","key_ops":["sign","verify"]"#;
    fs::write(&path, jwk(KEY, marks)).unwrap();
    for (flags, ops) in [(&[][..], json!(["verify"])), (&["--private"], json!(["sign", "verify"]))]
    {
        let text = output(&[&["rsa", "export", "--to", "jwk", "--key", &path], flags].concat(), "");
        let jwk: Value = serde_json::from_str(&text).unwrap();
        let found = json!([jwk["kid"], jwk["use"], jwk["alg"], jwk["key_ops"], jwk["d"].is_null()]);
        assert_eq!(found, json!(["mine", "sig", "RS256", ops, flags.is_empty()]));
    }
}

#[test]
fn keygen_encrypts_under_the_password_as_it_is_meant_and_refuses_a_doubtful_one() {
    let (key, password) = (scratch_file("locked.pem"), scratch_file("new-password"));
    let keygen =
        |bits| ["rsa", "keygen", "--bits", bits, "--password-file", &password, "--out", &key];
    // Each refusal comes before the search, which at this size would take minutes.
    assert_fails(&keygen("16384"), "", 1, "new-password");
    for (saved, cause) in [
        (&b""[..], "empty"),
        (b"\xef\xbb\xbf \r\nsesame\r\n", "empty"),
        (b"ab\x00cd", "control character"),
        (b"ab\n\x93\x07", "control character"),
        (b"\xa7\n\x9c\xe1", "not UTF-8"),
        (&[b'a'; 1024], "1023 bytes"),
    ] {
        fs::write(&password, saved).unwrap();
        assert_fails(&keygen("16384"), "", 1, cause);
    }
    fs::write(&password, "sesame \n").unwrap();
    let spaced = run(&keygen("2048")[..6], "");
    assert!(spaced.code == 0 && spaced.err.contains("ends with a space"), "{}", spaced.err);
    let open = ["rsa", "export", "--key", "tests/data/password.pem", "--password-file", &password];
    assert_fails(&open, "", 1, "ends with a space");

    fs::write(&password, utf16("\u{feff}sésame\r\n", u16::to_le_bytes)).unwrap();
    output(&keygen("2048"), "");
    let file = fs::read(&key).unwrap();
    assert!(file.starts_with(b"-----BEGIN ENCRYPTED PRIVATE KEY-----\n"));
    assert_eq!(
        ffa::rsa::PrivateKey::<32>::decode_with_password(&file, "sésame").unwrap().size(),
        256
    );
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&fs::metadata(&key).unwrap()) & 0o777, 0o600);
}
