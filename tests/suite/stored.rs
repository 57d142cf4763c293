//! What a release wrote still opens, whole. `tests/data/README.md` says how each sample was made.

#[cfg(any(feature = "serde", feature = "ff"))]
ffa::prime_field! {
    struct Fp(ffa::FZ256);
    modulus = "0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed";
    generator = 2;
}

macro_rules! stored {
    ($name:literal) => {
        &include_bytes!(concat!("../data/stored/", $name))[..]
    };
}

#[test]
#[cfg(all(feature = "jwk", feature = "ssh", feature = "encrypted"))]
fn each_key_file_has_all_its_numbers_and_marks() {
    use crate::key_files::{data, read};
    use ffa::rsa::{Format, KeyFile, PrivateKey, PublicKey};
    for file in [
        stored!("private.pkcs1.pem"),
        stored!("private.pkcs8.der"),
        stored!("private.jwk.json"),
        stored!("private.openssh"),
        stored!("private.encrypted.pem"),
    ] {
        let mut key = PrivateKey::<32>::decode_with_password(file, "sesame").unwrap();
        key.lift_restriction();
        assert_eq!(*key.to_pem(Format::Pkcs8).unwrap(), data!("rsa512"));
    }
    for file in [
        stored!("public.pkcs1.der"),
        stored!("public.spki.pem"),
        stored!("public.jwks.json"),
        stored!("public.openssh"),
    ] {
        assert_eq!(&PublicKey::decode(file).unwrap(), read(data!("rsa512")).unwrap().public_key());
    }
    for (file, op) in
        [(stored!("private.jwk.json"), "sign"), (stored!("public.jwks.json"), "verify")]
    {
        let file = KeyFile::parse(file).unwrap();
        let [key] = file.keys() else { panic!("{file:?}") };
        assert_eq!([key.kid(), key.key_use(), key.alg()], ["stored", "sig", "RS256"].map(Some));
        assert_eq!(key.key_ops(), [op]);
    }
    for file in [stored!("private.openssh"), stored!("public.openssh")] {
        assert_eq!(KeyFile::parse(file).unwrap().keys()[0].comment(), Some("stored"));
    }
}

#[test]
#[cfg(feature = "serde")]
fn each_serde_form_gives_its_values() {
    use ffa::{FZ64, FZ128, OddModulus, Residue, Signed};
    type Values = (FZ64, FZ128, Signed<2>, Fp, OddModulus<2>, Residue<'static, 2, OddModulus<2>>);
    let all: [Values; 3] = [
        serde_json::from_slice(stored!("values.json")).unwrap(),
        ciborium::from_reader(stored!("values.cbor")).unwrap(),
        postcard::from_bytes(stored!("values.postcard")).unwrap(),
    ];
    for (short, long, signed, element, modulus, residue) in all {
        assert_eq!((short, long, element), (FZ64::from(0x65537), FZ128::MAX, -Fp::from(2)));
        assert_eq!(signed, -Signed::from(FZ128::from(16)));
        assert_eq!((*modulus.get(), residue.value()), (FZ128::from(1_000_003), FZ128::from(5)));
        assert_eq!((-residue).value(), FZ128::from(999_998));
    }
}

#[test]
#[cfg(feature = "ff")]
fn ffs_repr_gives_its_element() {
    use ffa::ff::PrimeField;
    let mut repr = <Fp as PrimeField>::Repr::default();
    repr.as_mut().copy_from_slice(stored!("element.repr"));
    assert_eq!(Fp::from_repr(repr).unwrap(), -Fp::from(2));
}
