//! Modular arithmetic: Barrett's method, Montgomery's, and the ladder that raises to a power.

mod any_modulus;
mod barrett;
mod exponent;
#[cfg(feature = "alloc")]
mod fixed_base;
mod ladder;
mod montgomery;
mod odd;
mod powers;
mod ring;

pub use barrett::Modulus;
pub(crate) use exponent::Exponent;
#[cfg(feature = "alloc")]
pub use fixed_base::FixedBase;
pub(crate) use montgomery::Montgomery;
pub use odd::OddModulus;
pub use powers::pow_many;
#[cfg(feature = "rand")]
pub(crate) use ring::ways;
pub(crate) use ring::{GROUP, pow_all};
