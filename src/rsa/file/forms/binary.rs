//! The two binary families, DER and SSH, which their first bytes tell apart.

use super::{der, ssh};
use crate::error::KeyError;
use crate::rsa::file::entry::{KeyEntry, Kind};
use alloc::vec::Vec;

fn is_ssh(bytes: &[u8]) -> bool {
    ssh::starts_public_key(bytes) || ssh::starts_private_key(bytes)
}

/// Whether `bytes` start as a key does. Random bytes do so a few times in a million.
pub(in crate::rsa::file) fn starts_key(bytes: &[u8]) -> bool {
    der::starts_key(bytes) || is_ssh(bytes)
}

/// Whether a file is binary. DER starts with the character `0`, but no text goes on as DER does.
pub(in crate::rsa::file) fn is_file(file: &[u8]) -> bool {
    matches!(file, [0x30, 0x80..=0x84, ..] | [0x30, _, 0x02, ..]) || starts_key(file)
}

/// The key that `bytes` start with. None for a revocation list, which has a certificate's shape.
pub(in crate::rsa::file) fn key(bytes: &[u8]) -> Option<KeyEntry> {
    if is_ssh(bytes) { Some(ssh::key(bytes)) } else { der::key(bytes) }
}

/// The keys in a binary file. DER values may follow one another, and then only padding may.
pub(in crate::rsa::file) fn file(mut bytes: &[u8]) -> Vec<KeyEntry> {
    let mut keys = Vec::new();
    loop {
        keys.extend(key(bytes));
        match der::first_value(bytes) {
            Ok((_, rest)) if der::starts_key(rest) => bytes = rest,
            Ok((_, rest)) if !rest.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace()) => {
                return alloc::vec![KeyEntry::new(Kind::Unknown, Err(KeyError::Damaged))];
            }
            _ => return keys,
        }
    }
}
