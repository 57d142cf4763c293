use crate::common::big;
use crate::operands::{for_operands, ones};
use ffa::subtle::ConditionallySelectable;
use ffa::zeroize::Zeroize;
use ffa::{FZ, Signed};
use num_bigint::BigInt;

fn int<const N: usize>(x: Signed<N>) -> BigInt {
    assert!(!bool::from(x.is_negative() & x.magnitude().is_zero()), "negative zero");
    BigInt::from(big(x.magnitude())) * if x.is_negative().into() { -1 } else { 1 }
}

#[test]
fn signed_arithmetic_matches_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 2>(400, |[a, b]| {
            let signed = |x: FZ<N>| [0, 1].map(|negative| Signed::new(x, negative.into()));
            for (x, y) in signed(a)
                .into_iter()
                .flat_map(|x| [b, a, FZ::ZERO].into_iter().flat_map(signed).map(move |y| (x, y)))
            {
                let (a, b) = (int(x), int(y));
                let fits = |z: BigInt| (z.magnitude() <= &ones(64 * N)).then_some(z);
                assert_eq!(x.checked_add(&y).into_option().map(int), fits(&a + &b));
                assert_eq!(x.checked_sub(&y).into_option().map(int), fits(&a - &b));
                assert_eq!(
                    int(x.overflowing_sub(&y).0),
                    (&a - &b) % BigInt::from(ones(64 * N) + 1u8)
                );
                let (low, high) = x.widening_mul(&y);
                assert_eq!(int(low) + (int(high) << (64 * N)), &a * &b);
                let quotient = x.div_rem(&y).into_option().map(|(q, r)| (int(q), int(r)));
                assert_eq!(quotient, (b != BigInt::ZERO).then(|| (&a / &b, &a % &b)));
                assert_eq!((x.cmp(&y), x < y, x == y, int(-x)), (a.cmp(&b), a < b, a == b, -&a));
                assert_eq!(
                    [0, 1].map(|choice| Signed::conditional_select(&x, &y, choice.into())),
                    [x, y]
                );
                assert_eq!([&int(x.min(y)), &int(x.max(y))], [(&a).min(&b), (&a).max(&b)]);
                let (low, high) = (y.min(-y), y.max(-y));
                assert_eq!(int(x.clamp(low, high)), int(x).clamp(int(low), int(high)));
                assert_eq!(format!("{x} {y:?}"), format!("{a} {b}"));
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
