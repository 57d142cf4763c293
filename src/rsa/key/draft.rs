//! Building a private key. Every key that is loaded comes from `from_source`, and `set_from` has all its checks.
//!
//! Rust builds a result in the callee's frame and then copies it out, so the stack holds a key twice
//! while it is checked. The checks raise numbers to powers, and their tables would not fit a small thread
//! beside two `RsaPrivateKey`s. So they run on a *draft* of a narrower type, if that holds the key, and the
//! key is copied from it afterwards.

use super::load::{KeyParts, Source, public_bit_len};
use super::public::check_length;
use super::{Policy, PrivateKey};
use crate::Error;
use crate::error::KeyError;
use crate::slice::scratch;
use crate::word::Word;

/// The width of a draft on the stack. It holds a key of 4096 bits in 6 KiB.
const DRAFT_WORDS: usize = 64;

impl<const N: usize> PrivateKey<N> {
    /// The key from `source`.
    pub(in crate::rsa) fn from_source<E: From<Error>>(
        source: Source<'_>,
        policy: Policy,
    ) -> Result<Self, E> {
        if const { N <= DRAFT_WORDS } {
            return Self::in_place(&mut |key| key.set_from(source, policy));
        }
        let mut draft = PrivateKey::<DRAFT_WORDS>::BLANK;
        let outcome = draft.set_from(source, policy);
        Self::in_place(&mut |key| match outcome {
            Err(Error::Key(KeyError::TooWide { .. })) => key.set_from(source, policy),
            _ => outcome.map(|()| key.copy_from(&draft)),
        })
    }

    fn set_from(&mut self, source: Source<'_>, policy: Policy) -> Result<(), Error> {
        self.set_policy(policy);
        match source {
            Source::Primes { p, q, e } => self.set_from_primes(p, q, e),
            Source::Bytes(parts) => {
                policy.check_load([parts.n, parts.e].map(public_bit_len))?;
                check_length(public_bit_len(parts.n), N)?;
                parts.as_words(&mut |parts: KeyParts<'_>| {
                    self.set_from(Source::Words(parts), policy)
                })
            }
            // The search for missing primes has its own trial.
            Source::Words(parts @ KeyParts { primes: None, .. }) => self.set(parts),
            Source::Words(parts) => self.set(parts).and_then(|()| self.validate()),
            // A trial would be most of the time that reading a file takes. The key's first use makes the same check.
            #[cfg(feature = "pem")]
            Source::File(parts) => self.set(parts),
            #[cfg(feature = "pem")]
            Source::ManyPrimes(parts, primes) => {
                self.set_exponents(parts)?;
                Ok(super::load::check_many_primes(self.view(), primes)?)
            }
        }
    }

    /// A key that `fill` sets on the stack. Returning it may leave one copy behind, which is wiped,
    /// and with it the frames in which a draft was set.
    pub(super) fn in_place<E: From<Error>>(
        fill: &mut dyn FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<Self, E> {
        scratch::then_wipe_stack(size_of::<Self>() / size_of::<Word>() + 128, || {
            let mut result = const { Ok(Self::BLANK) };
            if let Ok(key) = &mut result {
                fill(key)?;
            }
            result
        })
    }
}
