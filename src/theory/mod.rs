//! Number theory: greatest common divisors, inverses, the Chinese remainder theorem, the Jacobi symbol,
//! square roots and primes.

mod crt;
mod divsteps;
mod gcd;
mod inverse;
mod jacobi;
#[cfg(feature = "rand")]
mod prime;
mod roots_of_one;
#[cfg(feature = "rand")]
mod sieve;
mod square_root;

pub use crt::Crt;
pub(crate) use gcd::{gcd, mod_inverse};
pub(crate) use inverse::invert;
pub(crate) use jacobi::symbol as jacobi_symbol;
#[cfg(feature = "rand")]
pub(crate) use prime::search;
pub(crate) use roots_of_one::last_before_one;
pub(crate) use square_root::square_root;
