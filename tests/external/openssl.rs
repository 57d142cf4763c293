//! Interoperation with the `openssl` program.

use crate::common::rng;
use ffa::FZ;
use ffa::rsa::{Format, PrivateKey};
use std::io::Write;
use std::process::{Command, Stdio};

fn openssl(arguments: &str, input: &[u8]) -> Vec<u8> {
    shell("raw", &format!("openssl {arguments}"), input)
}

/// Runs a script in a scratch folder of this name, and gives what it prints.
pub fn shell(folder: &str, script: &str, input: &[u8]) -> Vec<u8> {
    let (folder, mut command) =
        (format!("{}/{folder}", env!("CARGO_TARGET_TMPDIR")), Command::new("sh"));
    std::fs::create_dir_all(&folder).unwrap();
    command.args(["-ec", script]).current_dir(folder);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

pub fn gives_the_same_bytes_on_fresh_keys() {
    for (bits, e, primes) in [
        (512, 65_537, 2),
        (1025, 3, 2),
        (2048, 65_537, 2),
        (2056, 0x1_0000_0001u64, 2),
        (3072, 65_537, 2),
        (2048, 3, 3),
    ] {
        let options = format!(
            "-pkeyopt rsa_keygen_bits:{bits} -pkeyopt rsa_keygen_pubexp:{e} -pkeyopt rsa_keygen_primes:{primes}"
        );
        openssl(&format!("genpkey -algorithm RSA {options} -out fresh.pem"), b"");
        let file = openssl("rsa -in fresh.pem -text", b"");
        let key = PrivateKey::<64>::decode(&file)
            .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(&file)));
        let public = key.public_key();
        let block = |x: FZ<64>| {
            let mut bytes = vec![0; public.size()];
            x.write_be_slice(&mut bytes).unwrap();
            bytes
        };
        let x = FZ::random_below(public.modulus(), &mut rng(bits)).unwrap();
        for (operation, ours) in [("decrypt", key.apply(&x)), ("encrypt", public.apply(&x))] {
            let theirs = openssl(
                &format!("pkeyutl -{operation} -inkey fresh.pem -pkeyopt rsa_padding_mode:none"),
                &block(x),
            );
            assert_eq!(block(ours.unwrap()), theirs, "{}", String::from_utf8_lossy(&file));
        }
    }
}

pub fn accepts_our_keys() {
    for (bits, format) in [(2048, Format::Pkcs8), (3072, Format::Pkcs1)] {
        let key = PrivateKey::<64>::generate(bits, &mut rand::rng()).unwrap();
        assert_eq!(
            openssl("rsa -check -noout", key.to_pem(format).unwrap().as_bytes()),
            b"RSA key ok\n"
        );
    }
}

/// The schemes through `ffacalc`, in both directions.
#[cfg(feature = "cli")]
pub fn agrees_on_every_scheme() {
    let run = |script: String| {
        shell("schemes", &format!("f={}; {script}", env!("CARGO_BIN_EXE_ffacalc")), b"")
    };
    for (bits, hash, mgf) in [
        (1025, "sha1", "sha512"),
        (1031, "sha224", "sha1"),
        (2048, "sha256", "sha256"),
        (1537, "sha384", "sha224"),
        (2050, "sha512", "sha384"),
    ] {
        run(format!(
            "openssl genrsa -out key {bits}; head -c 200000 /dev/urandom > long; head -c 20 long > short"
        ));
        let pss = "-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen";
        for (ours, theirs) in [
            (String::new(), String::new()),
            ("--scheme pss".into(), format!("{pss}:digest")),
            ("--scheme pss --salt-length max".into(), format!("{pss}:max")),
            (
                format!("--scheme pss --salt-length 0 --mgf1-hash {mgf}"),
                format!("{pss}:0 -sigopt rsa_mgf1_md:{mgf}"),
            ),
        ] {
            let printed = run(format!(
                "$f rsa sign --key key --allow-weak-key --hash {hash} {ours} < long > ours
                 openssl dgst -{hash} {theirs} -sign key -out theirs long
                 openssl dgst -{hash} {theirs} -prverify key -signature ours long
                 $f rsa verify --key key --allow-weak-key --hash {hash} {ours} --signature theirs < long
                 [ -n '{ours}' ] || cmp ours theirs"
            ));
            assert_eq!(printed, b"Verified OK\nVerified OK\n");
        }
        let oaep = format!("-pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:{hash}");
        for (ours, theirs) in [
            ("--scheme pkcs1".into(), String::new()),
            (String::new(), oaep.clone()),
            (
                format!("--label 00C0ffee --mgf1-hash {mgf}"),
                format!("{oaep} -pkeyopt rsa_oaep_label:00c0ffee -pkeyopt rsa_mgf1_md:{mgf}"),
            ),
        ] {
            run(format!(
                "$f rsa encrypt --key key --allow-weak-key --hash {hash} {ours} < short | openssl pkeyutl -decrypt -inkey key {theirs} | cmp - short
                 openssl pkeyutl -encrypt -inkey key {theirs} < short | $f rsa decrypt --key key --allow-weak-key --hash {hash} {ours} | cmp - short"
            ));
        }
    }
}

/// With no flag but the key, `ffacalc` does what OpenSSL does with it.
#[cfg(feature = "cli")]
pub fn agrees_on_the_scheme_that_a_key_is_for() {
    let pss = "RSA-PSS -pkeyopt rsa_pss_keygen_md:sha384";
    for (algorithm, hash) in [
        ("RSA".into(), "sha256"),
        ("RSA-PSS".into(), "sha256"),
        (pss.into(), "sha384"),
        (
            format!(
                "{pss} -pkeyopt rsa_pss_keygen_mgf1_md:sha512 -pkeyopt rsa_pss_keygen_saltlen:50"
            ),
            "sha384",
        ),
    ] {
        let script = format!(
            "f={}; echo text > message
             openssl genpkey -algorithm {algorithm} -out key; $f rsa export --key key > public
             $f rsa sign --key key < message > ours
             openssl dgst -{hash} -verify public -signature ours message
             openssl dgst -{hash} -sign key -out theirs message
             $f rsa verify --key public --signature theirs < message",
            env!("CARGO_BIN_EXE_ffacalc")
        );
        assert_eq!(shell("own-scheme", &script, b""), b"Verified OK\nVerified OK\n");
    }
}
