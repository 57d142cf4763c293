//! The private key, and the ways to build one from its parts.

use super::load::{self, KeyParts, Source};
use super::{Components, CrtParts, Limits, Policy, Private, PublicKey, require};
use crate::modular::GROUP;
use crate::slice::{self, scratch};
use crate::word::Word;
use crate::{Error, FZ};
use core::fmt;
use zeroize::ZeroizeOnDrop;

/// An RSA private key of up to 64·N bits. See the [module](crate::rsa).
///
/// The public key, and the lengths of the primes in words, are public; the rest is secret. The
/// key is wiped on drop. Moving it leaves a copy behind, so put a long-lived key in a `Box`.
///
/// In an optimised build, loading a key of up to 4096 bits, signing and decrypting fit a thread of
/// 128 KiB, for N up to 256. Batches and `generate` can need more: see `docs/performance.md`.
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
pub struct PrivateKey<const N: usize = 256> {
    public: PublicKey<N>,
    d: FZ<N>,
    /// The [`CrtParts`] values, and the primes' announced lengths if there are just two.
    store: [[Word; N]; 6],
    lens: Option<[usize; 2]>,
}

impl<const N: usize> PrivateKey<N> {
    /// The key with these parts. The verdict is public, besides what the key makes public.
    ///
    /// # Errors
    /// [`Error::Key`] if the parts disagree, are not those of a [`PublicKey`], or fail
    /// [`validate`](Self::validate).
    pub fn from_crt_components(parts: &Components<N>) -> Result<Self, Error> {
        Self::from_source(Source::Words(parts.borrowed()), Policy::USUAL)
    }

    /// [`from_crt_components`](Self::from_crt_components), for a key that has these `limits`, and must be
    /// within them.
    pub fn from_crt_components_within(
        parts: &Components<N>,
        limits: Limits,
    ) -> Result<Self, Error> {
        Self::from_source(Source::Words(parts.borrowed()), Policy::within(limits))
    }

    /// The key with primes `p` and `q`, in either order, and d = e⁻¹ mod lcm(p − 1, q − 1). The
    /// verdict is public, besides what the key makes public.
    ///
    /// # Errors
    /// [`Error::Key`] if p·q does not fit, if `e` has no such inverse, or if a trial operation
    /// shows that `p` or `q` is not prime.
    pub fn from_primes(p: &FZ<N>, q: &FZ<N>, e: &FZ<N>) -> Result<Self, Error> {
        Self::from_source(Source::Primes { p: &p.0, q: &q.0, e: &e.0 }, Policy::USUAL)
    }

    /// [`from_primes`](Self::from_primes), for a key that has these `limits`, and must be within them.
    pub fn from_primes_within(
        p: &FZ<N>,
        q: &FZ<N>,
        e: &FZ<N>,
        limits: Limits,
    ) -> Result<Self, Error> {
        Self::from_source(Source::Primes { p: &p.0, q: &q.0, e: &e.0 }, Policy::within(limits))
    }

    /// The key with modulus `n` and exponents `e` and `d`. If `n` has two primes they are
    /// recovered, so that the key runs by CRT and can be written to a file.
    ///
    /// Public, besides what the key makes public: the verdict, and whether the search for the
    /// primes needed more than its first eight tries, as at most about one key in 256 does.
    ///
    /// # Errors
    /// [`Error::Key`] if a trial operation shows that `d` does not undo `e`, or if `n` is a power
    /// of a prime. A prime `n` gives [`KeyError::PrimeModulus`](crate::rsa::KeyError::PrimeModulus),
    /// in about the time of one private operation.
    pub fn from_components(n: &FZ<N>, e: &FZ<N>, d: &FZ<N>) -> Result<Self, Error> {
        let parts = KeyParts { n: &n.0, e: &e.0, d: &d.0, primes: None, crt: None };
        Self::from_source(Source::Words(parts), Policy::USUAL)
    }

    /// [`from_components`](Self::from_components), for a key that has these `limits`, and must be within them.
    pub fn from_components_within(
        n: &FZ<N>,
        e: &FZ<N>,
        d: &FZ<N>,
        limits: Limits,
    ) -> Result<Self, Error> {
        let parts = KeyParts { n: &n.0, e: &e.0, d: &d.0, primes: None, crt: None };
        Self::from_source(Source::Words(parts), Policy::within(limits))
    }

    /// Runs one trial operation, which catches nearly any `p` or `q` that is not prime. Only a key
    /// from `decode` or a `KeyFile` has not had one, and its first use makes the same check. The
    /// verdict is public.
    ///
    /// # Errors
    /// [`Error::Key`] if the trial fails.
    pub fn validate(&self) -> Result<(), Error> {
        Ok(self.view().try_out(load::NOT_PRIME)?)
    }

    /// The public half, which is public.
    pub fn public_key(&self) -> &PublicKey<N> {
        &self.public
    }

    /// A copy of the public half.
    pub fn to_public_key(&self) -> PublicKey<N> {
        self.public.clone()
    }

    /// The length of n, and so of a signature or a ciphertext, in bytes. It is public.
    pub fn size(&self) -> usize {
        self.public.size()
    }

    /// Changes the limits within which the key may sign, and its public half verify and encrypt.
    /// [`Limits::NONE`] lets any key do so.
    pub fn set_limits(&mut self, limits: Limits) {
        self.public.set_limits(limits);
    }

    /// Drops the key's [restriction](PublicKey::restriction), so that it serves every scheme and can be written
    /// in every form.
    pub fn lift_restriction(&mut self) {
        self.public.lift_restriction();
    }

    /// A copy of the key's parts, or none if it has more than two primes, which is public. They are plain
    /// numbers, so a key that is built from them has the default limits, and no restriction.
    pub fn components(&self) -> Option<Components<N>> {
        let CrtParts { primes: [p, q], exponents: [dp, dq], q_inv } = self.view().crt?;
        let (n, e, zero) = (*self.public.modulus(), *self.public.exponent(), FZ::ZERO);
        let mut parts =
            Components { n, e, d: self.d, p: zero, q: zero, dp: zero, dq: zero, q_inv: zero };
        let places = [&mut parts.p, &mut parts.q, &mut parts.dp, &mut parts.dq, &mut parts.q_inv];
        places
            .into_iter()
            .zip([p.m, q.m, dp, dq, q_inv])
            .for_each(|(to, from)| slice::assign(&mut to.0, from));
        p.leave(&mut parts.q_inv.0[..q_inv.len()]);
        Some(parts)
    }

    /// x^d mod n. The verdict is public, besides what the key makes public.
    ///
    /// # Errors
    /// [`Error::InputTooLarge`] unless x < n. A result that the public operation does not undo is
    /// withheld: the error is [`Error::Key`] if `p` or `q` is not prime, and else [`Error::Fault`].
    pub fn apply(&self, x: &FZ<N>) -> Result<FZ<N>, Error> {
        let mut y = [FZ::ZERO];
        self.apply_batch(core::slice::from_ref(x), &mut y)?;
        Ok(y[0])
    }

    /// Sets each of `outputs` to [`apply`](Self::apply) of its input, several at once where the
    /// CPU has vectors. The number of inputs and the verdict are public.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] or [`Error::InputTooLarge`], which leave `outputs` unchanged;
    /// or one for a withheld result, which leaves them all 0.
    ///
    /// ```
    /// # use ffa::{FZ1024, rsa::PrivateKey};
    /// # let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
    /// # let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537))?;
    /// let (inputs, mut outputs) = ([2, 3, 4].map(FZ1024::from), [FZ1024::ZERO; 3]);
    /// key.apply_batch(&inputs, &mut outputs)?;
    /// assert_eq!(outputs[1], key.apply(&inputs[1])?);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn apply_batch(&self, inputs: &[FZ<N>], outputs: &mut [FZ<N>]) -> Result<(), Error> {
        self.public.in_groups(GROUP, inputs, outputs, &mut |xs| self.view().pow_d(xs))
    }

    pub(in crate::rsa) fn view(&self) -> Private<'_> {
        let public = self.public.view();
        let crt = self.lens.map(|lens| CrtParts::stored_in(self.store.as_flattened(), lens));
        Private { public, d: &self.d.0[..public.n.m.len()], crt }
    }

    /// For the prover to fill with unknowns: the public key, d, and the other secrets.
    #[cfg(feature = "model")]
    pub(crate) fn parts_mut(&mut self) -> (&mut PublicKey<N>, [&mut [Word]; 2]) {
        (&mut self.public, [&mut self.d.0, self.store.as_flattened_mut()])
    }

    #[cfg(feature = "model")]
    pub(crate) fn forget_primes(&mut self) {
        self.lens = None;
    }

    pub(super) const BLANK: Self =
        Self { public: PublicKey::BLANK, d: FZ::ZERO, store: [[0; N]; 6], lens: None };

    /// Makes this blank key a copy of `other`, which fits.
    pub(super) fn copy_from<const M: usize>(&mut self, other: &PrivateKey<M>) {
        self.public.copy_from(&other.public);
        slice::assign(&mut self.d.0, &other.d.0);
        slice::assign(self.store.as_flattened_mut(), other.store.as_flattened());
        self.lens = other.lens;
    }

    /// Gives a blank key its policy, which the parts that are set next must meet.
    pub(super) fn set_policy(&mut self, policy: Policy) {
        self.public.policy = policy;
    }

    /// Checks and stores the parts, and finds those that are missing.
    pub(super) fn set(&mut self, parts: KeyParts<'_>) -> Result<(), Error> {
        self.set_exponents(parts)?;
        let (public, store) = (self.public.view(), self.store.as_flattened_mut());
        let key = Private { public, d: &self.d.0[..public.n.m.len()], crt: None };
        self.lens = match parts.primes {
            Some(primes) => Some(load::store_primes(store, key, primes, parts.crt)?),
            None => key.recover_primes(store)?,
        };
        Ok(())
    }

    /// Checks and stores n, e and d alone.
    pub(super) fn set_exponents(
        &mut self,
        KeyParts { n, e, d, .. }: KeyParts<'_>,
    ) -> Result<(), Error> {
        self.public.set(n, e)?;
        let n = self.public.view().n.m;
        let stored = &mut self.d.0[..n.len()];
        Ok(require(slice::assign_low(stored, d) & slice::less(stored, n), "d is not below n")?)
    }

    pub(super) fn set_from_primes(
        &mut self,
        p: &[Word],
        q: &[Word],
        e: &[Word],
    ) -> Result<(), Error> {
        let primes @ [p, q] = [load::trimmed(p), load::trimmed(q)];
        primes.into_iter().try_for_each(load::check_odd)?;
        scratch::with([p.len() + q.len(); 2], |[n, d]| {
            slice::mul_rows(n, p, q);
            self.public.set(n, e)?;
            let public = self.public.view();
            load::private_exponent(&mut d[..public.e.len()], public.e, primes)?;
            self.set(KeyParts { n, e, d, primes: Some(primes), crt: None })?;
            self.validate()
        })
    }
}

impl<const N: usize> Drop for PrivateKey<N> {
    fn drop(&mut self) {
        scratch::wipe(&mut self.d.0);
        scratch::wipe(self.store.as_flattened_mut());
    }
}

impl<const N: usize> From<&PrivateKey<N>> for PublicKey<N> {
    fn from(key: &PrivateKey<N>) -> Self {
        key.to_public_key()
    }
}

impl<const N: usize> ZeroizeOnDrop for PrivateKey<N> {}

/// Shows the key's length and nothing else.
impl<const N: usize> fmt::Debug for PrivateKey<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivateKey").field("bits", &self.public.bits()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FZ1024;

    #[test]
    fn a_fault_in_either_half_gives_an_error_and_no_value() {
        let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
        let sound = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537)).unwrap();
        // dp, dq and q⁻¹.
        for part in 4..7 {
            let mut key = sound.clone();
            let at: usize = CrtParts::layout(key.lens.unwrap())[..part].iter().sum();
            key.store.as_flattened_mut()[at] ^= 4;
            assert_eq!(key.apply(&FZ::from(5)), Err(Error::Fault));
            #[cfg(feature = "rand")]
            assert_eq!(key.apply_blinded(&mut rand::rng(), &FZ::from(5)), Err(Error::Fault));
            let (input, mut out) = (vec![5; key.size()], vec![7; key.size()]);
            assert_eq!(key.apply_into(&input, &mut out), Err(Error::Fault));
            #[cfg(feature = "rand")]
            assert_eq!(
                key.apply_blinded_into(&mut rand::rng(), &input, &mut out),
                Err(Error::Fault)
            );
            assert!(out.iter().all(|&byte| byte == 0));

            // The first group is sound, since 1 is its own power; it is withdrawn all the same.
            let (mut inputs, mut outputs) = ([FZ::ONE; GROUP + 1], [FZ::MAX; GROUP + 1]);
            inputs[GROUP] = FZ::from(5);
            assert_eq!(key.apply_batch(&inputs, &mut outputs), Err(Error::Fault));
            assert_eq!(outputs, [FZ::ZERO; GROUP + 1]);
        }
    }

    #[test]
    fn the_store_has_room_for_any_two_primes() {
        for n in (3..=10).map(|i| 1 << i) {
            let lens = (1..=n).flat_map(|p| [[p, n + 1 - p], [n / 2 + 1; 2]]);
            assert!(
                lens.map(CrtParts::layout).all(|parts| parts.iter().sum::<usize>() <= 6 * n),
                "{n}"
            );
        }
    }
}
