//! The plan of `neon`: rings on NEON's two lanes of 29 bits. It was set on a simulated Neoverse N1, whose
//! product of words takes seven cycles.

use super::terms::{BATCH_MAX_WORDS, Job, RingChoice, TableSize};
use crate::cpu::Lanes;
use crate::kernels::batch::Batch;
use crate::kernels::parts::Parts;

/// The digits in a block. Their columns fit the registers, and they divide the lengths of the usual
/// primes and of their halves: 18, 27, 36, 54 and 72 digits.
const BLOCK: usize = 9;

/// The squares from which lanes repay the way to digits and back.
const MIN_SQUARES: usize = 16;

pub(in crate::engine) fn ring<const SEVERAL: bool>(
    lanes: impl Lanes<2>,
    job: Job,
    run: &mut dyn FnMut(RingChoice<'_>),
) {
    let in_parts = &Parts::<_, 2, 1, BLOCK>(lanes);
    let choice = match (job.count, job.words) {
        _ if job.squares < MIN_SQUARES => RingChoice::Words,
        // Four words fill one block.
        (2.., 4..=BATCH_MAX_WORDS) if const { SEVERAL } => {
            RingChoice::Lanes(&Batch::<_, 2, BLOCK>(lanes), TableSize::Large)
        }
        // A shorter number is mostly padding. A longer one would take too much stack.
        (_, 13..=512) => RingChoice::Lanes(in_parts, TableSize::for_parts(in_parts, job.words)),
        _ => RingChoice::Words,
    };
    run(choice);
}
