//! Elements that know their modulus. [`Residue`] has the arithmetic for a modulus that is borrowed, shared or
//! owned. [`Element`] has it for a constant modulus, inside each type that [`prime_field!`](crate::prime_field)
//! declares.

mod constant;
mod declare;
mod declared;
mod digits;
mod exponent;
#[cfg(feature = "ff")]
mod ff_traits;
mod inverse;
mod primality;
mod residue;
#[cfg(feature = "serde")]
mod serde;
mod sqrt;
mod traits;

#[cfg(feature = "serde")]
pub use self::serde::reduced;
pub use constant::{Constant, DeclaredField, Fixed};
pub use declared::Element;
pub use digits::{decimal_modulus, hex_modulus, untested_decimal_modulus, untested_hex_modulus};
pub use exponent::ExponentWords;
#[cfg(feature = "ff")]
pub use ff_traits::{hex_digits, hex_text, sqrt_ratio};
pub use residue::Residue;
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
pub use residue::SharedResidue;
