//! What is claimed of `ffa`.

mod powers;
mod wide;
mod words;

use super::claim::Claim;
use ffa::Backend;

/// The claims about the kernels that the back end in use has of its own.
#[inline]
pub(super) fn on_this_backend() -> Vec<Claim> {
    let mut claims = powers::claims();
    match ffa::backend() {
        Backend::Ifma | Backend::Model => claims.extend(wide::claims()),
        Backend::Adx => {}
        _ => claims.extend(words::claims()),
    }
    claims
}
