//! The guard, for code outside the engine.

use crate::cpu::Guard;
use core::hint::black_box;

/// Runs `work` with this thread in the mode that its CPU needs for constant time, and then restores the
/// mode, even after a panic.
///
/// On 64-bit ARM it sets PSTATE.DIT, if the CPU has that bit. On the Intel CPUs whose vector multiplier
/// needs it, it raises the status flags in MXCSR. On any other CPU it only runs `work`.
///
/// Every power enters this mode by itself, those of RSA included. Shorter operations do not, since entering
/// can cost more than they do, so put a whole computation on secrets in one call. Calls may be nested. The
/// mode does not mend a branch on a secret, and does not extend to other threads. Nothing is made public.
///
/// ```
/// use ffa::FZ256;
/// let (x, y) = (FZ256::from(6), FZ256::from(7));
/// let product = ffa::with_data_independent_timing(|| x.wrapping_mul(&y));
/// assert_eq!(product, FZ256::from(42));
/// ```
#[inline]
pub fn with_data_independent_timing<R>(work: impl FnOnce() -> R) -> R {
    Guard::with(|_: &Guard| {
        // The compiler knows nothing of modes. These keep it from moving the work to either side of the guard.
        let mut result: R = black_box(work)();
        black_box(&mut result);
        result
    })
}
