use crate::common::{big, fz};
use crate::operands::{assert_matches, for_operands, hash, ones, runs, uniform};
use ffa::subtle::ConditionallySelectable;
use ffa::zeroize::Zeroize;
use ffa::{Error, FZ, FZ64, OddModulus, Residue};
use num_bigint::BigUint;
use std::panic::catch_unwind;

fn two_to(bits: usize) -> BigUint {
    ones(bits) + 1u8
}

/// x, x + y, x − y, xy, −x, x², x^e twice, and whether x is 0, equals y, and has no root.
fn oracle([x, y, e, p]: &[BigUint; 4], _: usize) -> Vec<BigUint> {
    let (x, y, power) = (&(x % p), &(y % p), x.modpow(e, p));
    let values = [x.clone(), x + y, x + p - y, x * y, p - x, x * x, power.clone(), power];
    let verdicts = [*x == BigUint::ZERO, x == y, x.modpow(&(p >> 1), p) == p - 1u8];
    values.iter().map(|z| z % p).chain(verdicts.map(BigUint::from)).collect()
}

/// Out of line, each operator is compiled once for a width.
macro_rules! operators {
    ($($name:ident $operator:tt)*) => {$(
        #[inline(never)]
        fn $name<'m, const N: usize>(a: Residue<'m, N>, b: Residue<'m, N>) -> Residue<'m, N> {
            a $operator b
        }
    )*};
}
operators!(add + sub - mul *);

fn check_field<const N: usize>(p: BigUint, budget: usize) {
    let field = OddModulus::<N>::with_bits(&fz(&p), p.bits() as usize).unwrap();
    let (zero, one) = (field.residue(&FZ::ZERO), field.residue(&FZ::ONE));
    for_operands::<N, 3>(budget, |[x, y, e]| {
        let (a, b, c) = (field.residue(&x), field.residue(&y), field.residue(&e));
        let (sum, product, minus, square) = (add(a, b), mul(a, b), -a, a.square());
        let mut found = Vec::new();
        for z in &[a, sum, sub(a, b), product, minus, square, a.pow(&e), a.pow_vartime(&e)] {
            found.push(z.value());
        }
        for verdict in [a.is_zero().into(), a == b, a.sqrt_vartime().is_none().into()] {
            found.push(FZ::from(u64::from(verdict)));
        }
        assert_matches(&found, oracle, [&x, &y, &e, field.get()]);

        let laws = [
            (add(sum, c), add(a, add(b, c))),
            (mul(product, c), mul(a, mul(b, c))),
            (mul(a, add(b, c)), add(product, mul(a, c))),
            (sum, add(b, a)),
            (product, mul(b, a)),
            (add(a, zero), a),
            (mul(a, one), a),
            (add(a, minus), zero),
            (Residue::conditional_select(&a, &b, 0.into()), a),
            (Residue::conditional_select(&a, &b, 1.into()), b),
        ];
        laws.iter().zip(0..).for_each(|((left, right), law)| assert_eq!(left, right, "law {law}"));
        assert_eq!(
            a.invert().into_option().map(|inverse| mul(inverse, a)),
            (a != zero).then_some(one)
        );
        assert_eq!(square.sqrt_vartime().unwrap().value(), a.value().min(minus.value()));
    });
    // A root under a secret modulus is slow, so it gets fewer operands.
    let check_root = |a: Residue<'_, N>| {
        let [x, minus] = [a, -a].map(|x| big(&x.value()));
        assert_eq!(bool::from(a.sqrt().is_none()), x.modpow(&(&p >> 1), &p) == &p - 1u8);
        assert_eq!(big(&a.square().sqrt().unwrap().value()), x.min(minus));
    };
    [zero, one, -add(one, one)].into_iter().for_each(check_root);
    for_operands::<N, 1>(24, |[x]| check_root(field.residue(&x)));
}

#[test]
fn the_field_laws_hold_at_p256() {
    check_field::<4>(two_to(256) - two_to(224) + two_to(192) + ones(96), 400);
}

#[test]
fn the_field_laws_hold_at_curve25519() {
    check_field::<4>(two_to(255) - 19u8, 400);
}

#[test]
fn the_field_laws_hold_at_p384() {
    check_field::<8>(two_to(384) - two_to(128) - two_to(96) + ones(32), 400);
}

#[test]
fn the_field_laws_hold_at_p521() {
    check_field::<16>(ones(521), 400);
}

#[test]
fn the_field_laws_hold_at_a_short_announced_length() {
    check_field::<4>(ones(127), 100);
}

/// With IFMA, long products take a path that no power does.
#[test]
fn long_residues_multiply_at_every_announced_length() {
    for words in (20..=66).chain([97, 128]) {
        let (bits, seed) = (64 * words, words as u64);
        for m in [ones(bits), runs(bits, 52, seed) | ones(1), uniform(bits, seed) | ones(1)] {
            let odd = OddModulus::<128>::with_bits(&fz(&m), bits).unwrap();
            let values = [&m - 1u8, runs(bits, 52, !seed), uniform(bits, !seed)];
            for (x, y) in values.iter().zip(values.iter().rev()) {
                let (a, b) = (odd.residue(&fz(x)), odd.residue(&fz(y)));
                assert_eq!(big(&mul(a, b).value()), x * y % &m, "{words} words");
                assert_eq!(big(&a.square().value()), x * x % &m, "{words} words");
            }
        }
    }
}

#[test]
fn square_roots_work_where_every_small_number_is_a_square() {
    // By reciprocity, a prime that is 1 modulo 8 and modulo q has q as a square.
    let odd_primes = (3..170u32).filter(|&q| (2..q).all(|d| q % d != 0));
    let step = odd_primes.map(BigUint::from).product::<BigUint>() * 8u8;
    let passes_fermat = |p: &BigUint| two_to(1).modpow(p, p) == two_to(1);
    check_field::<4>((1u32..).map(|k| &step * k + 1u8).find(passes_fermat).unwrap(), 40);
}

#[test]
fn square_roots_work_with_many_factors_of_two() {
    check_field::<4>(two_to(224) - ones(96), 200); // P-224
    check_field::<1>(two_to(64) - ones(32), 100);
    check_field::<4>(two_to(64) - ones(32), 100);
    check_field::<8>(two_to(438) * 3u8 + 1u8, 24);
}

#[test]
fn small_moduli_give_a_true_root_or_none_and_primes_miss_none() {
    for m in (1..330u64).step_by(2).chain([561, 1729]) {
        let (modulus, is_prime) =
            (OddModulus::new(&FZ64::from(m)).unwrap(), (2..m).all(|d| m % d != 0));
        for x in 0..m.min(60) {
            let a = modulus.residue(&FZ::from(x));
            for root in [a.sqrt_vartime()].into_iter().chain((m < 140).then(|| a.sqrt())) {
                match root.into_option() {
                    Some(root) => assert_eq!(root.value().as_words()[0].pow(2) % m, x),
                    None => assert!(!is_prime || (0..m).all(|y| y * y % m != x), "{x} mod {m}"),
                }
            }
        }
    }
}

#[test]
fn a_square_modulus_does_not_hang_the_root() {
    let modulus = OddModulus::<4>::new(&fz(&ones(127).pow(2))).unwrap();
    let four = modulus.residue(&FZ::from(4));
    for root in [four.sqrt(), four.sqrt_vartime()] {
        assert!(root.into_option().is_none_or(|root| root.square() == four));
    }
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn mixing_two_moduli_is_refused() {
    let [seven, eleven, seven_again] =
        [7, 11, 7].map(|m| OddModulus::<2>::new(&FZ::from(m)).unwrap());
    let [a, b] = [&seven, &eleven].map(|m| m.residue(&FZ::from(3)));
    assert_eq!((a + seven_again.residue(&FZ::ONE)).value(), FZ::from(4));
    assert_eq!([a.try_add(&b), a.try_sub(&b), a.try_mul(&b)], [Err(Error::MixedModuli); 3]);
    assert!(catch_unwind(|| a * b).is_err());
    assert!(catch_unwind(|| Residue::conditional_select(&a, &b, 0.into())).is_err());
    assert_ne!(a, b);
}

#[test]
fn equality_hashes_and_arithmetic_do_not_depend_on_the_announced_length() {
    let p = FZ::<4>::from(1_000_003);
    let [long, short] = [OddModulus::new, OddModulus::new_vartime].map(|new| new(&p).unwrap());
    for [m, n] in [[&long, &short], [&short, &long]] {
        let (a, b, c) = (m.residue(&2.into()), n.residue(&2.into()), n.residue(&5.into()));
        assert_eq!((a, hash(a)), (b, hash(b)));
        assert_ne!(a, c);
        let found = [a + c, c - a, a * c, Residue::conditional_select(&a, &c, 1.into())];
        assert_eq!(found.map(|x| x.value()), [7, 3, 10, 5].map(FZ::from));
        let mut inverses = [a, c];
        assert!(bool::from(Residue::invert_many(&mut inverses).unwrap()));
        assert_eq!([inverses[0] * a, inverses[1] * c].map(|x| x.value()), [FZ::ONE; 2]);
    }
}

#[test]
fn zeroize_clears_a_residue_and_debug_hides_a_modulus() {
    let m = FZ64::from(0xabcdef);
    let field = OddModulus::new(&m).unwrap();
    let mut x = field.residue(&FZ::from(5));
    x.zeroize();
    assert_eq!(x.value(), FZ::ZERO);
    assert_eq!(
        format!("{field:?} {:?}", ffa::Modulus::new(&m).unwrap()),
        "OddModulus { words: 1, .. } Modulus { .. }"
    );
}
