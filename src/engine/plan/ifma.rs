//! The plan of `ifma`: rings and single products on eight lanes of 52 bits. It was measured on a Zen 5, and
//! checked on a Zen 4.

use super::terms::TableSize::{Large, Small};
use super::terms::{BATCH_MAX_WORDS, Job, Karatsuba, Need, RingChoice, SliceTask, TableSize};
use crate::cpu::{self, CrossLanes};
use crate::kernels::batch::Batch;
use crate::kernels::folded::{Folded, pieces, takes_several_strips};
use crate::kernels::serial::{self, Serial};
use crate::kernels::slices::Slices;
use crate::kernels::wide::{Wide, WideKernel};

/// The digits in a block of `batch`. Their columns fit the registers, and they divide the lengths of the
/// usual primes, which have 20, 30 and 40 digits.
const BLOCK: usize = 5;

/// The squares from which `folded` earns back the making of its matrix.
const FOLDED_MIN_SQUARES: usize = 48;

/// The lines up to which `serial` keeps its sum in registers: 4096 bits of one number, or 1024 bits of two.
const SERIAL_LINES: usize = 10;
const SERIAL_PAIR_LINES: usize = 5;

pub(in crate::engine) fn ring<const SEVERAL: bool>(
    lanes: impl CrossLanes,
    job: Job,
    run: &mut dyn FnMut(RingChoice<'_>),
) {
    let is_long = job.squares >= FOLDED_MIN_SQUARES;
    let choice = match (job.count, job.words) {
        (count, words @ ..=BATCH_MAX_WORDS)
            if const { SEVERAL } && count >= fewest_in_batch(words) =>
        {
            RingChoice::Lanes(&Batch::<_, 8, BLOCK>(lanes), TableSize::for_batch(job))
        }
        // A short number leaves the multiplier idle while it carries, and a second one fills that time.
        // These two are compiled for the primes of RSA-2048 and RSA-3072.
        (2.., 14..=16) if const { SEVERAL } && is_long => {
            RingChoice::Lanes(&Folded::<_, 2, { pieces(2, 16) }>(lanes), Large)
        }
        (2.., 17..=24) if const { SEVERAL } && is_long => {
            RingChoice::Lanes(&Folded::<_, 2, { pieces(2, 24) }>(lanes), Large)
        }
        // Below three words, even two numbers do not fill a line.
        (2.., 3..=16) if const { SEVERAL } => {
            RingChoice::Lanes(&Serial::<_, 2, SERIAL_PAIR_LINES>(lanes), Large)
        }
        // 2048 bits is compiled apart, as the length that is used most.
        (_, 31..=33) if is_long => {
            RingChoice::Lanes(&Folded::<_, 1, { pieces(1, 33) }>(lanes), Large)
        }
        // Below 20 words, `folded` loses more in carrying than it saves in multiplications. Past 400,
        // its matrix has outgrown the cache.
        (_, 20..=400) if is_long => return folded_ring(lanes, job.words, run),
        // Here `serial` has outgrown the registers, and a few numbers repay a matrix even with a short exponent.
        (2.., 65..=128) if job.squares >= 16 => return folded_ring(lanes, job.words, run),
        _ => return serial_ring(lanes, job, run),
    };
    run(choice);
}

/// Idle lanes cost as much as busy ones, so a batch must be nearly full. But `serial` mostly waits when numbers
/// are short, and then fewer will do, unless they are padded much: 5 and 9 words just spill into another block.
fn fewest_in_batch(words: usize) -> usize {
    match words {
        3..=4 => 3,
        2 | 6..=8 | 10..=12 => 5,
        1 | 5 | 13..=20 => 6,
        _ => 7,
    }
}

/// One number of any length on `folded`.
fn folded_ring(lanes: impl CrossLanes, words: usize, run: &mut dyn FnMut(RingChoice<'_>)) {
    let (plain, fenced) = (&Folded::<_, 1, 0>(lanes), &Folded::<_, 1, 0, true>(lanes));
    run(match words {
        // Around 4096 bits, the matrix and a large table together would not fit 64 KiB of stack.
        50..=67 => RingChoice::Lanes(plain, Small),
        // Between a fold's strips, pointers are reloaded just after secret sums are stored.
        // A Zen 4's time then depends on the secrets. Fences remove most of that, but add a quarter to the time.
        _ if takes_several_strips(words) && cpu::runs_on_stale_stores() => {
            RingChoice::Lanes(fenced, Large)
        }
        _ => RingChoice::Lanes(plain, Large),
    });
}

/// Offers each of this plan's kernels that can do `job`, whether or not it is the fastest.
#[cfg(feature = "model")]
pub(super) fn every_ring(lanes: impl CrossLanes, job: Job, offer: super::terms::Offer<'_>) {
    let mut kernel = |name,
                      words: core::ops::RangeInclusive<usize>,
                      kernel: &dyn crate::kernels::RingKernel,
                      table| {
        if words.contains(&job.words) {
            offer(name, RingChoice::Lanes(kernel, table));
        }
    };
    let batch = &Batch::<_, 8, BLOCK>(lanes);
    kernel("IFMA batch of 8", 1..=BATCH_MAX_WORDS, batch, TableSize::for_batch(job));
    kernel("IFMA serial of 1", 1..=serial::MAX_WORDS, &Serial::<_, 1, SERIAL_LINES>(lanes), Large);
    kernel(
        "IFMA serial of 2",
        1..=BATCH_MAX_WORDS,
        &Serial::<_, 2, SERIAL_PAIR_LINES>(lanes),
        Large,
    );
    kernel(
        "IFMA folded of 1, for 33 words",
        1..=33,
        &Folded::<_, 1, { pieces(1, 33) }>(lanes),
        Large,
    );
    kernel(
        "IFMA folded of 2, for 16 words",
        1..=16,
        &Folded::<_, 2, { pieces(2, 16) }>(lanes),
        Large,
    );
    kernel(
        "IFMA folded of 2, for 24 words",
        1..=24,
        &Folded::<_, 2, { pieces(2, 24) }>(lanes),
        Large,
    );
    if matches!(job.words, 18..=400) {
        folded_ring(lanes, job.words, &mut |choice: RingChoice<'_>| {
            offer("IFMA folded of 1", choice)
        });
    }
}

/// The last cases of that plan: one number on `serial`, or else on whole words.
pub(super) fn serial_ring(lanes: impl CrossLanes, job: Job, run: &mut dyn FnMut(RingChoice<'_>)) {
    let serial = RingChoice::Lanes(&Serial::<_, 1, SERIAL_LINES>(lanes), Large);
    run(if runs_serial(job.words) { serial } else { RingChoice::Words });
}

/// At one, two and four words, the kernels in registers are faster. Past its longest, `serial` could overflow a lane.
#[inline(always)]
pub(super) const fn runs_serial(words: usize) -> bool {
    matches!(words, 3 | 5..=serial::MAX_WORDS)
}

/// Whether one product repays the way to digits and back. On whole words a square is nearly twice as fast
/// as a product, so it needs to be longer.
#[inline(always)]
pub(super) fn goes_wide(need: Need, words: usize) -> bool {
    match need {
        Need::Product => words >= 24,
        Need::Square => words >= 32,
        // `rows` is compiled apart for 16 words, and is slow where its last block is not full.
        Need::Montgomery => matches!(words, 13..=15 | 17..=serial::MAX_WORDS),
    }
}

/// The kernel for those products.
pub(super) fn wide(lanes: impl CrossLanes) -> impl WideKernel {
    Wide::<_, SERIAL_LINES>(lanes)
}

/// The fewest products of a declared field that repay entering the lanes, and wiping the stack after them.
pub(super) const MIN_SLICE: usize = 16;

/// Whether slices of a declared field of so many words run on lanes. These are the lengths that were measured.
pub(super) const fn has_slices(words: usize) -> bool {
    matches!(words, 4..=6)
}

/// Does `task` on the kernel for such a field of `N` words.
#[inline(always)]
pub(super) fn slices<const N: usize>(lanes: impl CrossLanes, task: impl SliceTask) {
    if const { N == 4 } {
        task.run(Slices::<_, 4, 5>(lanes));
    } else if const { N == 5 } {
        task.run(Slices::<_, 5, 7>(lanes));
    } else {
        assert!(N == 6);
        task.run(Slices::<_, 6, 8>(lanes));
    }
}

/// Karatsuba's additions are on whole words, and are slow beside these products.
pub(in crate::engine) const WIDE_KARATSUBA: Karatsuba =
    Karatsuba { mul_from: 384, square_from: 512 };
