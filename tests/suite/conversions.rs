//! Bytes by value, other integers, halves, hashing, signed text, and `serde`.

use crate::common::big;
use crate::operands::for_operands;
use ffa::{Error, FZ, FZ128, FZ256, Signed};
use num_bigint::{BigInt, BigUint};
use std::collections::HashSet;

#[test]
fn bytes_and_halves_match_the_oracle_and_read_back() {
    for_operands::<2, 2>(400, |[x, y]| {
        let (be, le, whole) = (x.to_be_bytes(), x.to_le_bytes(), FZ256::from_halves(&x, &y));
        assert_eq!([BigUint::from_bytes_be(&be), BigUint::from_bytes_le(&le)], [big(&x), big(&x)]);
        assert_eq!(
            [
                FZ::from_be_bytes(&be),
                FZ::from_le_bytes(&le),
                FZ::from_u128(big(&x).try_into().unwrap())
            ],
            [x; 3]
        );
        assert_eq!((big(&whole), whole.to_halves()), (big(&x) + (big(&y) << 128), (x, y)));
        assert_eq!([be == y.to_be_bytes(), HashSet::from([x, y, x]).len() == 1], [x == y; 2]);
    });
}

#[test]
fn signed_numbers_multiply_resize_and_parse() {
    let values = [i64::MIN, -3, -1, 0, 1, 5, i64::MAX];
    for (x, y) in values.into_iter().flat_map(|x| values.map(|y| (x, y))) {
        let (product, expected) = (Signed::<2>::from(x) * Signed::from(y), BigInt::from(x) * y);
        assert_eq!(
            [expected.to_string().parse(), format!(" {expected:+#x}").parse()],
            [Ok(product); 2]
        );
        let narrow = product.resize::<1>().into_option();
        assert_eq!(
            (narrow, narrow.is_some()),
            (Signed::from(x).checked_mul(&y.into()).into_option(), expected.bits() <= 64)
        );
    }
    assert_eq!("-0".parse(), Ok(Signed::<1>::ZERO));
    assert_eq!(
        ["-", "--1"].map(str::parse::<Signed<1>>),
        [Err(Error::Empty), Err(Error::BadCharacter { position: 1 })]
    );
    assert_eq!(HashSet::from([1, -1, 1].map(Signed::<1>::from)).len(), 2);
}

#[test]
#[should_panic = "`resize` to a wider type first"]
fn an_overflow_names_the_way_out() {
    _ = FZ128::ONE + FZ128::MAX * FZ128::MAX;
}

#[cfg(all(feature = "serde", feature = "alloc"))]
mod serde {
    use super::*;
    use crate::elements::P256;
    use ffa::{FZ64, OddModulus, SharedResidue};
    use serde_json::{from_str, to_string};

    /// These texts and bytes are the stored format, and must never change.
    #[test]
    fn the_stored_forms_are_written_and_read() {
        macro_rules! check {
            ($value:expr, $json:expr, $bytes:expr) => {
                assert_eq!(
                    (to_string(&$value).unwrap(), postcard::to_allocvec(&$value).unwrap()),
                    ($json.to_string(), $bytes.to_vec())
                );
                assert_eq!(
                    [
                        from_str($json).unwrap(),
                        postcard::from_bytes(&$bytes).unwrap(),
                        $value.clone()
                    ]
                    .map(|x| x == $value),
                    [true; 3]
                );
            };
        }
        check!(FZ64::from(0x1ab), "\"00000000000001ab\"", [8, 0, 0, 0, 0, 0, 0, 1, 0xab]);
        check!(Signed::<1>::from(-2), "\"-0000000000000002\"", [9, 1, 0, 0, 0, 0, 0, 0, 0, 2]);
        check!(Signed::<1>::from(2), "\"+0000000000000002\"", [9, 0, 0, 0, 0, 0, 0, 0, 0, 2]);
        check!(P256::from(7), &format!("\"{:064x}\"", 7), [&[32][..], &[0; 31], &[7]].concat());
        let residue =
            SharedResidue::new(&FZ64::from(12), OddModulus::new(&FZ::from(7)).unwrap().into());
        let bytes = [64, 8, 0, 0, 0, 0, 0, 0, 0, 7, 8, 0, 0, 0, 0, 0, 0, 0, 5];
        check!(residue, r#"[[64,"0000000000000007"],"0000000000000005"]"#, bytes);
    }

    #[test]
    fn text_is_read_only_at_the_full_width_or_after_0x() {
        for text in ["0x1AB", "+0x1ab", "00000000000001AB", "+00000000000001ab"] {
            let json = format!("{text:?}");
            assert_eq!(from_str::<FZ64>(&json).unwrap(), FZ::from(0x1ab));
            assert_eq!(from_str::<Signed<1>>(&json).unwrap(), Signed::from(0x1ab));
        }
        assert_eq!(from_str::<Signed<1>>(r#""-0x10""#).unwrap(), Signed::from(-16));
        let [short, long] = [15, 17].map(|digits| "1".repeat(digits));
        for text in ["65537", "ff", &short, &long, "1_000_000_000_00", "1_000_000_000_000_000"] {
            let json = format!("{text:?}");
            let errors = [
                from_str::<FZ64>(&json).unwrap_err(),
                from_str::<Signed<1>>(&format!("\"-{text}\"")).unwrap_err(),
                from_str::<OddModulus<1>>(&format!("[64,{json}]")).unwrap_err(),
            ];
            for error in errors.map(|error| error.to_string()) {
                assert!(error.contains("with `0x` first or as exactly 16 digits"), "{error}");
            }
        }
        assert!(from_str::<P256>(r#""65537""#).unwrap_err().to_string().contains("64 digits"));
    }

    #[test]
    fn every_type_comes_back_from_cbor_at_any_width() {
        use ::serde::{Serialize, de::DeserializeOwned};
        /// What is stored for `value`, which must be read back as a value that is stored the same.
        fn stored<T: Serialize + DeserializeOwned>(value: &T) -> Vec<u8> {
            let (mut bytes, mut again) = (Vec::new(), Vec::new());
            ciborium::into_writer(value, &mut bytes).unwrap();
            let read: T = ciborium::from_reader(&bytes[..]).unwrap();
            ciborium::into_writer(&read, &mut again).unwrap();
            assert_eq!(again, bytes);
            bytes
        }
        fn check<const N: usize>() {
            let x = FZ::<N>::MAX - FZ::from(0x1234);
            // A byte string whose length takes two bytes.
            let header = [&[0x59][..], &(8 * N as u16).to_be_bytes()].concat();
            assert_eq!(stored(&x), [header, big(&x).to_bytes_be()].concat());
            stored(&Signed::new(x, 1.into()));
            let modulus = OddModulus::<N>::with_bits(&FZ::from(101), 64).unwrap();
            stored(&modulus);
            stored(&SharedResidue::new(&x, modulus.into()));
        }
        ffa::prime_field! {
            struct Wide(FZ<1024>);
            modulus = "ffffffff00000001";
            generator = 7;
        }
        // Unoptimised, the widest values are copied many times over.
        let all = || {
            check::<32>();
            // Here only the sign takes a number past 4096 bytes.
            check::<512>();
            check::<1024>();
            stored(&Wide::GENERATOR);
        };
        std::thread::Builder::new().stack_size(16 << 20).spawn(all).unwrap().join().unwrap();
    }

    #[test]
    fn bytes_that_come_one_at_a_time_are_read() {
        use ::serde::de::value::{Error, SeqDeserializer};
        use ::serde::de::{Deserialize, Deserializer, Visitor};
        struct OneAtATime(u8);
        impl<'de> Deserializer<'de> for OneAtATime {
            type Error = Error;
            fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
                visitor.visit_seq(SeqDeserializer::new(1..=self.0))
            }
            fn is_human_readable(&self) -> bool {
                false
            }
            ::serde::forward_to_deserialize_any! {
                bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
                unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
            }
        }
        assert_eq!(FZ64::deserialize(OneAtATime(8)), Ok(FZ::from(0x0102_0304_0506_0708)));
        for len in [7, 9, 200] {
            let error = FZ64::deserialize(OneAtATime(len)).unwrap_err().to_string();
            assert!(error.ends_with("or 8 bytes"), "{error}");
        }
    }

    #[test]
    fn a_value_too_wide_or_not_reduced_is_an_error() {
        let p = to_string(P256::modulus().get()).unwrap();
        let refusals = [
            (from_str::<FZ64>("\"0x10000000000000000\"").unwrap_err(), "65 bits"),
            (from_str::<FZ64>("\"-1\"").unwrap_err(), "negative"),
            (from_str::<P256>(&p).unwrap_err(), "not reduced"),
            (from_str::<SharedResidue<1>>(r#"[[64,"0x7"],"0x7"]"#).unwrap_err(), "not reduced"),
            (from_str::<OddModulus<1>>(r#"[64,"0x8"]"#).unwrap_err(), "even"),
            (to_string(&SharedResidue::<1>::default()).unwrap_err(), "no modulus"),
        ];
        for (error, cause) in refusals {
            assert!(error.to_string().contains(cause), "{error}");
        }
        for bytes in [&[8, 0, 0, 0, 0, 0, 0, 0, 1][..], &[9, 2, 0, 0, 0, 0, 0, 0, 0, 1]] {
            assert!(postcard::from_bytes::<Signed<1>>(bytes).is_err());
        }
    }
}
