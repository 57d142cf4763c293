//! The schemes of RFC 8017. Each only encodes and decodes a block of the key's length. `blocks.rs` signs,
//! encrypts and decrypts with them, and `verify.rs` verifies. Both files first check the key's policy.
//!
//! The other calls are ways in to those: `buffers.rs` has the ones that need no heap, `operations.rs` and
//! `shorthand.rs` return a `Vec`, and `keyed.rs` has the traits of the `signature` crate.

mod blocks;
mod buffers;
mod hash;
#[cfg(feature = "padding")]
mod keyed;
mod keyed_hash;
mod oaep;
#[cfg(feature = "padding")]
mod operations;
mod pkcs1v15_encrypt;
mod pkcs1v15_sign;
mod pss;
#[cfg(feature = "padding")]
mod shorthand;
mod verify;

pub use hash::mgf1;
#[cfg(feature = "padding")]
pub use keyed::{
    DecryptingKey, Decryptor, EncryptingKey, RandomizedDecryptor, RandomizedEncryptor, Signature,
    SigningKey, VerifyingKey,
};
pub use oaep::{Oaep, OaepRef};
pub use pkcs1v15_encrypt::Pkcs1v15Encrypt;
pub use pkcs1v15_sign::Pkcs1v15Sign;
pub use pss::Pss;

use crate::Error;
use crate::rsa::key::{Public, Random};
use crate::rsa::{PublicKey, Purpose, Scheme};
use crate::word::{Bit, Word};

/// A way to pad a digest for signing: [`Pkcs1v15Sign`] or [`Pss`]. It is sealed.
#[allow(private_bounds)]
pub trait SignatureScheme: Signing {}

/// A way to pad a message for encryption: [`Oaep`] or [`Pkcs1v15Encrypt`]. It is sealed.
#[allow(private_bounds)]
pub trait PaddingScheme: Padding {}

/// Any scheme, for signatures or for encryption. It is sealed.
#[allow(private_bounds)]
pub trait NamedScheme: Named {}

impl<S: Named> NamedScheme for S {}

pub(super) trait Named {
    /// The scheme and its settings, to compare with the restriction of a key of so many `bits`. Settings that a
    /// restriction cannot name, such as a rare hash, are left out. Only a key that allows any settings then passes.
    fn named(&self, purpose: Purpose, bits: usize) -> Scheme;
}

trait Signing: Named {
    /// Fills `block`, which starts as zeros, for a key of `bits` bits.
    fn encode(
        &self,
        block: &mut [u8],
        bits: usize,
        digest: &[u8],
        rng: Option<&mut Random<'_>>,
    ) -> Result<(), Error>;

    /// Whether `block`, which it may spoil, is a signature's on `digest`. All of it is public.
    fn accepts(&self, block: &mut [u8], bits: usize, digest: &[u8]) -> Result<bool, Error>;
}

trait Padding: Named {
    /// Fills `block`, which starts as zeros.
    fn pad(&self, block: &mut [u8], message: &[u8], rng: &mut Random<'_>) -> Result<(), Error>;

    /// Leaves the message at the end of `block`, and returns its length and whether there is one,
    /// without a branch. `d` and `ciphertext` are for a scheme that makes a message up.
    fn unpad(&self, block: &mut [u8], d: &[Word], ciphertext: &[u8]) -> Result<(Word, Bit), Error>;
}

impl Public<'_> {
    /// The one gate for a key: whether its limits and its restriction allow this use.
    fn permit(self, purpose: Purpose, scheme: &dyn Named) -> Result<(), Error> {
        Ok(self.policy.check_use(self.lengths(), purpose, &|| scheme.named(purpose, self.bits))?)
    }
}

impl<const N: usize> PublicKey<N> {
    /// Tells in advance whether the key's [restriction](Self::restriction) lets it verify or encrypt by `scheme`.
    /// All of it is public.
    ///
    /// # Errors
    /// [`KeyError::Restricted`](crate::rsa::KeyError::Restricted), which those operations would give too.
    pub fn check_restriction(&self, scheme: &impl NamedScheme) -> Result<(), Error> {
        let named: Scheme = scheme.named(Purpose::Verify, self.bits());
        let purpose: Purpose = match Purpose::Verify.is_served_by(named) {
            true => Purpose::Verify,
            false => Purpose::Encrypt,
        };
        Ok(self.policy.check_restriction(purpose, &|| named)?)
    }
}

/// Whether a secret byte is `value`.
#[inline(always)]
fn is(byte: u8, value: u8) -> Bit {
    Bit::is_zero((byte ^ value).into())
}

/// The first byte that is `wanted`, if any is: its value, and how many bytes follow it.
#[inline(always)]
fn first(bytes: &[u8], wanted: impl Fn(u8) -> Bit) -> (Bit, u8, Word) {
    let (mut found, mut value, mut following) = (0, 0, 0);
    for (&byte, after) in bytes.iter().rev().zip(0..) {
        let hit = wanted(byte);
        (found, value, following) =
            (found | hit.mask(), hit.select(value, byte.into()), hit.select(following, after));
    }
    (Bit::low(found), value as u8, following)
}

/// Refuses a message that does not fit beside `overhead` bytes of padding.
fn check_room(block: &[u8], overhead: usize, message: &[u8]) -> Result<(), Error> {
    let max = block
        .len()
        .checked_sub(overhead)
        .ok_or(Error::KeyTooShort { needed: overhead.saturating_mul(8) })?;
    if message.len() <= max {
        Ok(())
    } else {
        Err(Error::MessageTooLong { len: message.len(), max })
    }
}

fn check_digest(digest: &[u8], expected: usize) -> Result<(), Error> {
    if digest.len() == expected {
        Ok(())
    } else {
        Err(Error::DigestLength { len: digest.len(), expected })
    }
}

/// Whether some public bytes are all 0.
fn is_all_zero(bytes: &[u8]) -> bool {
    bytes.iter().fold(0, |any: u8, &byte| any | byte) == 0
}
