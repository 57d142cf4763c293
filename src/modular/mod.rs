//! Modular arithmetic: Montgomery's method, the ladder that raises to a power, and Barrett's method.

mod any_modulus;
mod barrett;
mod coprime;
mod exponent;
#[cfg(feature = "alloc")]
mod fixed_base;
pub(crate) mod ladder;
pub(crate) mod montgomery;
mod odd;
mod pow;
mod power_of_two;
mod powers;
mod small_stack;
#[cfg(test)]
mod tests;

pub use any_modulus::mod_exp;
pub use barrett::Modulus;
pub(crate) use coprime::Coprime;
pub(crate) use exponent::Exponent;
#[cfg(feature = "alloc")]
pub use fixed_base::FixedBase;
pub(crate) use montgomery::Montgomery;
pub use odd::OddModulus;
pub(crate) use pow::{GROUP, pow_all};
pub use powers::pow_many;
