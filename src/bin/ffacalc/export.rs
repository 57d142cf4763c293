//! `ffacalc rsa export`.

use crate::arguments::{Arguments, Export, Form};
use crate::input::StandardInput;
use crate::output::{self, Readers};
use crate::{Stop, keys, password, policy, system_rng};
use chacha20::ChaCha20Rng;
use ffa::Error;
use ffa::rsa::{Format, Half, JwkMarks, KeyEntry, Password, RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;
use std::path::Path;

type SecretBytes = Zeroizing<Vec<u8>>;

pub fn run(options: &Export) -> Result<(), Stop> {
    let encrypts_under: Option<&Path> =
        options.key.password_file.as_deref().filter(|_| options.private && !options.unencrypted);
    if encrypts_under.is_some() && matches!(options.to, Form::Jwk | Form::Ssh) {
        Arguments::conflict(
            "only --to pem and --to der can be encrypted; add --unencrypted to write the key with no password",
        );
    }
    options.out.as_deref().map_or(Ok(()), output::check)?;
    let (half, readers): (Half, Readers) = match options.private {
        true => (Half::Private, Readers::Owner),
        false => (Half::Public, Readers::Anyone),
    };
    let make = |entry: &KeyEntry, saved: Option<&[u8]>| {
        let blame = policy::explain(&options.key, options.key.key.display());
        if half == Half::Public {
            return public(&keys::public_in(&options.key, entry)?, entry, options).map_err(blame);
        }
        let key: RsaPrivateKey = keys::private_in(&options.key, entry)?;
        let Some((path, saved)) = encrypts_under.zip(saved) else {
            return private(&key, entry, options).map_err(blame);
        };
        let password: SecretBytes = password::to_encrypt_under(path, saved)?;
        encrypted(&key, &password, &mut system_rng()?, options.to).map_err(blame)
    };
    let bytes: SecretBytes = keys::load(&options.key, half, None, StandardInput::Free, make)?;
    output::write(options.out.as_deref(), &bytes, readers)
}

fn encrypted(
    key: &RsaPrivateKey,
    password: &[u8],
    rng: &mut ChaCha20Rng,
    form: Form,
) -> Result<SecretBytes, Error> {
    Ok(match form {
        Form::Pem => key.to_encrypted_pem(rng, Password::new(password))?.into_bytes(),
        Form::Der => key.to_encrypted_der(rng, Password::new(password))?,
        Form::Jwk | Form::Ssh => unreachable!("the command line was checked"),
    }
    .into())
}

fn private(key: &RsaPrivateKey, entry: &KeyEntry, options: &Export) -> Result<SecretBytes, Error> {
    Ok(match options.to {
        Form::Pem => key.to_pem(Format::Pkcs8)?.as_bytes().to_vec(),
        Form::Der => key.to_der(Format::Pkcs8)?.to_vec(),
        Form::Jwk => {
            let ops: Vec<&str> = entry.key_ops().iter().map(String::as_str).collect();
            let thumbprint: String = key.public_key().jwk_thumbprint();
            [key.to_jwk(marks(options, entry, &thumbprint, &ops))?.as_bytes(), b"\n"].concat()
        }
        Form::Ssh => key.to_openssh(&comment(entry))?.as_bytes().to_vec(),
    }
    .into())
}

fn public(key: &RsaPublicKey, entry: &KeyEntry, options: &Export) -> Result<SecretBytes, Error> {
    Ok(match options.to {
        Form::Pem => key.to_pem(Format::Pkcs8)?.into_bytes(),
        Form::Der => key.to_der(Format::Pkcs8)?,
        Form::Jwk => {
            let (thumbprint, ops): (String, Vec<&str>) = (key.jwk_thumbprint(), public_ops(entry));
            (key.to_jwk(marks(options, entry, &thumbprint, &ops))? + "\n").into_bytes()
        }
        Form::Ssh => key.to_openssh(&comment(entry))?.into_bytes(),
    }
    .into())
}

/// The marks that the key has in its file, unless its restriction is lifted. If it has no `kid`, its thumbprint becomes one.
fn marks<'a>(
    options: &Export,
    entry: &'a KeyEntry,
    thumbprint: &'a str,
    key_ops: &'a [&'a str],
) -> JwkMarks<'a> {
    let kid: Option<&str> = entry.kid().or(Some(thumbprint));
    match options.key.lift_restriction {
        false => JwkMarks { kid, key_use: entry.key_use(), key_ops, alg: entry.alg() },
        true => JwkMarks { kid, ..JwkMarks::default() },
    }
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
