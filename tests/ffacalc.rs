//! The real `ffacalc` binary, run as people run it.

#[path = "ffacalc/export.rs"]
mod export;
#[path = "ffacalc/policy.rs"]
mod policy;
#[path = "ffacalc/rsa.rs"]
mod rsa;

use num_bigint::BigUint;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

const KEY: &str = "tests/data/rsa2048.pem";

struct Run {
    code: i32,
    out: Vec<u8>,
    err: String,
}

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ffacalc"));
    command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let (mut child, input) = (start(arguments), input.as_ref().to_vec());
    let mut stdin = child.stdin.take().unwrap();
    std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    Run {
        code: output.status.code().unwrap(),
        out: output.stdout,
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

fn output(arguments: &[&str], input: impl AsRef<[u8]>) -> String {
    let run = run(arguments, input);
    assert_eq!((run.code, run.err.as_str()), (0, ""), "{arguments:?}");
    String::from_utf8(run.out).unwrap()
}

fn assert_fails(arguments: &[&str], input: impl AsRef<[u8]>, code: i32, cause: &str) {
    let run = run(arguments, input);
    assert!(
        run.code == code && run.err.contains(cause),
        "{arguments:?} gave {}: {}",
        run.code,
        run.err
    );
}

fn scratch_file(name: &str) -> String {
    let path = format!("{}/{}-{name}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    _ = std::fs::remove_file(&path);
    path
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn each_op_leaves_the_stack_it_should() {
    const MAX: u64 = u64::MAX;
    let cases: [(&str, &[u64]); _] = [
        (". .aF 0", &[0, 0xaf0]),
        (".1\" .2_", &[1, 1]),
        (".1.2' .3.4`", &[2, 1, 3, 4, 3]),
        (".2.3+O .~.2+O", &[5, 0, 1, 1]),
        (".2.3-O .3.2-O", &[MAX, 1, 1, 0]),
        (".~.3* .~S", &[MAX - 2, 2, 1, MAX - 1]),
        (".11.5\\ .11.5/ .11.5%", &[3, 2, 3, 2]),
        (".5.6.7M .2.A.3E8X", &[2, 24]),
        (".C.12G .3.AI .61P .5BP .FFW .W", &[6, 7, 1, 0, 8, 0]),
        (".3.3FL .F0.4R .1.40L .~.100000000R", &[1 << 63, 15, 0, 0]),
        (".1.1= .1.2= .1.2< .2.2< .3.2> .2.2>", &[1, 0, 1, 0, 1, 0]),
        (".C.A& .C.A| .C.A^", &[8, 14, 6]),
        (".1.2.U .1.2.8U", &[1, 2]),
        (".1.2Z.3 (a (nested] comment) .4)", &[3]),
        (".1{.A}{.B}_ .{.A}{.B}_", &[10, 11]),
        (".{ .1{.A} (}) [}] } .1{.{.A}}", &[1, 1, 0]),
    ];
    for (tape, stack) in cases {
        let expected: String = stack.iter().rev().map(|word| format!("{word:016X}\n")).collect();
        assert_eq!(output(&["64", "-e", &format!("{tape} Q never run")], ""), expected, "{tape}");
    }
    assert_eq!(output(&["64"], "[a [b] (é) ] .1 .2#"), "a [b] (é) 0000000000000002\n");
}

#[test]
fn a_stored_tape_prints_what_it_printed_when_it_was_released() {
    let printed = output(&["64"], include_bytes!("data/stored/every-op.tape"));
    assert_eq!(printed, include_str!("data/stored/every-op.out"));
}

#[test]
fn every_width_prints_in_full() {
    for bits in (6..=16).map(|i| 1usize << i) {
        assert_eq!(output(&[&bits.to_string()], ".~#"), "F".repeat(bits / 4) + "\n");
    }
    assert_eq!(output(&[], ".#").len(), 513);
}

#[test]
fn an_error_gives_its_place_and_cause_and_keeps_earlier_output() {
    let cases = [
        ("+", "line 2, column 1: `+`: the stack is empty"),
        (".1 G", "column 4: `G`: the op needs 2 values"),
        ("....", "column 4: `.`: the stack is full"),
        (".10000000000000000", "column 18: `0`: the literal is too wide for 64 bits"),
        (".1./", "column 4: `/`: division by zero"),
        (".1.1.X", "division by zero"),
        (".2.4I", "no inverse"),
        ("\r\n\r (é) é", "line 4, column 6: `é`: unknown op"),
        (" (a (b)\n", "line 2, column 2: `(`: unclosed"),
        ("[", "`[`: unclosed"),
        (".{", "column 2: `{`: unclosed"),
        (".1{", "column 3: `{`: unclosed"),
        ("}", "no bracket is open"),
    ];
    for (tape, message) in cases {
        let run = run(&["64", "3"], format!("[kept]\n{tape}"));
        assert!(
            run.code == 1 && run.out == b"kept" && run.err.contains(message),
            "{tape}: {}",
            run.err
        );
    }
    assert_fails(&["--file", "no-such-tape"], "", 1, "no-such-tape");
}

#[test]
fn a_tape_reads_the_same_however_it_was_saved() {
    let text = format!("({})\r\n.2\u{a0}.3\t+#[é\r\n]", "é".repeat(9000));
    let marked = format!("\u{feff}{text}");
    let path = scratch_file("tape");
    for bytes in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into_bytes(),
        text.into_bytes(),
    ] {
        std::fs::write(&path, &bytes).unwrap();
        assert_eq!(
            [output(&["64"], bytes), output(&["64", "--file", &path], "")],
            ["0000000000000005\né\n"; 2]
        );
    }
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(output(&["64"], utf16("(é)\r\n.2.3+#[a\r\n]", order)), "0000000000000005\na\n");
    }
}

#[test]
fn only_a_seed_makes_random_values_repeat() {
    let seeded = |seed| output(&["256", "--seed", seed], "?#");
    assert_eq!(seeded("1"), seeded("1"));
    assert_ne!(seeded("1"), seeded("2"));
    assert_ne!(output(&["256"], "?#"), output(&["256"], "?#"));
}

#[test]
fn a_tape_streams_and_a_closed_pipe_ends_it_quietly() {
    let mut child = start(&["64"]);
    let (mut stdin, mut line) = (child.stdin.take().unwrap(), [0; 17]);
    stdin.write_all(b".7#").unwrap();
    child.stdout.take().unwrap().read_exact(&mut line).unwrap();
    assert_eq!(&line, b"0000000000000007\n");
    while stdin.write_all(b".#").is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn the_example_tapes_work() {
    let tape = |name: &str, bits: &str| {
        output(&[bits, "--file", &format!("docs/examples/{name}.tape")], "")
    };
    assert_eq!(tape("check_square", "8192"), "S agrees with *\n");
    let squarings = tape("make_squarings", "512");
    assert_eq!((squarings.matches('S').count(), squarings.contains('?')), (128, false));
    assert_eq!(output(&["512"], squarings + "Q"), "");

    let n = ((BigUint::from(1u8) << 127) - 1u8) * ((BigUint::from(1u8) << 89) - 1u8);
    let encrypted = BigUint::from(0xc0ffee_u32).modpow(&65_537u32.into(), &n);
    assert_eq!(
        tape("rsa_round_trip", "256"),
        format!("encrypted: {encrypted:064X}\ndecrypted: {:064X}\n", 0xc0ffee)
    );
}

#[test]
fn modexp_takes_decimal_hex_and_files() {
    assert_eq!(output(&["modexp", "4", "0xd", "497"], ""), "445\n");
    assert_eq!(output(&["modexp", "--hex", "0", "0", "0x10"], ""), "1\n");
    let [x, e, m] =
        [(3u8, 2000), (5, 100), (6, 300)].map(|(base, power)| BigUint::from(base).pow(power) + 1u8);
    let path = scratch_file("exponent");
    std::fs::write(&path, utf16(&format!("\u{feff}{e}\r\n"), u16::to_le_bytes)).unwrap();
    let arguments = ["modexp", &x.to_string(), &format!("@{path}"), &format!("{m:#x}"), "--hex"];
    assert_eq!(output(&arguments, ""), format!("{:x}\n", x.modpow(&e, &m)));
    assert_fails(&["modexp", "1", "1", "0"], "", 1, "the modulus: division by zero");
    assert_fails(&["modexp", "-5", "1", "3"], "", 1, "negative");
    assert_fails(&["modexp", "1", "ff", "3"], "", 1, "hex with 0x");
    assert_fails(&["modexp", &format!("0x1{}", "0".repeat(16_384)), "1", "3"], "", 1, "65537 bits");
}

#[test]
fn rsa_blocks_round_trip_raw_and_as_hex() {
    let block: Vec<u8> = (0..=255).collect();
    let hex =
        |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>() + "\n";
    let signature = run(&["rsa", "private", "--key", KEY], &block).out;
    let key = ffa::rsa::PrivateKey::<32>::decode(&std::fs::read(KEY).unwrap()).unwrap();
    let [n, d] = [key.public_key().modulus(), &key.components().unwrap().d]
        .map(|x| x.to_string().parse::<BigUint>().unwrap());
    assert_eq!(BigUint::from_bytes_be(&signature), BigUint::from_bytes_be(&block).modpow(&d, &n));
    assert_eq!(
        run(&["rsa", "public", "--key", "tests/data/rsa2048.public.pem"], &signature).out,
        block
    );
    assert_eq!(output(&["rsa", "public", "--hex", "--key", KEY], hex(&signature)), hex(&block));

    assert_fails(&["rsa", "private", "--key", KEY], [0; 255], 1, "exactly 256 bytes, not 255");
    assert_fails(&["rsa", "private", "--key", KEY], [255; 256], 1, "not below the key's modulus");
    assert_fails(&["rsa", "private", "--key", KEY], vec![0; 2 << 20], 1, "1 MiB");
    assert_fails(
        &["rsa", "private", "--key", "tests/data/encrypted.pem"],
        "",
        1,
        "encrypted.pem: the key is encrypted",
    );
}

#[test]
fn keygen_writes_a_private_file_and_never_over_another() {
    let path = scratch_file("key.pem");
    let arguments = ["rsa", "keygen", "--bits", "2048", "--out", &path];
    assert_eq!(output(&arguments, ""), "");
    let pem = std::fs::read_to_string(&path).unwrap();
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&std::fs::metadata(&path).unwrap()) & 0o777,
        0o600
    );
    assert_fails(&arguments, "", 1, "already exists");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), pem);
    for pem in [pem, output(&arguments[..4], "")] {
        assert!(pem.starts_with("-----BEGIN PRIVATE KEY-----\n"));
        assert_eq!(
            ffa::rsa::PrivateKey::<32>::decode(pem.as_bytes()).unwrap().public_key().bits(),
            2048
        );
    }
}

#[test]
fn wrong_usage_exits_with_two_and_help_shows_the_way() {
    let wrong: [&[&str]; _] = [
        &["100"],
        &["32"],
        &["131072"],
        &["64", "0"],
        &["64", "4097"],
        &["-e", ".", "--file", "x"],
        &["modexp", "1"],
        &["rsa"],
        &["rsa", "keygen", "--bits", "1024"],
    ];
    wrong.iter().for_each(|arguments| assert_fails(arguments, "", 2, "help"));
    assert!(output(&["--version"], "").contains(&ffa::backend().to_string()));
    let help = output(&["--help"], "");
    assert!(help.contains("by the squaring routine") && help.contains("Examples:"));
}

#[test]
fn a_bad_signature_or_ciphertext_exits_with_one() {
    let (path, signature) =
        (scratch_file("signature"), run(&["rsa", "sign", "--key", KEY], "text").out);
    let verify = ["rsa", "verify", "--key", "tests/data/rsa2048.public.pem", "--signature", &path];
    std::fs::write(&path, &signature).unwrap();
    assert_eq!(output(&verify, "text"), "Verified OK\n");
    assert_fails(&verify, "next", 1, "not valid");
    std::fs::write(&path, [&[0], &signature[..]].concat()).unwrap();
    assert_fails(&verify, "text", 1, "257 bytes");

    let (encrypt, decrypt) = (["rsa", "encrypt", "--key", KEY], ["rsa", "decrypt", "--key", KEY]);
    assert_eq!(output(&decrypt, run(&encrypt, "text").out), "text");
    assert_fails(&decrypt, &signature, 1, "decryption failed");
    assert_fails(&decrypt, "text", 1, "exactly 256");
    assert_fails(&encrypt, [0; 191], 1, "at most 190");
    assert_fails(&[&encrypt[..], &["--label", "abc"]].concat(), "", 2, "two hex digits");
    assert_fails(
        &[&encrypt[..], &["--label", "ab", "--scheme", "pkcs1"]].concat(),
        "",
        2,
        "--scheme oaep",
    );
    assert_fails(&["rsa", "sign", "--key", KEY, "--salt-length", "3"], "", 2, "--scheme pss");
}

#[test]
fn a_password_file_reads_the_same_however_it_was_saved() {
    let path = scratch_file("password");
    let open = ["rsa", "export", "--key", "tests/data/password.pem", "--password-file", &path];
    assert_fails(&open[..4], "", 1, "--password-file");
    for saved in [
        b"sesame".to_vec(),
        b"sesame\r\nmore".to_vec(),
        "\u{feff}sesame\n".into(),
        utf16("\u{feff}sesame\r\n", u16::to_le_bytes),
    ] {
        std::fs::write(&path, saved).unwrap();
        assert_eq!(
            output(&open, ""),
            output(&["rsa", "export", "--key", "tests/data/rsa512.pem"], "")
        );
    }
    for (saved, cause) in [
        (b"Sesame\n".to_vec(), "password is wrong, or the encrypted key is damaged\n"),
        (b"sesame \n".to_vec(), "ends with a space"),
        (b"Sesame\r\n".to_vec(), "carriage return"),
        (utf16("sesame", u16::to_le_bytes), "UTF-16 with no byte-order mark"),
    ] {
        std::fs::write(&path, saved).unwrap();
        assert_fails(&open, "", 1, cause);
    }
}
