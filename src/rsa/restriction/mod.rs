//! What a key's file says that the key may be used for. This is plain, public data, which uses nothing else
//! in the crate. `key/policy.rs` enforces it.

// Only DER and JSON Web Keys restrict a key, and only schemes and writers ask about it.
#![cfg_attr(
    not(all(feature = "jwk", feature = "schemes")),
    allow(dead_code, unused_imports, unreachable_pub)
)]

mod hash;
mod marks;
mod scheme;
mod uses;

pub use hash::HashName;
pub use marks::JwkMarks;
pub(super) use scheme::JWK_ALGS;
pub use scheme::{OaepSettings, PssSettings, Scheme};
pub use uses::{Purpose, Restriction};
