//! OpenSSH's private keys, and the public keys in its lines.

use super::{Numbers, Request};
use crate::error::KeyError;
use ssh_key::encoding::{Decode, Decoder};
use ssh_key::public::{KeyData, RsaPublicKey};
use ssh_key::{Algorithm, PrivateKey};

/// The key at the start of `bytes`.
pub(super) fn parse(mut bytes: &[u8], request: Request<'_>) -> Result<Numbers, KeyError> {
    // A private key's file names its cipher and its key derivation, and counts its keys. Then
    // comes the public key, which is never encrypted.
    let whole = bytes;
    let is_private = bytes.strip_prefix(b"openssh-key-v1\0").inspect(|rest| bytes = rest).is_some();
    if is_private {
        (0..3).try_for_each(|_| string(&mut bytes).map(drop))?;
        bytes = bytes.get(8..).ok_or(KeyError::Truncated)?;
    }
    let name = str::from_utf8(string(&mut { bytes })?).map_err(|_| KeyError::Damaged)?;
    match Algorithm::new(name) {
        Ok(Algorithm::Rsa { .. }) => {}
        Ok(Algorithm::Ed25519 | Algorithm::SkEd25519) => return Err(KeyError::NotRsa("Ed25519")),
        Ok(Algorithm::Ecdsa { .. } | Algorithm::SkEcdsaSha2NistP256) => {
            return Err(KeyError::NotRsa("EC"));
        }
        Ok(Algorithm::Dsa) => return Err(KeyError::NotRsa("DSA")),
        _ => return Err(KeyError::NotRsa("unknown")),
    }
    let public = Decoder::from_bytes(bytes)
        .map_err(Into::into)
        .and_then(|mut decoder| KeyData::decode(&mut decoder))
        .map_err(|_| KeyError::Damaged)?;
    let public: &RsaPublicKey = public.rsa().ok_or(KeyError::Damaged)?;
    let [n, e] = [public.n().as_bytes(), public.e().as_bytes()];
    if !is_private || !request.private {
        return Ok(Numbers::new([n, e]));
    }
    let key = PrivateKey::from_bytes(whole).map_err(|_| KeyError::Damaged)?;
    let secret = key.key_data().rsa().ok_or(KeyError::EncryptedOpenSsh)?.private();
    let [d, p, q, q_inv] =
        [secret.d(), secret.p(), secret.q(), secret.iqmp()].map(|x| x.as_bytes());
    Ok(Numbers::new([n, e, d, p, q, &[], &[], q_inv]))
}

/// Takes a length, and that many bytes.
fn string<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], KeyError> {
    let (len, rest) = bytes.split_first_chunk().ok_or(KeyError::Truncated)?;
    *bytes = rest;
    bytes.split_off(..u32::from_be_bytes(*len) as usize).ok_or(KeyError::Truncated)
}
