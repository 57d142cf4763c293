//! Compares the kernel that this CPU runs with the reference, which is Comba's method and a long division.

use core::hint::black_box;
use ffa::mul::comba_mul;
use ffa::{FZ, FZ64, OddModulus};

/// A number of so many words, each of which is all ones, 0 or noise.
fn number<const N: usize>(words: usize, state: &mut u64) -> FZ<N> {
    FZ::from_words(core::array::from_fn(|i| {
        *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        if i < words { [u64::MAX, u64::MAX, 0, *state][(*state >> 62) as usize] } else { 0 }
    }))
}

/// `WIDE` is twice `N`.
fn check<const N: usize, const WIDE: usize>(words: usize, state: &mut u64) {
    let [x, y, m] = black_box([(); 3].map(|()| number::<N>(words, state)));
    assert!(x.widening_mul(&y) == comba_mul(&x, &y) && x.widening_square() == comba_mul(&x, &x));
    let m = m | FZ::ONE;
    let times = |x: &FZ<N>, y: &FZ<N>| {
        let (low, high) = comba_mul(x, y);
        (FZ::<WIDE>::from_halves(&low, &high) % m.wrapping_resize()).wrapping_resize()
    };
    let odd = OddModulus::with_bits(&m, 64 * words).unwrap();
    assert!(odd.pow(&x, &FZ64::from(3)) == times(&times(&x, &x), &x));
}

pub fn all() {
    let state = &mut 1;
    for words in (1..=16).cycle().take(160) {
        check::<16, 32>(words, state);
    }
    for words in [24, 31, 32, 48, 64] {
        check::<64, 128>(words, state);
    }
}
