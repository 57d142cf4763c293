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
        "openssl req -new -key key -subj /CN=test",
        "openssl req -new -key key -subj /CN=test -text",
        "openssl req -new -key key -subj /CN=test -outform DER",
        "openssl req -x509 -key key -subj /CN=test -text",
        "openssl req -x509 -key key -subj /CN=test | openssl x509 -addtrust serverAuth -trustout",
        "openssl req -x509 -newkey rsa:1024 -nodes -keyout ca -subj /CN=ca -out chain 2> log;
         openssl req -x509 -key key -subj /CN=test -CA chain -CAkey ca -out cert;
         openssl pkcs12 -export -inkey key -in cert -certfile chain -passout pass: |
         openssl pkcs12 -passin pass: -nodes",
        "ssh-keygen -y -f key > key.pub; ssh-keygen -q -t rsa -b 1024 -N '' -f ca; ssh-keygen -q -s ca -I me key.pub; cat key-cert.pub",
        "ssh-keygen -y -f key > key.pub; ssh-keygen -q -t ecdsa -N '' -f ca; ssh-keygen -q -s ca -I me -n a,b -O force-command=ls key.pub; cat ca.pub key-cert.pub",
        "echo host $(ssh-keygen -y -f key) > hosts; ssh-keygen -q -H -f hosts > log 2>&1; cat hosts",
        "ssh-keygen -y -f key",
        "ssh-keygen -e -f key",
        "ssh-keygen -q -p -N sesame -f key >&2; cat key",
        "ssh-keygen -q -p -N sesame -Z aes256-gcm@openssh.com -f key >&2; cat key",
        "ssh-keygen -q -t ed25519 -N '' -f other; ssh-keygen -q -t rsa -b 1024 -N '' -f old; printf '# '; cat old.pub other.pub;
         echo \"command=\\\"echo a b\\\",no-pty $(ssh-keygen -y -f key) me@here\"",
    ] {
        assert_eq!(PublicKey::decode(&made_by("forms", command)).as_ref(), Ok(&public), "{command}");
    }
    // Tools print the text in a certificate's fields, and with it any key in that text.
    for command in [
        "openssl req -x509 -key key -subj /CN=test -addext \"nsComment=$(echo $old)\" -text",
        "openssl req -x509 -key key -subj /CN=test -out cert;
         openssl pkcs12 -export -inkey key -in cert -passout pass: -name \"$old\" | openssl pkcs12 -passin pass: -nodes",
    ] {
        let start = "openssl genrsa -out old 1024; old=$(openssl pkey -in old -pubout)";
        let outcome = PublicKey::<32>::decode(&made_by("forms", &format!("{start}; {command}")));
        assert!(matches!(outcome, Err(ffa::Error::Key(KeyError::SeveralKeys { .. }))), "{outcome:?}");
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
            &format!("{encrypt} -scrypt -scrypt_N 1024 -scrypt_r 1 -scrypt_p 2000"),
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
        (&format!("{encrypt} -v2 camellia128 -outform DER"), KeyError::OldEncryption, ask_in),
        (
            "openssl rsa -in key -outform DER -out der; printf '0\\204\\0\\0'; tail -c +3 der",
            KeyError::Ber,
            "",
        ),
        (bundle, KeyError::Pkcs12, ask_in),
        // In BER: the outer length is left open.
        (
            &format!("{bundle} -out der; printf '0\\200'; tail -c +5 der; printf '\\0\\0'"),
            KeyError::Pkcs12,
            ask_in,
        ),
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
    let public = Key::decode(KEY.as_bytes()).unwrap().to_public_key();
    let sign = "openssl cms -sign -signer cert -inkey key -in cert -nodetach -stream -outform";
    for (command, form) in [
        ("openssl crl2pkcs7 -nocrl -certfile cert", "PEM"),
        ("openssl crl2pkcs7 -nocrl -certfile cert -outform DER", "DER"),
        (&format!("{sign} PEM"), "PEM"),
        (&format!("{sign} DER"), "DER"),
    ] {
        let file = made_by(
            "advice",
            &format!("openssl req -x509 -key key -subj /CN=test -out cert; {command}"),
        );
        let refusal = PublicKey::<32>::decode(&file).unwrap_err();
        assert_eq!(refusal, KeyError::Pkcs7.into(), "{command}");
        let advice = refusal.to_string().split('`').nth(1).unwrap().replace("PEM", form);
        let extracted = shell("advice", &format!("cat > FILE; {advice}; cat NEW"), &file);
        assert_eq!(PublicKey::decode(&extracted).as_ref(), Ok(&public), "{command}");
    }
    let request = made_by("advice", "openssl req -new -key key -subj /CN=test");
    assert_eq!(Key::decode(&request).unwrap_err(), KeyError::NotPrivate.into());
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
