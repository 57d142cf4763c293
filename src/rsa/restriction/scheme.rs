//! A scheme with its settings, as a key's file names it.

use super::hash::HashName::{self, Sha1, Sha256, Sha384, Sha512};
use core::fmt;

/// The scheme that a key is [restricted](super::Restriction) to. `None` in a variant stands for any settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// PKCS#1 v1.5 signatures, with this hash.
    Pkcs1v15Sign(Option<HashName>),
    /// PSS signatures.
    Pss(Option<PssSettings>),
    /// PKCS#1 v1.5 encryption.
    Pkcs1v15Encrypt,
    /// OAEP encryption.
    Oaep(Option<OaepSettings>),
    /// A scheme, or settings, that ffa does not know. No operation meets it.
    Unknown,
}

/// The settings of PSS that a key is restricted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PssSettings {
    /// The message's hash.
    pub hash: HashName,
    /// The hash in MGF1.
    pub mgf1_hash: HashName,
    /// The shortest salt, in bytes.
    pub min_salt_len: u16,
}

/// A key needs no heap, so it has room for a label of only so many bytes.
const MAX_LABEL: usize = 32;

/// The settings of OAEP that a key is restricted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OaepSettings {
    /// The label's hash.
    pub hash: HashName,
    /// The hash in MGF1.
    pub mgf1_hash: HashName,
    /// The label, and then zeros.
    room: [u8; MAX_LABEL],
    label_len: u8,
}

impl OaepSettings {
    /// These settings, unless the label is too long.
    pub(in crate::rsa) const fn new(
        [hash, mgf1_hash]: [HashName; 2],
        label: &[u8],
    ) -> Option<Self> {
        let mut room: [u8; MAX_LABEL] = [0; MAX_LABEL];
        let Some((start, _)) = room.split_at_mut_checked(label.len()) else { return None };
        start.copy_from_slice(label);
        Some(Self { hash, mgf1_hash, room, label_len: label.len() as u8 })
    }

    /// The label, which is public.
    pub fn label(&self) -> &[u8] {
        &self.room[..self.label_len.into()]
    }
}

/// The values of a JSON Web Key's `alg` that name an RSA scheme.
pub(in crate::rsa) static JWK_ALGS: [(&str, Scheme); 12] = [
    ("RS1", Scheme::Pkcs1v15Sign(Some(Sha1))),
    ("RS256", Scheme::Pkcs1v15Sign(Some(Sha256))),
    ("RS384", Scheme::Pkcs1v15Sign(Some(Sha384))),
    ("RS512", Scheme::Pkcs1v15Sign(Some(Sha512))),
    ("PS256", pss(Sha256, 32)),
    ("PS384", pss(Sha384, 48)),
    ("PS512", pss(Sha512, 64)),
    ("RSA1_5", Scheme::Pkcs1v15Encrypt),
    ("RSA-OAEP", oaep(Sha1)),
    ("RSA-OAEP-256", oaep(Sha256)),
    ("RSA-OAEP-384", oaep(Sha384)),
    ("RSA-OAEP-512", oaep(Sha512)),
];

const fn pss(hash: HashName, min_salt_len: u16) -> Scheme {
    Scheme::Pss(Some(PssSettings { hash, mgf1_hash: hash, min_salt_len }))
}

const fn oaep(hash: HashName) -> Scheme {
    Scheme::Oaep(OaepSettings::new([hash; 2], &[]))
}

impl Scheme {
    /// Whether all that `other` allows is allowed by this too.
    pub(in crate::rsa) fn covers(self, other: Self) -> bool {
        match (self, other) {
            (Self::Pkcs1v15Sign(None), Self::Pkcs1v15Sign(_))
            | (Self::Pss(None), Self::Pss(_))
            | (Self::Oaep(None), Self::Oaep(_)) => true,
            (Self::Pss(Some(wide)), Self::Pss(Some(narrow))) => {
                (wide.hash, wide.mgf1_hash) == (narrow.hash, narrow.mgf1_hash)
                    && wide.min_salt_len <= narrow.min_salt_len
            }
            _ => self == other,
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pkcs1v15Sign(_) => "PKCS#1 v1.5 signatures",
            Self::Pss(_) => "PSS signatures",
            Self::Pkcs1v15Encrypt => "PKCS#1 v1.5 encryption",
            Self::Oaep(_) => "OAEP encryption",
            Self::Unknown => "a scheme, or settings, that ffa does not know",
        })?;
        match self {
            Self::Pkcs1v15Sign(Some(hash)) => write!(f, " with {hash}")?,
            Self::Pss(Some(PssSettings { hash, mgf1_hash, min_salt_len })) => write!(
                f,
                " with the hash {hash}, {mgf1_hash} in MGF1, and a salt of at least {min_salt_len} bytes"
            )?,
            Self::Oaep(Some(settings @ OaepSettings { hash, mgf1_hash, .. })) => {
                let label: &str =
                    if settings.label().is_empty() { "no label" } else { "the label 0x" };
                write!(f, " with the hash {hash}, {mgf1_hash} in MGF1, and {label}")?;
                settings.label().iter().try_for_each(|byte: &u8| write!(f, "{byte:02x}"))?;
            }
            _ => {}
        }
        let alg: Option<&(&str, Self)> = JWK_ALGS.iter().find(|(_, scheme)| scheme == self);
        alg.map_or(Ok(()), |(name, _)| write!(f, " ({name})"))
    }
}
