//! What is claimed of `slices`, IFMA's kernel for a declared field's `mul_slices`.
//!
//! It is claimed in steps, for every odd modulus: to digits, the product, the last subtraction, and back to words.
//! The product with Crandall's reduction is claimed for a few moduli, since the kernel takes those as constants.

use crate::prove::claim::Claim;
use crate::prove::statement::{Contract, Form, Inverses, Statement};
use crate::prove::trusted::SourceLanes;
use ffa::__private::{self as hooks, Slices};
use std::array::from_fn;

/// The kernel is compiled apart for each of these lengths, in words and in digits.
#[inline]
pub(super) fn claims() -> impl Iterator<Item = Claim> {
    let plain: [Claim; 3] = [
        plain_product::<5>("2^255 - 19", &[!18, !0, !0, !0 >> 1]),
        plain_product::<5>("secp256k1", &[!0x1_0000_03d0, !0, !0, !0]),
        plain_product::<8>("2^383 - 187", &[!186, !0, !0, !0, !0, !0 >> 1]),
    ];
    [at_length::<4, 5>(), at_length::<5, 7>(), at_length::<6, 8>()]
        .into_iter()
        .flatten()
        .chain(plain)
}

/// Numbers of `D` digits, in the first few of eight lanes.
fn in_lanes<const D: usize>(ways: usize) -> Form {
    Form {
        bits: 52,
        max_digit: (1 << 52) - 1,
        ways: (0..ways).map(|way| (0..D).map(|i| 8 * i + way).collect()).collect(),
        len: 8 * D,
    }
}

fn plain_product<const D: usize>(name: &str, m: &'static [u64]) -> Claim {
    let statement = Statement::PlainProduct { modulus: m.to_vec(), form: in_lanes::<D>(8) };
    on_ifma!(&format!("slices: product modulo {name}"), statement, |l, operands, z| {
        let [x, y] = from_fn(|i| block::<D>(&operands[i]));
        z.copy_from_slice(hooks::slices_crandall(l, x, y, m).as_flattened());
    })
}

fn at_length<const N: usize, const D: usize>() -> Vec<Claim> {
    let (shift, stride) = (Slices::<SourceLanes, N, D>::SHIFT, Slices::<SourceLanes, N, D>::STRIDE);
    let in_lanes = in_lanes::<D>;
    let mut end_to_end: Form = Form::in_words(stride, 8);
    end_to_end.ways.iter_mut().for_each(|places| places.truncate(N));
    let recode = |from: &Form, to: &Form, shift: usize| Statement::Recode {
        words: N,
        spare_bits: 0,
        from: from.clone(),
        to: to.clone(),
        shift,
    };
    let product: Contract = Contract {
        words: N,
        form: in_lanes(8),
        is_square: false,
        operand_bounds: [1 << shift, 1],
        product_bound: 1 << shift,
        result_bound: 2,
        inverses: Inverses::default(),
        extra_digits: 0,
    };

    let mut claims: Vec<Claim> = Vec::from([0, shift].map(|shift: usize| {
        on_ifma!("slices: to digits", recode(&end_to_end, &in_lanes(8), shift), |l, operands, z| {
            let numbers: [&[u64]; 8] = from_fn(|way| &operands[0][way * stride..][..stride]);
            let digits = Slices::<_, N, D>(l).to_digits(&numbers, |words| words, shift);
            z.copy_from_slice(digits.as_flattened());
        })
    }));
    claims.push(on_ifma!("slices: product", Statement::Ring(product), |l, operands, z| {
        let [x, y, m] = from_fn(|i| block::<D>(&operands[i]));
        let k: &[u64; 8] = &block::<1>(&operands[3])[0];
        z.copy_from_slice(hooks::slices_product(l, x, y, m, k).as_flattened());
    }));
    // This step moves nothing between lanes, so the first lane stands for each of them.
    claims.extend([[0, 1], [1, 2]].map(|multiples: [u128; 2]| {
        let statement = Statement::Reduce { words: N, form: in_lanes(1), multiples };
        on_ifma!("slices: last subtraction", statement, |l, operands, z| {
            let [x, m] = from_fn(|i| block::<D>(&operands[i]));
            z.copy_from_slice(hooks::slices_reduce(l, x, m).as_flattened());
        })
    }));
    claims.push(on_ifma!(
        "slices: from digits",
        recode(&in_lanes(8), &end_to_end, 0),
        |l, operands, z| {
            z.copy_from_slice(
                Slices::<_, N, D>(l).to_words(block(&operands[0]))[..stride].as_flattened(),
            );
        }
    ));
    claims
}

fn block<const D: usize>(words: &[u64]) -> &[[u64; 8]; D] {
    words.as_chunks().0.try_into().expect("the statement gives operands of this length")
}
