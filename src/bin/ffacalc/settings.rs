//! A scheme's settings. Each is the one on the command line, or else the one that the key is restricted to, or
//! else the usual one.

use crate::arguments::{
    Arguments, Encryption, EncryptionScheme, Hash, Salt, SignatureScheme, Signing,
};
use crate::{Stop, about};
use ffa::rsa::{HashName, OaepSettings, PssSettings, Purpose, Restriction, RsaPublicKey, Scheme};

pub enum ForSignatures {
    Pkcs1(Hash),
    /// The message's hash, and the one in MGF1.
    Pss([Hash; 2], Salt),
}

pub enum ForEncryption {
    Pkcs1,
    /// The label's hash, the one in MGF1, and the label.
    Oaep([Hash; 2], Vec<u8>),
}

pub fn for_signatures(
    options: &Signing,
    key: &RsaPublicKey,
    purpose: Purpose,
) -> Result<ForSignatures, Stop> {
    let own: Option<Scheme> = key.restriction().and_then(Restriction::scheme);
    let is_pss_key: bool = matches!(own, Some(Scheme::Pss(_)));
    if !options.scheme.map_or(is_pss_key, |scheme| scheme == SignatureScheme::Pss) {
        if options.mgf1_hash.is_some() || options.salt_length.is_some() {
            Arguments::conflict("--mgf1-hash and --salt-length need --scheme pss");
        }
        let own_hash: Option<HashName> =
            if let Some(Scheme::Pkcs1v15Sign(hash)) = own { hash } else { None };
        return Ok(ForSignatures::Pkcs1(hash(options.hash, own_hash, Hash::Sha256)?));
    }
    let settings: Option<PssSettings> =
        if let Some(Scheme::Pss(settings)) = own { settings } else { None };
    let usual_salt: Salt = match settings {
        Some(settings) => Salt::Bytes(settings.min_salt_len.into()),
        // This key allows every salt, and OpenSSL's choice for it depends on OpenSSL's version.
        None if is_pss_key && purpose == Purpose::Verify => Salt::Any,
        None => Salt::Digest,
    };
    let own_hashes: Option<[HashName; 2]> = settings.map(|own| [own.hash, own.mgf1_hash]);
    let hashes: [Hash; 2] = hashes([options.hash, options.mgf1_hash], own_hashes)?;
    Ok(ForSignatures::Pss(hashes, options.salt_length.unwrap_or(usual_salt)))
}

pub fn for_encryption(options: &Encryption, key: &RsaPublicKey) -> Result<ForEncryption, Stop> {
    let own: Option<Scheme> = key.restriction().and_then(Restriction::scheme);
    let is_pkcs1_key: bool = own == Some(Scheme::Pkcs1v15Encrypt);
    if options.scheme.map_or(is_pkcs1_key, |scheme| scheme == EncryptionScheme::Pkcs1) {
        if options.mgf1_hash.is_some() || options.label.is_some() {
            Arguments::conflict("--mgf1-hash and --label need --scheme oaep");
        }
        return Ok(ForEncryption::Pkcs1);
    }
    let settings: Option<OaepSettings> =
        if let Some(Scheme::Oaep(settings)) = own { settings } else { None };
    let own_hashes: Option<[HashName; 2]> = settings.map(|own| [own.hash, own.mgf1_hash]);
    let label: Option<&[u8]> =
        options.label.as_deref().or(settings.as_ref().map(OaepSettings::label));
    let hashes: [Hash; 2] = hashes([options.hash, options.mgf1_hash], own_hashes)?;
    Ok(ForEncryption::Oaep(hashes, label.unwrap_or_default().to_vec()))
}

/// A scheme's hash, and the one in MGF1, which is usually the same.
fn hashes(given: [Option<Hash>; 2], own: Option<[HashName; 2]>) -> Result<[Hash; 2], Stop> {
    let first: Hash = hash(given[0], own.map(|own| own[0]), Hash::Sha256)?;
    Ok([first, hash(given[1], own.map(|own| own[1]), first)?])
}

fn hash(given: Option<Hash>, own: Option<HashName>, usual: Hash) -> Result<Hash, Stop> {
    Ok(match (given, own) {
        (Some(hash), _) => hash,
        (None, None) => usual,
        (None, Some(HashName::Sha1)) => Hash::Sha1,
        (None, Some(HashName::Sha224)) => Hash::Sha224,
        (None, Some(HashName::Sha256)) => Hash::Sha256,
        (None, Some(HashName::Sha384)) => Hash::Sha384,
        (None, Some(HashName::Sha512)) => Hash::Sha512,
        (None, Some(other)) => {
            return Err(about(other)(
                "the key is restricted to this hash, which ffacalc does not have",
            ));
        }
    })
}
