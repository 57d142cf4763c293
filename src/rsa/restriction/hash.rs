//! The hashes that a restriction can name, and how each is recognised.

use core::fmt;

/// A hash that a key's [`Restriction`](super::Restriction) names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum HashName {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
    Sha512_224,
    Sha512_256,
    Sha3_224,
    Sha3_256,
    Sha3_384,
    Sha3_512,
}

struct Facts {
    hash: HashName,
    name: &'static str,
    /// The content of its object identifier, in DER.
    #[cfg_attr(not(any(feature = "der", feature = "schemes")), allow(dead_code))]
    oid: &'static [u8],
    /// The length of a digest, and the first bytes of the empty message's.
    #[cfg_attr(not(feature = "schemes"), allow(dead_code))]
    sample: (usize, [u8; 4]),
}

/// In the order of [`HashName`].
static ALL: [Facts; 11] = [
    facts(HashName::Sha1, "SHA-1", &[43, 14, 3, 2, 26], 20, 0xda39_a3ee),
    facts(HashName::Sha224, "SHA-224", &nist(4), 28, 0xd14a_028c),
    facts(HashName::Sha256, "SHA-256", &nist(1), 32, 0xe3b0_c442),
    facts(HashName::Sha384, "SHA-384", &nist(2), 48, 0x38b0_60a7),
    facts(HashName::Sha512, "SHA-512", &nist(3), 64, 0xcf83_e135),
    facts(HashName::Sha512_224, "SHA-512/224", &nist(5), 28, 0x6ed0_dd02),
    facts(HashName::Sha512_256, "SHA-512/256", &nist(6), 32, 0xc672_b8d1),
    facts(HashName::Sha3_224, "SHA3-224", &nist(7), 28, 0x6b4e_0342),
    facts(HashName::Sha3_256, "SHA3-256", &nist(8), 32, 0xa7ff_c6f8),
    facts(HashName::Sha3_384, "SHA3-384", &nist(9), 48, 0x0c63_a75b),
    facts(HashName::Sha3_512, "SHA3-512", &nist(10), 64, 0xa69f_73cc),
];

const fn facts(
    hash: HashName,
    name: &'static str,
    oid: &'static [u8],
    len: usize,
    start: u32,
) -> Facts {
    Facts { hash, name, oid, sample: (len, start.to_be_bytes()) }
}

/// 2.16.840.1.101.3.4.2.`last`, where NIST numbers its hashes.
const fn nist(last: u8) -> [u8; 9] {
    [0x60, 0x86, 0x48, 1, 101, 3, 4, 2, last]
}

impl HashName {
    /// The hash whose object identifier has this content.
    #[cfg(any(feature = "der", feature = "schemes"))]
    pub(in crate::rsa) fn with_oid(oid: &[u8]) -> Option<Self> {
        ALL.iter().find(|facts| facts.oid == oid).map(|facts| facts.hash)
    }

    #[cfg(feature = "pem")]
    pub(in crate::rsa) fn oid(self) -> &'static [u8] {
        ALL[self as usize].oid
    }

    /// The hash that `D` computes. PSS and OAEP take hashes that have no identifier, so this goes by what
    /// `D` makes of the empty message.
    #[cfg(feature = "schemes")]
    pub(in crate::rsa) fn of<D: digest::Digest>() -> Option<Self> {
        let digest: digest::Output<D> = D::digest([]);
        let sample: (usize, [u8; 4]) = (digest.len(), *digest.first_chunk()?);
        ALL.iter().find(|facts| facts.sample == sample).map(|facts| facts.hash)
    }
}

impl fmt::Display for HashName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(ALL[*self as usize].name)
    }
}

#[cfg(all(test, feature = "schemes"))]
mod tests {
    use super::*;
    use digest::const_oid::AssociatedOid;

    #[test]
    fn each_hash_is_known_by_its_digest_and_by_its_identifier() {
        macro_rules! check {
            ($($krate:ident::$hash:ident)*) => {$(
                let expected = Some(HashName::$hash);
                assert_eq!(HashName::of::<$krate::$hash>(), expected);
                assert_eq!(HashName::with_oid($krate::$hash::OID.as_bytes()), expected);
                assert_eq!(ALL[HashName::$hash as usize].hash, HashName::$hash);
            )*};
        }
        check!(sha1::Sha1 sha2::Sha224 sha2::Sha256 sha2::Sha384 sha2::Sha512);
        check!(sha2::Sha512_224 sha2::Sha512_256);
        check!(sha3::Sha3_224 sha3::Sha3_256 sha3::Sha3_384 sha3::Sha3_512);
        assert_eq!(HashName::of::<sha3::Keccak256>(), None);
    }
}
