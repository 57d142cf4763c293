//! 64-bit ARM.

pub(super) mod detect;
pub(super) mod dit;
#[cfg(all(target_feature = "neon", target_endian = "little", feature = "std"))]
mod neon;
mod steps;
