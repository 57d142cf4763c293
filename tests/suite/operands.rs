//! Operands that carry far, and a seeded `proptest` runner for them.

use crate::common::{big, fz};
use ffa::FZ;
use num_bigint::BigUint;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestRunner};
use rand::{Rng, RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Calls a function that is generic over the width, at each width given.
macro_rules! at_widths {
    ($check:ident: $($n:literal)+) => { $($check::<$n>();)+ };
}

#[inline(never)]
pub fn ones(bits: usize) -> BigUint {
    (BigUint::from(1u8) << bits) - 1u8
}

pub fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// The message with which `work` panics.
pub fn panic_of<T>(work: impl FnOnce() -> T) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work)).err().expect("it did not panic");
    let text = payload.downcast_ref::<&str>().map(|text| text.to_string());
    text.unwrap_or_else(|| *payload.downcast().unwrap())
}

/// What `Debug` should make of a secret that prints as `shown` with debug assertions.
pub fn debugged(shown: impl ToString) -> String {
    if cfg!(debug_assertions) { shown.to_string() } else { "<hidden>".into() }
}

/// Unlike ChaCha, it is quick without optimisation.
fn rng(seed: u64) -> impl Rng {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// A uniform number below 2^bits.
pub fn uniform(bits: usize, seed: u64) -> BigUint {
    let mut bytes = vec![0; bits.div_ceil(8)];
    rng(seed).fill_bytes(&mut bytes);
    BigUint::from_bytes_le(&bytes) & ones(bits)
}

/// Runs of ones, zeros and noise that start and end at or beside the edges of digits.
pub fn runs(bits: usize, digit_bits: usize, seed: u64) -> BigUint {
    let (mut rng, mut x) = (rng(seed), BigUint::ZERO);
    let (digits, mut at) = (bits.div_ceil(digit_bits), 0);
    while at < bits {
        let edge = (at / digit_bits + rng.random_range(1..=digits.div_ceil(2))) * digit_bits;
        let len = (edge + [0, 0, 0, 1, digit_bits - 1][rng.random_range(..5usize)]) - at;
        x |= match rng.random_range(0..5) {
            0 | 1 => ones(len),
            2 => uniform(len, rng.next_u64()),
            _ => BigUint::ZERO,
        } << at;
        at += len;
    }
    x & ones(bits)
}

fn operand(width: usize) -> impl Strategy<Value = BigUint> {
    let bits = prop_oneof![3 => Just(width), 1 => 0..=width];
    let digit_bits = prop_oneof![3 => Just(64), 3 => Just(52), 1 => Just(29), 1 => Just(0)];
    (bits, digit_bits, any::<u64>()).prop_map(|(bits, digit_bits, seed)| match digit_bits {
        0 => uniform(bits, seed),
        _ => runs(bits, digit_bits, seed),
    })
}

pub fn for_all<S: Strategy>(cases: usize, strategy: S, check: impl Fn(S::Value)) {
    let config = Config {
        cases: cases as u32,
        rng_algorithm: RngAlgorithm::XorShift,
        rng_seed: RngSeed::Fixed(0xffa),
        failure_persistence: None,
        max_shrink_iters: 32,
        ..Config::default()
    };
    // Without `std`, `proptest` builds in a third of the time, but does not catch panics itself.
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        catch_unwind(AssertUnwindSafe(|| check(value)))
            .map_err(|_| TestCaseError::fail("it panicked"))
    });
    outcome.unwrap();
}

/// Runs `check` on about `budget`/N sets of `K` operands.
pub fn for_operands<const N: usize, const K: usize>(budget: usize, check: impl Fn([FZ<N>; K])) {
    for_numbers(budget.div_ceil(N), 64 * N, K, &|numbers| {
        let mut operands = [FZ::ZERO; K];
        for i in 0..K {
            operands[i] = fz(&numbers[i]);
        }
        check(operands)
    });
}

/// What `num-bigint` makes of some operands, of the given width in bits.
type Oracle<const K: usize> = fn(&[BigUint; K], usize) -> Vec<BigUint>;

/// Requires `found` to be what `oracle` gives. That has no width in its type, so it is compiled once.
#[track_caller]
#[inline(never)]
pub fn assert_matches<const N: usize, const K: usize>(
    found: &[FZ<N>],
    oracle: Oracle<K>,
    operands: [&FZ<N>; K],
) {
    let mut given = [BigUint::ZERO; K];
    for i in 0..K {
        given[i] = big(operands[i]);
    }
    assert_eq!(numbers(found), oracle(&given, 64 * N));
}

#[inline(never)]
fn numbers<const N: usize>(all: &[FZ<N>]) -> Vec<BigUint> {
    let mut numbers = Vec::new();
    for x in all {
        numbers.push(big(x));
    }
    numbers
}

/// It has no type parameters, so `proptest`'s runner is compiled once.
#[inline(never)]
fn for_numbers(cases: usize, width: usize, count: usize, check: &dyn Fn(&[BigUint])) {
    for_all(cases, proptest::collection::vec(operand(width), count), |numbers| check(&numbers));
}

#[test]
#[should_panic = "it panicked"]
fn a_property_that_fails_is_reported() {
    for_all(50, 0..100u32, |x| assert!(x < 10));
}
