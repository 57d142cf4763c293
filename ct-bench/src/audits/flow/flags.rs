//! The marks on the flags. Each lies at its flag's place in RFLAGS.
//!
//! The same word holds a few *notes* on the last instruction that wrote flags. Some conditions read two
//! flags, and may be public though both flags are secret: for an x of 0 or 1, `cmp x, 1` gives a secret
//! carry and a secret zero, but x is never above 1.

use iced_x86::{ConditionCode, RflagsBits};

pub(super) const CARRY: u64 = 1 << 0;
pub(super) const PARITY: u64 = 1 << 2;
pub(super) const HALF_CARRY: u64 = 1 << 4;
pub(super) const ZERO: u64 = 1 << 6;
pub(super) const SIGN: u64 = 1 << 7;
pub(super) const OVERFLOW: u64 = 1 << 11;

/// Each of these says that a condition, and so its opposite, is public.
pub(super) const DECIDES_ABOVE: u64 = 1 << 32;
pub(super) const DECIDES_LESS: u64 = 1 << 33;
pub(super) const DECIDES_GREATER: u64 = 1 << 34;

/// The flags came from operands with secret bits, whether or not those could change them.
pub(super) const FROM_SECRET: u64 = 1 << 35;

pub(super) const NOTES: u64 = DECIDES_ABOVE | DECIDES_LESS | DECIDES_GREATER | FROM_SECRET;

#[inline(always)]
pub(super) fn when(condition: bool, flags: u64) -> u64 {
    if condition { flags } else { 0 }
}

/// The note that makes a condition public, or 0 if it has none.
pub(super) fn note_for(condition: ConditionCode) -> u64 {
    match condition {
        ConditionCode::a | ConditionCode::be => DECIDES_ABOVE,
        ConditionCode::l | ConditionCode::ge => DECIDES_LESS,
        ConditionCode::g | ConditionCode::le => DECIDES_GREATER,
        _ => 0,
    }
}

/// From the decoder's order of flags to the CPU's.
pub(super) fn from_decoder(bits: u32) -> u64 {
    let places: [(u32, u64); 6] = [
        (RflagsBits::CF, CARRY),
        (RflagsBits::PF, PARITY),
        (RflagsBits::AF, HALF_CARRY),
        (RflagsBits::ZF, ZERO),
        (RflagsBits::SF, SIGN),
        (RflagsBits::OF, OVERFLOW),
    ];
    places.into_iter().map(|(flag, place)| when(bits & flag != 0, place)).sum()
}
