//! The reference arithmetic, on slices of words with the least significant first.
//!
//! Lengths are public, and contents are secret. Each algorithm here is written as a textbook has
//! it, and the faster forms in `kernels` must give the same results.
//!
//! To follow a whole mod-exp, start with `add.rs`, `montgomery.rs` and `pow.rs`. The last two are the oracle for the
//! kernels' tests. Only those tests compile them, since the library's own powers take the engine's faster way.

mod add;
mod bits;
mod bytes;
pub(crate) mod checks;
pub(crate) mod comba;
pub(crate) mod div;
pub(crate) mod karatsuba;
#[cfg(test)]
pub(crate) mod montgomery;
#[cfg(test)]
pub(crate) mod pow;
#[cfg(feature = "rand")]
pub(crate) mod random;
pub(crate) mod scratch;
mod select;

pub(crate) use add::*;
pub(crate) use bits::*;
pub(crate) use bytes::*;
pub(crate) use select::*;

use crate::word::Word;

/// Number `i` of those of `len` words that lie end to end in `xs`.
pub(crate) fn nth(xs: &mut [Word], i: usize, len: usize) -> &mut [Word] {
    &mut xs[i * len..][..len]
}
