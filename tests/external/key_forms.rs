//! One key in the forms that `openssl` and `ssh-keygen` write, and the advice in each refusal.

use crate::openssl::shell;
use ffa::rsa::{Format, KeyError, PrivateKey, PublicKey};

type Key = PrivateKey<32>;

const KEY: &str = include_str!("../data/rsa2048.pem");

fn is_the_key(key: Result<Key, ffa::Error>) -> bool {
    *key.unwrap().to_pem(Format::Pkcs8).unwrap() == KEY
}

/// Runs `command` in a folder that has the key as `key`, and gives what it prints.
fn made_by(folder: &str, command: &str) -> Vec<u8> {
    shell(folder, &format!("rm -f ./*; umask 077; cat > key; {command}"), KEY.as_bytes())
}

pub fn each_is_read() {
    let public = Key::decode(KEY.as_bytes()).unwrap().to_public_key();
    let encrypted =
        ["", "-v2 aes128 -v2prf hmacWithSHA1", "-v2 des3 -outform DER", "-scrypt -scrypt_N 1024"];
    for options in encrypted {
        let file = made_by(
            "forms",
            &format!("openssl pkcs8 -topk8 -in key -passout pass:sesame {options}"),
        );
        assert!(is_the_key(Key::decode_with_password(&file, "sesame")), "{options}");
        assert_eq!(PublicKey::decode_with_password(&file, "sesame").unwrap(), public);
        assert_eq!(
            Key::decode_with_password(&file, "Sesame").unwrap_err(),
            KeyError::WrongPassword.into()
        );
    }
    let to_ssh = "ssh-keygen -q -p -N '' -f key >&2";
    for command in [
        "base64 key",
        "openssl rsa -in key -outform DER | base64 -w0",
        &format!("{to_ssh}; cat key"),
    ] {
        assert!(
            is_the_key(Key::decode_with_password(&made_by("forms", command), "unused")),
            "{command}"
        );
    }
    for command in [
        "openssl req -x509 -key key -subj /CN=test",
        "openssl req -x509 -key key -subj /CN=test -outform DER",
        "ssh-keygen -y -f key",
        "ssh-keygen -e -f key",
        "ssh-keygen -q -p -N sesame -f key >&2; cat key",
        "ssh-keygen -q -t ed25519 -N '' -f other; ssh-keygen -q -t rsa -b 1024 -N '' -f old; printf '# '; cat old.pub other.pub;
         echo \"command=\\\"echo a b\\\",no-pty $(ssh-keygen -y -f key) me@here\"",
    ] {
        assert_eq!(PublicKey::decode(&made_by("forms", command)).as_ref(), Ok(&public), "{command}");
    }
    let restricted =
        made_by("forms", "openssl genpkey -algorithm RSA-PSS -pkeyopt rsa_keygen_bits:1024");
    assert_eq!(Key::decode(&restricted).unwrap().public_key().bits(), 1024);
}

pub fn each_refusal_advises_a_command_that_works() {
    let bundle = "openssl req -x509 -key key -subj /CN=test -out cert; openssl pkcs12 -export -inkey key -in cert -passout pass:sesame";
    let encrypt = "openssl pkcs8 -topk8 -in key -passout pass:sesame";
    // The options in the last column answer the advised command's prompts.
    let (ask_in, ask_both) = ("-passin pass:sesame", "-passin pass:sesame -passout pass:sesame");
    for (command, cause, answers) in [
        (encrypt, KeyError::Encrypted, ask_in),
        (
            &format!("{encrypt} -scrypt -scrypt_N 1024 -scrypt_r 1 -scrypt_p 2049"),
            KeyError::TooMuchWork,
            ask_both,
        ),
        (&format!("{encrypt} -iter 5000001"), KeyError::TooMuchWork, ask_both),
        (
            &format!("{encrypt} -v1 PBE-SHA1-RC2-40 -provider default -provider legacy"),
            KeyError::OldEncryption,
            ask_in,
        ),
        (
            "openssl rsa -in key -traditional -aes128 -passout pass:sesame",
            KeyError::OldEncryption,
            ask_in,
        ),
        (bundle, KeyError::Pkcs12, ask_in),
        (&format!("{bundle} -legacy"), KeyError::Pkcs12, ask_in),
        (&format!("{bundle} -keypbe NONE -certpbe NONE -nomac"), KeyError::Pkcs12, ask_in),
        (
            "ssh-keygen -q -p -N sesame -f key >&2; cat key",
            KeyError::EncryptedOpenSsh,
            "-P sesame -N sesame",
        ),
        (
            "ssh-keygen -q -t ed25519 -N '' -f other; cat other",
            KeyError::NotRsa("Ed25519"),
            "-out NEW",
        ),
    ] {
        let file = made_by("advice", command);
        assert_eq!(Key::decode(&file).unwrap_err(), cause.into(), "{command}");
        let message = cause.to_string();
        let advice = message.split('`').nth(1).unwrap().replace("COPY", "NEW");
        let repaired = shell(
            "advice",
            &format!("umask 077; tee FILE > NEW; {advice} {answers} >&2; cat NEW"),
            &file,
        );
        let key = Key::decode_with_password(&repaired, "sesame");
        assert!(
            if matches!(cause, KeyError::NotRsa(_)) { key.is_ok() } else { is_the_key(key) },
            "{advice}"
        );
    }
    let certificate = include_bytes!("../data/certificate.pem");
    let message = Key::decode(certificate).unwrap_err().to_string();
    let advice = message.split('`').nth(1).unwrap();
    let printed = shell("advice", &format!("cat > FILE; {advice}"), certificate);
    assert!(printed.starts_with(b"-----BEGIN PUBLIC KEY"), "{advice}");
    assert_eq!(PublicKey::<32>::decode(&printed).unwrap(), PublicKey::decode(certificate).unwrap());
    for form in ["PEM", "DER"] {
        let group = made_by(
            "advice",
            &format!(
                "openssl genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 | openssl dhparam -outform {form}"
            ),
        );
        assert_eq!(PublicKey::<32>::decode(&group), Err(KeyError::PrimeModulus.into()));
    }
}
