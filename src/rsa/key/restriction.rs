//! What a key's file says that the key may be used for.

use pkcs8::ObjectIdentifier;

/// The one scheme that a key is meant for, as the algorithm's name in PKCS#8, SubjectPublicKeyInfo or a
/// certificate gives it. [`PublicKey::restriction`](crate::rsa::PublicKey::restriction) shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restriction {
    /// PSS signatures, with any settings or only with these.
    Pss(Option<PssSettings>),
    /// OAEP encryption. Any settings that come with it are not kept.
    Oaep,
    /// PSS signatures, with settings that cannot be read. No scheme meets it.
    Unreadable,
}

/// The settings of PSS that a key is restricted to. Each hash is named by its `AssociatedOid::OID`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PssSettings {
    /// The message's hash.
    pub hash: ObjectIdentifier,
    /// The hash in MGF1.
    pub mgf1_hash: ObjectIdentifier,
    /// The shortest salt, in bytes.
    pub min_salt_len: usize,
}
