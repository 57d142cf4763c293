//! The parts of a two-prime private key, and the relations among them.

use super::error::{KeyError, require};
use crate::FZ;
use core::fmt;
use subtle::{Choice, ConstantTimeEq, ConstantTimeGreater, ConstantTimeLess};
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

/// x mod (prime − 1).
fn modulo_order<const N: usize>(x: &FZ<N>, prime: &FZ<N>) -> FZ<N> {
    x.div_rem_or_self(&prime.wrapping_sub(&FZ::ONE)).1
}

/// Whether x·y ≡ 1 (mod m).
pub(super) fn are_inverses<const N: usize>(x: &FZ<N>, y: &FZ<N>, m: &FZ<N>) -> Choice {
    crate::Modulus::assume_nonzero(m).mul(x, y).ct_eq(&FZ::ONE)
}

/// Checks one prime against its share `exponent` of d.
pub(super) fn check_prime<const N: usize>(
    prime: &FZ<N>,
    exponent: &FZ<N>,
    e: &FZ<N>,
    d: &FZ<N>,
) -> Result<(), KeyError> {
    require(prime.is_odd() & prime.ct_gt(&FZ::ONE), "a prime is even, or 1")?;
    require(
        are_inverses(e, d, &(prime ^ FZ::ONE)),
        "d is not the inverse of e modulo a prime less 1",
    )?;
    require(
        exponent.ct_eq(&modulo_order(d, prime)),
        "a CRT exponent is not d modulo its prime less 1",
    )
}

impl<const N: usize> Components<N> {
    /// Fills in the rest, with no checks.
    pub(super) fn derive(p: &FZ<N>, q: &FZ<N>, e: &FZ<N>, d: &FZ<N>) -> Self {
        let (dp, dq) = (modulo_order(d, p), modulo_order(d, q));
        let q_inv = q.mod_inverse(p).unwrap_or(FZ::ZERO);
        Self { n: p.wrapping_mul(q), e: *e, d: *d, p: *p, q: *q, dp, dq, q_inv }
    }

    pub(super) fn check(&self) -> Result<(), KeyError> {
        let Self { n, e, d, p, q, dp, dq, q_inv } = self;
        let (product, overflow) = p.overflowing_mul(q);
        require(product.ct_eq(n) & !overflow, "n is not the product of the primes")?;
        require(!p.ct_eq(q), "the primes are equal")?;
        check_prime(p, dp, e, d)?;
        check_prime(q, dq, e, d)?;
        require(
            q_inv.ct_lt(p) & are_inverses(q, q_inv, p),
            "the CRT coefficient is not the inverse of q modulo p",
        )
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
