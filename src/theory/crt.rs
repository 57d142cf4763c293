//! [`Crt`]: the public face of the Chinese remainder theorem. The formula is in `modular/coprime.rs`.

use super::invert;
use crate::modular::{Coprime, Exponent};
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{FZ, OddModulus};
use core::fmt;
use subtle::{Choice, CtOption};
use zeroize::{Zeroize, ZeroizeOnDrop};

/// Two coprime odd moduli p and q, prepared for work modulo p·q by the Chinese remainder theorem. They need
/// not be prime, nor have one length.
///
/// The width and the announced lengths are public. The moduli are secret, and are wiped on drop.
///
/// A result may have any width that holds p·q. A call **panics** if the width does not, which makes that one
/// verdict public.
///
/// Unlike an [RSA key](crate::rsa), this neither blinds a power nor checks it. If a hardware fault spoils one half
/// of a result that is then published, anyone who knows the right result can factor p·q.
///
/// ```
/// use ffa::{Crt, FZ64, FZ128, OddModulus};
/// let [p, q] = [9, 25].map(|m| OddModulus::new(&FZ64::from(m)).unwrap());
/// let crt = Crt::new(&p, &q).unwrap();
/// assert_eq!(crt.join([&FZ64::from(1), &FZ64::from(0)]), FZ128::from(100));
///
/// // 2²³ is 2⁵ modulo 9, and 2³ modulo 25.
/// let power = crt.pow(&FZ128::from(2), [&FZ64::from(5), &FZ64::from(3)]);
/// assert_eq!(power, FZ128::from((1 << 23) % 225));
/// ```
#[derive(Clone)]
pub struct Crt<const N: usize> {
    moduli: [OddModulus<N>; 2],
    /// See [`Coprime::q_inv`].
    q_inv: FZ<N>,
    /// The length of p·q in bits, which is secret.
    product_bits: u32,
}

impl<const N: usize> Crt<N> {
    /// Prepares `p` and `q`, or gives none if they share a factor. Only sizes are public.
    pub fn new(p: &OddModulus<N>, q: &OddModulus<N>) -> CtOption<Self> {
        let (this, valid) = Self::new_flagged(p, q);
        CtOption::new(this, valid)
    }

    /// [`new`](Self::new) as a value and whether it is valid, for a caller who must not branch on that. The
    /// results of an invalid one have no meaning. Only sizes are public.
    pub fn new_flagged(p: &OddModulus<N>, q: &OddModulus<N>) -> (Self, Choice) {
        let mut this = Self { moduli: [p.clone(), q.clone()], q_inv: FZ::ZERO, product_bits: 0 };
        let (p, q, q_inv) = (p.montgomery(), q.montgomery(), &mut this.q_inv.0[..p.len()]);
        p.shorten(q_inv, q.m);
        let are_coprime = invert(q_inv, p.m);
        p.enter(q_inv);
        this.product_bits = scratch::with([p.m.len() + q.m.len()], |[product]| {
            slice::mul_rows(product, p.m, q.m);
            slice::bit_len(product)
        });
        (this, are_coprime.into())
    }

    /// p and q. Only sizes are public.
    pub fn moduli(&self) -> &[OddModulus<N>; 2] {
        &self.moduli
    }

    /// The number below p·q that is `remainders[0]` modulo p, and `remainders[1]` modulo q. They need not be
    /// reduced. Only sizes are public.
    ///
    /// # Panics
    /// If p·q does not fit the result.
    #[track_caller]
    pub fn join<const M: usize>(&self, remainders: [&FZ<N>; 2]) -> FZ<M> {
        let (coprime, mut joined) = (self.for_results_of(M), FZ::ZERO);
        let [p, q] = coprime.moduli;
        scratch::with([p.m.len(), q.m.len(), p.m.len() + q.m.len()], |[y_p, y_q, room]| {
            p.shorten(y_p, &remainders[0].0);
            q.shorten(y_q, &remainders[1].0);
            // Into Montgomery form and out again, to reduce it fully.
            q.enter(y_q);
            q.leave(y_q);
            coprime.join(&mut joined.0, y_p, y_q, room);
        });
        joined
    }

    /// The number below p·q that is base^`exponents[0]` modulo p, and base^`exponents[1]` modulo q, with 0⁰ = 1.
    /// Moduli of one announced length are raised side by side where the CPU has vectors.
    ///
    /// Only sizes are public. Every bit of the exponents' width is processed, so for shorter ones
    /// [`pow_bits`](Self::pow_bits) is faster.
    ///
    /// # Panics
    /// If p·q does not fit the result.
    #[track_caller]
    pub fn pow<const M: usize>(&self, base: &FZ<M>, exponents: [&FZ<N>; 2]) -> FZ<M> {
        self.pow_and_join(base, exponents.map(|e| Exponent::secret(&e.0, N * WORD_BITS)))
    }

    /// [`pow`](Self::pow) for exponents below 2^bits, at the cost of that length. `bits` is public.
    ///
    /// # Panics
    /// If p·q does not fit the result, or if an exponent is longer, which makes that verdict public.
    #[track_caller]
    pub fn pow_bits<const M: usize, const E: usize>(
        &self,
        base: &FZ<M>,
        exponents: [&FZ<E>; 2],
        bits: usize,
    ) -> FZ<M> {
        let [e_p, e_q] = exponents;
        self.pow_and_join(
            base,
            [Exponent::announced(&e_p.0, bits), Exponent::announced(&e_q.0, bits)],
        )
    }

    #[track_caller]
    fn pow_and_join<const M: usize>(&self, base: &FZ<M>, exponents: [Exponent<'_>; 2]) -> FZ<M> {
        let (coprime, mut power) = (self.for_results_of(M), *base);
        crate::with_data_independent_timing(|| {
            coprime.pow_each(&mut power.0, M, &|half, _| exponents[half]);
        });
        power
    }

    /// The moduli at their announced lengths, once it is checked that p·q fits so many `words`.
    #[track_caller]
    fn for_results_of(&self, words: usize) -> Coprime<'_> {
        assert!(
            !word::reveal(Bit::less((words * WORD_BITS) as Word, self.product_bits.into())),
            "the product of the moduli does not fit the result; use a wider type for the result, and `widen` a base"
        );
        let [p, q] = &self.moduli;
        Coprime { moduli: [p.montgomery(), q.montgomery()], q_inv: &self.q_inv.0[..p.len()] }
    }
}

impl<const N: usize> Drop for Crt<N> {
    fn drop(&mut self) {
        self.q_inv.zeroize();
        self.product_bits.zeroize();
    }
}

impl<const N: usize> ZeroizeOnDrop for Crt<N> {}

/// Shows nothing of the moduli.
impl<const N: usize> fmt::Debug for Crt<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Crt").field("moduli", &self.moduli).finish_non_exhaustive()
    }
}
