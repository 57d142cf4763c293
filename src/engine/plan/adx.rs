//! The plan of `adx`: rings on AVX2's four lanes of 29 bits. It was measured on a Zen 3, and is the default only
//! on that CPU and its successors.

use super::terms::{BATCH_MAX_WORDS, Job, RingChoice, TableSize};
use crate::cpu::Lanes;
use crate::kernels::RingKernel;
use crate::kernels::batch::Batch;
use crate::kernels::parts::Parts;

/// The digits in a block. Their columns fit the registers, and they divide the lengths of the usual
/// primes, which have 36, 54 and 72 digits.
pub(in crate::engine) const BLOCK: usize = 6;

/// The largest block that fits the registers. It suits 3072 bits in four parts, and 1536 bits in two.
const LARGER_BLOCK: usize = 7;

/// The squares from which one number, or a short pair, repays the way to digits and back.
const MIN_SQUARES: usize = 48;

/// The same for a long pair, which saves more at each square.
const MIN_SQUARES_OF_LONG_PAIR: usize = 16;

pub(in crate::engine) fn ring<const SEVERAL: bool>(
    lanes: impl Lanes<4>,
    job: Job,
    run: &mut dyn FnMut(RingChoice<'_>),
) {
    let is_long = job.squares >= MIN_SQUARES;
    match (job.count, job.words) {
        // With a number in each lane, AVX2 beats whole words. Short numbers can leave a lane empty, unless their
        // length has a kernel in registers. At five and seven words, `rows` is so slow that two can be empty.
        (4.., ..=BATCH_MAX_WORDS) | (3, 3 | 9..=23) | (2.., 5 | 7) if const { SEVERAL } => {
            run(RingChoice::Lanes(&Batch::<_, 4, BLOCK>(lanes), TableSize::for_batch(job)));
        }
        // Shorter pairs are mostly padding. Longer ones do as well one after the other.
        (2.., 10..=17) if const { SEVERAL } && is_long => in_parts::<2>(lanes, job, run),
        (2.., 18..=128) if const { SEVERAL } && job.squares >= MIN_SQUARES_OF_LONG_PAIR => {
            in_parts::<2>(lanes, job, run);
        }
        // A number is padded to whole blocks in every lane, and at 33 words that wastes too much.
        // Past 512 words, Karatsuba's method on whole words catches up, and takes less stack.
        (_, 28..=32 | 34..=512) if is_long => in_parts::<1>(lanes, job, run),
        _ => run(RingChoice::Words),
    }
}

/// Runs `K` numbers in parts, with the block that pads them least.
fn in_parts<const K: usize>(lanes: impl Lanes<4>, job: Job, run: &mut dyn FnMut(RingChoice<'_>)) {
    let usual: &dyn RingKernel = &Parts::<_, 4, K, BLOCK>(lanes);
    let larger: &dyn RingKernel = &Parts::<_, 4, K, LARGER_BLOCK>(lanes);
    let pads_less = larger.layout(job.words).digits < usual.layout(job.words).digits;
    let kernel = if pads_less { larger } else { usual };
    run(RingChoice::Lanes(kernel, TableSize::for_parts(kernel, job.words)));
}

/// Offers each of this plan's kernels that can do `job`, whether or not it is the fastest.
#[cfg(feature = "model")]
pub(super) fn every_ring(lanes: impl Lanes<4>, job: Job, offer: super::terms::Offer<'_>) {
    if job.words <= BATCH_MAX_WORDS {
        let batch: &dyn RingKernel = &Batch::<_, 4, BLOCK>(lanes);
        offer("AVX2 batch of 4", RingChoice::Lanes(batch, TableSize::for_batch(job)));
    }
    let in_parts: [(&str, &dyn RingKernel); 4] = [
        ("AVX2 parts of 1", &Parts::<_, 4, 1, BLOCK>(lanes)),
        ("AVX2 parts of 1, larger blocks", &Parts::<_, 4, 1, LARGER_BLOCK>(lanes)),
        ("AVX2 parts of 2", &Parts::<_, 4, 2, BLOCK>(lanes)),
        ("AVX2 parts of 2, larger blocks", &Parts::<_, 4, 2, LARGER_BLOCK>(lanes)),
    ];
    for (name, kernel) in in_parts {
        offer(name, RingChoice::Lanes(kernel, TableSize::for_parts(kernel, job.words)));
    }
}
