//! The registers of the code being stepped.

use iced_x86::Register;
use std::ops::Range;

/// Where each part of a [`Machine`] starts, in bytes.
const VECTORS: usize = 0;
const BUFFER: usize = VECTORS + 32 * 64;
const MASKS: usize = BUFFER + 64;
const GENERAL: usize = MASKS + 8 * 8;
const FLAGS: usize = GENERAL + 16 * 8;
const HOST_RSP: usize = FLAGS + 8;

/// The six status flags, as they lie in RFLAGS.
pub(crate) const STATUS_FLAGS: u64 = 0x8d5;

/// Every register, and a buffer that can stand in for a memory operand. x87's registers and MXCSR
/// stay in the CPU, where the harness leaves them alone.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Machine(pub(crate) [u8; HOST_RSP + 8]);

impl Machine {
    pub(crate) const ZERO: Self = Self([0; _]);
    pub(crate) const BUFFER: usize = BUFFER;
    /// The bytes of every register but the flags.
    pub(crate) const REGISTERS: Range<usize> = VECTORS..FLAGS;
    pub(super) const FLAGS: usize = FLAGS;
    pub(super) const HOST_RSP: usize = HOST_RSP;

    /// The bytes of a general, vector or mask register.
    #[inline]
    pub(crate) fn place(register: Register) -> Option<Range<usize>> {
        let number = register.full_register().number();
        let start = match register {
            _ if register.is_gpr() => {
                GENERAL
                    + 8 * number
                    + usize::from((Register::AH..=Register::BH).contains(&register))
            }
            _ if register.is_vector_register() => VECTORS + 64 * number,
            _ if register.is_k() => MASKS + 8 * number,
            _ => return None,
        };
        Some(start..start + register.size())
    }

    #[inline(always)]
    pub(crate) fn word(&self, at: usize) -> u64 {
        u64::from_le_bytes(*self.0[at..].first_chunk().expect("it is a register's place"))
    }

    #[inline(always)]
    pub(crate) fn set_word(&mut self, at: usize, value: u64) {
        self.0[at..at + 8].copy_from_slice(&value.to_le_bytes());
    }

    /// A general or mask register's value. Any other counts as 0.
    #[inline]
    pub(crate) fn get(&self, register: Register) -> u64 {
        let place = Self::place(register).filter(|place| place.len() <= 8);
        place.map_or(0, |place| self.word(place.start) & u64::MAX >> (64 - 8 * place.len()))
    }

    /// Sets a register of 64 bits.
    #[inline]
    pub(crate) fn set(&mut self, register: Register, value: u64) {
        self.set_word(Self::place(register).expect("it is a register").start, value);
    }

    #[inline(always)]
    pub(crate) fn flags(&self) -> u64 {
        self.word(FLAGS)
    }

    #[inline(always)]
    pub(crate) fn set_flags(&mut self, flags: u64) {
        self.set_word(FLAGS, flags);
    }
}
