//! The stand-in for a native plan, on a family of CPUs that has only `portable`.

use super::terms::{Karatsuba, Task};

pub(super) const KARATSUBA: Karatsuba = super::portable::KARATSUBA;

/// A token that cannot exist.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Native {}

impl Native {
    #[inline(always)]
    pub(super) fn get() -> Option<Self> {
        None
    }
}

#[inline(always)]
pub(super) fn schoolbook(token: Native, _: usize, _: impl Task) {
    match token {}
}
