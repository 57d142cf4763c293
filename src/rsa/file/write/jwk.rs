//! JSON Web Keys and sets of them, from RFC 7517 and RFC 7518, and the thumbprint of RFC 7638.

use super::numbers;
use crate::Error;
use crate::rsa::file::text::SecretBytes;
use crate::rsa::key::{Policy, Sign};
use crate::rsa::restriction::{JWK_ALGS, JwkMarks};
use crate::rsa::{PrivateKey, PublicKey, Purpose, Restriction};
use alloc::string::String;
use alloc::vec::Vec;
use base64ct::{Base64UrlUnpadded, Encoding};
use serde_json::Value;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

/// The members that hold a key's numbers, in PKCS#1's order.
const NAMES: [&str; 8] = ["n", "e", "d", "p", "q", "dp", "dq", "qi"];

impl<const N: usize> PublicKey<N> {
    /// The key as a JSON Web Key, on one line. All of it is public.
    ///
    /// A restricted key gets the `alg`, `use` or `key_ops` that says so, where `marks` leaves them out.
    ///
    /// # Errors
    /// [`KeyError::WouldLoseRestriction`](crate::rsa::KeyError::WouldLoseRestriction) if the marks allow more
    /// than the key's restriction does.
    ///
    /// ```
    /// use ffa::rsa::{JwkMarks, Limits, RsaPublicKey, jwk_set};
    /// # let key = RsaPublicKey::from_be_bytes(&[0xff; 256], &[1, 0, 1], Limits::default())?;
    /// let kid = key.jwk_thumbprint();
    /// let jwk = key.to_jwk(JwkMarks { kid: Some(&kid), alg: Some("RS256"), ..JwkMarks::default() })?;
    /// assert_eq!(RsaPublicKey::decode(jwk_set(&[jwk]).as_bytes())?, key);
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn to_jwk(&self, marks: JwkMarks<'_>) -> Result<String, Error> {
        let marks: String = members(marks, &self.policy, false)?;
        Ok(object(&marks, &[self.n_bytes().into(), self.e_bytes().into()]))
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
    /// [`KeyError::NotTwoPrimes`](crate::rsa::KeyError::NotTwoPrimes) for a key with more than two primes,
    /// or as for [`PublicKey::to_jwk`].
    pub fn to_jwk(&self, marks: JwkMarks<'_>) -> Result<Zeroizing<String>, Error> {
        let marks: String = members(marks, &self.public_key().policy, true)?;
        Ok(object(&marks, &numbers::of_private_key(self.view(), Sign::Unsigned)?).into())
    }
}

/// The key set that holds these JSON Web Keys, as `to_jwk` writes them. They are copied and not checked.
/// Their lengths are public. They may be private, so the set is wiped on drop.
pub fn jwk_set<T: core::ops::Deref<Target: AsRef<str>>>(keys: &[T]) -> Zeroizing<String> {
    let mut pieces: Vec<&str> = alloc::vec![r#"{"keys":["#];
    for (i, key) in keys.iter().enumerate() {
        pieces.extend([if i == 0 { "" } else { "," }, (**key).as_ref()]);
    }
    pieces.push("]}");
    pieces.concat().into()
}

/// The marks as members of a JSON object, each after a comma. Those that the caller has left out are filled in from
/// the key's restriction.
fn members(given: JwkMarks<'_>, policy: &Policy, is_private: bool) -> Result<String, Error> {
    let own: Restriction = policy.restriction;
    let purposes: &[Purpose] = if is_private { &Purpose::ALL } else { &Purpose::PUBLIC };
    let check = |marks: JwkMarks<'_>| policy.check_kept(marks.restriction(is_private), purposes);
    let allowed: Vec<Purpose> = purposes.iter().copied().filter(|&one| own.allows(one)).collect();
    let key_ops: Vec<&str> = allowed.iter().map(|purpose| purpose.key_ops()[0]).collect();

    let mut marks: JwkMarks<'_> = given;
    let mut algs =
        JWK_ALGS.iter().filter(|(_, alg)| own.scheme().is_some_and(|own| own.covers(*alg)));
    // First `alg`, if just one would do. Of several, only the caller can say which is meant.
    if let (Some(&(alg, _)), None) = (algs.next(), algs.next()) {
        marks.alg = marks.alg.or(Some(alg));
    }
    // If that allows too much, `use`; and if that still does, `key_ops`.
    if let (Err(_), [first, rest @ ..]) = (check(marks), &allowed[..])
        && rest.iter().all(|other| other.key_use() == first.key_use())
    {
        marks.key_use = marks.key_use.or(Some(first.key_use()));
    }
    if check(marks).is_err() && marks.key_ops.is_empty() {
        marks.key_ops = &key_ops;
    }
    check(marks)?;

    let marks: [(&str, Value); 4] = [
        ("kid", marks.kid.into()),
        ("use", marks.key_use.into()),
        ("key_ops", Some(marks.key_ops).filter(|ops: &&[&str]| !ops.is_empty()).into()),
        ("alg", marks.alg.into()),
    ];
    Ok(marks
        .iter()
        .filter(|(_, value)| !value.is_null())
        .map(|(name, value)| alloc::format!(r#","{name}":{value}"#))
        .collect())
}

/// The JSON of a key with these `marks`, and the first few of the [`NAMES`].
fn object(marks: &str, numbers: &[SecretBytes]) -> String {
    let digits: Vec<Zeroizing<String>> =
        numbers.iter().map(|x: &SecretBytes| Base64UrlUnpadded::encode_string(x).into()).collect();

    // `concat` allocates once, whereas a string that grew would leave copies of the secrets behind.
    let mut pieces: Vec<&str> = alloc::vec![r#"{"kty":"RSA""#, marks];
    for (name, digits) in NAMES.iter().zip(&digits) {
        pieces.extend([",\"", name, "\":\"", digits, "\""]);
    }
    pieces.push("}");
    pieces.concat()
}
