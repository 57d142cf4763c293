//! PSS. The encoding has one bit less than the key:
//!
//! ```text
//! (00 … 00 01 salt) ^ MGF1(H)  ‖  H  ‖  bc,   where H = hash(eight zeros, digest, salt)
//! ```

use super::hash::Hash;
use super::{Named, Random, SignatureScheme, Signing, check_digest, is_all_zero};
use crate::Error;
use crate::rsa::{HashName, PssSettings, Purpose, Scheme};
use core::fmt;
use core::marker::PhantomData;
use digest::Digest;

const TRAILER: u8 = 0xbc;

/// The randomised signatures of PSS, with the hash `D`, and `MGD` in MGF1.
pub struct Pss<D, MGD = D> {
    /// None to sign with the longest salt, and accept any.
    salt_len: Option<usize>,
    hashes: PhantomData<fn() -> (D, MGD)>,
}

impl<D: Digest, MGD: Digest> Pss<D, MGD> {
    /// With a salt as long as the digest, as JWT's PS256 and TLS 1.3 ask.
    pub fn new() -> Self {
        Self::new_with_salt(<D as Digest>::output_size())
    }

    /// With a salt of `len` bytes.
    pub fn new_with_salt(len: usize) -> Self {
        Self { salt_len: Some(len), hashes: PhantomData }
    }

    /// Signs with the longest salt that fits, and accepts a salt of any length.
    pub fn new_with_any_salt() -> Self {
        Self { salt_len: None, hashes: PhantomData }
    }

    /// The length of the salt with which a key of so many `bits` signs.
    pub(in crate::rsa) fn salt_len_to_sign(&self, bits: usize) -> usize {
        let longest: usize =
            (bits - 1).div_ceil(8).saturating_sub(<D as Digest>::output_size() + 2);
        self.salt_len.unwrap_or(longest)
    }

    /// The length of the salt in `block`, if that is a signature's on `digest`. All of it is public.
    pub(super) fn salt_in(
        &self,
        block: &mut [u8],
        bits: usize,
        digest: &[u8],
    ) -> Result<Option<usize>, Error> {
        self.erased().salt_in(block, bits, digest)
    }

    fn erased(&self) -> Erased {
        Erased { hash: Hash::of::<D>(), mgf: Hash::of::<MGD>(), salt_len: self.salt_len }
    }
}

impl<D: Digest, MGD: Digest> Named for Pss<D, MGD> {
    fn named(&self, purpose: Purpose, bits: usize) -> Scheme {
        let shortest: usize = match purpose {
            Purpose::Sign => self.salt_len_to_sign(bits),
            // A verifier that accepts any salt also accepts an empty one.
            _ => self.salt_len.unwrap_or(0),
        };
        let min_salt_len: u16 = shortest.try_into().unwrap_or(u16::MAX);
        let hashes: Option<(HashName, HashName)> = HashName::of::<D>().zip(HashName::of::<MGD>());
        Scheme::Pss(hashes.map(|(hash, mgf1_hash)| PssSettings { hash, mgf1_hash, min_salt_len }))
    }
}

impl<D: Digest, MGD: Digest> SignatureScheme for Pss<D, MGD> {}

impl<D: Digest, MGD: Digest> Signing for Pss<D, MGD> {
    fn encode(
        &self,
        block: &mut [u8],
        bits: usize,
        digest: &[u8],
        rng: Option<&mut Random<'_>>,
    ) -> Result<(), Error> {
        self.erased().encode(block, bits, digest, rng)
    }

    fn accepts(&self, block: &mut [u8], bits: usize, digest: &[u8]) -> Result<bool, Error> {
        let found = self.salt_in(block, bits, digest)?;
        Ok(found.is_some_and(|found| self.salt_len.is_none_or(|len| len == found)))
    }
}

struct Erased {
    hash: Hash,
    mgf: Hash,
    salt_len: Option<usize>,
}

impl Erased {
    /// A block's zero byte, if it has one; its masked part; H; and its trailer.
    fn parts<'a>(
        &self,
        block: &'a mut [u8],
        bits: usize,
        digest: &[u8],
    ) -> Result<[&'a mut [u8]; 4], Error> {
        check_digest(digest, self.hash.len)?;
        let (zero, encoding) = block.split_at_mut(usize::from(bits % 8 == 1));
        let needed = self.salt_len.unwrap_or(0).saturating_add(self.hash.len + 2);
        if encoding.len() < needed {
            return Err(Error::KeyTooShort { needed: needed.saturating_mul(8) - 6 });
        }
        let (masked, rest) = encoding.split_at_mut(encoding.len() - self.hash.len - 1);
        let (h, trailer) = rest.split_at_mut(self.hash.len);
        Ok([zero, masked, h, trailer])
    }

    fn encode(
        &self,
        block: &mut [u8],
        bits: usize,
        digest: &[u8],
        rng: Option<&mut Random<'_>>,
    ) -> Result<(), Error> {
        let [_, masked, h, trailer] = self.parts(block, bits, digest)?;
        let at = self.salt_len.map_or(1, |len| masked.len() - len);
        masked[at - 1] = 1;
        if at < masked.len() {
            rng.ok_or(Error::NeedsGenerator)?.try_fill_bytes(&mut masked[at..])?;
        }
        self.hash.xor(h, &[&[0; 8], digest, &masked[at..]]);
        self.mgf.mask(masked, h);
        masked[0] &= top_byte(bits);
        trailer[0] = TRAILER;
        Ok(())
    }

    fn salt_in(
        &self,
        block: &mut [u8],
        bits: usize,
        digest: &[u8],
    ) -> Result<Option<usize>, Error> {
        let [zero, masked, h, trailer] = self.parts(block, bits, digest)?;
        let is_framed = is_all_zero(zero) && masked[0] <= top_byte(bits) && trailer[0] == TRAILER;
        self.mgf.mask(masked, h);
        masked[0] &= top_byte(bits);
        let zeros = masked.iter().take_while(|&&byte| byte == 0).count();
        let [1, salt @ ..] = &masked[zeros..] else {
            return Ok(None);
        };
        self.hash.xor(h, &[&[0; 8], digest, salt]);
        let is_valid = is_framed && is_all_zero(h);
        Ok(is_valid.then_some(salt.len()))
    }
}

/// The bits of the encoding's first byte that are in use.
fn top_byte(bits: usize) -> u8 {
    0xff >> ((bits - 1).next_multiple_of(8) - (bits - 1))
}

impl<D: Digest, MGD: Digest> Default for Pss<D, MGD> {
    fn default() -> Self {
        Self::new()
    }
}

impl<D, MGD> Clone for Pss<D, MGD> {
    fn clone(&self) -> Self {
        Self { salt_len: self.salt_len, hashes: PhantomData }
    }
}

impl<D, MGD> fmt::Debug for Pss<D, MGD> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pss").field("salt_len", &self.salt_len).finish()
    }
}
