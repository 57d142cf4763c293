//! The schemes of RFC 8017. Each only encodes and decodes a block of the key's length, and `blocks.rs` puts
//! the raw operation around it. The calls that need no heap are in `verify.rs` and `buffers.rs`. Those in
//! `operations.rs`, `shorthand.rs` and `keyed.rs` add a `Vec` for the result.

mod blocks;
mod buffers;
mod hash;
#[cfg(feature = "padding")]
mod keyed;
mod oaep;
#[cfg(feature = "padding")]
mod operations;
mod pkcs1v15_encrypt;
mod pkcs1v15_sign;
mod pss;
#[cfg(feature = "padding")]
mod shorthand;
mod verify;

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
use crate::rsa::key::Random;
use crate::word::{Bit, Word};

/// A way to pad a digest for signing: [`Pkcs1v15Sign`] or [`Pss`]. It is sealed.
#[allow(private_bounds)]
pub trait SignatureScheme: Signing {}

/// A way to pad a message for encryption: [`Oaep`] or [`Pkcs1v15Encrypt`]. It is sealed.
#[allow(private_bounds)]
pub trait PaddingScheme: Padding {}

trait Signing {
    /// Fills `block`, which starts as zeros, for a key of `bits` bits.
    fn encode(
        &self,
        block: &mut [u8],
        bits: usize,
        digest: &[u8],
        rng: Option<&mut Random<'_>>,
    ) -> Result<(), Error>;

    /// Whether the private operation is to be blinded, in a call with a generator or in one without.
    fn blinds(&self, has_generator: bool) -> bool;

    /// Whether `block`, which it may spoil, is a signature's on `digest`. All of it is public.
    fn accepts(&self, block: &mut [u8], bits: usize, digest: &[u8]) -> Result<bool, Error>;
}

trait Padding {
    /// Fills `block`, which starts as zeros.
    fn pad(&self, block: &mut [u8], message: &[u8], rng: &mut Random<'_>) -> Result<(), Error>;

    /// Leaves the message at the end of `block`, and returns its length and whether there is one,
    /// without a branch. `d` and `ciphertext` are for a scheme that makes a message up.
    fn unpad(&self, block: &mut [u8], d: &[Word], ciphertext: &[u8]) -> Result<(Word, Bit), Error>;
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
