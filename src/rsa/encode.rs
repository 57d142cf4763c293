//! Writing key files, byte for byte as OpenSSL does.

use super::private::{PrivateKey, handling_parts};
use super::{KeyError, PublicKey};
use crate::{Error, FZ};
use alloc::string::String;
use alloc::vec::Vec;
use pkcs1::{ALGORITHM_ID, RsaPrivateKeyRef, RsaPublicKeyRef, UintRef};
use pkcs8::der::asn1::{BitStringRef, OctetStringRef};
use pkcs8::der::{self, Encode, pem};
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

fn bytes<const N: usize>(x: &FZ<N>) -> Zeroizing<Vec<u8>> {
    let mut bytes = Zeroizing::new(alloc::vec![0; 8 * N]);
    x.write_be_slice(&mut bytes).expect("a number fits its own width");
    bytes
}

fn integer(bytes: &[u8]) -> UintRef<'_> {
    UintRef::new(bytes).expect(FITS)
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
        handling_parts::<N, _>(|| {
            let key = self.components().ok_or(KeyError::NotTwoPrimes)?;
            let [n, e, d, p, q, dp, dq, q_inv] =
                [&key.n, &key.e, &key.d, &key.p, &key.q, &key.dp, &key.dq, &key.q_inv].map(bytes);
            let bare = RsaPrivateKeyRef {
                modulus: integer(&n),
                public_exponent: integer(&e),
                private_exponent: integer(&d),
                prime1: integer(&p),
                prime2: integer(&q),
                exponent1: integer(&dp),
                exponent2: integer(&dq),
                coefficient: integer(&q_inv),
                other_prime_infos: None,
            };
            let bare = Zeroizing::new(bare.to_der().expect(FITS));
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
        let [n, e] = [self.modulus(), self.exponent()].map(bytes);
        let bare = RsaPublicKeyRef { modulus: integer(&n), public_exponent: integer(&e) }
            .to_der()
            .expect(FITS);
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
