//! What the marks of a JSON Web Key mean.

use super::scheme::{JWK_ALGS, Scheme};
use super::uses::{Purpose, Restriction};

/// A JSON Web Key's name and purpose, which are public. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct JwkMarks<'a> {
    /// `kid`, the key's name. Its [thumbprint](crate::rsa::PublicKey::jwk_thumbprint) makes a good one.
    pub kid: Option<&'a str>,
    /// `use`, such as `sig` or `enc`.
    pub key_use: Option<&'a str>,
    /// `key_ops`, such as `verify`.
    pub key_ops: &'a [&'a str],
    /// `alg`, such as `RS256`.
    pub alg: Option<&'a str>,
}

impl JwkMarks<'_> {
    /// What `use`, `key_ops` and `alg` all allow. A private key that may sign or decrypt may also verify or
    /// encrypt. An empty `key_ops` or `alg` counts as none.
    pub(in crate::rsa) fn restriction(self, is_private: bool) -> Restriction {
        let scheme: Option<Scheme> = self.alg.filter(|alg| !alg.is_empty()).map(|alg: &str| {
            let known: Option<&(&str, Scheme)> = JWK_ALGS.iter().find(|(name, _)| *name == alg);
            known.map_or(Scheme::Unknown, |&(_, scheme)| scheme)
        });
        let is_listed = |purpose: Purpose| {
            self.key_ops.is_empty() || self.key_ops.iter().any(|op| purpose.key_ops().contains(op))
        };
        Restriction::new(scheme, |purpose: Purpose| {
            let private: Purpose =
                if purpose.is_for_signatures() { Purpose::Sign } else { Purpose::Decrypt };
            self.key_use.is_none_or(|given: &str| given.eq_ignore_ascii_case(purpose.key_use()))
                && (is_listed(purpose) || is_private && is_listed(private))
        })
    }
}

impl Purpose {
    /// The `use` that allows this.
    pub(in crate::rsa) fn key_use(self) -> &'static str {
        if self.is_for_signatures() { "sig" } else { "enc" }
    }

    /// The `key_ops` that allow this.
    pub(in crate::rsa) fn key_ops(self) -> &'static [&'static str] {
        match self {
            Self::Sign => &["sign"],
            Self::Verify => &["verify"],
            Self::Encrypt => &["encrypt", "wrapKey"],
            Self::Decrypt => &["decrypt", "unwrapKey"],
        }
    }
}
