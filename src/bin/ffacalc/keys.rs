//! Reading the key that the command line names.

use crate::arguments::KeyFile;
use crate::{Stop, about, input};
use ffa::Error;
use ffa::rsa::{KeyError, RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;
use std::path::Path;

pub fn private(file: &KeyFile) -> Result<RsaPrivateKey, Stop> {
    let key = load(file, RsaPrivateKey::decode, |file, password| {
        RsaPrivateKey::decode_with_password(file, password)
    })?;
    key.validate().map_err(about(file.key.display()))?;
    Ok(key)
}

pub fn public(file: &KeyFile) -> Result<RsaPublicKey, Stop> {
    load(file, RsaPublicKey::decode, |file, password| {
        RsaPublicKey::decode_with_password(file, password)
    })
}

pub fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>, Stop> {
    input::read_all(input::open(path)?, path.display())
}

fn load<K>(
    file: &KeyFile,
    decode: fn(&[u8]) -> Result<K, Error>,
    decrypt: fn(&[u8], &[u8]) -> Result<K, Error>,
) -> Result<K, Stop> {
    let (bytes, blame) = (read(&file.key)?, about(file.key.display()));
    let Some(path) = &file.password_file else {
        return decode(&bytes).map_err(|error| match error {
            Error::Key(KeyError::Encrypted) => {
                blame(format!("{error}. The password goes in --password-file"))
            }
            _ => blame(error.to_string()),
        });
    };
    // The line as a person means it. OpenSSL takes its bytes up to the line feed, with any
    // byte-order mark or carriage return, so a key that it encrypted may need those.
    let saved = read(path)?;
    let text = input::text(&saved);
    let meant = text.split(['\n', '\r']).next().unwrap_or("").as_bytes();
    let literal = saved.split(|&byte| byte == b'\n').next().unwrap_or(&[]);
    let key = match decrypt(&bytes, meant) {
        Err(Error::Key(KeyError::WrongPassword)) if literal != meant => decrypt(&bytes, literal),
        outcome => outcome,
    };
    key.map_err(|error| blame(error.to_string()))
}
