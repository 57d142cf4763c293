//! Bytes, in and out, in both orders.

use super::{FZ, check_fits, debug_secret};
use crate::word::{self, Bit, WORD_BITS, Word};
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
        read_be_slice(&mut x.0, bytes)?;
        Ok(x)
    }

    /// [`from_be_slice`](Self::from_be_slice) for little-endian bytes. The length and the
    /// verdict are public.
    pub fn from_le_slice(bytes: &[u8]) -> Result<Self, Error> {
        let mut x = Self::ZERO;
        check_read(slice::from_le_bytes(&mut x.0, bytes), bytes.iter(), N)?;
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
        check_fits(&self.0, out.len().saturating_mul(8))?;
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

    /// The number in an array of big-endian bytes. It does not compile for an array that is longer than the
    /// width. Only the sizes are public.
    ///
    /// ```
    /// let x = ffa::FZ64::from_be_array(&[1, 2]);
    /// assert_eq!(x.to_be_array(), [0, 0, 0, 0, 0, 0, 1, 2]);
    /// assert_eq!(ffa::FZ64::from_le_array(&x.to_le_array::<8>()), x);
    /// ```
    ///
    /// ```compile_fail,E0080
    /// let x = ffa::FZ64::from_be_array(&[0; 9]);
    /// ```
    pub fn from_be_array<const L: usize>(bytes: &[u8; L]) -> Self {
        const { assert!(L <= 8 * N, "the array is longer than the type; use `from_be_slice`") };
        let mut x = Self::ZERO;
        slice::from_be_bytes(&mut x.0, bytes);
        x
    }

    /// [`from_be_array`](Self::from_be_array) for little-endian bytes. Only the sizes are public.
    pub fn from_le_array<const L: usize>(bytes: &[u8; L]) -> Self {
        const { assert!(L <= 8 * N, "the array is longer than the type; use `from_le_slice`") };
        let mut x = Self::ZERO;
        slice::from_le_bytes(&mut x.0, bytes);
        x
    }

    /// The number as an array of big-endian bytes. It does not compile for an array that is shorter than the
    /// width. Only the sizes are public.
    ///
    /// ```compile_fail,E0080
    /// let bytes: [u8; 7] = ffa::FZ64::ONE.to_be_array();
    /// ```
    pub fn to_be_array<const L: usize>(&self) -> [u8; L] {
        const { assert!(L >= 8 * N, "the array is shorter than the type; write to a slice instead") };
        let mut bytes = [0; L];
        slice::to_be_bytes(&mut bytes, &self.0);
        bytes
    }

    /// [`to_be_array`](Self::to_be_array) in little-endian order. Only the sizes are public.
    pub fn to_le_array<const L: usize>(&self) -> [u8; L] {
        let mut bytes = self.to_be_array();
        bytes.reverse();
        bytes
    }

    /// The number as big-endian bytes with no leading zero, so 0 has no bytes. Their count is **public**.
    ///
    /// ```
    /// assert_eq!(ffa::FZ256::from(0x0102).to_be_bytes_trimmed_vartime(), [1, 2]);
    /// ```
    #[cfg(feature = "alloc")]
    pub fn to_be_bytes_trimmed_vartime(&self) -> alloc::vec::Vec<u8> {
        slice::to_be_vec(&self.0, self.bit_len())
    }
}

/// Sets `x` from big-endian bytes, or gives [`Error::TooWide`]. The verdict is public.
#[inline]
pub(crate) fn read_be_slice(x: &mut [Word], bytes: &[u8]) -> Result<(), Error> {
    check_read(slice::from_be_bytes(x, bytes), bytes.iter().rev(), x.len())
}

/// Refuses `bytes`, which come least significant first, unless they `fit` so many `words`.
fn check_read<'a>(
    fit: Bit,
    bytes: impl DoubleEndedIterator<Item = &'a u8> + ExactSizeIterator,
    words: usize,
) -> Result<(), Error> {
    if word::reveal(fit) {
        return Ok(());
    }
    // From the top, so that nothing below the first byte that is not 0 is tested.
    let bits = bytes
        .enumerate()
        .rev()
        .find_map(|(i, byte)| Some(i.saturating_mul(8) + byte.checked_ilog2()? as usize + 1));
    Err(Error::TooWide { bits: bits.unwrap_or(0), max: words * WORD_BITS })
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
