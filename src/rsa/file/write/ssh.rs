//! OpenSSH's public line and private key. Both are made of *strings*: four bytes of length, and then that
//! many bytes. The `ssh-key` crate's writer branches on the first bytes of each number, so it is not used.

use super::numbers;
use crate::Error;
use crate::error::KeyError;
use crate::rsa::file::forms::ssh::PRIVATE_MAGIC;
use crate::rsa::file::text::{self, SecretBytes};
use crate::rsa::key::{Public, Sign, to_bytes};
use crate::rsa::{PrivateKey, PublicKey, Purpose, Restriction};
use alloc::string::String;
use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

const ALGORITHM: &str = "ssh-rsa";

/// The digits on a line of a private key, as `ssh-keygen` has them.
const LINE_DIGITS: usize = 70;

/// With no cipher, the private part is still padded to a multiple of this many bytes.
const CIPHER_BLOCK: usize = 8;

/// The longest comment, in bytes. It keeps the file far below the size that is read back.
const MAX_COMMENT: usize = 4096;

impl<const N: usize> PublicKey<N> {
    /// The key as a line of `id_rsa.pub` or `authorized_keys`, with its line feed. `comment` may be empty.
    /// All of it is public.
    ///
    /// # Errors
    /// [`KeyError::BadComment`] if the comment has a control character, or over 4096 bytes; or
    /// [`KeyError::WouldLoseRestriction`] for a restricted key.
    pub fn to_openssh(&self, comment: &str) -> Result<String, Error> {
        check_comment(comment)?;
        self.policy.check_kept(Restriction::NONE, &Purpose::PUBLIC)?;
        let digits: String = Base64::encode_string(&public_key(self.view()));
        let space: &str = if comment.is_empty() { "" } else { " " };
        Ok(alloc::format!("{ALGORITHM} {digits}{space}{comment}\n"))
    }
}

impl<const N: usize> PrivateKey<N> {
    /// The key as an `OPENSSH PRIVATE KEY` with no passphrase. `comment` may be empty. The comment, and the
    /// length in bytes of each part of the key, are public.
    ///
    /// # Errors
    /// [`KeyError::NotTwoPrimes`], or as for [`PublicKey::to_openssh`].
    pub fn to_openssh(&self, comment: &str) -> Result<Zeroizing<String>, Error> {
        check_comment(comment)?;
        self.public_key().policy.check_kept(Restriction::NONE, &Purpose::ALL)?;
        let numbers: [SecretBytes; 8] = numbers::of_private_key(self.view(), Sign::Signed)?;
        Ok(armoured(&private_key(self.view().public, &numbers, comment)))
    }
}

/// A line end in a comment would add a line, and so perhaps a key, to `authorized_keys`.
fn check_comment(comment: &str) -> Result<(), KeyError> {
    let is_plain: bool = !comment.contains(|c: char| c.is_control() && c != '\t');
    if is_plain && comment.len() <= MAX_COMMENT { Ok(()) } else { Err(KeyError::BadComment) }
}

fn strings(all: &[&[u8]]) -> SecretBytes {
    let mut joined: SecretBytes =
        text::buffer(all.iter().map(|bytes: &&[u8]| 4 + bytes.len()).sum());
    for bytes in all {
        joined.extend_from_slice(&(bytes.len() as u32).to_be_bytes());
        joined.extend_from_slice(bytes);
    }
    joined
}

fn public_key(key: Public<'_>) -> SecretBytes {
    strings(&[
        ALGORITHM.as_bytes(),
        &to_bytes(key.e, Sign::Signed),
        &to_bytes(key.n.m, Sign::Signed),
    ])
}

fn private_key(public: Public<'_>, numbers: &[SecretBytes; 8], comment: &str) -> SecretBytes {
    let [n, e, d, p, q, _, _, q_inv] = numbers;
    let fields: SecretBytes =
        strings(&[ALGORITHM.as_bytes(), n, e, d, q_inv, p, q, comment.as_bytes()]);
    // Two equal words come first, by which a reader knows a right passphrase. With none, any two do.
    let check_words: [u8; 8] = [0; 8];
    let padding: &[u8] = &[1, 2, 3, 4, 5, 6, 7][..fields.len().wrapping_neg() % CIPHER_BLOCK];
    let private_part: SecretBytes = [&check_words[..], &fields, padding].concat().into();

    // No cipher, no key derivation, and no settings for one.
    let encryption: SecretBytes = strings(&[b"none", b"none", b""]);
    let key_count: [u8; 4] = 1u32.to_be_bytes();
    let halves: SecretBytes = strings(&[&public_key(public), &private_part]);
    [PRIVATE_MAGIC.as_bytes(), &encryption, &key_count, &halves].concat().into()
}

fn armoured(bytes: &[u8]) -> Zeroizing<String> {
    const BEGIN: &str = "-----BEGIN OPENSSH PRIVATE KEY-----\n";
    const END: &str = "-----END OPENSSH PRIVATE KEY-----\n";
    let digits: Zeroizing<String> = Base64::encode_string(bytes).into();
    // Room for all of it, since a string that grew would leave a copy behind.
    let len: usize = BEGIN.len() + digits.len() + digits.len().div_ceil(LINE_DIGITS) + END.len();
    let mut text: Zeroizing<String> = String::with_capacity(len).into();
    text.push_str(BEGIN);
    for line in digits.as_bytes().chunks(LINE_DIGITS) {
        // Cutting a `str` would branch on a digit. So would `push`, unless it can see that each is ASCII.
        line.iter().for_each(|&digit: &u8| text.push(char::from(digit & 0x7f)));
        text.push('\n');
    }
    text.push_str(END);
    text
}
