//! One call for each usual job, under the names that the `rsa` crate gives them. What is public,
//! and the errors, are those of the operation that each calls.

use super::{Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss};
use crate::Error;
use crate::rsa::{PrivateKey, PublicKey};
use alloc::vec::Vec;
use digest::Digest;
use digest::const_oid::AssociatedOid;
use rand_core::TryCryptoRng;

impl<const N: usize> PrivateKey<N> {
    /// Hashes a message with `D`, and [signs](Self::sign) it by PKCS#1 v1.5.
    pub fn pkcs1v15_sign<D: Digest + AssociatedOid>(
        &self,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        self.sign(Pkcs1v15Sign::new::<D>(), &D::digest(message))
    }

    /// Hashes a message with `D`, and [signs](Self::sign_with_rng) it by PSS.
    pub fn pss_sign_with_rng<D: Digest, R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        self.sign_with_rng(rng, Pss::<D>::new(), &D::digest(message))
    }

    /// [Decrypts](Self::decrypt) by OAEP, with no label.
    pub fn oaep_decrypt<D: Digest>(&self, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        self.decrypt(Oaep::<D>::new(), ciphertext)
    }

    /// [Decrypts](Self::decrypt) by [`Pkcs1v15Encrypt`], where a bad block gives a made-up message.
    pub fn pkcs1v15_decrypt(&self, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
        self.decrypt(Pkcs1v15Encrypt, ciphertext)
    }
}

impl<const N: usize> PublicKey<N> {
    /// [Encrypts](Self::encrypt) by OAEP, with no label.
    pub fn oaep_encrypt_with_rng<D: Digest, R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        self.encrypt(rng, Oaep::<D>::new(), message)
    }

    /// [Encrypts](Self::encrypt) by PKCS#1 v1.5.
    pub fn pkcs1v15_encrypt_with_rng<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
        message: &[u8],
    ) -> Result<Vec<u8>, Error> {
        self.encrypt(rng, Pkcs1v15Encrypt, message)
    }
}
