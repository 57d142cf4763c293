//! The arithmetic of protocols: byte strings, mixed widths, signed numbers, `Crt`, and the parts of an RSA scheme.
//! These put the same kernels together in new ways, so short numbers are enough.

use super::keys::key;
use super::modular::below;
use super::{keep, odd_modulus, secret_rng, short};
use crate::Case;
use crate::prelude::*;
use ffa::rsa::sha2::Sha224;
use ffa::rsa::{Pss, mgf1};
use ffa::{Crt, FZ, FZ128, FZ256, FZ512, FZ1024, FixedBase, Modulus, OddModulus, Signed};

#[inline]
pub(super) fn cases() -> Vec<Case> {
    [bytes(), widths(), signed(), crt(), rsa()].into_iter().flatten().collect()
}

/// The length of a modulus in bytes. It does not fill its top word.
const LEN: usize = 21;

/// A base that is longer than the modulus, an exponent, and a modulus that is not 0. It has `low` in its low byte.
fn strings(&[x, e, m]: &[FZ256; 3], low: u64) -> [[u8; 32]; 3] {
    [x, e, below(&m, 8 * LEN) | FZ::from(low)].map(|number| number.to_be_array())
}

#[inline]
fn bytes() -> Vec<Case> {
    // Whether the modulus is 0 is public.
    let not_zero = |&[x, e, m]: &[FZ256; 3]| strings(&[x, e, below(&m, 8 * LEN).max(FZ::ONE)], 0);
    let odd = |operands: &[FZ256; 3]| strings(operands, 1);
    let prepared = move |operands: &[FZ256; 3]| {
        let [x, e, m] = odd(operands);
        (OddModulus::<4>::from_be_slice(&m[32 - LEN..]).unwrap(), x, e)
    };
    vec![
        Case::prepared("mod_exp on bytes", not_zero, |[x, e, m]| {
            let mut power = [0; LEN];
            ffa::mod_exp(x, &e[23..], &m[32 - LEN..], &mut power).unwrap();
            power
        })
        .wipes(),
        Case::prepared("OddModulus::from_be_slice", odd, |[_, _, m]| {
            OddModulus::<4>::from_be_slice(&m[32 - LEN..])
        }),
        Case::prepared("residue_be_slice, pow_be_slice, bytes out", prepared, |(m, x, e)| {
            let (power, mut out) = (m.residue_be_slice(x).pow_be_slice(&e[29..]), [0; LEN]);
            power.write_be_slice(&mut out).unwrap();
            (out, power.to_be_bytes())
        }),
        Case::of("from_be_array, to_be_array, and little-endian", |bytes: &[u8; 20]| {
            let (x, y) = (FZ256::from_be_array(bytes), FZ256::from_le_array(bytes));
            (x.to_be_array::<32>(), y.to_le_array::<32>())
        }),
        // The length in bytes is public, and so is whether a number fits.
        Case::new("to_be_bytes_trimmed_vartime, u64::try_from", |[x]: &[FZ256; 1]| {
            ((x | !(FZ::MAX >> 1)).to_be_bytes_trimmed_vartime(), u64::try_from(below(x, 64)))
        }),
    ]
}

#[inline]
fn widths() -> Vec<Case> {
    let both_kinds = |operands: &[FZ256; 2]| {
        operands.map(|m| (OddModulus::new_flagged(&m).0, Modulus::new_flagged(&m).0))
    };
    vec![
        Case::new("widen, wide_mul, wide_div_rem", |[x, y]: &[FZ256; 2]| {
            let narrow: FZ128 = y.wrapping_resize::<2>().max(FZ::ONE);
            let products: [FZ512; 4] =
                [x.widen(), x.wide_mul(y), x.wide_mul(&narrow), narrow.wide_mul(x)];
            (products, x.wide_div_rem(&narrow))
        }),
        Case::new("isqrt", |[x]: &[FZ256; 1]| x.isqrt()).wipes().shortened_on_bare(),
        Case::prepared("== on moduli", both_kinds, |[a, b]| (a.0 == b.0, a.1 == b.1)),
        Case::new("random_bits, Signed::random_within", |[seed, bound]: &[FZ256; 2]| {
            let rng = &mut secret_rng(seed);
            (FZ256::random_bits(100, rng), Signed::random_within(bound, rng))
        }),
    ]
}

/// The sign is one of the operand's own bits.
fn with_sign<const N: usize>(x: &FZ<N>) -> Signed<N> {
    Signed::new(*x, x.bit(0))
}

#[inline]
fn signed() -> Vec<Case> {
    let exponent = |e: &FZ256| with_sign(&below(&short(e), 20));
    let table = move |operands: &[FZ256; 3]| {
        let (m, x, e) = odd_modulus(256)(operands);
        (FixedBase::new(&m, &x, 20), exponent(&e))
    };
    vec![
        Case::new("Signed / % << >>, widen, wide_mul", |[x, y]: &[FZ256; 2]| {
            let (x, y) = (with_sign(x), with_sign(&FZ::max(*y, FZ::ONE)));
            (x / y, x % y, x >> 70, x.widen::<8>() << 70, x.wide_mul::<4, 8>(&y))
        }),
        Case::prepared(
            "residue_wide, residue_signed, to_signed",
            odd_modulus::<4>(128),
            |(m, x, y)| {
                (
                    m.residue_wide(&FZ512::from_halves(x, y)).value(),
                    m.residue_signed(&with_sign(x)).to_signed(),
                )
            },
        ),
        Case::prepared(
            "OddModulus::pow_product_signed",
            odd_modulus::<4>(256),
            move |(m, x, y)| m.pow_product_signed(&[(x, &exponent(y), 20), (y, &exponent(x), 20)]),
        )
        .wipes(),
        Case::prepared("FixedBase::pow_signed", table, |(table, e)| table.pow_signed(e)).wipes(),
    ]
}

/// Two moduli of these announced lengths. Whether they are coprime stays secret, so they need not be.
fn moduli([p, q]: [&FZ256; 2], bits: [usize; 2]) -> [OddModulus<4>; 2] {
    [(p, bits[0]), (q, bits[1])].map(|(m, bits)| odd_modulus(bits)(&[*m; 3]).0)
}

#[inline]
fn crt() -> Vec<Case> {
    let prepared = |bits: [usize; 2]| {
        move |[p, q, x]: &[FZ256; 3]| {
            let [p, q] = moduli([p, q], bits);
            (Crt::new_flagged(&p, &q).0, *x, !x)
        }
    };
    vec![
        Case::prepared(
            "Crt::new",
            |[p, q]: &[FZ256; 2]| moduli([p, q], [192, 256]),
            |[p, q]| Crt::new(p, q),
        ),
        Case::prepared("Crt::join", prepared([192, 256]), |(crt, x, y)| crt.join::<8>([x, y]))
            .wipes(),
        Case::prepared("Crt::pow_bits", prepared([256; 2]), |(crt, x, y)| {
            let base: FZ1024 = x.wide_mul(y);
            crt.pow_bits(&base, [&below(x, 20), &below(y, 20)], 20)
        })
        .wipes(),
        Case::prepared("Crt::pow, unequal lengths", prepared([128, 64]), |(crt, x, y)| {
            crt.pow(x, [x, y])
        })
        .wipes(),
    ]
}

#[inline]
fn rsa() -> Vec<Case> {
    let key_and_block = |[pick, x]: &[FZ512; 2]| (key(pick), (x >> 1).to_be_array::<64>());
    vec![
        Case::prepared("PrivateKey::apply_into, apply_blinded_into", key_and_block, |(key, x)| {
            let (rng, out) = (&mut secret_rng(&FZ512::from_be_array(x)), &mut [0; 64]);
            keep(key.apply_into(x, out).unwrap());
            keep(key.apply_blinded_into(rng, x, out).unwrap());
        })
        .shortened_on_bare(),
        Case::prepared(
            "PublicKey::apply_into, pss_encode_into, mgf1",
            key_and_block,
            |(key, x)| {
                let (rng, out) = (&mut secret_rng(&FZ512::from_be_array(x)), &mut [0; 64]);
                keep(key.public_key().apply_into(x, out).unwrap());
                keep(
                    key.public_key()
                        .pss_encode_into(rng, Pss::<Sha224>::new(), &x[..28], out)
                        .unwrap(),
                );
                mgf1::<Sha224>(x, &mut out[..30]);
                keep(out);
            },
        )
        .shortened_on_bare(),
    ]
}
