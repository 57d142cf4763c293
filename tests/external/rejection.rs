//! Implicit rejection, against the OpenSSL in Python's `cryptography` package.

use crate::openssl::shell;
use ffa::FZ;
use ffa::rsa::PrivateKey;

/// The interpreter, if its OpenSSL is 3.2 or later. `FFA_PYTHON` names another than `python3`.
pub fn python() -> Option<String> {
    let python = std::env::var("FFA_PYTHON").unwrap_or("python3".into());
    let check = "from cryptography.hazmat.backends.openssl import backend; assert backend.openssl_version_number() >= 0x30200000";
    let works = std::process::Command::new(&python)
        .args(["-c", check])
        .output()
        .is_ok_and(|output| output.status.success());
    assert!(works || std::env::var_os("FFA_PYTHON").is_none(), "{python} has no such package");
    works.then_some(python)
}

const DECRYPT: &str = "
import sys
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
key = serialization.load_pem_private_key(open('key', 'rb').read(), None)
for line in sys.stdin:
    print(key.decrypt(bytes.fromhex(line), PKCS1v15()).hex())
";

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>() + "\n"
}

pub fn made_up_messages_are_openssls() {
    // At 1096 and 1104 bits, the bound on the length is 127 and 128. OpenSSL parts from the CFRG's
    // draft where that bound is a power of two, as it also is at 592 bits.
    for bits in [592, 1025, 1096, 1104, 2048] {
        let key = PrivateKey::<32>::decode(&shell(
            "rejection",
            &format!("openssl genrsa {bits} | tee key"),
            b"",
        ))
        .unwrap();
        let len = key.public_key().size();
        let (mut ciphertexts, mut expected) = (String::new(), String::new());
        for (at, byte) in (0..len).flat_map(|at| [(at, 0), (at, 3)]).skip(2).chain([(0, 1)]) {
            let mut block = [&[0, 2][..], &vec![0x55; len - 7], b"\0text"].concat();
            block[at] = byte;
            let Ok(y) = key.public_key().apply(&FZ::from_be_slice(&block).unwrap()) else {
                continue;
            };
            y.write_be_slice(&mut block).unwrap();
            ciphertexts += &hex(&block);
            expected += &hex(&key.pkcs1v15_decrypt(&block).unwrap());
        }
        let command = format!("cat > in; {} -c \"{DECRYPT}\" < in", python().unwrap());
        assert_eq!(
            String::from_utf8(shell("rejection", &command, ciphertexts.as_bytes())).unwrap(),
            expected
        );
    }
}
