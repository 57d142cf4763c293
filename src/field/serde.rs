//! `serde` for moduli and their elements. `docs/fields.md` gives the format.

use super::residue::{NO_MODULUS, Residue};
use crate::{FZ, OddModulus, slice, word};
use core::borrow::Borrow;
use serde::de::{Deserialize, Deserializer, Error};
use serde::ser::{Serialize, Serializer};

/// The pair (announced bits, m).
impl<const N: usize> Serialize for OddModulus<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.announced_bits() as u32, self.get()).serialize(serializer)
    }
}

/// The verdict is public.
impl<'de, const N: usize> Deserialize<'de> for OddModulus<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (bits, m) = <(u32, FZ<N>)>::deserialize(deserializer)?;
        let (modulus, valid) = Self::with_bits_flagged(&m, bits as usize);
        if word::reveal(valid.into()) {
            Ok(modulus)
        } else {
            Err(D::Error::custom("the modulus is even, or longer than announced"))
        }
    }
}

/// The pair (modulus, value).
impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Serialize for Residue<'_, N, M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !self.has_modulus() {
            return Err(serde::ser::Error::custom(NO_MODULUS));
        }
        (self.odd(), self.value()).serialize(serializer)
    }
}

/// For a residue that owns or shares its modulus. The verdict is public.
impl<'de, const N: usize, M> Deserialize<'de> for Residue<'_, N, M>
where
    M: Borrow<OddModulus<N>> + Clone + From<OddModulus<N>>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (modulus, x) = <(OddModulus<N>, FZ<N>)>::deserialize(deserializer)?;
        reduced(&x, modulus.into())
    }
}

/// A residue from a value that must be below the modulus. The verdict is public.
pub fn reduced<'m, const N: usize, M: Borrow<OddModulus<N>> + Clone, E: Error>(
    x: &FZ<N>,
    modulus: M,
) -> Result<Residue<'m, N, M>, E> {
    if word::reveal(slice::less(&x.0, &modulus.borrow().get().0)) {
        Ok(Residue::new(x, modulus))
    } else {
        Err(E::custom("the value is not reduced: it must be below the modulus"))
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! __field_serde {
    ($name:ident) => {
        impl $crate::__private::serde::Serialize for $name {
            fn serialize<S: $crate::__private::serde::Serializer>(
                &self,
                serializer: S,
            ) -> ::core::result::Result<S::Ok, S::Error> {
                $crate::__private::serde::Serialize::serialize(&self.value(), serializer)
            }
        }

        impl<'de> $crate::__private::serde::Deserialize<'de> for $name {
            fn deserialize<D: $crate::__private::serde::Deserializer<'de>>(
                deserializer: D,
            ) -> ::core::result::Result<Self, D::Error> {
                let x = $crate::__private::serde::Deserialize::deserialize(deserializer)?;
                $crate::__private::reduced(&x, $crate::__private::Fixed::NEW)
                    .map(FfaInner::from_residue)
                    .map(Self)
            }
        }
    };
}
