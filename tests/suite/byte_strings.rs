//! Powers, moduli and residues from and to bytes.

use crate::common::big;
use crate::operands::{ones, runs, uniform};
use ffa::{Error, FZ, FZ64, Modulus, OddModulus, Residue};
use num_bigint::BigUint;

/// `x` in exactly `len` big-endian bytes.
fn padded(x: &BigUint, len: usize) -> Vec<u8> {
    let mut bytes = x.to_bytes_le();
    assert!(x.bits() <= 8 * len as u64);
    bytes.resize(len, 0);
    bytes.reverse();
    bytes
}

/// Every other one is noise, since runs can make a base whose powers are all alike.
fn string(len: usize, seed: u64) -> Vec<u8> {
    padded(&if seed % 2 == 1 { uniform(8 * len, seed) } else { runs(8 * len, 64, seed) }, len)
}

fn mod_exp(x: &[u8], e: &[u8], m: &[u8]) -> Result<Vec<u8>, Error> {
    let mut out = vec![0xa5; m.len()];
    let outcome = ffa::mod_exp(x, e, m, &mut out);
    assert!(outcome.is_ok() || out.iter().all(|&byte| byte == 0xa5));
    outcome.map(|()| out)
}

/// Checks `mod_exp`, and the same power by way of a residue if `m` is odd and fits.
fn check(x: &[u8], e: &[u8], m: &[u8]) {
    let [base, exponent, modulus] = [x, e, m].map(BigUint::from_bytes_be);
    let power = base.modpow(&exponent, &modulus);
    let context = format!("{x:x?} ^ {e:x?} mod {m:x?}");
    assert_eq!(mod_exp(x, e, m), Ok(padded(&power, m.len())), "{context}");
    if modulus.bit(0) && m.len() <= 512 {
        let odd = OddModulus::<64>::from_be_slice(m).unwrap();
        assert_eq!(odd.announced_bits(), 64 * m.len().div_ceil(8));
        let (residue, mut out) = (odd.residue_be_slice(x).pow_be_slice(e), vec![0xa5; m.len()]);
        residue.write_be_slice(&mut out).unwrap();
        assert_eq!(out, padded(&power, m.len()), "{context}");
        #[cfg(feature = "alloc")]
        assert_eq!(residue.to_be_bytes(), padded(&power, m.len()));
    }
}

#[test]
fn powers_of_bytes_match_the_oracle_at_any_three_lengths() {
    for (len, seed) in (1..=26).chain([63, 129, 192, 257, 384]).zip((0..).step_by(3)) {
        let m = BigUint::from_bytes_be(&string(len, seed));
        let moduli = [&m | ones(1), (&m | ones(2)) - 1u8, ones(8 * len - 1 - len % 7) + 1u8];
        for (i, m) in moduli.iter().enumerate() {
            let (m, seed) = (padded(m, len), seed + i as u64);
            for (x_len, e_len) in [(len, len % 19), (len / 2, 9), (3 * len + 9, 5 + len % 3)] {
                check(&string(x_len, seed + 1), &string(e_len, seed / 2), &m);
            }
        }
    }
}

#[test]
fn no_bytes_mean_zero_and_leading_zeros_change_nothing() {
    let zeros = |x: &[u8]| [&[0; 17], x].concat();
    let small: [&[u8]; 6] = [&[], &[0], &[1], &[2], &[0xff; 9], &[1, 0, 0, 0, 0, 0, 0, 0, 0]];
    for m in &small[2..] {
        for (x, e) in small.iter().flat_map(|x| small.map(|e| (x, e))) {
            check(x, e, m);
            check(&zeros(x), &zeros(e), &zeros(m));
        }
    }
}

#[test]
fn a_base_and_an_exponent_may_be_longer_than_any_type() {
    for m in [&[0xfb; 9], &[0xf8; 9]] {
        check(&string(8193, 1), &[0xff, 3], m);
        check(&[7, 1], &string(8201, 3), m);
    }
}

#[test]
fn a_modulus_has_up_to_65536_bits_whatever_its_leading_zeros() {
    let mut m = padded(&(ones(65_536) - 1u8), 8193);
    check(&string(8193, 1), &[3], &m);
    m[0] = 1;
    assert_eq!(mod_exp(&[2], &[3], &m), Err(Error::TooWide { bits: 65_537, max: 65_536 }));
}

#[test]
fn a_bad_modulus_or_a_wrong_length_is_named() {
    let odd = |m: &[u8]| OddModulus::<1>::from_be_slice(m).map(|m| *m.get());
    for zero in [&[][..], &[0], &[0; 20]] {
        assert_eq!(mod_exp(&[2], &[3], zero), Err(Error::ZeroModulus));
        assert_eq!(odd(zero), Err(Error::ZeroModulus));
    }
    assert_eq!(odd(&[1, 0]), Err(Error::EvenModulus));
    assert_eq!(odd(&[1; 9]), Err(Error::TooWide { bits: 65, max: 64 }));
    assert_eq!(odd(&padded(&ones(64), 20)), Ok(FZ::MAX));
    for len in [0, 1, 3] {
        let error = ffa::mod_exp(&[2], &[3], &[1, 1], &mut vec![0; len]).unwrap_err();
        assert_eq!(error, Error::WrongLength { len, expected: 2 });
        assert!(error.to_string().ends_with("as long as the modulus, which has 2"));
    }
}

#[test]
fn a_buffer_must_hold_the_modulus_however_small_the_value() {
    let m = OddModulus::<4>::from_be_slice(&[0, 0, 1, 1]).unwrap();
    let (five, mut out) = (m.residue_be_slice(&[5]), [9; 40]);
    assert_eq!(five.write_be_slice(&mut out[..1]), Err(Error::TooWide { bits: 9, max: 8 }));
    assert_eq!(out, [9; 40]);
    for len in [2, 40] {
        five.write_be_slice(&mut out[..len]).unwrap();
        assert_eq!(out[..len], padded(&5u8.into(), len));
    }
    Residue::<4>::default().write_be_slice(&mut out[38..]).unwrap();
    assert_eq!(out, [0; 40]);
}

#[test]
fn arrays_and_trimmed_bytes_match_the_oracle() {
    let bytes: [u8; 20] = string(20, 1).try_into().unwrap();
    let (be, le) = (FZ::<4>::from_be_array(&bytes), FZ::<4>::from_le_array(&bytes));
    assert_eq!(
        [&be, &le].map(big),
        [BigUint::from_bytes_be(&bytes), BigUint::from_bytes_le(&bytes)]
    );
    assert_eq!(be.to_be_array::<33>()[..], padded(&big(&be), 33));
    assert_eq!(le.to_le_array::<32>()[..], [&bytes[..], &[0; 12]].concat());
    #[cfg(feature = "alloc")]
    for bits in 0..=256 {
        let x = crate::common::fz::<4>(&ones(bits));
        assert_eq!(x.to_be_bytes_trimmed_vartime(), padded(&ones(bits), bits.div_ceil(8)));
    }
}

#[test]
fn moduli_are_equal_if_their_numbers_are() {
    let odd = |m: &[u8]| OddModulus::<2>::from_be_slice(m).unwrap();
    assert_eq!(odd(&[7]), odd(&padded(&7u8.into(), 16)));
    assert_ne!(odd(&[1]), odd(&[1, 0, 0, 0, 0, 0, 0, 0, 1]));
    let any = |m: u64| Modulus::new(&FZ64::from(m)).unwrap();
    assert!(any(6) == any(6) && any(6) != any(8));
}
