//! A file gives the one key that it means, or is refused.

use crate::key_files::{base64, data};
use crate::key_samples::{A, Sample, a_and_b, json, pem, private, public, two_keys, wrapped};
use crate::operands::for_all;
use ffa::rsa::{KeyError, PublicKey};
use proptest::prelude::*;

/// Pieces of every syntax that the reader knows, and the wrong key in every form.
fn fragment(b: &Sample) -> impl Strategy<Value = String> + use<> {
    let marks = " ~ ~\n~\n~\r~\t~\0~\"~'~\\~\\n~\\\"~#~{~}~[~]~,~:~=~<~-->~- ~é~\u{2028}~\u{feff}~KEY=~\"kty\"~\
        \"keys\":~@revoked ~ssh-rsa ~-----~-----BEGIN PUBLIC KEY-----~-----END PUBLIC KEY-----~,ENCRYPTED";
    let keys = [
        b.public_pem.clone(),
        b.private_pem.clone(),
        base64(&b.public_der),
        base64(b.public_pem.as_bytes()),
        b.ssh_line(),
        b.jwk(2, ""),
        b.xml(2, ""),
    ];
    let all: Vec<_> = marks.split('~').map(String::from).chain(keys.clone()).chain(keys).collect();
    prop_oneof![9 => prop::sample::select(all), 1 => any::<char>().prop_map(String::from)]
}

#[test]
fn whatever_is_in_a_comment_or_an_unknown_member_the_key_is_the_same() {
    let [a, b] = a_and_b();
    for_all(300, prop::collection::vec(fragment(&b), 0..8), |fragments| {
        let text = fragments.concat();
        let (line, quoted) = (text.replace(['\n', '\r'], " "), json(&text));
        let data = text.replace("]]>", "").replace(|c| !(' '..='\u{fffd}').contains(&c), "");
        let mut files = vec![
            format!("# {line}\n{}", a.public_pem),
            format!("# {line}\nKEY={:?}\n", a.public_pem),
            pem("CERTIFICATE", &a.certificate(text.as_bytes())),
            a.xml(2, &format!("<Note><![CDATA[{data}]]></Note>")),
        ];
        if cfg!(feature = "jwk") {
            let jwk = a.jwk(2, &format!("\"kid\":{quoted},\"x\":{{\"y\":[{quoted}],{quoted}:0}},"));
            files.extend([format!("{{\"old\":{quoted},\"keys\":[{jwk}]}}"), jwk]);
        }
        if cfg!(feature = "ssh") {
            let (ssh, option) = (a.ssh_line(), line.replace('"', "\\\""));
            files.push(format!("{ssh} {line}\n"));
            files.push(format!("no-pty,command=\"{option}.\" {ssh} {line}\n"));
            files.push(a.openssh(text.as_bytes()));
        }
        assert_eq!(public(a.certificate(text.as_bytes())), A);
        for file in files {
            assert_eq!(public(&file), A, "{file}");
            let utf16: Vec<u8> =
                format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_be_bytes).collect();
            assert_eq!(public(utf16), A, "{file}");
        }
    });
}

/// Files that show any damage to a strict reader, but for one digit in place of another: each number
/// has a stated length, or is checked against the others.
fn framed_files(a: &Sample) -> Vec<String> {
    let mut files = vec![
        a.public_pem.clone(),
        a.private_pem.clone(),
        pem("CERTIFICATE", &a.certificate(b"")),
        format!("KEY={:?}\n", a.private_pem),
        base64(&a.public_der),
        base64(&a.pkcs1()),
        a.xml(8, ""),
    ];
    files.extend(cfg!(feature = "jwk").then(|| a.jwk(8, "")));
    if cfg!(feature = "ssh") {
        files.extend([a.ssh_line(), format!("no-pty {} me\n", a.ssh_line()), a.openssh(b"me")]);
    }
    files
}

fn is_that_key_or_refused(file: &[u8], expected: &PublicKey<32>) {
    if let Ok(key) = PublicKey::decode(file) {
        assert_eq!(&key, expected, "{}", String::from_utf8_lossy(file));
    }
}

#[test]
fn added_text_gives_the_same_key_or_a_refusal() {
    // Wherever the longer key is cut in two, one part is long enough to be a key.
    let [b, a] = a_and_b();
    let (files, expected) = (framed_files(&a), PublicKey::decode(&a.public_der).unwrap());
    let added = (prop::collection::vec(fragment(&b), 1..4), any::<prop::sample::Index>());
    for_all(400, added, |(fragments, at)| {
        for file in &files {
            // Text on lines of its own, which can comment nothing out.
            let text = format!("\n{}\n", fragments.concat());
            let (start, end) = file.split_at(at.index(file.len()));
            is_that_key_or_refused([file, &text[..]].concat().as_bytes(), &expected);
            is_that_key_or_refused([&text[..], file].concat().as_bytes(), &expected);
            let inside = [start, &text.replace('#', ""), end].concat();
            is_that_key_or_refused(inside.as_bytes(), &expected);
        }
    });
}

#[test]
fn damage_gives_the_same_key_or_a_refusal() {
    let [a, _] = a_and_b();
    let expected = PublicKey::decode(&a.public_der).unwrap();
    let mut files: Vec<_> = framed_files(&a).into_iter().map(|file| (file, true)).collect();
    // In these, other digits make another key for any reader.
    files.push((a.xml(2, ""), false));
    files.extend(cfg!(feature = "jwk").then(|| (a.jwk(2, ""), false)));
    let others: Vec<u8> = (0..=255).filter(|&x: &u8| !x.is_ascii_alphanumeric()).collect();
    let others: Vec<u8> = others.into_iter().filter(|x| !b"+/-_=".contains(x)).collect();
    let edit = (any::<prop::sample::Index>(), 1..6usize, prop::sample::select(others));
    for_all(600, edit, |(at, len, other)| {
        for (file, is_framed) in &files {
            let (file, at) = (file.as_bytes(), at.index(file.len() - len));
            let (start, part, end) = (&file[..at], &file[at..at + len], &file[at + len..]);
            let mut damaged = vec![
                start.to_vec(),
                [start, &[other], &file[at..]].concat(),
                [start, &[other], &file[at + 1..]].concat(),
            ];
            if *is_framed {
                damaged.extend([[start, end].concat(), [start, part, part, end].concat()]);
            }
            damaged.iter().for_each(|file| is_that_key_or_refused(file, &expected));
        }
    });
}

#[test]
#[cfg(feature = "ssh")]
fn an_ssh_line_with_one_character_doubled_is_no_other_key() {
    for key in a_and_b() {
        let (line, expected) = (key.ssh_line(), PublicKey::decode(&key.public_der).unwrap());
        for at in 0..line.len() {
            is_that_key_or_refused([&line[..=at], &line[at..]].concat().as_bytes(), &expected);
        }
        let longer = [&key.ssh_blob()[..], &[1; 3]].concat();
        assert_eq!(public(format!("ssh-rsa {}", base64(&longer))), Err(KeyError::Damaged));
    }
}

#[test]
fn different_keys_are_refused_and_copies_of_one_are_read() {
    let [a, b] = a_and_b();
    let (x, y) = (&a.private_pem, &b.private_pem);
    let files = |x: &str, y: &str| {
        [
            format!("{x}{y}"),
            format!("{}{y}", x.trim_end()),
            format!("KEY={x:?}\nKEY={y:?}\n"),
            format!("{{\"key\": {x:?}, \"key\": {y:?}}}"),
            format!("a: |\n  {}\nb: '{y}'", x.replace('\n', "\n  ")),
            base64(format!("{x}{y}").as_bytes()),
        ]
    };
    for file in [files(x, y), files(y, x)].concat() {
        assert_eq!([private(&file), public(&file)], [two_keys(false); 2], "{file}");
    }
    for file in files(x, &pem("RSA PRIVATE KEY", &a.pkcs1())) {
        assert_eq!([private(&file), public(&file)], [A; 2], "{file}");
    }
    assert_eq!(private([a.pkcs1(), b.pkcs1()].concat()), two_keys(false));

    // A public key is no rival for a private one, but a private key also offers its public half.
    for other in [&b.public_pem, &pem("CERTIFICATE", &b.certificate(b""))] {
        for file in [format!("{x}{other}"), format!("{other}{x}")] {
            assert_eq!([private(&file), public(&file)], [A, two_keys(false)], "{file}");
        }
        assert_eq!(public(format!("{}{other}", data!("password"))), two_keys(true));
    }
    let message = public(format!("{x}{x}{y}")).unwrap_err().to_string();
    assert!(message.contains("2 different keys: #1, #3; pick one with"), "{message}");
}

#[test]
fn a_chain_means_its_first_certificate() {
    let [a, b] = a_and_b();
    let [x, y] = [&a, &b].map(|key| pem("CERTIFICATE", &key.certificate(b"")));
    for file in [
        format!("{x}{y}"),
        format!("{}{x}{y}", a.private_pem),
        format!("{x}{}{y}", a.private_pem),
        format!("subject=CN = a\n{x}subject=CN = \"b\"\n{y}---\nMaster-Key: {}\n", "0A".repeat(48)),
        format!("CHAIN={:?}", format!("{x}{y}")),
    ] {
        assert_eq!(public(&file), A, "{file}");
    }
    assert_eq!(public([a.certificate(b""), b.certificate(b"")].concat()), A);
    for file in [
        format!("CERT={x:?}\nCERT={y:?}"),
        format!("{{\"old\": {x:?}, \"new\": {y:?}}}"),
        format!("old = '''\n{x}'''\nnew = '''\n{y}'''"),
        format!("old = <<EOT\n{x}EOT\nnew = <<EOT\n{y}EOT\n"),
        format!("old: |\n  {x}new: |\n  {y}"),
        format!("Subject: CN = {y}Issuer: CN = me\n{x}"),
        format!("Comment:\n{y}Signature:\n{}", pem("CERTIFICATE", &a.certificate(y.as_bytes()))),
    ] {
        assert_eq!(public(&file), two_keys(false), "{file}");
    }
    // The signer's key never stands in for a first certificate that gives none.
    let curve = crate::key_samples::group(&[&[0x30, 9, 6, 7, 42, 134, 72, 206, 61, 2, 1, 3, 1, 0]]);
    let first = pem("CERTIFICATE", &Sample { public_der: curve, ..a }.certificate(b""));
    assert_eq!(public(first + &y), Err(KeyError::NotRsa("EC")));
    assert_eq!(public(x.replacen("\nM", "\n*", 1) + &y), Err(KeyError::Damaged));
}

#[test]
fn only_pem_is_read_inside_other_text() {
    let [a, b] = a_and_b();
    let bare = base64(&a.public_der);
    let forms = [wrapped(&bare, 64), base64(a.public_pem.as_bytes()), a.ssh_line(), bare];
    for form in forms.into_iter().chain([a.jwk(2, ""), a.xml(2, "")]) {
        for file in [format!("KEY={form}\n"), format!("key: {form}"), format!("[{form:?}]")] {
            assert_eq!(public(&file), Err(KeyError::Ambiguous), "{file}");
            let beside = format!("{file}\n{}", b.private_pem);
            assert_eq!(private(&beside), Err(KeyError::Ambiguous), "{beside}");
        }
        assert_eq!(
            public(format!("KEY={form}")).unwrap_err().to_string().matches("value itself").count(),
            1
        );
    }
    let others = format!("SECRET={}\nHASH={}\n{:=<99}\n", base64(&[0x77; 64]), "0a".repeat(64), "");
    assert_eq!(private(format!("{others}KEY={:?}\n", a.private_pem)), A);
}

#[test]
fn a_key_that_is_commented_out_is_named_and_never_read() {
    let [a, b] = a_and_b();
    let each_line =
        |mark: &str| b.private_pem.lines().map(|line| format!("{mark}{line}\n")).collect();
    for commented in [each_line("#"), each_line("  # "), format!("#KEY={:?}\n", b.private_pem)] {
        assert_eq!(private(&commented), Err(KeyError::CommentedOut), "{commented}");
        assert_eq!(private(format!("{commented}{}", a.private_pem)), A, "{commented}");
        let cut = format!("{commented}{}", &a.private_pem[..200]);
        assert_eq!(private(cut), Err(KeyError::Truncated), "{commented}");
    }
}

#[test]
fn damage_is_an_error_but_another_algorithm_is_passed_over() {
    let [a, b] = a_and_b();
    let (mut identifier, mut tag) = (a.public_der.clone(), a.pkcs1());
    identifier[10] ^= 1;
    tag[7] = 4;
    for (damaged, cause) in [
        (format!("{}\n", &a.private_pem[..200]), KeyError::Truncated),
        (a.private_pem[200..].into(), KeyError::Truncated),
        (format!("#{}", a.private_pem), KeyError::Truncated),
        (a.private_pem.replacen("MII", "M*I", 1), KeyError::Damaged),
        (pem("RSA PRIVATE KEY", &tag), KeyError::Damaged),
        (a.private_pem.replace("KEY", "KEZ"), two_keys(false).unwrap_err()),
    ] {
        for file in [damaged.clone() + &b.private_pem, b.private_pem.clone() + &damaged] {
            assert_eq!([private(&file), public(&file)], [Err(cause); 2], "{file}");
        }
    }
    let outcome = public(pem("PUBLIC KEY", &identifier) + &b.public_pem);
    assert!(matches!(outcome, Err(KeyError::Inconsistent(_))), "{outcome:?}");
    assert_eq!(public([&a.public_der, b.public_pem.as_bytes()].concat()), Err(KeyError::Damaged));
    assert_eq!(public(a.xml(8, "<D>AQAB</D>")), Err(KeyError::Damaged));

    let group = pem("DH PARAMETERS", &b.pkcs1());
    for other in [data!("ec"), data!("ed25519"), &group, &pem("PGP SIGNATURE", &[0x77; 200])] {
        let file = format!("{other}{}", a.private_pem);
        assert_eq!((private(&file), public(&file)), (A, A), "{file}");
    }
}

#[test]
#[cfg(feature = "jwk")]
fn a_web_key_has_its_certificates_restriction() {
    use ffa::rsa::{Format, PublicKey};
    let ([a, _], mut key) =
        (a_and_b(), PublicKey::<32>::decode(include_bytes!("../data/pss.pem")).unwrap());
    let (own, public_der) = (key.restriction(), key.to_der(Format::Pkcs8).unwrap());
    key.lift_restriction();
    let x5c = format!("{{\"x5c\":[\"{}\"],", base64(&Sample { public_der, ..a }.certificate(b"")));
    let file = key.to_jwk(Default::default()).unwrap().replacen('{', &x5c, 1);
    assert!(
        own.is_some() && PublicKey::<32>::decode(file.as_bytes()).unwrap().restriction() == own
    );
}

#[test]
#[cfg(feature = "jwk")]
fn a_web_key_is_read_by_its_own_members_alone() {
    let [a, b] = a_and_b();
    let (wrong, x5c) =
        (b.jwk(2, ""), |key: &Sample| format!("\"x5c\":[\"{}\"],", base64(&key.certificate(b""))));
    let nested = format!("{}{wrong}{}", "[".repeat(50_000), "]".repeat(50_000));
    for file in [
        format!(r#"{{"expired":[{wrong}],"keys":[{}]}}"#, a.jwk(2, "")),
        format!(r#"{{"expired":[{wrong}],"k\u0065ys":[{}]}}"#, a.jwk(2, "")),
        a.jwk(2, &format!("\"old\":{wrong},")).replace("kty", "kt\\u0079"),
        a.jwk(2, &format!("\"keys\":[{wrong}],\"deep\":{nested},")),
        a.jwk(2, r#""né":"AQAB","\ud800":1,"e":"AQAB","#),
        a.jwk(2, &x5c(&a)),
        a.jwk(0, &x5c(&a)),
        a.jwk(2, "").replace("RSA", "RSA-HSM"),
    ] {
        assert_eq!(public(&file), A, "{}", &file[..file.len().min(2000)]);
    }
    let in_kid = format!("\"kid\":{:?},", b.public_pem);
    let before_wrong = |key: String| format!(r#"{{"keys":[{key},{wrong}]}}"#);
    for (file, fault) in [
        (a.jwk(2, &x5c(&b)), "x5c"),
        (a.jwk(2, r#""\u006e":"AQAB","#), "twice"),
        (format!(r#"{{"keys":[{wrong}],"keys":[{}]}}"#, a.jwk(2, "")), "twice"),
        (before_wrong(a.jwk(1, "")), "lacks n or e"),
        (before_wrong(a.jwk(2, "").replacen("RSA", "RSB", 1)), "not RSA"),
        (a.jwk(2, &in_kid).replace(r#""kty":"RSA","#, ""), "lacks kty"),
        (a.jwk(2, &in_kid) + &wrong, "not valid"),
        (wrong.replace("AQAB", "AQA/"), "base64url"),
    ] {
        let outcome = public(&file);
        assert!(matches!(outcome, Err(KeyError::BadJwk(x)) if x.contains(fault)), "{outcome:?}");
    }
    assert_eq!(public(before_wrong(a.jwk(2, ""))), two_keys(false));
    let without_d = a.jwk(8, "").replace("\"d\"", "\"x\"");
    assert_eq!(private(format!("[{without_d},{}]", b.jwk(8, ""))), two_keys(false));
    assert_eq!(public(format!(r#"{{"keys":[],"expired":[{wrong}]}}"#)), Err(KeyError::Ambiguous));
}

#[test]
#[cfg(feature = "ssh")]
fn an_ssh_line_is_read_by_its_fields() {
    let [key, wrong] = a_and_b().map(|key| key.ssh_line());
    let other = |name: &str, rest: &[u8]| {
        let blob = [&[0, 0, 0, name.len() as u8], name.as_bytes(), rest].concat();
        format!("{name} {}", base64(&blob))
    };
    let edwards = other("ssh-ed25519", &[&[0, 0, 0, 32][..], &[9; 32]].concat());
    for file in [
        format!("@revoked * {wrong}\n[host]:22,other {key}\n|1|ab=|cd= {key}\n"),
        format!("host {wrong}\n@revoked * {wrong}\nhost {key}\n"),
        format!("@cert-authority * {key}\n"),
        format!("me@here namespaces=\"{wrong}\" {key}\n"),
        format!("{edwards} {wrong}\r{}\r\r{}\r", other("ssh-new", &[1; 9]), key.replace(' ', "\t")),
        format!("{key}\\n"),
        key.replace("ssh-rsa", "host rsa-sha2-256"),
    ] {
        assert_eq!(public(&file), A, "{file}");
    }
    for (file, cause) in [
        (format!("@revoked * {wrong}"), KeyError::Revoked),
        (format!("@cert-authority * {wrong}\nhost {key}\n"), two_keys(false).unwrap_err()),
        (format!("{wrong}\n{}", key.replace(' ', "")), KeyError::Ambiguous),
        (format!("{}\n{wrong}", &key[..96]), KeyError::Truncated),
        (format!("{}\n{wrong}", key.replace("ssh-rsa", "ssh-dss")), KeyError::Damaged),
        (format!("{}\n{wrong}", key.replace("yc2E", "yc2I")), KeyError::Damaged),
    ] {
        assert_eq!(public(&file), Err(cause), "{file}");
    }
}
