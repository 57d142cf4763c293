//! The vector kernels: safe code over the [`Lanes`](lanes::Lanes) trait.

pub(super) mod batch;
#[cfg(test)]
pub(super) mod bounds;
pub(super) mod carries;
mod columns;
pub(super) mod folded;
pub(super) mod lanes;
#[cfg(any(test, feature = "std"))]
mod model;
pub(super) mod serial;
mod table;
mod wide;

use super::{Job, Kernel, Wide};
use core::ops::RangeInclusive;

/// The digits in a block of `batch`. Their columns fit the registers, and they divide the digit counts
/// of the usual primes: 20, 30 and 40.
pub(super) const IFMA_ROWS: usize = 5;

/// The length in words up to which a number in each lane is faster, and its table fits.
pub(super) const BATCH_MAX_WORDS: usize = 64;

/// The lengths in words at which `serial` is faster on two numbers than on one after the other.
pub(super) const PAIR_WORDS: RangeInclusive<usize> = 3..=16;

/// The lengths in words at which `folded` beats `serial`, for one number and for two.
pub(super) const FOLDED_WORDS: [RangeInclusive<usize>; 2] = [20..=400, 14..=24];

/// The products from which the table of `folded` earns back its making.
pub(super) const FOLDED_MIN_PRODUCTS: usize = 48;

/// The length in words from which one Montgomery product repays the way to digits and back.
pub(super) const WIDE_MIN_WORDS: usize = 24;

/// The 52-bit kernels on some lanes. Each is named only where it may be chosen, so that a program
/// that raises one number at a time links none for more.
macro_rules! choose {
    ($many:expr, $job:expr, $lanes:expr) => {{
        use crate::arch::vector::{self, batch::Batch, folded::Folded, serial::Serial};
        let Job { words, count, products } = $job;
        let folds = |ways: usize| {
            products >= vector::FOLDED_MIN_PRODUCTS
                && vector::FOLDED_WORDS[ways - 1].contains(&words)
        };
        let kernel: Option<&'static dyn Kernel> = match count {
            // Idle lanes cost as much as busy ones, so a batch must be nearly full.
            7.. if $many && words <= vector::BATCH_MAX_WORDS => {
                Some(&Batch::<_, 8, 8, { vector::IFMA_ROWS }>($lanes))
            }
            2.. if $many && folds(2) => Some(&Folded::<_, 2>($lanes)),
            2.. if $many && vector::PAIR_WORDS.contains(&words) => Some(&Serial::<_, 2>($lanes)),
            _ if folds(1) => Some(&Folded::<_, 1>($lanes)),
            _ if crate::arch::may_run_serial(words) => Some(&Serial::<_, 1>($lanes)),
            _ => None,
        };
        kernel
    }};
}
#[allow(unused_imports)] // Only x86-64 has lanes of its own.
pub(super) use choose;

core::cfg_select! {
    feature = "std" => {
        use super::{Backend, backend};
        use {model::MODEL, serial::Serial};

        /// Whether the model has every kernel, or only `serial`. Only tests and audits need them all.
        const IS_WHOLE: bool = cfg!(feature = "model");

        pub(super) fn model_kernel<const MANY: bool>(job: Job) -> Option<&'static dyn Kernel> {
            match backend() {
                Backend::Model if IS_WHOLE => choose!(MANY, job, MODEL),
                Backend::Model if super::may_run_serial(job.words) => Some(&Serial::<_, 1>(MODEL)),
                _ => None,
            }
        }

        /// Inlined, it would have each user's crate compile the kernels again.
        #[inline(never)]
        pub(super) fn model_wide() -> Option<&'static dyn Wide> {
            match backend() {
                Backend::Model if IS_WHOLE => Some(&Serial::<_, 1>(MODEL)),
                _ => None,
            }
        }
    }
    _ => {
        pub(super) fn model_kernel<const MANY: bool>(_: Job) -> Option<&'static dyn Kernel> {
            None
        }

        pub(super) fn model_wide() -> Option<&'static dyn Wide> {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::bounds::{Bounds, fill_at_every_length, fill_every_column};
    use super::model::{MODEL, Model};
    use super::{batch::Batch, folded::Folded, serial::Serial, *};
    use crate::arch::{Moduli, SERIAL_WORDS};
    use crate::word::Word;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    const LANES: Bounds<52, true, 0> = Bounds;
    const NARROW: Bounds<50, true, 0> = Bounds;

    #[test]
    fn no_ifma_lane_can_overflow_at_any_length() {
        let [lone, pair] = FOLDED_WORDS;
        fill_at_every_length(&[
            (&Batch::<_, 8, 8, IFMA_ROWS>(LANES), 1..=BATCH_MAX_WORDS),
            (&Serial::<_, 1>(LANES), SERIAL_WORDS[0]..=SERIAL_WORDS[1]),
            (&Serial::<_, 2>(LANES), PAIR_WORDS),
            (&Folded::<_, 1>(NARROW), lone),
            (&Folded::<_, 2>(NARROW), pair),
        ]);
    }

    /// A square, a product and a look-up, on digits of which half are full.
    fn sample(kernel: &dyn Kernel, words: usize) -> [Vec<Word>; 3] {
        let (shape, mut rng) = (kernel.shape(words), StdRng::seed_from_u64(words as u64));
        let mut digit = |_| {
            (rng.random::<Word>() | Word::wrapping_neg(rng.random_range(0..2)))
                >> (64 - shape.digit_bits)
        };
        let [mut x, y, mut m, mut helper, mut k, table] = [1, 1, 1, shape.helpers, 1, 3]
            .map(|elements| (0..elements * shape.len).map(&mut digit).collect::<Vec<_>>());
        let mut moduli = Moduli { words, m: &mut m, helper: &mut helper, k: &mut k };
        let scratch = &mut vec![0; shape.scratch];
        kernel.prepare(&mut moduli, scratch);
        let (mut product, mut entry) = (x.clone(), x.clone());
        kernel.mul(&moduli, &mut x, None, scratch);
        kernel.mul(&moduli, &mut product, Some(&y), scratch);
        kernel.look_up(&mut entry, &table, &[2, 1][..shape.ways]);
        [x, product, entry]
    }

    /// The suite checks the plain model against the oracle, but reaches these paths only with IFMA.
    #[test]
    fn the_paths_for_real_lanes_agree_with_the_plain_model_at_every_length() {
        let ([lone, pair], real) = (FOLDED_WORDS, Model::<true>);
        let kernels: [(&dyn Kernel, &dyn Kernel, _); _] = [
            (&Serial::<_, 1>(real), &Serial::<_, 1>(MODEL), SERIAL_WORDS[0]..=SERIAL_WORDS[1]),
            (&Serial::<_, 2>(real), &Serial::<_, 2>(MODEL), PAIR_WORDS),
            (&Folded::<_, 1>(real), &Folded::<_, 1>(MODEL), lone),
            (&Folded::<_, 2>(real), &Folded::<_, 2>(MODEL), pair),
        ];
        for (real, plain, lengths) in kernels {
            let mut lengths: Vec<usize> = lengths.collect();
            // Longer numbers take the same paths when they fill the same lines.
            lengths.dedup_by_key(|words| (real.shape(*words).len, (*words).min(64)));
            for words in lengths {
                assert_eq!(sample(real, words), sample(plain, words), "{words} words");
            }
        }
    }

    #[test]
    #[should_panic = "a lane could overflow"]
    fn a_longer_modulus_could() {
        fill_every_column(&Serial::<_, 1>(LANES), SERIAL_WORDS[1] + 50);
    }
}
