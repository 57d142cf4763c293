//! A file's keys as a list, and the rule that says which of them is the first of a kind.

use super::entry::{Content, KeyEntry, Kind, Standing};
use super::find;
#[cfg(feature = "encrypted")]
use super::forms::{der, encrypted::Allowance};
use crate::Error;
use crate::error::KeyError;
use crate::slice::scratch;
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use core::fmt;

/// The longest key file that is read: 1 MiB.
pub const MAX_FILE_BYTES: usize = 1 << 20;

/// The stack that the parsers may leave parts of a key in, in words.
const PARSER_STACK_WORDS: usize = 2048;

/// The half of a key pair that is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    /// The public key, which a certificate or a private key also gives.
    Public,
    /// The private key.
    Private,
}

/// All the keys in a file, in the file's own order. Use it to pick one by its name or its purpose;
/// `decode` takes the first.
///
/// ```
/// use ffa::rsa::{Half, KeyFile, Limits, Purpose, RsaPublicKey};
///
/// fn key_for_token(key_set: &[u8], kid: &str) -> Result<RsaPublicKey, ffa::Error> {
///     let mut file = KeyFile::parse(key_set)?;
///     file.retain(|key| key.kid() == Some(kid) && key.allows(Purpose::Verify));
///     file.first(Half::Public)?.public_key_within(Limits::default())
/// }
/// ```
pub struct KeyFile {
    keys: Vec<KeyEntry>,
    /// The refusal for a file with no key, or with none left.
    when_empty: KeyError,
    /// The first key in a comment, if the file has no other. It is never loaded.
    commented: Option<KeyEntry>,
    #[cfg(feature = "encrypted")]
    allowance: Allowance,
}

impl KeyFile {
    /// Lists the keys in a file, in any of the forms that `docs/key-files.md` lists. No key is decrypted
    /// or loaded yet, so the work is in proportion to the file's size.
    ///
    /// The file's layout is public, and with it the length in bytes of each part of each key.
    ///
    /// # Errors
    /// [`KeyError::FileTooLarge`]. Any other fault belongs to one entry, or leaves the list empty.
    pub fn parse(file: &[u8]) -> Result<Self, Error> {
        if file.len() > MAX_FILE_BYTES {
            return Err(KeyError::FileTooLarge.into());
        }
        let found = scratch::then_wipe_stack(PARSER_STACK_WORDS, || find::keys(file));
        let (commented, mut keys): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|key| key.standing == Standing::Commented);
        spread_revocations(&mut keys);
        if keys.iter().any(|key| key.standing == Standing::Ordinary) {
            keys.retain(|key| key.standing != Standing::Fallback);
        }
        Ok(Self {
            commented: commented.into_iter().next().filter(|_| keys.is_empty()),
            keys,
            when_empty: KeyError::NoKey,
            #[cfg(feature = "encrypted")]
            allowance: Allowance::WHOLE,
        })
    }

    /// Every key, even those that are locked, damaged, revoked or of another algorithm.
    pub fn keys(&self) -> &[KeyEntry] {
        &self.keys
    }

    /// Drops each key for which `keep` is false.
    pub fn retain(&mut self, keep: impl FnMut(&KeyEntry) -> bool) {
        if !self.keys.is_empty() {
            self.when_empty = KeyError::NoMatch;
        }
        self.keys.retain(keep);
    }

    /// The keys that could serve as `half`, in order. Revoked keys and those of other algorithms are
    /// left out. Damaged ones are not, so that damage never makes another key the first.
    ///
    /// A private key serves as a public one, with two exceptions. It is left out if it or the file's
    /// first key is locked, and the file has a public key or a certificate. It is also left out if
    /// it is in PEM, and the file has a public key in PEM.
    pub fn candidates(&self, half: Half) -> impl Iterator<Item = &KeyEntry> {
        self.places(half, false).map(|place| &self.keys[place])
    }

    /// The first of the [`candidates`](Self::candidates), which is the key that `decode` reads.
    ///
    /// # Errors
    /// [`Error::Key`] if there is none. The cause says what the file holds instead.
    pub fn first(&self, half: Half) -> Result<&KeyEntry, Error> {
        self.candidates(half).next().ok_or_else(|| self.why_no_candidate(half).into())
    }

    /// The indices of the candidates. With `has_password`, a key that a password can unlock is not
    /// treated as locked.
    fn places(&self, half: Half, has_password: bool) -> impl Iterator<Item = usize> {
        let rsa = || self.keys.iter().enumerate().filter(|(_, key)| !key.is_skipped());
        let has_public = rsa().any(|(_, key)| key.kind.is_public());
        let has_public_pem = rsa().any(|(_, key)| key.kind == Kind::Public && key.is_pem);
        let stays_locked = move |key: &KeyEntry| {
            key.is_locked() && !(has_password && key.refusal() == Some(KeyError::Encrypted))
        };
        // The public half of a locked first key is not to be looked for in a later private key.
        let starts_locked = rsa().next().is_some_and(|(_, key)| stays_locked(key));
        let is_left_out = move |key: &KeyEntry| {
            let is_sound = key.refusal().is_none() || key.is_locked();
            has_public && (starts_locked || stays_locked(key))
                || has_public_pem && key.is_pem && is_sound
        };
        let suits = move |key: &KeyEntry| match half {
            Half::Private => !key.kind.is_public(),
            Half::Public => !(key.is_private() && is_left_out(key)),
        };
        rsa().filter(move |(_, key)| suits(key)).map(|(place, _)| place)
    }

    fn why_no_candidate(&self, half: Half) -> KeyError {
        if let Some(key) = &self.commented {
            // If the key would be refused even outside a comment, that cause is the more useful.
            let lasting = key.refusal().filter(|&cause| cause != KeyError::Encrypted);
            return lasting.unwrap_or(KeyError::CommentedOut);
        }
        // Explain the entry that comes nearest to serving: a private key first, and then an RSA key.
        let nearest = self.keys.iter().min_by_key(|key| (!key.is_private(), key.is_skipped()));
        let cause = nearest.and_then(|key| match half {
            Half::Private => key.private_numbers().err(),
            Half::Public => key.refusal(),
        });
        cause.unwrap_or(self.when_empty)
    }
}

#[cfg(feature = "encrypted")]
impl KeyFile {
    /// Decrypts the key at `place` in [`keys`](Self::keys), if it is encrypted PKCS#8.
    ///
    /// All the tries on one `KeyFile`, right or wrong, share one limit on work: 5,000,000 rounds of
    /// PBKDF2, or scrypt with N·r·p up to 2²¹, or a share of each.
    ///
    /// The password's length and the verdict are public. scrypt, if the file names it, reads memory
    /// at addresses that depend on the password.
    ///
    /// # Errors
    /// [`KeyError::WrongPassword`], [`KeyError::TooMuchWork`] or [`KeyError::OutOfMemory`], which
    /// leave the key locked; or [`KeyError::NoMatch`] if the list has no such place.
    pub fn unlock(&mut self, place: usize, password: impl AsRef<[u8]>) -> Result<(), Error> {
        let key = self.keys.get_mut(place).ok_or(KeyError::NoMatch)?;
        Ok(unlock(key, password.as_ref(), &mut self.allowance)?)
    }

    /// [Unlocks](Self::unlock) the first key that could serve as `half`, and no key after it. If
    /// that key proves to be of another algorithm, the next one takes its place.
    ///
    /// # Errors
    /// Those of [`unlock`](Self::unlock).
    pub fn unlock_first(&mut self, half: Half, password: impl AsRef<[u8]>) -> Result<(), Error> {
        // A key in a comment is never given out. But a wrong password would stop it outside a
        // comment too, so that error comes first.
        if let Some(key) = &mut self.commented {
            unlock(key, password.as_ref(), &mut self.allowance)?;
        }
        for place in self.places(half, true).collect::<Vec<usize>>() {
            self.unlock(place, &password)?;
            if !self.keys[place].is_skipped() {
                break;
            }
        }
        Ok(())
    }
}

#[cfg(feature = "encrypted")]
fn unlock(key: &mut KeyEntry, password: &[u8], allowance: &mut Allowance) -> Result<(), KeyError> {
    if let Content::Encrypted(locked) = &key.content {
        let open = || der::unlocked(locked, password, allowance);
        key.content = scratch::then_wipe_stack(PARSER_STACK_WORDS, open)?;
    }
    Ok(())
}

/// Marks every copy of a revoked key as revoked, as OpenSSH does.
fn spread_revocations(keys: &mut [KeyEntry]) {
    let modulus = |key: &KeyEntry| match &key.content {
        Content::Numbers(numbers) => Some(numbers.public_half()[0].to_vec()),
        _ => None,
    };
    let revoked: BTreeSet<_> =
        keys.iter().filter(|key| key.standing == Standing::Revoked).filter_map(modulus).collect();
    if revoked.is_empty() {
        return;
    }
    for key in keys.iter_mut().filter(|key| modulus(key).is_some_and(|n| revoked.contains(&n))) {
        key.standing = Standing::Revoked;
    }
}

impl fmt::Debug for KeyFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyFile").field("keys", &self.keys).finish_non_exhaustive()
    }
}
