//! Products as users write them, and one with a planted fault.

use crypto_bigint::Uint;
use ct_bench::Claim;

fn on_u128<const N: usize>(x: &[u64; N], y: &[u64; N]) -> [[u64; N]; 2] {
    let mut halves = [[0; N]; 2];
    let z = halves.as_flattened_mut();
    for i in 0..N {
        let mut carry = 0;
        for j in 0..N {
            let sum = x[j] as u128 * y[i] as u128 + z[i + j] as u128 + carry;
            (z[i + j], carry) = (sum as u64, sum >> 64);
        }
        z[i + N] = carry as u64;
    }
    halves
}

fn on_overflowing_add<const N: usize>(x: &[u64; N], y: &[u64; N]) -> [[u64; N]; 2] {
    let mut halves = [[0; N]; 2];
    let z = halves.as_flattened_mut();
    for i in 0..N {
        let mut carry = 0;
        for j in 0..N {
            let product = x[j] as u128 * y[i] as u128;
            let (sum, first) = (product as u64).overflowing_add(z[i + j]);
            let (sum, second) = sum.overflowing_add(carry);
            (z[i + j], carry) = (sum, (product >> 64) as u64 + first as u64 + second as u64);
        }
        z[i + N] = carry;
    }
    halves
}

fn by_columns<const N: usize>(x: &[u64; N], y: &[u64; N]) -> [[u64; N]; 2] {
    let (mut halves, mut sum, mut top) = ([[0; N]; 2], 0u128, 0u64);
    for (c, z) in halves.as_flattened_mut().iter_mut().enumerate() {
        for i in (c + 1).saturating_sub(N)..N.min(c + 1) {
            let carry;
            (sum, carry) = sum.overflowing_add(x[i] as u128 * y[c - i] as u128);
            top += carry as u64;
        }
        (*z, sum, top) = (sum as u64, sum >> 64 | (top as u128) << 64, 0);
    }
    halves
}

fn crypto_bigint<const N: usize>(x: &[u64; N], y: &[u64; N]) -> [[u64; N]; 2] {
    let (low, high) = Uint::from_words(*x).widening_mul(&Uint::from_words(*y));
    [low.to_words(), high.to_words()]
}

fn planted(x: &[u64; 2], y: &[u64; 2]) -> [[u64; 2]; 2] {
    let [[z0, z1], [z2, z3]] = on_u128(x, y);
    let less_one = std::hint::black_box(z1.overflowing_sub(1));
    let z2 = z2.wrapping_sub(less_one.1 as u64); // The planted fault.
    [[z0, less_one.0.wrapping_add(1)], [z2, z3]]
}

fn by_rows<const N: usize>() -> [Claim; 2] {
    [
        Claim::product("right: u128", on_u128::<N>),
        Claim::product("right: overflowing_add", on_overflowing_add::<N>),
    ]
}

fn main() -> std::process::ExitCode {
    let rows =
        [by_rows::<1>, by_rows::<2>, by_rows::<4>, by_rows::<6>, by_rows::<8>, by_rows::<32>];
    let others = [
        Claim::product("right: columns", by_columns::<2>),
        Claim::product("right: columns", by_columns::<8>),
        Claim::product("right: crypto-bigint", crypto_bigint::<1>),
        Claim::product("right: crypto-bigint", crypto_bigint::<4>),
        Claim::product("right: crypto-bigint", crypto_bigint::<8>),
        Claim::product("right: crypto-bigint", crypto_bigint::<16>),
        Claim::product("right: crypto-bigint", crypto_bigint::<64>),
        Claim::product("planted", planted),
    ];
    ct_bench::prove(rows.into_iter().flat_map(|claims| claims()).chain(others).collect())
}
