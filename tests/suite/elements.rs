//! Fields as types, residues that own their modulus, and what all elements share.

use crate::common::{big, fz};
use crate::operands::{for_operands, hash, ones};
use ffa::subtle::ConditionallySelectable;
use ffa::{Error, FZ, FZ64, FZ256, FZ512, FZ2048, Modulus, OddModulus, Residue, Signed};
use num_bigint::BigUint;

ffa::prime_field! {
    pub struct P256(FZ256);
    modulus = "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff";
    generator = 6;
}

ffa::prime_field! {
    pub struct P384(FZ512);
    modulus = "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffff";
    generator = 19;
}

ffa::prime_field! {
    /// It has 32 factors of two in p − 1.
    pub struct Goldilocks(FZ256);
    modulus = "ffffffff00000001";
    generator = 7;
}

ffa::prime_field! {
    /// 2¹²⁷⁹ − 1, which is long enough for the vector kernels.
    pub struct Mersenne(FZ2048);
    modulus = concat!(
        "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff",
        "ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff",
        "ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff",
        "ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff",
    );
    generator = 5;
}

#[test]
fn a_modulus_may_be_decimal() {
    ffa::prime_field! {
        struct P25519(FZ256);
        decimal_modulus = "57896044618658097711785492504343953926634992332820282019728792003956564819949";
        generator = 2;
    }
    assert_eq!(big(P25519::modulus().get()), ones(255) - 18u8);
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn decimal_digits_are_refused_as_hex_only_if_that_spoils_a_prime() {
    // The macro calls this at compile time, where a panic is an error.
    let read = |text: &str| {
        let modulus = std::panic::catch_unwind(|| ffa::__private::hex_modulus::<32>(text));
        modulus.map(|m| big(&m)).map_err(|panic| *panic.downcast::<&str>().unwrap())
    };
    for p in [ones(61), ones(127), ones(255) - 18u8, ones(521), ones(1279)] {
        let digits = p.to_string();
        assert!(read(&digits).unwrap_err().contains("`decimal_modulus =`"));
        assert_eq!(read(&format!("0x{digits}")).ok(), BigUint::parse_bytes(digits.as_bytes(), 16));
    }
    assert!(read(&"7".repeat(600)).unwrap_err().contains("too wide"));
    // Prime both ways, only as hex, and neither way.
    for (digits, m) in [("101", 0x101u32), ("10001", 0x10001), ("15", 0x15)] {
        assert_eq!(read(digits), Ok(m.into()));
    }
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn a_bad_constant_names_its_fault() {
    let message =
        |work: fn()| *std::panic::catch_unwind(work).unwrap_err().downcast::<&str>().unwrap();
    assert!(message(|| _ = Goldilocks::hex("10000000000000000")).contains("longer than"));
    assert!(message(|| _ = OddModulus::const_vartime(&FZ256::ZERO)).contains("must be odd"));
}

#[test]
fn declared_fields_match_the_oracle() {
    fn oracle(x: &BigUint, y: &BigUint, p: &BigUint) -> [BigUint; 7] {
        let (minus, power) = (p - 1u8, x.modpow(&(y & ones(20)), p));
        [x + y, x + &minus * y, x * y, minus * x, x.pow(2), power, x.pow(5)].map(|z| z % p)
    }
    macro_rules! check {
        ($($field:ident $n:literal),*) => {$(
            assert_eq!(size_of::<$field>(), 8 * $n);
            let p = big($field::modulus().get());
            for_operands::<$n, 2>(400, |[x, y]| {
                let ((a, b), (x_big, y_big)) = (($field::new(&x), $field::new(&y)), (big(&x), big(&y)));
                let found = [a + b, a - b, a * b, -a, a.square(), a.pow_bits(&y, 20), a.pow_vartime(&FZ64::from(5))];
                for (found, expected) in found.iter().zip(&oracle(&x_big, &y_big, &p)) {
                    assert_eq!(big(&found.value()), *expected);
                }
                assert_eq!(a.invert().into_option().map(|z| big(&z.value())), x_big.modinv(&p));
                assert_eq!(bool::from($field::from_reduced(&x).is_some()), x_big < p);
            });
            let x = $field::hex("1234");
            assert_eq!(x.square().sqrt().unwrap(), $field::from(0x1234));
            assert_eq!([$field::ZERO, $field::ONE, x].iter().sum::<$field>().value(), FZ::from(0x1235));
            assert_eq!([x, x].into_iter().product::<$field>(), x.square());
        )*};
    }
    check!(P256 4, P384 8, Goldilocks 4, Mersenne 32);
    assert_eq!(
        [P256::GENERATOR.jacobi(), P384::GENERATOR.jacobi(), Goldilocks::GENERATOR.jacobi()],
        [-1; 3]
    );
    assert_eq!(format!("{:?}", P256::ONE), format!("P256({:?})", FZ256::ONE));
}

#[test]
#[cfg(feature = "ff")]
fn the_ff_constants_keep_their_laws() {
    use ffa::ff::PrimeField;
    fn check<F: PrimeField>(p: BigUint) {
        let power = |x: F, e: &BigUint| x.pow_vartime(e.to_u64_digits());
        let (g, odd) = (F::MULTIPLICATIVE_GENERATOR, (&p - 1u8) >> F::S);
        assert_eq!(
            (F::MODULUS, u64::from(F::NUM_BITS), F::CAPACITY + 1),
            (&*format!("{p:#x}"), p.bits(), F::NUM_BITS)
        );
        assert!(odd.bit(0) && (&odd << F::S) + 1u8 == p);
        assert_eq!([F::TWO_INV.double(), F::ROOT_OF_UNITY * F::ROOT_OF_UNITY_INV], [F::ONE; 2]);
        assert_eq!([F::ROOT_OF_UNITY, F::DELTA], [power(g, &odd), power(g, &(ones(1) << F::S))]);

        let x = F::random(&mut crate::common::rng(1));
        assert_eq!(
            (F::from_repr(x.to_repr()).unwrap(), F::from(258).to_repr().as_ref()[0]),
            (x, 2)
        );
        let mut too_large = F::Repr::default();
        too_large.as_mut().fill(0xff);
        assert!(bool::from(F::from_repr(too_large).is_none() & F::from(3).is_odd()));
        let (is_square, root) = F::sqrt_ratio(&(x.square() * g), &g);
        assert!(bool::from(is_square & !g.sqrt_alt().0) && root.square() == x.square());
    }
    ffa::prime_field! {
        /// Its top word is not full, and p − 1 has two factors of two.
        struct P25519(FZ256);
        modulus = "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed";
        generator = 2;
    }
    check::<P25519>(ones(255) - 18u8);
    check::<P256>(big(P256::modulus().get()));
    check::<P384>(big(P384::modulus().get()));
    check::<Goldilocks>(big(Goldilocks::modulus().get()));
}

#[test]
fn the_jacobi_symbol_is_the_product_of_legendre_symbols() {
    let legendre = |x: &BigUint, p: &BigUint| match x.modpow(&(p >> 1), p) {
        power if power == ones(1) => 1,
        power => -i8::from(power != BigUint::ZERO),
    };
    let primes = [3u8.into(), 5u8.into(), 17u8.into(), ones(61), ones(127), ones(64) - 58u8];
    for (p, q) in primes.iter().flat_map(|p| primes.iter().map(move |q| (p, q))) {
        let m = OddModulus::<4>::new_vartime(&fz(&(p * q))).unwrap();
        for_operands::<4, 1>(100, |[x]| {
            assert_eq!(
                [m.jacobi(&x), m.residue(&x).jacobi()],
                [legendre(&big(&x), p) * legendre(&big(&x), q); 2]
            );
        });
    }
    assert_eq!(OddModulus::new(&FZ64::ONE).unwrap().jacobi(&FZ::ZERO), 1);
}

#[test]
fn many_inverses_equal_single_ones_and_zeros_stay() {
    for count in [0, 1, 2, 64, 65, 150] {
        let elements: Vec<P256> = (0..count).map(|i| P256::from(7 * (i + 1) % 700)).collect();
        let mut inverses = elements.clone();
        assert_eq!(bool::from(P256::invert_many(&mut inverses)), count < 100);
        assert!(elements.iter().map(|x| x.invert().unwrap_or(P256::ZERO)).eq(inverses));
    }
    let [m, other] = [15, 7].map(|m| OddModulus::new(&FZ64::from(m)).unwrap());
    let mut residues = [2, 3].map(|x| m.residue(&FZ::from(x)));
    assert!(!bool::from(Residue::invert_many(&mut residues).unwrap()));
    assert_eq!(residues.map(|x| x.value()), [FZ::ZERO; 2]);
    let mut mixed = [m.residue(&FZ::from(2)), other.residue(&FZ::from(2))];
    assert_eq!(Residue::invert_many(&mut mixed).unwrap_err(), Error::MixedModuli);
    assert_eq!(mixed.map(|x| x.value()), [FZ::from(2); 2]);
}

#[test]
fn every_ct_option_has_a_way_on_without_a_branch() {
    let [zero, three, seven] = [0, 3, 7].map(FZ256::from);
    let field = OddModulus::new(&FZ256::from(101)).unwrap();
    let [none, four] = [0, 4].map(|x| field.residue(&FZ::from(x)));
    assert_eq!(four.invert().map(|x| x * four + four).unwrap_or(none).value(), FZ::from(5));
    assert_eq!(none.invert().map(|x| x * four).unwrap_or(four), four);
    assert_eq!(four.sqrt().and_then(|root| root.invert()).unwrap_or(none).value(), FZ::from(51));
    assert_eq!(
        [seven.checked_div(&zero).unwrap_or(three), seven.checked_rem(&three).unwrap_or(zero)],
        [three, FZ::ONE]
    );
    let (x, y) = (Signed::<4>::from(-7), Signed::from(3));
    assert_eq!(
        [x.checked_div(&y), x.checked_rem(&y), x.checked_div(&Signed::ZERO)]
            .map(|z| z.unwrap_or(y)),
        [-2, -1, 3].map(Signed::from)
    );

    let flags = |m: &FZ256| {
        [
            seven.div_rem_flagged(m).1,
            Modulus::new_flagged(m).1,
            OddModulus::new_flagged(m).1,
            OddModulus::with_bits_flagged(m, 2).1,
        ]
    };
    assert_eq!(
        [zero, three, seven].map(|m| flags(&m).map(|flag| flag.unwrap_u8())),
        [[0; 4], [1; 4], [1, 1, 1, 0]]
    );
    assert_eq!(seven.div_rem_flagged(&three).0, (FZ::from(2), FZ::ONE));
}

#[test]
fn empty_sums_and_products_take_the_modulus_that_they_meet() {
    let field = OddModulus::new(&FZ256::from(101)).unwrap();
    let all = [20, 90].map(|x| field.residue(&FZ::from(x)));
    let (zero, one): (Residue<'_, 4>, Residue<'_, 4>) =
        (all[..0].iter().sum(), all[..0].iter().product());
    assert_eq!(
        [zero + all[0], all[0] * one, Residue::conditional_select(&zero, &all[0], 1.into())],
        [all[0]; 3]
    );
    assert_eq!([zero.value(), one.value(), (all[0] + one).value()], [0, 1, 21].map(FZ::from));
    assert_eq!(
        [all.iter().sum::<Residue<'_, 4>>(), all.into_iter().product()].map(|x| x.value()),
        [9, 83].map(FZ::from)
    );
    assert_eq!((one + one).try_add(&all[0]).map(|x| x.value()), Ok(FZ::from(22)));
}

fn empty_product<'m, const N: usize>() -> Residue<'m, N> {
    std::iter::empty::<Residue<'m, N>>().product()
}

#[test]
fn any_expression_over_empty_products_is_right_or_refused() {
    use rand::RngExt;
    /// Builds expressions at random, each beside its value modulo the prime `p`.
    fn check<const N: usize>(p: BigUint) {
        let (field, rng) = (OddModulus::<N>::new(&fz(&p)).unwrap(), &mut crate::common::rng(1));
        let x = field.residue(&FZ::from(5));
        let mut refused = 0;
        for _ in 0..60 {
            let one = empty_product::<N>();
            let mut made = vec![(one, ones(1)), (one + one, 2u8.into()), (-one, &p - 1u8)];
            for step in 0..16 {
                let [(a, u), (b, v)] = [(); 2].map(|()| &made[rng.random_range(0..made.len())]);
                let (c, w) = match rng.random_range(0..8) {
                    0 | 1 => (a + b, u + v),
                    2 => (a - b, u + &p - v),
                    3 => (a * b, u * v),
                    4 => (a.square(), u * u),
                    5 => (a.pow(&FZ64::from(step)), u.pow(step as u32)),
                    6 => (a.invert().unwrap_or(*b), u.modinv(&p).unwrap_or(v.clone())),
                    _ => (Residue::conditional_select(a, &-b, 1.into()), &p - v),
                };
                match c.try_mul(&x) {
                    Ok(product) => {
                        assert_eq!(big(&product.value()), &w * 5u8 % &p);
                        made.push((c, w % &p));
                    }
                    Err(_) => refused += 1,
                }
            }
        }
        assert!(refused < 60, "{refused} of 960 were refused");
    }
    check::<1>(ones(61));
    check::<4>(ones(127));
}

#[test]
fn a_residue_without_a_modulus_is_exact_or_refused_and_never_wraps() {
    let field = OddModulus::new(&FZ256::from(101)).unwrap();
    let (one, x) = (empty_product::<4>(), field.residue(&FZ::ONE));
    let (two, power) = (one + one, |e: u64| (one + one).pow_vartime(&FZ64::from(e)));
    for e in [0, 63, 64, 126] {
        assert_eq!(big(&(power(e) * x).value()), (ones(1) << e) % 101u8);
        assert_eq!(power(e).value(), FZ::ONE << e as u32);
    }
    for lost in [power(127), power(256), power(126) + power(126), power(300) - power(299)] {
        assert_eq!(lost.try_mul(&x), Err(Error::MixedModuli));
        assert_eq!(lost.invert().unwrap().try_mul(&x), Err(Error::MixedModuli));
        assert_ne!(lost, power(400));
    }
    let half = two.invert().unwrap();
    assert_eq!([half + half, -one * -one, one.sqrt().unwrap()], [one; 3]);
    assert!(bool::from((two - one - one).is_zero() & (two * two).sqrt().is_none()));
    let hundred_and_one = Residue::new(&FZ::from(101), one.modulus());
    assert_eq!(hundred_and_one.invert().unwrap().try_mul(&x), Err(Error::MixedModuli));

    let mut many = [two, -one, two + one];
    assert!(bool::from(Residue::invert_many(&mut many).unwrap()));
    assert_eq!(many.map(|y| (y * x).value()), [51, 100, 34].map(FZ::from));
    #[cfg(feature = "alloc")]
    {
        // Each of these has a stand-in modulus of its own.
        let one = || std::iter::empty::<ffa::SharedResidue<4>>().product::<ffa::SharedResidue<4>>();
        let x = ffa::SharedResidue::new(&FZ::from(20), field.clone().into());
        assert_eq!(((-one() - one()) * x).value(), FZ::from(61));
    }
}

#[test]
fn a_residue_can_own_or_share_its_modulus() {
    let make = || OddModulus::new(&FZ256::from(101)).unwrap();
    let [a, b] = [20, 90].map(|x| Residue::<4, OddModulus<4>>::new(&FZ::from(x), make()));
    assert_eq!((&a * &b - &a).value(), FZ::from(63));
    assert_eq!([hash(a.borrowed()), hash(&b)].map(|other| other == hash(&a)), [true, false]);
    assert_eq!(
        (a.square().sqrt_flagged().0, a.invert_flagged().0.value()),
        (a.clone(), FZ::from(96))
    );
    #[cfg(feature = "alloc")]
    {
        let shared = ffa::SharedResidue::new(&FZ::from(20), make().into());
        assert_eq!(
            [shared.clone(), shared.clone()].iter().sum::<ffa::SharedResidue<4>>().borrowed(),
            (a.clone() + &a).borrowed()
        );
    }
    #[cfg(feature = "rand")]
    {
        let (m, rng) = (OddModulus::new(&FZ256::from(7)).unwrap(), &mut crate::common::rng(1));
        let seen: std::collections::HashSet<_> =
            (0..100).map(|_| Residue::random(&m, rng)).collect();
        assert_eq!(seen, (0..7).map(|x| m.residue(&FZ::from(x))).collect());
    }
}
