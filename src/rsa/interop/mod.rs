//! The traits of `pkcs1`, `pkcs8` and `spki`, through which other crates reach a key, and the checks of a
//! key's restriction. All the work is done in the layers below.

#[cfg(all(feature = "padding", feature = "pem"))]
mod bound;
mod keys;
#[cfg(feature = "schemes")]
mod restriction;

#[cfg(feature = "schemes")]
pub use restriction::NamedScheme;
