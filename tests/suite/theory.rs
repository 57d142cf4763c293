use crate::operands::{assert_matches, for_operands, ones};
use ffa::{FZ, FZ64, OddModulus};
use num_bigint::BigUint;
use num_integer::Integer;

/// The gcd, and the lcm and the inverse of `a`, each 0 if there is none, and whether there is one.
fn oracle([a, m]: &[BigUint; 2], bits: usize) -> Vec<BigUint> {
    let lcm = Some(a.lcm(m)).filter(|lcm| *lcm <= ones(bits));
    let inverse = if *m == BigUint::ZERO { None } else { (a % m).modinv(m) };
    let (has_lcm, has_inverse) = (lcm.is_some().into(), inverse.is_some().into());
    vec![a.gcd(m), lcm.unwrap_or_default(), has_lcm, inverse.unwrap_or_default(), has_inverse]
}

#[inline(never)]
fn check_pair<const N: usize>(x: FZ<N>, m: FZ<N>) {
    let (lcm, inverse) = (x.lcm(&m).into_option(), x.mod_inverse(&m).into_option());
    let mut found = vec![x.gcd(&m)];
    for y in [&lcm, &inverse] {
        found.extend_from_slice(&[y.unwrap_or(FZ::ZERO), FZ::from(u64::from(y.is_some()))]);
    }
    assert_matches(&found, oracle, [&x, &m]);
    if let Some(odd) = OddModulus::with_bits(&m, m.bit_len() as usize).into_option() {
        assert_eq!(odd.residue(&x).invert().into_option().map(|y| y.value()), inverse);
    }
}

#[test]
fn gcd_lcm_and_inverse_match_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 2>(1000, |[x, m]| {
            check_pair(x, m);
            check_pair(x | FZ::ONE, m);
            check_pair(x, m | FZ::ONE);
        });
    }
    at_widths!(check: 1 2 4 8 32 64 256);
}

#[test]
fn every_small_pair_is_right() {
    (0..128).for_each(|x| (0..128).for_each(|m| check_pair(FZ64::from(x), FZ64::from(m))));
}

#[test]
fn full_width_moduli_keep_their_top_carry() {
    fn check<const N: usize>() {
        let edges = [
            FZ::<N>::ZERO,
            FZ::ONE,
            FZ::from(2),
            FZ::MAX >> 1,
            !(FZ::MAX >> 1),
            !(FZ::MAX >> 1) | FZ::ONE,
            FZ::MAX << 1,
            FZ::MAX,
        ];
        edges.iter().for_each(|&x| edges.iter().for_each(|&m| check_pair(x, m)));
    }
    at_widths!(check: 1 4 32);
}

#[test]
fn the_inverse_of_zero_is_none_except_modulo_one_where_every_inverse_is_zero() {
    assert!(bool::from(FZ64::ZERO.mod_inverse(&FZ::from(7)).is_none()));
    assert_eq!(
        [FZ64::ZERO, FZ::ONE, FZ::MAX].map(|x| x.mod_inverse(&FZ::ONE).unwrap()),
        [FZ::ZERO; 3]
    );
}

#[test]
fn fibonacci_neighbours_converge() {
    let (mut x, mut y) = (FZ::<4>::ONE, FZ::ONE);
    while let Some(next) = x.checked_add(&y).into_option() {
        (x, y) = (y, next);
        check_pair(x, y);
    }
}

/// Found by a beam search that ran divsteps backwards. They take 144, 287 and 573 steps, where the
/// bounds are 148, 296 and 591.
#[test]
fn nearly_worst_cases_converge() {
    check_pair(FZ64::hex("faaa395a6df29fac"), FZ::hex("1c1361e4e297f65"));
    check_pair(
        FZ::<2>::hex("f17d7a18262bf5bb0af37b28b96672c7"),
        FZ::hex("f5e1db18c290311b282c34c81774ba19"),
    );
    check_pair(
        FZ::<4>::hex("fe94b536a505800efe1329481dddc8145094575d6a173683569aed996bfe9d1c"),
        FZ::hex("21fba34d786a4ad4c46a495aef8d260e0dc61f3fa04f8f3e64746b433ba19f49"),
    );
}
