//! The forms that a key is written in. Each reader is given one key, or one set of keys, and
//! takes the numbers only from the fields that its format has for them.

mod ber;
pub(super) mod binary;
pub(super) mod der;
#[cfg(feature = "encrypted")]
pub(super) mod encrypted;
#[cfg(feature = "jwk")]
mod jwk;
pub(super) mod ssh;
pub(super) mod xml;

#[cfg(feature = "jwk")]
pub(super) use jwk::keys as web_keys;

/// Without the feature, a JSON Web Key is refused whole, so that nothing in it is taken for a key.
#[cfg(not(feature = "jwk"))]
pub(super) fn web_keys(_: &[u8]) -> [super::entry::KeyEntry; 1] {
    use super::entry::{KeyEntry, Kind};
    [KeyEntry::new(Kind::Unknown, Err(crate::error::KeyError::NeedsFeature("jwk")))]
}
