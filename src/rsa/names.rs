//! The schemes' types, in the modules where the `rsa` crate has them. `N` is 256 unless given.

/// PKCS#1 v1.5 signatures and encryption.
#[cfg(feature = "padding")]
pub mod pkcs1v15 {
    use crate::rsa::bound;
    pub use crate::rsa::scheme::{Pkcs1v15Encrypt, Pkcs1v15Sign, Signature};

    /// Signs whole **messages**, which it hashes with `D`. A plain key's `sign` takes a digest instead.
    pub type SigningKey<D, const N: usize = 256> = bound::SigningKey<Pkcs1v15Sign, D, N>;
    /// Verifies whole **messages**, which it hashes with `D`. A plain key's `verify` takes a digest instead.
    pub type VerifyingKey<D, const N: usize = 256> = bound::VerifyingKey<Pkcs1v15Sign, D, N>;
    /// Encrypts.
    pub type EncryptingKey = bound::EncryptingKey<Pkcs1v15Encrypt, 256>;
    /// Decrypts, with implicit rejection.
    pub type DecryptingKey = bound::DecryptingKey<Pkcs1v15Encrypt, 256>;
}

/// PSS signatures.
#[cfg(feature = "padding")]
pub mod pss {
    use crate::rsa::bound;
    pub use crate::rsa::scheme::{Pss, Signature};

    /// Signs whole **messages**, which it hashes with `D`. A plain key's `sign` takes a digest instead.
    pub type SigningKey<D, const N: usize = 256> = bound::SigningKey<Pss<D>, D, N>;
    /// Verifies whole **messages**, which it hashes with `D`. A plain key's `verify` takes a digest instead.
    pub type VerifyingKey<D, const N: usize = 256> = bound::VerifyingKey<Pss<D>, D, N>;
}

/// OAEP encryption.
#[cfg(feature = "padding")]
pub mod oaep {
    use crate::rsa::bound;
    pub use crate::rsa::scheme::Oaep;

    /// Encrypts with the hash `D`, and `MGD` in MGF1.
    pub type EncryptingKey<D, MGD = D, const N: usize = 256> =
        bound::EncryptingKey<Oaep<D, MGD>, N>;
    /// Decrypts with the hash `D`, and `MGD` in MGF1.
    pub type DecryptingKey<D, MGD = D, const N: usize = 256> =
        bound::DecryptingKey<Oaep<D, MGD>, N>;
}

/// Keys bound to any scheme. The other modules name the usual ones.
#[cfg(feature = "padding")]
pub mod bound {
    pub use crate::rsa::scheme::{DecryptingKey, EncryptingKey, SigningKey, VerifyingKey};
}

/// The traits of schemes, and of keys bound to an encryption scheme.
pub mod traits {
    #[cfg(feature = "padding")]
    pub use crate::rsa::scheme::{Decryptor, RandomizedDecryptor, RandomizedEncryptor};
    pub use crate::rsa::scheme::{NamedScheme, PaddingScheme, SignatureScheme};
}
