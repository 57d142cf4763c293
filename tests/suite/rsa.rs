use crate::common::{big, fz};
use crate::operands::{hash, ones, runs, uniform};
use ffa::rsa::{Components, KeyError, PrivateKey, PublicKey};
use ffa::{Error, FZ};
use num_bigint::BigUint;
use num_integer::Integer;

/// A prime with its two top bits set, for which e = 3 and e = 65537 both work.
pub fn prime(bits: usize, seed: u64) -> BigUint {
    let mut p = (uniform(bits, seed) | ones(2) << (bits - 2)) / 6u8 * 6u8 + 5u8;
    let is_prime = |p: &BigUint| {
        (5..2000u32).step_by(2).all(|d| p % d != BigUint::ZERO)
            && BigUint::from(2u8).modpow(&(p - 1u8), p) == ones(1)
    };
    while !is_prime(&p) || &p % 65_537u32 == ones(1) {
        p += 6u8;
    }
    p
}

fn check_key<const N: usize>(key: &PrivateKey<N>, d: &BigUint, batch: usize) {
    let (public, n) = (key.public_key(), big(key.public_key().modulus()));
    let mut inputs = vec![fz(&(&n - 1u8)), FZ::ZERO, FZ::ONE];
    inputs.extend(key.components().map(|parts| parts.p));
    inputs
        .extend((inputs.len()..batch).map(|seed| fz(&(runs(public.bits(), 52, seed as u64) % &n))));
    let mut outputs = inputs.clone();
    key.apply_batch(&inputs, &mut outputs).unwrap();
    assert!(inputs.iter().zip(&outputs).all(|(x, y)| public.apply(y) == Ok(*x)));
    let mut undone = inputs.clone();
    public.apply_batch(&outputs, &mut undone).unwrap();
    assert_eq!(undone, inputs);
    let x = inputs.last().unwrap();
    assert_eq!([key.apply(x).unwrap(), *outputs.last().unwrap()], [fz(&big(x).modpow(d, &n)); 2]);
    for x in [*public.modulus(), FZ::MAX] {
        assert_eq!([key.apply(&x), public.apply(&x)], [Err(Error::InputTooLarge); 2]);
    }
}

fn check_primes<const N: usize>(
    p: &BigUint,
    q: &BigUint,
    e: &BigUint,
    batch: usize,
) -> PrivateKey<N> {
    let key = PrivateKey::<N>::from_primes(&fz(p), &fz(q), &fz(e)).unwrap();
    assert_eq!(key.public_key().bits() as u64, (p * q).bits());
    check_key(&key, &e.modinv(&(p - 1u8).lcm(&(q - 1u8))).unwrap(), batch);
    key
}

fn small_key() -> PrivateKey<16> {
    check_primes(&prime(256, 1), &prime(256, 2), &65_537u32.into(), 5)
}

#[test]
fn keys_of_any_length_and_shape_work() {
    for (p_bits, q_bits, batch) in
        [(256, 256, 35), (513, 512, 9), (512, 513, 5), (1028, 1028, 5), (900, 70, 9), (20, 1000, 9)]
    {
        check_primes::<64>(&prime(p_bits, 1), &prime(q_bits, 2), &65_537u32.into(), batch);
    }
    // The longer prime is past the lane kernels' limits, and the shorter is not.
    let (long, short) = (ones(4253), ones(127));
    if ffa::backend() != ffa::Backend::Model {
        check_primes::<128>(&long, &short, &65_537u32.into(), 4);
        check_primes::<128>(&short, &long, &65_537u32.into(), 4);
    }
}

#[test]
fn any_public_exponent_works_and_its_primes_are_recovered() {
    let (p, q) = (prime(300, 3), prime(260, 4));
    for e in [3u8.into(), 65_537u32.into(), prime(500, 5)] {
        let parts = check_primes::<16>(&p, &q, &e, 5).components().unwrap();
        // Many tools reduce d modulo φ(n) rather than λ(n).
        let d = e.modinv(&((&p - 1u8) * (&q - 1u8))).unwrap();
        let key = PrivateKey::from_components(&parts.n, &parts.e, &fz(&d)).unwrap();
        let found = key.components().unwrap();
        assert_eq!(
            [found.p, found.q, found.dp, found.dq, found.q_inv],
            [parts.p, parts.q, parts.dp, parts.dq, parts.q_inv]
        );
        check_key(&key, &d, 5);
    }
}

#[test]
fn more_than_two_primes_work_through_d() {
    let primes = [prime(200, 1), prime(210, 2), prime(220, 3)];
    let d = BigUint::from(3u8).modinv(&primes.iter().map(|p| p - 1u8).product()).unwrap();
    let key =
        PrivateKey::<16>::from_components(&fz(&primes.iter().product()), &FZ::from(3), &fz(&d))
            .unwrap();
    assert!(key.components().is_none());
    check_key(&key, &d, 9);
}

/// The key with modulus `n`, e = 65537, and d = e⁻¹ mod `order`.
fn from_order(n: &BigUint, order: &BigUint) -> Result<PrivateKey<16>, Error> {
    let d = BigUint::from(65_537u32).modinv(order).unwrap();
    PrivateKey::from_components(&fz(n), &FZ::from(65_537), &fz(&d))
}

#[test]
fn a_prime_modulus_is_refused_whatever_d_is() {
    // The last has 534 factors of two in n − 1.
    let proth = (1u32..).map(|k| (BigUint::from(k) << 534u32) + 1u8);
    let proth = { proth }.find(|n| BigUint::from(3u8).modpow(&(n >> 1), n) == n - 1u8).unwrap();
    for n in (0..6).map(|seed| prime(520, seed)).chain([ones(521), proth]) {
        // A d for half the order undoes e on half of all numbers, and so may pass a trial.
        for order in [&n - 1u8, &n >> 1, ones(500)] {
            assert_eq!(from_order(&n, &order).unwrap_err(), KeyError::PrimeModulus.into());
        }
    }
}

#[test]
fn a_prime_modulus_is_refused_in_about_the_time_of_one_power() {
    let (n, e) = (ones(2203), FZ::from(65_537));
    let (d, n) = (fz(&big(&e).modinv(&(&n - 1u8)).unwrap()), fz::<64>(&n));
    let modulus = ffa::OddModulus::new_vartime(&n).unwrap();
    let time = |work: &dyn Fn()| {
        let start = std::time::Instant::now();
        work();
        start.elapsed()
    };
    // A search for the primes would take a hundred powers. Other threads may slow any one try.
    assert!((0..10).any(|_| {
        time(&|| assert!(PrivateKey::from_components(&n, &e, &d).is_err()))
            < 2 * time(&|| assert_eq!(modulus.pow_bits(&e, &n, 2203), e))
    }));
}

#[test]
fn a_power_of_a_prime_is_refused() {
    for (p, power) in [(prime(300, 1), 2), (prime(200, 1), 3), (3u8.into(), 400)] {
        let error = from_order(&p.pow(power), &(p.pow(power - 1) * (&p - 1u8))).unwrap_err();
        assert!(error.to_string().contains("repeated prime"), "{error}");
    }
}

#[test]
fn a_modulus_is_not_its_own_factor() {
    let (n, e, one) = (fz::<16>(&ones(521)), FZ::from(65_537), FZ::ONE);
    let d = e.mod_inverse(&(n - one)).unwrap();
    for (p, q, dp, dq) in [(n, one, d, one), (one, n, one, d)] {
        let parts = Components { n, e, d, p, q, dp, dq, q_inv: one };
        let error = PrivateKey::from_crt_components(&parts).unwrap_err();
        assert!(error.to_string().contains("even, or 1"), "{error}");
    }
}

#[test]
fn a_composite_that_passes_for_prime_still_loads() {
    // If p is 1 mod 4, p·(2p − 1) passes Fermat's test to base 2, and often Miller and Rabin's.
    let is_prime = |p: &BigUint| {
        (3..2000u32).step_by(2).all(|d| p % d != BigUint::ZERO)
            && BigUint::from(3u8).modpow(&(p - 1u8), p) == ones(1)
    };
    // The first of these passes both, and the second only Fermat's.
    for offset in [94233u32, 3513] {
        let p = (ones(1) << 256u32) + offset;
        let q = &p * 2u8 - 1u8;
        let n = &p * &q;
        assert!(is_prime(&p) && is_prime(&q));
        assert_eq!(BigUint::from(2u8).modpow(&(&n - 1u8), &n), ones(1));
        let key = from_order(&n, &(&q - 1u8)).unwrap();
        assert_eq!(key.components().map(|parts| big(&parts.q)), Some(p));
    }
}

#[test]
fn a_change_to_any_part_is_refused() {
    let parts = small_key().components().unwrap();
    for (index, bit) in (0..8).flat_map(|index| [0, 1, 100, 700, 1023].map(|bit| (index, bit))) {
        let mut damaged = parts.clone();
        let Components { n, e, d, p, q, dp, dq, q_inv } = &mut damaged;
        *[n, e, d, p, q, dp, dq, q_inv][index] ^= FZ::ONE << bit;
        assert!(
            matches!(
                PrivateKey::from_crt_components(&damaged),
                Err(Error::Key(KeyError::Inconsistent(_)))
            ),
            "part {index}, bit {bit}"
        );
    }
}

#[test]
fn impossible_parts_are_refused_with_their_cause() {
    let Components { n, e, d, p, q, .. } = small_key().components().unwrap();
    let cause = |result: Result<PrivateKey<16>, Error>| result.unwrap_err().to_string();
    assert!(
        cause(PrivateKey::from_components(&n, &e, &(d + FZ::from(2))))
            .contains("d does not undo e")
    );
    assert!(cause(PrivateKey::from_primes(&p, &p, &e)).contains("primes are equal"));
    assert!(cause(PrivateKey::from_primes(&n, &FZ::ONE, &e)).contains("even, or 1"));
    assert!(cause(PrivateKey::from_primes(&p, &(q * FZ::from(35)), &e)).contains("not prime"));
    assert!(
        cause(PrivateKey::from_primes(&p, &q, &(p >> p.wrapping_sub(&FZ::ONE).trailing_zeros())))
            .contains("shares a factor")
    );
    assert!(cause(PrivateKey::from_primes(&FZ::MAX, &FZ::from(7), &e)).contains("1027 bits"));
    assert_eq!(
        PublicKey::from_components(&(n >> 1), &e),
        Err(KeyError::TooShort { bits: 511 }.into())
    );
    for (n, e) in [(n + FZ::ONE, e), (n, FZ::ONE), (n, FZ::from(4)), (n, n)] {
        assert!(matches!(
            PublicKey::from_components(&n, &e),
            Err(Error::Key(KeyError::Inconsistent(_)))
        ));
    }
}

#[test]
fn a_refused_batch_leaves_its_outputs_alone() {
    let (key, mut outputs) = (small_key(), [FZ::MAX; 2]);
    assert_eq!(
        key.apply_batch(&[FZ::ONE], &mut outputs),
        Err(Error::LengthMismatch { inputs: 1, outputs: 2 })
    );
    assert_eq!(key.apply_batch(&[FZ::ONE, FZ::MAX], &mut outputs), Err(Error::InputTooLarge));
    assert_eq!(
        key.public_key().apply_batch(&[FZ::ONE, FZ::MAX], &mut outputs),
        Err(Error::InputTooLarge)
    );
    assert_eq!((key.apply_batch(&[], &mut []), outputs), (Ok(()), [FZ::MAX; 2]));
}

#[test]
fn keys_cross_threads_and_print_no_secret() {
    fn shareable(_: &(impl Send + Sync + ffa::zeroize::ZeroizeOnDrop)) {}
    let key = small_key();
    shareable(&key);
    assert_eq!(
        format!("{key:?} {:?}", key.components().unwrap()),
        "PrivateKey { bits: 512, .. } Components { .. }"
    );
}

#[test]
fn public_keys_compare_hash_and_print_by_n_and_e() {
    let n = FZ::<8>::MAX;
    let [a, b, c] = [(n, 3), (n, 5), (n - FZ::from(2), 3)]
        .map(|(n, e)| PublicKey::from_components(&n, &FZ::from(e)).unwrap());
    assert_eq!([a == a.clone(), a == b, a == c], [true, false, false]);
    assert_eq!([&a.clone(), &b, &c].map(|key| hash(key) == hash(&a)), [true, false, false]);
    assert_eq!(format!("{a:?}"), format!("PublicKey {{ n: {n:#x}, e: 0x3 }}"));
}

#[test]
fn raw_operations_on_bytes_match_the_oracle_and_refuse_other_lengths() {
    let key = check_primes::<16>(&prime(260, 1), &prime(257, 2), &65_537u32.into(), 4);
    let (public, len, parts) = (key.public_key(), key.size(), key.components().unwrap());
    let block = |x: &FZ<16>| x.to_be_bytes()[128 - len..].to_vec();
    type Raw<'a> = &'a dyn for<'o> Fn(&[u8], &'o mut [u8]) -> Result<&'o [u8], Error>;
    let operations: &[(Raw<'_>, FZ<16>)] = &[
        (&|x, out| public.apply_into(x, out), parts.e),
        (&|x, out| key.apply_into(x, out), parts.d),
        #[cfg(feature = "rand")]
        (&|x, out| key.apply_blinded_into(&mut crate::common::rng(1), x, out), parts.d),
    ];
    for (operation, e) in operations {
        let mut out = vec![7; len + 1];
        for x in [FZ::ZERO, FZ::from(2), parts.p, parts.n - FZ::ONE, fz(&runs(500, 52, 1))] {
            let power = fz(&big(&x).modpow(&big(e), &big(&parts.n)));
            assert_eq!(operation(&block(&x), &mut out).unwrap(), block(&power));
            assert_eq!(public.odd_modulus().pow_vartime(&x, e), power);
        }
        for given in [0, len - 1, len + 1] {
            let wrong = Error::WrongLength { len: given, expected: len };
            assert_eq!(operation(&vec![0; given], &mut out), Err(wrong));
        }
        let short = Error::BufferTooShort { len: len - 1, needed: len };
        assert_eq!(operation(&block(&FZ::ONE), &mut out[2..]), Err(short));
        assert_eq!(operation(&block(&parts.n), &mut out), Err(Error::InputTooLarge));
        assert_eq!(out, [vec![0; len], vec![7]].concat());
    }
    assert_eq!(public.odd_modulus().announced_bits(), 576);
}
