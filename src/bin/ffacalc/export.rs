//! `ffacalc rsa export`.

use crate::arguments::{Export, Form};
use crate::input::StandardInput;
use crate::output::{self, Readers};
use crate::{Stop, keys, policy};
use ffa::Error;
use ffa::rsa::{Format, Half, JwkMarks, KeyEntry, RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;

type Bytes = Zeroizing<Vec<u8>>;

pub fn run(options: &Export) -> Result<(), Stop> {
    options.out.as_deref().map_or(Ok(()), output::check)?;
    let (half, readers): (Half, Readers) = match options.private {
        true => (Half::Private, Readers::Owner),
        false => (Half::Public, Readers::Anyone),
    };
    let bytes: Bytes = keys::load(&options.key, half, None, StandardInput::Free, |entry| {
        let blame = policy::explain(&options.key, options.key.key.display());
        match half {
            Half::Private => {
                let key: RsaPrivateKey = keys::private_in(&options.key, entry)?;
                private(&key, entry, options.to).map_err(blame)
            }
            Half::Public => {
                let key: RsaPublicKey = keys::public_in(&options.key, entry)?;
                public(&key, entry, options.to).map_err(blame)
            }
        }
    })?;
    output::write(options.out.as_deref(), &bytes, readers)
}

fn private(key: &RsaPrivateKey, entry: &KeyEntry, form: Form) -> Result<Bytes, Error> {
    Ok(match form {
        Form::Pem => key.to_pem(Format::Pkcs8)?.as_bytes().to_vec(),
        Form::Der => key.to_der(Format::Pkcs8)?.to_vec(),
        Form::Jwk => {
            let ops: Vec<&str> = entry.key_ops().iter().map(String::as_str).collect();
            let thumbprint: String = key.public_key().jwk_thumbprint();
            [key.to_jwk(marks(key.public_key(), entry, &thumbprint, &ops))?.as_bytes(), b"\n"]
                .concat()
        }
        Form::Ssh => key.to_openssh(&comment(entry))?.as_bytes().to_vec(),
    }
    .into())
}

fn public(key: &RsaPublicKey, entry: &KeyEntry, form: Form) -> Result<Bytes, Error> {
    Ok(match form {
        Form::Pem => key.to_pem(Format::Pkcs8)?.into_bytes(),
        Form::Der => key.to_der(Format::Pkcs8)?,
        Form::Jwk => {
            let (thumbprint, ops): (String, Vec<&str>) = (key.jwk_thumbprint(), public_ops(entry));
            (key.to_jwk(marks(key, entry, &thumbprint, &ops))? + "\n").into_bytes()
        }
        Form::Ssh => key.to_openssh(&comment(entry))?.into_bytes(),
    }
    .into())
}

/// The marks that the key has in its file. If it has no `kid`, its thumbprint becomes one.
fn marks<'a>(
    key: &RsaPublicKey,
    entry: &'a KeyEntry,
    thumbprint: &'a str,
    key_ops: &'a [&'a str],
) -> JwkMarks<'a> {
    let kid: Option<&str> = entry.kid().or(Some(thumbprint));
    match key.restriction() {
        Some(_) => JwkMarks { kid, key_use: entry.key_use(), key_ops, alg: entry.alg() },
        None => JwkMarks { kid, ..JwkMarks::default() },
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
