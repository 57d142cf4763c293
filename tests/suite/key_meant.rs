//! A file gives the key that it means, and no other.

use crate::key_files::{base64, data};
use crate::key_samples::{A, B, Sample, a_and_b, json, pem, private, public, wrapped};
use crate::operands::for_all;
use ffa::rsa::{KeyError, MAX_FILE_BYTES};
use proptest::prelude::*;

/// Pieces of every syntax that the reader knows, and the wrong key in every form.
fn fragments(b: &Sample) -> Vec<String> {
    let marks = [
        " ",
        " ",
        "\n",
        "\n",
        "\r",
        "\t",
        "\0",
        "\"",
        "'",
        "\"\"\"",
        "\\",
        "\\n",
        "\\\"",
        "#",
        ";",
        "//",
        "/*",
        "*/",
        "{",
        "}",
        "[",
        "]",
        ",",
        ":",
        "=",
        "|",
        "<",
        "-->",
        "- ",
        "é",
        "\u{2028}",
        "漢字",
        "\u{feff}",
        "KEY=",
        "\"kty\"",
        "\"keys\":",
        "@revoked ",
        "ssh-rsa ",
        "-----",
        "-----BEGIN PUBLIC KEY-----",
        "-----END PUBLIC KEY-----",
        "---- END SSH2 PUBLIC KEY ----",
        "PuTTY-User-Key-File-3: ",
        "Proc-Type: 4,ENCRYPTED",
    ];
    let keys = [
        b.public_pem.clone(),
        b.private_pem.clone(),
        base64(&b.public_der),
        base64(b.public_pem.as_bytes()),
        b.ssh_line(),
        b.jwk(2, ""),
        b.xml(2, ""),
    ];
    marks.map(String::from).into_iter().chain(keys.clone()).chain(keys).collect()
}

/// Files of key `a` that hold `text` where no key belongs, written as each format requires.
fn files_around(a: &Sample, text: &str) -> Vec<String> {
    let line = text.replace(['\n', '\r'], " ");
    let (quoted, key, bare) = (json(text), &a.public_pem, base64(&a.public_der));
    // A header that ends in a backslash goes on.
    let header = format!("{line}.");
    let mut files = vec![
        format!("# {line}\nKEY={bare}\n"),
        format!("PORT=80 # {line}\nKEY={key:?} # {line}\n"),
        format!("port: 80 # {line}\nkey: | # {line}\n  {}", key.replace('\n', "\n  ")),
        format!("; {line}\n[keys]\nkey = {bare}\n"),
        format!("{{\n// {line}\n\"comment\": [{quoted}], {quoted}: 1, \"key\": {key:?}}}"),
        format!("<a><!-- {} --><key>{bare}</key></a>", text.replace("--", "- -")),
        a.xml(2, &format!("<Note><![CDATA[{}]]></Note>", text.replace("]]>", ""))),
        format!("# {line}\n{key}"),
        format!("Note: {header}\n{key}"),
        format!("subject=CN = {header}\n{key}trailer: {line}"),
        format!("Bag Attributes\n    friendlyName: {line}\n{key}"),
        format!(
            "Certificate:\n    Data:\n        Netscape Comment:\n            {text}\n{}",
            pem("CERTIFICATE", &a.certificate(text.as_bytes()))
        ),
        key.replacen('\n', &format!("\nComment: {header}\n\n"), 1),
    ];
    if cfg!(feature = "jwk") {
        let members = format!("\"kid\":{quoted},\"x\":{{\"y\":[{quoted}],{quoted}:0}},");
        let jwk = a.jwk(2, &members);
        files.push(format!("{{\"old\":{quoted},\"keys\":[{jwk}]}}"));
        files.extend([format!("JWK={}", json(&jwk)), format!("jwk: {jwk}"), jwk]);
    }
    if cfg!(feature = "ssh") {
        let (ssh, option) = (a.ssh_line(), header.replace('"', "\\\""));
        let body = wrapped(&base64(&a.ssh_blob()), 70);
        files.extend([
            format!("{ssh} {line}\n"),
            format!("KEY={}", json(&format!("{ssh} {line}"))),
            format!("no-pty,command=\"{option}\" {ssh} {line}\n"),
            format!("---- BEGIN SSH2 PUBLIC KEY ----\nComment: {line}\\\n{header}\n{body}\n---- END SSH2 PUBLIC KEY ----\n"),
            a.openssh(text.as_bytes()),
        ]);
    }
    files
}

#[test]
fn whatever_is_in_a_comment_or_an_unknown_member_the_key_is_the_same() {
    let [a, b] = a_and_b();
    let fragment = prop_oneof![
        9 => prop::sample::select(fragments(&b)),
        1 => any::<char>().prop_map(String::from),
    ];
    for_all(300, prop::collection::vec(fragment, 0..8), |fragments| {
        let text = fragments.concat();
        assert_eq!(public(a.certificate(text.as_bytes())), A);
        for file in files_around(&a, &text) {
            assert_eq!(public(&file), A, "{file}");
            let utf16: Vec<u8> =
                format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_be_bytes).collect();
            assert_eq!(public(utf16), A, "{file}");
        }
    });
}

#[test]
fn a_key_that_is_commented_out_is_named_and_never_read() {
    let [a, b] = a_and_b();
    let each_line =
        |mark: &str| b.private_pem.lines().map(|line| format!("{mark}{line}\n")).collect();
    for commented in [
        each_line("#"),
        each_line("  # "),
        each_line("; "),
        each_line("// "),
        format!("/*\n{}*/\n", b.private_pem),
        format!("<!--\n{}-->\n", b.private_pem),
        format!("PORT=80 # {:?}\n", b.private_pem),
        format!(";key={}\n", base64(&b.pkcs1())),
    ] {
        assert_eq!(private(&commented), Err(KeyError::CommentedOut), "{commented}");
        assert_eq!(public(&commented), Err(KeyError::CommentedOut), "{commented}");
        assert_eq!(private(format!("{commented}{}", a.private_pem)), A, "{commented}");
        let cut = format!("{commented}{}", &a.private_pem[..200]);
        assert_eq!(private(cut), Err(KeyError::Truncated), "{commented}");
    }
    // With only its first line commented out, a block gives way to any other key.
    assert_eq!(private(format!("#{}{}", b.private_pem, a.private_pem)), A);
    assert_eq!(private(format!("#{}KEY={}", b.private_pem, base64(&a.pkcs1()))), A);
    assert_eq!(private(format!("#{}{}", b.private_pem, a.public_pem)), Err(KeyError::NotPrivate));
}

#[test]
fn a_container_gives_its_keys_in_its_own_order() {
    let [a, b] = a_and_b();
    let forms = |key: &Sample| {
        let mut forms = vec![key.private_pem.clone(), base64(&key.pkcs1()), key.xml(8, "")];
        forms.push(base64(key.private_pem.as_bytes()));
        forms.extend(cfg!(feature = "jwk").then(|| key.jwk(8, "")));
        forms.extend(cfg!(feature = "ssh").then(|| key.openssh(b"")));
        forms
    };
    for (first, second) in forms(&a).iter().flat_map(|x| forms(&b).into_iter().map(move |y| (x, y)))
    {
        let indented = |text: &str| text.replace('\n', "\n    ");
        for file in [
            format!("Z='{first}'\nA={second:?}\n"),
            format!("export Z={first}\nexport A={second}\n"),
            format!("{{\"z\": [{first:?}], \"a\": {second:?}}}"),
            format!(
                "z:\n  - key: |\n      {}\na: {second:?}\n",
                indented(first).replace('\n', "\n  ")
            ),
            format!("z = '''\n{first}'''\na = \"\"\"\n{second}\"\"\"\n"),
        ] {
            assert_eq!((private(&file), public(&file)), (A, A), "{file}");
        }
    }
    assert_eq!(public(pem("CERTIFICATE", &a.certificate(b"")) + &b.public_pem), A);
    assert_eq!(public(a.private_pem.clone() + &pem("CERTIFICATE", &b.certificate(b""))), A);
    assert_eq!(public(a.private_pem.clone() + &b.public_pem), B);
    assert_eq!(private(format!("LOG='{{\"cut\": \"he'\nKEY={:?}", a.private_pem)), A);
    assert_eq!(public([a.certificate(b""), b.certificate(b"")].concat()), A);
}

#[test]
fn damage_is_an_error_but_another_algorithm_is_skipped() {
    let [a, b] = a_and_b();
    let (good, bare) = (&b.private_pem, base64(&a.pkcs1()));
    for (file, cause) in [
        (format!("{}\n{good}", &a.private_pem[..200]), KeyError::Truncated),
        (format!("{}{good}", &a.private_pem[200..]), KeyError::Truncated),
        (a.private_pem.replacen("MII", "M*I", 1) + good, KeyError::Damaged),
        (format!("A={}\nB={good:?}", &bare[..200]), KeyError::Truncated),
        (format!("{{\"x\":{good:?},\"y\":\"cut"), KeyError::Truncated),
        (format!("{}{good}", data!("encrypted")), KeyError::Encrypted),
        (format!("Old: {}\nNew:\n{good}", a.private_pem), KeyError::Ambiguous),
        (a.xml(8, "<D>AQAB</D>") + &b.xml(8, ""), KeyError::Damaged),
    ] {
        assert_eq!((private(&file), public(&file)), (Err(cause), Err(cause)), "{file}");
    }
    let group = pem("DH PARAMETERS", &[0x30, 0]);
    for other in [data!("ec"), data!("ed25519"), &group, &pem("PGP SIGNATURE", &b.pkcs1())] {
        let file = format!("{other}{}", a.private_pem);
        assert_eq!((private(&file), public(&file)), (A, A), "{file}");
    }
    assert_eq!(public([&a.public_der, b.public_pem.as_bytes()].concat()), Err(KeyError::Damaged));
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
        a.jwk(2, &x5c(&a)).replace(',', ",\n\u{a0}"),
        a.jwk(0, &x5c(&a)),
        a.jwk(2, "").replace("RSA", "RSA-HSM"),
        format!("JWK={}", json(&a.jwk(2, "")).trim_matches('"')),
    ] {
        assert_eq!(public(&file), A, "{}", &file[..file.len().min(2000)]);
    }
    let in_kid = format!("\"kid\":{:?},", b.public_pem);
    for (file, fault) in [
        (a.jwk(2, &x5c(&b)), "x5c"),
        (a.jwk(2, r#""\u006e":"AQAB","#), "twice"),
        (format!(r#"{{"keys":[{wrong}],"keys":[{}]}}"#, a.jwk(2, "")), "twice"),
        (format!(r#"{{"keys":[{},{wrong}]}}"#, a.jwk(1, "")), "lacks n or e"),
        (a.jwk(2, &in_kid).replace(r#""kty":"RSA","#, ""), "lacks kty"),
        (a.jwk(2, &in_kid).replace('"', "'"), "not valid"),
        (format!("kty: RSA\nkid: {:?}\nn: AQAB\n", b.public_pem), "not written as JSON"),
    ] {
        assert!(
            matches!(public(&file), Err(KeyError::BadJwk(text)) if text.contains(fault)),
            "{file}"
        );
    }
    assert_eq!(public(format!(r#"{{"keys":[],"expired":[{wrong}]}}"#)), Err(KeyError::NoKey));
}

#[test]
#[cfg(feature = "ssh")]
fn an_ssh_line_is_read_by_its_fields() {
    let [key, wrong] = a_and_b().map(|key| key.ssh_line());
    for file in [
        format!("@revoked * {wrong}\n[host]:22,|1|abc= {key}\n"),
        format!("host {wrong}\n@revoked * {wrong}\nhost {key}\n"),
        format!("@cert-authority * {wrong}\nhost {key}\n"),
        format!("cert-authority,no-pty {wrong}\n{key}\n"),
        format!("@cert-authority * {key}\n"),
        format!("command=\"{wrong}\"\ncommand=\"echo {wrong}\n{key}\n"),
        format!("me@here namespaces=\"{wrong}\" {key}\n"),
        format!("keys:\n  - environment=\"K={wrong}\" {key} {wrong}\n"),
        format!("KEY={key} {wrong}\n"),
        format!("<key>{key} {wrong}</key>"),
        format!("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5 {wrong}\n{key}\n"),
        wrapped(&key, 60),
        wrapped(&wrong, 60).replacen("ssh-rsa", "@revoked * ssh-rsa", 1) + "\nhost " + &key,
    ] {
        assert_eq!(public(&file), A, "{file}");
    }
    assert_eq!(public(format!("@revoked * {wrong}")), Err(KeyError::Revoked));
    assert_eq!(public(format!("{} {}\n{wrong}", &key[..96], &key[96..])), Err(KeyError::Truncated));
    assert_eq!(public(key.replace("ssh-rsa", "ssh-dss")), Err(KeyError::Damaged));
}

#[test]
fn an_enclosed_comment_hides_its_key_wherever_it_opens() {
    let [a, b] = a_and_b();
    let (key, old, other) = (&a.private_pem, &b.private_pem, data!("ec"));
    for file in [
        format!("int x;\n/*\n{old}*/\nkey = {key:?};"),
        format!("int x; /*\n{old} */\n{key}"),
        format!("{other}/*\n{old}*/\n{key}"),
        format!("Keys\n<!-- retired\n{old}-->\n{key}"),
        format!("{{\"port\": 80 /* {old:?} */, \"key\": {key:?}}}"),
        format!("{{\"port\": 80/* {old:?} */, \"key\": {key:?}}}"),
        format!("{{\"port\": 80// {old:?}\n, \"key\": {key:?}}}"),
        format!("key = /* {old:?} */ {key:?};"),
        format!(
            "{}KEY={key:?}",
            old.replace("-----BEGIN", "#-----BEGIN").replace("-----END", "#-----END")
        ),
        // These only look like comments.
        format!("route: /*\nkey: {key:?}\nfiles: **/*.pem\nold: {old:?}"),
        format!("subject=CN = /*\n{key}subject=CN = */\n{old}"),
    ] {
        assert_eq!(private(&file), A, "{file}");
    }
    assert_eq!(public(format!("{key}# {}", b.public_pem).replace('\n', " ")), A);
    assert_eq!(private(format!("Keys\n/*\n{old}*/\n")), Err(KeyError::CommentedOut));
}

#[test]
fn what_is_named_as_a_comment_hides_its_own_value_and_no_other() {
    let [a, b] = a_and_b();
    let (key, old, bare) = (&a.private_pem, &b.private_pem, base64(&b.pkcs1()));
    for file in [
        format!("comment = \"\"\"\nThe old key was\n{old}\"\"\"\nkey = \"\"\"\n{key}\"\"\""),
        format!("[tls]\nkey = {key:?}\nchain = '''\nRoot\n{old}'''"),
        format!("notes:\n- {old:?}\n- {bare}\nkey: {key:?}"),
        format!("Note: here it is\n- {key:?}"),
        format!("- note: {bare}\n- {key:?}"),
        format!("note: range [0, 1), 'tis said\nkey: {key:?}\nold: '{old}'"),
        format!("export NOTE={old:?}\nexport KEY={key:?}"),
        format!("NOTE=was {old}KEY={key:?}"),
        format!("<a><description>{old}</description><note x=\"\"/><key>{key}</key></a>"),
        format!("<add comment=\"{bare}\" value=\"{key}\"/>"),
        format!("Give a <comment> too\nKEY={key:?}"),
    ] {
        assert_eq!(private(&file), A, "{file}");
    }
}

#[test]
#[cfg(feature = "ssh")]
fn markers_and_options_hold_wherever_an_ssh_line_starts() {
    let [key, wrong] = a_and_b().map(|key| key.ssh_line());
    for file in [
        format!("<host>@revoked * {wrong}</host>\n<host>name {key}</host>"),
        format!("hosts := `@revoked * {wrong}\nname {key}`"),
        format!("<key>command=\"echo {wrong}\" {key}</key>"),
        format!("from=\"x\",Cert-Authority,no-pty {wrong}\n{key}"),
        format!("command=\"a,cert-authority,b\" {key}\n{wrong}"),
        format!("me@revoked {key}\n{wrong}"),
    ] {
        assert_eq!(public(&file), A, "{file}");
    }
}

#[test]
fn damage_to_what_names_a_key_does_not_make_it_another_kind() {
    let [a, b] = a_and_b();
    let good = &b.private_pem;
    assert_eq!(private(a.private_pem.replacen("KEY", "KEZ", 1) + good), A);
    let (mut identifier, mut tag) = (a.public_der.clone(), a.pkcs1());
    identifier[10] ^= 1;
    tag[7] = 4;
    let outcome = public(pem("PUBLIC KEY", &identifier) + &b.public_pem);
    assert!(matches!(outcome, Err(KeyError::Inconsistent(_))), "{outcome:?}");
    assert_eq!(private(pem("RSA PRIVATE KEY", &tag) + good), Err(KeyError::Damaged));
    let mut without_d = vec![a.xml(8, "").replace("D>", "X>") + &b.xml(8, "")];
    if cfg!(feature = "jwk") {
        let set = |first: String| format!("{{\"keys\":[{first},{}]}}", b.jwk(8, ""));
        without_d.push(set(a.jwk(8, "").replace("\"d\"", "\"x\"")));
        let outcome = private(set(a.jwk(8, "").replacen("RSA", "RSB", 1)));
        assert!(matches!(outcome, Err(KeyError::BadJwk(_))), "{outcome:?}");
    }
    for file in without_d {
        assert_eq!((private(&file), public(&file)), (Err(KeyError::NotPrivate), A), "{file}");
    }
    if cfg!(feature = "ssh") {
        let glued = a.ssh_line().replace(' ', "");
        assert_eq!(public(format!("{glued}\n{}", b.ssh_line())), Err(KeyError::Truncated));
        let damaged = a.openssh(b"").replacen("Adzc2gt", "AQzc2gt", 1);
        assert_eq!(private(damaged + good), Err(KeyError::Damaged));
        let mut blob = a.ssh_blob();
        blob[10] = b'b';
        assert_eq!(public(format!("{}\n{}", base64(&blob), b.ssh_line())), Err(KeyError::Damaged));
    }
}

#[test]
fn xml_may_write_line_ends_as_references_and_put_comments_in_numbers() {
    let [a, _] = a_and_b();
    let bare = wrapped(&base64(&a.certificate(b"")), 64);
    for file in [
        format!("<key>{}</key>", a.private_pem.replace('\n', "&#13;\n")),
        format!("<key value=\"{}\"/>", a.private_pem.replace('\n', "&#xA;")),
        format!("<X509Certificate>{}</X509Certificate>", bare.replace('\n', "&#xD;\n")),
        a.xml(2, "").replace("AQAB", "<!-- 65537 -->&#13;<![CDATA[AQAB]]>"),
    ] {
        assert_eq!(public(&file), A, "{file}");
    }
}

/// Work that grew with the square of the size would take hours here.
#[test]
#[cfg_attr(target_family = "wasm", ignore = "it starts a thread")]
fn a_file_of_the_largest_size_is_read_in_one_pass_on_a_small_stack() {
    let units = [
        "[",
        "{\"a\":",
        "=\"",
        "='''",
        "a ",
        "#\n",
        "# ",
        "\\",
        "<RSAKeyValue>",
        "<a",
        "/*\n",
        "a: |\n ",
        "-----BEGIN KEY-----",
        "a: -----BEGIN KEY-----\n",
        "# -----BEGIN KEY-----\n",
        "-----BEGIN KEY-----\na: \\\n",
        "Certificate:\n Data:\n",
        "AAAAB3NzaC1yc2EAAAADAQABAAQAAAAA\n",
        "\"-----BEGIN KEY\",",
        "{\"kty\":0},",
        "a=\"b\" ",
        "a /* ",
        "a /*\n",
        "<note>",
        "note:a=----",
        "a='''\n",
        ">",
        "x@cert-authority ",
        "&#13;",
    ];
    let read_all = move || {
        for unit in units {
            assert!(public(unit.repeat(MAX_FILE_BYTES / unit.len())).is_err(), "{unit}");
        }
        assert_eq!(public(b"\x30\x80".repeat(MAX_FILE_BYTES / 2)), Err(KeyError::Damaged));
        let nested = |depth| (0..depth).fold(data!("rsa512").to_owned(), |text, _| json(&text));
        assert_eq!([7, 8].map(nested).map(private), [A, Err(KeyError::TooDeep)]);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(read_all).unwrap().join().unwrap();
}
