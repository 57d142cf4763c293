//! Verifying signatures. Everything here is public, so nothing is wiped, and nothing needs a heap.

use super::{Named, Pkcs1v15Sign, Pss, SignatureScheme};
use crate::rsa::key::Public;
use crate::rsa::{PublicKey, Purpose};
use crate::word::Word;
use crate::{Bytes, Error, slice};
use digest::Digest;
use digest::const_oid::AssociatedOid;

impl<const N: usize> PublicKey<N> {
    /// Checks a signature on a **digest**. All of it is public.
    ///
    /// **This does not hash its input**, unlike `verify` on a `VerifyingKey`. For a message, use
    /// [`pkcs1v15_verify`](Self::pkcs1v15_verify) or [`pss_verify`](Self::pss_verify).
    ///
    /// # Errors
    /// [`Error::Verification`], or [`Error::SignatureLength`] unless it is exactly as long as the
    /// key; [`Error::DigestLength`] or [`Error::KeyTooShort`] if no signature could be right; or
    /// [`Error::Key`] if the key's [limits](crate::rsa::Limits) or [restriction](Self::restriction) forbid it.
    ///
    /// A PSS signature also fails if its salt has another length than the scheme's. OpenSSL
    /// 3.0, for one, signs with the longest salt. [`pss_salt_len`](Self::pss_salt_len) finds the length.
    pub fn verify(
        &self,
        scheme: impl SignatureScheme,
        digest: &[u8],
        signature: &[u8],
    ) -> Result<(), Error> {
        let mut room: Bytes<N> = Bytes::default();
        let block: &mut [u8] = self.signed_block(&scheme, signature, &mut room)?;
        if scheme.accepts(block, self.bits(), digest)? { Ok(()) } else { Err(Error::Verification) }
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
        let mut room: Bytes<N> = Bytes::default();
        // Whether the key allows the salt can be asked only once its length is known.
        let longest: Pss<D, MGD> = Pss::new_with_salt(usize::MAX);
        let block: &mut [u8] = self.signed_block(&longest, signature, &mut room)?;
        let found: Option<usize> =
            Pss::<D, MGD>::new_with_any_salt().salt_in(block, self.bits(), digest)?;
        let len: usize = found.ok_or(Error::Verification)?;
        self.view().permit(Purpose::Verify, &Pss::<D, MGD>::new_with_salt(len)).map(|()| len)
    }

    /// Hashes a message with `D`, and [verifies](Self::verify) its PKCS#1 v1.5 signature.
    pub fn pkcs1v15_verify<D: Digest + AssociatedOid>(
        &self,
        message: &[u8],
        signature: &[u8],
    ) -> Result<(), Error> {
        self.verify(Pkcs1v15Sign::new::<D>(), &D::digest(message), signature)
    }

    /// Hashes a message with `D`, and [verifies](Self::verify) its PSS signature. The salt must
    /// be as long as the digest; [`pss_salt_len`](Self::pss_salt_len) finds any other length.
    pub fn pss_verify<D: Digest>(&self, message: &[u8], signature: &[u8]) -> Result<(), Error> {
        self.verify(Pss::<D>::new(), &D::digest(message), signature)
    }

    /// The block that `signature` was made from, at the start of `room`, if the key may verify by `scheme`.
    fn signed_block<'a>(
        &self,
        scheme: &dyn Named,
        signature: &[u8],
        room: &'a mut [u8],
    ) -> Result<&'a mut [u8], Error> {
        let key: Public<'_> = self.view();
        key.permit(Purpose::Verify, scheme)?;
        let (len, expected): (usize, usize) = (signature.len(), key.byte_len());
        if len != expected {
            return Err(Error::SignatureLength { len, expected });
        }
        let x: &mut [Word] = &mut [0; N][..key.n.m.len()];
        key.read_block(x, signature).map_err(|_| Error::Verification)?;
        self.pow_e_public(x);
        slice::to_be_bytes(&mut room[..len], x);
        Ok(&mut room[..len])
    }
}
