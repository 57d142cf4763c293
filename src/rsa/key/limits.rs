//! Limits on a key's size, and the constructors that take them.

use super::load::trimmed;
use super::{Components, PrivateKey, PublicKey};
use crate::error::KeyError;
use crate::slice::{self, scratch};
use crate::word::{self, Word};
use crate::{Error, FZ};
use core::ops::RangeInclusive;

/// The sizes of key that a caller accepts. A short modulus can be factored, and a long modulus or a long e
/// lets whoever made the key waste your time. Limits are checked before any costly work on the key.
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
    /// A modulus of 2048 to 8192 bits, and e below 2³³.
    pub const DEFAULT: Self = Self { min_bits: 2048, max_bits: 8192, max_exponent_bits: 33 };

    /// Any key that the type holds, from 512 bits up. The calls that take no limits use these.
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

    /// Checks a key that is already loaded. All of it is public.
    ///
    /// # Errors
    /// [`KeyError::BelowLimit`], [`KeyError::AboveLimit`] or [`KeyError::ExponentAboveLimit`].
    pub fn check<const N: usize>(self, key: &PublicKey<N>) -> Result<(), Error> {
        Ok(self.check_words(&key.modulus().0, &key.exponent().0)?)
    }

    pub(in crate::rsa) fn check_words(self, n: &[Word], e: &[Word]) -> Result<(), KeyError> {
        let length = |x: &[Word]| word::reveal_size(slice::bit_len(x));
        self.check_lengths(length(n), length(e))
    }

    pub(super) fn check_lengths(self, bits: usize, exponent_bits: usize) -> Result<(), KeyError> {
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

impl<const N: usize> PublicKey<N> {
    /// [`from_components`](Self::from_components), which also refuses a key outside `limits`.
    pub fn from_components_within(n: &FZ<N>, e: &FZ<N>, limits: Limits) -> Result<Self, Error> {
        limits.check_words(&n.0, &e.0)?;
        Self::from_components(n, e)
    }
}

impl<const N: usize> PrivateKey<N> {
    /// [`from_crt_components`](Self::from_crt_components), which also refuses a key outside `limits`.
    pub fn from_crt_components_within(
        parts: &Components<N>,
        limits: Limits,
    ) -> Result<Self, Error> {
        limits.check_words(&parts.n.0, &parts.e.0)?;
        Self::from_crt_components(parts)
    }

    /// [`from_primes`](Self::from_primes), which also refuses a key outside `limits`.
    pub fn from_primes_within(
        p: &FZ<N>,
        q: &FZ<N>,
        e: &FZ<N>,
        limits: Limits,
    ) -> Result<Self, Error> {
        let primes: [&[Word]; 2] = [trimmed(&p.0), trimmed(&q.0)];
        scratch::with([primes[0].len() + primes[1].len()], |[n]| {
            slice::mul_rows(n, primes[0], primes[1]);
            limits.check_words(n, &e.0)
        })?;
        Self::from_primes(p, q, e)
    }

    /// [`from_components`](Self::from_components), which also refuses a key outside `limits`.
    pub fn from_components_within(
        n: &FZ<N>,
        e: &FZ<N>,
        d: &FZ<N>,
        limits: Limits,
    ) -> Result<Self, Error> {
        limits.check_words(&n.0, &e.0)?;
        Self::from_components(n, e, d)
    }
}
