//! Declared fields at every length that has code of its own, and their bytes and text.

use crate::common::{big, from_words, fz};
use crate::operands::{ones, runs, uniform};
use ffa::__private::DeclaredField;
use ffa::{Error, FZ64, FZ128, FZ256, FZ512, FZ1024};
use num_bigint::BigUint;
use std::ops::{Add, Mul, Neg, Sub};

macro_rules! fields {
    ($($name:ident($fz:ident) = $generator:literal, $modulus:literal;)*) => {
        $(ffa::prime_field! { struct $name($fz); modulus = $modulus; generator = $generator; })*
    };
}

fields! {
    Three(FZ64) = 2, "0x3";
    BabyBear(FZ64) = 31, "0x78000001";
    Goldilocks(FZ64) = 7, "ffffffff00000001";
    M127(FZ128) = 43, "7fffffffffffffffffffffffffffffff";
    P192(FZ256) = 11, "fffffffffffffffffffffffffffffffeffffffffffffffff";
    C25519(FZ256) = 2, "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed";
    Bn254(FZ256) = 5, "30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001";
    C319(FZ512) = 2, "7ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffce5";
    Bls(FZ512) = 2, "1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab";
    Ed448(FZ512) = 2, "3fffffffffffffffffffffffffffffffffffffffffffffffffffffff7cca23e9c44edb49aed63690216cc2728dc58f552378c292ab5844f3";
    C512(FZ512) = 2, "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffdc7";
    P521(FZ1024) = 3, "1ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff";
    Secp(FZ256) = 3, "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f";
}

/// Numbers below p: the edges, runs of ones and zeros, and noise.
fn below(p: &BigUint) -> Vec<BigUint> {
    let bits = p.bits() as usize;
    let edges = [0u8.into(), 1u8.into(), p - 1u8, p - 2u8, p >> 1, (p >> 1) + 1u8, ones(bits - 1)];
    let others =
        (0..6).flat_map(|seed| [runs(bits, 64, seed), runs(bits, 32, seed), uniform(bits, seed)]);
    edges.into_iter().chain(others).map(|x| x % p).collect()
}

/// The operands are forms, so that it is the kernels that meet the carries.
fn check_forms<F>()
where
    F: DeclaredField + Add<Output = F> + Sub<Output = F> + Mul<Output = F> + Neg<Output = F>,
{
    let p = from_words(F::MODULUS_WORDS);
    let over_r = (BigUint::from(1u8) << F::R_BITS).modinv(&p).unwrap();
    let element = |x: &BigUint| F::from_form(&fz::<16>(x).as_words()[..F::MODULUS_WORDS.len()]);
    let numbers = below(&p);
    let mut pairs = Vec::new();
    for x in &numbers {
        pairs.extend(numbers.iter().map(|y| (x, y.clone())));
        // These products are at the edges, where the last subtraction is closest to going the other way.
        if let Some(inverse) = (x * &over_r).modinv(&p) {
            pairs.extend(numbers[..7].iter().map(|z| (x, z * &inverse % &p)));
        }
    }
    for &(x, ref y) in &pairs {
        let (a, b) = (element(x), element(y));
        let found = [a + b, a - b, -a, a * b, F::squared(&a)].map(|z| from_words(F::form(&z)));
        let expected =
            [x + y, x + &p - y, &p - x, x * y * &over_r, x * x * &over_r].map(|z| z % &p);
        assert_eq!(found, expected, "{x:x} and {y:x} modulo {p:x}");
    }
}

#[test]
fn fields_in_montgomery_form_match_the_oracle() {
    macro_rules! check {
        ($($field:ident)*) => { $(check_forms::<$field>();)* };
    }
    // The largest primes below 3^200, 3^323 and 3^360, of five, eight and nine words.
    fields! {
        Five(FZ512) = 2, "1fd5863c3eb0469ec21a937a76f3432ffd73d97e447606b683ecf6f6e4a7ae225bfaff1eaaf8b08d";
        Eight(FZ512) = 2, "f6104b4a55007f4a797e765cffa5815faa3f793c1ae139fa46ecb20b6d5b6c829206fa15b6f67eec3297af6803e1456bfbf8caf82de4bf5a9b90c085ea53aadb";
        Nine(FZ1024) = 5, "601a35987cf9877a57083bccda376caa61eb18dd6fe8849fcd057fcdcdc33a2f6c74e9df37bf43a1d060b43ca8ba890d348bd43497479359f630a3636afe326e916b1bbc7d1b86f";
    }
    check!(Three BabyBear Goldilocks M127 P192 Bn254 Five Bls Ed448 Eight Nine);
}

#[test]
fn a_power_of_two_less_a_small_number_is_held_plain_and_matches_the_oracle() {
    // The largest c for no spare bit, at three lengths, and for 56 spare bits; and a small c with many spare bits.
    fields! {
        Wide192(FZ256) = 2, "ffffffffffffffffffffffffffffffff800000000000007b";
        Wide256(FZ1024) = 2, "ffffffffffffffffffffffffffffffffffffffffffffffff800000000000012b";
        Wide576(FZ1024) = 7, "ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff80000000000002c7";
        Short200(FZ256) = 2, "ffffffffffffffffffffffffffffffffffffffffffffffff8b";
        C414(FZ512) = 5, "3fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffef";
    }
    macro_rules! check {
        ($($field:ident)*) => {$(
            assert_eq!($field::R_BITS, 0);
            check_forms::<$field>();
        )*};
    }
    check!(C25519 Secp C319 C512 P521 Wide192 Wide256 Wide576 Short200 C414);
    // One is too long, and one has too large a c for its spare bits.
    fields! {
        M607(FZ1024) = 5, "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff";
        Poly1305(FZ256) = 2, "3fffffffffffffffffffffffffffffffb";
    }
    assert_eq!([M607::R_BITS, Poly1305::R_BITS, P192::R_BITS], [640, 192, 192]);
    check_forms::<M607>();
    check_forms::<Poly1305>();
}

#[test]
fn a_plain_field_agrees_with_residues_on_every_way_in_and_out() {
    macro_rules! check {
        ($($field:ident $fz:ident),*) => {$(
            let (modulus, p) = ($field::modulus(), big($field::modulus().get()));
            let inputs = below(&p).into_iter().take(10).map(|x| fz(&x)).chain([*modulus.get(), $fz::MAX]);
            for x in inputs {
                let (a, residue, e) = ($field::new(&x), modulus.residue(&x), FZ64::from(0xc0ffee));
                assert_eq!(big(&a.value()), big(&x) % &p);
                assert_eq!([a.pow(&e), a.pow_bits(&e, 24), a.pow_vartime(&e)].map(|y| y.value()), [residue.pow(&e).value(); 3]);
                assert_eq!(a.jacobi(), residue.jacobi());
                assert_eq!(format!("-{a}").parse(), Ok(-a));
                let mut pair = [a, $field::GENERATOR];
                let inverses = pair.map(|y| y.invert().into_option());
                assert_eq!(bool::from($field::invert_many(&mut pair)), inverses[0].is_some());
                assert_eq!(pair, inverses[0].map_or([a, $field::GENERATOR], |first| [first, inverses[1].unwrap()]));
            }
            assert_eq!($field::hex("abc").value(), $fz::from(0xabc));
            #[cfg(feature = "rand")]
            {
                use rand::{SeedableRng, rngs::StdRng};
                let residue = ffa::Residue::random(modulus, &mut StdRng::seed_from_u64(1));
                assert_eq!($field::random(&mut StdRng::seed_from_u64(1)).value(), residue.value());
            }
            #[cfg(feature = "serde")]
            {
                let text = serde_json::to_string(&$field::from(7)).unwrap();
                assert_eq!(text, serde_json::to_string(&$fz::from(7)).unwrap());
                assert_eq!(serde_json::from_str::<$field>(&text).unwrap(), $field::from(7));
            }
            #[cfg(feature = "ff")]
            {
                use ffa::ff::PrimeField;
                let (g, s) = (big(&$field::GENERATOR.value()), $field::S);
                assert_eq!(big(&$field::ROOT_OF_UNITY.value()), g.modpow(&(&p >> s), &p));
                assert_eq!(big(&$field::DELTA.value()), g.modpow(&(BigUint::from(1u8) << s), &p));
                assert_eq!($field::ROOT_OF_UNITY * $field::ROOT_OF_UNITY_INV, $field::ONE);
                assert_eq!($field::TWO_INV + $field::TWO_INV, $field::ONE);
            }
        )*};
    }
    check!(C25519 FZ256, Secp FZ256, P521 FZ1024);
}

#[test]
fn a_quotient_times_the_divisor_is_the_dividend() {
    macro_rules! check {
        ($($field:ident)*) => {$(
            let p = big($field::modulus().get());
            for y in below(&p).iter().skip(1).take(6) {
                let (mut a, b) = ($field::from(12345), $field::new(&fz(y)));
                assert_eq!(big(&(a / b).value()), 12345u32 * y.modinv(&p).unwrap() % &p);
                a /= &b;
                assert_eq!([a * b, $field::ZERO / b], [$field::from(12345), $field::ZERO]);
            }
        )*};
    }
    check!(Goldilocks C25519 Bls);
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it panics")]
#[should_panic = "attempt to divide by zero"]
fn dividing_by_zero_panics() {
    _ = C25519::ONE / C25519::ZERO;
}

#[test]
fn a_constant_is_made_from_any_word() {
    const LARGEST: (Three, BabyBear, Bn254, C25519) = (
        Three::from_u64_vartime(u64::MAX - 1),
        BabyBear::from_u64_vartime(u64::MAX),
        Bn254::from_u64_vartime(u64::MAX),
        C25519::from_u64_vartime(u64::MAX),
    );
    assert_eq!([LARGEST.0.value(), LARGEST.1.value()], [2, u64::MAX % 0x7800_0001].map(FZ64::from));
    assert_eq!([LARGEST.2.value(), LARGEST.3.value()], [FZ256::from(u64::MAX); 2]);
}

#[test]
fn an_exponent_is_a_number_or_its_words() {
    let (x, e) = (Bn254::from(3), FZ128::from_words([5, 1]));
    assert_eq!([x.pow([5]), x.pow_vartime([5]), x.pow(&[5, 0][..])], [Bn254::from(243); 3]);
    let expected = BigUint::from(3u8).modpow(&big(&e), &big(Bn254::modulus().get()));
    for power in
        [x.pow(&e), x.pow([5, 1]), x.pow_vartime(&e), x.pow(&ffa::zeroize::Zeroizing::new(e))]
    {
        assert_eq!(big(&power.value()), expected);
    }
}

#[test]
fn inverses_and_roots_match_the_oracle() {
    macro_rules! check {
        ($($field:ident)*) => {$(
            let p = big($field::modulus().get());
            for x in below(&p).iter().take(12) {
                let a = $field::new(&fz(x));
                assert_eq!(a.invert().into_option().map(|z| big(&z.value())), x.modinv(&p));
                assert_eq!(big(&a.square().sqrt().unwrap().value()), x.clone().min(&p - x));
                let is_square = x.modpow(&(&p >> 1), &p) != &p - 1u8;
                assert_eq!(bool::from(a.sqrt().is_some()), is_square, "{x:x} modulo {p:x}");
                assert_eq!(a.pow_vartime(&FZ64::ZERO), $field::ONE);
            }
        )*};
    }
    check!(Three BabyBear Goldilocks C25519 Secp P521);
}

#[test]
fn a_modulus_of_nearly_all_ones_is_reduced_like_any_other() {
    // A caller's own names must not reach into the macro.
    #[allow(dead_code)]
    enum Mode {
        Some,
        None,
    }
    #[allow(unused_imports)]
    use Mode::*;
    fields! { Ones(FZ128) = 2, "ffffffffffffffffffffffffffffff61"; }
    check_forms::<Ones>();
}

#[test]
fn bytes_have_the_standard_length_and_are_read_in_both_orders() {
    macro_rules! check {
        ($($field:ident $len:literal),*) => {$(
            let p = big($field::modulus().get());
            let padded = |x: &BigUint| {
                let mut bytes = x.to_bytes_le();
                bytes.resize($field::BYTES, 0);
                let little = <[u8; $len]>::try_from(bytes).unwrap();
                (little, std::array::from_fn(|i| little[$len - 1 - i]))
            };
            for x in below(&p) {
                let (a, (little, large)) = ($field::new(&fz(&x)), padded(&x));
                assert_eq!((a.to_le_bytes(), a.to_be_bytes()), (little, large));
                assert_eq!([$field::from_le_bytes(&little).unwrap(), $field::from_be_bytes(&large).unwrap()], [a; 2]);
            }
            for (little, large) in [padded(&p), padded(&ones(8 * $len))] {
                assert!(bool::from($field::from_le_bytes(&little).is_none() & $field::from_be_bytes(&large).is_none()));
            }
            for len in (0..160).chain([1000]) {
                for bytes in [vec![0xff; len], uniform(8 * len, 1).to_bytes_le()] {
                    assert_eq!(big(&$field::from_le_bytes_mod_order(&bytes).value()), BigUint::from_bytes_le(&bytes) % &p);
                    assert_eq!(big(&$field::from_be_bytes_mod_order(&bytes).value()), BigUint::from_bytes_be(&bytes) % &p);
                }
            }
        )*};
    }
    check!(BabyBear 4, Bn254 32, Bls 48, P521 66);
}

#[test]
fn text_is_decimal_and_must_be_below_the_modulus() {
    let p = big(Bls::modulus().get());
    assert_eq!((-Bls::ONE).to_string(), (&p - 1u8).to_string());
    assert_eq!(format!("{:>4}", Bls::ZERO), "   0");
    assert_eq!((&p - 1u8).to_string().parse(), Ok(-Bls::ONE));
    assert_eq!("0xff".parse(), Ok(Bls::from(255)));
    assert_eq!(p.to_string().parse::<Bls>(), Err(Error::NotReduced));
    assert_eq!("".parse::<Bls>(), Err(Error::Empty));
    assert_eq!(["-5", "-0"].map(str::parse), [Ok(-Bls::from(5)), Ok(Bls::ZERO)]);
    assert_eq!(format!("-{p}").parse::<Bls>(), Err(Error::NotReduced));
}

#[test]
fn mul_slices_multiplies_place_by_place() {
    let all: Vec<Bn254> = (2..42).map(|i| Bn254::from(i).invert().unwrap()).collect();
    for len in 0..20 {
        let (mut x, y) = (all[..len].to_vec(), &all[20..][..len]);
        Bn254::mul_slices(&mut x, y);
        assert_eq!(x, Vec::from_iter((0..len).map(|i| all[i] * y[i])));
    }
}

#[test]
#[cfg_attr(panic = "abort", ignore = "it panics")]
#[should_panic = "they have 1 and 2 elements"]
fn mul_slices_refuses_slices_of_two_lengths() {
    Bn254::mul_slices(&mut [Bn254::ONE], &[Bn254::ONE; 2]);
}

#[test]
#[cfg(feature = "ff")]
fn the_ff_traits_give_bits_and_take_uniform_bytes() {
    use ffa::ff::{FromUniformBytes, PrimeField, PrimeFieldBits};
    let number = |bits: ffa::ff::FieldBits<[u8; 66]>| {
        bits.iter_ones().map(|i| BigUint::from(1u8) << i).sum::<BigUint>()
    };
    assert_eq!(number(P521::char_le_bits()), ones(521));
    assert_eq!(number((-P521::from(6)).to_le_bits()), ones(521) - 6u8);
    let bytes: [u8; 64] = std::array::from_fn(|i| 255 - i as u8);
    assert_eq!(
        big(&Bn254::from_uniform_bytes(&bytes).value()),
        BigUint::from_bytes_le(&bytes) % big(Bn254::modulus().get())
    );
    assert_eq!(big(&P521::from_uniform_bytes(&[0xff; 82]).value()), ones(8 * 82) % ones(521));
    assert_eq!(Bls::ONE.to_repr().len(), 64);
}

#[test]
#[cfg(feature = "ff")]
fn the_ff_powers_take_any_number_of_words() {
    use ffa::ff::Field;
    macro_rules! check {
        ($($field:ident)*) => {$(
            let (x, p) = (-$field::from(3), big($field::modulus().get()));
            for e in [&[][..], &[0], &[1], &[6, 0, 0], &[!0, 0, 5], &[!0; 11]] {
                let found = [Field::pow(&x, e), Field::pow_vartime(&x, e)].map(|y| big(&y.value()));
                assert_eq!(found, [(); 2].map(|()| (&p - 3u8).modpow(&from_words(e), &p)));
            }
        )*};
    }
    check!(BabyBear Bn254 P521);
}

#[test]
#[cfg(all(feature = "ff", feature = "std", target_arch = "x86_64"))]
fn the_ff_powers_run_inside_the_guard() {
    use ffa::ff::Field;
    fn is_guarded() -> bool {
        let mut mxcsr = 0u32;
        // SAFETY: every x86-64 has the instruction, and it writes those four bytes.
        unsafe { std::arch::asm!("stmxcsr [{}]", in(reg) &mut mxcsr) };
        mxcsr & 0x3f == 0x3f
    }
    /// An exponent that is 1 if it is read inside the guard, and 0 outside.
    struct Probe;
    impl AsRef<[u64]> for Probe {
        fn as_ref(&self) -> &[u64] {
            if is_guarded() { &[1] } else { &[0] }
        }
    }
    ffa::__private::always_set_mxcsr();
    let x = Bn254::from(7);
    assert_eq!([Field::pow(&x, Probe), Field::pow_vartime(&x, Probe)], [x; 2]);
    assert!(!is_guarded());
}
