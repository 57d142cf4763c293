//! The tutorial's program: a tail carry that is proved right, and one with a planted fault.

use ct_bench::Claim;
use ct_bench::ffa::{FZ128, FZ256};

/// Four products of halves. The tail carry ripples through `RIPPLE` words of the top quarter.
fn product<const RIPPLE: usize>(x: &[u64; 4], y: &[u64; 4]) -> [[u64; 4]; 2] {
    let half = |words: &[u64; 4], at: usize| FZ128::from_words([words[at], words[at + 1]]);
    let of_halves = |i: usize, j: usize| {
        let (low, high) = half(x, i).widening_mul(&half(y, j));
        FZ256::from_halves(&low, &high)
    };
    let [z0, z1, z2, z3] = *of_halves(0, 0).as_words();
    let [z4, z5, z6, z7] = *of_halves(2, 2).as_words();
    let (centre, first) = FZ256::from_words([z2, z3, z4, z5]).overflowing_add(&of_halves(0, 2));
    let (centre, second) = centre.overflowing_add(&of_halves(2, 0));
    let [z2, z3, z4, z5] = *centre.as_words();

    let (mut top, mut tail) = ([z6, z7], u64::from(first.unwrap_u8() + second.unwrap_u8()));
    for word in &mut top[..RIPPLE] {
        let (sum, carry) = word.overflowing_add(tail);
        (*word, tail) = (sum, carry.into());
    }
    [[z0, z1, z2, z3], [z4, z5, top[0], top[1]]]
}

fn main() -> std::process::ExitCode {
    ct_bench::prove(vec![
        Claim::product("whole tail", product::<2>),
        Claim::product("short tail", product::<1>),
    ])
}
