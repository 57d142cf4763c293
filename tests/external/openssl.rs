//! Interoperation with the `openssl` program.

use crate::common::rng;
use ffa::FZ;
use ffa::rsa::{Format, PrivateKey};
use std::io::Write;
use std::process::{Command, Stdio};

/// Runs `openssl` in the tests' scratch folder.
fn openssl(arguments: &str, input: &[u8]) -> Vec<u8> {
    let mut command = Command::new("openssl");
    command.args(arguments.split(' ')).current_dir(env!("CARGO_TARGET_TMPDIR"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success(),
        "openssl {arguments}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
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
            let mut bytes = vec![0; public.byte_len()];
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
