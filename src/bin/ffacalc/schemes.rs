//! `ffacalc rsa sign`, `verify`, `encrypt` and `decrypt`.

use crate::arguments::{Encryption, Hash, Salt, Signing};
use crate::input::{self, StandardInput};
use crate::settings::{self, ForEncryption, ForSignatures};
use crate::{Stop, about, keys, policy, system_rng};
use ffa::Error;
use ffa::rsa::{Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, Purpose};
use ffa::zeroize::Zeroizing;
use sha2::Digest;
use std::io::{self, BufRead, Write};
use std::path::Path;

const INPUT: &str = "standard input";

/// Evaluates `$body` with the type `$d` set to the hash.
macro_rules! with_hash {
    ($hash:expr, $d:ident => $body:expr) => {
        match $hash {
            Hash::Sha1 => {
                type $d = sha1::Sha1;
                $body
            }
            Hash::Sha224 => {
                type $d = sha2::Sha224;
                $body
            }
            Hash::Sha256 => {
                type $d = sha2::Sha256;
                $body
            }
            Hash::Sha384 => {
                type $d = sha2::Sha384;
                $body
            }
            Hash::Sha512 => {
                type $d = sha2::Sha512;
                $body
            }
        }
    };
}

/// Evaluates `$body` with `$scheme` set to the one that the settings name.
macro_rules! with_scheme {
    (ForSignatures $settings:ident, $scheme:ident => $body:expr) => {
        match $settings {
            ForSignatures::Pkcs1(hash) => with_hash!(hash, D => { let $scheme = Pkcs1v15Sign::new::<D>(); $body }),
            ForSignatures::Pss([hash, mgf1_hash], salt) => with_hash!(hash, D => with_hash!(mgf1_hash, M => {
                let $scheme = pss::<D, M>(salt);
                $body
            })),
        }
    };
    (ForEncryption $settings:ident, $scheme:ident => $body:expr) => {
        match $settings {
            ForEncryption::Pkcs1 => { let $scheme = Pkcs1v15Encrypt; $body }
            ForEncryption::Oaep([hash, mgf1_hash], label) => with_hash!(hash, D => with_hash!(mgf1_hash, M => {
                let $scheme = Oaep::<D, M>::new_with_mgf_hash_and_label(label);
                $body
            })),
        }
    };
}

fn pss<D: Digest, M: Digest>(salt: Salt) -> Pss<D, M> {
    match salt {
        Salt::Digest => Pss::new(),
        Salt::Bytes(len) => Pss::new_with_salt(len),
        Salt::Any => Pss::new_with_any_salt(),
    }
}

/// The digest of standard input, which may be of any length.
fn digest_of_input<D: Digest>() -> io::Result<Vec<u8>> {
    let (mut input, mut state) = (io::BufReader::with_capacity(1 << 16, io::stdin()), D::new());
    while let chunk @ [_, ..] = input.fill_buf()? {
        let len = chunk.len();
        state.update(chunk);
        input.consume(len);
    }
    Ok(state.finalize().to_vec())
}

fn digest(settings: &ForSignatures) -> Result<Vec<u8>, Stop> {
    let (ForSignatures::Pkcs1(hash) | ForSignatures::Pss([hash, _], _)) = *settings;
    with_hash!(hash, D => digest_of_input::<D>()).map_err(about(INPUT))
}

pub fn sign(options: &Signing) -> Result<(), Stop> {
    let key = keys::private(&options.key, Some(Purpose::Sign))?;
    let settings: ForSignatures =
        settings::for_signatures(options, key.public_key(), Purpose::Sign)?;
    let (digest, rng) = (digest(&settings)?, &mut system_rng()?);
    let signature =
        with_scheme!(ForSignatures settings, scheme => key.sign_with_rng(rng, scheme, &digest));
    let signature: Vec<u8> =
        signature.map_err(policy::explain(&options.key, options.key.key.display()))?;
    Ok(io::stdout().write_all(&signature)?)
}

pub fn verify(options: &Signing, path: &Path) -> Result<(), Stop> {
    let key = keys::public(&options.key, Some(Purpose::Verify))?;
    let settings: ForSignatures = settings::for_signatures(options, &key, Purpose::Verify)?;
    let (signature, digest) = (input::read_file(path, StandardInput::Needed)?, digest(&settings)?);
    let verdict: Result<(), Error> =
        with_scheme!(ForSignatures settings, scheme => key.verify(scheme, &digest, &signature));
    let salt_len: Option<usize> = match (verdict, settings) {
        (Ok(()), _) => return Ok(writeln!(io::stdout(), "Verified OK")?),
        (
            Err(Error::Verification | Error::KeyTooShort { .. }),
            ForSignatures::Pss([hash, mgf1_hash], _),
        ) => {
            with_hash!(hash, D => with_hash!(mgf1_hash, M => key.pss_salt_len::<D, M>(&digest, &signature).ok()))
        }
        _ => None,
    };
    let or_any: &str =
        if key.restriction().is_none() { ", or --salt-length auto for any" } else { "" };
    Err(about(path.display())(match (salt_len, verdict) {
        (Some(len), _) => format!(
            "the signature is not valid for this salt length, but would pass with a salt of {len} bytes; if the signer means that, use --salt-length {len}{or_any}"
        ),
        // The library's message also suspects the salt, which has been ruled out.
        (_, Err(Error::Verification)) => {
            "the signature is not valid for this key, message, scheme and hash".into()
        }
        _ => return verdict.map_err(policy::explain(&options.key, path.display())),
    }))
}

pub fn encrypt(options: &Encryption) -> Result<(), Stop> {
    let key = keys::public(&options.key, Some(Purpose::Encrypt))?;
    let settings: ForEncryption = settings::for_encryption(options, &key)?;
    let (message, rng) = (input::read_all(io::stdin(), INPUT)?, &mut system_rng()?);
    let ciphertext =
        with_scheme!(ForEncryption settings, scheme => key.encrypt(rng, scheme, &message));
    Ok(io::stdout().write_all(&ciphertext.map_err(policy::explain(&options.key, INPUT))?)?)
}

pub fn decrypt(options: &Encryption) -> Result<(), Stop> {
    let key = keys::private(&options.key, Some(Purpose::Decrypt))?;
    let settings: ForEncryption = settings::for_encryption(options, key.public_key())?;
    let ciphertext = input::read_all(io::stdin(), INPUT)?;
    // Anyone can see a length, so naming that cause gives nothing away.
    let (len, expected) = (ciphertext.len(), key.size());
    if len != expected {
        return Err(about(INPUT)(format!(
            "the ciphertext has {len} bytes, but one for this key has exactly {expected}"
        )));
    }
    let rng = &mut system_rng()?;
    let message = with_scheme!(ForEncryption settings, scheme => key.decrypt_blinded(rng, scheme, &ciphertext));
    Ok(io::stdout()
        .write_all(&Zeroizing::new(message.map_err(policy::explain(&options.key, INPUT))?))?)
}
