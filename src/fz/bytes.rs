//! Bytes, in and out, in both orders.

use super::FZ;
use crate::Error;
use crate::word::{self, Bit, Word};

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
        Self::from_bytes(bytes.iter().rev())
    }

    /// [`from_be_slice`](Self::from_be_slice) for little-endian bytes. The length and the
    /// verdict are public.
    pub fn from_le_slice(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bytes(bytes.iter())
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
        self.write_bytes(out.iter_mut().rev())
    }

    /// [`write_be_slice`](Self::write_be_slice) in little-endian order. The length and the
    /// verdict are public.
    pub fn write_le_slice(&self, out: &mut [u8]) -> Result<(), Error> {
        self.write_bytes(out.iter_mut())
    }

    /// `bytes` come least significant first.
    fn from_bytes<'a>(
        bytes: impl DoubleEndedIterator<Item = &'a u8> + ExactSizeIterator + Clone,
    ) -> Result<Self, Error> {
        let excess = bytes.clone().skip(8 * N).fold(0, |ones, byte| ones | byte);
        if !word::reveal(Bit::is_zero(excess.into())) {
            // From the top, so that nothing below the first byte that is not 0 is tested.
            let bits = bytes.enumerate().rev().find_map(|(i, byte)| {
                Some(i.saturating_mul(8) + byte.checked_ilog2()? as usize + 1)
            });
            return Err(Error::TooWide { bits: bits.unwrap_or(0), max: 64 * N });
        }
        let mut x = Self::ZERO;
        for (i, &byte) in bytes.take(8 * N).enumerate() {
            x.0[i / 8] |= Word::from(byte) << (i % 8 * 8);
        }
        Ok(x)
    }

    /// `out` comes least significant first.
    fn write_bytes<'a>(&self, out: impl ExactSizeIterator<Item = &'a mut u8>) -> Result<(), Error> {
        let max = out.len().saturating_mul(8);
        if !word::reveal(self.fits(max)) {
            return Err(Error::TooWide { bits: self.bit_len() as usize, max });
        }
        for (i, byte) in out.enumerate() {
            *byte = self.0.get(i / 8).map_or(0, |word| (word >> (i % 8 * 8)) as u8);
        }
        Ok(())
    }
}
