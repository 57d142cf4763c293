//! The public key and its operation.

use super::{Limits, Policy, Public, require};
use crate::error::KeyError;
use crate::modular::GROUP;
use crate::rsa::Restriction;
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ, OddModulus};
use core::fmt;
use core::hash::{Hash, Hasher};

/// The shortest modulus accepted.
const MIN_BITS: usize = 512;

pub(super) const BAD_E: &str = "e is not an odd number from 3 to n - 1";

/// Checks that a type of so many `words` holds a modulus of so many `bits`.
pub(super) fn check_length(bits: usize, words: usize) -> Result<(), KeyError> {
    match bits {
        ..MIN_BITS => Err(KeyError::TooShort { bits }),
        _ if bits > words * WORD_BITS => Err(KeyError::TooWide { bits, max: words * WORD_BITS }),
        _ => Ok(()),
    }
}

/// An RSA public key of up to 64·N bits, with its [`Limits`] and any [`Restriction`]. See the
/// [module](crate::rsa). Two keys are equal if their n and e are.
///
/// ```
/// use ffa::{FZ1024, rsa::PublicKey};
/// let key = PublicKey::from_components(&(FZ1024::MAX >> 100), &FZ1024::from(3))?;
/// assert_eq!((key.bits(), key.size()), (924, 116));
/// assert_eq!(key.apply(&FZ1024::from(5))?, FZ1024::from(125));
/// assert_eq!(key.apply(key.modulus()), Err(ffa::Error::InputTooLarge));
/// # Ok::<(), ffa::Error>(())
/// ```
#[derive(Clone)]
pub struct PublicKey<const N: usize = 256> {
    n: OddModulus<N>,
    e: FZ<N>,
    bits: usize,
    pub(in crate::rsa) policy: Policy,
}

impl<const N: usize> PublicKey<N> {
    /// The key with modulus `n` and exponent `e`. Both are public.
    ///
    /// # Errors
    /// [`Error::Key`] unless `n` is odd with at least 512 bits, and `e` is odd with 3 ≤ e < n.
    pub fn from_components(n: &FZ<N>, e: &FZ<N>) -> Result<Self, Error> {
        Self::with_policy(n, e, Policy::USUAL)
    }

    /// [`from_components`](Self::from_components), for a key that has these `limits`, and must be within them.
    pub fn from_components_within(n: &FZ<N>, e: &FZ<N>, limits: Limits) -> Result<Self, Error> {
        Self::with_policy(n, e, Policy::within(limits))
    }

    fn with_policy(n: &FZ<N>, e: &FZ<N>, policy: Policy) -> Result<Self, Error> {
        let mut key: Self = Self::BLANK;
        key.policy = policy;
        key.set(&n.0, &e.0)?;
        Ok(key)
    }

    pub(in crate::rsa) const BLANK: Self =
        Self { n: OddModulus::BLANK, e: FZ::ZERO, bits: 0, policy: Policy::USUAL };

    /// Checks numbers of any length against the limits that the key was given, and returns n's length in bits.
    pub(in crate::rsa) fn check_limits(&self, n: &[Word], e: &[Word]) -> Result<usize, KeyError> {
        let lengths: [usize; 2] = [n, e].map(|x: &[Word]| word::reveal_size(slice::bit_len(x)));
        self.policy.check_load(lengths).map(|()| lengths[0])
    }

    /// Checks and stores numbers of any length. The key already has its policy.
    pub(in crate::rsa) fn set(&mut self, n: &[Word], e: &[Word]) -> Result<(), KeyError> {
        let bits: usize = self.check_limits(n, e)?;
        check_length(bits, N)?;
        require(Bit::low(n[0]), "n is even")?;
        let n = &n[..bits.div_ceil(WORD_BITS)];
        let stored = &mut self.e.0[..n.len()];
        let fits = slice::assign_low(stored, e);
        require(
            fits & Bit::low(stored[0]) & !slice::is_one(stored) & slice::less(stored, n),
            BAD_E,
        )?;
        self.n.set_public(n, bits);
        self.bits = bits;
        Ok(())
    }

    /// Makes this blank key a copy of `other`, which fits.
    pub(super) fn copy_from<const M: usize>(&mut self, other: &PublicKey<M>) {
        slice::assign(&mut self.n.m.0, &other.n.m.0);
        slice::assign(self.n.constants.as_flattened_mut(), other.n.constants.as_flattened());
        slice::assign(&mut self.e.0, &other.e.0);
        (self.n.len, self.n.bytes, self.bits) = (other.n.len, other.n.bytes, other.bits);
        self.policy = other.policy;
    }

    pub(in crate::rsa) fn view(&self) -> Public<'_> {
        let e: &[Word] = &self.e.0[..self.n.len()];
        Public { n: self.n.montgomery(), e, bits: self.bits, policy: &self.policy }
    }

    /// The modulus n, which is public.
    pub fn modulus(&self) -> &FZ<N> {
        self.n.get()
    }

    /// The modulus n, already prepared at the key's own length, for arithmetic of your own. It is public.
    ///
    /// ```
    /// use ffa::{FZ16384, rsa::{Limits, RsaPublicKey}};
    /// let key = RsaPublicKey::from_be_bytes(&[0xff; 256], &[3], Limits::default())?;
    /// let (n, x) = (key.odd_modulus(), FZ16384::from(5));
    /// assert_eq!(n.announced_bits(), 2048);
    /// assert_eq!(n.pow_vartime(&x, key.exponent()), key.apply(&x)?);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn odd_modulus(&self) -> &OddModulus<N> {
        &self.n
    }

    /// The exponent e, which is public.
    pub fn exponent(&self) -> &FZ<N> {
        &self.e
    }

    /// The length of n in bits, which is public.
    pub fn bits(&self) -> usize {
        self.bits
    }

    /// The length of n, and so of a signature or a ciphertext, in bytes. It is public.
    pub fn size(&self) -> usize {
        self.view().byte_len()
    }

    /// Changes the limits within which the key may verify and encrypt. [`Limits::NONE`] lets any key do so.
    pub fn set_limits(&mut self, limits: Limits) {
        self.policy.limits = Some(limits);
    }

    /// What the key's file restricts it to, if anything. That is public. Every scheme refuses any other use,
    /// and every writer refuses a form that would lose it.
    pub fn restriction(&self) -> Option<Restriction> {
        Some(self.policy.restriction).filter(|&restriction| restriction != Restriction::NONE)
    }

    /// Drops the key's [restriction](Self::restriction), so that it serves every scheme and can be written in
    /// every form.
    pub fn lift_restriction(&mut self) {
        self.policy.restriction = Restriction::NONE;
    }

    /// Raises to the power e a **public** number that is below n.
    #[cfg(feature = "schemes")]
    pub(in crate::rsa) fn pow_e_public(&self, x: &mut [Word]) {
        self.n.pow_public(x, self.view().e);
    }

    /// x^e mod n. The key and the verdict are public; `x` is secret.
    ///
    /// # Errors
    /// [`Error::InputTooLarge`] unless x < n.
    pub fn apply(&self, x: &FZ<N>) -> Result<FZ<N>, Error> {
        self.check_input(x)?;
        let mut y = *x;
        self.view().pow_e(&mut y.0[..self.n.len()]);
        Ok(y)
    }

    /// Sets each of `outputs` to [`apply`](Self::apply) of its input, several at once where the
    /// CPU has vectors. The key, the number of inputs and the verdict are public.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] or [`Error::InputTooLarge`], which leave `outputs` unchanged.
    pub fn apply_batch(&self, inputs: &[FZ<N>], outputs: &mut [FZ<N>]) -> Result<(), Error> {
        // A public operation is so short that more than one group should share the set-up.
        self.in_groups(4 * GROUP, inputs, outputs, &mut |xs| {
            self.view().pow_e(xs);
            Ok(())
        })
    }

    /// Checks a batch, and passes it through `operation` in groups, end to end at the key's length.
    pub(super) fn in_groups(
        &self,
        size: usize,
        inputs: &[FZ<N>],
        outputs: &mut [FZ<N>],
        operation: &mut dyn FnMut(&mut [Word]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        Error::check_lengths(inputs.len(), outputs.len())?;
        inputs.iter().try_for_each(|x| self.check_input(x))?;
        let n = self.n.len();
        let done =
            inputs.chunks(size).zip(outputs.chunks_mut(size)).try_for_each(|(inputs, outputs)| {
                scratch::with([inputs.len() * n], |[xs]| {
                    xs.chunks_mut(n)
                        .zip(inputs)
                        .for_each(|(x, input)| x.copy_from_slice(&input.0[..n]));
                    operation(xs)?;
                    outputs
                        .iter_mut()
                        .zip(xs.chunks(n))
                        .for_each(|(output, x)| slice::assign(&mut output.0, x));
                    Ok(())
                })
            });
        done.inspect_err(|_| outputs.fill(FZ::ZERO))
    }

    /// For the prover to fill with unknowns.
    #[cfg(feature = "model")]
    pub(crate) fn modulus_mut(&mut self) -> &mut OddModulus<N> {
        &mut self.n
    }

    fn check_input(&self, x: &FZ<N>) -> Result<(), Error> {
        if word::reveal(slice::checks::is_less(&x.0, &self.modulus().0)) {
            Ok(())
        } else {
            Err(Error::InputTooLarge)
        }
    }
}

impl Limits {
    /// Checks a key that is already loaded. All of it is public.
    ///
    /// # Errors
    /// [`KeyError::BelowLimit`], [`KeyError::AboveLimit`] or [`KeyError::ExponentAboveLimit`].
    pub fn check<const N: usize>(self, key: &PublicKey<N>) -> Result<(), Error> {
        Ok(self.check_lengths(key.view().lengths())?)
    }
}

impl<const N: usize> PartialEq for PublicKey<N> {
    fn eq(&self, other: &Self) -> bool {
        (self.modulus(), self.e) == (other.modulus(), other.e)
    }
}

impl<const N: usize> Eq for PublicKey<N> {}

impl<const N: usize> Hash for PublicKey<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.modulus(), self.exponent()).hash(state);
    }
}

impl<const N: usize> fmt::Debug for PublicKey<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (n, e) = (self.modulus().trimmed_vartime(), self.e.trimmed_vartime());
        write!(f, "PublicKey {{ n: {n:#x}, e: {e:#x} }}")
    }
}
