//! Fields as types, residues that own their modulus, and what all elements share.

use crate::common::{big, fz};
use crate::operands::{for_operands, hash, ones, panic_of};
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
fn digits_that_could_be_a_decimal_prime_need_0x() {
    // The macro calls this at compile time, where a panic is an error.
    let read = |text: &str| big(&ffa::__private::hex_modulus::<32>(text));
    // The prime of 665 bits is 10²⁰⁰ + 357. The last two are prime as hex too.
    let long = BigUint::from(10u8).pow(200) + 357u32;
    for p in [ones(61), ones(255) - 18u8, ones(521), long, ones(1279), 17u8.into(), 101u8.into()] {
        assert!(panic_of(|| read(&p.to_string())).contains("`decimal_modulus =`"), "{p}");
    }
    assert!(panic_of(|| read(&"7".repeat(600))).contains("too wide"));
    for (digits, m) in [("0x101", 0x101u32), ("10001", 0x10001), ("7", 7)] {
        assert_eq!(read(digits), m.into());
    }
    // As decimal this is a multiple of 7. As hex it has no small factor, and is too long to test.
    let has_no_small_factor = |x: &BigUint| (2..1024u32).all(|d| x % d != BigUint::ZERO);
    let (digits, hex) = (0..1000)
        .map(|i| format!("7{:0300}", 7 * i))
        .map(|digits| (digits.clone(), BigUint::parse_bytes(digits.as_bytes(), 16).unwrap()))
        .find(|(_, hex)| has_no_small_factor(hex))
        .unwrap();
    assert!(panic_of(|| read(&digits)).contains("put `0x` before them"));
    assert_eq!(read(&format!("0x{digits}")), hex);
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn a_composite_is_no_modulus_of_a_field() {
    use ffa::__private::{decimal_modulus, hex_modulus};
    // The last two pass Miller–Rabin to every prime base up to 23 and 37.
    let short =
        [1u128, 998_244_355, 2_284_453, 3_825_123_056_546_413_051, 318_665_857_834_031_151_167_461];
    for n in short.map(BigUint::from).into_iter().chain([ones(521) * ones(499), ones(2048)]) {
        assert!(panic_of(|| decimal_modulus::<32>(&n.to_string())).contains("not prime"), "{n}");
        assert!(panic_of(|| hex_modulus::<32>(&format!("{n:#x}"))).contains("not prime"), "{n}");
    }
    assert!(panic_of(|| hex_modulus::<1>("15")).contains("not prime"));
}

#[test]
fn a_constant_modulus_may_have_8192_bits() {
    const M: FZ<128> = {
        let mut words = [0x9e37_79b9_7f4a_7c15; 128];
        words[1] = 0;
        FZ::from_words(words)
    };
    static MODULUS: OddModulus<128> = OddModulus::const_vartime(&M);
    let (x, e) = (M >> 1, FZ64::from(17));
    let expected = fz(&big(&x).modpow(&big(&e), &big(&M)));
    assert_eq!([MODULUS.pow(&x, &e), MODULUS.residue(&x).pow(&e).value()], [expected; 2]);
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn a_bad_constant_names_its_fault() {
    assert!(panic_of(|| Goldilocks::hex("10000000000000000")).contains("longer than"));
    assert!(panic_of(|| OddModulus::const_vartime(&FZ256::ZERO)).contains("must be odd"));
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
                let found = [a + b, a - b, a * b, -a, a.square(), a.pow_bits(&(y & FZ::from(0xf_ffff)), 20), a.pow_vartime(&FZ64::from(5))];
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
fn many_inverses_equal_single_ones() {
    for count in [0, 1, 2, 64, 65, 150] {
        let elements: Vec<P256> = (1..=count).map(|i| P256::from(7 * i)).collect();
        let mut inverses = elements.clone();
        assert!(bool::from(P256::invert_many(&mut inverses)));
        assert!(elements.iter().map(|x| x.invert().unwrap()).eq(inverses));
    }
}

#[test]
fn a_failed_invert_many_leaves_its_inputs_as_they_were() {
    let [m, other] = [15, 7].map(|m| OddModulus::new(&FZ64::from(m)).unwrap());
    // The place of the one without an inverse is in the first run of 64, or in a later one.
    for (count, place) in [(1, 0), (3, 1), (65, 64), (150, 0), (150, 70), (150, 149)] {
        let numbers = |bad: u64| (0..count).map(move |i| if i == place { bad } else { 2 });
        for bad in [0, 3] {
            let mut residues = Vec::from_iter(numbers(bad).map(|x| m.residue(&x.into())));
            assert!(!bool::from(Residue::invert_many(&mut residues).unwrap()));
            assert!(residues.iter().map(Residue::value).eq(numbers(bad).map(FZ::from)));
        }
        let mut elements = Vec::from_iter(numbers(0).map(P256::from));
        assert!(!bool::from(P256::invert_many(&mut elements)));
        assert!(numbers(0).map(P256::from).eq(elements));
    }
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
fn an_empty_sum_is_a_zero_that_takes_the_modulus_that_it_meets() {
    let [field, other] = [101, 103].map(|m| OddModulus::new(&FZ256::from(m)).unwrap());
    let all = [20, 90].map(|x| field.residue(&FZ::from(x)));
    let (zero, x): (Residue<'_, 4>, _) = (all[..0].iter().sum(), all[0]);
    assert_eq!([zero + x, x - zero, Residue::conditional_select(&zero, &x, 1.into())], [x; 3]);
    assert_eq!((zero - x).value(), FZ::from(81));
    assert_eq!((zero * x).modulus().get(), field.get());
    assert!(zero != x && bool::from(zero.invert().is_none()) && zero.jacobi() == 0);
    let zeros = [
        -zero,
        zero * zero - zero,
        zero.pow(&FZ64::MAX),
        zero.sqrt().unwrap(),
        zero.sqrt_vartime().unwrap(),
        x - x,
        other.residue(&FZ::ZERO),
    ];
    for (a, b) in zeros.iter().flat_map(|a| zeros.iter().map(move |b| (a, b))) {
        assert_eq!((a, hash(a), a.value()), (b, hash(b), FZ::ZERO));
    }
    assert_eq!(
        [all.iter().sum::<Residue<'_, 4>>(), all.into_iter().product()].map(|x| x.value()),
        [9, 83].map(FZ::from)
    );
    #[cfg(feature = "alloc")]
    {
        // Each of these has a stand-in modulus of its own.
        let zero = ffa::SharedResidue::<4>::default;
        let x = ffa::SharedResidue::new(&FZ::from(20), field.clone().into());
        assert_eq!((zero() - zero() - x).value(), FZ::from(81));
    }
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it catches panics")]
fn nothing_but_zero_can_do_without_a_modulus() {
    let zero = Residue::<4>::default();
    let message = panic_of(|| [zero; 0].iter().product::<Residue<'_, 4>>());
    assert!(message.contains("start a `fold` from `modulus.residue(&FZ::ONE)`"));
    let messages = [
        panic_of(|| zero.pow(&FZ64::ZERO)),
        panic_of(|| zero.pow_vartime(&FZ64::ZERO)),
        panic_of(|| Residue::new(&FZ::ONE, zero.modulus())),
    ];
    assert!(messages.iter().all(|message| message.contains("no modulus yet")));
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
