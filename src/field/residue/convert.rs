//! Residues from and to bytes, numbers of other widths, and signed numbers.

use super::Residue;
use crate::slice::{self, Number};
use crate::{Error, FZ, OddModulus, Signed, fz};
use core::borrow::Borrow;
use core::marker::PhantomData;
use subtle::{ConditionallySelectable, ConstantTimeGreater};
use zeroize::Zeroizing;

impl<const N: usize> OddModulus<N> {
    /// x mod m, for an x of any number of big-endian bytes. No bytes mean 0. Only sizes are public.
    ///
    /// ```
    /// let m = ffa::OddModulus::<64>::from_be_slice(&497u16.to_be_bytes())?;
    /// let mut power = [0; 2];
    /// m.residue_be_slice(&[4]).pow_be_slice(&[13]).write_be_slice(&mut power)?;
    /// assert_eq!(u16::from_be_bytes(power), 445);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn residue_be_slice(&self, x: &[u8]) -> Residue<'_, N> {
        self.residue_of(Number::BeBytes(x))
    }

    /// x mod m, for an x of any width. Only sizes are public.
    ///
    /// ```
    /// use ffa::{FZ64, FZ4096, OddModulus};
    /// let m = OddModulus::new(&FZ64::from(7)).unwrap();
    /// assert_eq!(m.residue_wide(&(FZ4096::ONE << 4000)).value(), FZ64::from(2));
    /// ```
    pub fn residue_wide<const M: usize>(&self, x: &FZ<M>) -> Residue<'_, N> {
        self.residue_of(Number::Words(&x.0))
    }

    /// x mod m, for an x of any width and either sign. Only sizes are public.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus, Signed};
    /// let m = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let x = m.residue_signed(&Signed::<1>::from(-3));
    /// assert_eq!((x.value(), x.to_signed()), (FZ256::from(98), Signed::from(-3)));
    /// ```
    pub fn residue_signed<const M: usize>(&self, x: &Signed<M>) -> Residue<'_, N> {
        let magnitude = self.residue_wide(x.magnitude());
        Residue::conditional_select(&magnitude, &-magnitude, x.is_negative())
    }

    fn residue_of(&self, x: Number<'_>) -> Residue<'_, N> {
        let (modulus, mut form) = (self.montgomery(), FZ::ZERO);
        modulus.shorten_number(&mut form.0[..self.len()], x);
        modulus.enter(&mut form.0[..self.len()]);
        Residue { form, modulus: self, lifetime: PhantomData }
    }
}

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Residue<'_, N, M> {
    /// The number between −m/2 and m/2 that this stands for. Only sizes are public.
    pub fn to_signed(&self) -> Signed<N> {
        let value = self.value();
        let opposite = self.odd().get().wrapping_sub(&value);
        let negative = value.ct_gt(&opposite);
        Signed::new(FZ::conditional_select(&value, &opposite, negative), negative)
    }

    /// Fills `out` with the value in big-endian order, padded with zeros. Only sizes and the verdict are
    /// public. The verdict depends on the modulus, and not on the value.
    ///
    /// # Errors
    /// [`Error::TooWide`] if the modulus would not fit. That error holds its length, and `out` is unchanged.
    pub fn write_be_slice(&self, out: &mut [u8]) -> Result<(), Error> {
        if self.has_modulus() {
            fz::check_fits(self.odd().montgomery().m, out.len().saturating_mul(8))?;
        }
        slice::to_be_bytes(out, &Zeroizing::new(self.value()).0);
        Ok(())
    }

    /// The value in big-endian order, in as many bytes as the modulus's announced length. Only sizes are public.
    ///
    /// # Panics
    /// If this is a 0 that [has no modulus](Self#a-residue-without-a-modulus).
    #[cfg(feature = "alloc")]
    #[track_caller]
    pub fn to_be_bytes(&self) -> alloc::vec::Vec<u8> {
        assert!(self.has_modulus(), "{}", super::NO_MODULUS);
        let mut bytes: alloc::vec::Vec<u8> = alloc::vec![0; self.odd().bytes];
        slice::to_be_bytes(&mut bytes, &Zeroizing::new(self.value()).0);
        bytes
    }
}
