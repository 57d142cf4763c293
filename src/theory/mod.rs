//! Number theory: greatest common divisors, inverses, square roots and primes.

mod divsteps;
mod gcd;
#[cfg(feature = "rand")]
mod prime;
#[cfg(feature = "rand")]
mod random;
mod roots_of_one;
#[cfg(feature = "rand")]
mod sieve;
mod sqrt;

#[cfg(feature = "rand")]
pub(crate) use prime::search;
pub(crate) use roots_of_one::last_before_one;
