//! The traits of `pkcs1`, `pkcs8` and `spki`, through which other crates reach a key. All the work is done in
//! the layers below.

#[cfg(all(feature = "padding", feature = "pem"))]
mod bound;
#[cfg(feature = "pem")]
mod encode;
mod keys;
