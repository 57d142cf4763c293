//! The public key and its operation.

use super::error::{KeyError, require};
use crate::modular::Exponent;
use crate::{Error, FZ, OddModulus, slice, word};
use core::fmt;
use subtle::{ConstantTimeGreater, ConstantTimeLess};

/// The shortest modulus accepted.
const MIN_BITS: usize = 512;

/// An RSA public key of up to 64·N bits. It does no padding: see the [module](super).
///
/// ```
/// use ffa::{FZ1024, rsa::PublicKey};
/// let key = PublicKey::from_components(&(FZ1024::MAX >> 100), &FZ1024::from(3))?;
/// assert_eq!((key.bits(), key.byte_len()), (924, 116));
/// assert_eq!(key.apply(&FZ1024::from(5))?, FZ1024::from(125));
/// assert_eq!(key.apply(key.modulus()), Err(ffa::Error::InputTooLarge));
/// # Ok::<(), ffa::Error>(())
/// ```
#[derive(Clone)]
pub struct PublicKey<const N: usize> {
    pub(super) n: OddModulus<N>,
    e: FZ<N>,
    bits: usize,
}

impl<const N: usize> PublicKey<N> {
    /// The key with modulus `n` and exponent `e`. Both are public.
    ///
    /// # Errors
    /// [`Error::Key`] unless `n` is odd with at least 512 bits, and `e` is odd with 3 ≤ e < n.
    pub fn from_components(n: &FZ<N>, e: &FZ<N>) -> Result<Self, Error> {
        let bits = word::reveal_size(n.bit_len());
        if bits < MIN_BITS {
            return Err(KeyError::TooShort { bits }.into());
        }
        require(n.is_odd(), "n is even")?;
        require(
            e.is_odd() & e.ct_gt(&FZ::ONE) & e.ct_lt(n),
            "e is not an odd number from 3 to n - 1",
        )?;
        Ok(Self { n: OddModulus::assume_odd(n, bits), e: *e, bits })
    }

    /// The modulus n, which is public.
    pub fn modulus(&self) -> &FZ<N> {
        self.n.get()
    }

    /// The exponent e, which is public.
    pub fn exponent(&self) -> &FZ<N> {
        &self.e
    }

    /// The length of n in bits, which is public.
    pub fn bits(&self) -> usize {
        self.bits
    }

    /// The length of n, and so of a block, in bytes. It is public.
    pub fn byte_len(&self) -> usize {
        self.bits.div_ceil(8)
    }

    /// x^e mod n. The key and the verdict are public; `x` is secret.
    ///
    /// # Errors
    /// [`Error::InputTooLarge`] unless x < n.
    pub fn apply(&self, x: &FZ<N>) -> Result<FZ<N>, Error> {
        self.check_input(x)?;
        Ok(self.n.raise(&x.0[..self.n.len()], Exponent::public(&self.e.0)))
    }

    pub(super) fn check_input(&self, x: &FZ<N>) -> Result<(), Error> {
        if word::reveal(slice::less(&x.0, &self.modulus().0)) {
            Ok(())
        } else {
            Err(Error::InputTooLarge)
        }
    }
}

impl<const N: usize> PartialEq for PublicKey<N> {
    fn eq(&self, other: &Self) -> bool {
        (self.modulus(), self.e) == (other.modulus(), other.e)
    }
}

impl<const N: usize> Eq for PublicKey<N> {}

impl<const N: usize> fmt::Debug for PublicKey<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (n, e) = (self.modulus().trimmed_vartime(), self.e.trimmed_vartime());
        write!(f, "PublicKey {{ n: {n:#x}, e: {e:#x} }}")
    }
}
