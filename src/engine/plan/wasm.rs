//! The plan of `portable` in WebAssembly: rings on one lane of 29 bits. It was measured under Node on a Zen 3.

use super::terms::{Job, RingChoice, TableSize};
use crate::cpu::Lanes;
use crate::kernels::batch::Batch;

/// The digits in a block. They are all those of 256 bits, and they divide the 36, 54 and 72 of the usual primes.
const BLOCK: usize = 9;

/// The squares from which digits repay the way there and back.
const MIN_SQUARES: usize = 8;

pub(in crate::engine) fn ring(lane: impl Lanes<1>, job: Job, run: &mut dyn FnMut(RingChoice<'_>)) {
    let kernel = &Batch::<_, 1, BLOCK>(lane);
    run(match job.words {
        // One word is mostly padding. Past 512, Karatsuba's method on whole words catches up, and takes less stack.
        2..=512 if job.squares >= MIN_SQUARES => {
            RingChoice::Lanes(kernel, TableSize::for_parts(kernel, job.words))
        }
        _ => RingChoice::Words,
    });
}
