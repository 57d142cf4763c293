use crate::common::big;
use crate::operands::{for_operands, ones, panic_of};
use ffa::subtle::ConditionallySelectable;
use ffa::zeroize::Zeroize;
use ffa::{FZ, OddModulus, Signed};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

#[inline(never)]
fn int<const N: usize>(x: &Signed<N>) -> BigInt {
    assert!(!bool::from(x.is_negative() & x.magnitude().is_zero()), "negative zero");
    BigInt::from(big(x.magnitude())) * if x.is_negative().into() { -1 } else { 1 }
}

/// What `check_pair` must find, in its order.
fn oracle(a: &BigInt, b: &BigInt, bits: usize) -> Vec<Option<BigInt>> {
    let base = &BigInt::from(ones(bits) + 1u8);
    let fits = |z: BigInt| (z.magnitude() < base.magnitude()).then_some(z);
    let (quotient, limit) = (a.checked_div(b), b.clone().max(-b));
    let remainder = quotient.as_ref().map(|_| a % b);
    let mut all = vec![fits(a + b), fits(a - b), quotient, remainder];
    all.extend([(a - b) % base, a * b % base, a * b / base, -a].map(Some));
    all.extend([a.min(b), a.max(b), a.clamp(&-&limit, &limit), a, b].map(|z| Some(z.clone())));
    all
}

#[inline(never)]
fn check_pair<const N: usize>(x: Signed<N>, y: Signed<N>) {
    let ((low, high), division) = (x.widening_mul(&y), x.div_rem(&y).into_option());
    let found = [
        x.checked_add(&y).into_option(),
        x.checked_sub(&y).into_option(),
        division.map(|(q, _)| q),
        division.map(|(_, r)| r),
        Some(x.overflowing_sub(&y).0),
        Some(low),
        Some(high),
        Some(-x),
        Some(x.min(y)),
        Some(x.max(y)),
        Some(x.clamp(y.min(-y), y.max(-y))),
        Some(Signed::conditional_select(&x, &y, 0.into())),
        Some(Signed::conditional_select(&x, &y, 1.into())),
    ];
    let (a, b) = (int(&x), int(&y));
    for (found, expected) in found.iter().zip(&oracle(&a, &b, 64 * N)) {
        assert_eq!(&found.as_ref().map(int), expected, "{a}, {b}");
    }
    assert_eq!(division, (y != Signed::ZERO).then(|| (x / y, x % y)));
    assert_eq!([x.widen::<32>(), x.wide_mul(&y)].each_ref().map(int), [a.clone(), &a * &b]);
    assert_eq!((x.cmp(&y), x < y, x == y), (a.cmp(&b), a < b, a == b));
    assert_eq!(format!("{x} {y:?}"), format!("{a} {}", crate::operands::debugged(b)));
    let width = 16 * N + 1;
    assert_eq!(format!("{x:+x} {x:+X}"), format!("{a:+0width$x} {a:+0width$X}"));
}

#[test]
fn signed_arithmetic_matches_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 2>(400, |[a, b]| {
            for signs in 0..4u8 {
                for y in &[b, a, FZ::ZERO] {
                    check_pair(
                        Signed::new(a, (signs % 2).into()),
                        Signed::new(*y, (signs / 2).into()),
                    );
                }
            }
        });
    }
    at_widths!(check: 1 2 16);
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn signed_operators_report_overflow_and_zeroize_clears_the_sign() {
    let mut min = -Signed::<2>::from(FZ::MAX);
    assert!(std::panic::catch_unwind(|| min + min).is_err());
    assert!(std::panic::catch_unwind(|| -min - min).is_err());
    min.zeroize();
    assert_eq!(min, Signed::default());
}

#[test]
fn shifts_match_the_oracle_and_round_down() {
    for_operands::<2, 1>(200, |[magnitude]| {
        for x in [Signed::from(magnitude), -Signed::from(magnitude)] {
            let zeros = magnitude.trailing_zeros();
            for count in [0, 1, 63, 64, 127, zeros.min(127), (zeros + 1).min(127)] {
                assert_eq!(int(&(x >> count)), int(&x) >> count, "{x} >> {count}");
                assert_eq!(int(&(x.widen::<4>() << count)), int(&x) << count, "{x} << {count}");
            }
        }
    });
    let min = -Signed::<1>::from(FZ::MAX);
    assert_eq!((min >> 1, min >> 63), (i64::MIN.into(), (-2).into()));
    assert_eq!((min / Signed::from(-1), min % Signed::from(-1)), (-min, Signed::ZERO));
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn a_shift_out_of_the_width_and_a_division_by_zero_panic() {
    let x = Signed::<1>::from(-2);
    assert_eq!(x << 62, Signed::from(i64::MIN));
    assert!(panic_of(|| x << 63).contains("shift left with overflow"));
    assert!(panic_of(|| x >> 64).contains("not below the width"));
    assert!(panic_of(|| x / Signed::ZERO).contains("divide by zero"));
    assert!(panic_of(|| x % Signed::ZERO).contains("divide by zero"));
}

#[test]
fn a_signed_number_goes_into_a_ring_and_comes_back_centred() {
    for_operands::<4, 2>(400, |[x, m]| {
        let m = OddModulus::new_vartime(&(m.wrapping_resize::<2>() | FZ::ONE)).unwrap();
        let (modulus, half) = (BigInt::from(big(m.get())), m.get().widen() >> 1);
        for magnitude in [x, half, half + FZ::ONE, m.get().widen(), FZ::ZERO, FZ::MAX] {
            for x in [Signed::from(magnitude), -Signed::from(magnitude)] {
                let (residue, half) = (m.residue_signed(&x), &modulus / 2u8);
                assert_eq!(BigInt::from(big(&residue.value())), int(&x).mod_floor(&modulus));
                assert_eq!(int(&residue.to_signed()), (int(&x) + &half).mod_floor(&modulus) - half);
            }
        }
    });
}

/// base^e mod m, if there is such a number.
fn power(base: &FZ<4>, e: &Signed<1>, m: &BigUint) -> Option<BigUint> {
    let base = if e.is_negative().into() { big(base).modinv(m)? } else { big(base) };
    Some(base.modpow(&big(e.magnitude()), m))
}

#[test]
fn signed_products_and_fixed_bases_match_the_oracle() {
    for_operands::<4, 4>(240, |[x, y, e, m]| {
        let m = OddModulus::new_vartime(&(m | FZ::ONE)).unwrap();
        let (modulus, bases) = (big(m.get()), [x, y, FZ::from(2), FZ::ONE << 70]);
        let signed =
            |i: usize| Signed::new(FZ::from(e.as_words()[i % 4]), x.bit(i as u32) ^ y.bit(7));
        // More than eight terms do not all share their squarings.
        let exponents: Vec<Signed<1>> = (0..9).map(signed).collect();
        for count in [0, 2, 9] {
            let terms: Vec<_> = (0..count).map(|i| (&bases[i % 4], &exponents[i], 64)).collect();
            let expected: Option<BigUint> =
                terms.iter().map(|(x, e, _)| power(x, e, &modulus)).product();
            let found = m.pow_product_signed(&terms).into_option();
            assert_eq!(found.as_ref().map(big), expected.map(|product| product % &modulus));
        }
        #[cfg(feature = "alloc")]
        for e in [exponents[0], -exponents[0]] {
            let found = ffa::FixedBase::new(&m, &x, 64).pow_signed(&e).into_option();
            assert_eq!(found.as_ref().map(big), power(&x, &e, &modulus));
        }
    });
}
