//! Numbers of several widths together, and integer square roots.

use crate::common::{big, fz};
use crate::operands::{for_operands, ones, panic_of};
use ffa::{Error, FZ, FZ64, FZ256, OddModulus};

/// `N` is at least `K`, and `M` is twice `N`.
fn check_widths<const N: usize, const K: usize, const M: usize>() {
    for_operands::<N, 2>(320, |[x, y]| {
        let y: FZ<K> = y.wrapping_resize();
        let (a, b) = (big(&x), big(&y));
        assert_eq!(big(&y.widen::<N>()), b);
        assert_eq!([x.wide_mul::<K, M>(&y), y.wide_mul(&x)], [fz(&(&a * &b)); 2]);

        let (y, x) = (y.max(FZ::ONE), x.max(FZ::ONE));
        let (a, b) = (big(&x), big(&y));
        assert_eq!(x.wide_div_rem(&y), (fz(&(&a / &b)), fz(&(&a % &b))));
        assert_eq!(y.wide_div_rem(&x), (fz(&(&b / &a)), fz(&(&b % &a))));

        let narrow = OddModulus::new_vartime(&(y | FZ::ONE)).unwrap();
        let wide = OddModulus::new(&(x | FZ::ONE)).unwrap();
        assert_eq!(big(&narrow.residue_wide(&x).value()), &a % big(narrow.get()));
        assert_eq!(big(&wide.residue_wide(&y).value()), &b % big(wide.get()));
    });
}

#[test]
fn mixed_widths_match_the_oracle() {
    check_widths::<1, 1, 2>();
    check_widths::<8, 2, 16>();
    check_widths::<32, 32, 64>();
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn a_narrow_divisor_of_zero_panics() {
    assert!(panic_of(|| FZ256::ONE.wide_div_rem(&FZ64::ZERO)).contains("divide by zero"));
}

#[test]
fn a_number_becomes_a_u64_if_it_fits() {
    assert_eq!(u64::try_from(FZ256::from(u64::MAX)), Ok(u64::MAX));
    assert_eq!(u64::try_from(&FZ64::from(7)), Ok(7));
    assert_eq!(u64::try_from(FZ256::ONE << 64), Err(Error::TooWide { bits: 65, max: 64 }));
}

#[test]
fn square_roots_match_the_oracle_beside_every_square() {
    fn check<const N: usize>() {
        let check_one = |x: FZ<N>| assert_eq!(big(&x.isqrt()), big(&x).sqrt(), "{x:x}");
        for_operands::<N, 1>(300, |[x]| {
            let square = fz::<N>(&big(&x).sqrt().pow(2));
            [x, square, square.wrapping_sub(&FZ::ONE)].into_iter().for_each(check_one);
        });
        // The first guess is worst at the powers of two.
        for bits in (0..5).chain(64 * N - 5..64 * N) {
            [ones(bits), ones(bits) + 1u8, ones(bits) + 2u8].iter().map(fz).for_each(check_one);
        }
    }
    at_widths!(check: 1 2 4 32);
}
