//! The plan of `avx512`: rings on eight lanes of 29 bits, for several numbers at once. It follows a trial of these
//! kernels on a Skylake Xeon, where whole words won for short pairs, and for a lone number below 4096 bits. Longer
//! lone numbers gained, but their kernel would add to the code of every program that raises one.

use super::terms::{BATCH_MAX_WORDS, Job, RingChoice, TableSize};
use crate::cpu::Lanes;
use crate::kernels::batch::Batch;
use crate::kernels::parts::Parts;

/// The digits in a block. Their columns fit the registers, and four blocks are the 36 digits of 1024 bits.
const BLOCK: usize = 9;

/// The squares that repay the way to digits and back.
const MIN_SQUARES: usize = 48;

pub(in crate::engine) fn ring(lanes: impl Lanes<8>, job: Job, run: &mut dyn FnMut(RingChoice<'_>)) {
    let (batch, pair) = (&Batch::<_, 8, BLOCK>(lanes), &Parts::<_, 8, 2, BLOCK>(lanes));
    run(match (job.count, job.words) {
        _ if job.squares < MIN_SQUARES => RingChoice::Words,
        // At 4096 bits, a large table of these would not fit the stack that a batch is promised.
        (8.., 16..=BATCH_MAX_WORDS) => RingChoice::Lanes(batch, TableSize::Small),
        // A pair would be padded to a multiple of 16 words, so only exact multiples gain.
        (2.., 32 | 48 | 64) => RingChoice::Lanes(pair, TableSize::for_parts(pair, job.words)),
        _ => RingChoice::Words,
    });
}

/// The most candidates that a search for primes may raise at once. For the primes of RSA-4096, a batch would not fit
/// the stack that `generate` is promised, so they go in pairs.
#[cfg(feature = "rand")]
pub(super) fn most_in_search(words: usize) -> usize {
    if words > 24 { 2 } else { crate::kernels::MAX_WAYS }
}

/// Offers each of this plan's kernels that can do `job`, whether or not it is the fastest.
#[cfg(feature = "model")]
pub(super) fn every_ring(lanes: impl Lanes<8>, job: Job, offer: super::terms::Offer<'_>) {
    if job.words <= BATCH_MAX_WORDS {
        offer(
            "AVX-512 batch of 8",
            RingChoice::Lanes(&Batch::<_, 8, BLOCK>(lanes), TableSize::Small),
        );
    }
    let pair = &Parts::<_, 8, 2, BLOCK>(lanes);
    offer("AVX-512 parts of 2", RingChoice::Lanes(pair, TableSize::for_parts(pair, job.words)));
}
