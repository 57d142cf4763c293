//! Reading a file's one key in one call.

use super::list::{Half, KeyFile};
use crate::Error;
use crate::rsa::{Limits, PrivateKey, PublicKey};

impl<const N: usize> PrivateKey<N> {
    /// Reads the private RSA key in a file, in any of the forms that `docs/key-files.md` lists. A file
    /// with several different private keys is refused: use [`KeyFile`] to pick one.
    ///
    /// The parts must agree. Whether the primes are prime shows at the key's first use, or in
    /// [`validate`](Self::validate).
    ///
    /// The file's layout is public, and with it the length in bytes of each part of the key.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    ///
    /// ```
    /// use ffa::rsa::{KeyError, RsaPrivateKey};
    /// let error = RsaPrivateKey::decode(b"-----BEGIN PRIVATE KEY-----\nMIIEvQIBADAN").unwrap_err();
    /// assert_eq!(error, KeyError::Truncated.into());
    /// ```
    pub fn decode(file: &[u8]) -> Result<Self, Error> {
        KeyFile::parse(file)?.first(Half::Private)?.private_key()
    }

    /// [`decode`](Self::decode), for a key that has these `limits`, and must be within them.
    pub fn decode_within(file: &[u8], limits: Limits) -> Result<Self, Error> {
        KeyFile::parse(file)?.first(Half::Private)?.private_key_within(limits)
    }

    /// [`decode`](Self::decode) for a file that may be encrypted PKCS#8. The password's length is
    /// public. scrypt, if the file names it, reads memory at addresses that depend on the password.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause. The whole file may ask for at most 5,000,000 rounds of
    /// PBKDF2, or for 257 MiB of scrypt.
    #[cfg(feature = "encrypted")]
    pub fn decode_with_password(file: &[u8], password: impl AsRef<[u8]>) -> Result<Self, Error> {
        unlocked(file, Half::Private, password.as_ref())?.first(Half::Private)?.private_key()
    }

    /// [`decode_with_password`](Self::decode_with_password), for a key that has these `limits`, and must be within them.
    #[cfg(feature = "encrypted")]
    pub fn decode_with_password_within(
        file: &[u8],
        password: impl AsRef<[u8]>,
        limits: Limits,
    ) -> Result<Self, Error> {
        unlocked(file, Half::Private, password.as_ref())?
            .first(Half::Private)?
            .private_key_within(limits)
    }
}

impl<const N: usize> PublicKey<N> {
    /// Reads the one RSA key in a file: PKCS#1, SubjectPublicKeyInfo, or the key in a
    /// certificate or a request, which is **not validated**. What else is accepted, and what is
    /// public, are as for [`PrivateKey::decode`].
    ///
    /// A private key gives its public half, after a check of n and e against its secrets. If the
    /// file has no primes, that check costs a power.
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    pub fn decode(file: &[u8]) -> Result<Self, Error> {
        KeyFile::parse(file)?.first(Half::Public)?.public_key()
    }

    /// [`decode`](Self::decode), for a key that has these `limits`, and must be within them.
    pub fn decode_within(file: &[u8], limits: Limits) -> Result<Self, Error> {
        KeyFile::parse(file)?.first(Half::Public)?.public_key_within(limits)
    }

    /// [`decode`](Self::decode) for a file that may be encrypted PKCS#8. What is public, and the
    /// limit on work, are as for [`PrivateKey::decode_with_password`].
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    #[cfg(feature = "encrypted")]
    pub fn decode_with_password(file: &[u8], password: impl AsRef<[u8]>) -> Result<Self, Error> {
        unlocked(file, Half::Public, password.as_ref())?.first(Half::Public)?.public_key()
    }

    /// [`decode_with_password`](Self::decode_with_password), for a key that has these `limits`, and must be within them.
    #[cfg(feature = "encrypted")]
    pub fn decode_with_password_within(
        file: &[u8],
        password: impl AsRef<[u8]>,
        limits: Limits,
    ) -> Result<Self, Error> {
        unlocked(file, Half::Public, password.as_ref())?
            .first(Half::Public)?
            .public_key_within(limits)
    }
}

#[cfg(feature = "encrypted")]
fn unlocked(file: &[u8], half: Half, password: &[u8]) -> Result<KeyFile, Error> {
    let mut file: KeyFile = KeyFile::parse(file)?;
    file.unlock_first(half, password).map(|()| file)
}
