//! Signing, verifying, encrypting and decrypting: bytes in, bytes out.

use super::{Padding, PaddingScheme, Pss, Random, SignatureScheme, Signing};
use crate::Error;
use crate::modular::GROUP;
use crate::rsa::key::{Private, Public};
use crate::rsa::{PrivateKey, PublicKey};
use crate::slice::{self, scratch};
use crate::word::{self, Bit, Word};
use alloc::vec::Vec;
use digest::Digest;
use rand_core::TryCryptoRng;
use subtle::Choice;
use zeroize::Zeroizing;

/// The stack that hashes may leave secrets in, in words.
const HASH_STACK_WORDS: usize = 768;

fn drawing_from<R: TryCryptoRng + ?Sized>(
    rng: &mut R,
) -> impl FnMut(&mut [u8]) -> Result<(), Error> {
    |bytes| rng.try_fill_bytes(bytes).map_err(|_| Error::BadGenerator)
}

fn no_generator(_: &mut [u8]) -> Result<(), Error> {
    Err(Error::NeedsGenerator)
}

impl<const N: usize> PrivateKey<N> {
    /// The signature on a **digest**, for a scheme that needs no randomness. The verdict is public.
    ///
    /// **This does not hash its input**, unlike `sign` on a
    /// [`SigningKey`](crate::rsa::pkcs1v15::SigningKey). To sign a message, use
    /// [`pkcs1v15_sign`](Self::pkcs1v15_sign).
    ///
    /// # Errors
    /// [`Error::DigestLength`], [`Error::KeyTooShort`], those of [`apply`](Self::apply); or for PSS
    /// with a salt, [`Error::NeedsGenerator`].
    pub fn sign(&self, scheme: impl SignatureScheme, digest: &[u8]) -> Result<Vec<u8>, Error> {
        sign_one(self.view(), &scheme, digest, &mut no_generator)
    }

    /// The signature on a **digest**. The generator gives PSS its salt; constant-time code needs
    /// no blinding. The verdict is public.
    ///
    /// **This does not hash its input**, unlike `sign_with_rng` on a
    /// [`SigningKey`](crate::rsa::pss::SigningKey). To sign a message, use
    /// [`pss_sign_with_rng`](Self::pss_sign_with_rng).
    ///
    /// # Errors
    /// [`Error::DigestLength`], [`Error::KeyTooShort`], [`Error::BadGenerator`], or those of
    /// [`apply`](Self::apply).
    pub fn sign_with_rng<R: TryCryptoRng + ?Sized, S: SignatureScheme>(
        &self,
        rng: &mut R,
        scheme: S,
        digest: &[u8],
    ) -> Result<Vec<u8>, Error> {
        sign_one(self.view(), &scheme, digest, &mut drawing_from(rng))
    }

    /// [`sign`](Self::sign) for each digest, several at once where the CPU has vectors. Their number
    /// is public. An error withholds every signature.
    pub fn sign_batch(
        &self,
        scheme: impl SignatureScheme,
        digests: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Vec<u8>>, Error> {
        let digests: Vec<&[u8]> = digests.iter().map(AsRef::as_ref).collect();
        sign(self.view(), &scheme, &digests, &mut no_generator)
    }

    /// [`sign_with_rng`](Self::sign_with_rng) for each digest, as [`sign_batch`](Self::sign_batch).
    pub fn sign_batch_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        scheme: impl SignatureScheme,
        digests: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Vec<u8>>, Error> {
        let digests: Vec<&[u8]> = digests.iter().map(AsRef::as_ref).collect();
        sign(self.view(), &scheme, &digests, &mut drawing_from(rng))
    }

    /// The message in `ciphertext`. Only its length, and the verdict, are public.
    ///
    /// # Errors
    /// [`Error::Decryption`], whatever went wrong with a sound key. Under
    /// [`Pkcs1v15Encrypt`](super::Pkcs1v15Encrypt) bad padding is no error, and gives a made-up message.
    pub fn decrypt(&self, scheme: impl PaddingScheme, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        decrypt(self.view(), &scheme, ciphertext)
    }

    /// [`decrypt`](Self::decrypt) for a caller who must hide even the length and the verdict. It
    /// gives a buffer as long as the key, with the message at its end and zeros before it; the
    /// message's length; and whether there is a message.
    ///
    /// # Errors
    /// [`Error::Decryption`], only for what anyone can see: a ciphertext of the wrong length or not
    /// below n, or a key too short for the scheme; or for faulty hardware. [`Error::Key`] for a key
    /// that fails [`validate`](Self::validate).
    #[allow(clippy::type_complexity)]
    pub fn decrypt_flagged(
        &self,
        scheme: impl PaddingScheme,
        ciphertext: &[u8],
    ) -> Result<((Zeroizing<Vec<u8>>, usize), Choice), Error> {
        let (block, len, valid) = decrypt_flagged(self.view(), &scheme, ciphertext)?;
        Ok(((block, len as usize), valid.into()))
    }
}

impl<const N: usize> PublicKey<N> {
    /// Checks a signature on a **digest**. All of it is public.
    ///
    /// **This does not hash its input**, unlike `verify` on a
    /// [`VerifyingKey`](crate::rsa::pkcs1v15::VerifyingKey). For a message, use
    /// [`pkcs1v15_verify`](Self::pkcs1v15_verify) or [`pss_verify`](Self::pss_verify).
    ///
    /// # Errors
    /// [`Error::Verification`], or [`Error::SignatureLength`] unless it is exactly as long as the
    /// key; [`Error::DigestLength`] or [`Error::KeyTooShort`] if no signature could be right.
    ///
    /// A PSS signature also fails if its salt has another length than the scheme's. OpenSSL
    /// 3.0, for one, signs with the longest salt. [`pss_salt_len`](Self::pss_salt_len) finds the length.
    pub fn verify(
        &self,
        scheme: impl SignatureScheme,
        digest: &[u8],
        signature: &[u8],
    ) -> Result<(), Error> {
        verify(self.view(), &scheme, digest, signature)
    }

    /// The salt length, in bytes, with which a PSS signature on a **digest** passes. Use it to learn
    /// why [`verify`](Self::verify) failed, and what to give to [`Pss::new_with_salt`]. `D` is the
    /// hash, and `MGD` the one in MGF1. All of it is public.
    ///
    /// # Errors
    /// Those of [`verify`](Self::verify). [`Error::Verification`] means that no length would pass.
    pub fn pss_salt_len<D: Digest, MGD: Digest>(
        &self,
        digest: &[u8],
        signature: &[u8],
    ) -> Result<usize, Error> {
        let (key, scheme) = (self.view(), Pss::<D, MGD>::new_with_any_salt());
        scheme
            .salt_in(&mut signed_block(key, signature)?, key.bits, digest)?
            .ok_or(Error::Verification)
    }

    /// Encrypts a short message, whose length and the verdict are public.
    ///
    /// # Errors
    /// [`Error::MessageTooLong`], [`Error::KeyTooShort`] or [`Error::BadGenerator`].
    pub fn encrypt<R: TryCryptoRng + ?Sized, P: PaddingScheme>(
        &self,
        rng: &mut R,
        scheme: P,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        encrypt(self.view(), &scheme, message, &mut drawing_from(rng))
    }
}

/// Passes a block through a raw operation, in place.
fn transform(
    key: Public<'_>,
    block: &mut [u8],
    operation: &dyn Fn(&mut [Word]) -> Result<(), Error>,
) -> Result<(), Error> {
    scratch::with([key.n.m.len()], |[x]| {
        slice::from_be_bytes(x, block);
        if !word::reveal(slice::less(x, key.n.m)) {
            return Err(Error::InputTooLarge);
        }
        operation(x)?;
        slice::to_be_bytes(block, x);
        Ok(())
    })
}

fn public_operation(key: Public<'_>, block: &mut [u8]) -> Result<(), Error> {
    transform(key, block, &|x| {
        key.raise(x);
        Ok(())
    })
}

fn sign_one(
    key: Private<'_>,
    scheme: &dyn Signing,
    digest: &[u8],
    random: Random<'_>,
) -> Result<Vec<u8>, Error> {
    Ok(sign(key, scheme, &[digest], random)?.swap_remove(0))
}

fn sign(
    key: Private<'_>,
    scheme: &dyn Signing,
    digests: &[&[u8]],
    random: Random<'_>,
) -> Result<Vec<Vec<u8>>, Error> {
    let (n, bits) = (key.d.len(), key.public.bits);
    let mut blocks = alloc::vec![alloc::vec![0; bits.div_ceil(8)]; digests.len()];
    for (block, digest) in blocks.iter_mut().zip(digests) {
        scheme.encode(block, bits, digest, random)?;
    }
    for blocks in blocks.chunks_mut(GROUP) {
        scratch::with([blocks.len() * n], |[xs]| {
            xs.chunks_mut(n)
                .zip(&*blocks)
                .for_each(|(x, block)| _ = slice::from_be_bytes(x, block));
            key.raise(xs).map(|()| {
                xs.chunks(n).zip(blocks).for_each(|(x, block)| slice::to_be_bytes(block, x))
            })
        })?;
    }
    Ok(blocks)
}

fn verify(
    key: Public<'_>,
    scheme: &dyn Signing,
    digest: &[u8],
    signature: &[u8],
) -> Result<(), Error> {
    let mut block = signed_block(key, signature)?;
    if scheme.accepts(&mut block, key.bits, digest)? { Ok(()) } else { Err(Error::Verification) }
}

/// The block that `signature` was made from.
fn signed_block(key: Public<'_>, signature: &[u8]) -> Result<Vec<u8>, Error> {
    let (len, expected) = (signature.len(), key.bits.div_ceil(8));
    if len != expected {
        return Err(Error::SignatureLength { len, expected });
    }
    let mut block = signature.to_vec();
    public_operation(key, &mut block).map_err(|_| Error::Verification)?;
    Ok(block)
}

fn encrypt(
    key: Public<'_>,
    scheme: &dyn Padding,
    message: &[u8],
    random: Random<'_>,
) -> Result<Vec<u8>, Error> {
    let mut block = Zeroizing::new(alloc::vec![0; key.bits.div_ceil(8)]);
    scratch::then_wipe_stack(HASH_STACK_WORDS, || scheme.pad(&mut block, message, random))?;
    public_operation(key, &mut block)?;
    Ok(core::mem::take(&mut block))
}

fn decrypt(key: Private<'_>, scheme: &dyn Padding, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
    let (block, len, valid) = decrypt_flagged(key, scheme, ciphertext)?;
    if !word::reveal(valid) {
        return Err(Error::Decryption);
    }
    Ok(block[block.len() - word::reveal_size(len as u32)..].to_vec())
}

/// A block that holds only the message, the message's length, and whether there is one.
fn decrypt_flagged(
    key: Private<'_>,
    scheme: &dyn Padding,
    ciphertext: &[u8],
) -> Result<(Zeroizing<Vec<u8>>, Word, Bit), Error> {
    if ciphertext.len() != key.public.bits.div_ceil(8) {
        return Err(Error::Decryption);
    }
    let vague = |error: Error| if let Error::Key(_) = error { error } else { Error::Decryption };
    let mut block = Zeroizing::new(ciphertext.to_vec());
    transform(key.public, &mut block, &|x| key.raise(x)).map_err(vague)?;
    let unpad = || scheme.unpad(&mut block, key.d, ciphertext);
    let (len, valid) = scratch::then_wipe_stack(HASH_STACK_WORDS, unpad).map_err(vague)?;
    let len = len & valid.mask();
    // The barrier keeps the compiler from ending the loop at `len`.
    block
        .iter_mut()
        .rev()
        .zip(0..)
        .for_each(|(byte, i)| *byte &= Bit::less(word::barrier(i), len).mask() as u8);
    Ok((block, len, valid))
}
