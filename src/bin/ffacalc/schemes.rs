//! `ffacalc rsa sign`, `verify`, `encrypt` and `decrypt`.

use crate::arguments::{
    Encryption, EncryptionScheme, Hash, KeyOptions, Salt, SignatureScheme, Signing,
};
use crate::input::{self, StandardInput};
use crate::{Stop, about, keys, system_rng};
use ffa::Error;
use ffa::rsa::traits::NamedScheme;
use ffa::rsa::{Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, Purpose, RsaPublicKey};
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

/// Evaluates `$body` with `$scheme` set to the one that the options name.
macro_rules! with_scheme {
    (Signing $options:ident, $scheme:ident => $body:expr) => {
        with_hash!($options.hash, D => match $options.scheme {
            SignatureScheme::Pkcs1 => { let $scheme = Pkcs1v15Sign::new::<D>(); $body }
            SignatureScheme::Pss => with_hash!($options.mgf1_hash.unwrap_or($options.hash), M => {
                let $scheme = pss::<D, M>($options.salt_length);
                $body
            }),
        })
    };
    (Encryption $options:ident, $scheme:ident => $body:expr) => {
        match $options.scheme {
            EncryptionScheme::Pkcs1 => { let $scheme = Pkcs1v15Encrypt; $body }
            EncryptionScheme::Oaep => with_hash!($options.hash, D => with_hash!($options.mgf1_hash.unwrap_or($options.hash), M => {
                let $scheme = Oaep::<D, M>::new_with_mgf_hash_and_label($options.label.as_deref().unwrap_or(&[]));
                $body
            })),
        }
    };
}

/// PSS that is blinded when it signs. PKCS#1 v1.5 is blinded by any generator that it is given.
fn pss<D: Digest, M: Digest>(salt: Option<Salt>) -> Pss<D, M> {
    match salt {
        None | Some(Salt::Digest) => Pss::new(),
        Some(Salt::Bytes(len)) => Pss::new_with_salt(len),
        Some(Salt::Any) => Pss::new_with_any_salt(),
    }
    .blinded()
}

fn warn_if_restricted(options: &KeyOptions, key: &RsaPublicKey, scheme: &impl NamedScheme) {
    if let Err(error) = key.check_restriction(scheme) {
        keys::warn(options, error);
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

fn digest(hash: Hash) -> Result<Vec<u8>, Stop> {
    with_hash!(hash, D => digest_of_input::<D>()).map_err(about(INPUT))
}

pub fn sign(options: &Signing) -> Result<(), Stop> {
    let key = keys::private(&options.key, Some(Purpose::Sign))?;
    let (digest, rng) = (digest(options.hash)?, &mut system_rng()?);
    let signature = with_scheme!(Signing options, scheme => {
        warn_if_restricted(&options.key, key.public_key(), &scheme);
        key.sign_with_rng(rng, scheme, &digest)
    });
    Ok(io::stdout().write_all(&signature.map_err(about(options.key.key.display()))?)?)
}

pub fn verify(options: &Signing, path: &Path) -> Result<(), Stop> {
    let key = keys::public(&options.key, Some(Purpose::Verify))?;
    let (signature, digest) =
        (input::read_file(path, StandardInput::Needed)?, digest(options.hash)?);
    let verdict: Result<(), Error> = with_scheme!(Signing options, scheme => {
        warn_if_restricted(&options.key, &key, &scheme);
        key.verify(scheme, &digest, &signature)
    });
    let Err(error) = verdict else {
        return Ok(writeln!(io::stdout(), "Verified OK")?);
    };
    let salt_len = (options.scheme == SignatureScheme::Pss).then(|| {
        with_hash!(options.hash, D => with_hash!(options.mgf1_hash.unwrap_or(options.hash), M => {
            key.pss_salt_len::<D, M>(&digest, &signature)
        }))
    });
    Err(about(path.display())(match (salt_len, error) {
        (Some(Ok(len)), _) => format!(
            "the signature is not valid for this salt length, but would pass with a salt of {len} bytes; if the signer means that, use --salt-length {len}, or --salt-length auto for any"
        ),
        // The library's message also suspects the salt, which has been ruled out.
        (_, Error::Verification) => {
            "the signature is not valid for this key, message, scheme and hash".into()
        }
        _ => error.to_string(),
    }))
}

pub fn encrypt(options: &Encryption) -> Result<(), Stop> {
    let key = keys::public(&options.key, Some(Purpose::Encrypt))?;
    let (message, rng) = (input::read_all(io::stdin(), INPUT)?, &mut system_rng()?);
    let ciphertext = with_scheme!(Encryption options, scheme => {
        warn_if_restricted(&options.key, &key, &scheme);
        key.encrypt(rng, scheme, &message)
    });
    Ok(io::stdout().write_all(&ciphertext.map_err(about(INPUT))?)?)
}

pub fn decrypt(options: &Encryption) -> Result<(), Stop> {
    let key = keys::private(&options.key, Some(Purpose::Decrypt))?;
    let ciphertext = input::read_all(io::stdin(), INPUT)?;
    // Anyone can see a length, so naming that cause gives nothing away.
    let (len, expected) = (ciphertext.len(), key.public_key().byte_len());
    if len != expected {
        return Err(about(INPUT)(format!(
            "the ciphertext has {len} bytes, but one for this key has exactly {expected}"
        )));
    }
    let rng = &mut system_rng()?;
    let message = with_scheme!(Encryption options, scheme => {
        warn_if_restricted(&options.key, key.public_key(), &scheme);
        key.decrypt_blinded(rng, scheme, &ciphertext)
    });
    Ok(io::stdout().write_all(&Zeroizing::new(message.map_err(about(INPUT))?))?)
}
