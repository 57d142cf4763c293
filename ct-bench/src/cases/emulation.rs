//! How one of ffa's own cases says what the check under QEMU can afford of it. A case that says nothing runs
//! whole up to 2048 bits, or up to 512 on a 32-bit CPU. A user's cases always run whole.

use crate::Case;
use crate::case::Emulation;

/// A CPU with no operating system is small, and takes many times the blocks for the same work.
const IS_BARE: bool = cfg!(target_os = "none");

/// The longest case that is emulated, in bits, and the same for a slow case or a 32-bit CPU.
const MOST_BITS: usize = 2048;
const MOST_BITS_IF_SLOW: usize = 512;

impl Case {
    /// Marks a case as slow, as a power is. It must already have its width.
    pub(super) fn slow_under_qemu(self) -> Self {
        self.emulated_up_to(MOST_BITS_IF_SLOW)
    }

    /// On a bare CPU, the case gets only two classes.
    pub(super) fn shortened_on_bare(self) -> Self {
        self.emulated_at_most(if IS_BARE { Emulation::TwoClasses } else { Emulation::Whole })
    }

    /// A bare CPU skips the case, which is long and only puts other cases' parts together.
    pub(super) fn skipped_on_bare(self) -> Self {
        self.emulated_at_most(if IS_BARE { Emulation::TooLong } else { Emulation::Whole })
    }

    /// The limit on width that every case has.
    pub(super) fn emulated_if_narrow(self) -> Self {
        self.emulated_up_to(if cfg!(target_pointer_width = "32") {
            MOST_BITS_IF_SLOW
        } else {
            MOST_BITS
        })
    }

    fn emulated_up_to(self, bits: usize) -> Self {
        if self.bits <= bits { self } else { self.emulated_at_most(Emulation::TooLong) }
    }

    fn emulated_at_most(self, most: Emulation) -> Self {
        Self { emulation: self.emulation.min(most), ..self }
    }
}
