//! The `Decode*` traits for plain keys, and their errors. Each reads only the form that it names, as
//! `from_der` does.

use crate::Error;
use crate::error::KeyError;
use crate::rsa::der::read;
use crate::rsa::key::Policy;
use crate::rsa::{PrivateKey, PublicKey};
use pkcs1::{DecodeRsaPrivateKey, DecodeRsaPublicKey};
use pkcs8::{DecodePrivateKey, PrivateKeyInfoRef, SubjectPublicKeyInfoRef, spki};

impl<const N: usize> DecodeRsaPrivateKey for PrivateKey<N> {
    fn from_pkcs1_der(der: &[u8]) -> pkcs1::Result<Self> {
        Self::from_byte_parts(read::private_key(der)?, Policy::USUAL)
    }
}

impl<const N: usize> DecodeRsaPublicKey for PublicKey<N> {
    fn from_pkcs1_der(der: &[u8]) -> pkcs1::Result<Self> {
        Self::from_byte_parts(read::public_key(der)?, Policy::USUAL)
    }
}

impl<const N: usize> DecodePrivateKey for PrivateKey<N> {
    fn from_pkcs8_der(der: &[u8]) -> pkcs8::Result<Self> {
        let (parts, restriction) = read::private_key_info(der.try_into()?)?;
        Self::from_byte_parts(parts, Policy::USUAL.restricted(restriction))
    }

    /// Unlike the trait's own method, this has the limits on work and memory that `decode_with_password` has.
    #[cfg(feature = "encrypted")]
    fn from_pkcs8_encrypted_der(der: &[u8], password: impl AsRef<[u8]>) -> pkcs8::Result<Self> {
        let plain = crate::rsa::file::decrypted(der, password.as_ref()).map_err(Error::Key)?;
        // A wrong password gives good padding about once in 256 tries.
        PrivateKeyInfoRef::try_from(&plain[..]).map_err(|_| Error::Key(KeyError::WrongPassword))?;
        Self::from_pkcs8_der(&plain)
    }
}

/// The error is ffa's own. If it were `pkcs8`'s, that crate would supply [`DecodePrivateKey`] itself, and ffa could
/// not limit the work that a password takes.
impl<const N: usize> TryFrom<PrivateKeyInfoRef<'_>> for PrivateKey<N> {
    type Error = Error;

    fn try_from(info: PrivateKeyInfoRef<'_>) -> Result<Self, Error> {
        let (parts, restriction) = read::private_key_info(info)
            .map_err(|error: spki::Error| crate::rsa::der::refusal(error, "an RSA private key"))?;
        Self::from_byte_parts(parts, Policy::USUAL.restricted(restriction))
    }
}

/// `spki` derives [`DecodePublicKey`](spki::DecodePublicKey) from this.
impl<const N: usize> TryFrom<SubjectPublicKeyInfoRef<'_>> for PublicKey<N> {
    type Error = spki::Error;

    fn try_from(info: SubjectPublicKeyInfoRef<'_>) -> spki::Result<Self> {
        let (parts, restriction) = read::public_key_info(info)?;
        Self::from_byte_parts(parts, Policy::USUAL.restricted(restriction))
    }
}

/// The cause is lost, since `pkcs1` has no room for it.
impl From<Error> for pkcs1::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Key(KeyError::NotTwoPrimes) => Self::Version,
            _ => Self::KeyMalformed,
        }
    }
}

/// The cause is lost, since `spki` has no room for it.
impl From<Error> for spki::Error {
    fn from(_: Error) -> Self {
        Self::KeyMalformed
    }
}

/// It gives the nearest cause that `pkcs8` has.
impl From<Error> for pkcs8::Error {
    fn from(error: Error) -> Self {
        use KeyError::{AboveLimit, BelowLimit, ExponentAboveLimit, TooShort, TooWide};
        use KeyError::{OldEncryption, OutOfMemory, Restricted, TooMuchWork, WouldLoseRestriction};
        match error {
            Error::Key(TooShort { .. } | BelowLimit { .. }) => pkcs8::KeyError::TooShort.into(),
            Error::Key(TooWide { .. } | AboveLimit { .. } | ExponentAboveLimit { .. }) => {
                pkcs8::KeyError::TooLong.into()
            }
            Error::Key(
                OldEncryption
                | TooMuchWork
                | OutOfMemory { .. }
                | Restricted(_)
                | WouldLoseRestriction(_),
            ) => Self::ParametersMalformed,
            #[cfg(feature = "encrypted")]
            Error::Key(KeyError::WrongPassword) => pkcs8::pkcs5::Error::DecryptFailed.into(),
            _ => pkcs8::KeyError::Invalid.into(),
        }
    }
}
