//! x86-64.

mod adx;
mod avx2;
mod avx512;
pub(crate) mod choose;
pub(crate) mod detect;
mod ifma;
pub(super) mod mxcsr;
mod short;

/// `run` and `run_on`, for lanes that need these target `$features`. The function that they call starts with `$first`,
/// if that is given.
macro_rules! run_methods {
    ($features:literal $(, $first:expr)?) => {
        #[inline(always)]
        fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
            #[inline]
            #[target_feature(enable = $features)]
            fn with_lanes<R>(kernel: impl FnOnce() -> R) -> R {
                $($first;)?
                kernel()
            }
            #[cfg(test)]
            super::mxcsr::assert_entered();
            // SAFETY: the token proves the instructions.
            unsafe { with_lanes(kernel) }
        }

        #[inline(always)]
        fn run_on<A, B, C>(self, a: A, b: B, c: C, kernel: impl FnOnce(A, B, C)) {
            #[inline]
            #[target_feature(enable = $features)]
            fn with_lanes<A, B, C>(a: A, b: B, c: C, kernel: impl FnOnce(A, B, C)) {
                $($first;)?
                kernel(a, b, c);
            }
            #[cfg(test)]
            super::mxcsr::assert_entered();
            // SAFETY: the token proves the instructions.
            unsafe { with_lanes(a, b, c, kernel) }
        }
    };
}
use run_methods;
