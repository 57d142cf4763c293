//! Exponentiation, `Modulus`, `OddModulus` and `Residue`. The modulus is an operand like the
//! others, except under a square root.

use crate::Case;
use ffa::subtle::{ConditionallySelectable, ConstantTimeEq};
use ffa::{FZ, FZ64, FZ256, Modulus, OddModulus, Residue};

pub(super) fn cases() -> Vec<Case> {
    let groups = [
        powers::<1>,
        powers::<4>,
        powers::<16>,
        powers::<32>,
        barrett::<4>,
        barrett::<32>,
        residues::<4>,
        residues::<16>,
        kernels,
    ];
    groups.into_iter().flat_map(|group| group()).collect()
}

/// A modulus of this announced length from the first operand, and the other two as they are.
fn odd_modulus<const N: usize>(
    bits: usize,
) -> impl Fn(&[FZ<N>; 3]) -> (OddModulus<N>, FZ<N>, FZ<N>) + Copy {
    move |[m, x, y]| {
        (
            OddModulus::with_bits(&(m & FZ::MAX >> (64 * N - bits) as u32 | FZ::ONE), bits)
                .unwrap(),
            *x,
            *y,
        )
    }
}

/// Short exponents keep the traces short. The ladder is the same for any length.
fn short<const N: usize>(e: &FZ<N>) -> FZ64 {
    FZ::from(e.as_words()[0])
}

fn powers<const N: usize>() -> Vec<Case> {
    let odd = odd_modulus::<N>(64 * N);
    vec![
        Case::new("mod_exp", |[x, e, m]: &[FZ<N>; 3]| x.mod_exp(&short(e), m)).wipes(),
        Case::new("OddModulus::new, with_bits", |[m]: &[FZ<N>; 1]| {
            (OddModulus::new(m), OddModulus::with_bits(m, 40 * N))
        }),
        Case::prepared("OddModulus::pow", odd, |(m, x, e)| m.pow(x, &short(e))).wipes(),
        Case::prepared("OddModulus::pow_vartime", odd, |(m, x, _)| {
            m.pow_vartime(x, &FZ64::from(0xfedc_ba98))
        })
        .wipes(),
        // A full group of lanes, a pair and a single.
        Case::prepared(
            "OddModulus::pow_batch",
            move |operands| {
                let (m, x, e) = odd(operands);
                (m, [x; 11], e)
            },
            |(m, bases, e)| m.pow_batch(bases, &short(e), &mut [FZ::ZERO; 11]),
        )
        .wipes(),
    ]
}

/// Each length at which a kernel is compiled apart or takes another path, and the wider windows.
fn kernels() -> Vec<Case> {
    let single = [512, 1088, 1536, 2432, 2880, 3072, 3712, 4096, 4608, 6144, 8192].map(|bits| {
        Case::prepared("OddModulus::pow_bits", odd_modulus::<128>(bits), |(m, x, e)| {
            m.pow_bits(x, e, 6)
        })
        .bits(bits)
        .wipes()
    });
    let paired = [512, 1536].map(|bits| {
        let prepare = move |operands: &[FZ<32>; 3]| {
            let (m, x, y) = odd_modulus(bits)(operands);
            (m, [x, y], y)
        };
        Case::prepared("OddModulus::pow_batch", prepare, |(m, bases, e)| {
            m.pow_batch(bases, &short(e), &mut [FZ::ZERO; 2])
        })
        .bits(bits)
        .wipes()
    });
    let windows = [200, 1024].map(|bits| {
        let name = format!("OddModulus::pow_bits, {bits}-bit exponent");
        Case::prepared(&name, odd_modulus::<16>(256), move |(m, x, e)| m.pow_bits(x, e, bits))
            .bits(256)
            .wipes()
    });
    let full =
        Case::new("mod_exp, full exponent", |[x, e, m]: &[FZ<16>; 3]| x.mod_exp(e, m)).wipes();
    // P-224's prime has 96 factors of two in p − 1, and P-256's has one.
    let primes = [
        "ffffffffffffffffffffffffffffffff000000000000000000000001",
        "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff",
    ];
    let roots = primes.map(|hex| {
        let p = OddModulus::new(&FZ256::hex(hex)).unwrap();
        Case::new("Residue::sqrt", move |[x]: &[FZ256; 1]| {
            _ = std::hint::black_box(p.residue(x).sqrt())
        })
        .bits(4 * hex.len())
        .wipes()
    });
    single.into_iter().chain(paired).chain(windows).chain([full]).chain(roots).collect()
}

fn barrett<const N: usize>() -> Vec<Case> {
    let modulus = |[m, x, y]: &[FZ<N>; 3]| (Modulus::new(&FZ::max(*m, FZ::ONE)).unwrap(), *x, *y);
    vec![
        Case::new("Modulus::new", |[m]: &[FZ<N>; 1]| Modulus::new(m)),
        Case::prepared("Modulus::mul, square", modulus, |(m, x, y)| (m.mul(x, y), m.square(x)))
            .wipes(),
        Case::prepared("Modulus::reduce, reduce_wide", modulus, |(m, x, y)| {
            (m.reduce(x), m.reduce_wide(x, y))
        }),
        Case::prepared("Modulus::add, sub, neg", modulus, |(m, x, y)| {
            (m.add(x, y), m.sub(x, y), m.neg(x))
        }),
        Case::prepared("Modulus::pow", modulus, |(m, x, e)| m.pow(x, &short(e))).wipes(),
    ]
}

/// A residue borrows its modulus, so each case makes its residues inside the audited code.
fn residues<const N: usize>() -> Vec<Case> {
    fn case<const N: usize>(
        name: &str,
        operation: fn(Residue<'_, N>, Residue<'_, N>, &FZ<N>),
    ) -> Case {
        let bits = (64 * N).min(521);
        Case::prepared(name, odd_modulus(bits), move |(m, x, y)| {
            operation(m.residue(x), m.residue(y), y)
        })
        .bits(bits)
    }
    fn keep<T>(result: T) {
        std::hint::black_box(&result);
    }
    vec![
        case::<N>("OddModulus::residue, Residue::value, is_zero", |a, _, _| {
            keep((a.value(), a.is_zero()))
        }),
        case::<N>("Residue::add, sub, neg, try_add, try_sub", |a, b, _| {
            keep((a + b, a - b, -a, a.try_add(&b), a.try_sub(&b)))
        }),
        case::<N>("Residue::mul, square, try_mul", |a, b, _| {
            keep((a * b, a.square(), a.try_mul(&b)))
        }),
        case::<N>("Residue::ct_eq, conditional_select", |a, b, y| {
            keep((a.ct_eq(&b), Residue::conditional_select(&a, &b, y.is_odd())))
        }),
        case::<N>("Residue::pow, pow_vartime", |a, _, e| {
            keep((a.pow(&short(e)), a.pow_vartime(&FZ64::from(17))))
        }),
        case::<N>("Residue::invert", |a, _, _| keep(a.invert())),
    ]
}
