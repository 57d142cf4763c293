use crate::common::big;
use crate::operands::{for_operands, ones};
use ffa::subtle::ConditionallySelectable;
use ffa::zeroize::Zeroize;
use ffa::{FZ, Signed};
use num_bigint::BigInt;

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
