//! Keys and the raw operations. The types of width `N` only store a key. All the work is done on
//! borrowed views of the key's own length, so time and stack follow the key, not the type.

mod apply;
#[cfg(feature = "rand")]
mod blind;
mod block;
mod bytes;
mod components;
mod composite;
mod draft;
#[cfg(feature = "rand")]
mod generate;
mod limits;
mod load;
mod policy;
mod private;
mod public;
#[cfg(feature = "rand")]
mod random;
mod recover;

#[cfg(feature = "model")]
pub(crate) use apply::unproved_routines;
#[cfg(feature = "schemes")]
pub(super) use blind::Blinded;
#[cfg(feature = "pem")]
pub(super) use bytes::{Sign, to_bytes};
pub use components::Components;
pub use limits::Limits;
#[cfg(feature = "der")]
pub(super) use load::KeyParts;
#[cfg(feature = "pem")]
pub(super) use load::Source;
pub(super) use policy::Policy;
pub use private::PrivateKey;
pub use public::PublicKey;
#[cfg(any(feature = "schemes", feature = "encrypted"))]
pub(super) use random::{Generator, Random};

use crate::error::KeyError;
use crate::modular::Montgomery;
use crate::word::{self, Bit, WORD_BITS, Word};

#[derive(Clone, Copy)]
pub(super) struct Public<'a> {
    pub(super) n: Montgomery<'a>,
    pub(super) e: &'a [Word],
    pub(super) bits: usize,
    #[cfg_attr(not(any(feature = "schemes", feature = "pem")), allow(dead_code))]
    pub(super) policy: &'a Policy,
}

impl Public<'_> {
    /// The length of n, and so of a block, in bytes.
    pub(super) fn byte_len(self) -> usize {
        self.bits.div_ceil(8)
    }

    /// The lengths of n and e, in bits.
    pub(super) fn lengths(self) -> [usize; 2] {
        let top: usize = self.e.iter().rposition(|&word| word != 0).unwrap_or(0);
        [self.bits, (top + 1) * WORD_BITS - self.e[top].leading_zeros() as usize]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Private<'a> {
    pub(super) public: Public<'a>,
    pub(super) d: &'a [Word],
    /// None for a key with more than two primes, which runs through d.
    pub(super) crt: Option<CrtParts<'a>>,
}

/// The parts of a key of two primes that let it run by the Chinese remainder theorem.
#[derive(Clone, Copy)]
pub(super) struct CrtParts<'a> {
    pub(super) primes: [Montgomery<'a>; 2],
    pub(super) exponents: [&'a [Word]; 2],
    /// q⁻¹ mod p, in Montgomery form.
    pub(super) q_inv: &'a [Word],
}

impl<'a> CrtParts<'a> {
    /// The lengths of what is stored, in order, for primes of `p` and `q` words. With p + q at
    /// most N + 2, they come to at most 6N.
    fn layout([p, q]: [usize; 2]) -> [usize; 7] {
        [p, q, Montgomery::constants_len(p), Montgomery::constants_len(q), p, q, p]
    }

    fn stored_in(mut store: &'a [Word], lens: [usize; 2]) -> Self {
        let mut parts: [&[Word]; 7] = [&[]; 7];
        for (i, &len) in Self::layout(lens).iter().enumerate() {
            (parts[i], store) = store.split_at(len);
        }
        let [p, q, p_constants, q_constants, dp, dq, q_inv] = parts;
        let primes = [
            Montgomery { m: p, constants: p_constants },
            Montgomery { m: q, constants: q_constants },
        ];
        Self { primes, exponents: [dp, dq], q_inv }
    }
}

/// Makes a check on a key's parts public. `otherwise` says what is wrong if it fails.
pub(super) fn require(holds: Bit, otherwise: &'static str) -> Result<(), KeyError> {
    if word::reveal(holds) { Ok(()) } else { Err(KeyError::Inconsistent(otherwise)) }
}
