use crate::common::big;
use crate::operands::{debugged, for_operands, ones};
use ffa::{Backend, Error, FZ, FZ64, FZ128};

#[test]
fn text_and_bytes_match_the_oracle_and_read_back() {
    fn check<const N: usize>() {
        for_operands::<N, 1>(2000, |[x]| {
            let (a, width) = (big(&x), 16 * N);
            assert_eq!(
                format!("{x:x} {x:#X} {x} {x:?}"),
                format!("{a:0width$x} 0x{a:0width$X} {a} {}", debugged(format!("0x{a:0width$x}")))
            );
            assert_eq!(format!("{0:x} {0:#X}", x.trimmed_vartime()), format!("{a:x} {a:#X}"));
            for parsed in
                [FZ::from_hex(&format!("{a:x}")), format!("{a:#X}").parse(), a.to_string().parse()]
            {
                assert_eq!(parsed, Ok(x));
            }
            let mut bytes = a.to_bytes_be();
            assert_eq!(
                [FZ::from_be_slice(&bytes), FZ::from_le_slice(&a.to_bytes_le())],
                [Ok(x); 2]
            );
            x.write_le_slice(&mut bytes).unwrap();
            assert_eq!(bytes, a.to_bytes_le());
            let mut long = vec![0xff; 8 * N + 3];
            x.write_be_slice(&mut long).unwrap();
            assert_eq!(FZ::from_be_slice(&long), Ok(x));
        });
    }
    at_widths!(check: 1 2 4 32 1024);
}

#[test]
fn hex_reads_as_rfcs_and_openssl_print_it() {
    const CONSTANT: FZ128 = FZ::hex("0xA_bcde_f012");
    for text in [
        "abcdef012",
        "0XABCDEF012",
        " \t0x0a:bc:\r\n    de:F0:12\n",
        "A BCDE F012",
        "0000000000000000000000000000000000000abcdef012",
    ] {
        assert_eq!(FZ::from_hex(text), Ok(CONSTANT), "{text:?}");
    }
    assert_eq!(CONSTANT, FZ::from(0xa_bcde_f012));
    assert_eq!(
        format!("{:>5}|{:<4x}|", FZ64::from(42), FZ64::from(42).trimmed_vartime()),
        "   42|2a  |"
    );
}

#[test]
fn exactly_the_digits_and_separators_are_accepted() {
    for c in (0..=0x2ff).filter_map(char::from_u32) {
        for (radix, parsed) in
            [(16, FZ64::from_hex(&format!("1{c}"))), (10, FZ64::from_decimal(&format!("1{c}")))]
        {
            let expected = match c.to_digit(radix) {
                Some(digit) => Ok(FZ::from(u64::from(radix + digit))),
                None if c.is_ascii_whitespace() || c == '_' || (c, radix) == (':', 16) => {
                    Ok(FZ::ONE)
                }
                None => Err(Error::BadCharacter { position: 1 }),
            };
            assert_eq!(parsed, expected, "{c:?}");
        }
    }
}

#[test]
fn empty_bad_and_wide_text_are_distinct_errors() {
    for text in ["", " \n", "0x", "_", " 0x:"] {
        assert_eq!([FZ64::from_hex(text), text.parse()], [Err(Error::Empty); 2]);
    }
    for (text, position) in [
        ("-", 0),
        ("--1", 0),
        ("1-1", 1),
        ("x1", 0),
        ("0x0x1", 3),
        ("12é", 2),
        ("00x1", 2),
        (" 0x 1z", 5),
    ] {
        assert_eq!(FZ64::from_hex(text), Err(Error::BadCharacter { position }), "{text}");
    }
    assert_eq!("ff".parse::<FZ64>(), Err(Error::BadCharacter { position: 0 }));
    for bits in [129, 130, 132, 133, 136, 144, 191] {
        for x in [ones(bits), ones(bits - 1) + 1u8] {
            let errors = [
                FZ::<2>::from_hex(&format!("00{x:x}")),
                x.to_string().parse(),
                FZ::from_be_slice(&x.to_bytes_be()),
                FZ::from_le_slice(&x.to_bytes_le()),
            ];
            assert_eq!(errors, [Err(Error::TooWide { bits, max: 128 }); 4]);
        }
    }
    assert!(matches!(
        ones(5000).to_string().parse::<FZ64>(),
        Err(Error::TooWide { bits: 4998..=5000, max: 64 })
    ));
    let mut out = [7];
    assert_eq!(FZ64::from(256).write_be_slice(&mut out), Err(Error::TooWide { bits: 9, max: 8 }));
    assert_eq!(out, [7]);
    assert_eq!(FZ64::from_be_slice(&[]), Ok(FZ::ZERO));
}

#[test]
fn back_ends_parse_from_their_names() {
    for &backend in Backend::ALL {
        assert_eq!(format!(" {backend}\n").to_uppercase().parse(), Ok(backend));
    }
    assert_eq!("avx".parse::<Backend>(), Err(Error::UnknownBackend));
}

#[test]
fn a_plus_sign_reads_as_it_does_for_u64() {
    let ten = FZ::<1>::from(10);
    for text in ["+10", " +10", "+0xa", &format!("{ten:+}"), &format!("{ten:+#x}")] {
        assert_eq!(text.parse(), Ok(ten), "{text}");
    }
    assert_eq!([FZ::from_hex("+a"), FZ::from_decimal("+10")], [Ok(ten); 2]);
    assert_eq!("+".parse::<FZ<1>>(), Err(Error::Empty));
    for text in ["++1", "1+1", "+-1"] {
        assert_eq!(text.parse::<FZ<1>>(), Err(Error::BadCharacter { position: 1 }));
    }
}

#[test]
fn a_negative_number_is_refused_as_negative() {
    for text in ["-5", " -5\n", "-0x5"] {
        assert_eq!([text.parse(), FZ64::from_hex(text)], [Err(Error::Negative); 2], "{text}");
    }
    assert!(FZ64::from_decimal("-5").unwrap_err().to_string().contains("negative"));
}

#[test]
fn debug_shows_a_secret_only_with_debug_assertions_and_the_other_formats_always_do() {
    ffa::prime_field! { struct Fp(FZ64); decimal_modulus = "101"; generator = 2; }
    let (x, hex) = (FZ64::from(42), "000000000000002a");
    let m = ffa::OddModulus::new(&FZ::from(101)).unwrap();
    let all = (x, ffa::Signed::from(x), m.residue(&x), Fp::new(&x), x.to_le_bytes());
    let [number, decimal, bytes] =
        [&format!("0x{hex}"), "42", "[42, 0, 0, 0, 0, 0, 0, 0]"].map(debugged);
    assert_eq!(
        format!("{all:?}"),
        format!("({number}, {decimal}, Residue({number}), Fp({number}), {bytes})")
    );
    let (_, signed, residue, element, _) = all;
    assert_eq!(format!("{x} {signed} {residue} {element}"), "42 42 42 42");
    assert_eq!(format!("{x:x}{signed:x}{residue:x}{element:x}"), hex.repeat(4));
    assert_eq!(format!("{residue:X}{element:X}"), hex.to_uppercase().repeat(2));
}
