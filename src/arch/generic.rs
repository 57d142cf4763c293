//! What a CPU other than x86-64 has: the model, and on aarch64 assembly and NEON.

use super::{Backend, Job, Kernel, Wide};
use crate::slice::comba::Comba;

pub(super) use crate::slice::look_up;

core::cfg_select! {
    target_arch = "aarch64" => {
        pub(super) type Tuned = super::rows::ByRows<super::aarch64::Aarch64>;

        #[inline]
        pub(super) fn tuned() -> Option<Tuned> {
            matches!(super::backend(), Backend::Aarch64 | Backend::Neon).then_some(super::rows::ByRows(super::aarch64::Aarch64))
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

core::cfg_select! {
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", feature = "std") => {
        pub(super) use super::neon::is_preferred as prefers_neon;

        const HAS_NEON: bool = true;

        fn neon_kernel<const MANY: bool>(job: Job) -> Option<&'static dyn Kernel> {
            super::neon::kernel::<MANY>(job).filter(|_| super::backend() == Backend::Neon)
        }
    }
    _ => {
        pub(super) fn prefers_neon() -> bool {
            false
        }

        const HAS_NEON: bool = false;

        fn neon_kernel<const MANY: bool>(_: Job) -> Option<&'static dyn Kernel> {
            None
        }
    }
}

pub(super) fn has(backend: Backend) -> bool {
    match backend {
        Backend::Aarch64 => cfg!(target_arch = "aarch64"),
        Backend::Neon => HAS_NEON,
        _ => false,
    }
}

pub(super) fn short<const N: usize>(_: Tuned) -> Option<Comba<0>> {
    None
}

#[inline]
pub(super) fn vector_kernel<const MANY: bool>(job: Job) -> Option<&'static dyn Kernel> {
    let kernel = neon_kernel::<MANY>(job);
    #[cfg(feature = "std")]
    let kernel = kernel.or_else(|| super::vector::model_kernel::<MANY>(job));
    kernel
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
