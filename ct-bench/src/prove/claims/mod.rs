//! What is claimed of `ffa`.

/// A claim about `$body`, with `$lanes` as IFMA's lanes. On a CPU without them it is a claim about the source, which
/// also runs on their model, to compare with.
macro_rules! on_ifma {
    ($name:expr, $statement:expr, |$lanes:ident, $operands:ident, $z:ident| $body:expr) => {
        if ffa::backend() == ffa::Backend::Ifma {
            Claim::of($name, $statement, move |$operands, $z| {
                ffa::__private::with_ifma(|$lanes| $body)
            })
        } else {
            Claim::of($name, $statement, move |$operands, $z| {
                let $lanes = ffa::__private::Model::<false>;
                $body
            })
            .of_source(move |$operands, $z| {
                let $lanes = crate::prove::trusted::SourceLanes;
                $body
            })
        }
    };
}

mod arm;
pub(super) mod planted;
mod powers;
pub(super) mod routines;
mod slices;
pub(super) mod whole;
mod wide;
mod words;

use super::claim::Claim;
use ffa::Backend;

/// The claims about the kernels that the back end in use has of its own.
#[inline]
pub(super) fn on_this_backend() -> Vec<Claim> {
    let mut claims = powers::claims();
    match ffa::backend() {
        Backend::Ifma | Backend::Model => claims.extend(wide::claims().chain(slices::claims())),
        Backend::Adx | Backend::Avx512 => {}
        Backend::Mulx => claims.extend(words::claims().into_iter().chain(arm::of_aarch64())),
        _ => claims.extend(words::claims().into_iter().chain(arm::of_neon())),
    }
    claims
}
