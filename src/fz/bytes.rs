//! Bytes, in and out, in both orders.

use super::{FZ, debug_secret};
use crate::word::{self, Bit, Word};
use crate::{Error, slice};
use core::fmt;
use core::ops::{Deref, DerefMut};
use zeroize::Zeroize;

/// The 8·N bytes of an [`FZ<N>`], by value. It stands in for `[u8; 8 * N]`, which Rust cannot
/// name, and derefs to a slice.
///
/// ```
/// let bytes = ffa::FZ128::from(0x0102).to_be_bytes();
/// assert_eq!((bytes.len(), &bytes[14..]), (16, &[1, 2][..]));
/// assert_eq!(ffa::FZ::from_be_bytes(&bytes), ffa::FZ128::from(0x0102));
/// ```
#[derive(Clone, Copy)]
pub struct Bytes<const N: usize>([[u8; 8]; N]);

impl<const N: usize> FZ<N> {
    /// Reads big-endian bytes. Shorter input and leading zeros are fine, and no bytes mean 0.
    /// The length and the verdict are public.
    ///
    /// # Errors
    /// [`Error::TooWide`] if the value does not fit.
    ///
    /// ```
    /// use ffa::FZ64;
    /// assert_eq!(FZ64::from_be_slice(&[1, 2]), Ok(FZ64::from(0x0102)));
    /// assert_eq!(FZ64::from_le_slice(&[1, 2]), Ok(FZ64::from(0x0201)));
    /// assert!(FZ64::from_be_slice(&[1; 9]).is_err());
    /// ```
    pub fn from_be_slice(bytes: &[u8]) -> Result<Self, Error> {
        let mut x = Self::ZERO;
        Self::check_fit(slice::from_be_bytes(&mut x.0, bytes), bytes.iter().rev())?;
        Ok(x)
    }

    /// [`from_be_slice`](Self::from_be_slice) for little-endian bytes. The length and the
    /// verdict are public.
    pub fn from_le_slice(bytes: &[u8]) -> Result<Self, Error> {
        let mut x = Self::ZERO;
        Self::check_fit(slice::from_le_bytes(&mut x.0, bytes), bytes.iter())?;
        Ok(x)
    }

    /// Fills `out` with the number in big-endian order, padded with zeros. The length and the
    /// verdict are public.
    ///
    /// # Errors
    /// [`Error::TooWide`] if the value does not fit; `out` is then unchanged.
    ///
    /// ```
    /// let (x, mut bytes) = (ffa::FZ256::from(0x0102), [0xff; 3]);
    /// x.write_be_slice(&mut bytes)?;
    /// assert_eq!(bytes, [0, 1, 2]);
    /// x.write_le_slice(&mut bytes)?;
    /// assert_eq!(bytes, [2, 1, 0]);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn write_be_slice(&self, out: &mut [u8]) -> Result<(), Error> {
        let max = out.len().saturating_mul(8);
        if !word::reveal(self.fits(max)) {
            return Err(Error::TooWide { bits: self.bit_len() as usize, max });
        }
        slice::to_be_bytes(out, &self.0);
        Ok(())
    }

    /// [`write_be_slice`](Self::write_be_slice) in little-endian order. The length and the
    /// verdict are public.
    pub fn write_le_slice(&self, out: &mut [u8]) -> Result<(), Error> {
        self.write_be_slice(out).map(|()| out.reverse())
    }

    /// Every byte of the width, big-endian. Only the width is public.
    pub fn to_be_bytes(&self) -> Bytes<N> {
        Bytes(core::array::from_fn(|i| self.0[N - 1 - i].to_be_bytes()))
    }

    /// Every byte of the width, little-endian. Only the width is public.
    pub fn to_le_bytes(&self) -> Bytes<N> {
        Bytes(self.0.map(Word::to_le_bytes))
    }

    /// The reverse of [`to_be_bytes`](Self::to_be_bytes). Only the width is public.
    pub fn from_be_bytes(bytes: &Bytes<N>) -> Self {
        Self::from_words(core::array::from_fn(|i| Word::from_be_bytes(bytes.0[N - 1 - i])))
    }

    /// The reverse of [`to_le_bytes`](Self::to_le_bytes). Only the width is public.
    pub fn from_le_bytes(bytes: &Bytes<N>) -> Self {
        Self::from_words(bytes.0.map(Word::from_le_bytes))
    }

    /// `bytes` come least significant first.
    fn check_fit<'a>(
        fits: Bit,
        bytes: impl DoubleEndedIterator<Item = &'a u8> + ExactSizeIterator,
    ) -> Result<(), Error> {
        if word::reveal(fits) {
            return Ok(());
        }
        // From the top, so that nothing below the first byte that is not 0 is tested.
        let bits = bytes
            .enumerate()
            .rev()
            .find_map(|(i, byte)| Some(i.saturating_mul(8) + byte.checked_ilog2()? as usize + 1));
        Err(Error::TooWide { bits: bits.unwrap_or(0), max: 64 * N })
    }
}

impl<const N: usize> Default for Bytes<N> {
    fn default() -> Self {
        Self([[0; 8]; N])
    }
}

impl<const N: usize> Deref for Bytes<N> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.0.as_flattened()
    }
}

impl<const N: usize> DerefMut for Bytes<N> {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.0.as_flattened_mut()
    }
}

impl<const N: usize> AsRef<[u8]> for Bytes<N> {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl<const N: usize> AsMut<[u8]> for Bytes<N> {
    fn as_mut(&mut self) -> &mut [u8] {
        self
    }
}

/// Takes constant time.
impl<const N: usize> PartialEq for Bytes<N> {
    fn eq(&self, other: &Self) -> bool {
        FZ::from_le_bytes(self) == FZ::from_le_bytes(other)
    }
}

impl<const N: usize> Eq for Bytes<N> {}

impl<const N: usize> Zeroize for Bytes<N> {
    fn zeroize(&mut self) {
        self.0.zeroize();
    }
}

/// Prints the bytes only with debug assertions.
impl<const N: usize> fmt::Debug for Bytes<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug_secret(f, format_args!("{:?}", &**self))
    }
}
