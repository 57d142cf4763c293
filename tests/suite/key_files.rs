use crate::operands::for_all;
use ffa::rsa::{Format, KeyError, PrivateKey, PublicKey};
use ffa::{Error, FZ};
use proptest::prelude::*;

macro_rules! data {
    ($name:literal) => {
        include_str!(concat!("../data/", $name, ".pem"))
    };
}
pub(crate) use data;

pub fn base64(bytes: &[u8]) -> String {
    <base64ct::Base64 as base64ct::Encoding>::encode_string(bytes)
}

pub fn read(file: impl AsRef<[u8]>) -> Result<PrivateKey<32>, Error> {
    PrivateKey::decode(file.as_ref())
}

#[test]
fn every_format_reads_and_is_written_as_openssl_wrote_it() {
    let key = read(data!("rsa2048")).unwrap();
    for (format, private, public) in [
        (Format::Pkcs8, data!("rsa2048"), data!("rsa2048.public")),
        (Format::Pkcs1, data!("rsa2048.pkcs1"), data!("rsa2048.public.pkcs1")),
    ] {
        assert_eq!(*key.to_pem(format).unwrap(), private);
        assert_eq!(key.public_key().to_pem(format).unwrap(), public);
        let der = key.to_der(format).unwrap();
        for file in
            [private.as_bytes(), &der, &[&der[..], b"\r\n"].concat(), &[&der[..], &[0; 7]].concat()]
        {
            assert_eq!(read(file).unwrap().to_der(format).unwrap(), der);
            assert_eq!(&PublicKey::decode(file).unwrap(), key.public_key());
        }
        for file in [public.as_bytes(), &key.public_key().to_der(format).unwrap()] {
            assert_eq!(&PublicKey::decode(file).unwrap(), key.public_key());
            assert_eq!(read(file).unwrap_err(), KeyError::NotPrivate.into());
        }
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let (pem, certificate) = (data!("rsa512"), data!("certificate"));
    let lines: Vec<&str> = pem.lines().collect();
    let body = lines[1..lines.len() - 1].concat();
    let rewrapped = |width| {
        let body: Vec<&str> =
            body.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap()).collect();
        format!("{}\n{}\n{}\n", lines[0], body.join("\n"), lines[lines.len() - 1])
    };
    let texts = [
        pem.replace('\n', "\r\n"),
        pem.replace('\n', "\r"),
        pem.replace('\n', "\n\n"),
        pem.replace('\n', " \t\n    "),
        pem.replace('\n', "\n\u{a0}\u{a0}"),
        pem.replace('\n', " "),
        pem.trim_end().to_owned(),
        rewrapped(76),
        rewrapped(7),
        rewrapped(9999),
        format!("Private-Key: (512 bit, 2 primes)\nmodulus:\n    00:c3:5f:\n{pem}"),
        format!("Bag Attributes\n    friendlyName: clé\nKey Attributes: <No Attributes>\n{pem}"),
        format!("0 comes first\n{pem}"),
        pem.replace('\n', "\n\u{3000}\u{2003}"),
        pem.replace('\n', "\\n"),
        format!("# OLD={:?}\nexport KEY={pem:?}\nPORT=80\n", data!("rsa2048")),
        format!("{{\"key\": {:?}}}", format!("{:?}", pem.replace('\n', "\r\n"))),
        format!("{pem:?}").replace('/', "\\/").replace('+', "\\u002B").replace('=', "\\u003d"),
        format!("key: {pem:?}").replace(" PRIVATE", "\\\n  \\ PRIVATE"),
        format!("key: '{}'", pem.replace(" KEY", "\n  KEY")),
        format!("{lines:#?}"),
        body.clone(),
        lines[1..lines.len() - 1].join("\r\n"),
        base64(pem.as_bytes()),
        pem.replacen('\n', "\nComment: mine\n\n", 1),
        pem.replace('\n', "\\\n  "),
        format!("  # OLD={:?}\n{pem}", data!("rsa2048")),
        pem.replace("BEGIN", "BE\\\n  GIN"),
        format!("{body:?}"),
        format!("{certificate}{pem}"),
        format!("{pem}{certificate}"),
        format!("{}{pem}", data!("rsa2048.public")),
    ];
    // Zeros are dropped, such as those of UTF-16 with no byte-order mark.
    for file in [pem.chars().flat_map(|c| [c, '\0']).collect(), format!("{pem:\0<4097}")] {
        assert_eq!(&*read(file).unwrap().to_pem(Format::Pkcs8).unwrap(), pem);
    }
    for text in texts {
        let marked = format!("\u{feff}{text}");
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        for file in [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            marked.into_bytes(),
            text.clone().into_bytes(),
        ] {
            assert_eq!(&*read(file).expect(&text).to_pem(Format::Pkcs8).unwrap(), pem);
        }
    }
}

#[test]
fn a_three_prime_key_works_but_is_not_written() {
    let key = read(data!("three_primes")).unwrap();
    assert_eq!(key.public_key().apply(&key.apply(&FZ::from(7)).unwrap()), Ok(FZ::from(7)));
    assert_eq!(key.to_pem(Format::Pkcs8).unwrap_err(), KeyError::NotTwoPrimes.into());
}

#[test]
fn a_damaged_file_is_refused_or_still_computes_the_right_value() {
    let der = read(data!("rsa512")).unwrap().to_der(Format::Pkcs8).unwrap().to_vec();
    for original in [der, data!("rsa512").into(), data!("three_primes").into()] {
        let expected = read(&original).unwrap().apply(&FZ::from(1234));
        let edit = (0..4u8, any::<prop::sample::Index>(), any::<u8>());
        for_all(700, prop::collection::vec(edit, 1..3), |edits| {
            let mut file = original.clone();
            for (kind, at, byte) in edits {
                let at = at.index(file.len());
                match kind {
                    0 => file[at] ^= 1 << (byte % 8),
                    1 => file.insert(at, byte),
                    2 => _ = file.drain(at + 1..file.len().min(at + 1 + usize::from(byte))),
                    _ => file.truncate(at + 1),
                }
            }
            _ = PublicKey::<32>::decode(&file);
            if let Ok(key) = read(&file) {
                assert_eq!(key.apply(&FZ::from(1234)), expected);
            }
        });
    }
}

/// One DER value.
pub fn value(tag: u8, body: &[u8]) -> Vec<u8> {
    let len = (body.len() as u16).to_be_bytes();
    let head = match body.len() {
        ..128 => vec![tag, len[1]],
        128..256 => vec![tag, 0x81, len[1]],
        _ => vec![tag, 0x82, len[0], len[1]],
    };
    [&head, body].concat()
}

/// A SEQUENCE of INTEGERs with exactly these bytes.
pub fn sequence(integers: &[&[u8]]) -> Vec<u8> {
    value(0x30, &integers.iter().flat_map(|integer| value(2, integer)).collect::<Vec<_>>())
}

/// The 512-bit key's eight parts, with no sign byte.
fn parts() -> [Vec<u8>; 8] {
    let key = read(data!("rsa512")).unwrap().components().unwrap();
    [key.n, key.e, key.d, key.p, key.q, key.dp, key.dq, key.q_inv]
        .map(|x| crate::common::big(&x).to_bytes_be())
}

#[test]
fn missing_parts_are_found_and_sloppy_integers_are_read() {
    let (parts, expected) = (parts(), read(data!("rsa512")).unwrap());
    for given in [3, 5, 7, 8] {
        let integers: Vec<&[u8]> = (0..=8)
            .map(|i| if (1..=given).contains(&i) { &parts[i - 1][..] } else { &[0] })
            .collect();
        assert_eq!(
            *read(sequence(&integers)).unwrap().to_pem(Format::Pkcs8).unwrap(),
            data!("rsa512")
        );
    }
    assert_eq!(
        &PublicKey::decode(&sequence(&[&parts[0], &[0, 0, 1, 0, 1]])).unwrap(),
        expected.public_key()
    );
    assert_eq!(
        PublicKey::<32>::decode(&sequence(&[&parts[0], &[3]])).unwrap().exponent(),
        &FZ::from(3)
    );
    let prime = crate::operands::ones(521).to_bytes_be();
    assert_eq!(
        PublicKey::<32>::decode(&sequence(&[&prime, &[2]])),
        Err(KeyError::PrimeModulus.into())
    );
    assert_eq!(
        PublicKey::<32>::decode(data!("certificate").as_bytes()).map(|key| key.bits()),
        Ok(2048)
    );
}

#[test]
#[cfg(feature = "jwk")]
fn a_jwk_is_read_alone_or_in_a_set() {
    let jwk = |count: usize| {
        let url_safe =
            |bytes: Vec<u8>| base64(&bytes).replace('+', "-").replace('/', "_").replace('=', "");
        let members = ["n", "e", "d", "p", "q", "dp", "dq", "qi"]
            .iter()
            .zip(parts().map(url_safe))
            .take(count);
        members.fold(r#"{"kid":"}{\"","kty":"RSA""#.to_owned(), |json, (name, value)| {
            format!("{json},\n\"{name}\": \"{value}\"")
        }) + "}"
    };
    let (ec, whole) = (r#"{"kty":"EC"}"#, jwk(8));
    for file in [
        whole.clone(),
        jwk(3),
        format!(r#"{{"keys":[{ec},{},{whole}]}}"#, jwk(2)),
        format!("[{ec},{whole}]"),
        base64(whole.as_bytes()),
        whole.replace('-', "+").replace('_', "\\/"),
        whole.replace("AQAB", "AQAB=="),
        // With further primes named, p and q are not believed.
        jwk(3).replace("\"kty", r#""oth":[],"p":"Aw","q":"BQ","kty"#),
    ] {
        assert_eq!(*read(&file).expect(&file).to_pem(Format::Pkcs8).unwrap(), data!("rsa512"));
    }
    assert_eq!(&PublicKey::decode(jwk(2).as_bytes()).unwrap(), read(&whole).unwrap().public_key());
    let refusals = [
        (&jwk(2)[..], "public key"),
        (ec, "is EC"),
        (r#"{"kty":"OKP"}"#, "Ed25519"),
        (r#"{"kty":"oct"}"#, "symmetric"),
        (&jwk(3).replace("\"kty", r#""p":"Aw","q":"BQ","kty"#), "parts disagree"),
        (&jwk(1), "lacks"),
        (&whole[..99], "JSON"),
        (&whole.replace("AQAB", "A*"), "base64url"),
    ];
    for (file, cause) in refusals {
        assert!(read(file).unwrap_err().to_string().contains(cause), "{file}");
    }
}
