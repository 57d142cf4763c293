//! What stands in for detection and for modes, on a family of CPUs that has neither here.

pub(super) mod detect {
    use crate::cpu::backend::Backend;

    pub(in crate::cpu) fn has(_: Backend) -> bool {
        false
    }

    pub(in crate::cpu) fn best_first() -> &'static [Backend] {
        &[]
    }
}

pub(super) mod mode {
    #[inline]
    pub(in crate::cpu) fn enter() -> Option<u32> {
        None
    }

    #[inline]
    pub(in crate::cpu) fn leave(_before: u32) {}
}
