//! Every kernel on lanes, at every length at which the plan runs it.

use super::bounds::Bounds;
use super::plan::{self, Job, RingChoice, adx, avx512, ifma, neon, wasm};
use crate::cpu::{Backend, Guard, IFMA_BITS, Model, backend};
use crate::kernels::batch::Batch;
use crate::kernels::serial::{self, Serial};
use crate::kernels::{Layout, Moduli, RingKernel, Workspace, columns};
use crate::word::{WORD_BITS, Word};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use std::collections::BTreeSet;

type Plan<'a> = &'a dyn Fn(Job, &mut dyn FnMut(RingChoice<'_>));

/// Calls `check` for the longest job that `plan` runs on lanes, among all those of one `kind`.
/// Returns how many kinds there were.
fn for_each_kind<K: Ord>(
    plan: Plan<'_>,
    kind: impl Fn(Job, Layout) -> K,
    mut check: impl FnMut(&dyn RingKernel, Job),
) -> usize {
    let mut seen = BTreeSet::new();
    for words in (1..=1024).rev() {
        for (count, squares) in (1..=8).flat_map(|count| [(count, 0), (count, 4096)]) {
            let job = Job { words, count, squares };
            plan(job, &mut |choice| {
                let RingChoice::Lanes(kernel, _) = choice else { return };
                let layout = kernel.layout(words);
                // Every kernel's bound on its results needs R ≥ 16·βʷ.
                assert!(layout.r_bits() >= words * WORD_BITS + 4);
                if seen.insert((
                    layout.ways,
                    layout.digit_bits,
                    layout.inverse_digits,
                    kind(job, layout),
                )) {
                    check(kernel, job);
                }
            });
        }
    }
    seen.len()
}

/// Runs `work` on moduli and two operands whose digits all come from `digit`, and on scratch.
fn with_operands<R>(
    kernel: &dyn RingKernel,
    words: usize,
    mut digit: impl FnMut() -> Word,
    work: impl FnOnce(&mut Workspace<'_>, [Vec<Word>; 2]) -> R,
) -> R {
    let Layout { len, prepared, scratch, .. } = kernel.layout(words);
    let [x, y, mut m, mut k, mut inverse] =
        [(); 5].map(|()| (0..len).map(|_| digit()).collect::<Vec<_>>());
    let (prepared, scratch) = (&mut vec![0; prepared], &mut vec![0; scratch]);
    let moduli = Moduli { words, m: &mut m, k: &mut k, inverse: &mut inverse, prepared };
    let space = &mut Workspace { moduli, scratch };
    kernel.prepare(space);
    work(space, [x, y])
}

/// Squares and multiplies the largest digits that a kernel takes. No digit of a result may be larger.
fn fill_every_column(kernel: &dyn RingKernel, words: usize) {
    let max = kernel.layout(words).max_digit;
    with_operands(
        kernel,
        words,
        || max,
        |space, [full, mut y]| {
            let [mut square, mut product, mut last] = [(); 3].map(|()| full.clone());
            kernel.mul(space, &mut square, None);
            kernel.mul(space, &mut product, Some(&y));
            kernel.mul_last(space, &mut last, &mut y);
            let largest = [square, product, last].concat().into_iter().max();
            assert!(largest <= Some(max), "at {words} words, a result has the digit {largest:x?}");
        },
    );
}

/// Fills the kernels of `plan` that have digits of so many `bits`, and returns how many it filled.
fn fill_at_every_length(bits: usize, plan: Plan<'_>) -> usize {
    let mut filled = 0;
    for_each_kind(
        plan,
        |_, layout| layout.digits,
        |kernel, job| {
            if kernel.layout(job.words).digit_bits == bits {
                fill_every_column(kernel, job.words);
                filled += 1;
            }
        },
    );
    filled
}

const FULL: Bounds<52, true, 0> = Bounds { is_loose: false };
const LOOSE: Bounds<52, true, 0> = Bounds { is_loose: true };
const NARROW: Bounds<29, false, 0> = Bounds { is_loose: false };

#[test]
fn no_ifma_lane_can_overflow_at_any_length() {
    assert!(fill_at_every_length(52, &|job, run| ifma::ring::<true>(FULL, job, run)) > 800);
    // Batches have full digits, so these jobs have at most two numbers.
    let few = |job: Job| Job { count: job.count.min(2), ..job };
    assert!(fill_at_every_length(50, &|job, run| ifma::ring::<true>(LOOSE, few(job), run)) > 60);
}

#[test]
#[should_panic = "a lane could overflow"]
fn a_longer_modulus_could() {
    fill_every_column(&Serial::<_, 1, 0>(FULL), serial::MAX_WORDS + 50);
}

/// The lanes of `wide`'s products, for operands of so many digits. Its Montgomery product is `serial`'s.
fn fill_wide_columns(digits: usize) {
    let (x, mut spare) = (vec![[(1 << IFMA_BITS) - 1; 8]; digits / 8], vec![[0; 8]; digits / 8]);
    for y in [None, Some(&x[..])] {
        columns::full_product(FULL, digits / 4, &x, y, &mut spare, |_, _| ());
    }
}

#[test]
fn no_lane_can_overflow_in_the_longest_single_product() {
    fill_wide_columns((1024 * WORD_BITS).div_ceil(IFMA_BITS).next_multiple_of(8));
}

#[test]
#[should_panic = "a lane could overflow"]
fn a_single_product_past_its_bound_could() {
    fill_wide_columns(2056);
}

#[test]
fn no_wasm_lane_can_overflow_at_any_length() {
    assert!(fill_at_every_length(29, &|job, run| wasm::ring(NARROW, job, run)) > 100);
}

#[test]
fn no_avx2_lane_can_overflow_at_any_length() {
    assert!(fill_at_every_length(29, &|job, run| adx::ring::<true>(NARROW, job, run)) > 100);
}

#[test]
fn no_avx512_lane_can_overflow_at_any_length() {
    assert_eq!(fill_at_every_length(29, &|job, run| avx512::ring(NARROW, job, run)), 13 + 3);
}

#[test]
#[should_panic = "a lane could overflow"]
fn one_more_block_between_carries_could() {
    fill_every_column(
        &Batch::<_, 4, { adx::BLOCK }>(Bounds::<29, false, { adx::BLOCK }> { is_loose: false }),
        64,
    );
}

#[test]
fn no_neon_lane_can_overflow_at_any_length() {
    assert!(fill_at_every_length(29, &|job, run| neon::ring::<true>(NARROW, job, run)) > 70);
}

/// A square, a product and a look-up, on digits of which half are full.
fn sample(kernel: &dyn RingKernel, words: usize) -> [Vec<Word>; 3] {
    let (layout, mut rng) = (kernel.layout(words), StdRng::seed_from_u64(words as u64));
    let digit = || {
        (rng.random::<Word>() | Word::wrapping_neg(rng.random_range(0..2)))
            >> (64 - layout.digit_bits)
    };
    with_operands(kernel, words, digit, |space, [mut x, y]| {
        let (mut product, mut entry) = (x.clone(), x.clone());
        kernel.mul(space, &mut x, None);
        kernel.mul(space, &mut product, Some(&y));
        let table = [&x[..], &y, &product].concat();
        kernel.look_up(&mut entry, &table, &[2, 1, 0, 1, 2, 2, 0, 1][..layout.ways]);
        [x, product, entry]
    })
}

/// The suite checks the plain model against the oracle, but reaches these paths only with IFMA.
#[test]
fn the_paths_for_real_lanes_agree_with_the_plain_model_at_every_length() {
    let real: Plan<'_> = &|job, run| ifma::ring::<true>(Model::<true>, job, run);
    // Longer numbers take the same paths when they fill the same lines.
    let kinds = for_each_kind(
        real,
        |job, layout| (layout.len, job.words.min(64)),
        |real, job| {
            ifma::ring::<true>(Model::<false>, job, &mut |choice| {
                let RingChoice::Lanes(plain, _) = choice else {
                    panic!("one plan gave two answers")
                };
                assert_eq!(
                    sample(real, job.words),
                    sample(plain, job.words),
                    "{} words",
                    job.words
                );
            });
        },
    );
    assert!(kinds > 300);
}

#[test]
fn mulx_leaves_the_vector_multiplier_alone() {
    if matches!(backend(), Backend::Mulx | Backend::Adx | Backend::Avx512) {
        Guard::with(|guard| {
            plan::ring::<true>(guard, Job { words: 32, count: 8, squares: 2500 }, &mut |choice| {
                assert_eq!(matches!(choice, RingChoice::Lanes(..)), backend() != Backend::Mulx);
            })
        });
    }
}
