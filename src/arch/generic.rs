//! What a CPU other than x86-64 has: no vectors but the model, and assembly only on aarch64.

use super::{Backend, Job, Kernel, Wide};
use crate::slice::comba::Comba;

pub(super) use crate::slice::look_up;

core::cfg_select! {
    target_arch = "aarch64" => {
        pub(super) type Tuned = super::rows::ByRows<super::aarch64::Aarch64>;

        #[inline]
        pub(super) fn tuned() -> Option<Tuned> {
            (super::backend() == Backend::Aarch64).then_some(super::rows::ByRows(super::aarch64::Aarch64))
        }

        #[inline(always)]
        pub(super) fn sub_masked(z: &mut [u64], x: &[u64], y: &[u64], mask: u64) {
            match tuned() {
                Some(rows) => rows.0.sub_masked(z, x, y, mask),
                None => crate::slice::sub_masked(z, x, y, mask),
            }
        }
    }
    _ => {
        pub(super) use crate::slice::sub_masked;

        pub(super) type Tuned = Comba<0>;

        #[inline]
        pub(super) fn tuned() -> Option<Tuned> {
            None
        }
    }
}

pub(super) fn has(backend: Backend) -> bool {
    cfg!(target_arch = "aarch64") && backend == Backend::Aarch64
}

pub(super) fn short<const N: usize>(_: Tuned) -> Option<Comba<0>> {
    None
}

#[inline]
pub(super) fn vector_kernel<const MANY: bool>(job: Job) -> Option<&'static dyn Kernel> {
    #[cfg(feature = "std")]
    return super::vector::model_kernel::<MANY>(job);
    #[cfg(not(feature = "std"))]
    {
        _ = job;
        None
    }
}

/// The vector products, if the back end has them and they are faster at this length.
#[inline]
pub(crate) fn wide(words: usize) -> Option<&'static dyn Wide> {
    #[cfg(feature = "std")]
    return (words >= super::vector::WIDE_MIN_WORDS).then(super::vector::model_wide).flatten();
    #[cfg(not(feature = "std"))]
    {
        _ = words;
        None
    }
}

/// Nothing here needs a mode set for constant time.
pub(crate) struct Steady;

impl Steady {
    pub(crate) fn begin() -> Self {
        Self
    }
}
