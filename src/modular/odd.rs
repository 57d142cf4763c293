//! [`OddModulus`]: the public face of Montgomery's method.

use super::{Exponent, GROUP, Montgomery};
use crate::slice::{self, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use crate::{Error, FZ};
use core::fmt;
use subtle::CtOption;
use zeroize::{Zeroize, ZeroizeOnDrop};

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
    m: FZ<N>,
    k: Word,
    rr: FZ<N>,
    rr_spread: FZ<N>,
    /// The announced length, in words.
    len: usize,
}

impl<const N: usize> OddModulus<N> {
    /// Prepares `m`, or gives none if it is even. Only the width is public.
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
        CtOption::new(Self::assume_odd(m, bits), (Bit::low(m.0[0]) & m.fits(bits)).into())
    }

    /// Prepares the odd number nearest above the words of `m` that `bits` covers.
    pub(crate) fn assume_odd(m: &FZ<N>, bits: usize) -> Self {
        let len = bits.div_ceil(WORD_BITS).clamp(1, N);
        let mut this = Self { m: FZ::ZERO, k: 0, rr: FZ::ZERO, rr_spread: FZ::ZERO, len };
        this.m.0[..len].copy_from_slice(&m.0[..len]);
        this.m.0[0] |= 1;
        this.k = Montgomery::prepare(
            &this.m.0[..len],
            &mut this.rr.0[..len],
            &mut this.rr_spread.0[..len],
        )
        .k;
        this
    }

    /// The announced length in words.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The constants, at the announced length.
    #[inline(always)]
    pub(crate) fn montgomery(&self) -> Montgomery<'_> {
        self.montgomery_at(self.len)
    }

    /// The constants at `len` words, for a caller that knows the length as a constant.
    #[inline(always)]
    pub(super) fn montgomery_at(&self, len: usize) -> Montgomery<'_> {
        Montgomery {
            m: &self.m.0[..len],
            k: self.k,
            rr: &self.rr.0[..len],
            rr_spread: &self.rr_spread.0[..len],
        }
    }

    /// The modulus itself. Only the width is public.
    pub fn get(&self) -> &FZ<N> {
        &self.m
    }

    /// base^e mod m, with 0⁰ = 1. Every bit of the exponent's width is processed; that width is
    /// public.
    pub fn pow<const E: usize>(&self, base: &FZ<N>, e: &FZ<E>) -> FZ<N> {
        self.pow_bits(base, e, E * WORD_BITS)
    }

    /// base^(e mod 2^bits) mod m, at the cost of an exponent that long. `bits` is public.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(1001)).unwrap();
    /// let power = m.pow_bits(&FZ256::from(2), &FZ256::from(0xf5), 4);
    /// assert_eq!(power, FZ256::from(32));
    /// ```
    pub fn pow_bits<const E: usize>(&self, base: &FZ<N>, e: &FZ<E>, bits: usize) -> FZ<N> {
        self.raise(&base.0, Exponent::secret(&e.0, bits))
    }

    /// base^e mod m for a **public** exponent. The base and the modulus stay secret.
    ///
    /// ```
    /// use ffa::{FZ64, FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(3233)).unwrap();
    /// assert_eq!(m.pow_vartime(&FZ256::from(65), &FZ64::from(17)), FZ256::from(2790));
    /// ```
    pub fn pow_vartime<const E: usize>(&self, base: &FZ<N>, e: &FZ<E>) -> FZ<N> {
        self.raise(&base.0, Exponent::public(&e.0))
    }

    /// Sets each of `powers` to [`pow`](Self::pow) of its base, several at once where the CPU
    /// has vectors. The exponent's width and the number of bases are public.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] if the slices differ in length.
    ///
    /// ```
    /// use ffa::{FZ64, FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let mut cubes = [FZ256::ZERO; 3];
    /// m.pow_batch(&[2, 3, 5].map(FZ256::from), &FZ64::from(3), &mut cubes)?;
    /// assert_eq!(cubes, [8, 27, 24].map(FZ256::from));
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn pow_batch<const E: usize>(
        &self,
        bases: &[FZ<N>],
        e: &FZ<E>,
        powers: &mut [FZ<N>],
    ) -> Result<(), Error> {
        Error::check_lengths(bases.len(), powers.len())?;
        let (modulus, n) = (self.montgomery(), self.len);
        for (bases, powers) in bases.chunks(GROUP).zip(powers.chunks_mut(GROUP)) {
            scratch::with([bases.len() * n], |[xs]| {
                xs.chunks_mut(n).zip(bases).for_each(|(x, base)| modulus.fold(x, &base.0));
                modulus.pow_each(xs, Exponent::secret(&e.0, E * WORD_BITS));
                xs.chunks(n).zip(powers).for_each(|(x, power)| slice::assign(&mut power.0, x));
            });
        }
        Ok(())
    }

    /// base^e mod m, for a base of any length.
    pub(crate) fn raise(&self, base: &[Word], e: Exponent<'_>) -> FZ<N> {
        let (modulus, mut power) = (self.montgomery(), FZ::ZERO);
        modulus.fold(&mut power.0[..self.len], base);
        modulus.pow(&mut power.0[..self.len], e);
        power
    }
}

impl<const N: usize> Drop for OddModulus<N> {
    fn drop(&mut self) {
        self.k.zeroize();
        for secret in [&mut self.m, &mut self.rr, &mut self.rr_spread] {
            secret.zeroize();
        }
    }
}

impl<const N: usize> ZeroizeOnDrop for OddModulus<N> {}

/// Shows nothing of the modulus.
impl<const N: usize> fmt::Debug for OddModulus<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OddModulus").field("words", &self.len).finish_non_exhaustive()
    }
}
