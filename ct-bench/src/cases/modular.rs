//! Exponentiation, `Modulus` and `OddModulus`. The modulus is an operand like the others.

use super::{odd_modulus, short};
use crate::Case;
use crate::prelude::*;
use ffa::{FZ, FZ64, FixedBase, Modulus, OddModulus, Signed};

#[inline]
pub(super) fn cases() -> Vec<Case> {
    let mut groups =
        vec![powers::<1>(), powers::<4>(), more_powers::<4>(), barrett::<4>(), windows()];
    if super::WIDE {
        groups.extend([
            powers::<16>(),
            powers::<32>(),
            more_powers::<32>(),
            barrett::<32>(),
            kernels(),
        ]);
    }
    groups.into_iter().flatten().collect()
}

/// The low bits of `x`, so that it keeps to an announced length.
pub(super) fn below<const N: usize>(x: &FZ<N>, bits: usize) -> FZ<N> {
    x & FZ::MAX >> (64 * N - bits) as u32
}

fn powers<const N: usize>() -> Vec<Case> {
    let odd = odd_modulus::<N>(64 * N);
    let pow = Case::prepared("OddModulus::pow", odd, |(m, x, e)| m.pow(x, &short(e))).wipes();
    vec![
        Case::new("mod_exp", |[x, e, m]: &[FZ<N>; 3]| x.mod_exp(&short(e), m))
            .wipes()
            .slow_under_qemu(),
        Case::new("OddModulus::new, with_bits", |[m]: &[FZ<N>; 1]| {
            (OddModulus::new(m), OddModulus::with_bits(m, 40 * N))
        }),
        // QEMU runs one power that is long enough for the kernel that cuts a number into parts.
        if N == 16 { pow } else { pow.slow_under_qemu() },
        Case::prepared("OddModulus::pow_vartime", odd, |(m, x, _)| {
            m.pow_vartime(x, &FZ64::from(0xfedc_ba98))
        })
        .wipes()
        .slow_under_qemu(),
        // A full group of lanes, a pair and a single.
        Case::prepared(
            "OddModulus::pow_batch",
            move |operands| {
                let (m, x, e) = odd(operands);
                (m, [x; 11], e)
            },
            |(m, bases, e)| m.pow_batch(bases, &short(e), &mut [FZ::ZERO; 11]),
        )
        .wipes()
        .slow_under_qemu()
        .skipped_on_bare(),
    ]
}

fn more_powers<const N: usize>() -> Vec<Case> {
    let odd = odd_modulus::<N>(64 * N);
    let two_moduli = move |&[m, x, y]: &[FZ<N>; 3]| {
        [odd(&[m, x, y]), odd(&[y, m, x])].map(|(m, x, e)| (m, x, below(&short(&e), 20)))
    };
    let table = move |operands: &[FZ<N>; 3]| {
        let (m, x, e) = odd(operands);
        (FixedBase::new(&m, &x, 60), below(&e, 60))
    };
    vec![
        Case::prepared("pow_many", two_moduli, |both| {
            let jobs: [_; 10] =
                core::array::from_fn(|i| (&both[i % 2].0, &both[i % 2].1, &both[i % 2].2));
            ffa::pow_many(&jobs, 20, &mut [FZ::ZERO; 10])
        })
        .wipes()
        .slow_under_qemu(),
        Case::prepared("OddModulus::pow_product", odd, |(m, x, y)| {
            m.pow_product(&[(x, &short(y), 64), (y, &below(&short(x), 20), 20)])
        })
        .wipes()
        .slow_under_qemu(),
        Case::prepared("OddModulus::pow_signed", odd, |(m, x, e)| {
            m.pow_signed(x, &Signed::new(short(e), e.bit(7)))
        })
        .wipes()
        .slow_under_qemu(),
        Case::prepared("FixedBase::new", odd, |(m, x, _)| FixedBase::new(m, x, 20))
            .slow_under_qemu(),
        Case::prepared("FixedBase::pow", table, |(table, e)| table.pow(e))
            .wipes()
            .slow_under_qemu(),
        // The length in words is public here, so the top bit is set.
        Case::new("OddModulus::new_vartime, new_flagged", |[m]: &[FZ<N>; 1]| {
            (OddModulus::new_vartime(&(m | !(FZ::MAX >> 1))), OddModulus::new_flagged(m))
        }),
    ]
}

#[inline]
fn windows() -> Vec<Case> {
    let case = |bits: usize| {
        let name = format!("OddModulus::pow_bits, {bits}-bit exponent");
        let fitting = move |&[m, x, e]: &[FZ<16>; 3]| odd_modulus(256)(&[m, x, below(&e, bits)]);
        Case::prepared(&name, fitting, move |(m, x, e)| m.pow_bits(x, e, bits)).bits(256).wipes()
    };
    vec![case(200), case(1024).skipped_on_bare()]
}

/// Each length at which a kernel is compiled apart or takes another path. An exponent of 48 bits is
/// the shortest for the kernel with a table.
#[inline]
fn kernels() -> Vec<Case> {
    let single = |bits: usize, e_bits: usize| {
        let name = format!("OddModulus::pow_bits, {e_bits}-bit exponent");
        Case::prepared(&name, odd_modulus::<128>(bits), move |(m, x, e)| {
            m.pow_bits(x, &below(&short(e), e_bits), e_bits)
        })
        .bits(bits)
        .wipes()
    };
    let serial = [320, 384, 512, 1088, 1536, 2048, 3072, 4096, 8192].map(|bits| single(bits, 6));
    let folded = [1536, 1792, 2048, 2560, 3072, 4096, 4608].map(|bits| single(bits, 48));
    let paired =
        [(192, 6), (384, 6), (512, 6), (768, 6), (1024, 6), (1024, 48), (1536, 48), (2048, 48)]
            .map(|(bits, e_bits)| {
                let name = format!("pow_many, two {e_bits}-bit exponents");
                let two = move |(m, x, y): &(OddModulus<32>, FZ<32>, FZ<32>)| {
                    let [e, f] = [y, x].map(|e| below(&short(e), e_bits));
                    ffa::pow_many(&[(m, x, &e), (m, y, &f)], e_bits, &mut [FZ::ZERO; 2])
                };
                Case::prepared(&name, odd_modulus(bits), two).bits(bits).wipes()
            });
    let full =
        Case::new("mod_exp, full exponent", |[x, e, m]: &[FZ<16>; 3]| x.mod_exp(e, m)).wipes();
    serial
        .into_iter()
        .chain(folded)
        .chain(paired)
        .chain([full])
        .map(Case::slow_under_qemu)
        .collect()
}

fn barrett<const N: usize>() -> Vec<Case> {
    let modulus = |[m, x, y]: &[FZ<N>; 3]| (Modulus::new(&FZ::max(*m, FZ::ONE)).unwrap(), *x, *y);
    vec![
        Case::new("Modulus::new, new_flagged", |[m]: &[FZ<N>; 1]| {
            (Modulus::new(m), Modulus::new_flagged(m))
        }),
        Case::prepared("Modulus::mul, square", modulus, |(m, x, y)| (m.mul(x, y), m.square(x)))
            .wipes(),
        Case::prepared("Modulus::reduce, reduce_wide", modulus, |(m, x, y)| {
            (m.reduce(x), m.reduce_wide(x, y))
        }),
        Case::prepared("Modulus::add, sub, neg", modulus, |(m, x, y)| {
            (m.add(x, y), m.sub(x, y), m.neg(x))
        }),
    ]
}
