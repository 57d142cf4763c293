//! How `ffacalc rsa` picks its key, shares its streams, writes a key and explains a refusal.

use crate::{KEY, assert_fails, output, run, scratch_file};

#[test]
fn a_pss_signature_with_another_salt_length_says_which_would_pass() {
    let (path, pss) = (scratch_file("pss"), ["--key", KEY, "--scheme", "pss"]);
    let signed = run(&[&["rsa", "sign", "--salt-length", "max"], &pss[..]].concat(), "text");
    std::fs::write(&path, signed.out).unwrap();
    let verify = [&["rsa", "verify", "--signature", &path], &pss[..]].concat();
    assert_fails(&verify, "text", 1, "use --salt-length 222");
    assert_eq!(output(&[&verify[..], &["--salt-length", "222"]].concat(), "text"), "Verified OK\n");
    let forged = run(&verify, "next");
    assert!(forged.code == 1 && forged.err.contains("not valid") && !forged.err.contains("salt"));
}

/// The key in a PEM file as a private JWK, with these further members.
pub fn jwk(path: &str, members: &str) -> String {
    use base64ct::{Base64UrlUnpadded, Encoding};
    let key = ffa::rsa::PrivateKey::<32>::decode(&std::fs::read(path).unwrap()).unwrap();
    let x = key.components().unwrap();
    let [n, e, d, p, q] =
        [x.n, x.e, x.d, x.p, x.q].map(|x| Base64UrlUnpadded::encode_string(&x.to_be_bytes()));
    format!(r#"{{"kty":"RSA","n":"{n}","e":"{e}","d":"{d}","p":"{p}","q":"{q}",{members}}}"#)
}

#[test]
fn a_key_is_picked_by_its_marks_and_its_name_and_never_guessed() {
    let (path, other) = (scratch_file("keys.json"), scratch_file("other.pem"));
    output(&["rsa", "keygen", "--bits", "2048", "--out", &other], "");
    let keys = [
        jwk(KEY, r#""kid":"secrets","use":"enc""#),
        jwk(&other, r#""kid":"new\u001b","use":"sig""#),
        jwk(KEY, r#""alg":"RS256""#),
    ];
    std::fs::write(&path, format!(r#"{{"keys":[{}]}}"#, keys.join(","))).unwrap();
    let sign = |kid| ["rsa", "sign", "--key", &path, "--kid", kid];

    let listed = r#"#2 "new\u{1b}" (private), #3 (private). Pick one by its name or its place, as in --kid '#2'"#;
    assert_fails(&sign("")[..4], "text", 1, listed);
    for (kid, key) in [("new\u{1b}", &other[..]), ("#3", KEY)] {
        let picked = run(&sign(kid), "text");
        assert_eq!((picked.code, &picked.err[..]), (0, ""));
        assert_eq!(picked.out, run(&["rsa", "sign", "--key", key], "text").out);
    }
    assert_fails(&sign("secrets"), "", 1, r#"marked for another use (use "enc")"#);
    assert_fails(&sign("none"), "", 1, r#"one of #1 "secrets" (private), #2 "new"#);
    let sealed = run(&["rsa", "encrypt", "--key", KEY], "text").out;
    assert_eq!(output(&["rsa", "decrypt", "--key", &path], sealed), "text");

    // What a file encrypts, the same file decrypts.
    let read = |path: &str| std::fs::read_to_string(path).unwrap();
    let (encrypt, public) = (["rsa", "encrypt", "--key", &path], "tests/data/rsa2048.public.pem");
    for private in [&other[..], "tests/data/password.pem"] {
        std::fs::write(&path, read(private) + &read(public)).unwrap();
        assert_fails(&encrypt, "text", 1, "#2 (public). Pick one");
    }
    std::fs::write(&path, read(KEY) + &read(public)).unwrap();
    assert_eq!(output(&["rsa", "decrypt", "--key", &path], run(&encrypt, "text").out), "text");
}

/// Runs a shell script in which `$0` is `ffacalc`.
#[cfg(target_os = "linux")]
fn script(text: &str) -> (Option<i32>, String) {
    let output = std::process::Command::new("sh")
        .args(["-c", text, env!("CARGO_BIN_EXE_ffacalc")])
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn no_file_may_share_its_stream_with_the_message() {
    let pem = std::fs::read(KEY).unwrap();
    for arguments in [
        &["rsa", "sign", "--key", "/dev/stdin"][..],
        &["rsa", "encrypt", "--key", "/dev/fd/0"],
        &["rsa", "sign", "--key", KEY, "--password-file", "/dev/stdin"],
        &["rsa", "verify", "--key", KEY, "--signature", "/dev/stdin"],
    ] {
        assert_fails(arguments, &pem, 1, "this is standard input");
    }
    assert_eq!(script(&format!("\"$0\" rsa sign --key /dev/stdin < {KEY}")).0, Some(1));
    for allowed in [format!("--key {KEY} < {KEY}"), format!("--key /dev/fd/3 3< {KEY}")] {
        assert_eq!(
            script(&format!("echo text | \"$0\" rsa sign {allowed}")),
            (Some(0), String::new())
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn keygen_leaves_no_part_of_a_key_and_looks_for_the_folder_first() {
    let folder = scratch_file("folder");
    let path = format!("{folder}/key.pem");
    // Making a key of this size would take minutes.
    assert_fails(&["rsa", "keygen", "--bits", "16384", "--out", &path], "", 1, "does not exist");
    assert_fails(
        &["rsa", "keygen", "--bits", "16384", "--out", &format!("{folder}/")],
        "",
        1,
        "a folder",
    );

    // The limit on a file's size kills the process after the first 512 bytes.
    std::fs::create_dir(&folder).unwrap();
    let (code, _) = script(&format!(
        "ulimit -c 0; ulimit -f 1; exec \"$0\" rsa keygen --bits 2048 --out '{path}'"
    ));
    assert_ne!(code, Some(0));
    assert!(!std::fs::exists(&path).unwrap());
    std::fs::remove_dir_all(&folder).unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn scrypt_without_enough_memory_is_an_error() {
    let sign = "rsa sign --key tests/data/scrypt.pem --password-file /dev/null";
    let (code, message) = script(&format!("ulimit -v 150000; \"$0\" {sign} < /dev/null"));
    assert!(code == Some(1) && message.contains("not enough memory"), "{message}");
}

#[test]
#[cfg(target_os = "linux")]
fn an_unreadable_standard_input_is_not_the_empty_message() {
    for command in ["sign", "encrypt", "verify --signature /dev/null"] {
        for input in ["<&-", "0> /dev/null", "< ."] {
            let (code, message) = script(&format!("\"$0\" rsa {command} --key {KEY} {input}"));
            assert!(code == Some(1) && message.contains("standard input"), "{input}: {message}");
        }
    }
    for allowed in ["sign < /dev/null", "sign <> /dev/null", "export <&-"] {
        assert_eq!(script(&format!("\"$0\" rsa {allowed} --key {KEY}")), (Some(0), String::new()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_private_key_has_mode_0600_however_its_file_is_made() {
    use std::os::unix::fs::MetadataExt;
    let export = format!("\"$0\" rsa export --key {KEY}");
    for (command, mode) in [
        (format!("umask 022; {export} --private >"), 0o600),
        ("umask 022; \"$0\" rsa keygen --bits 2048 >".into(), 0o600),
        (format!("umask 000; {export} --private --out"), 0o600),
        (format!("umask 277; {export} --private --out"), 0o600),
        (format!("umask 022; {export} >"), 0o644),
        (format!("umask 022; {export} --out"), 0o644),
    ] {
        let path = scratch_file("mode");
        assert_eq!(script(&format!("{command} '{path}'")), (Some(0), String::new()));
        assert_eq!(std::fs::metadata(&path).unwrap().mode() & 0o777, mode, "{command}");
    }
}
