//! The residue check: after an operation returns, the stack that it used must hold no two
//! neighbouring words or digits of a secret.

use crate::Case;
use crate::classes::{Generator, Input};
use crate::secret::MARKED;
use crate::shared::Finding;
use std::collections::HashSet;

const STACK_WORDS: usize = 1 << 17;

/// Each digit width, with the distances in words at which a kernel keeps neighbouring digits.
const LAYOUTS: [(usize, &[usize]); 4] = [(64, &[1]), (52, &[1, 2, 8]), (50, &[1, 2]), (29, &[4])];

pub(super) fn audit(case: &mut Case, rng: &mut Generator) -> Finding {
    let mut input: Input = case.shape.random(rng);
    // A result may stay on the stack, and x¹ is the secret itself. This keeps an exponent of two bits or more from being 1.
    input.operands.iter_mut().for_each(|words: &mut Vec<u64>| words[0] |= 2);
    MARKED.set(Some(Vec::new()));
    case.subject.load(&input);
    let secrets = MARKED.take().expect("it was set above");
    let stack = dead_stack_after(&|| case.subject.run());
    let found = LAYOUTS.iter().find(|(bits, strides)| {
        let pairs: HashSet<[u64; 2]> =
            secrets.iter().flat_map(|secret| telling_pairs(secret, *bits)).collect();
        strides.iter().any(|&stride| {
            stack
                .windows(stride + 1)
                .any(|run| run[0] != 0 && pairs.contains(&[run[0], run[stride]]))
        })
    });
    let detail = found
        .map(|(bits, _)| format!("a run of {bits}-bit digits of a secret is left on the stack"));
    Finding {
        leak: found.is_some(),
        classes: 1,
        detail: detail.unwrap_or_default(),
        ..Finding::default()
    }
}

/// Neighbouring digits of `secret`, but for those so near all zeros or all ones that they could
/// be anything's.
fn telling_pairs(secret: &[u8], bits: usize) -> Vec<[u64; 2]> {
    let bit = |at: usize| u64::from(secret[at / 8] >> (at % 8) & 1);
    let digits: Vec<u64> = (0..8 * secret.len() / bits)
        .map(|i| (0..bits).map(|j| bit(i * bits + j) << j).sum())
        .collect();
    let telling = |digit: &u64| (bits / 4..=bits * 3 / 4).contains(&(digit.count_ones() as usize));
    digits.array_windows().copied().filter(|pair| pair.iter().all(telling)).collect()
}

/// Clears the stack below this frame, runs `work`, and copies out what is there afterwards.
#[inline(never)]
fn dead_stack_after(work: &dyn Fn()) -> Vec<u64> {
    use std::arch::asm;
    let mut copy = vec![0; STACK_WORDS];
    // SAFETY: without `nostack` the block may use the stack below rsp, and the main thread has
    // more than this much of it.
    unsafe {
        asm!("lea rdi, [rsp - 8*{n}]", "rep stosq", n = const STACK_WORDS, inout("rcx") STACK_WORDS => _, in("rax") 0u64, out("rdi") _);
    }
    std::hint::black_box(work)();
    // SAFETY: as above, and `copy` has room for every word.
    unsafe {
        asm!("lea rsi, [rsp - 8*{n}]", "rep movsq", n = const STACK_WORDS, inout("rcx") STACK_WORDS => _, inout("rdi") copy.as_mut_ptr() => _, out("rsi") _);
    }
    copy
}

#[cfg(test)]
mod tests {
    use super::*;
    use ffa::{FZ, FZ256};

    #[test]
    #[cfg_attr(debug_assertions, ignore = "needs --release")]
    fn no_seed_makes_a_result_pass_for_a_secret_or_hides_a_copy() {
        let mut power = Case::new("", |[x, e]: &[FZ256; 2]| {
            ffa::OddModulus::new(&FZ256::MAX).unwrap().pow_bits(x, &(e & FZ::from(3)), 2)
        });
        let mut copy = Case::new("", |[x]: &[FZ256; 1]| _ = std::hint::black_box(*x));
        for seed in 0..64 {
            assert!(!audit(&mut power, &mut Generator(seed)).leak, "{seed}");
            assert!(audit(&mut copy, &mut Generator(seed)).leak, "{seed}");
        }
    }
}
