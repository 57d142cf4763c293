//! The vector kernels: safe code over the [`Lanes`](lanes::Lanes) trait.

pub(super) mod batch;
#[cfg(test)]
pub(super) mod bounds;
pub(super) mod columns;
pub(super) mod folded;
pub(super) mod lanes;
#[cfg(any(test, feature = "std"))]
mod model;
pub(super) mod serial;
mod wide;

use super::{Job, Kernel, SERIAL_WORDS, Wide};
use core::ops::RangeInclusive;

/// The rows in a block of `batch`. They fit the registers, and divide the digit counts of the
/// usual primes: 20, 30 and 40.
pub(super) const IFMA_ROWS: usize = 5;

/// The length in words up to which a number in each lane is faster, and its table fits.
pub(super) const BATCH_MAX_WORDS: usize = 64;

/// The lengths in words at which `serial` is faster on two numbers than on one after the other.
const PAIR_WORDS: RangeInclusive<usize> = 3..=16;

/// The lengths in words at which `folded` beats `serial`, for one number and for two.
const FOLDED_WORDS: [RangeInclusive<usize>; 2] = [20..=400, 14..=25];

/// The products from which the table of `folded` earns back its making.
const FOLDED_MIN_PRODUCTS: usize = 48;

/// The length in words from which one Montgomery product repays the way to digits and back.
pub(super) const WIDE_MIN_WORDS: usize = 24;

/// Chooses among the 52-bit kernels for one number, two and eight. Idle lanes cost as much as
/// busy ones, so the last must be nearly full.
#[inline]
pub(super) fn choose(
    Job { words, count, products }: Job,
    [lone, pair, folded_lone, folded_pair, batch]: [&'static dyn Kernel; 5],
) -> Option<&'static dyn Kernel> {
    let folds = |ways: usize| products >= FOLDED_MIN_PRODUCTS && FOLDED_WORDS[ways - 1].contains(&words);
    match count {
        7.. if words <= BATCH_MAX_WORDS => Some(batch),
        2.. if folds(2) => Some(folded_pair),
        2.. if PAIR_WORDS.contains(&words) => Some(pair),
        _ if folds(1) => Some(folded_lone),
        _ => (SERIAL_WORDS[0]..=SERIAL_WORDS[1]).contains(&words).then_some(lone),
    }
}

core::cfg_select! {
    feature = "std" => {
        use super::{Backend, backend};
        use {batch::Batch, folded::Folded, model::Model, serial::Serial};

        pub(super) fn model_kernel(job: Job) -> Option<&'static dyn Kernel> {
            let kernels: [&'static dyn Kernel; 5] =
                [&Serial::<_, 1>(Model), &Serial::<_, 2>(Model), &Folded::<_, 1>(Model), &Folded::<_, 2>(Model), &Batch::<_, 8, IFMA_ROWS>(Model)];
            choose(job, kernels).filter(|_| backend() == Backend::Model)
        }

        #[inline]
        pub(super) fn model_wide(words: usize) -> Option<&'static dyn Wide> {
            (words >= WIDE_MIN_WORDS && backend() == Backend::Model).then_some(&Serial::<_, 1>(Model))
        }
    }
    _ => {
        pub(super) fn model_kernel(_: Job) -> Option<&'static dyn Kernel> {
            None
        }

        pub(super) fn model_wide(_: usize) -> Option<&'static dyn Wide> {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::bounds::{Bounds, fill_every_column};
    use super::{batch::Batch, folded::Folded, serial::Serial, *};

    const LANES: Bounds<52, true, 0> = Bounds;

    #[test]
    fn no_ifma_lane_can_overflow_at_any_length() {
        let [lone, pair] = FOLDED_WORDS;
        let kernels: [(&dyn Kernel, _); _] = [
            (&Batch::<_, 8, IFMA_ROWS>(LANES), 1..=BATCH_MAX_WORDS),
            (&Serial::<_, 1>(LANES), SERIAL_WORDS[0]..=SERIAL_WORDS[1]),
            (&Serial::<_, 2>(LANES), PAIR_WORDS),
            (&Folded::<_, 1>(LANES), lone),
            (&Folded::<_, 2>(LANES), pair),
        ];
        for (kernel, lengths) in kernels {
            lengths.for_each(|words| fill_every_column(kernel, words));
        }
    }

    #[test]
    #[should_panic = "a lane could overflow"]
    fn a_longer_modulus_could() {
        fill_every_column(&Serial::<_, 1>(LANES), SERIAL_WORDS[1] + 50);
    }
}
