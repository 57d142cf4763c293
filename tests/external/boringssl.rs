//! The BoringSSL authors' big-number vectors.

use crate::common::{from_words, fz};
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
            let names = record.keys().cloned().collect::<Vec<_>>().join(" ");
            at_two_widths!(held.map(|(_, x)| x.bits()).max().unwrap(), check(&record, &names), 1 2 4 8 16 32 64 128 256);
            record.clear();
            count += 1;
        }
    }
    assert!(count > 0);
    println!("{file}: {count} records");
}

#[inline(never)]
fn field<'a>(record: &'a Record, name: &str) -> &'a BigInt {
    record.get(name).expect(name)
}

#[inline(never)]
fn number<const N: usize>(record: &Record, name: &str) -> FZ<N> {
    assert_ne!(field(record, name).sign(), Sign::Minus);
    fz(field(record, name).magnitude())
}

#[inline(never)]
fn signed<const N: usize>(record: &Record, name: &str) -> Signed<N> {
    let x = field(record, name);
    Signed::new(fz(x.magnitude()), u8::from(x.sign() == Sign::Minus).into())
}

/// A negative number is brought above 0, modulo the field `m`.
#[inline(never)]
fn reduced<const N: usize>(record: &Record, name: &str, m: &str) -> FZ<N> {
    match field(record, name) {
        x if x.sign() == Sign::Minus => fz(x.mod_floor(field(record, m)).magnitude()),
        _ => number(record, name),
    }
}

#[inline(never)]
fn odd<const N: usize>(record: &Record, m: &str) -> Option<OddModulus<N>> {
    let odd = OddModulus::new(&number(record, m)).into_option();
    assert_eq!(odd.is_some(), field(record, m).is_odd());
    odd
}

/// Requires the field `name` to be low + 2^BITS·high.
#[inline(never)]
fn check_halves(record: &Record, name: &str, halves: [(bool, &[u64]); 2]) {
    let [low, high] = halves.map(|(is_negative, words)| {
        BigInt::from(from_words(words)) * if is_negative { -1 } else { 1 }
    });
    assert_eq!(low + (high << (64 * halves[0].1.len())), record[name]);
}

/// `names` are those of the record's fields, in order.
fn check<const N: usize>(record: &Record, names: &str) {
    let (number, signed) = (|name| number::<N>(record, name), |name| signed::<N>(record, name));
    let (reduced, odd) = (|name, m| reduced::<N>(record, name, m), |m| odd::<N>(record, m));
    match names {
        "A B Sum" => {
            let (a, b, sum) = (signed("A"), signed("B"), signed("Sum"));
            assert_eq!((a + b, sum - b), (sum, a));
        }
        "A LShift1" => {
            let (a, twice) = (signed("A"), signed("LShift1"));
            assert_eq!((a + a, &(a.magnitude() << 1)), (twice, twice.magnitude()));
        }
        "A LShift N" | "A N RShift" => {
            let (x, count) = (signed("A"), u32::try_from(field(record, "N")).unwrap());
            let (name, shifted, secretly) = match x.magnitude() {
                a if names.ends_with('N') => ("LShift", a << count, a.shl_secret(count)),
                a => ("RShift", a >> count, a.shr_secret(count)),
            };
            assert_eq!((Signed::new(shifted, x.is_negative()), secretly), (signed(name), shifted));
        }
        "A Square" => {
            let (low, high) = signed("A").magnitude().widening_square();
            check_halves(record, "Square", [(false, low.as_words()), (false, high.as_words())]);
        }
        "A B Product" => {
            let (low, high) = signed("A").widening_mul(&signed("B"));
            let halves =
                [&low, &high].map(|x| (x.is_negative().into(), &x.magnitude().as_words()[..]));
            check_halves(record, "Product", halves);
        }
        "A B Quotient Remainder" => {
            assert_eq!(
                signed("A").div_rem(&signed("B")).unwrap(),
                (signed("Quotient"), signed("Remainder"))
            );
        }
        "A B M ModMul" => {
            let (a, b, expected) = (reduced("A", "M"), reduced("B", "M"), number("ModMul"));
            assert_eq!(Modulus::new(&number("M")).unwrap().mul(&a, &b), expected);
            odd("M").inspect(|m| assert_eq!((m.residue(&a) * m.residue(&b)).value(), expected));
        }
        "A M ModSquare" => {
            let (a, expected) = (reduced("A", "M"), number("ModSquare"));
            assert_eq!(Modulus::new(&number("M")).unwrap().square(&a), expected);
            odd("M").inspect(|m| assert_eq!(m.residue(&a).square().value(), expected));
        }
        "A E M ModExp" => {
            let (a, e, expected) = (reduced("A", "M"), number("E"), number("ModExp"));
            match e.resize::<4>().into_option() {
                Some(short) => assert_eq!(a.mod_exp(&short, &number("M")).unwrap(), expected),
                None => assert_eq!(a.mod_exp(&e, &number("M")).unwrap(), expected),
            }
            odd("M").inspect(|m| assert_eq!(m.pow_vartime(&a, &e), expected));
        }
        "A B GCD LCM" => {
            let (a, b) = (number("A"), number("B"));
            assert_eq!([a.gcd(&b), a.lcm(&b).unwrap()], [number("GCD"), number("LCM")]);
        }
        "A M ModInv" => {
            assert_eq!(number("A").mod_inverse(&number("M")).unwrap(), number("ModInv"))
        }
        "A ModSqrt P" => match odd("P") {
            Some(p) => {
                // The file promises the smaller root, but some of its records give the larger.
                let smaller = number("ModSqrt").min(number("P") - number("ModSqrt"));
                assert_eq!(p.residue(&reduced("A", "P")).sqrt().unwrap().value(), smaller)
            }
            None => assert_eq!(number("P"), FZ::from(2)),
        },
        "NotModSquare P" => assert!(bool::from(
            odd("P").unwrap().residue(&reduced("NotModSquare", "P")).sqrt().is_none()
        )),
        _ => panic!("cannot read a record with {names}"),
    }
}
