//! The purposes of a key, and the restriction that allows some of them.

use super::scheme::Scheme;
use core::fmt;

/// What a key is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Making a signature.
    Sign,
    /// Checking a signature.
    Verify,
    /// Encrypting a message or a key.
    Encrypt,
    /// Decrypting a message or a key.
    Decrypt,
}

impl Purpose {
    /// What a private key can do, with its public half. They are in the order of the variants.
    pub(in crate::rsa) const ALL: [Self; 4] =
        [Self::Sign, Self::Verify, Self::Encrypt, Self::Decrypt];

    /// What a public key can do.
    pub(in crate::rsa) const PUBLIC: [Self; 2] = [Self::Verify, Self::Encrypt];

    pub(in crate::rsa) fn is_for_signatures(self) -> bool {
        matches!(self, Self::Sign | Self::Verify)
    }

    pub(in crate::rsa) fn is_served_by(self, scheme: Scheme) -> bool {
        match scheme {
            Scheme::Pkcs1v15Sign(_) | Scheme::Pss(_) => self.is_for_signatures(),
            Scheme::Pkcs1v15Encrypt | Scheme::Oaep(_) => !self.is_for_signatures(),
            Scheme::Unknown => false,
        }
    }
}

/// What a key may be used for: some purposes, and perhaps only one scheme. It comes from the algorithm's name
/// and parameters in PKCS#8, SubjectPublicKeyInfo or a certificate, or from the `use`, `key_ops` and `alg` of
/// a JSON Web Key. `Display` says it in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Restriction {
    /// Whether each of [`Purpose::ALL`] is allowed.
    purposes: [bool; 4],
    scheme: Option<Scheme>,
}

impl Restriction {
    /// It allows everything.
    pub(in crate::rsa) const NONE: Self = Self { purposes: [true; 4], scheme: None };

    /// To the purposes that are `allowed`, and that `scheme` can serve.
    pub(in crate::rsa) fn new(scheme: Option<Scheme>, allowed: impl Fn(Purpose) -> bool) -> Self {
        let is_served = |purpose: Purpose| scheme.is_none_or(|scheme| purpose.is_served_by(scheme));
        Self {
            purposes: Purpose::ALL.map(|purpose| allowed(purpose) && is_served(purpose)),
            scheme,
        }
    }

    /// To one scheme, for all that it can do.
    pub(in crate::rsa) fn to(scheme: Scheme) -> Self {
        Self::new(Some(scheme), |_| true)
    }

    /// Whether the key may be used for `purpose`, under its [`scheme`](Self::scheme) if it has one.
    pub fn allows(self, purpose: Purpose) -> bool {
        self.purposes[purpose as usize]
    }

    /// The one scheme that the key is for, if its file names one.
    pub fn scheme(self) -> Option<Scheme> {
        self.scheme
    }

    /// Whether this allows `purpose` under `scheme`, where no scheme stands for every one.
    pub(in crate::rsa) fn permits(self, purpose: Purpose, scheme: Option<Scheme>) -> bool {
        self.allows(purpose)
            && self.scheme.is_none_or(|own| scheme.is_some_and(|other| own.covers(other)))
    }

    /// What both restrictions allow. Two schemes that have nothing in common leave no purpose.
    pub(in crate::rsa) fn and(self, other: Self) -> Self {
        let both = |purpose: Purpose| self.allows(purpose) && other.allows(purpose);
        match (self.scheme, other.scheme) {
            (Some(x), Some(y)) if x.covers(y) => Self::new(Some(y), both),
            (Some(x), Some(y)) if !y.covers(x) => Self::new(None, |_| false),
            (x, y) => Self::new(x.or(y), both),
        }
    }
}

impl fmt::Display for Restriction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 4] = ["signing", "verifying", "encrypting", "decrypting"];
        let mut names = NAMES.iter().zip(self.purposes).filter(|&(_, is_allowed)| is_allowed);
        match (self.scheme, names.next()) {
            (Some(scheme), _) if *self == Self::to(scheme) => scheme.fmt(f),
            (_, None) => f.write_str("uses that ffa does not know, or that exclude each other"),
            (scheme, Some((first, _))) => {
                f.write_str(first)?;
                names.try_for_each(|(name, _)| write!(f, " and {name}"))?;
                scheme.map_or(Ok(()), |scheme| write!(f, ", under {scheme}"))
            }
        }
    }
}
