//! Signing, encrypting and decrypting, with the result in a new `Vec`.

use super::{Padding, PaddingScheme, SignatureScheme, Signing, blocks};
use crate::Error;
use crate::rsa::key::{Generator, Private, Random};
use crate::rsa::{PrivateKey, PublicKey};
use crate::word::{Bit, Word};
use alloc::vec::Vec;
use rand_core::TryCryptoRng;
use subtle::Choice;
use zeroize::Zeroizing;

/// A block that ends in the message, the message's length, and whether there is a message.
type Flagged = ((Zeroizing<Vec<u8>>, usize), Choice);

impl<const N: usize> PrivateKey<N> {
    /// The signature on a **digest**, for a scheme that needs no randomness. The base is blinded. The
    /// verdict is public.
    ///
    /// **This does not hash its input**, unlike `sign` on a
    /// [`SigningKey`](crate::rsa::pkcs1v15::SigningKey). To sign a message, use
    /// [`pkcs1v15_sign`](Self::pkcs1v15_sign).
    ///
    /// # Errors
    /// [`Error::Key`] if the key's [limits](crate::rsa::Limits) or [restriction](PublicKey::restriction) forbid
    /// it; [`Error::DigestLength`], [`Error::KeyTooShort`], those of [`apply`](Self::apply); or for PSS with a
    /// salt, [`Error::NeedsGenerator`].
    pub fn sign(&self, scheme: impl SignatureScheme, digest: &[u8]) -> Result<Vec<u8>, Error> {
        Ok(self.sign_into(scheme, digest, &mut block(self.size()))?.to_vec())
    }

    /// [`sign`](Self::sign) on a **digest** with a generator, which gives PSS its salt, and blinds the exponent
    /// too.
    ///
    /// **This does not hash its input**, unlike `sign_with_rng` on a
    /// [`SigningKey`](crate::rsa::pss::SigningKey). To sign a message, use
    /// [`pss_sign_with_rng`](Self::pss_sign_with_rng).
    ///
    /// # Errors
    /// [`Error::BadGenerator`], or those of [`sign`](Self::sign).
    pub fn sign_with_rng<R: TryCryptoRng + ?Sized, S: SignatureScheme>(
        &self,
        rng: &mut R,
        scheme: S,
        digest: &[u8],
    ) -> Result<Vec<u8>, Error> {
        Ok(self.sign_with_rng_into(rng, scheme, digest, &mut block(self.size()))?.to_vec())
    }

    /// [`sign`](Self::sign) for each digest, several at once where the CPU has vectors. Their number
    /// is public. An error withholds every signature.
    pub fn sign_batch(
        &self,
        scheme: impl SignatureScheme,
        digests: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Vec<u8>>, Error> {
        let digests: Vec<&[u8]> = digests.iter().map(AsRef::as_ref).collect();
        sign_batch(self.view(), &scheme, &digests, None)
    }

    /// [`sign_with_rng`](Self::sign_with_rng) for each digest, as [`sign_batch`](Self::sign_batch).
    pub fn sign_batch_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        scheme: impl SignatureScheme,
        digests: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Vec<u8>>, Error> {
        let digests: Vec<&[u8]> = digests.iter().map(AsRef::as_ref).collect();
        sign_batch(self.view(), &scheme, &digests, Some(&mut Generator(rng)))
    }

    /// The message in `ciphertext`. The base is blinded. Only its length, and the verdict, are public.
    ///
    /// # Errors
    /// [`Error::Key`] if the key's [restriction](PublicKey::restriction) forbids it; or
    /// [`Error::Decryption`], whatever else went wrong with a sound key. Under
    /// [`Pkcs1v15Encrypt`](super::Pkcs1v15Encrypt) bad padding is no error, and gives a made-up message.
    pub fn decrypt(&self, scheme: impl PaddingScheme, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        Ok(self.decrypt_into(scheme, ciphertext, &mut secret_block(self.size()))?.to_vec())
    }

    /// [`decrypt`](Self::decrypt) with a generator, which blinds the exponent too.
    ///
    /// # Errors
    /// [`Error::BadGenerator`], or those of [`decrypt`](Self::decrypt).
    pub fn decrypt_blinded<R: TryCryptoRng + ?Sized, P: PaddingScheme>(
        &self,
        rng: &mut R,
        scheme: P,
        ciphertext: &[u8],
    ) -> Result<Vec<u8>, Error> {
        let mut out: Zeroizing<Vec<u8>> = secret_block(self.size());
        Ok(self.decrypt_blinded_into(rng, scheme, ciphertext, &mut out)?.to_vec())
    }

    /// [`decrypt`](Self::decrypt) for a caller who must hide even the length and the verdict. It
    /// gives a buffer as long as the key, with the message at its end and zeros before it; the
    /// message's length; and whether there is a message.
    ///
    /// # Errors
    /// [`Error::Decryption`], only for what anyone can see: a ciphertext of the wrong length or not
    /// below n, or a key too short for the scheme; or for faulty hardware. [`Error::Key`] for a key
    /// that fails [`validate`](Self::validate), or whose restriction forbids it.
    pub fn decrypt_flagged(
        &self,
        scheme: impl PaddingScheme,
        ciphertext: &[u8],
    ) -> Result<Flagged, Error> {
        decrypt_flagged(self.view(), &scheme, ciphertext, None)
    }

    /// [`decrypt_flagged`](Self::decrypt_flagged) with a generator, which blinds the exponent too.
    ///
    /// # Errors
    /// [`Error::BadGenerator`], or those of [`decrypt_flagged`](Self::decrypt_flagged).
    pub fn decrypt_flagged_blinded<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        scheme: impl PaddingScheme,
        ciphertext: &[u8],
    ) -> Result<Flagged, Error> {
        decrypt_flagged(self.view(), &scheme, ciphertext, Some(&mut Generator(rng)))
    }
}

impl<const N: usize> PublicKey<N> {
    /// Encrypts a short message, whose length and the verdict are public.
    ///
    /// # Errors
    /// [`Error::Key`] if the key's [limits](crate::rsa::Limits) or [restriction](Self::restriction) forbid it;
    /// [`Error::MessageTooLong`], [`Error::KeyTooShort`] or [`Error::BadGenerator`].
    pub fn encrypt<R: TryCryptoRng + ?Sized, P: PaddingScheme>(
        &self,
        rng: &mut R,
        scheme: P,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        Ok(self.encrypt_into(rng, scheme, message, &mut secret_block(self.size()))?.to_vec())
    }
}

fn block(len: usize) -> Vec<u8> {
    alloc::vec![0; len]
}

/// A block that will hold a message, and is wiped even if a panic unwinds past it.
fn secret_block(len: usize) -> Zeroizing<Vec<u8>> {
    Zeroizing::new(block(len))
}

fn sign_batch(
    key: Private<'_>,
    scheme: &dyn Signing,
    digests: &[&[u8]],
    rng: Option<&mut Random<'_>>,
) -> Result<Vec<Vec<u8>>, Error> {
    let len: usize = key.public.byte_len();
    let mut signatures: Vec<u8> = block(len).repeat(digests.len());
    blocks::sign(key, scheme, digests, &mut signatures, rng)?;
    Ok(signatures.chunks(len).map(<[u8]>::to_vec).collect())
}

fn decrypt_flagged(
    key: Private<'_>,
    scheme: &dyn Padding,
    ciphertext: &[u8],
    rng: Option<&mut Random<'_>>,
) -> Result<Flagged, Error> {
    let mut block: Zeroizing<Vec<u8>> = secret_block(key.public.byte_len());
    let (len, valid): (Word, Bit) =
        blocks::decrypt_flagged(key, scheme, ciphertext, &mut block, rng)?;
    Ok(((block, len as usize), valid.into()))
}
