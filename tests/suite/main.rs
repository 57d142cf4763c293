//! The library through its public interface, against `num-bigint`. With `--include-ignored` it also runs
//! the long sweeps, and runs again on every other back end.

#[path = "../common/mod.rs"]
mod common;
#[macro_use]
mod operands;

mod arithmetic;
#[cfg(feature = "padding")]
mod blinding;
mod byte_strings;
mod conversions;
mod crt;
mod elements;
mod field;
#[cfg(feature = "pem")]
mod key_files;
#[cfg(feature = "pem")]
mod key_limits;
#[cfg(feature = "pem")]
mod key_lists;
#[cfg(feature = "pem")]
mod key_meant;
#[cfg(all(feature = "pem", feature = "padding"))]
mod key_policy;
#[cfg(feature = "pem")]
mod key_samples;
#[cfg(all(feature = "pem", feature = "padding"))]
mod key_traits;
#[cfg(all(feature = "jwk", feature = "ssh", feature = "encrypted"))]
mod key_writing;
mod mixed_widths;
mod mod_exp;
mod powers;
#[cfg(feature = "rand")]
mod primes;
#[cfg(feature = "pem")]
mod refusals;
mod resources;
#[cfg(feature = "rand")]
mod rigged;
mod rsa;
#[cfg(feature = "padding")]
mod schemes;
mod signed;
#[cfg(any(
    feature = "serde",
    feature = "ff",
    all(feature = "jwk", feature = "ssh", feature = "encrypted")
))]
mod stored;
mod text;
mod theory;

#[test]
#[ignore = "it is long, and `.ci/run` runs it"]
fn every_other_back_end_passes_too() {
    common::rerun_on_other_back_ends(&["--include-ignored"]);
}
