use crate::common::{Replay, big, fz, rng};
use crate::operands::ones;
use ffa::rsa::{KeyError, PrivateKey};
use ffa::{Backend, Error, FZ, FZ64, FZ256, Signed};
use num_bigint::BigUint;
use num_integer::Integer;
use std::collections::BTreeSet;

pub fn is_prime(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

pub fn passes_fermat(n: &BigUint) -> bool {
    [3u8, 5, 7].iter().all(|&base| BigUint::from(base).modpow(&(n - 1u8), n) == ones(1))
}

#[test]
fn small_numbers_carmichael_numbers_and_strong_pseudoprimes_are_judged_right() {
    for n in (0..150).chain([
        561,
        1105,
        1729,
        2047,
        65_537,
        3_215_031_751,
        4_294_967_297,
        3_825_123_056_546_413_051,
    ]) {
        assert_eq!(bool::from(FZ64::from(n).is_prime(&mut rng(n))), is_prime(n), "{n}");
    }
}

#[test]
fn large_numbers_are_judged_right() {
    let verdict = |n: BigUint, bits| bool::from(fz::<4>(&n).is_prime_bits(bits, &mut rng(1)));
    assert!(verdict(ones(127), 127) && verdict(ones(224) - ones(96) + 1u8, 256));
    assert!(!verdict(ones(127) - 1u8, 127) && !verdict(ones(127) * ones(89), 256));
    assert!(bool::from(fz::<2>(&ones(127)).is_prime(&mut rng(1))));
    assert!(!verdict(ones(64) + 3u8, 256) && !verdict(ones(64) + 4u8, 65));
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it panics")]
#[should_panic = "longer than announced"]
fn a_prime_longer_than_announced_is_not_called_composite() {
    fz::<4>(&ones(127)).is_prime_bits(126, &mut rng(1));
}

#[test]
fn primes_with_many_factors_of_two_below_them_are_found() {
    let proth = (BigUint::from(3u8) << 189) + 1u8;
    assert!(bool::from(fz::<4>(&proth).is_prime(&mut rng(1))));
    let p = (BigUint::from(0x8000_0000_0000_006b_u64) << 128u32) + 1u8;
    assert!(passes_fermat(&p));
    assert_eq!(FZ256::random_prime(192, &mut Replay(p.to_bytes_le())), Ok(fz(&p)));
}

/// Composites that most bases, or all the small ones, take for primes.
fn hard_composites() -> Vec<BigUint> {
    let product = |factors: &[u64]| factors.iter().map(|&p| BigUint::from(p)).product();
    let all_prime = |factors: &Vec<u64>| factors.iter().all(|&p| is_prime(p));
    let family = |start: u64, step: usize, factors: fn(u64) -> Vec<u64>| -> Vec<BigUint> {
        let members = (start..).step_by(step).map(factors).filter(all_prime);
        members.take(4).map(|factors| product(&factors)).collect()
    };
    // Each is the least strong pseudoprime to all of the first 8, 11, 12 or 13 prime bases.
    let strong = [
        &[10_670_053, 32_010_157][..],
        &[149_491, 747_451, 34_233_211],
        &[399_165_290_221, 798_330_580_441],
        &[1_287_836_182_261, 2_575_672_364_521],
    ];
    [
        // Chernick's Carmichael numbers. For odd k, every factor is 3 mod 4: the worst case.
        family(1, 1, |k| vec![6 * k + 1, 12 * k + 1, 18 * k + 1]),
        family(1 << 22 | 1, 2, |k| vec![6 * k + 1, 12 * k + 1, 18 * k + 1]),
        // A quarter of all bases pass these.
        family(3, 4, |p| vec![p, 2 * p - 1]),
        family(1 << 33 | 3, 4, |p| vec![p, 2 * p - 1]),
        family(3, 2, |p| vec![p, p]),
        // Base 2 passes the squares of these two primes.
        vec![product(&[1093; 2]), product(&[3511; 2]), ones(61).pow(2)],
        strong.map(product).into(),
    ]
    .concat()
}

#[test]
fn hard_composites_are_refused_even_with_a_stuck_generator() {
    for n in hard_composites() {
        assert!(!bool::from(fz::<2>(&n).is_prime(&mut rng(7))), "{n}");
        assert!(!bool::from(fz::<2>(&n).is_prime(&mut Replay(vec![0]))), "{n}");
    }
    for n in (0..40).chain([561, 65_537]) {
        assert_eq!(bool::from(FZ64::from(n).is_prime(&mut Replay(vec![0]))), is_prime(n), "{n}");
    }
}

#[test]
fn a_public_number_gets_the_same_verdict_at_any_width() {
    for n in (0..1500).chain(38_880..38_930) {
        assert_eq!(FZ256::from(n).is_prime_vartime(&mut rng(n)), is_prime(n), "{n}");
    }
    // The last is a Fermat number. Like the Mersenne number before it, it passes Fermat's test to base 2.
    for n in hard_composites().into_iter().chain([ones(67), ones(128) + 2u8]) {
        assert!(!fz::<4>(&n).is_prime_vartime(&mut rng(7)), "{n}");
        assert!(!fz::<4>(&n).is_prime_vartime(&mut Replay(vec![0])), "{n}");
    }
    for p in [ones(61), ones(521), ones(224) - ones(96), (BigUint::from(3u8) << 189) + 1u8] {
        assert!(fz::<64>(&(p | ones(1))).is_prime_vartime(&mut rng(1)));
    }
}

#[test]
fn a_public_composite_stops_the_test_at_its_first_witnesses() {
    use ffa::rand_core::Rng;
    let bases_drawn = |n: BigUint| {
        let (mut used, mut fresh) = (rng(1), rng(1));
        fz::<2>(&n).is_prime_vartime(&mut used);
        // A base of two words is reduced from four.
        let next = used.next_u64();
        (0..).take_while(|_| fresh.next_u64() != next).count() / 4
    };
    assert_eq!([ones(66), ones(61) * ones(31), ones(67), ones(89)].map(bases_drawn), [0, 0, 8, 64]);
}

#[test]
fn random_bits_and_signed_values_reach_both_ends_and_go_no_further() {
    let rng = &mut rng(1);
    for bits in [0, 1, 63, 64, 65, 256] {
        let all = (0..40).fold(FZ::ZERO, |all, _| all | FZ256::random_bits(bits, rng).unwrap());
        assert_eq!(big(&all), ones(bits));
    }
    assert_eq!(FZ256::random_bits(257, rng), Err(Error::BadSize { bits: 257, min: 0, max: 256 }));

    for bound in [0, 1, 3] {
        let draws: Vec<_> =
            (0..700).map(|_| Signed::random_within(&FZ64::from(bound as u64), rng)).collect();
        let count = |x: i64| draws.iter().filter(|&&draw| draw == x.into()).count();
        let (counts, mean): (Vec<usize>, _) =
            ((-bound..=bound).map(count).collect(), 700 / (2 * bound as usize + 1));
        assert!(
            counts.iter().sum::<usize>() == 700 && counts.iter().all(|n| n.abs_diff(mean) < 40),
            "{counts:?}"
        );
    }
    // The widest range has twice as many values as the type of its bound.
    let draw = |x: BigUint| {
        Signed::random_within(&FZ64::MAX, &mut Replay(fz::<4>(&x).to_le_bytes().to_vec()))
    };
    let max = Signed::from(FZ64::MAX);
    assert_eq!(
        [ones(0), ones(64), ones(64) * 2u8, ones(65)].map(draw),
        [-max, Signed::ZERO, max, -max]
    );
}

#[test]
fn every_small_prime_and_safe_prime_can_come_up_and_nothing_else() {
    let rng = &mut rng(2);
    for bits in 2..=6 {
        assert_eq!(FZ64::random_high_prime(bits, rng).unwrap() >> (bits as u32 - 2), FZ::from(3));
        let primes: BTreeSet<u64> = (1 << (bits - 1)..1 << bits).filter(|&n| is_prime(n)).collect();
        assert_eq!(
            (0..60)
                .map(|_| FZ64::random_prime(bits, rng).unwrap().as_words()[0])
                .collect::<BTreeSet<_>>(),
            primes
        );
        if bits > 2 {
            let safe: BTreeSet<u64> = primes.into_iter().filter(|p| is_prime(p / 2)).collect();
            assert_eq!(
                (0..20)
                    .map(|_| FZ64::random_safe_prime(bits, rng).unwrap().as_words()[0])
                    .collect::<BTreeSet<_>>(),
                safe
            );
        }
    }
}

#[test]
fn random_primes_have_the_length_asked() {
    for bits in [16, 17, 63, 64, 65, 129] {
        let p = big(&FZ256::random_prime(bits, &mut rng(3)).unwrap());
        let safe = big(&FZ256::random_safe_prime(bits, &mut rng(4)).unwrap());
        assert_eq!([p.bits(), safe.bits()], [bits as u64; 2]);
        for seed in 0..6 {
            let high = big(&FZ256::random_high_prime(bits, &mut rng(seed)).unwrap());
            assert!(passes_fermat(&high) && high >> (bits - 2) == ones(2));
        }
        assert!(passes_fermat(&p) && passes_fermat(&safe) && passes_fermat(&(safe >> 1)));
    }
    assert_eq!(
        FZ64::random_prime(1, &mut rng(0)),
        Err(Error::BadSize { bits: 1, min: 2, max: 64 })
    );
    assert_eq!(
        FZ64::random_safe_prime(65, &mut rng(0)),
        Err(Error::BadSize { bits: 65, min: 3, max: 64 })
    );
}

#[test]
fn random_values_cover_their_range_evenly() {
    let (rng, mut counts) = (&mut rng(5), [0; 3]);
    let third = FZ256::ONE << 254;
    for _ in 0..3000 {
        counts[(FZ::random_below(&(third * FZ::from(3)), rng).unwrap() >> 254).as_words()[0]
            as usize] += 1;
    }
    assert!(counts.iter().all(|count| (900..1100).contains(count)), "{counts:?}");
    let draws: Vec<FZ<32>> = (0..40).map(|_| FZ::random(rng)).collect();
    assert_eq!(
        draws.iter().fold((FZ::ZERO, FZ::MAX), |(any, all), x| (any | x, all & x)),
        (FZ::MAX, FZ::ZERO)
    );
    assert_eq!(FZ64::random_below(&FZ::ONE, rng).unwrap(), FZ::ZERO);
    assert!(bool::from(FZ64::random_below(&FZ::ZERO, rng).is_none()));
}

#[test]
fn a_stuck_generator_is_an_error_and_not_a_hang() {
    assert_eq!(FZ256::random_prime(256, &mut Replay(vec![0])), Err(Error::BadGenerator));
    assert_eq!(FZ64::random_safe_prime(64, &mut Replay(vec![0])), Err(Error::BadGenerator));
}

#[test]
fn generated_keys_meet_the_fips_conditions() {
    let sizes = if ffa::backend() == Backend::Model { &[2048][..] } else { &[2048, 2050] };
    for &bits in sizes {
        let parts = PrivateKey::<64>::generate(bits, &mut rng(6)).unwrap().components().unwrap();
        let ([n, e, d, p, q], half) =
            ([&parts.n, &parts.e, &parts.d, &parts.p, &parts.q].map(big), bits / 2);
        assert_eq!((n.bits(), &n, &e), (bits as u64, &(&p * &q), &BigUint::from(65_537u32)));
        for prime in [&p, &q] {
            assert!(
                passes_fermat(prime)
                    && prime.bits() == half as u64
                    && prime.pow(2) > ones(bits - 1)
            );
        }
        let lambda = (&p - 1u8).lcm(&(&q - 1u8));
        assert!(
            &p - &q > ones(half - 100) + 1u8
                && d > ones(half) + 1u8
                && d < lambda
                && e * d % lambda == ones(1)
        );
    }
    let refusal = |bits| PrivateKey::<64>::generate(bits, &mut rng(0)).unwrap_err();
    assert_eq!(
        [2046, 4098].map(refusal),
        [2046, 4098].map(|bits| Error::BadSize { bits, min: 2048, max: 4096 })
    );
    assert_eq!(refusal(2049), KeyError::OddSize.into());
}
