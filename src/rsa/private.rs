//! The private key, and the ways to build one from its parts.

use super::error::{KeyError, require};
use super::{Components, PublicKey};
use crate::arch::Scalar;
use crate::modular::GROUP;
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ, OddModulus, theory};
use core::fmt;
use subtle::{ConstantTimeGreater, ConstantTimeLess};
use zeroize::{ZeroizeOnDrop, Zeroizing};

/// An RSA private key of up to 64·N bits. It does no padding: see the [module](super).
///
/// The public key, and the lengths of the primes in words, are public; the rest is secret. The
/// key is wiped on drop. Moving it leaves a copy behind, so put a long-lived key in a `Box`.
///
/// ```
/// use ffa::{FZ1024, rsa::PrivateKey};
/// let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
/// let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537))?;
///
/// let parts = key.components().unwrap();
/// let from_crt = PrivateKey::from_crt_components(&parts)?;
/// let from_d = PrivateKey::from_components(&parts.n, &parts.e, &parts.d)?;
/// let x = FZ1024::from(42);
/// assert_eq!(from_crt.apply(&x)?, from_d.apply(&x)?);
/// # Ok::<(), ffa::Error>(())
/// ```
#[derive(Clone)]
pub struct PrivateKey<const N: usize> {
    pub(super) public: PublicKey<N>,
    pub(super) d: Zeroizing<FZ<N>>,
    /// None for a key with more than two primes, which runs through d.
    pub(super) crt: Option<Crt<N>>,
}

#[derive(Clone)]
pub(super) struct Crt<const N: usize> {
    pub(super) primes: [OddModulus<N>; 2],
    pub(super) exponents: Zeroizing<[FZ<N>; 2]>,
    pub(super) q_inv: Zeroizing<FZ<N>>,
}

/// Runs code that passes key parts around by value, and wipes the stack after it.
pub(super) fn handling_parts<const N: usize, R>(work: impl FnOnce() -> R) -> R {
    scratch::then_wipe_stack(64 * N.max(16), work)
}

impl<const N: usize> PrivateKey<N> {
    /// The key with these parts. The verdict is public, besides what the key makes public.
    ///
    /// # Errors
    /// [`Error::Key`] if the parts disagree, or are not those of a [`PublicKey`].
    pub fn from_crt_components(parts: &Components<N>) -> Result<Self, Error> {
        handling_parts::<N, _>(|| {
            let mut key = Self::unchecked(&parts.n, &parts.e, &parts.d)?;
            key.set_primes(parts)?;
            Ok(key)
        })
    }

    /// The key with primes `p` and `q`, in either order, and d = e⁻¹ mod lcm(p − 1, q − 1). The
    /// verdict is public, besides what the key makes public.
    ///
    /// # Errors
    /// [`Error::Key`] if p·q does not fit, if `e` has no such inverse, or if a trial operation
    /// shows that `p` or `q` is not prime.
    pub fn from_primes(p: &FZ<N>, q: &FZ<N>, e: &FZ<N>) -> Result<Self, Error> {
        handling_parts::<N, _>(|| {
            let high = p.widening_mul(q).1;
            if !word::reveal(slice::is_zero(&high.0)) {
                let max = N * WORD_BITS;
                return Err(KeyError::TooWide { bits: max + high.bit_len() as usize, max }.into());
            }
            require(
                p.is_odd() & q.is_odd() & p.ct_gt(&FZ::ONE) & q.ct_gt(&FZ::ONE),
                "a prime is even, or 1",
            )?;
            let d = e.mod_inverse(&(p ^ FZ::ONE).lcm(&(q ^ FZ::ONE)).unwrap_or(FZ::ZERO));
            require(d.is_some(), "e shares a factor with a prime less 1")?;
            Self::from_crt_components(&Components::derive(p, q, e, &d.unwrap_or(FZ::ZERO)))
        })
    }

    /// The key with modulus `n` and exponents `e` and `d`. If `n` has two primes they are
    /// recovered, so that the key runs by CRT and can be written to a file.
    ///
    /// Public, besides what the key makes public: the verdict, and whether the search for the
    /// primes needed more than its first eight tries, as at most about one key in 256 does.
    ///
    /// # Errors
    /// [`Error::Key`] if a trial operation shows that `d` does not undo `e`.
    pub fn from_components(n: &FZ<N>, e: &FZ<N>, d: &FZ<N>) -> Result<Self, Error> {
        handling_parts::<N, _>(|| {
            let mut key = Self::through_d(n, e, d)?;
            if let Some(p) = key.find_factor() {
                // This fails, and leaves the key as it is, if there are more than two primes.
                let q = n.div_rem_or_self(&p).0;
                _ = key.set_primes(&Components::derive(&p.max(q), &p.min(q), e, d));
            }
            Ok(key)
        })
    }

    /// The public half, which is public.
    pub fn public_key(&self) -> &PublicKey<N> {
        &self.public
    }

    /// A copy of the key's parts, or none if it has more than two primes, which is public.
    pub fn components(&self) -> Option<Components<N>> {
        let Crt { primes: [p, q], exponents, q_inv } = self.crt.as_ref()?;
        let (n, e) = (*self.public.modulus(), *self.public.exponent());
        Some(Components {
            n,
            e,
            d: *self.d,
            p: *p.get(),
            q: *q.get(),
            dp: exponents[0],
            dq: exponents[1],
            q_inv: **q_inv,
        })
    }

    fn unchecked(n: &FZ<N>, e: &FZ<N>, d: &FZ<N>) -> Result<Self, Error> {
        let public = PublicKey::from_components(n, e)?;
        require(d.ct_lt(n), "d is not below n")?;
        Ok(Self { public, d: Zeroizing::new(*d), crt: None })
    }

    /// A checked key that does not use its primes.
    pub(super) fn through_d(n: &FZ<N>, e: &FZ<N>, d: &FZ<N>) -> Result<Self, Error> {
        let key = Self::unchecked(n, e, d)?;
        if key.works() { Ok(key) } else { Err(KeyError::Inconsistent("d does not undo e").into()) }
    }

    /// Checks `parts`, and moves the key on to CRT if they pass.
    fn set_primes(&mut self, parts: &Components<N>) -> Result<(), KeyError> {
        parts.check()?;
        let words = |prime: &FZ<N>| word::reveal_size(prime.bit_len().wrapping_add(63) >> 6);
        let (mut p_words, mut q_words) = (words(&parts.p), words(&parts.q));
        // Primes of one announced length can be interleaved, which is worth a word of padding.
        if p_words.abs_diff(q_words) == 1 {
            [p_words, q_words] = [p_words.max(q_words); 2];
        }
        self.crt = Some(Crt {
            primes: [
                OddModulus::assume_odd(&parts.p, p_words * WORD_BITS),
                OddModulus::assume_odd(&parts.q, q_words * WORD_BITS),
            ],
            exponents: Zeroizing::new([parts.dp, parts.dq]),
            q_inv: Zeroizing::new(parts.q_inv),
        });
        if self.works() {
            return Ok(());
        }
        self.crt = None;
        Err(KeyError::Inconsistent("p or q is not prime"))
    }

    fn works(&self) -> bool {
        self.apply(&FZ::from(trial_number(0))).is_ok()
    }

    /// A proper factor of n. Since e·d − 1 is a multiple of every element's order, each base
    /// leads to a square root of 1, and for at least half of all bases that root is not ±1.
    fn find_factor(&self) -> Option<FZ<N>> {
        let (n, modulus) = (self.public.modulus(), self.public.n.montgomery());
        let (len, e) = (modulus.m.len(), self.public.exponent());
        let (minus_one, mut root) = (n ^ FZ::ONE, FZ::<N>::ZERO);
        let found = scratch::with([2 * len, GROUP * len], |[order, roots]| {
            Scalar::get().product(order, &self.d.0[..len], Some(&e.0[..len]));
            order[0] ^= 1;
            let order = &order[..len + (e.bit_len() as usize).div_ceil(WORD_BITS)];
            (0..8).any(|round| {
                for (i, base) in roots.chunks_mut(len).enumerate() {
                    slice::assign(base, &[trial_number(round * GROUP + i)]);
                }
                theory::last_before_one(modulus, roots, order);
                let mut found = Bit::ZERO;
                for candidate in roots.chunks(len) {
                    let useful =
                        !slice::is_one(candidate) & !slice::equal(candidate, &minus_one.0[..len]);
                    slice::assign_if(&mut root.0[..len], candidate, useful);
                    found = found | useful;
                }
                word::reveal(found)
            })
        });
        found.then(|| root.wrapping_sub(&FZ::ONE).gcd(n))
    }
}

/// Fixed numbers with no relation to each other or to any key.
fn trial_number(index: usize) -> Word {
    (index as Word + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(17) | 1
}

impl<const N: usize> ZeroizeOnDrop for PrivateKey<N> {}

/// Shows the key's length and nothing else.
impl<const N: usize> fmt::Debug for PrivateKey<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey").field("bits", &self.public.bits()).finish_non_exhaustive()
    }
}
