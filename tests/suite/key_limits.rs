//! Keys from bytes and from strict DER, and the limits that every load takes.

use crate::common::{big, fz};
use crate::key_files::{data, read, sequence};
use crate::key_samples::a_and_b;
use crate::operands::ones;
use ffa::Error;
use ffa::rsa::{Format, Half, KeyError, KeyFile, Limits, PrivateKey, PublicKey};

type Private = PrivateKey<32>;
type Public = PublicKey<32>;

#[test]
fn numbers_go_out_without_leading_zeros_and_come_in_with_any() {
    for (bits, e) in [(512, 3u64), (513, 255), (519, 257), (2041, 65_537), (2048, 1 << 32 | 1)] {
        let key = Public::from_components(&fz(&ones(bits)), &e.into()).unwrap();
        let (n, e) = (key.n_bytes(), key.e_bytes());
        assert_eq!([&n, &e], [&ones(bits).to_bytes_be(), &big(key.exponent()).to_bytes_be()]);
        assert_eq!(key.size(), n.len());
        let padded = |x: &[u8]| [&[0; 300], x].concat();
        assert_eq!(Public::from_be_bytes(&padded(&n), &padded(&e), Limits::NONE), Ok(key));
    }
    let [sample, _] = a_and_b();
    let [n, e, d, p, q, ..] = &sample.parts;
    let key = Private::from_be_bytes(n, e, &[&[0; 300], &d[..]].concat(), p, q, Limits::NONE);
    assert_eq!(*key.unwrap().to_der(Format::Pkcs1).unwrap(), sample.pkcs1());
    let swapped = Private::from_be_bytes(n, e, d, q, p, Limits::NONE).unwrap();
    assert_eq!(swapped.size(), 64);
    assert_eq!(swapped.apply(&5.into()), read(data!("rsa512")).unwrap().apply(&5.into()));
}

#[test]
fn bytes_that_are_no_key_are_refused_with_the_cause() {
    let [sample, _] = a_and_b();
    let huge = vec![1; 1 << 20];
    for place in 0..5 {
        for bad in [&[][..], &[0], &[2], &huge, &sample.parts[5]] {
            let mut parts = sample.parts.each_ref().map(Vec::as_slice);
            parts[place] = bad;
            let [n, e, d, p, q, ..] = parts;
            let error = Private::from_be_bytes(n, e, d, p, q, Limits::NONE).unwrap_err();
            use KeyError::{Inconsistent, TooShort, TooWide};
            match (place, error) {
                (0, Error::Key(TooShort { .. } | TooWide { bits: 8_388_601, max: 2048 })) => {}
                (1.., Error::Key(Inconsistent(_))) => {}
                _ => panic!("{place}: {error}"),
            }
        }
    }
    let cause = |n: &[u8], e: &[u8]| Public::from_be_bytes(n, e, Limits::NONE).unwrap_err();
    assert_eq!(cause(&[], &[3]), KeyError::TooShort { bits: 0 }.into());
    assert_eq!(cause(&[1; 257], &[3]), KeyError::TooWide { bits: 2049, max: 2048 }.into());
    // Its low 256 bytes alone would be a good e.
    let long_e = [&[1][..], &[0; 255], &[3]].concat();
    assert!(cause(&[1; 256], &long_e).to_string().contains("e is not an odd number"));
}

#[test]
fn the_default_limits_are_2048_to_16384_bits_and_e_below_2_to_the_33() {
    let verdict = |bits, e_bits| {
        let [n, e] = [bits, e_bits].map(|bits| ones(bits).to_bytes_be());
        PublicKey::<256>::from_be_bytes(&n, &e, Limits::default()).map(|key| key.bits())
    };
    assert_eq!([verdict(2048, 2), verdict(16_384, 33)], [Ok(2048), Ok(16_384)]);
    assert_eq!(verdict(2047, 17), Err(KeyError::BelowLimit { bits: 2047, min: 2048 }.into()));
    assert_eq!(verdict(16_385, 17), Err(KeyError::AboveLimit { bits: 16_385, max: 16_384 }.into()));
    assert_eq!(verdict(2048, 34), Err(KeyError::ExponentAboveLimit { bits: 34, max: 33 }.into()));
}

#[test]
fn every_load_takes_limits() {
    let ([sample, _], pem) = (a_and_b(), data!("rsa512").as_bytes());
    let (key, file) = (read(pem).unwrap(), KeyFile::parse(pem).unwrap());
    let (x, [n, e, d, p, q, ..]) = (key.components().unwrap(), &sample.parts);
    let entry = file.first(Half::Private).unwrap();
    let loads: &[&dyn Fn(Limits) -> Option<Error>] = &[
        &|limits| limits.check(key.public_key()).err(),
        &|limits| Public::from_components_within(&x.n, &x.e, limits).err(),
        &|limits| Public::from_be_bytes(n, e, limits).err(),
        &|limits| Public::from_der(&sample.public_der, Format::Pkcs8, limits).err(),
        &|limits| Public::decode_within(pem, limits).err(),
        &|limits| entry.public_key_within::<32>(limits).err(),
        &|limits| Private::from_crt_components_within(&x, limits).err(),
        &|limits| Private::from_primes_within(&x.p, &x.q, &x.e, limits).err(),
        &|limits| Private::from_components_within(&x.n, &x.e, &x.d, limits).err(),
        &|limits| Private::from_be_bytes(n, e, d, p, q, limits).err(),
        &|limits| Private::from_der(&sample.pkcs1(), Format::Pkcs1, limits).err(),
        &|limits| Private::decode_within(pem, limits).err(),
        &|limits| entry.private_key_within::<32>(limits).err(),
        #[cfg(feature = "encrypted")]
        &|limits| Private::decode_with_password_within(pem, "unused", limits).err(),
        #[cfg(feature = "encrypted")]
        &|limits| Public::decode_with_password_within(pem, "unused", limits).err(),
    ];
    let exact = Limits::default().with_modulus_bits(512..=512).with_max_exponent_bits(17);
    for (i, load) in loads.iter().enumerate() {
        for (limits, cause) in [
            (exact, None),
            (Limits::default(), Some(KeyError::BelowLimit { bits: 512, min: 2048 })),
            (exact.with_modulus_bits(0..=511), Some(KeyError::AboveLimit { bits: 512, max: 511 })),
            (
                exact.with_max_exponent_bits(16),
                Some(KeyError::ExponentAboveLimit { bits: 17, max: 16 }),
            ),
        ] {
            assert_eq!(load(limits), cause.map(Error::Key), "{i}");
        }
    }
    let both = [data!("rsa512"), data!("rsa2048")].concat();
    assert!(Private::decode_within(both.as_bytes(), Limits::default()).is_err());
}

#[test]
fn limits_are_checked_before_any_power() {
    // Only a power would show that this d is wrong.
    let (n, e) = (ones(2047).to_bytes_be(), ones(2039).to_bytes_be());
    let der = sequence(&[&[0], &n, &e, &e, &[0], &[0], &[0], &[0], &[0]]);
    let limits = Limits::NONE.with_max_exponent_bits(33);
    let cause = Some(KeyError::ExponentAboveLimit { bits: 2039, max: 33 }.into());
    assert_eq!(Private::decode_within(&der, limits).err(), cause);
    assert_eq!(Public::decode_within(&der, limits).err(), cause);
}

#[test]
fn from_der_reads_only_strict_der_of_the_form_named() {
    let (key, formats) = (read(data!("rsa512")).unwrap(), [Format::Pkcs1, Format::Pkcs8]);
    let private = |der: &[u8], format| Private::from_der(der, format, Limits::NONE);
    let public = |der: &[u8], format| Public::from_der(der, format, Limits::NONE);
    let is_other_form = |error| matches!(error, Some(Error::Key(KeyError::OtherForm(_))));
    for format in formats {
        let (der, public_der) =
            (key.to_der(format).unwrap(), key.public_key().to_der(format).unwrap());
        assert_eq!(private(&der, format).unwrap().to_der(format).unwrap(), der);
        assert_eq!(&public(&public_der, format).unwrap(), key.public_key());
        for other in formats {
            assert_eq!(is_other_form(private(&der, other).err()), other != format);
            assert_eq!(is_other_form(public(&public_der, other).err()), other != format);
            assert!(is_other_form(private(&public_der, other).err()));
            assert!(is_other_form(public(&der, other).err()));
        }
        assert!(is_other_form(private(&[&der[..], &[0]].concat(), format).err()));
        for at in 0..der.len() {
            assert!(is_other_form(private(&der[..at], format).err()), "{at}");
            let mut spoiled = der.to_vec();
            spoiled[at] ^= 0x40;
            assert!(private(&spoiled, format).is_err(), "{at}");
        }
    }
    let n = key.public_key().n_bytes();
    let signed = [&[0], &n[..]].concat();
    assert!(public(&sequence(&[&signed, &[3]]), Format::Pkcs1).is_ok());
    for numbers in [[&n[..], &[3]], [&signed, &[0, 3]], [&signed, &[0x83]], [&signed, &[]]] {
        assert!(is_other_form(public(&sequence(&numbers), Format::Pkcs1).err()));
    }

    let der_in = |pem| ffa::rsa::pkcs8::Document::from_pem(pem).unwrap().1.into_vec();
    let error = private(&der_in(data!("ed25519")), Format::Pkcs8).unwrap_err();
    assert_eq!(error, KeyError::NotRsa("Ed25519").into());
    let three = private(&der_in(data!("three_primes")), Format::Pkcs8).unwrap();
    assert_eq!(three.apply(&5.into()), read(data!("three_primes")).unwrap().apply(&5.into()));
}
