//! `ffacalc rsa export`.

use crate::arguments::{Export, Form};
use crate::input::StandardInput;
use crate::output::{self, Readers};
use crate::{Stop, about, keys, password, system_rng};
use chacha20::ChaCha20Rng;
use ffa::Error;
use ffa::rsa::pkcs8::{EncodePrivateKey, EncodePublicKey, LineEnding};
use ffa::rsa::{Half, JwkMarks, KeyEntry, Password, Restriction, RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;

type Bytes = Zeroizing<Vec<u8>>;

const WRITABLE: &str = "a key with two primes can be written in any form";

pub fn run(options: &Export) -> Result<(), Stop> {
    options.out.as_deref().map_or(Ok(()), output::check)?;
    let (half, readers): (Half, Readers) = match options.private {
        true => (Half::Private, Readers::Owner),
        false => (Half::Public, Readers::Anyone),
    };
    let bytes: Bytes =
        keys::load(&options.key, half, None, StandardInput::Free, |entry, saved| {
            let blame = about(options.key.key.display());
            match half {
                Half::Private => {
                    let key: RsaPrivateKey = keys::private_in(&options.key, entry)?;
                    warn_of_lost_restriction(options, key.public_key());
                    match options.encrypts_under().zip(saved) {
                        Some((path, saved)) => {
                            let password: Bytes = password::to_encrypt_under(path, saved)?;
                            encrypted(&key, &password, &mut system_rng()?, options.to)
                        }
                        None => private(&key, entry, options.to),
                    }
                    .map_err(blame)
                }
                Half::Public => {
                    let key: RsaPublicKey = keys::public_in(&options.key, entry)?;
                    warn_of_lost_restriction(options, &key);
                    public(&key, entry, options.to).map_err(blame)
                }
            }
        })?;
    output::write(options.out.as_deref(), &bytes, readers)
}

fn encrypted(
    key: &RsaPrivateKey,
    password: &[u8],
    rng: &mut ChaCha20Rng,
    form: Form,
) -> Result<Bytes, Error> {
    Ok(match form {
        Form::Pem => key.to_encrypted_pem(rng, Password::new(password))?.into_bytes(),
        Form::Der => key.to_encrypted_der(rng, Password::new(password))?,
        Form::Jwk | Form::Ssh => unreachable!("the command line was checked"),
    }
    .into())
}

fn private(key: &RsaPrivateKey, entry: &KeyEntry, form: Form) -> Result<Bytes, Error> {
    // Writing fails only for a key with more than two primes. Check that here, because the traits' errors
    // would not say so.
    key.components().ok_or(ffa::rsa::KeyError::NotTwoPrimes)?;
    Ok(match form {
        Form::Pem => key.to_pkcs8_pem(LineEnding::LF).expect(WRITABLE).as_bytes().to_vec(),
        Form::Der => key.to_pkcs8_der().expect(WRITABLE).as_bytes().to_vec(),
        Form::Jwk => {
            let ops: Vec<&str> = entry.key_ops().iter().map(String::as_str).collect();
            let thumbprint: String = key.public_key().jwk_thumbprint();
            [key.to_jwk(marks(entry, &thumbprint, &ops))?.as_bytes(), b"\n"].concat()
        }
        Form::Ssh => key.to_openssh(&comment(entry))?.as_bytes().to_vec(),
    }
    .into())
}

fn public(key: &RsaPublicKey, entry: &KeyEntry, form: Form) -> Result<Bytes, Error> {
    Ok(match form {
        Form::Pem => key.to_public_key_pem(LineEnding::LF).expect(WRITABLE).into_bytes(),
        Form::Der => key.to_public_key_der().expect(WRITABLE).into_vec(),
        Form::Jwk => {
            let (thumbprint, ops): (String, Vec<&str>) = (key.jwk_thumbprint(), public_ops(entry));
            (key.to_jwk(marks(entry, &thumbprint, &ops)) + "\n").into_bytes()
        }
        Form::Ssh => key.to_openssh(&comment(entry))?.into_bytes(),
    }
    .into())
}

/// The marks that the key has in its file. If it has no `kid`, its thumbprint becomes one.
fn marks<'a>(entry: &'a KeyEntry, thumbprint: &'a str, key_ops: &'a [&'a str]) -> JwkMarks<'a> {
    let kid: Option<&str> = entry.kid().or(Some(thumbprint));
    JwkMarks { kid, key_use: entry.key_use(), key_ops, alg: entry.alg() }
}

/// The key's `key_ops`, with each private operation turned into the public one that goes with it.
fn public_ops(entry: &KeyEntry) -> Vec<&str> {
    let ops = entry.key_ops().iter().map(|op: &String| match op.as_str() {
        "sign" => "verify",
        "decrypt" => "encrypt",
        "unwrapKey" => "wrapKey",
        other => other,
    });
    let mut ops: Vec<&str> = ops.collect();
    ops.sort_unstable();
    ops.dedup();
    ops
}

/// The key's comment in its file, on one line, and cut to the 1024 characters that OpenSSH's forms always
/// have room for.
fn comment(entry: &KeyEntry) -> String {
    let plain = |c: char| if c.is_control() && c != '\t' { ' ' } else { c };
    entry.comment().unwrap_or("").chars().take(1024).map(plain).collect()
}

fn warn_of_lost_restriction(options: &Export, key: &RsaPublicKey) {
    let is_kept: bool = match key.restriction() {
        None => true,
        Some(Restriction::Pss(_)) => matches!(options.to, Form::Pem | Form::Der),
        Some(_) => false,
    };
    if !is_kept {
        keys::warn(
            &options.key,
            "the key is restricted to one scheme, and the exported key is not",
        );
    }
}
