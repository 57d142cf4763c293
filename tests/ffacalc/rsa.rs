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
fn a_key_is_picked_by_its_marks_and_its_name_and_a_guess_is_warned_of() {
    const SHORT: &str = "tests/data/rsa512.pem";
    let path = scratch_file("keys.json");
    let keys = [
        jwk(KEY, r#""kid":"secrets","use":"enc""#),
        jwk(SHORT, r#""kid":"new\u001b","use":"sig""#),
        jwk(KEY, r#""alg":"RS256""#),
    ];
    std::fs::write(&path, format!(r#"{{"keys":[{}]}}"#, keys.join(","))).unwrap();
    let sign = |kid| ["rsa", "sign", "--allow-weak-key", "--key", &path, "--kid", kid];
    let signed_by = |key| run(&["rsa", "sign", "--allow-weak-key", "--key", key], "text");

    let guessed = signed_by(&path);
    assert_eq!((guessed.code, guessed.out), (0, signed_by(SHORT).out));
    let named = r#"2 keys would do: "new\u{1b}", '#3'"#;
    assert!(guessed.err.contains(named) && guessed.err.contains("--kid"), "{}", guessed.err);
    for (kid, key) in [("new\u{1b}", SHORT), ("#3", KEY)] {
        let picked = run(&sign(kid), "text");
        assert_eq!(picked.out, signed_by(key).out);
        assert_eq!(picked.err, "");
    }
    assert_fails(&sign("secrets"), "", 1, r#"marked for another use (use "enc")"#);
    assert_fails(&sign("none"), "", 1, r#"one of "secrets", "new"#);
    let sealed = run(&["rsa", "encrypt", "--key", KEY], "text").out;
    assert_eq!(output(&["rsa", "decrypt", "--key", &path], sealed), "text");

    // A key and its own public half are one key.
    let public = std::fs::read_to_string("tests/data/rsa2048.public.pem").unwrap();
    std::fs::write(&path, format!("[{}, {public:?}]", keys[0])).unwrap();
    assert_eq!(run(&["rsa", "encrypt", "--key", &path], "text").err, "");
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
fn both_tries_of_a_password_share_the_limit_on_work() {
    let path = scratch_file("wrong-password");
    std::fs::write(&path, "wrong\r\n").unwrap();
    let sign = ["rsa", "sign", "--key", "tests/data/scrypt.pem", "--password-file", &path];
    assert_fails(&sign, "", 1, "no second try");
}
