//! Limits on a key's size.

use crate::error::KeyError;
use core::ops::RangeInclusive;

/// The sizes of key that may sign, verify and encrypt. A short modulus can be factored, and a long e lets
/// whoever made the key waste your time.
///
/// A key has the [default](Self::DEFAULT) limits, unless the call that loaded it took others, or
/// [`set_limits`](super::PublicKey::set_limits) has changed them. A call that takes limits refuses a key outside
/// them at once, before any costly work.
///
/// ```
/// use ffa::rsa::{KeyError, Limits, RsaPublicKey};
/// let (n, e) = ([0xff; 128], [1, 0, 1]);
/// let error = RsaPublicKey::from_be_bytes(&n, &e, Limits::default()).unwrap_err();
/// assert_eq!(error, KeyError::BelowLimit { bits: 1024, min: 2048 }.into());
///
/// let for_old_keys = Limits::default().with_modulus_bits(1024..=4096);
/// assert!(RsaPublicKey::from_be_bytes(&n, &e, for_old_keys).is_ok());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    min_bits: usize,
    max_bits: usize,
    max_exponent_bits: usize,
}

impl Limits {
    /// A modulus of 2048 to 16,384 bits, and e below 2³³.
    pub const DEFAULT: Self = Self { min_bits: 2048, max_bits: 16_384, max_exponent_bits: 33 };

    /// Any key that the type holds, from 512 bits up.
    pub const NONE: Self =
        Self { min_bits: 0, max_bits: usize::MAX, max_exponent_bits: usize::MAX };

    /// These limits, with another range for the modulus. No range admits a key below 512 bits, or one that
    /// is too wide for its type.
    #[must_use]
    pub const fn with_modulus_bits(self, bits: RangeInclusive<usize>) -> Self {
        Self { min_bits: *bits.start(), max_bits: *bits.end(), ..self }
    }

    /// These limits, but with any e below 2^bits.
    #[must_use]
    pub const fn with_max_exponent_bits(self, bits: usize) -> Self {
        Self { max_exponent_bits: bits, ..self }
    }

    /// Checks the lengths of n and e, in bits.
    pub(super) fn check_lengths(self, [bits, exponent_bits]: [usize; 2]) -> Result<(), KeyError> {
        if bits < self.min_bits {
            Err(KeyError::BelowLimit { bits, min: self.min_bits })
        } else if bits > self.max_bits {
            Err(KeyError::AboveLimit { bits, max: self.max_bits })
        } else if exponent_bits > self.max_exponent_bits {
            Err(KeyError::ExponentAboveLimit { bits: exponent_bits, max: self.max_exponent_bits })
        } else {
            Ok(())
        }
    }
}

/// [`Limits::DEFAULT`].
impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
