//! Modular arithmetic: Barrett's method, Montgomery's, and the ladder that raises to a power.

mod any_modulus;
mod barrett;
mod ladder;
mod montgomery;
mod odd;
mod residue;
mod vector;

pub use barrett::Modulus;
pub(crate) use ladder::Exponent;
pub(crate) use montgomery::Montgomery;
pub use odd::OddModulus;
pub use residue::Residue;
pub(crate) use vector::GROUP;
