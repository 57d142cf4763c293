//! The parts of a two-prime private key.

use super::load::KeyParts;
use crate::FZ;
use core::fmt;
use zeroize::{Zeroize, ZeroizeOnDrop};

/// The full set of numbers in a two-prime private key, as in RFC 8017. They are wiped on drop,
/// and `Debug` shows none of them.
#[derive(Clone)]
pub struct Components<const N: usize> {
    /// The modulus, p·q.
    pub n: FZ<N>,
    /// The public exponent.
    pub e: FZ<N>,
    /// The private exponent: e·d ≡ 1 modulo both p − 1 and q − 1.
    pub d: FZ<N>,
    /// A prime, smaller or larger than `q`.
    pub p: FZ<N>,
    /// The other prime.
    pub q: FZ<N>,
    /// d mod (p − 1).
    pub dp: FZ<N>,
    /// d mod (q − 1).
    pub dq: FZ<N>,
    /// q⁻¹ mod p.
    pub q_inv: FZ<N>,
}

impl<const N: usize> Components<N> {
    pub(super) fn borrowed(&self) -> KeyParts<'_> {
        let Self { n, e, d, p, q, dp, dq, q_inv } = self;
        let (primes, crt) = (Some([&p.0[..], &q.0]), Some([&dp.0[..], &dq.0, &q_inv.0]));
        KeyParts { n: &n.0, e: &e.0, d: &d.0, primes, crt }
    }
}

impl<const N: usize> Drop for Components<N> {
    fn drop(&mut self) {
        let Self { d, p, q, dp, dq, q_inv, .. } = self;
        [d, p, q, dp, dq, q_inv].into_iter().for_each(Zeroize::zeroize);
    }
}

impl<const N: usize> ZeroizeOnDrop for Components<N> {}

impl<const N: usize> fmt::Debug for Components<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Components").finish_non_exhaustive()
    }
}
