//! A declared field's `mul_slices`, which runs on vectors where the back end has them.

use crate::common::{from_words, fz};
use crate::operands::{ones, runs, uniform};
use ffa::__private::DeclaredField;
use ffa::{Backend, FZ256, FZ512, FZ1024};
use num_bigint::BigUint;

/// Numbers below p: the edges, runs of ones and zeros in words and in digits, and noise. Their count is odd,
/// so that each of them comes into every lane.
fn below(p: &BigUint) -> Vec<BigUint> {
    let bits = p.bits() as usize;
    let edges = [0u8.into(), 1u8.into(), p - 1u8, p - 2u8, p >> 1, (p >> 1) + 1u8, ones(bits - 1)];
    let others =
        (0..8).flat_map(|seed| [runs(bits, 64, seed), runs(bits, 52, seed), uniform(bits, seed)]);
    edges.into_iter().chain(others).map(|x| x % p).collect()
}

/// The operands are forms, so that it is the kernel that meets the carries.
fn check<F: DeclaredField>(mul_slices: fn(&mut [F], &[F])) {
    let p = from_words(F::MODULUS_WORDS);
    let r = BigUint::from(1u8) << F::R_BITS;
    let (over_r, numbers) = (r.modinv(&p).unwrap(), below(&p));
    let element = |x: &BigUint| F::from_form(&fz::<16>(x).as_words()[..F::MODULUS_WORDS.len()]);
    let mut pairs = Vec::new();
    for x in &numbers {
        pairs.extend(numbers.iter().map(|y| (x.clone(), y.clone())));
        // These products are at the edges, where the last subtraction is closest to going the other way.
        if let Some(inverse) = x.modinv(&p) {
            pairs.extend(numbers[..4].iter().map(|z| (x.clone(), z * &r * &inverse % &p)));
        }
    }
    for len in (0..=33).chain([pairs.len()]) {
        let pairs = &pairs[pairs.len() - len..];
        let (mut x, y): (Vec<F>, Vec<F>) =
            pairs.iter().map(|(x, y)| (element(x), element(y))).unzip();
        mul_slices(&mut x, &y);
        for (z, (x, y)) in x.iter().zip(pairs) {
            assert_eq!(
                from_words(F::form(z)),
                x * y * &over_r % &p,
                "{x:x} and {y:x} modulo {p:x}"
            );
        }
    }
}

#[test]
fn every_product_of_two_slices_matches_the_oracle() {
    macro_rules! check {
        ($($fz:ty, $generator:literal, $modulus:literal;)*) => {$({
            ffa::prime_field! { struct Fp($fz); modulus = $modulus; generator = $generator; }
            check(Fp::mul_slices);
        })*};
    }
    // P-192 and Ed448's scalars lie on either side of the lengths for vectors. Between them are P-224, BN254's
    // scalars, secp256k1, the same in a wider type, 3^200 − 20, BLS12-381 and P-384. Then come more
    // with Crandall's reduction: 2^319 − 795, whose c is too large for lanes, 2^255 − 19, 2^221 − 3, 2^383 − 187, and 2^256 − c for the largest c on lanes.
    check! {
        FZ256, 11, "fffffffffffffffffffffffffffffffeffffffffffffffff";
        FZ256, 22, "ffffffffffffffffffffffffffffffff000000000000000000000001";
        FZ256, 5, "30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001";
        FZ256, 3, "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f";
        FZ1024, 3, "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f";
        FZ512, 2, "1fd5863c3eb0469ec21a937a76f3432ffd73d97e447606b683ecf6f6e4a7ae225bfaff1eaaf8b08d";
        FZ512, 2, "1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab";
        FZ512, 19, "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffff";
        FZ512, 2, "3fffffffffffffffffffffffffffffffffffffffffffffffffffffff7cca23e9c44edb49aed63690216cc2728dc58f552378c292ab5844f3";
        FZ512, 2, "7ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffce5";
        FZ256, 2, "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed";
        FZ256, 2, "1ffffffffffffffffffffffffffffffffffffffffffffffffffffffd";
        FZ512, 2, "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff45";
        FZ256, 2, "ffffffffffffffffffffffffffffffffffffffffffffffffffffc00000000043";
    }
}

#[test]
fn whole_groups_of_a_long_slice_run_on_the_lanes_of_ifma_and_of_its_model() {
    let on_lanes = |len: usize| {
        let (mut x, y) = (vec![[1; 4]; len], vec![[1; 4]; len]);
        let from_words = |words: &[u64]| words.try_into().unwrap();
        ffa::__private::mul_on_lanes::<[u64; 4], 4, 4>(
            &mut x,
            &y,
            &[u64::MAX; 4],
            ffa::__private::Reduction::Montgomery { k: 1 },
            |x| x,
            from_words,
        )
    };
    let has_lanes = matches!(ffa::backend(), Backend::Ifma | Backend::Model);
    assert_eq!([15, 16, 31].map(on_lanes), if has_lanes { [0, 16, 24] } else { [0; 3] });
}
