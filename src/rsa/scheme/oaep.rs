//! OAEP. With DB = hash(label) ‖ 00 … 00 01 ‖ message, the block is
//!
//! ```text
//! 00  ‖  seed ^ MGF1(masked DB)  ‖  DB ^ MGF1(seed)
//! ```

use super::hash::Hash;
use super::{Named, Padding, PaddingScheme, Random, check_room, first, is};
use crate::Error;
use crate::rsa::{HashName, OaepSettings, Purpose, Scheme};
use crate::word::{Bit, Word};
use core::fmt;
use core::marker::PhantomData;
use digest::Digest;

/// OAEP encryption, with the hash `D`, and `MGD` in MGF1. Every failure to decrypt is
/// [`Error::Decryption`], at the same moment.
///
/// It owns its label, so a label needs the feature `alloc`. [`OaepRef`] borrows one instead.
pub struct Oaep<D, MGD = D> {
    #[cfg(feature = "alloc")]
    label: alloc::vec::Vec<u8>,
    hashes: PhantomData<fn() -> (D, MGD)>,
}

/// [`Oaep`] with a borrowed label, which needs no heap.
pub struct OaepRef<'a, D, MGD = D> {
    label: &'a [u8],
    hashes: PhantomData<fn() -> (D, MGD)>,
}

impl<D: Digest> Oaep<D> {
    /// With no label.
    pub fn new() -> Self {
        Self::new_with_mgf_hash()
    }

    /// With a public label, which must be the same to decrypt.
    #[cfg(feature = "alloc")]
    pub fn new_with_label(label: impl AsRef<[u8]>) -> Self {
        Self::new_with_mgf_hash_and_label(label)
    }
}

impl<D: Digest, MGD: Digest> Oaep<D, MGD> {
    /// With no label, and another hash in MGF1, as Java's default has.
    pub fn new_with_mgf_hash() -> Self {
        Self {
            #[cfg(feature = "alloc")]
            label: alloc::vec::Vec::new(),
            hashes: PhantomData,
        }
    }

    /// With a public label, and another hash in MGF1.
    #[cfg(feature = "alloc")]
    pub fn new_with_mgf_hash_and_label(label: impl AsRef<[u8]>) -> Self {
        Self { label: label.as_ref().to_vec(), hashes: PhantomData }
    }
}

impl<D, MGD> Oaep<D, MGD> {
    fn borrowed(&self) -> OaepRef<'_, D, MGD> {
        #[cfg(feature = "alloc")]
        let label: &[u8] = &self.label;
        #[cfg(not(feature = "alloc"))]
        let label: &[u8] = &[];
        OaepRef { label, hashes: PhantomData }
    }
}

impl<'a, D: Digest, MGD: Digest> OaepRef<'a, D, MGD> {
    /// With a public label, which must be the same to decrypt.
    pub fn new(label: &'a [u8]) -> Self {
        Self { label, hashes: PhantomData }
    }
}

impl<D: Digest, MGD: Digest> PaddingScheme for Oaep<D, MGD> {}

impl<D: Digest, MGD: Digest> Named for Oaep<D, MGD> {
    fn named(&self, purpose: Purpose, bits: usize) -> Scheme {
        self.borrowed().named(purpose, bits)
    }
}

impl<D: Digest, MGD: Digest> Padding for Oaep<D, MGD> {
    fn pad(&self, block: &mut [u8], message: &[u8], rng: &mut Random<'_>) -> Result<(), Error> {
        self.borrowed().pad(block, message, rng)
    }

    fn unpad(&self, block: &mut [u8], d: &[Word], ciphertext: &[u8]) -> Result<(Word, Bit), Error> {
        self.borrowed().unpad(block, d, ciphertext)
    }
}

impl<D: Digest, MGD: Digest> PaddingScheme for OaepRef<'_, D, MGD> {}

impl<D: Digest, MGD: Digest> Named for OaepRef<'_, D, MGD> {
    fn named(&self, _: Purpose, _: usize) -> Scheme {
        let settings =
            || OaepSettings::new([HashName::of::<D>()?, HashName::of::<MGD>()?], self.label);
        Scheme::Oaep(settings())
    }
}

impl<D: Digest, MGD: Digest> Padding for OaepRef<'_, D, MGD> {
    fn pad(&self, block: &mut [u8], message: &[u8], rng: &mut Random<'_>) -> Result<(), Error> {
        pad(block, &D::digest(self.label), Hash::of::<MGD>(), message, rng)
    }

    fn unpad(&self, block: &mut [u8], _: &[Word], _: &[u8]) -> Result<(Word, Bit), Error> {
        unpad(block, &D::digest(self.label), Hash::of::<MGD>())
    }
}

fn pad(
    block: &mut [u8],
    label: &[u8],
    mgf: Hash,
    message: &[u8],
    rng: &mut Random<'_>,
) -> Result<(), Error> {
    check_room(block, 2 * label.len() + 2, message)?;
    let (seed, db) = block[1..].split_at_mut(label.len());
    let at = db.len() - message.len();
    db[..label.len()].copy_from_slice(label);
    db[at - 1] = 1;
    db[at..].copy_from_slice(message);
    rng.try_fill_bytes(seed)?;
    mgf.mask(db, seed);
    mgf.mask(seed, db);
    Ok(())
}

/// Telling a first byte that is not 0 from the other faults would give Manger's attack its oracle.
fn unpad(block: &mut [u8], label: &[u8], mgf: Hash) -> Result<(Word, Bit), Error> {
    check_room(block, 2 * label.len() + 2, &[])?;
    let (lead, (seed, db)) = (block[0], block[1..].split_at_mut(label.len()));
    mgf.mask(seed, db);
    mgf.mask(db, seed);
    let wrong = db.iter().zip(label).fold(lead, |wrong, (x, y)| wrong | x ^ y);
    let (_, separator, len) = first(&db[label.len()..], |byte| !is(byte, 0));
    Ok((len, is(wrong, 0) & is(separator, 1)))
}

impl<D: Digest, MGD: Digest> Default for Oaep<D, MGD> {
    fn default() -> Self {
        Self::new_with_mgf_hash()
    }
}

impl<D, MGD> Clone for Oaep<D, MGD> {
    fn clone(&self) -> Self {
        Self {
            #[cfg(feature = "alloc")]
            label: self.label.clone(),
            hashes: PhantomData,
        }
    }
}

impl<D, MGD> fmt::Debug for Oaep<D, MGD> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Oaep").field("label", &self.borrowed().label).finish()
    }
}

impl<D, MGD> Clone for OaepRef<'_, D, MGD> {
    fn clone(&self) -> Self {
        Self { label: self.label, hashes: PhantomData }
    }
}

impl<D, MGD> fmt::Debug for OaepRef<'_, D, MGD> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OaepRef").field("label", &self.label).finish()
    }
}
