//! A key's *policy*: its limits and its restriction. Every scheme passes `check_use` before it touches
//! the key, and every writer passes `check_kept`. The raw operations pass neither.

use super::Limits;
use crate::error::KeyError;
#[cfg(any(feature = "schemes", feature = "pem"))]
use crate::rsa::Purpose;
use crate::rsa::Restriction;
#[cfg(feature = "schemes")]
use crate::rsa::Scheme;

#[derive(Clone, Copy)]
pub(in crate::rsa) struct Policy {
    /// The caller's limits. Without them a key of any size loads, and the default limits apply to its use.
    pub(in crate::rsa) limits: Option<Limits>,
    pub(in crate::rsa) restriction: Restriction,
}

impl Policy {
    /// For a call that takes no limits. Unlike `within(Limits::DEFAULT)`, it lets a weak key load.
    pub(in crate::rsa) const USUAL: Self = Self { limits: None, restriction: Restriction::NONE };

    pub(in crate::rsa) const fn within(limits: Limits) -> Self {
        Self { limits: Some(limits), ..Self::USUAL }
    }

    /// The same limits, with the restriction that a file gives, if it gives one.
    #[cfg(feature = "der")]
    pub(in crate::rsa) fn restricted(self, restriction: Option<Restriction>) -> Self {
        restriction.map_or(self, |other| Self { restriction: self.restriction.and(other), ..self })
    }

    /// Whether a key may be loaded, given the lengths of its n and e in bits. It comes before any costly work.
    pub(in crate::rsa) fn check_load(&self, lengths: [usize; 2]) -> Result<(), KeyError> {
        self.limits.map_or(Ok(()), |limits: Limits| limits.check_lengths(lengths))
    }

    /// Whether a key may be used for `purpose`, under the scheme that `scheme` describes.
    #[cfg(feature = "schemes")]
    pub(in crate::rsa) fn check_use(
        &self,
        lengths: [usize; 2],
        purpose: Purpose,
        scheme: &dyn Fn() -> Scheme,
    ) -> Result<(), KeyError> {
        // What a weak key has already encrypted is no safer for being unreadable.
        if purpose != Purpose::Decrypt {
            self.limits.unwrap_or_default().check_lengths(lengths)?;
        }
        self.check_restriction(purpose, scheme)
    }

    /// Describing a scheme can take a hash or two, so that is done only for a key that names one.
    #[cfg(feature = "schemes")]
    pub(in crate::rsa) fn check_restriction(
        &self,
        purpose: Purpose,
        scheme: &dyn Fn() -> Scheme,
    ) -> Result<(), KeyError> {
        match self.restriction.permits(purpose, self.restriction.scheme().map(|_| scheme())) {
            true => Ok(()),
            false => Err(KeyError::Restricted(self.restriction)),
        }
    }

    /// Whether a file that says `written` of the key allows no more than the key does. Only `purposes` count,
    /// since a public key's file can neither sign nor decrypt.
    #[cfg(feature = "pem")]
    pub(in crate::rsa) fn check_kept(
        &self,
        written: Restriction,
        purposes: &[Purpose],
    ) -> Result<(), KeyError> {
        let mut allowed = purposes.iter().filter(|&&purpose| written.allows(purpose));
        match allowed.all(|&purpose| self.restriction.permits(purpose, written.scheme())) {
            true => Ok(()),
            false => Err(KeyError::WouldLoseRestriction(self.restriction)),
        }
    }
}
