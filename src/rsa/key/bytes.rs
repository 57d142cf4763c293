//! A key's numbers as big-endian bytes, in and out.

use super::load::{KeyParts, Source, public_bit_len};
use super::public::{BAD_E, check_length};
use super::{Limits, Policy, PrivateKey, PublicKey, require};
use crate::Error;
use crate::slice;
use crate::word::Word;

impl<const N: usize> PublicKey<N> {
    /// The key with modulus `n` and exponent `e`, which are big-endian and may have leading zeros. All of it
    /// is public. It needs no heap.
    ///
    /// # Errors
    /// [`Error::Key`] if the key is outside `limits` or too wide for `N`, or as for
    /// [`from_components`](Self::from_components).
    pub fn from_be_bytes(n: &[u8], e: &[u8], limits: Limits) -> Result<Self, Error> {
        Self::from_byte_parts([n, e], Policy::within(limits))
    }

    /// It is generic over the error, because `map_err` on the result would move the key, and leave a copy
    /// on the stack.
    pub(in crate::rsa) fn from_byte_parts<E: From<Error>>(
        [n, e]: [&[u8]; 2],
        policy: Policy,
    ) -> Result<Self, E> {
        let mut key: Self = Self::BLANK;
        key.policy = policy;
        key.set_from_bytes(n, e)?;
        Ok(key)
    }

    fn set_from_bytes(&mut self, n: &[u8], e: &[u8]) -> Result<(), Error> {
        self.policy.check_load([n, e].map(public_bit_len))?;
        check_length(public_bit_len(n), N)?;
        let [mut n_words, mut e_words]: [[Word; N]; 2] = [[0; N]; 2];
        slice::from_be_bytes(&mut n_words, n);
        require(slice::from_be_bytes(&mut e_words, e), BAD_E)?;
        Ok(self.set(&n_words, &e_words)?)
    }

    /// The modulus n, which is public, as big-endian bytes with no leading zero.
    #[cfg(feature = "alloc")]
    pub fn n_bytes(&self) -> alloc::vec::Vec<u8> {
        to_bytes(self.view().n.m, Sign::Unsigned)
    }

    /// The exponent e, which is public, as big-endian bytes with no leading zero.
    #[cfg(feature = "alloc")]
    pub fn e_bytes(&self) -> alloc::vec::Vec<u8> {
        to_bytes(self.view().e, Sign::Unsigned)
    }
}

impl<const N: usize> PrivateKey<N> {
    /// The key with these parts, which are big-endian and may have leading zeros. The primes may come in
    /// either order. It needs no heap.
    ///
    /// The slices' lengths and the verdict are public, besides what the key makes public.
    ///
    /// # Errors
    /// [`Error::Key`] if the key is outside `limits` or too wide for `N`, or as for
    /// [`from_crt_components`](Self::from_crt_components).
    pub fn from_be_bytes(
        n: &[u8],
        e: &[u8],
        d: &[u8],
        p: &[u8],
        q: &[u8],
        limits: Limits,
    ) -> Result<Self, Error> {
        Self::from_byte_parts(
            KeyParts { n, e, d, primes: Some([p, q]), crt: None },
            Policy::within(limits),
        )
    }

    /// Its error has the caller's type, since converting it later would leave a copy of the key.
    pub(in crate::rsa) fn from_byte_parts<E: From<Error>>(
        parts: KeyParts<'_, u8>,
        policy: Policy,
    ) -> Result<Self, E> {
        Self::from_source(Source::Bytes(parts), policy)
    }
}

/// Whether a format reads a number's top bit as its sign.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, PartialEq)]
pub(in crate::rsa) enum Sign {
    Unsigned,
    /// A zero byte goes before a number whose top bit would be set.
    #[cfg_attr(not(feature = "pem"), allow(dead_code))]
    Signed,
}

/// `x` in as few big-endian bytes as hold it. Their number becomes public.
#[cfg(feature = "alloc")]
pub(in crate::rsa) fn to_bytes(x: &[Word], sign: Sign) -> alloc::vec::Vec<u8> {
    slice::to_be_vec(x, slice::bit_len(x).wrapping_add((sign != Sign::Unsigned).into()))
}
