use crate::common::{big, wide};
use crate::operands::{for_operands, ones};
use ffa::mul::{comba_mul, comba_square, karatsuba_mul, karatsuba_square};
use ffa::subtle::{ConditionallySelectable, ConstantTimeEq, ConstantTimeGreater, ConstantTimeLess};
use ffa::zeroize::Zeroize;
use ffa::{Choice, FZ, FZ256};
use num_bigint::BigUint;
use std::panic::catch_unwind;

fn with_carry<const N: usize>((x, carry): (FZ<N>, Choice)) -> BigUint {
    wide((x, FZ::from(u64::from(carry.unwrap_u8()))))
}

#[test]
fn sums_and_differences_match_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 2>(4000, |[x, y]| {
            let (a, b, base) = (big(&x), big(&y), ones(64 * N) + 1u8);
            for carry in [0, 1] {
                assert_eq!(with_carry(x.carrying_add(&y, carry.into())), &a + &b + carry);
                let (difference, borrow) = x.borrowing_sub(&y, carry.into());
                assert_eq!(big(&difference) + &b + carry, with_carry((x, borrow)));
            }
            assert_eq!(with_carry(x.overflowing_add(&y)), &a + &b);
            assert_eq!(big(&x.wrapping_add(&y)), (&a + &b) % &base);
            assert_eq!(x.checked_add(&y).into_option(), (&a + &b < base).then(|| x + y));
            assert_eq!(big(&x.wrapping_sub(&y)), (&base + &a - &b) % &base);
            assert_eq!(x.overflowing_sub(&y).0, x.wrapping_sub(&y));
            assert_eq!(x.checked_sub(&y).into_option(), (a >= b).then(|| x - y));
            assert_eq!(big(&x.abs_diff(&y)), (&a).max(&b) - (&a).min(&b));
            assert_eq!(big(&x.wrapping_neg()), (&base - &a) % &base);
        });
    }
    at_widths!(check: 1 2 4 8 16 32 64 128 256 512 1024);
}

#[test]
fn every_product_matches_the_oracle_and_square_equals_multiply() {
    fn check<const N: usize>() {
        for_operands::<N, 2>(8000, |[x, y]| {
            let product = x.widening_mul(&y);
            assert_eq!(wide(product), big(&x) * big(&y));
            assert_eq!([comba_mul(&x, &y), karatsuba_mul(&x, &y)], [product; 2]);
            assert_eq!(x.wrapping_mul(&y), product.0);
            assert_eq!(x.checked_mul(&y).into_option(), (product.1 == FZ::ZERO).then(|| x * y));
            assert_eq!(
                [x.widening_square(), comba_square(&x), karatsuba_square(&x)],
                [x.widening_mul(&x); 3]
            );
        });
        assert_eq!(FZ::<N>::MAX.widening_square(), (FZ::ONE, FZ::MAX << 1));
    }
    at_widths!(check: 1 2 4 8 16 32 64 128 256 512 1024);
}

#[test]
fn a_is_q_times_b_plus_r() {
    fn check<const N: usize>() {
        for_operands::<N, 3>((16_000 / N).max(2000), |[a, b, shift]| {
            for b in [b, b >> (shift.as_words()[0] as u32 % FZ::<N>::BITS)]
                .into_iter()
                .filter(|&b| b != FZ::ZERO)
            {
                let (q, r) = a.div_rem(&b).unwrap();
                assert_eq!(big(&a), big(&q) * big(&b) + big(&r));
                assert!(big(&r) < big(&b));
                assert_eq!((a / b, a % b), (q, r));
            }
        });
        assert!(bool::from(FZ::<N>::MAX.div_rem(&FZ::ZERO).is_none()));
    }
    at_widths!(check: 1 2 4 8 16 32 64 128 256 512 1024);
}

#[test]
fn comparison_and_selection_match_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 2>(2000, |[x, y]| {
            for y in [y, x, !x, x ^ FZ::ONE, x ^ !(FZ::MAX >> 1)] {
                let order = big(&x).cmp(&big(&y));
                assert_eq!(
                    (x.cmp(&y), x.partial_cmp(&y), x == y),
                    (order, Some(order), order.is_eq())
                );
                let verdicts = [x.ct_lt(&y), x.ct_eq(&y), x.ct_gt(&y)].map(bool::from);
                assert_eq!(verdicts, [order.is_lt(), order.is_eq(), order.is_gt()]);
                assert_eq!([x.min(y), x.max(y)], if order.is_lt() { [x, y] } else { [y, x] });
                let (low, high) = (y >> 1, y);
                assert_eq!(big(&x.clamp(low, high)), big(&x).clamp(big(&low), big(&high)));
            }
            assert_eq!(bool::from(x.is_zero()), big(&x) == BigUint::ZERO);
            for (choice, expected) in [(0, [x, y]), (1, [y, x])] {
                assert_eq!(FZ::conditional_select(&x, &y, choice.into()), expected[0]);
                let (mut a, mut b) = (x, y);
                FZ::conditional_swap(&mut a, &mut b, choice.into());
                assert_eq!([a, b], expected);
            }
        });
    }
    at_widths!(check: 1 2 16 1024);
}

#[test]
fn bits_and_shifts_match_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 2>(1000, |[x, y]| {
            let (a, b, all, bits) = (big(&x), big(&y), ones(64 * N), FZ::<N>::BITS);
            assert_eq!(
                [x & y, x | y, x ^ y, !x].map(|z| big(&z)),
                [&a & &b, &a | &b, &a ^ &b, &a ^ &all]
            );
            assert_eq!(u64::from(x.bit_len()), a.bits());
            assert_eq!(u64::from(x.trailing_zeros()), a.trailing_zeros().unwrap_or(bits.into()));
            assert_eq!(bool::from(x.is_odd()), a.bit(0));
            for count in [
                0,
                1,
                63,
                64,
                65,
                y.bit_len(),
                y.as_words()[0] as u32 % bits,
                bits - 1,
                bits,
                bits + 1,
                2 * bits,
                u32::MAX,
            ] {
                let left = &a << count.min(bits);
                assert_eq!([big(&(x << count)), big(&(x >> count))], [&left & &all, &a >> count]);
                assert_eq!([x.shl_secret(count), x.shr_secret(count)], [x << count, x >> count]);
                let (shifted, lost) = x.overflowing_shl(count);
                assert_eq!((shifted, lost.into()), (x << count, left > all));
                assert_eq!(bool::from(x.bit(count)), a.bit(count.into()));
            }
            assert_eq!(big(&x.wrapping_resize::<2>()), &a & ones(128));
            assert_eq!(
                x.resize::<2>().into_option().map(|z| big(&z)),
                (a.bits() <= 128).then_some(a)
            );
        });
    }
    at_widths!(check: 1 2 4 32 1024);
}

#[test]
fn assigning_operators_update_in_place() {
    let mut x = FZ256::from(6);
    x += FZ256::from(4);
    x *= &FZ256::from(7);
    x <<= 70;
    x >>= 69;
    assert_eq!(x, FZ256::from(140));
    x.zeroize();
    assert_eq!(x, FZ256::default());
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn operators_never_overflow_silently() {
    let (max, two) = (FZ256::MAX, FZ256::from(2));
    assert!(catch_unwind(|| max + FZ::ONE).is_err());
    assert!(catch_unwind(|| FZ::ONE - two).is_err());
    assert!(catch_unwind(|| max * two).is_err());
    assert!(catch_unwind(|| two.clamp(max, two)).is_err());
    assert!(catch_unwind(|| max / FZ::ZERO).is_err());
    assert!(catch_unwind(|| max % FZ::ZERO).is_err());
}
