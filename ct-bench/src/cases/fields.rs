//! `Residue`, and a field declared as a type.

use super::integers::Sink;
use super::modular::below;
use super::{keep, odd_modulus, secret_rng, short};
use crate::Case;
use crate::prelude::*;
use core::fmt::Write;
use ffa::subtle::{ConditionallySelectable, ConstantTimeEq};
use ffa::{FZ, FZ64, FZ256, FZ512, FZ1024, OddModulus, Residue};

ffa::prime_field! {
    struct P256(FZ256);
    modulus = "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff";
    generator = 6;
}

ffa::prime_field! {
    struct P384(FZ512);
    modulus = "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffff";
    generator = 19;
}

ffa::prime_field! {
    struct Goldilocks(FZ64);
    modulus = "ffffffff00000001";
    generator = 7;
}

ffa::prime_field! {
    struct C25519(FZ256);
    modulus = "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed";
    generator = 2;
}

ffa::prime_field! {
    struct Secp256k1(FZ256);
    modulus = "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f";
    generator = 3;
}

ffa::prime_field! {
    struct Bn254(FZ256);
    modulus = "30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001";
    generator = 5;
}

ffa::prime_field! {
    struct P521(FZ1024);
    modulus = "1ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff";
    generator = 3;
}

/// The case for the arithmetic of a declared field, whose code depends on the length and the shape of its modulus.
macro_rules! arithmetic {
    ($field:ident, $fz:ident) => {
        Case::prepared(
            "prime_field!: add, sub, mul, square",
            |operands: &[$fz; 2]| operands.map(|x| $field::new(&x)),
            |[a, b]| (a + b, a - b, a * b, a.square()),
        )
        .bits($field::modulus().bits_vartime() as usize)
    };
}

#[inline]
pub(super) fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> =
        [residues::<4>(256), public_roots(), declared()].into_iter().flatten().collect();
    cases.extend([two_lengths(), secret_root::<1>()]);
    if super::WIDE {
        cases.extend(residues::<16>(521));
        cases.push(secret_root::<2>());
        // The first is written out, and with IFMA the second goes through the vectors.
        cases.extend([product::<8>(), product::<32>(), arithmetic!(P521, FZ1024)]);
    }
    cases
}

fn product<const N: usize>() -> Case {
    Case::prepared("Residue::mul, square", odd_modulus::<N>(64 * N), |(m, x, y)| {
        (m.residue(x) * m.residue(y)).square().is_zero()
    })
}

/// A residue borrows its modulus, so each case makes its residues inside the audited code.
fn residues<const N: usize>(bits: usize) -> Vec<Case> {
    let case = |name: &str, operation: fn(Residue<'_, N>, Residue<'_, N>, &FZ<N>)| {
        Case::prepared(name, odd_modulus(bits), move |(m, x, y)| {
            operation(m.residue(x), m.residue(y), y)
        })
        .bits(bits)
    };
    vec![
        case("OddModulus::residue, Residue::value, is_zero", |a, _, _| {
            keep((a.value(), a.is_zero()))
        }),
        case("Residue::add, sub, neg, try_add, try_sub", |a, b, _| {
            keep((a + b, a - b, -a, a.try_add(&b), a.try_sub(&b)))
        }),
        case("Residue::mul, square, try_mul", |a, b, _| keep((a * b, a.square(), a.try_mul(&b)))),
        case("Residue::ct_eq, conditional_select", |a, b, y| {
            keep((a.ct_eq(&b), Residue::conditional_select(&a, &b, y.is_odd())))
        }),
        case("Residue::pow, pow_bits, pow_vartime", |a, _, e| {
            keep((a.pow(&short(e)), a.pow_bits(&below(e, 9), 9), a.pow_vartime(&FZ64::from(17))))
        })
        .slow_under_qemu(),
        case("Residue::invert, invert_flagged, CtOption::map", |a, b, _| {
            keep((a.invert().map(|x| x * b).unwrap_or(b), a.invert_flagged()))
        }),
        case("Residue::invert_many", |a, b, _| keep(Residue::invert_many(&mut [a, b, a]))),
        case("Residue::sum, product, random", |a, b, seed| {
            let both = [a, Residue::random(b.modulus(), &mut secret_rng(seed))];
            keep((both.iter().sum::<Residue<'_, N>>(), both.iter().product::<Residue<'_, N>>()));
        }),
        case("Residue without a modulus", |a, _, y| {
            let zero: Residue<'_, N> = [a; 0].iter().sum();
            keep((Residue::conditional_select(&zero, &a, y.is_odd()), zero - a, zero.ct_eq(&a)));
        }),
        case("Residue: LowerHex, UpperHex", |a, _, _| keep(write!(Sink, "{a:x}{a:X}"))),
        case("Residue::new, with a modulus of its own", |a, _, y| {
            let x = Residue::<N, OddModulus<N>>::new(y, a.modulus().clone());
            keep((&x * x.clone()).borrowed() + a);
        }),
        case("OddModulus::jacobi, Residue::jacobi", |a, _, y| {
            keep((a.jacobi(), a.modulus().jacobi(y)))
        }),
    ]
}

/// The announced lengths differ, but the moduli are equal.
#[inline]
fn two_lengths() -> Case {
    let both = |operands: &[FZ256; 3]| {
        let (short, x, y) = odd_modulus(100)(operands);
        (OddModulus::new(short.get()).unwrap(), short, x, y)
    };
    Case::prepared("Residue::mul, ct_eq, at two announced lengths", both, |(long, short, x, y)| {
        let (a, b) = (long.residue(x), short.residue(y));
        keep((a * b, b.ct_eq(&a)));
    })
}

/// The root under a secret modulus. Its path does not depend on whether that is prime, so any odd number will do.
fn secret_root<const N: usize>() -> Case {
    Case::prepared("Residue::sqrt", odd_modulus::<N>(64 * N), |(m, x, _)| keep(m.residue(x).sqrt()))
        .wipes()
        .shortened_on_bare()
}

/// P-224's prime has 96 factors of two in p − 1, and P-256's has one.
#[inline]
fn public_roots() -> Vec<Case> {
    let primes = [
        "ffffffffffffffffffffffffffffffff000000000000000000000001",
        "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff",
    ];
    let case = |hex: &str| {
        let p = OddModulus::new(&FZ256::hex(hex)).unwrap();
        Case::new("Residue::sqrt_vartime", move |[x]: &[FZ256; 1]| {
            keep(p.residue(x).sqrt_vartime())
        })
        .bits(4 * hex.len())
        .wipes()
        .shortened_on_bare()
    };
    primes.map(case).into()
}

#[inline]
fn declared() -> Vec<Case> {
    use ffa::ff::{Field, FromUniformBytes, PrimeField, PrimeFieldBits};
    let both = |operands: &[FZ256; 2]| operands.map(|x| P256::new(&x));
    vec![
        Case::new("prime_field!: new, from_reduced, value, random", |[x]: &[FZ256; 1]| {
            (P256::new(x).value(), P256::from_reduced(x), P256::random(&mut secret_rng(x)))
        }),
        Case::prepared("prime_field!: add, sub, neg, mul, square, eq, select", both, |[a, b]| {
            (
                a + b,
                a - b,
                -a,
                a * b,
                a.square(),
                a == b,
                P256::conditional_select(a, b, a.is_zero()),
            )
        }),
        arithmetic!(Goldilocks, FZ64),
        arithmetic!(C25519, FZ256),
        arithmetic!(Bn254, FZ256),
        arithmetic!(P384, FZ512),
        // Crandall's reduction with no spare bit, and the ways in and out of a field that holds plain values.
        Case::new(
            "prime_field!: a plain field's arithmetic, powers and inverses",
            |[x, y]: &[FZ256; 2]| {
                let (a, b) = (Secp256k1::new(x), Secp256k1::new(y));
                (
                    (a * b).square().value(),
                    a.pow(&short(y)),
                    b.jacobi(),
                    Secp256k1::invert_many(&mut [a, b]),
                )
            },
        ),
        Case::prepared(
            "prime_field!: div",
            |&[x, y]: &[FZ256; 2]| [x, (y >> 2).max(FZ::ONE)].map(|x| C25519::new(&x)),
            |[a, b]| a / b,
        ),
        Case::prepared(
            "prime_field!: from_str",
            |[x]: &[FZ256; 1]| format!("-{:#x}", x >> 1),
            |text| text.parse::<P256>(),
        ),
        Case::new("prime_field!: invert", |[x]: &[FZ64; 1]| Goldilocks::new(x).invert()),
        Case::new("prime_field!: sqrt", |[x]: &[FZ256; 1]| C25519::new(x).sqrt())
            .shortened_on_bare(),
        Case::prepared("prime_field!: mul_slices, to_le_bits", both, |&[a, b]| {
            let mut products = [a, b];
            P256::mul_slices(&mut products, &[b, b]);
            (products, a.to_le_bits())
        }),
        Case::prepared("prime_field!: to and from bytes, from_uniform_bytes", both, |[a, b]| {
            let (little, big) = (a.to_le_bytes(), b.to_be_bytes());
            let long: [u8; 48] = core::array::from_fn(|i| little[i % 32]);
            let reduced = (P256::from_uniform_bytes(&long), P256::from_be_bytes_mod_order(&long));
            (P256::from_le_bytes(&little), P256::from_be_bytes(&big), reduced)
        }),
        // More than one run.
        Case::new("prime_field!: invert_many", |operands: &[FZ64; 2]| {
            let mut all: [Goldilocks; 66] = [Goldilocks::new(&operands[0]); 66];
            all[65] = Goldilocks::new(&operands[1]);
            (Goldilocks::invert_many(&mut all), all)
        }),
        Case::prepared("prime_field!: invert, invert_many, jacobi", both, |&[a, b]| {
            (a.invert(), P256::invert_many(&mut [a, b]), a.jacobi())
        }),
        Case::prepared(
            "prime_field!: pow, sqrt_ratio, to_repr, from_repr, is_odd",
            both,
            |[a, b]| {
                (
                    a.pow(&short(&b.value())),
                    P256::sqrt_ratio(a, b),
                    P256::from_repr(a.to_repr()),
                    a.is_odd(),
                )
            },
        )
        .shortened_on_bare(),
        Case::prepared("prime_field!: ff's pow, pow_vartime", both, |[a, b]| {
            (Field::pow(a, short(&b.value()).as_words()), Field::pow_vartime(a, [17]))
        }),
        Case::prepared("prime_field!: LowerHex", both, |[a, _]| write!(Sink, "{a:x}").is_ok()),
        Case::prepared("prime_field!: serialize, deserialize", both, |[a, _]| {
            postcard::to_slice(a, &mut [0; 40])
                .and_then(|bytes| postcard::from_bytes::<P256>(bytes))
        }),
        Case::prepared(
            "Residue and OddModulus: serialize, deserialize",
            odd_modulus::<4>(200),
            |(m, x, _)| {
                postcard::to_slice(&m.residue(x), &mut [0; 80])
                    .and_then(|bytes| postcard::from_bytes::<Residue<'_, 4, OddModulus<4>>>(bytes))
            },
        ),
    ]
}
