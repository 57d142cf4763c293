use crate::common::big;
use crate::operands::{assert_matches, for_operands, ones, panic_of};
use ffa::mul::{comba_mul, comba_square, karatsuba_mul, karatsuba_square};
use ffa::subtle::{ConditionallySelectable, ConstantTimeEq, ConstantTimeGreater, ConstantTimeLess};
use ffa::zeroize::Zeroize;
use ffa::{Choice, FZ, FZ256};
use num_bigint::BigUint;
use std::panic::catch_unwind;

fn number<const N: usize>(flag: Choice) -> FZ<N> {
    FZ::from(u64::from(flag.unwrap_u8()))
}

fn halves(x: BigUint, bits: usize) -> Vec<BigUint> {
    vec![&x & ones(bits), x >> bits]
}

#[test]
fn sums_and_differences_match_the_oracle() {
    fn with_carries([a, b, carry]: &[BigUint; 3], bits: usize) -> Vec<BigUint> {
        let difference = (ones(bits) + 1u8 + a - b - carry) & ones(bits);
        [halves(a + b + carry, bits), vec![difference, (a < &(b + carry)).into()]].concat()
    }
    fn distances([a, b]: &[BigUint; 2], bits: usize) -> Vec<BigUint> {
        vec![a.max(b) - a.min(b), (ones(bits) + 1u8 - a) & ones(bits)]
    }
    fn check<const N: usize>() {
        for_operands::<N, 2>(4000, |[x, y]| {
            for bit in [0, 1] {
                let (sum, carry) = x.carrying_add(&y, bit.into());
                let (difference, borrow) = x.borrowing_sub(&y, bit.into());
                let found = [sum, number(carry), difference, number(borrow)];
                assert_matches(&found, with_carries, [&x, &y, &number(bit.into())]);
            }
            let ((sum, carry), (difference, borrow)) =
                (x.overflowing_add(&y), x.overflowing_sub(&y));
            let found = [sum, number(carry), difference, number(borrow)];
            assert_matches(&found, with_carries, [&x, &y, &FZ::ZERO]);
            assert_matches(&[x.abs_diff(&y), x.wrapping_neg()], distances, [&x, &y]);
            assert_eq!((x.wrapping_add(&y), x.wrapping_sub(&y)), (sum, difference));
            assert_eq!(x.checked_add(&y).into_option(), bool::from(!carry).then(|| x + y));
            assert_eq!(x.checked_sub(&y).into_option(), bool::from(!borrow).then(|| x - y));
        });
    }
    at_widths!(check: 1 2 4 8 16 32 64 128 256 512 1024);
}

#[test]
fn every_product_matches_the_oracle_and_square_equals_multiply() {
    fn oracle([a, b]: &[BigUint; 2], bits: usize) -> Vec<BigUint> {
        halves(a * b, bits)
    }
    fn check<const N: usize>() {
        for_operands::<N, 2>(8000, |[x, y]| {
            let product = x.widening_mul(&y);
            assert_matches(&[product.0, product.1], oracle, [&x, &y]);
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
fn quotients_and_remainders_match_the_oracle() {
    fn oracle([a, b]: &[BigUint; 2], _: usize) -> Vec<BigUint> {
        vec![a / b, a % b]
    }
    fn check<const N: usize>() {
        for_operands::<N, 3>((16_000 / N).max(2000), |[a, b, shift]| {
            for b in &[b, b >> (shift.as_words()[0] as u32 % FZ::<N>::BITS)] {
                if *b != FZ::ZERO {
                    let (q, r) = a.div_rem(b).unwrap();
                    assert_matches(&[q, r], oracle, [&a, b]);
                    assert_eq!((a / b, a % b), (q, r));
                }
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
    fn bitwise([a, b]: &[BigUint; 2], bits: usize) -> Vec<BigUint> {
        let zeros = a.trailing_zeros().unwrap_or(bits as u64);
        vec![a & b, a | b, a ^ b, a ^ ones(bits), a.bits().into(), zeros.into(), a.bit(0).into()]
    }
    fn shifts([a, count]: &[BigUint; 2], bits: usize) -> Vec<BigUint> {
        let count = u64::try_from(count).unwrap();
        let left = a << count.min(bits as u64);
        vec![&left & ones(bits), a >> count, (left > ones(bits)).into(), a.bit(count).into()]
    }
    fn check<const N: usize>() {
        for_operands::<N, 2>(1000, |[x, y]| {
            let (bits, size) = (FZ::<N>::BITS, |size: u32| FZ::from(u64::from(size)));
            let (len, zeros) = (size(x.bit_len()), size(x.trailing_zeros()));
            let found = [x & y, x | y, x ^ y, !x, len, zeros, number(x.is_odd())];
            assert_matches(&found, bitwise, [&x, &y]);
            let (some, other) = (y.bit_len(), y.as_words()[0] as u32 % bits);
            for count in
                [0, 1, 63, 64, 65, some, other, bits - 1, bits, bits + 1, 2 * bits, u32::MAX]
            {
                let ((left, lost), right) = (x.overflowing_shl(count), x.shr_secret(count));
                let found = [left, right, number(lost), number(x.bit(count))];
                assert_matches(&found, shifts, [&x, &size(count)]);
                assert_eq!(x.shl_secret(count), left);
                if count < bits {
                    assert_eq!([x << count, x >> count], [left, right]);
                }
            }
            let low = x.wrapping_resize::<2>();
            assert_eq!(big(&low), big(&x) & ones(128));
            assert_eq!(x.resize().into_option(), (x.bit_len() <= 128).then_some(low));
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

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn a_shift_by_the_width_or_more_panics() {
    assert_eq!(FZ256::ONE << 255 >> 255, FZ::ONE);
    for count in [256, 257, u32::MAX] {
        let mut x = FZ256::ONE;
        let messages = [panic_of(|| x << count), panic_of(|| x >> count), panic_of(|| x <<= count)];
        assert!(messages.iter().all(|message| message.contains("shift with overflow")));
    }
}
