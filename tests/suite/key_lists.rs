//! Listing a file's keys and picking one; the rarer forms; and the checks on a whole file.

use crate::key_files::{base64, data, read, value};
use crate::key_samples::{A, a_and_b, group, pem, private, public};
use ffa::rsa::{Format, KeyError, KeyFile, PrivateKey, PublicKey};

#[test]
#[cfg(feature = "jwk")]
fn a_set_lists_its_keys_with_their_marks_and_gives_the_one_picked() {
    use ffa::rsa::Half;
    use ffa::rsa::Purpose::{Decrypt, Encrypt, Sign, Verify};
    let [a, b] = a_and_b();
    let keys = [
        r#"{"kty":"EC","kid":"curve"}"#.into(),
        b.jwk(2, r#""kid":"old","use":"enc","#),
        a.jwk(8, r#""kid":"cl\u00e9","key_ops":["sign"],"#),
        a.jwk(2, r#""alg":"RSA-OAEP-256","#),
        b.jwk(2, r#""key_ops":["sign","wrapKey"],"#),
    ];
    let mut file =
        KeyFile::parse(format!(r#"{{"keys":[{}]}}"#, keys.join(",")).as_bytes()).unwrap();
    let [curve, old, new, oaep, wrapping] = file.keys() else { panic!("{file:?}") };
    assert_eq!((curve.kid(), curve.refusal()), (Some("curve"), Some(KeyError::NotRsa("EC"))));
    assert_eq!((old.key_use(), old.is_private(), new.is_private()), (Some("enc"), false, true));
    assert_eq!((new.kid(), new.key_ops()), (Some("clé"), &["sign".to_owned()][..]));
    assert_eq!((oaep.alg(), oaep.kid()), (Some("RSA-OAEP-256"), None));
    assert!(new.is_same_key(oaep) && !new.is_same_key(old) && !curve.is_same_key(curve));
    assert_eq!(
        [curve, old, new, oaep, wrapping]
            .map(|key| [Sign, Verify, Encrypt, Decrypt].map(|x| u8::from(key.allows(x)))),
        [[1, 1, 1, 1], [0, 0, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0]]
    );
    assert_eq!([Half::Public, Half::Private].map(|half| file.candidates(half).count()), [4, 1]);
    assert_eq!([curve, old, new].map(|key| key.number()), [1, 2, 3]);
    let several = KeyError::SeveralKeys { count: 2, numbers: [2, 3, 0, 0], has_locked: false };
    assert_eq!(file.first(Half::Public).unwrap_err(), several.into());

    file.retain(|key| key.allows(Verify));
    let mut key = file.first(Half::Public).unwrap().private_key::<8>().unwrap();
    key.lift_restriction();
    assert_eq!(*key.to_pem(Format::Pkcs8).unwrap(), a.private_pem);
    file.retain(|key| key.kid() == Some("none"));
    assert_eq!(file.first(Half::Public).unwrap_err(), KeyError::NoMatch.into());
}

#[test]
#[cfg(feature = "ssh")]
fn each_ssh_form_gives_its_comment() {
    let [a, _] = a_and_b();
    let blob = base64(&a.ssh_blob());
    for file in [
        format!("no-pty {} é: a b\r\n", a.ssh_line()),
        a.openssh("é: a b".as_bytes()),
        format!(
            "---- BEGIN SSH2 PUBLIC KEY ----\nSubject: me\nComment: \"é: a \\\nb\"\n{blob}\n---- END SSH2 PUBLIC KEY ----"
        ),
    ] {
        assert_eq!(KeyFile::parse(file.as_bytes()).unwrap().keys()[0].comment(), Some("é: a b"));
    }
    let header = "Comment: \"converted by OFFICE\\nick@host\"";
    let file =
        format!("---- BEGIN SSH2 PUBLIC KEY ----\n{header}\n{blob}\n---- END SSH2 PUBLIC KEY ----");
    assert_eq!(public(file), A);
}

#[test]
fn debug_shows_no_number() {
    let listed = format!("{:?}", KeyFile::parse(data!("rsa512").as_bytes()).unwrap());
    assert!(
        listed.contains("Private") && !listed.contains(|c: char| c.is_ascii_digit()),
        "{listed}"
    );
}

#[test]
fn ber_xml_and_the_oaep_key_type_are_read() {
    let [a, _] = a_and_b();
    let open = |tag: u8, content: &[u8]| [&[tag, 0x80], content, &[0, 0]].concat();
    let algorithm = |arc: u8| group(&[&value(6, &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 1, arc])]);
    let (pkcs1, version) = (a.pkcs1(), value(2, &[0]));
    let inner = open(0x30, &pkcs1[4..]);
    let wrapped = |key: &[u8]| open(0x30, &[&version[..], &algorithm(1), key].concat());
    let ber = wrapped(&value(4, &inner));
    let in_parts =
        wrapped(&open(0x24, &[value(4, &inner[..100]), value(4, &inner[100..])].concat()));
    for rare in [[&[0x30, 0x84, 0, 0], &pkcs1[2..]].concat(), in_parts] {
        assert_eq!(private(rare), Err(KeyError::Ber));
    }
    for file in [
        a.xml(8, "").replace("AQAB", "<!-- 65537 --><![CDATA[AQAB]]>").into(),
        pem("PRIVATE KEY", &ber).into(),
        base64(&ber).into(),
        group(&[&version, &algorithm(7), &value(4, &pkcs1)]),
        a.xml(8, "").into(),
        format!(
            "<?xml version='1.0'?>\n{}",
            a.xml(3, "<x a='>'><D>AQAB</D></x>").replace("AQAB", "AQ&#13;\nAB")
        )
        .into(),
        a.xml(8, "").replace('<', "<ds:").replace("<ds:/", "</ds:").into(),
        ber.clone(),
    ] {
        let mut key = read(&file).unwrap();
        key.lift_restriction();
        assert_eq!(*key.to_pem(Format::Pkcs8).unwrap(), a.private_pem);
    }
    assert_eq!((public(a.xml(2, "")), private(a.xml(2, ""))), (A, Err(KeyError::NotPrivate)));
    assert_eq!(private(&ber[..ber.len() - 2]), Err(KeyError::Truncated));
    assert_eq!(private(&a.xml(8, "")[..300]), Err(KeyError::Truncated));
}

#[test]
#[cfg(feature = "encrypted")]
fn only_its_password_shows_whether_a_locked_key_is_the_one_beside_it() {
    use crate::key_samples::two_keys;
    use ffa::rsa::Half;
    let ([a, b], locked) = (a_and_b(), data!("password"));
    let opened = |file: &str| {
        PublicKey::<32>::decode_with_password(file.as_bytes(), "sesame").map(|key| key.bits())
    };
    for (key, expected) in [(&a, A), (&b, two_keys(false))] {
        for other in [&pem("CERTIFICATE", &key.certificate(b"")), &key.private_pem] {
            for file in [format!("{locked}{other}"), format!("{other}{locked}")] {
                assert_eq!(
                    (public(&file), opened(&file)),
                    (two_keys(true), expected.map_err(Into::into))
                );
            }
        }
    }
    assert_eq!(
        (public(locked.repeat(2)), opened(&locked.repeat(2))),
        (Err(KeyError::Encrypted), Ok(512))
    );
    let mut file = KeyFile::parse(format!("{locked}{}", a.public_pem).as_bytes()).unwrap();
    file.retain(|key| key.number() == 2);
    assert_eq!(file.first(Half::Public).unwrap().public_key::<8>().unwrap().bits(), 512);
}

#[test]
fn a_copy_of_a_key_never_loses_its_restriction() {
    let [mut a, _] = a_and_b();
    let bits =
        value(3, &[&[0], &crate::key_files::sequence(&[&a.parts[0], &a.parts[1]])[..]].concat());
    let [pss, oaep] = [10, 7].map(|arc| {
        a.public_der =
            group(&[&group(&[&value(6, &[42, 134, 72, 134, 247, 13, 1, 1, arc])]), &bits]);
        pem("CERTIFICATE", &a.certificate(b""))
    });
    let restriction = PublicKey::<8>::decode(pss.as_bytes()).unwrap().restriction();
    assert!(restriction.is_some());
    for file in [format!("{pss}{}", a.private_pem), format!("{}{pss}", a.private_pem)] {
        assert_eq!(PublicKey::<8>::decode(file.as_bytes()).unwrap().restriction(), restriction);
        let key = PrivateKey::<8>::decode(file.as_bytes()).unwrap();
        assert_eq!(key.public_key().restriction(), restriction);
        assert_eq!(
            [private(file.clone() + &oaep), public(oaep.clone() + &file)],
            [Err(KeyError::CopiesDisagree); 2]
        );
    }
    #[cfg(feature = "encrypted")]
    {
        let file = pss + data!("password");
        let key = PrivateKey::<8>::decode_with_password(file.as_bytes(), "sesame").unwrap();
        assert_eq!(key.public_key().restriction(), restriction);
    }
}

#[test]
#[cfg(feature = "jwk")]
fn a_copy_of_a_key_never_loses_its_marks() {
    use ffa::rsa::Half;
    let [a, _] = a_and_b();
    let disagree = Err(KeyError::CopiesDisagree.into());
    for (half, [kept, other], expected) in [
        (Half::Public, [(2, r#""use":"sig","#), (8, "")], Ok(true)),
        (Half::Public, [(2, r#""alg":"PS256","#), (2, r#""use":"sig","#)], Ok(true)),
        (Half::Private, [(8, r#""key_ops":["sign"],"#), (2, r#""key_ops":["verify"],"#)], Ok(true)),
        (Half::Private, [(8, ""), (2, r#""use":"sig","#)], disagree),
        (Half::Public, [(2, r#""use":"enc","#), (2, r#""use":"sig","#)], disagree),
        (Half::Public, [(2, r#""alg":"PS256","#), (2, r#""alg":"RS256","#)], disagree),
    ] {
        let (x, y) = (a.jwk(kept.0, &format!(r#"{}"kid":"x","#, kept.1)), a.jwk(other.0, other.1));
        for set in [format!("[{x},{y}]"), format!("[{y},{x}]")] {
            let file = KeyFile::parse(set.as_bytes()).unwrap();
            assert_eq!(file.first(half).map(|key| key.kid().is_some()), expected, "{set}");
        }
    }
}

#[test]
fn a_private_key_with_a_damaged_e_gives_no_public_key() {
    let [mut a, _] = a_and_b();
    a.parts[1][2] = 3;
    let mut files = vec![a.pkcs1(), a.xml(8, "").into(), a.xml(5, "").into(), a.xml(3, "").into()];
    files.extend(cfg!(feature = "jwk").then(|| a.jwk(8, "").into()));
    files.extend(cfg!(feature = "ssh").then(|| a.openssh(b"").into()));
    for file in files {
        assert_eq!(public(file), Err(KeyError::Inconsistent("d does not undo e")));
    }
    (a.parts[3], a.parts[4]) = (vec![1], a.parts[0].clone());
    assert_eq!(public(a.pkcs1()), Err(KeyError::Inconsistent("a prime is 1")));
}

#[test]
fn the_public_half_of_a_private_key_is_checked_against_its_secrets() {
    const NOT_N: Result<usize, KeyError> =
        Err(KeyError::Inconsistent("n is not the product of the primes"));
    let [mut a, _] = a_and_b();
    assert_eq!(public(a.xml(3, "")), A);
    a.parts[0][20] ^= 1;
    assert_eq!([public(a.pkcs1()), public(a.xml(8, ""))], [NOT_N; 2]);
    assert_eq!(public(a.xml(3, "")), Err(KeyError::Inconsistent("d does not undo e")));
    #[cfg(feature = "jwk")]
    assert_eq!(public(a.jwk(8, "")), NOT_N);
    #[cfg(feature = "ssh")]
    assert_eq!(public(a.openssh(b"")), NOT_N);

    // The third line of the file lies inside n.
    let mut lines: Vec<String> = data!("three_primes").lines().map(String::from).collect();
    assert_eq!(public(lines.join("\n")), private(lines.join("\n")));
    lines[2] = lines[2].chars().rev().collect();
    assert_eq!(public(lines.join("\n")), NOT_N);
}

#[test]
#[cfg(feature = "encrypted")]
fn all_the_keys_of_a_file_share_one_limit_on_work() {
    // A little scrypt, and then nearly the whole limit, which no longer fits.
    let locked = |n: &[u8]| {
        let scrypt = value(6, &[0x2b, 6, 1, 4, 1, 0xda, 0x47, 4, 11]);
        let aes = value(6, &[0x60, 0x86, 0x48, 1, 0x65, 3, 4, 1, 2]);
        let pbes2 = value(6, &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 5, 13]);
        let settings = group(&[&value(4, b"salt"), &value(2, n), &value(2, &[1]), &value(2, &[1])]);
        let scheme = group(&[&group(&[&scrypt, &settings]), &group(&[&aes, &value(4, &[0; 16])])]);
        pem("ENCRYPTED PRIVATE KEY", &group(&[&group(&[&pbes2, &scheme]), &value(4, &[0; 16])]))
    };
    let text = locked(&[0x20, 0]) + &locked(&[0x20, 0, 0]) + data!("password");
    let mut file = KeyFile::parse(text.as_bytes()).unwrap();
    assert!(file.keys().iter().all(|key| key.refusal() == Some(KeyError::Encrypted)));
    assert_eq!(file.unlock(0, "sesame"), Err(KeyError::WrongPassword.into()));
    assert_eq!(file.unlock(1, "sesame"), Err(KeyError::TooMuchWork.into()));
    assert_eq!(file.unlock(2, "sesame"), Ok(()));
    assert_eq!(file.unlock(3, "sesame"), Err(KeyError::NoMatch.into()));
    assert_eq!(file.keys()[2].private_key::<8>().unwrap().public_key().bits(), 512);
}

#[test]
#[cfg(feature = "encrypted")]
fn a_salt_may_have_any_length() {
    let key =
        ffa::rsa::PrivateKey::<8>::decode_with_password(data!("long_salt").as_bytes(), "sesame");
    assert_eq!(*key.unwrap().to_pem(Format::Pkcs8).unwrap(), data!("rsa512"));
}

#[test]
fn a_pem_block_is_found_in_prose_code_and_other_formats() {
    let [a, _] = a_and_b();
    let text = &a.public_pem;
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [
        format!("Hi, here's the key: {text}\nThanks, it's new"),
        format!("---------- Forwarded message ---------\n{text}"),
        format!("const KEY: &str = r#\"{text}\"#;"),
        format!("<key>{text}</key>"),
        format!("[keys]\nkey = {text:?}"),
        format!("{{\"keys\": [{{\"pem\": {text:?}}}]}}"),
        format!("{{\"keys\": [{text:?}],}}"),
        format!("{}{}", data!("ec"), a.private_pem).replace('\n', " "),
        base64(&utf16),
    ] {
        assert_eq!(public(&file), A, "{file}");
    }
}
