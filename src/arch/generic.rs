//! What every CPU has: Comba, and with `std` the model.

use super::{Backend, Job, Kernel, Wide};
use crate::slice::comba::Comba;

pub(super) use crate::slice::{look_up, sub_masked};

pub(super) fn has(_: Backend) -> bool {
    false
}

pub(super) fn best_first() -> &'static [Backend] {
    &[]
}

pub(super) type Tuned = Comba<0>;

#[inline]
pub(super) fn tuned() -> Option<Tuned> {
    None
}

pub(super) fn short<const N: usize>(_: super::cpu::Tuned) -> Option<Comba<0>> {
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
