//! The guard, which holds the CPU in the mode that it needs for constant time.
//!
//! Every power runs under a guard. A token for real lanes borrows one, so no vector kernel can run
//! without it. Some of Intel's and Arm's CPUs have such a mode: see `x86/mxcsr.rs` and `aarch64/dit.rs`.

use super::mode;
use core::marker::PhantomData;

/// While this lives, its thread is in that mode, as far as the mode is ours to set. It is only ever lent,
/// so an inner guard cannot outlive an outer one.
pub(crate) struct Guard {
    /// The mode to go back to, if entering changed it.
    before: Option<u32>,
    /// A mode belongs to one thread, so a guard is neither `Send` nor `Sync`.
    thread: PhantomData<*const ()>,
}

impl Guard {
    /// Runs `work` under a guard. Inside another guard this changes nothing, and costs next to nothing.
    #[inline(always)]
    pub(crate) fn with<R>(work: impl FnOnce(&Self) -> R) -> R {
        work(&Self { before: mode::enter(), thread: PhantomData })
    }
}

impl Drop for Guard {
    #[inline]
    fn drop(&mut self) {
        if let Some(before) = self.before {
            mode::leave(before);
        }
    }
}
