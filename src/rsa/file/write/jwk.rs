//! JSON Web Keys and sets of them, from RFC 7517 and RFC 7518, and the thumbprint of RFC 7638.

use super::numbers;
use crate::Error;
use crate::rsa::file::text::Bytes;
use crate::rsa::key::Sign;
use crate::rsa::{PrivateKey, PublicKey};
use alloc::string::String;
use alloc::vec::Vec;
use base64ct::{Base64UrlUnpadded, Encoding};
use serde_json::Value;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

/// The members that hold a key's numbers, in PKCS#1's order.
const NAMES: [&str; 8] = ["n", "e", "d", "p", "q", "dp", "dq", "qi"];

/// A JSON Web Key's name and purpose, which are public. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct JwkMarks<'a> {
    /// `kid`, the key's name. Its [thumbprint](PublicKey::jwk_thumbprint) makes a good one.
    pub kid: Option<&'a str>,
    /// `use`, such as `sig` or `enc`.
    pub key_use: Option<&'a str>,
    /// `key_ops`, such as `verify`.
    pub key_ops: &'a [&'a str],
    /// `alg`, such as `RS256`.
    pub alg: Option<&'a str>,
}

impl<const N: usize> PublicKey<N> {
    /// The key as a JSON Web Key, on one line. All of it is public.
    ///
    /// ```
    /// use ffa::rsa::{JwkMarks, Limits, RsaPublicKey, jwk_set};
    /// # let key = RsaPublicKey::from_be_bytes(&[0xff; 256], &[1, 0, 1], Limits::default())?;
    /// let kid = key.jwk_thumbprint();
    /// let jwk = key.to_jwk(JwkMarks { kid: Some(&kid), alg: Some("RS256"), ..JwkMarks::default() });
    /// assert_eq!(RsaPublicKey::decode(jwk_set(&[jwk]).as_bytes())?, key);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn to_jwk(&self, marks: JwkMarks<'_>) -> String {
        object(marks, &[self.n_bytes().into(), self.e_bytes().into()])
    }

    /// The key's thumbprint by RFC 7638, with SHA-256 and in base64url. All of it is public.
    pub fn jwk_thumbprint(&self) -> String {
        let [n, e]: [String; 2] =
            [self.n_bytes(), self.e_bytes()].map(|x: Vec<u8>| Base64UrlUnpadded::encode_string(&x));
        let json: String = alloc::format!(r#"{{"e":"{e}","kty":"RSA","n":"{n}"}}"#);
        Base64UrlUnpadded::encode_string(&Sha256::digest(json))
    }
}

impl<const N: usize> PrivateKey<N> {
    /// The key as an unencrypted JSON Web Key, on one line. The length in bytes of each part of the key is
    /// public.
    ///
    /// # Errors
    /// [`KeyError::NotTwoPrimes`](crate::rsa::KeyError::NotTwoPrimes) for a key with more than two primes.
    pub fn to_jwk(&self, marks: JwkMarks<'_>) -> Result<Zeroizing<String>, Error> {
        Ok(object(marks, &numbers::of_private_key(self.view(), Sign::Unsigned)?).into())
    }
}

/// The key set that holds these JSON Web Keys, as `to_jwk` writes them. They are copied and not checked.
/// Their lengths are public. If any of them is private, put the result in `Zeroizing`.
pub fn jwk_set<T: core::ops::Deref<Target: AsRef<str>>>(keys: &[T]) -> String {
    let mut pieces: Vec<&str> = alloc::vec![r#"{"keys":["#];
    for (i, key) in keys.iter().enumerate() {
        pieces.extend([if i == 0 { "" } else { "," }, (**key).as_ref()]);
    }
    pieces.push("]}");
    pieces.concat()
}

/// The JSON of a key with the first few of the [`NAMES`].
fn object(marks: JwkMarks<'_>, numbers: &[Bytes]) -> String {
    let marks: [(&str, Value); 4] = [
        ("kid", marks.kid.into()),
        ("use", marks.key_use.into()),
        ("key_ops", Some(marks.key_ops).filter(|ops: &&[&str]| !ops.is_empty()).into()),
        ("alg", marks.alg.into()),
    ];
    let marks: String = marks
        .iter()
        .filter(|(_, value)| !value.is_null())
        .map(|(name, value)| alloc::format!(r#","{name}":{value}"#))
        .collect();
    let digits: Vec<Zeroizing<String>> =
        numbers.iter().map(|x: &Bytes| Base64UrlUnpadded::encode_string(x).into()).collect();

    // `concat` allocates once, whereas a string that grew would leave copies of the secrets behind.
    let mut pieces: Vec<&str> = alloc::vec![r#"{"kty":"RSA""#, &marks];
    for (name, digits) in NAMES.iter().zip(&digits) {
        pieces.extend([",\"", name, "\":\"", digits, "\""]);
    }
    pieces.push("}");
    pieces.concat()
}
