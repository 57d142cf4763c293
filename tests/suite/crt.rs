//! The Chinese remainder theorem.

use crate::common::{big, fz};
use crate::operands::{for_operands, ones, panic_of, runs, uniform};
use ffa::{Crt, FZ, FZ64, FZ128, OddModulus};
use num_bigint::BigUint;
use num_integer::Integer;

/// Only one number below p·q has these two remainders.
#[track_caller]
fn assert_joins(found: BigUint, [p, q]: [&BigUint; 2], [x, y]: [BigUint; 2]) {
    assert_eq!([&found % p, &found % q], [x % p, y % q], "{p:x}, {q:x}");
    assert!(found < p * q);
}

#[test]
fn any_two_coprime_moduli_join_and_raise_and_no_others_are_taken() {
    for_operands::<4, 5>(800, |[p, q, x, y, z]| {
        let [p, q] = [p, q].map(|m| OddModulus::new_vartime(&(m | FZ::ONE)).unwrap());
        let (crt, [a, b]) = (Crt::new(&p, &q).into_option(), [p.get(), q.get()].map(big));
        assert_eq!(crt.is_some(), a.gcd(&b) == ones(1));
        let Some(crt) = crt else { return };
        assert_eq!(crt.moduli(), &[p, q]);
        assert_joins(big(&crt.join::<8>([&x, &y])), [&a, &b], [big(&x), big(&y)]);

        // The second base is a multiple of p.
        for base in [FZ::<8>::from_halves(&z, &x), z.wide_mul(crt.moduli()[0].get())] {
            let halves = [big(&base).modpow(&big(&x), &a), big(&base).modpow(&big(&y), &b)];
            assert_joins(big(&crt.pow(&base, [&x, &y])), [&a, &b], halves);
        }
    });
}

#[test]
fn long_moduli_of_equal_and_unequal_lengths_are_raised() {
    for lengths in [[1024, 1024], [1536, 1536], [2048, 2048], [1088, 1024], [64, 2048], [1500, 130]]
    {
        let a = uniform(lengths[0], 1) | ones(1);
        let mut others = (0..).map(|seed| runs(lengths[1], 52, seed) | ones(2));
        let b = others.find(|b| a.gcd(b) == ones(1)).unwrap();
        let [p, q] = [(&a, lengths[0]), (&b, lengths[1])]
            .map(|(m, bits)| OddModulus::<32>::with_bits(&fz(m), bits).unwrap());
        let (base, [e, f]) = (uniform(4096, 2), [uniform(70, 3), ones(70)]);
        let power = Crt::new(&p, &q).unwrap().pow_bits::<64, 2>(&fz(&base), [&fz(&e), &fz(&f)], 70);
        assert_joins(big(&power), [&a, &b], [base.modpow(&e, &a), base.modpow(&f, &b)]);
    }
}

fn small(p: u64, q: u64) -> Option<Crt<2>> {
    let [p, q] = [p, q].map(|m| OddModulus::new(&FZ128::from(m)).unwrap());
    Crt::new(&p, &q).into_option()
}

#[test]
fn one_is_coprime_to_everything_and_zero_to_the_zero_is_one() {
    assert!(small(9, 9).is_none() && small(9, 15).is_none());
    let [three, five] = [3, 5].map(FZ128::from);
    for (p, q, joined, one) in [(1, 1, 0, 0), (1, 7, 5, 1), (7, 1, 3, 1), (9, 25, 30, 1)] {
        let crt = small(p, q).unwrap();
        assert_eq!(crt.join([&three, &five]), FZ64::from(joined));
        assert_eq!(crt.pow(&FZ64::ZERO, [&FZ::ZERO; 2]), FZ64::from(one));
    }
    let hidden = "OddModulus { words: 2, .. }";
    assert_eq!(
        format!("{:?}", small(9, 25).unwrap()),
        format!("Crt {{ moduli: [{hidden}, {hidden}], .. }}")
    );
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn a_result_too_narrow_for_the_product_or_an_exponent_too_long_panics() {
    let (fits, zeros) = (small(u32::MAX.into(), (1 << 32) + 1).unwrap(), [&FZ128::ZERO; 2]);
    assert_eq!(fits.pow(&(FZ64::MAX - FZ::ONE), [&FZ::ONE; 2]), FZ64::MAX - FZ::ONE);
    assert!(
        panic_of(|| fits.pow_bits(&FZ64::ONE, [&FZ64::ONE, &FZ64::from(4)], 2)).contains("longer")
    );

    let too_long = small((1 << 32) + 3, (1 << 32) + 1).unwrap();
    assert!(panic_of(|| too_long.join::<1>(zeros)).contains("does not fit the result"));
    assert!(panic_of(|| too_long.pow(&FZ64::ONE, zeros)).contains("does not fit the result"));
}
