//! A file's keys as a list, and the rule that says which key the file means.

use super::entry::{Content, Entries, KeyEntry, Kind};
use super::forms;
#[cfg(feature = "encrypted")]
use super::forms::encrypted::Allowance;
use crate::Error;
use crate::error::KeyError;
use crate::rsa::Restriction;
use crate::slice::scratch;
use crate::word::Word;
use alloc::collections::{BTreeMap, BTreeSet};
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

/// All the keys in a file, in the file's own order. `decode` refuses a file with several different
/// keys, and this is the way to pick one of them.
///
/// ```
/// use ffa::rsa::{Half, KeyFile, Purpose, RsaPublicKey};
///
/// fn key_for_token(key_set: &[u8], kid: &str) -> Result<RsaPublicKey, ffa::Error> {
///     let mut file = KeyFile::parse(key_set)?;
///     file.retain(|key| key.kid() == Some(kid) && key.allows(Purpose::Verify));
///     file.first(Half::Public)?.public_key()
/// }
/// ```
pub struct KeyFile {
    keys: Entries,
    /// The restriction on each modulus that has one anywhere in the file.
    restrictions: BTreeMap<Vec<Word>, Restriction>,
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
    /// [`Error::Key`] for a file with no key, or with a fault that belongs to no one entry.
    pub fn parse(file: &[u8]) -> Result<Self, Error> {
        if file.len() > MAX_FILE_BYTES {
            return Err(KeyError::FileTooLarge.into());
        }
        let mut keys = scratch::then_wipe_stack(PARSER_STACK_WORDS, || forms::keys(file, true))?;
        keys.0.first().ok_or(KeyError::NoKey)?;
        keys.0.iter_mut().zip(1..).for_each(|(key, number)| key.number = number);
        let mut file = Self {
            keys,
            restrictions: BTreeMap::new(),
            #[cfg(feature = "encrypted")]
            allowance: Allowance::WHOLE,
        };
        file.share_restrictions();
        Ok(file)
    }

    /// Every key, even those that are locked, damaged, revoked or of another algorithm.
    pub fn keys(&self) -> &[KeyEntry] {
        &self.keys.0
    }

    /// Drops each key for which `keep` is false.
    pub fn retain(&mut self, keep: impl FnMut(&KeyEntry) -> bool) {
        self.keys.0.retain(keep);
    }

    /// The keys that could serve as `half`, locked and damaged ones included. Left out are revoked
    /// keys, those of other algorithms, and each certificate of a chain but its first.
    pub fn candidates(&self, half: Half) -> impl Iterator<Item = &KeyEntry> {
        let may_be_private = |key: &KeyEntry| matches!(key.kind, Kind::Private | Kind::Unknown);
        self.heads()
            .filter(move |key| !key.is_skipped() && (half == Half::Public || may_be_private(key)))
    }

    /// The key that `decode` reads. All the [`candidates`](Self::candidates) must be that one key,
    /// and this is the first of them that keeps the marks of all its copies.
    ///
    /// # Errors
    /// [`Error::Key`] if the candidates differ, if one is damaged or locked, or if there is none.
    pub fn first(&self, half: Half) -> Result<&KeyEntry, Error> {
        let all: Vec<&KeyEntry> = self.candidates(half).collect();
        let faults = all.iter().filter(|key| !key.is_locked()).find_map(|key| key.refusal());
        faults.map_or(Ok(()), Err)?;
        // A locked key may be any key, so it differs from each of the others.
        let (mut seen, mut different) = (BTreeSet::new(), all.clone());
        different.retain(|key| key.numbers().map_or(true, |x| seen.insert(x.public_half())));
        if different.len() > 1 && !seen.is_empty() {
            let number = |i: usize| different.get(i).map_or(0, |key| key.number as u16);
            let (count, numbers) = (different.len() as u16, core::array::from_fn(number));
            let has_locked: bool = seen.len() < different.len();
            return Err(KeyError::SeveralKeys { count, numbers, has_locked }.into());
        }
        let strictest = all.into_iter().reduce(|x, y| if x.keeps_marks_of(y) { x } else { y });
        let key: &KeyEntry = strictest.ok_or_else(|| self.why_no_candidate(half))?;
        key.numbers()?;
        let mut copies = self.keys.0.iter().filter(|other| other.is_same_key(key));
        match copies.all(|copy| key.keeps_marks_of(copy)) {
            true => Ok(key),
            false => Err(KeyError::CopiesDisagree.into()),
        }
    }

    /// The keys, without those certificates that come after the first of their chain.
    fn heads(&self) -> impl Iterator<Item = &KeyEntry> {
        let mut last: Option<usize> = None;
        self.keys.0.iter().filter(move |key| key.chain.is_none_or(|x| last.replace(x) != Some(x)))
    }

    /// Explains the entry that comes nearest to serving: a private key first, and then an RSA key.
    fn why_no_candidate(&self, half: Half) -> KeyError {
        let nearest = self.heads().min_by_key(|key| (!key.is_private(), key.is_skipped()));
        let cause: Option<KeyError> = nearest.and_then(|key| match half {
            Half::Private => key.private_numbers().err(),
            Half::Public => key.refusal(),
        });
        cause.unwrap_or(KeyError::NoMatch)
    }

    /// Gives a key with no restriction that of another copy, such as the one in its certificate.
    fn share_restrictions(&mut self) {
        for numbers in self.keys.0.iter().filter_map(|key| key.numbers().ok()) {
            if let Some(restriction) = numbers.restriction {
                self.restrictions.entry(numbers.public_half()[0].to_vec()).or_insert(restriction);
            }
        }
        for key in &mut self.keys.0 {
            if let Content::Numbers(numbers) = &mut key.content {
                let shared = self.restrictions.get(numbers.public_half()[0]).copied();
                numbers.restriction = numbers.restriction.or(shared);
            }
        }
    }
}

#[cfg(feature = "encrypted")]
impl KeyFile {
    /// Decrypts the key at index `place` of [`keys`](Self::keys), if it is encrypted PKCS#8. All the
    /// tries on one `KeyFile`, right or wrong, share the limit on work that `docs/key-files.md` gives.
    ///
    /// The password's length and the verdict are public. scrypt, if the file names it, reads memory
    /// at addresses that depend on the password.
    ///
    /// # Errors
    /// [`KeyError::WrongPassword`], [`KeyError::TooMuchWork`] or [`KeyError::OutOfMemory`], which
    /// leave the key locked; or [`KeyError::NoMatch`] if the list has no such place.
    pub fn unlock(&mut self, place: usize, password: impl AsRef<[u8]>) -> Result<(), Error> {
        self.keys.0.get(place).ok_or(KeyError::NoMatch)?;
        self.unlock_any(place..place + 1, password.as_ref())
    }

    /// [Unlocks](Self::unlock) every key that the password opens, so that [`first`](Self::first) can
    /// compare them. An encrypted key is private, and so a candidate for either half.
    ///
    /// # Errors
    /// Those of [`unlock`](Self::unlock), if there are encrypted keys and the password opens none.
    pub fn unlock_first(&mut self, _: Half, password: impl AsRef<[u8]>) -> Result<(), Error> {
        self.unlock_any(0..self.keys.0.len(), password.as_ref())
    }

    fn unlock_any(
        &mut self,
        places: core::ops::Range<usize>,
        password: &[u8],
    ) -> Result<(), Error> {
        let tries = self.keys.0[places].iter_mut().filter_map(|key| {
            let Content::Encrypted(locked) = &key.content else { return None };
            let open = || forms::unlocked(locked, password, &mut self.allowance);
            Some(scratch::then_wipe_stack(PARSER_STACK_WORDS, open).map(|x| key.content = x))
        });
        let outcome: Option<Result<(), KeyError>> = tries.reduce(|x, y| y.or(x));
        self.share_restrictions();
        Ok(outcome.unwrap_or(Ok(()))?)
    }
}

impl fmt::Debug for KeyFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyFile").field("keys", &self.keys.0).finish_non_exhaustive()
    }
}
