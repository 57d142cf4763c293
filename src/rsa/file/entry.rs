//! One key of a file, with what the file says about it.

use super::numbers::{Numbers, PRIVATE_NUMBERS};
use super::text::SecretBytes;
use crate::Error;
use crate::error::KeyError;
use crate::rsa::key::Policy;
use crate::rsa::restriction::JwkMarks;
use crate::rsa::{Limits, PrivateKey, PublicKey, Purpose, Restriction};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use zeroize::Zeroize;

/// The most keys in one file. It bounds the memory that their list takes.
const MAX_KEYS: usize = 10_000;

/// One key of a [`KeyFile`](super::KeyFile). It may be locked, damaged or of another algorithm, which
/// [`refusal`](Self::refusal) tells. Its secrets are wiped on drop, and `Debug` shows none of them.
///
/// Its names and marks are public. They are the file's own text, so escape them before you print them.
pub struct KeyEntry {
    pub(super) kind: Kind,
    pub(super) content: Content,
    pub(super) marks: Marks,
    pub(super) number: usize,
    /// For a certificate, which of the file's chains it is in.
    pub(super) chain: Option<usize>,
}

/// What the file says that a key is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Public,
    Certificate,
    Private,
    /// Damage hides the kind, so the key may be the one that is wanted.
    Unknown,
}

/// What could be read of a key.
pub(super) enum Content {
    Numbers(Numbers),
    /// The DER of an encrypted key that a password can unlock.
    #[cfg(feature = "encrypted")]
    Encrypted(SecretBytes),
    Refused(KeyError),
}

/// What the file says of a key's name and purpose.
#[derive(Debug, Default)]
pub(super) struct Marks {
    pub(super) kid: Option<String>,
    pub(super) key_use: Option<String>,
    pub(super) key_ops: Vec<String>,
    pub(super) alg: Option<String>,
    pub(super) comment: Option<String>,
}

impl KeyEntry {
    pub(super) fn new(kind: Kind, outcome: Result<Numbers, KeyError>) -> Self {
        let content = outcome.map_or_else(Content::Refused, Content::Numbers);
        let chain: Option<usize> = (kind == Kind::Certificate).then_some(0);
        Self { kind, content, marks: Marks::default(), number: 0, chain }
    }

    /// The key in a form that names its numbers and may leave some out. None if it lacks n or e.
    pub(super) fn from_members(members: [Option<SecretBytes>; PRIVATE_NUMBERS]) -> Option<Self> {
        let (kind, count): (Kind, usize) = match &members {
            [None, ..] | [_, None, ..] => return None,
            [_, _, Some(_), ..] => (Kind::Private, PRIVATE_NUMBERS),
            // A private key that has lost its d must not be passed over as a public one.
            [_, _, rest @ ..] if rest.iter().any(Option::is_some) => (Kind::Unknown, 2),
            _ => (Kind::Public, 2),
        };
        let numbers = members[..count].iter().map(|x| x.as_ref().map_or(&[][..], |x| x));
        Some(Self::new(kind, Ok(Numbers::new(numbers))))
    }

    /// The key's place in its file, counted from 1, by which a refusal names it.
    pub fn number(&self) -> usize {
        self.number
    }

    /// A JSON Web Key's `kid`, which is its name.
    pub fn kid(&self) -> Option<&str> {
        self.marks.kid.as_deref()
    }

    /// A JSON Web Key's `use`, such as `sig` or `enc`.
    pub fn key_use(&self) -> Option<&str> {
        self.marks.key_use.as_deref()
    }

    /// A JSON Web Key's `key_ops`, such as `verify`. It is empty if the key has none.
    pub fn key_ops(&self) -> &[String] {
        &self.marks.key_ops
    }

    /// A JSON Web Key's `alg`, such as `RS256`.
    pub fn alg(&self) -> Option<&str> {
        self.marks.alg.as_deref()
    }

    /// An SSH key's comment, or a PEM block's `Comment` header.
    pub fn comment(&self) -> Option<&str> {
        self.marks.comment.as_deref()
    }

    /// Whether the file gives this as a private key, even if it is locked. That is public.
    pub fn is_private(&self) -> bool {
        self.kind == Kind::Private
    }

    /// Whether the key's `use`, `key_ops` and `alg` all allow `purpose`. A key with no such marks
    /// allows everything. A private key that may sign or decrypt may also verify or encrypt.
    pub fn allows(&self, purpose: Purpose) -> bool {
        self.marked_for().allows(purpose)
    }

    /// The restriction that the key's marks stand for.
    fn marked_for(&self) -> Restriction {
        let key_ops: Vec<&str> = self.key_ops().iter().map(String::as_str).collect();
        let marks =
            JwkMarks { kid: None, key_use: self.key_use(), key_ops: &key_ops, alg: self.alg() };
        marks.restriction(self.is_private())
    }

    /// Why the entry gives no key, if the file's syntax already shows it. That is public. Whether a
    /// key's parts agree shows only when it is loaded.
    pub fn refusal(&self) -> Option<KeyError> {
        self.numbers().err()
    }

    /// Whether both entries can be read and have the same n and e, which are public.
    pub fn is_same_key(&self, other: &Self) -> bool {
        matches!((self.numbers(), other.numbers()), (Ok(x), Ok(y)) if x.public_half() == y.public_half())
    }

    /// Loads the private key. What is checked, and what is public, are as for
    /// [`PrivateKey::decode`].
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    pub fn private_key<const N: usize>(&self) -> Result<PrivateKey<N>, Error> {
        self.load_private(Policy::USUAL)
    }

    /// [`private_key`](Self::private_key), for a key that has these `limits`, and must be within them.
    pub fn private_key_within<const N: usize>(
        &self,
        limits: Limits,
    ) -> Result<PrivateKey<N>, Error> {
        self.load_private(Policy::within(limits))
    }

    fn load_private<const N: usize>(&self, policy: Policy) -> Result<PrivateKey<N>, Error> {
        self.private_numbers()?.to_private_key(policy.restricted(Some(self.marked_for())))
    }

    /// Loads the public key. What is checked, and what is public, are as for
    /// [`PublicKey::decode`].
    ///
    /// # Errors
    /// [`Error::Key`], with the cause.
    pub fn public_key<const N: usize>(&self) -> Result<PublicKey<N>, Error> {
        self.load_public(Policy::USUAL)
    }

    /// [`public_key`](Self::public_key), for a key that has these `limits`, and must be within them.
    pub fn public_key_within<const N: usize>(&self, limits: Limits) -> Result<PublicKey<N>, Error> {
        self.load_public(Policy::within(limits))
    }

    fn load_public<const N: usize>(&self, policy: Policy) -> Result<PublicKey<N>, Error> {
        self.numbers()?.to_public_key(policy.restricted(Some(self.marked_for())))
    }

    pub(super) fn numbers(&self) -> Result<&Numbers, KeyError> {
        match &self.content {
            Content::Numbers(numbers) => Ok(numbers),
            #[cfg(feature = "encrypted")]
            Content::Encrypted(_) => Err(KeyError::Encrypted),
            Content::Refused(cause) => Err(*cause),
        }
    }

    pub(super) fn private_numbers(&self) -> Result<&Numbers, KeyError> {
        match (self.kind, self.numbers()) {
            (_, Ok(numbers)) if numbers.is_private() => Ok(numbers),
            (_, Err(cause)) => Err(cause),
            // Only OpenSSH's format shows the public half of a locked key.
            (Kind::Private, Ok(_)) => Err(KeyError::EncryptedOpenSsh),
            (_, Ok(_)) => Err(KeyError::NotPrivate),
        }
    }

    /// Whether to use this entry in place of `other`, a copy of the same key, loses no limit on its use.
    pub(super) fn keeps_marks_of(&self, other: &Self) -> bool {
        let restriction = |key: &Self| key.numbers().ok().map(|numbers| numbers.restriction);
        // A public key's `key_ops` say nothing of signing or decrypting.
        let are_private: bool = self.is_private() && other.is_private();
        let purposes: &[Purpose] = if are_private { &Purpose::ALL } else { &Purpose::PUBLIC };
        purposes.iter().all(|&x| other.allows(x) || !self.allows(x))
            && other.alg().is_none_or(|alg| self.alg() == Some(alg))
            && restriction(self) == restriction(other)
    }

    /// Whether the entry is known not to be an RSA key that may be used.
    pub(super) fn is_skipped(&self) -> bool {
        use KeyError::{NotRsa, PrimeModulus, Revoked};
        matches!(self.refusal(), Some(NotRsa(_) | PrimeModulus | Revoked))
    }

    /// Whether encryption hides the whole key.
    pub(super) fn is_locked(&self) -> bool {
        use KeyError::{Encrypted, OldEncryption, TooMuchWork};
        matches!(self.refusal(), Some(Encrypted | OldEncryption | TooMuchWork))
    }
}

/// A list of entries that wipes its memory. An entry's unused bytes hold whatever was on the stack
/// where it was built, and that may be a piece of the key.
#[derive(Default)]
pub(super) struct Entries(pub(super) Vec<KeyEntry>);

impl Entries {
    pub(super) fn one(key: KeyEntry) -> Self {
        Self(alloc::vec![key])
    }

    pub(super) fn add(&mut self, key: KeyEntry) -> Result<(), KeyError> {
        if self.0.len() == MAX_KEYS {
            return Err(KeyError::TooManyKeys);
        }
        // If the vector grew by itself, it would leave a copy behind.
        if self.0.len() == self.0.capacity() {
            let mut larger = Self(Vec::with_capacity(MAX_KEYS.min(2 * self.0.len() + 1)));
            larger.0.append(&mut self.0);
            *self = larger;
        }
        self.0.push(key);
        Ok(())
    }
}

impl Drop for Entries {
    fn drop(&mut self) {
        self.0.clear();
        self.0.spare_capacity_mut().zeroize();
    }
}

impl fmt::Debug for KeyEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyEntry")
            .field("kind", &self.kind)
            .field("marks", &self.marks)
            .field("refusal", &self.refusal())
            .finish_non_exhaustive()
    }
}
