//! PKCS#1 v1.5 signatures: `00 01 ff … ff 00`, the hash's name in DER, and the digest.

use super::{Random, SignatureScheme, Signing, check_digest};
use crate::Error;
use alloc::vec::Vec;
use digest::Digest;
use digest::const_oid::AssociatedOid;

/// The deterministic signatures of PKCS#1 v1.5, as in JWT's RS256 and most certificates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pkcs1v15Sign {
    /// The DigestInfo up to the digest, and the digest's length.
    prefix: Option<(Vec<u8>, usize)>,
}

impl Pkcs1v15Sign {
    /// For digests by `D`.
    pub fn new<D: Digest + AssociatedOid>() -> Self {
        // SEQUENCE { SEQUENCE { OID, NULL }, OCTET STRING }. Every length is below 128.
        let (oid, len) = (D::OID, <D as Digest>::output_size());
        let [oid_len, digest_len] = [oid.as_bytes().len() as u8, len as u8];
        let head = [0x30, oid_len + 8 + digest_len, 0x30, oid_len + 4, 0x06, oid_len];
        Self { prefix: Some(([&head, oid.as_bytes(), &[0x05, 0, 0x04, digest_len]].concat(), len)) }
    }

    /// For bytes of any length that are signed as they are, as old protocols ask.
    pub fn new_unprefixed() -> Self {
        Self { prefix: None }
    }
}

impl SignatureScheme for Pkcs1v15Sign {}

impl Signing for Pkcs1v15Sign {
    fn encode(
        &self,
        block: &mut [u8],
        _: usize,
        digest: &[u8],
        _: Random<'_>,
    ) -> Result<(), Error> {
        let (prefix, len) =
            self.prefix.as_ref().map_or((&[][..], digest.len()), |(prefix, len)| (prefix, *len));
        check_digest(digest, len)?;
        let needed = 11 + prefix.len() + len;
        let spare = block
            .len()
            .checked_sub(needed)
            .ok_or(Error::KeyTooShort { needed: needed.saturating_mul(8) })?;
        let (padding, info) = block.split_at_mut(11 + spare);
        padding[1] = 1;
        padding[2..10 + spare].fill(0xff);
        info[..prefix.len()].copy_from_slice(prefix);
        info[prefix.len()..].copy_from_slice(digest);
        Ok(())
    }

    /// It encodes and compares. Every parser of this block has at some time let a forgery through.
    fn accepts(&self, block: &mut [u8], bits: usize, digest: &[u8]) -> Result<bool, Error> {
        let mut expected = alloc::vec![0; block.len()];
        self.encode(&mut expected, bits, digest, &mut |_| Ok(()))?;
        Ok(*block == expected)
    }
}
