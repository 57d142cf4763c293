use crate::common::{big, from_words, fz};
use crate::operands::{assert_matches, for_operands, ones, runs, uniform};
use ffa::{Error, FZ, FZ64, FZ2048, Modulus, OddModulus};
use num_bigint::BigUint;

#[inline(never)]
fn modpow(x: &[u64], e: &[u64], m: &[u64]) -> BigUint {
    from_words(x).modpow(&from_words(e), &from_words(m))
}

/// Checks every route to x^e mod m against the oracle, and returns the power.
#[inline(never)]
fn power<const N: usize, const E: usize>(x: FZ<N>, e: FZ<E>, m: FZ<N>) -> FZ<N> {
    let expected = fz(&modpow(x.as_words(), e.as_words(), m.as_words()));
    assert_eq!(x.mod_exp(&e, &m).unwrap(), expected);
    for bits in [None, Some(m.bit_len() as usize)] {
        if let Some(odd) = &prepared(&m, bits) {
            assert_eq!(odd.pow(&x, &e), expected);
            assert_eq!(odd.pow_vartime(&x, &e), expected);
            assert_eq!(odd.pow_bits(&x, &e, e.bit_len() as usize), expected);
        }
    }
    expected
}

#[inline(never)]
fn prepared<const N: usize>(m: &FZ<N>, bits: Option<usize>) -> Option<OddModulus<N>> {
    let odd = match bits {
        None => OddModulus::new(m),
        Some(bits) => OddModulus::with_bits(m, bits),
    };
    assert_eq!(u64::from(odd.is_some().unwrap_u8()), m.as_words()[0] % 2);
    odd.into_option()
}

fn noise<const N: usize>(seed: u64) -> FZ<N> {
    fz(&uniform(64 * N, seed))
}

#[test]
fn powers_match_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 3>(400, |[x, e, m]| {
            power(x, e.wrapping_resize::<1>(), m | FZ::ONE);
            power(x, e.wrapping_resize::<1>(), m.max(FZ::ONE));
        });
    }
    at_widths!(check: 1 2 4 8 16 32 64 128 256 512 1024);
}

#[test]
fn full_length_exponents_match_the_oracle() {
    fn check<const N: usize>() {
        for_operands::<N, 3>(64, |[x, e, m]| {
            power(x, e, m | FZ::ONE);
            power(x | FZ::ONE, e, (m | FZ::ONE) << (FZ::<N>::BITS - 9));
        });
    }
    at_widths!(check: 1 2 4 8 16 32);
}

#[test]
#[ignore = "it is long, and `.ci/run` runs it"]
fn every_announced_length_works_alone_in_pairs_and_in_lanes() {
    for words in (1..=66).chain([78, 96, 97, 128]) {
        let seed = words as u64;
        let heavy = runs(64 * words - words % 3 * 30, [52, 50][words / 3 % 2], seed) | ones(1);
        // Now and then, a modulus far below its announced length.
        let tiny = (words % 8 == 0).then(|| ones(words / 8));
        for m in [ones(64 * words), heavy].into_iter().chain(tiny) {
            let odd = OddModulus::<128>::with_bits(
                &fz(&m),
                m.bits().max(64 * words as u64 - 63) as usize,
            )
            .unwrap();
            let mut bases = vec![FZ::MAX, fz(&(&m - 1u8)), fz(&m)];
            bases.extend(
                (0..8)
                    .map(|i| fz(&runs(64 * words, [52, 29, 64, 50][i % 4], seed << 8 | i as u64))),
            );
            let (e, mut powers) = (noise::<1>(seed), bases.clone());
            odd.pow_batch(&bases, &e, &mut powers).unwrap();
            for (base, power) in bases.iter().zip(&powers) {
                assert_eq!(big(power), big(base).modpow(&big(&e), &m), "{words} words");
            }
        }
    }
}

#[test]
fn a_batch_of_any_length_equals_a_loop() {
    let odd = OddModulus::new(&(noise::<8>(1) | FZ::ONE)).unwrap();
    let (bases, e) = ((0..20).map(noise).collect::<Vec<_>>(), noise::<2>(2));
    let expected: Vec<_> = bases.iter().map(|base| odd.pow(base, &e)).collect();
    for len in 0..=20 {
        let mut powers = vec![FZ::MAX; len];
        odd.pow_batch(&bases[..len], &e, &mut powers).unwrap();
        assert_eq!(powers, expected[..len]);
    }
    assert_eq!(
        odd.pow_batch(&bases, &e, &mut [FZ::ZERO]),
        Err(Error::LengthMismatch { inputs: 20, outputs: 1 })
    );
}

#[test]
fn barrett_matches_the_oracle() {
    fn oracle([a, b, m]: &[BigUint; 3], bits: usize) -> Vec<BigUint> {
        let whole = [a.clone(), a + (b << bits), a * b, a * a, a + b, a + m - b % m, m - a % m];
        whole.iter().map(|x| x % m).collect()
    }
    fn check<const N: usize>() {
        for_operands::<N, 3>(1500, |[x, y, m]| {
            for m in &[m.max(FZ::ONE), FZ::ONE << (m.bit_len() % FZ::<N>::BITS), FZ::ONE, FZ::MAX] {
                let modulus = Modulus::new(m).unwrap();
                let found = [
                    modulus.reduce(&x),
                    modulus.reduce_wide(&x, &y),
                    modulus.mul(&x, &y),
                    modulus.square(&x),
                    modulus.add(&x, &y),
                    modulus.sub(&x, &y),
                    modulus.neg(&x),
                ];
                assert_matches(&found, oracle, [&x, &y, m]);
                assert_eq!(modulus.get(), m);
            }
        });
    }
    at_widths!(check: 1 2 4 8 32 64 1024);
}

#[test]
fn anything_mod_one_is_zero() {
    for x in [FZ2048::ZERO, FZ::ONE, FZ::MAX] {
        for e in [FZ64::ZERO, FZ::ONE, FZ::MAX] {
            assert_eq!(power(x, e, FZ::ONE), FZ::ZERO);
        }
    }
}

#[test]
fn zero_to_the_zero_is_one() {
    for m in [FZ2048::from(2), FZ::from(3), FZ::MAX] {
        assert_eq!(power(FZ::ZERO, FZ64::ZERO, m), FZ::ONE);
    }
}

#[test]
fn modulus_zero_is_none() {
    let zero = FZ2048::ZERO;
    assert!(bool::from(
        FZ::MAX.mod_exp(&FZ64::MAX, &zero).is_none()
            & Modulus::new(&zero).is_none()
            & OddModulus::new(&zero).is_none()
    ));
}

#[test]
fn a_base_at_or_above_the_modulus_is_reduced() {
    for m in [noise::<16>(3) >> 300 | FZ::ONE, noise::<16>(3) >> 300 << 1] {
        assert_eq!(power(m + FZ::from(2), FZ64::from(10), m), FZ::from(1024));
        assert_eq!(power(FZ::MAX, FZ64::ONE, m), FZ::MAX % m);
        assert_eq!([m, m * FZ::from(12_345)].map(|x| power(x, FZ64::from(5), m)), [FZ::ZERO; 2]);
    }
}

#[test]
fn a_result_of_zero_does_not_come_out_as_m() {
    let root = noise::<32>(4) >> 1024 | FZ::ONE;
    for e in [2, 3, 64, u64::MAX] {
        assert_eq!(power(root, FZ64::from(e), root * root), FZ::ZERO);
    }
}

#[test]
fn even_moduli_work() {
    (1..40).for_each(|m| {
        (0..8).for_each(|x| _ = power(FZ64::from(x), FZ64::from(x + m), FZ64::from(2 * m)))
    });
    power(noise::<16>(5), noise::<16>(6), noise::<16>(7) << 1);
}

#[test]
fn powers_of_two_work_as_moduli() {
    for bits in [1, 2, 63, 64, 65, 511, 512, 513, 1023] {
        for x in [noise::<16>(8) | FZ::ONE, FZ::from(6)] {
            power(x, noise::<16>(9), FZ::ONE << bits);
            power(x, FZ64::from(500), FZ::ONE << bits);
        }
    }
}

/// Modulo a power of two, the exponent is cut after 32 bits, and an even base is a case of its own.
#[test]
fn a_power_of_two_takes_any_base_and_any_length_of_exponent() {
    fn check<const N: usize>() {
        let (m, one) = (FZ::<N>::ONE << (FZ::<N>::BITS - 1), FZ::<4>::ONE);
        let edges = [0, 1, 5, 31, 32, 33, 64, 96, 255]
            .into_iter()
            .flat_map(|at| [one << at, (one << at) - one]);
        for e in edges.chain([noise(1), FZ::MAX]) {
            for x in [
                FZ::from(2),
                FZ::from(3),
                FZ::from(5),
                FZ::MAX,
                noise(2) | FZ::ONE,
                noise::<N>(3) << 1,
            ] {
                assert_eq!(big(&x.mod_exp(&e, &m).unwrap()), big(&x).modpow(&big(&e), &big(&m)));
            }
        }
    }
    at_widths!(check: 1 2 16);
    let (x, e) = (noise::<64>(4) | FZ::ONE, noise::<4>(5));
    power(x, e, FZ::ONE << 4095);
}

#[test]
fn moduli_with_many_zero_low_words_work() {
    for words in [1, 7, 8, 15] {
        power(noise::<16>(10) | FZ::ONE, noise::<2>(11), noise::<16>(12) << (64 * words));
    }
}

#[test]
fn a_modulus_of_all_ones_works() {
    assert_eq!(power(FZ2048::MAX - FZ::ONE, FZ64::MAX, FZ::MAX), FZ::MAX - FZ::ONE);
    assert_eq!(power(FZ2048::from(2), FZ64::from(2049), FZ::MAX), FZ::from(2));
}

#[test]
fn a_tiny_modulus_works_in_a_wide_type() {
    for m in [2, 3, 4, 7, 255] {
        power(noise::<128>(m), FZ64::from(1001), FZ::from(m));
    }
}

#[test]
fn an_exponent_one_bit_past_a_word_or_a_window_counts() {
    let (x, m) = (noise::<8>(13), noise::<8>(14) | FZ::ONE);
    let odd = OddModulus::new(&m).unwrap();
    for bits in (0..=12).chain(30..=35).chain(63..=66).chain(127..=134).chain(767..=776) {
        assert_eq!(
            big(&odd.pow_bits(&x, &fz::<16>(&ones(bits)), bits)),
            big(&x).modpow(&ones(bits), &big(&m))
        );
        let e = FZ::<16>::ONE << bits as u32;
        assert_eq!(
            [odd.pow_bits(&x, &e, bits + 1), odd.pow_vartime(&x, &e)].map(|y| big(&y)),
            [0; 2].map(|_| big(&x).modpow(&big(&e), &big(&m)))
        );
    }
    assert_eq!(odd.pow_bits(&x, &FZ64::MAX, usize::MAX), odd.pow(&x, &FZ64::MAX));
}

#[test]
fn exponent_and_modulus_may_differ_in_width() {
    power(noise::<1>(15), noise::<64>(16), noise::<1>(17) << 20);
    power(noise::<16>(15) | FZ::ONE, noise::<32>(16), noise::<16>(17) << 900);
    power(noise::<64>(18), noise::<2>(19), noise::<64>(20) | FZ::ONE);
}

#[test]
fn an_announced_length_is_checked() {
    let m: FZ2048 = fz(&(BigUint::from(1u8) << 128 | ones(1)));
    let accepted = [0, 1, 64, 128, 129, 2048, usize::MAX]
        .map(|bits| bool::from(OddModulus::with_bits(&m, bits).is_some()));
    assert_eq!(accepted, [false, false, false, false, true, true, true]);
}
