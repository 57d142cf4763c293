//! Signing, encrypting and decrypting into a caller's buffer, with no heap.

use super::{PaddingScheme, Pss, SignatureScheme, blocks};
use crate::Error;
use crate::rsa::key::Generator;
use crate::rsa::{PrivateKey, PublicKey};
use digest::Digest;
use rand_core::TryCryptoRng;

impl<const N: usize> PrivateKey<N> {
    /// Writes the signature on a **digest** at the start of `out`, and returns it. The base is blinded. The
    /// verdict is public.
    ///
    /// # Errors
    /// [`Error::Key`] if the key's [limits](crate::rsa::Limits) or [restriction](PublicKey::restriction) forbid
    /// it; [`Error::BufferTooShort`] unless `out` is at least [as long as the key](Self::size);
    /// [`Error::DigestLength`], [`Error::KeyTooShort`], those of [`apply`](Self::apply); or for PSS with a
    /// salt, [`Error::NeedsGenerator`].
    pub fn sign_into<'a>(
        &self,
        scheme: impl SignatureScheme,
        digest: &[u8],
        out: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.view().public.in_block(out, &mut |block: &mut [u8]| {
            blocks::sign(self.view(), &scheme, &[digest], block, None).map(|()| block.len())
        })
    }

    /// [`sign_into`](Self::sign_into) with a generator, which gives PSS its salt, and blinds the exponent too.
    ///
    /// # Errors
    /// [`Error::BadGenerator`], or those of [`sign_into`](Self::sign_into).
    pub fn sign_with_rng_into<'a, R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        scheme: impl SignatureScheme,
        digest: &[u8],
        out: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.view().public.in_block(out, &mut |block: &mut [u8]| {
            blocks::sign(self.view(), &scheme, &[digest], block, Some(&mut Generator(rng)))
                .map(|()| block.len())
        })
    }

    /// Writes the message in `ciphertext` at the start of `out`, and returns it. The base is blinded. Only the
    /// message's length, and the verdict, are public.
    ///
    /// However short the message is, `out` must be at least [as long as the key](Self::size), since the work
    /// is done there. The rest of that length is left as zeros, and after an error all of it is.
    ///
    /// # Errors
    /// [`Error::Key`] if the key's [restriction](PublicKey::restriction) forbids it;
    /// [`Error::BufferTooShort`]; or [`Error::Decryption`], whatever else went wrong with a sound key. Under
    /// [`Pkcs1v15Encrypt`](super::Pkcs1v15Encrypt) bad padding is no error, and gives a made-up message.
    pub fn decrypt_into<'a>(
        &self,
        scheme: impl PaddingScheme,
        ciphertext: &[u8],
        out: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.view().public.in_block(out, &mut |block: &mut [u8]| {
            blocks::decrypt(self.view(), &scheme, ciphertext, block, None)
        })
    }

    /// [`decrypt_into`](Self::decrypt_into) with a generator, which blinds the exponent too.
    ///
    /// # Errors
    /// [`Error::BadGenerator`], or those of [`decrypt_into`](Self::decrypt_into).
    pub fn decrypt_blinded_into<'a, R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        scheme: impl PaddingScheme,
        ciphertext: &[u8],
        out: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.view().public.in_block(out, &mut |block: &mut [u8]| {
            blocks::decrypt(self.view(), &scheme, ciphertext, block, Some(&mut Generator(rng)))
        })
    }
}

impl<const N: usize> PublicKey<N> {
    /// Writes the ciphertext of a short message at the start of `out`, and returns it. The message's length
    /// and the verdict are public.
    ///
    /// # Errors
    /// [`Error::Key`] if the key's [limits](crate::rsa::Limits) or [restriction](Self::restriction) forbid it;
    /// [`Error::BufferTooShort`] unless `out` is at least [as long as the key](Self::size);
    /// [`Error::MessageTooLong`], [`Error::KeyTooShort`] or [`Error::BadGenerator`].
    pub fn encrypt_into<'a, R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        scheme: impl PaddingScheme,
        message: &[u8],
        out: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.view().in_block(out, &mut |block: &mut [u8]| {
            blocks::encrypt(self.view(), &scheme, message, block, &mut Generator(rng))
                .map(|()| block.len())
        })
    }

    /// Writes PSS's encoding of a **digest** at the start of `out`, in as many bytes as [the key has](Self::size),
    /// and returns it. The raw private operation turns it into a signature, so a scheme such as blind
    /// signatures can be built on it. Only the verdict is public.
    ///
    /// # Errors
    /// [`Error::Key`] if the key's [limits](crate::rsa::Limits) or [restriction](Self::restriction) forbid
    /// verifying by `scheme`; [`Error::BufferTooShort`], [`Error::DigestLength`], [`Error::KeyTooShort`] or
    /// [`Error::BadGenerator`].
    pub fn pss_encode_into<'a, R: TryCryptoRng + ?Sized, D: Digest, MGD: Digest>(
        &self,
        rng: &mut R,
        scheme: Pss<D, MGD>,
        digest: &[u8],
        out: &'a mut [u8],
    ) -> Result<&'a [u8], Error> {
        self.view().in_block(out, &mut |block: &mut [u8]| {
            blocks::encode(self.view(), &scheme, digest, block, &mut Generator(rng))
                .map(|()| block.len())
        })
    }
}
