//! PKCS#1 v1.5 signatures: `00 01 ff … ff 00`, the hash's name in DER, and the digest.

use super::{Named, Random, SignatureScheme, Signing, check_digest, is_all_zero};
use crate::Error;
use crate::rsa::{HashName, Purpose, Scheme};
use digest::Digest;
use digest::const_oid::{AssociatedOid, ObjectIdentifier};

/// The deterministic signatures of PKCS#1 v1.5, as in JWT's RS256 and most certificates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pkcs1v15Sign {
    /// The hash's identifier, and the length of its digest.
    hash: Option<(ObjectIdentifier, usize)>,
}

impl Pkcs1v15Sign {
    /// For digests by `D`.
    pub fn new<D: Digest + AssociatedOid>() -> Self {
        Self { hash: Some((D::OID, <D as Digest>::output_size())) }
    }

    /// For bytes of any length that are signed as they are, as old protocols ask.
    pub fn new_unprefixed() -> Self {
        Self { hash: None }
    }

    #[cfg(all(feature = "padding", feature = "pem"))]
    pub(in crate::rsa) fn hash(&self) -> Option<ObjectIdentifier> {
        self.hash.map(|(oid, _)| oid)
    }

    /// block ^= the encoding of `digest`.
    fn xor_encoding(&self, block: &mut [u8], digest: &[u8]) -> Result<(), Error> {
        let Some((oid, len)) = &self.hash else { return xor_padded(block, &[digest]) };
        check_digest(digest, *len)?;
        // SEQUENCE { SEQUENCE { OID, NULL }, OCTET STRING }. Every length is below 128.
        let [oid_len, digest_len]: [u8; 2] = [oid.as_bytes().len() as u8, *len as u8];
        let head: [u8; 6] = [0x30, oid_len + 8 + digest_len, 0x30, oid_len + 4, 0x06, oid_len];
        xor_padded(block, &[&head, oid.as_bytes(), &[0x05, 0, 0x04, digest_len], digest])
    }
}

/// block ^= `00 01 ff … ff 00` and then the joined parts.
fn xor_padded(block: &mut [u8], parts: &[&[u8]]) -> Result<(), Error> {
    let needed: usize = 11 + parts.iter().map(|part: &&[u8]| part.len()).sum::<usize>();
    let spare: usize = block
        .len()
        .checked_sub(needed)
        .ok_or(Error::KeyTooShort { needed: needed.saturating_mul(8) })?;
    let (padding, info) = block.split_at_mut(11 + spare);
    padding[1] ^= 1;
    padding[2..10 + spare].iter_mut().for_each(|byte: &mut u8| *byte ^= 0xff);
    info.iter_mut().zip(parts.iter().copied().flatten()).for_each(|(byte, given)| *byte ^= given);
    Ok(())
}

impl SignatureScheme for Pkcs1v15Sign {}

impl Named for Pkcs1v15Sign {
    fn named(&self, _: Purpose, _: usize) -> Scheme {
        Scheme::Pkcs1v15Sign(self.hash.and_then(|(oid, _)| HashName::with_oid(oid.as_bytes())))
    }
}

impl Signing for Pkcs1v15Sign {
    fn encode(
        &self,
        block: &mut [u8],
        _: usize,
        digest: &[u8],
        _: Option<&mut Random<'_>>,
    ) -> Result<(), Error> {
        self.xor_encoding(block, digest)
    }

    /// It encodes and compares. Every parser of this block has at some time let a forgery through.
    fn accepts(&self, block: &mut [u8], _: usize, digest: &[u8]) -> Result<bool, Error> {
        self.xor_encoding(block, digest)?;
        Ok(is_all_zero(block))
    }
}
