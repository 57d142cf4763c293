//! [`OddModulus`]: the public face of Montgomery's method.

use super::{Exponent, Montgomery};
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ, fz};
use core::fmt;
use subtle::{Choice, ConstantTimeEq, CtOption};
use zeroize::ZeroizeOnDrop;

/// An odd modulus, prepared for Montgomery's method. Operands need not be reduced; results are.
///
/// The width and the announced length are public; the modulus is secret, and is wiped on drop.
///
/// ```
/// use ffa::{FZ256, OddModulus};
/// let p = FZ256::ONE << 127;
/// let p = OddModulus::new(&p.wrapping_sub(&FZ256::ONE)).unwrap();
/// let x = FZ256::from(1234);
/// assert_eq!(p.pow(&x, p.get()), x); // Fermat's little theorem
/// ```
#[derive(Clone)]
pub struct OddModulus<const N: usize> {
    pub(crate) m: FZ<N>,
    /// See [`Montgomery::constants`].
    pub(crate) constants: [[Word; N]; 3],
    /// The announced length, in words and in bytes.
    pub(crate) len: usize,
    pub(crate) bytes: usize,
    pub(crate) placeholder: bool,
}

impl<const N: usize> OddModulus<N> {
    /// Prepares `m`, or gives none if it is even. Only the width is public, so the work costs
    /// what the full width costs.
    ///
    /// **A short modulus in a wide type is slow.** `OddModulus::new(key.modulus())` for an
    /// [`RsaPublicKey`](crate::rsa::RsaPublicKey) runs at 16,384 bits, even if the key has 2048. A key
    /// [lends its own](crate::rsa::PublicKey::odd_modulus) instead. For another public modulus use
    /// [`new_vartime`](Self::new_vartime), and for a secret one of known length
    /// [`with_bits`](Self::with_bits) or [`from_be_slice`](Self::from_be_slice).
    pub fn new(m: &FZ<N>) -> CtOption<Self> {
        Self::with_bits(m, N * WORD_BITS)
    }

    /// Prepares `m` and announces that m < 2^bits, so that the work costs what that length
    /// costs. Gives none if `m` is even or too large. The width and `bits` are public.
    ///
    /// ```
    /// use ffa::{FZ4096, OddModulus};
    /// let m = FZ4096::MAX >> 1024;
    /// assert!(bool::from(OddModulus::with_bits(&m, 3072).is_some()));
    /// assert!(bool::from(OddModulus::with_bits(&m, 3071).is_none()));
    /// ```
    pub fn with_bits(m: &FZ<N>, bits: usize) -> CtOption<Self> {
        let (this, valid) = Self::with_bits_flagged(m, bits);
        CtOption::new(this, valid)
    }

    /// Prepares a **public** modulus at its own length, whatever the width; or gives none if it is
    /// even. That length in bytes is all that it makes public.
    ///
    /// ```
    /// use ffa::{FZ8192, OddModulus};
    /// let m = OddModulus::new_vartime(&(FZ8192::MAX >> 6144)).unwrap();
    /// assert_eq!(m.announced_bits(), 2048);
    /// ```
    pub fn new_vartime(m: &FZ<N>) -> CtOption<Self> {
        Self::with_bits(m, word::reveal_size(m.bit_len().wrapping_add(7) >> 3) * 8)
    }

    /// Prepares a modulus from big-endian bytes. Their length, with any leading zeros, is the announced length,
    /// so the work costs what they cost, whatever the width. That length and the verdict are public.
    ///
    /// # Errors
    /// [`Error::TooWide`], [`Error::ZeroModulus`] or [`Error::EvenModulus`].
    ///
    /// ```
    /// let m = ffa::OddModulus::<128>::from_be_slice(&[0xff; 192])?;
    /// assert_eq!(m.announced_bits(), 1536);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn from_be_slice(bytes: &[u8]) -> Result<Self, Error> {
        let mut this = Self::BLANK;
        scratch::with([bytes.len().div_ceil(8).clamp(1, N)], |[m]| {
            fz::read_be_slice(m, bytes)?;
            if !word::reveal(Bit::low(m[0])) {
                let is_zero = word::reveal(slice::is_zero(m));
                return Err(if is_zero { Error::ZeroModulus } else { Error::EvenModulus });
            }
            this.set(m, m.len() * WORD_BITS);
            this.bytes = bytes.len();
            Ok(())
        })?;
        Ok(this)
    }

    /// [`with_bits`](Self::with_bits) as a value and whether it is valid, for a caller who must not
    /// branch on that. An invalid one is some odd modulus. The width and `bits` are public.
    pub fn with_bits_flagged(m: &FZ<N>, bits: usize) -> (Self, Choice) {
        let mut this = Self::BLANK;
        this.set(&m.0, bits);
        (this, (Bit::low(m.0[0]) & m.fits(bits)).into())
    }

    /// [`new`](Self::new) as a value and whether it is valid. Only the width is public.
    pub fn new_flagged(m: &FZ<N>) -> (Self, Choice) {
        Self::with_bits_flagged(m, N * WORD_BITS)
    }

    /// Room for a modulus, to be [`set`](Self::set) in place.
    pub(crate) const BLANK: Self =
        Self { m: FZ::ZERO, constants: [[0; N]; 3], len: 1, bytes: 8, placeholder: false };

    /// Stands in for the modulus of a 0 that has none yet. It is β − 1, so R and k are 1.
    pub(crate) const PLACEHOLDER: &'static Self = &{
        let mut constants = [[0; N]; 3];
        (constants.as_flattened_mut()[0], constants.as_flattened_mut()[2]) = (1, 1);
        Self { m: FZ::from_u64(Word::MAX), constants, len: 1, bytes: 8, placeholder: true }
    };

    pub(crate) fn is_placeholder(&self) -> bool {
        self.placeholder
    }

    /// Prepares the words of `m` that `bits` covers, with their lowest bit set.
    pub(crate) fn set(&mut self, m: &[Word], bits: usize) {
        self.len = bits.div_ceil(WORD_BITS).clamp(1, N);
        self.bytes = bits.div_ceil(8).clamp(1, 8 * N);
        slice::assign(&mut self.m.0, &m[..self.len]);
        // The barrier keeps this a store of a whole word, which is what the prover can follow.
        self.m.0[0] = word::barrier(m[0] | 1);
        Montgomery::prepare(&self.m.0[..self.len], self.constants.as_flattened_mut());
    }

    /// The announced length, rounded up to whole words. It is public, and decides the cost.
    pub fn announced_bits(&self) -> usize {
        self.len * WORD_BITS
    }

    /// The announced length in words.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The constants, at the announced length.
    #[inline(always)]
    pub(crate) fn montgomery(&self) -> Montgomery<'_> {
        Montgomery { m: &self.m.0[..self.len], constants: self.constants.as_flattened() }
    }

    /// The modulus itself. Only the width is public.
    pub const fn get(&self) -> &FZ<N> {
        &self.m
    }

    /// base^e mod m, with 0⁰ = 1. Every bit of the exponent's width is processed; that width is
    /// public.
    pub fn pow<const E: usize>(&self, base: &FZ<N>, e: &FZ<E>) -> FZ<N> {
        self.pow_words(&base.0, Exponent::secret(&e.0, E * WORD_BITS))
    }

    /// base^e mod m for e < 2^bits, at the cost of an exponent that long. `bits` is public.
    ///
    /// # Panics
    /// If `e` is longer, which makes that one verdict public.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(1001)).unwrap();
    /// assert_eq!(m.pow_bits(&FZ256::from(2), &FZ256::from(5), 4), FZ256::from(32));
    /// ```
    #[track_caller]
    pub fn pow_bits<const E: usize>(&self, base: &FZ<N>, e: &FZ<E>, bits: usize) -> FZ<N> {
        self.pow_words(&base.0, Exponent::announced(&e.0, bits))
    }

    /// base^e mod m for a **public** exponent. The base and the modulus stay secret.
    ///
    /// ```
    /// use ffa::{FZ64, FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(3233)).unwrap();
    /// assert_eq!(m.pow_vartime(&FZ256::from(65), &FZ64::from(17)), FZ256::from(2790));
    /// ```
    pub fn pow_vartime<const E: usize>(&self, base: &FZ<N>, e: &FZ<E>) -> FZ<N> {
        self.pow_words(&base.0, Exponent::public(&e.0))
    }

    /// base^e mod m, for a base of any length.
    pub(crate) fn pow_words(&self, base: &[Word], e: Exponent<'_>) -> FZ<N> {
        let (modulus, mut power) = (self.montgomery(), FZ::ZERO);
        modulus.shorten(&mut power.0[..self.len], base);
        modulus.pow(&mut power.0[..self.len], e);
        power
    }
}

/// Compares the two numbers. Their announced lengths may differ. Only the width is public.
impl<const N: usize> ConstantTimeEq for OddModulus<N> {
    fn ct_eq(&self, other: &Self) -> Choice {
        self.m.ct_eq(&other.m)
    }
}

/// Takes constant time.
impl<const N: usize> PartialEq for OddModulus<N> {
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl<const N: usize> Eq for OddModulus<N> {}

impl<const N: usize> Drop for OddModulus<N> {
    fn drop(&mut self) {
        scratch::wipe(&mut self.m.0);
        scratch::wipe(self.constants.as_flattened_mut());
    }
}

impl<const N: usize> ZeroizeOnDrop for OddModulus<N> {}

/// Shows nothing of the modulus.
impl<const N: usize> fmt::Debug for OddModulus<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OddModulus").field("words", &self.len).finish_non_exhaustive()
    }
}
