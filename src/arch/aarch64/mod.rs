//! What a 64-bit ARM CPU has beyond what every CPU has.

mod steps;

pub(crate) use super::generic::{Steady, wide};
pub(super) use super::generic::{look_up, short};

use super::rows::ByRows;
use super::{Backend, Job, Kernel, backend, generic};
use crate::word::Word;
use steps::Aarch64;

core::cfg_select! {
    // Only the system can tell where NEON pays.
    all(target_feature = "neon", target_endian = "little", feature = "std") => {
        mod neon;

        const HAS_NEON: bool = true;

        pub(super) fn best_first() -> &'static [Backend] {
            if neon::is_preferred() { &[Backend::Neon] } else { &[Backend::Aarch64] }
        }

        #[inline]
        pub(super) fn vector_kernel<const MANY: bool>(job: Job) -> Option<&'static dyn Kernel> {
            match backend() {
                Backend::Neon => neon::kernel::<MANY>(job),
                _ => generic::vector_kernel::<MANY>(job),
            }
        }
    }
    _ => {
        const HAS_NEON: bool = false;

        pub(super) fn best_first() -> &'static [Backend] {
            &[Backend::Aarch64]
        }

        #[inline]
        pub(super) fn vector_kernel<const MANY: bool>(job: Job) -> Option<&'static dyn Kernel> {
            generic::vector_kernel::<MANY>(job)
        }
    }
}

pub(super) fn has(backend: Backend) -> bool {
    backend == Backend::Aarch64 || backend == Backend::Neon && HAS_NEON
}

pub(super) type Tuned = ByRows<Aarch64>;

#[inline]
pub(super) fn tuned() -> Option<Tuned> {
    matches!(backend(), Backend::Aarch64 | Backend::Neon).then_some(ByRows(Aarch64))
}

#[inline(always)]
pub(super) fn sub_masked(z: &mut [Word], x: &[Word], y: &[Word], mask: Word) {
    match tuned() {
        Some(rows) => rows.0.sub_masked(z, x, y, mask),
        None => generic::sub_masked(z, x, y, mask),
    }
}
