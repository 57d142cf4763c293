//! Lets the benchmark run any of x86-64's kernels in the place of the plan's choice, so that it can check the plan.

use super::ifma;
use super::terms::{Job, Offer, RingChoice};
use crate::cpu::Guard;
use alloc::vec::Vec;
use core::cell::Cell;

/// What runs in the place of the plan's choice.
#[derive(Clone, Copy, PartialEq)]
pub enum Rival {
    /// The kernel for a ring that has this place among [`ring_kernels`]. It serves `pow_many` and `pow_batch`.
    Ring(usize),
    /// Single products on the lanes of a back end that has them, or else on whole words.
    Single {
        /// Which of those two.
        is_wide: bool,
    },
}

std::thread_local! {
    static RIVAL: Cell<Option<Rival>> = const { Cell::new(None) };
}

/// Has this thread run `rival` from now on, or follow the plan again.
pub fn set_rival(rival: Option<Rival>) {
    RIVAL.set(rival);
}

/// The names of the kernels that this CPU can run for moduli of so many words.
pub fn ring_kernels(words: usize) -> Vec<&'static str> {
    let (job, mut names) = (Job { words, count: 1, squares: 0 }, Vec::new());
    Guard::with(|guard: &Guard| every_ring(guard, job, &mut |name, _| names.push(name)));
    names
}

/// Gives `run` the rival for a ring, if there is one. Returns whether it did.
pub(super) fn ring(guard: &Guard, job: Job, run: &mut dyn FnMut(RingChoice<'_>)) -> bool {
    let Some(Rival::Ring(wanted)) = RIVAL.get() else { return false };
    let mut offered: usize = 0;
    every_ring(guard, job, &mut |_, choice| {
        if offered == wanted {
            run(choice);
        }
        offered += 1;
    });
    wanted < offered
}

/// Whether a single product of so many words goes on lanes, if a rival decides that.
pub(super) fn goes_wide(words: usize) -> Option<bool> {
    let Some(Rival::Single { is_wide }) = RIVAL.get() else { return None };
    Some(is_wide && ifma::runs_serial(words))
}

fn every_ring(guard: &Guard, job: Job, offer: Offer<'_>) {
    offer("whole words", RingChoice::Words);
    core::cfg_select! {
        all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2") => {
            if let Some(lanes) = crate::cpu::Avx2::get(guard) {
                super::adx::every_ring(lanes, job, offer);
            }
            if let Some(lanes) = crate::cpu::Avx512::get(guard) {
                super::avx512::every_ring(lanes, job, offer);
            }
            if let Some(lanes) = crate::cpu::Ifma::get(guard) {
                ifma::every_ring(lanes, job, offer);
            }
        }
        _ => _ = (guard, job),
    }
}
