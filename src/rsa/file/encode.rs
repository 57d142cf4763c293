//! Writing key files, byte for byte as OpenSSL does.

use crate::Error;
use crate::error::KeyError;
use crate::rsa::key::Crt;
use crate::rsa::{PrivateKey, PublicKey};
use crate::slice::{self, scratch};
use crate::word::{self, Word};
use alloc::string::String;
use alloc::vec::Vec;
use pkcs1::ALGORITHM_ID;
use pkcs8::der::asn1::{AnyRef, BitStringRef, OctetStringRef};
use pkcs8::der::{self, Encode, Tag, pem};
use pkcs8::{LineEnding, PrivateKeyInfoRef, SubjectPublicKeyInfoRef};
use zeroize::Zeroizing;

/// The structure of a key file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The bare key: `RSA PRIVATE KEY` or `RSA PUBLIC KEY`.
    Pkcs1,
    /// The key with its algorithm's name, as most tools now write it: PKCS#8 (`PRIVATE KEY`),
    /// or SubjectPublicKeyInfo (`PUBLIC KEY`).
    Pkcs8,
}

const FITS: &str = "a key is far below DER's limit of 256 MiB";

/// PKCS#1's SEQUENCE of INTEGERs. Only each one's length in DER is looked at.
fn sequence(numbers: &[&[Word]]) -> Zeroizing<Vec<u8>> {
    let bytes = |x: &&[Word]| {
        // With room for a sign bit.
        let mut bytes =
            Zeroizing::new(alloc::vec![0; word::reveal_size(slice::bit_len(x) >> 3) + 1]);
        slice::to_be_bytes(&mut bytes, x);
        bytes
    };
    let all: Vec<Zeroizing<Vec<u8>>> = numbers.iter().map(bytes).collect();
    let integers: Vec<AnyRef<'_>> =
        all.iter().map(|bytes| AnyRef::new(Tag::Integer, bytes).expect(FITS)).collect();
    Zeroizing::new(integers.to_der().expect(FITS))
}

fn to_pem(der: &[u8], format: Format, [pkcs1, pkcs8]: [&str; 2]) -> String {
    let label = if format == Format::Pkcs1 { pkcs1 } else { pkcs8 };
    pem::encode_string(label, LineEnding::LF, der).expect(FITS)
}

impl<const N: usize> PrivateKey<N> {
    /// The key as unencrypted DER. The length in bytes of each part of the key is public.
    ///
    /// # Errors
    /// [`KeyError::NotTwoPrimes`] for a key with more than two primes.
    pub fn to_der(&self, format: Format) -> Result<Zeroizing<Vec<u8>>, Error> {
        let key = self.view();
        let Crt { primes: [p, q], exponents: [dp, dq], q_inv: form } =
            key.crt.ok_or(KeyError::NotTwoPrimes)?;
        scratch::with([form.len()], |[q_inv]| {
            q_inv.copy_from_slice(form);
            p.leave(q_inv);
            let bare =
                sequence(&[&[0], key.public.n.m, key.public.e, key.d, p.m, q.m, dp, dq, q_inv]);
            let wrap = |key| -> der::Result<Vec<u8>> {
                PrivateKeyInfoRef::new(ALGORITHM_ID, key).to_der()
            };
            Ok(match format {
                Format::Pkcs1 => bare,
                Format::Pkcs8 => {
                    Zeroizing::new(OctetStringRef::new(&bare).and_then(wrap).expect(FITS))
                }
            })
        })
    }

    /// The key as unencrypted PEM. What is public, and the error, are as for
    /// [`to_der`](Self::to_der).
    ///
    /// ```
    /// use ffa::rsa::{Format, PrivateKey, PublicKey};
    /// # let [p, q] = [521, 127].map(|bits| (ffa::FZ1024::ONE << bits) - ffa::FZ::ONE);
    /// # let key = PrivateKey::from_primes(&p, &q, &65_537.into())?;
    /// let file = key.to_pem(Format::Pkcs8)?;
    /// assert_eq!(PrivateKey::decode(file.as_bytes())?.public_key(), key.public_key());
    ///
    /// let file = key.public_key().to_pem(Format::Pkcs8);
    /// assert_eq!(&PublicKey::decode(file.as_bytes())?, key.public_key());
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn to_pem(&self, format: Format) -> Result<Zeroizing<String>, Error> {
        Ok(Zeroizing::new(to_pem(
            &self.to_der(format)?,
            format,
            ["RSA PRIVATE KEY", "PRIVATE KEY"],
        )))
    }
}

impl<const N: usize> PublicKey<N> {
    /// The key as DER. All of it is public.
    pub fn to_der(&self, format: Format) -> Vec<u8> {
        let bare = sequence(&[self.view().n.m, self.view().e]).to_vec();
        let wrap = |key| {
            SubjectPublicKeyInfoRef { algorithm: ALGORITHM_ID, subject_public_key: key }.to_der()
        };
        match format {
            Format::Pkcs1 => bare,
            Format::Pkcs8 => BitStringRef::from_bytes(&bare).and_then(wrap).expect(FITS),
        }
    }

    /// The key as PEM. All of it is public.
    pub fn to_pem(&self, format: Format) -> String {
        to_pem(&self.to_der(format), format, ["RSA PUBLIC KEY", "PUBLIC KEY"])
    }
}
