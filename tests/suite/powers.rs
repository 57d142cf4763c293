//! Many powers, products of powers, fixed bases, signed and public exponents.

use crate::common::{big, fz};
use crate::operands::{for_operands, ones, panic_of, runs, uniform};
use ffa::{Error, FZ, OddModulus, Signed, pow_many};
use num_bigint::BigUint;

/// Lengths in bits that between them meet every kernel.
const LENGTHS: [usize; 6] = [64, 256, 600, 1024, 1500, 2048];

fn modulus(bits: usize, seed: u64) -> OddModulus<32> {
    OddModulus::with_bits(&fz(&(runs(bits, 52, seed) | ones(1))), bits).unwrap()
}

/// Every other one is noise, since runs can make a base whose powers are all alike.
fn base(seed: u64) -> BigUint {
    if seed.is_multiple_of(2) { uniform(2048, seed) } else { runs(2048, 64, seed) }
}

#[test]
fn each_of_many_powers_has_its_own_modulus_and_exponent() {
    let check = |lengths: &[usize], bits: usize| {
        let jobs: Vec<_> = (lengths.iter().zip(0..))
            .map(|(&length, i)| {
                (modulus(length, i), fz(&base(i)), fz::<2>(&uniform(bits.min(128), i)))
            })
            .collect();
        let mut powers = vec![FZ::MAX; jobs.len()];
        pow_many(&jobs.iter().map(|(m, x, e)| (m, x, e)).collect::<Vec<_>>(), bits, &mut powers)
            .unwrap();
        for ((m, x, e), power) in jobs.iter().zip(&powers) {
            assert_eq!(big(power), big(x).modpow(&big(e), &big(m.get())), "{lengths:?}");
        }
    };
    for length in LENGTHS {
        for (count, bits) in [(0, 9), (1, 0), (3, 70), (7, 1), (11, 50)] {
            check(&vec![length; count], bits);
        }
    }
    check(&[256, 1024, 200].repeat(9), 999);
    let (m, x) = (modulus(64, 0), FZ::ONE);
    assert_eq!(
        pow_many(&[(&m, &x, &x)], 1, &mut []),
        Err(Error::LengthMismatch { inputs: 1, outputs: 0 })
    );
}

#[test]
fn a_product_of_powers_takes_any_number_of_terms_of_any_length() {
    for (length, count) in LENGTHS.into_iter().zip([20, 9, 0, 1, 3, 10]).chain([(2048, 2)]) {
        let m = modulus(length, 5);
        let terms: Vec<_> = (0..count)
            .map(|i| {
                let bits = [70, 0, 3, 1000, 33][i as usize % 5];
                (fz(&uniform(2048, i)), fz::<4>(&uniform(bits.min(256), i)), bits)
            })
            .collect();
        let expected = terms
            .iter()
            .fold(ones(1), |all, (x, e, _)| all * big(x).modpow(&big(e), &big(m.get())));
        let terms: Vec<_> = terms.iter().map(|(x, e, bits)| (x, e, *bits)).collect();
        assert_eq!(big(&m.pow_product(&terms)), expected % big(m.get()));
    }
    assert_eq!(OddModulus::new(&FZ::<1>::ONE).unwrap().pow_product::<1>(&[]), FZ::ZERO);
}

#[test]
#[cfg(feature = "alloc")]
fn a_fixed_base_gives_what_pow_bits_gives() {
    fn shareable(_: &(impl Send + Sync)) {}
    for (length, bits) in LENGTHS.into_iter().zip([700, 0, 1, 41, 159, 250]).chain([(2048, 2048)]) {
        let (m, base) = (modulus(length, 7), fz(&uniform(2048, 8)));
        let table = ffa::FixedBase::new(&m, &base, bits).clone();
        shareable(&table);
        for e in [FZ::<32>::ZERO, fz(&ones(bits.min(548))), fz(&uniform(bits, 9))] {
            assert_eq!(big(&table.pow(&e)), big(&base).modpow(&big(&e), &big(m.get())));
        }
        assert!((1..=320 << 10).contains(&table.table_bytes()) && table.modulus().get() == m.get());
    }
}

#[test]
#[cfg(feature = "alloc")]
fn a_table_has_its_documented_size_and_prints_no_secret() {
    let m = OddModulus::<32>::new(&FZ::MAX).unwrap();
    let tables = [100, 2048].map(|bits| ffa::FixedBase::new(&m, &FZ::from(7), bits));
    let kib = tables.each_ref().map(|table| table.table_bytes() >> 10);
    assert!(kib == [40, 256] || kib == [50, 320], "{kib:?}");
    assert_eq!(format!("{:?}", tables[0]), "FixedBase { bits: 100, .. }");
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn an_exponent_longer_than_announced_fails() {
    ffa::prime_field! { struct Fp(ffa::FZ64); decimal_modulus = "1000003"; generator = 2; }
    let (m, three) = (Fp::modulus(), FZ::from(3));
    type Power<'a> = &'a dyn Fn(&FZ<2>, usize) -> FZ<1>;
    let powers: &[Power] = &[
        &|e, bits| m.pow_bits(&three, e, bits),
        &|e, bits| m.residue(&three).pow_bits(e, bits).value(),
        &|e, bits| Fp::from(3).pow_bits(e, bits).value(),
        &|e, bits| m.pow_product(&[(&three, &FZ::ZERO, 0), (&three, e, bits)]),
        &|e, bits| m.pow_product_signed(&[(&three, &Signed::from(*e), bits)]).unwrap(),
        #[cfg(feature = "alloc")]
        &|e, bits| ffa::FixedBase::new(m, &three, bits).pow_signed(&Signed::from(*e)).unwrap(),
        #[cfg(feature = "alloc")]
        &|e, bits| ffa::FixedBase::new(m, &three, bits).pow(e),
    ];
    let (e, mut many) = (FZ::from(0x105), [FZ::MAX; 2]);
    for (e, bits) in [(e, 8), (e, 0), (FZ::ONE << 64, 64), (FZ::ONE << 127, 9)] {
        for power in powers {
            assert!(panic_of(|| power(&e, bits)).contains("exponent is longer than announced"));
        }
        let outcome = pow_many(&[(m, &three, &FZ::ZERO), (m, &three, &e)], bits, &mut many);
        assert_eq!((outcome, many), (Err(Error::ExponentTooLong), [FZ::MAX; 2]));
    }
    assert!(powers.iter().all(|power| power(&e, 9) == FZ::from(946_384)));
    pow_many(&[(m, &three, &e); 2], 9, &mut many).unwrap();
    assert_eq!(many, [FZ::from(946_384); 2]);
}

#[test]
fn a_negative_power_is_a_power_of_the_inverse() {
    for_operands::<4, 3>(800, |[x, e, m]| {
        let (m, e) = (m | FZ::ONE, e.wrapping_resize::<1>());
        let power = |negative: u8| {
            OddModulus::new(&m)
                .unwrap()
                .pow_signed(&x, &Signed::new(e, negative.into()))
                .into_option()
                .map(|y| big(&y))
        };
        let inverse = if e == FZ::ZERO { Some(ones(1)) } else { big(&x).modinv(&big(&m)) };
        assert_eq!(power(0), Some(big(&x).modpow(&big(&e), &big(&m))));
        assert_eq!(power(1), inverse.map(|y| y.modpow(&big(&e), &big(&m))));
    });
}

#[test]
fn sliding_windows_read_any_public_exponent() {
    let sparse = (ones(1) << 900u32) + (ones(7) << 300u32);
    for e in
        (0..20u8).map(BigUint::from).chain([ones(700), sparse, uniform(1000, 1), runs(300, 5, 2)])
    {
        for m in [modulus(130, 3), modulus(1300, 4)] {
            let (x, e_fz) = (fz(&uniform(2048, 6)), fz::<16>(&e));
            let expected = fz(&big(&x).modpow(&e, &big(m.get())));
            assert_eq!(
                [m.pow_vartime(&x, &e_fz), m.residue(&x).pow_vartime(&e_fz).value()],
                [expected; 2]
            );
        }
    }
}

#[test]
fn a_public_modulus_runs_at_its_own_length() {
    let announced =
        |bits| OddModulus::<32>::new_vartime(&fz(&ones(bits))).unwrap().announced_bits();
    assert_eq!([1, 64, 65, 2048].map(announced), [64, 64, 128, 2048]);
    assert!(bool::from(OddModulus::<4>::new_vartime(&FZ::ZERO).is_none()));
}
