//! Number theory: greatest common divisors, inverses, square roots and primes.

mod divsteps;
mod gcd;
mod inverse;
mod jacobi;
#[cfg(feature = "rand")]
mod prime;
mod roots_of_one;
#[cfg(feature = "rand")]
mod sieve;
mod sqrt;

pub(crate) use gcd::{gcd, mod_inverse};
pub use inverse::invert_many;
#[cfg(feature = "rand")]
pub(crate) use prime::search;
pub(crate) use roots_of_one::last_before_one;
