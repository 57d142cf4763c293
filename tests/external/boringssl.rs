//! The BoringSSL authors' big-number vectors.

use crate::common::{big, fz, wide};
use ffa::{FZ, Modulus, OddModulus, Signed};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use std::collections::BTreeMap;

pub const FILES: [&str; 9] =
    ["sum", "shift", "product", "quotient", "mod_mul", "mod_exp", "gcd", "mod_inv", "mod_sqrt"];

type Record = BTreeMap<String, BigInt>;

pub fn run(file: &str) {
    let text = crate::read_vectors(&format!("boringssl/{file}_tests.txt"));
    let (mut record, mut count) = (Record::new(), 0);
    for line in text.lines().filter(|line| !line.starts_with('#')).chain([""]) {
        if !line.trim().is_empty() {
            let (name, hex) = line.split_once('=').expect(line);
            record.insert(
                name.trim().into(),
                BigInt::parse_bytes(hex.trim().as_bytes(), 16).expect(line),
            );
        } else if !record.is_empty() {
            // A product has two halves, so only its operands need to fit.
            let held =
                record.iter().filter(|(name, _)| !["Product", "Square"].contains(&name.as_str()));
            at_two_widths!(held.map(|(_, x)| x.bits()).max().unwrap(), check(&record));
            record.clear();
            count += 1;
        }
    }
    assert!(count > 0);
    println!("{file}: {count} records");
}

fn check<const N: usize>(record: &Record) {
    let number = |name: &str| -> FZ<N> { fz(&record[name].to_biguint().expect(name)) };
    let signed = |name: &str| {
        Signed::<N>::new(
            fz(record[name].magnitude()),
            u8::from(record[name].sign() == Sign::Minus).into(),
        )
    };
    let int = |x: Signed<N>| {
        BigInt::from(big(x.magnitude())) * if x.is_negative().into() { -1 } else { 1 }
    };
    let reduced = |name: &str, m: &str| match record[name].sign() {
        Sign::Minus => fz(record[name].mod_floor(&record[m]).magnitude()),
        _ => number(name),
    };
    let odd = |m: &str| {
        let odd = OddModulus::new(&number(m)).into_option();
        assert_eq!(odd.is_some(), record[m].is_odd());
        odd
    };
    let names: Vec<&str> = record.keys().map(String::as_str).collect();
    match names[..] {
        ["A", "B", "Sum"] => {
            assert_eq!(
                [signed("A") + signed("B"), signed("Sum") - signed("B")],
                [signed("Sum"), signed("A")]
            );
        }
        ["A", "LShift1"] => {
            assert_eq!(signed("A") + signed("A"), signed("LShift1"));
            assert_eq!(signed("A").magnitude() << 1, *signed("LShift1").magnitude());
        }
        ["A", "LShift", "N"] | ["A", "N", "RShift"] => {
            let (a, count) = (*signed("A").magnitude(), u32::try_from(&record["N"]).unwrap());
            let (name, shifted) = if names[1] == "LShift" {
                ("LShift", [a << count, a.shl_secret(count)])
            } else {
                ("RShift", [a >> count, a.shr_secret(count)])
            };
            assert_eq!(
                shifted.map(|x| Signed::new(x, signed("A").is_negative())),
                [signed(name); 2]
            );
        }
        ["A", "Square"] => assert_eq!(
            BigInt::from(wide(signed("A").magnitude().widening_square())),
            record["Square"]
        ),
        ["A", "B", "Product"] => {
            let (low, high) = signed("A").widening_mul(&signed("B"));
            assert_eq!(int(low) + (int(high) << (64 * N)), record["Product"]);
        }
        ["A", "B", "Quotient", "Remainder"] => {
            assert_eq!(
                signed("A").div_rem(&signed("B")).unwrap(),
                (signed("Quotient"), signed("Remainder"))
            );
        }
        ["A", "B", "M", "ModMul"] => {
            let (a, b, expected) = (reduced("A", "M"), reduced("B", "M"), number("ModMul"));
            assert_eq!(Modulus::new(&number("M")).unwrap().mul(&a, &b), expected);
            odd("M").inspect(|m| assert_eq!((m.residue(&a) * m.residue(&b)).value(), expected));
        }
        ["A", "M", "ModSquare"] => {
            let (a, expected) = (reduced("A", "M"), number("ModSquare"));
            assert_eq!(Modulus::new(&number("M")).unwrap().square(&a), expected);
            odd("M").inspect(|m| assert_eq!(m.residue(&a).square().value(), expected));
        }
        ["A", "E", "M", "ModExp"] => {
            let (a, e, expected) = (reduced("A", "M"), number("E"), number("ModExp"));
            match e.resize::<4>().into_option() {
                Some(short) => assert_eq!(a.mod_exp(&short, &number("M")).unwrap(), expected),
                None => assert_eq!(a.mod_exp(&e, &number("M")).unwrap(), expected),
            }
            odd("M").inspect(|m| assert_eq!(m.pow_vartime(&a, &e), expected));
        }
        ["A", "B", "GCD", "LCM"] => {
            let (a, b) = (number("A"), number("B"));
            assert_eq!([a.gcd(&b), a.lcm(&b).unwrap()], [number("GCD"), number("LCM")]);
        }
        ["A", "M", "ModInv"] => {
            assert_eq!(number("A").mod_inverse(&number("M")).unwrap(), number("ModInv"))
        }
        ["A", "ModSqrt", "P"] => match odd("P") {
            Some(p) => {
                // The file promises the smaller root, but some of its records give the larger.
                let smaller = number("ModSqrt").min(number("P") - number("ModSqrt"));
                assert_eq!(p.residue(&reduced("A", "P")).sqrt().unwrap().value(), smaller)
            }
            None => assert_eq!(number("P"), FZ::from(2)),
        },
        ["NotModSquare", "P"] => assert!(bool::from(
            odd("P").unwrap().residue(&reduced("NotModSquare", "P")).sqrt().is_none()
        )),
        _ => panic!("cannot read a record with {names:?}"),
    }
}
