//! Encrypted PKCS#8, by PBES2 with PBKDF2, HMAC-SHA-256 and AES-256-CBC, which other tools read most widely.

use super::der::FITS;
use crate::Error;
use crate::error::KeyError;
use crate::rsa::file::forms::encrypted::{CIPHER_STACK_WORDS, MAX_PBKDF2_ROUNDS};
use crate::rsa::file::text::SecretBytes;
use crate::rsa::key::{Generator, Random};
use crate::rsa::{Format, PrivateKey};
use crate::slice::scratch;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::num::NonZeroU32;
use pkcs8::der::{Decode, pem};
use pkcs8::pkcs5::pbes2::Parameters;
use pkcs8::{LineEnding, PrivateKeyInfoRef};
use rand_core::TryCryptoRng;

/// Each guess at the password takes this many rounds, and so does each opening of the file.
const USUAL_ROUNDS: u32 = 600_000;

/// A password to encrypt a key under, and the work that a guess at it takes. `Debug` does not show the
/// password.
#[derive(Clone, Copy)]
pub struct Password<'a> {
    bytes: &'a [u8],
    rounds: u32,
}

impl<'a> Password<'a> {
    /// This password, with 600,000 rounds of PBKDF2.
    pub fn new(password: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { bytes: password.as_ref(), rounds: USUAL_ROUNDS }
    }

    /// The same password, with another number of rounds.
    #[must_use]
    pub fn with_rounds(self, rounds: NonZeroU32) -> Self {
        Self { rounds: rounds.get(), ..self }
    }
}

impl fmt::Debug for Password<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Password").field("rounds", &self.rounds).finish_non_exhaustive()
    }
}

impl<const N: usize> PrivateKey<N> {
    /// The key as encrypted PKCS#8, in DER. The password's length, and the
    /// length in bytes of each part of the key, are public.
    ///
    /// # Errors
    /// Those of [`to_der`](Self::to_der), [`KeyError::EmptyPassword`] or [`Error::BadGenerator`]; or
    /// [`KeyError::TooMuchWork`] for over 5,000,000 rounds, since that file would not be read back.
    pub fn to_encrypted_der<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        password: Password<'_>,
    ) -> Result<Vec<u8>, Error> {
        let der: SecretBytes = self.to_der(Format::Pkcs8)?;
        encrypt(&der, password, &mut Generator(rng))
    }

    /// The key as an `ENCRYPTED PRIVATE KEY`, in PEM. What is public, and the errors, are as for
    /// [`to_encrypted_der`](Self::to_encrypted_der).
    pub fn to_encrypted_pem<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        password: Password<'_>,
    ) -> Result<String, Error> {
        let der: Vec<u8> = self.to_encrypted_der(rng, password)?;
        Ok(pem::encode_string("ENCRYPTED PRIVATE KEY", LineEnding::LF, &der).expect(FITS))
    }
}

fn encrypt(der: &[u8], password: Password<'_>, rng: &mut Random<'_>) -> Result<Vec<u8>, Error> {
    if password.bytes.is_empty() {
        return Err(KeyError::EmptyPassword.into());
    }
    if u64::from(password.rounds) > MAX_PBKDF2_ROUNDS {
        return Err(KeyError::TooMuchWork.into());
    }
    let mut drawn: [[u8; 16]; 2] = [[0; 16]; 2];
    rng.try_fill_bytes(drawn.as_flattened_mut())?;
    let [salt, iv] = drawn;
    let settings: Parameters =
        Parameters::generate_pbkdf2_sha256_aes256cbc(password.rounds, &salt, iv)
            .expect("the rounds and the salt are within PBKDF2's limits");
    let key: PrivateKeyInfoRef<'_> = PrivateKeyInfoRef::from_der(der).expect("it was just written");
    Ok(scratch::then_wipe_stack(CIPHER_STACK_WORDS, || {
        key.encrypt_with_params(settings, password.bytes).expect(FITS).as_bytes().to_vec()
    }))
}
