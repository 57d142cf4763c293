//! Why a key was refused, and the way out.

use super::Error;
use crate::rsa::Restriction;
use core::fmt;

/// Why an RSA key or key file was refused. It arrives as [`Error::Key`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyError {
    /// The modulus is shorter than 512 bits.
    TooShort {
        /// Its length.
        bits: usize,
    },
    /// The modulus does not fit the key type.
    TooWide {
        /// Its length.
        bits: usize,
        /// The type's width.
        max: usize,
    },
    /// A new key was asked for with an odd number of bits.
    OddSize,
    /// The parts of the key disagree. The text names the condition that failed.
    Inconsistent(&'static str),
    /// The key's two primes are not known, so it cannot be written.
    NotTwoPrimes,
    /// The file is over 1 MiB.
    FileTooLarge,
    /// The file ends, or starts, in the middle of the key.
    Truncated,
    /// The file claims to hold a key, but it cannot be parsed.
    Damaged,
    /// The file holds nothing that looks like a key.
    NoKey,
    /// The key is encrypted, and no password was given.
    Encrypted,
    /// The key is for another algorithm, named here.
    NotRsa(&'static str),
    /// The file holds a public key, a certificate or a request, and a private one is needed.
    NotPrivate,
    /// The password does not decrypt the key.
    WrongPassword,
    /// The encryption of the file's keys asks for more work than the stated limit.
    TooMuchWork,
    /// The key is encrypted by a method other than PKCS#8's PBES2 with AES or triple DES.
    OldEncryption,
    /// The key is an OpenSSH private key with a passphrase.
    EncryptedOpenSsh,
    /// The file is a PKCS#12 bundle.
    Pkcs12,
    /// The file is PuTTY's.
    Putty,
    /// The modulus is prime, as in Diffie–Hellman parameters.
    PrimeModulus,
    /// The file is a JSON Web Key with a fault, named here.
    BadJwk(&'static str),
    /// Reading the file needs the Cargo feature named here.
    NeedsFeature(&'static str),
    /// The file's only key is in a comment.
    CommentedOut,
    /// The key is marked `@revoked`.
    Revoked,
    /// The file is a PKCS#7 bundle, whose certificates are in no order.
    Pkcs7,
    /// The file is in BER with a padded length, or with a string in several parts.
    Ber,
    /// The text has what may be a key, but is neither a PEM block nor the whole of the file.
    Ambiguous,
    /// The file holds several different keys that could be the one wanted.
    SeveralKeys {
        /// How many.
        count: u16,
        /// The places in the file of the first four, counted from 1. Any that are left over are 0.
        numbers: [u16; 4],
        /// Whether one of them is encrypted, and so could not be compared with the others.
        has_locked: bool,
    },
    /// The file holds one key several times, with restrictions or marks that disagree.
    CopiesDisagree,
    /// The file holds over 10,000 keys.
    TooManyKeys,
    /// The file has keys, but none is the one that was asked for.
    NoMatch,
    /// There is not enough memory for the scrypt that the key's encryption asks for.
    OutOfMemory {
        /// How much it needs.
        bytes: usize,
    },
    /// The modulus is shorter than the key's [`Limits`](crate::rsa::Limits) allow.
    BelowLimit {
        /// Its length.
        bits: usize,
        /// The least allowed.
        min: usize,
    },
    /// The modulus is longer than the key's limits allow.
    AboveLimit {
        /// Its length.
        bits: usize,
        /// The most allowed.
        max: usize,
    },
    /// The public exponent is longer than the key's limits allow.
    ExponentAboveLimit {
        /// Its length.
        bits: usize,
        /// The most allowed.
        max: usize,
    },
    /// The bytes are not DER of the one form that was asked for, which is named here.
    OtherForm(&'static str),
    /// The key has this restriction, which forbids the operation.
    Restricted(Restriction),
    /// The key has this restriction, which the form that it was to be written in cannot hold.
    WouldLoseRestriction(Restriction),
    /// A comment for an SSH key has a control character, or is too long.
    BadComment,
    /// The password to encrypt a key under is empty.
    EmptyPassword,
}

impl fmt::Display for KeyError {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooShort { bits } => {
                write!(f, "the key has {bits} bits; the least supported is 512")
            }
            Self::TooWide { bits, max } => write!(
                f,
                "the key is too wide: it has {bits} bits, and at most {max} fit; use a wider key type or a shorter key"
            ),
            Self::OddSize => {
                f.write_str("a new key needs an even number of bits, such as 2048 or 3072")
            }
            Self::Inconsistent(condition) => {
                write!(f, "the key's parts disagree: {condition}; restore the key from a good copy")
            }
            Self::NotTwoPrimes => {
                f.write_str("only keys with two primes can be written; keep this key's original file")
            }
            Self::FileTooLarge => f.write_str("the file is too large for a key, over 1 MiB; check that it is the right file"),
            Self::Truncated => f.write_str("the key file is truncated; copy the whole of it again"),
            Self::Damaged => f.write_str("the key file is damaged: its base64, DER or XML is not valid; restore it from a good copy"),
            Self::NoKey => f.write_str("no key found; expected an RSA key as PKCS#1, PKCS#8 or SubjectPublicKeyInfo (in PEM, DER or base64), a certificate, a JWK, an XML key or an OpenSSH key, with any text in UTF-8, or in UTF-16 after a byte-order mark"),
            Self::Encrypted => {
                f.write_str("the key is encrypted; give its password, or decrypt it with `openssl pkey -in FILE -out NEW`")
            }
            Self::NotRsa(name) => write!(
                f,
                "the key's type is {name}, not RSA; make an RSA key with `openssl genpkey -algorithm RSA`"
            ),
            Self::WrongPassword => {
                f.write_str("the password is wrong, or the encrypted key is damaged")
            }
            Self::TooMuchWork => f.write_str("the key's encryption asks for too much work, over 5,000,000 rounds of PBKDF2 or 257 MiB of scrypt for the whole file; if you trust the file, encrypt it anew with `openssl pkcs8 -topk8 -in FILE -out NEW`"),
            Self::OldEncryption => f.write_str("the key is encrypted by a method that ffa does not read, since it is not PKCS#8's PBES2 with AES or triple DES; decrypt it with `openssl pkey -provider default -provider legacy -in FILE -out NEW`"),
            Self::EncryptedOpenSsh => f.write_str("the OpenSSH key has a passphrase; convert a copy, which only you can read, with `ssh-keygen -p -m PKCS8 -f COPY`"),
            Self::Pkcs12 => f.write_str("the file is a PKCS#12 bundle; extract its key with `openssl pkcs12 -legacy -nocerts -nodes -in FILE -out NEW`"),
            Self::Putty => {
                f.write_str("the key is in PuTTY's format; export it from PuTTYgen as an OpenSSH key")
            }
            Self::PrimeModulus => f.write_str("the modulus is prime, so this is no RSA key, but probably Diffie-Hellman parameters; use the RSA key's file"),
            Self::BadJwk(fault) => {
                write!(f, "the JSON Web Key is damaged: {fault}; restore it from a good copy")
            }
            Self::NeedsFeature(name) => {
                write!(f, "the key's format needs ffa's `{name}` feature; build with it")
            }
            Self::CommentedOut => f.write_str("the file's only key is commented out; take the comment marks away if it is the right key"),
            Self::Revoked => f.write_str("the key is marked @revoked; get the key that has replaced it"),
            Self::Pkcs7 => f.write_str("the file is a PKCS#7 bundle; extract its certificates with `openssl cms -cmsout -noout -inform PEM -in FILE -certsout NEW`, with DER for PEM if the file is binary, and keep the one that you mean"),
            Self::Ber => f.write_str("the key is in a rare form of BER, or damaged; convert it with `openssl pkey -inform DER -in FILE -out NEW`, adding -pubin for a public key"),
            Self::Ambiguous => f.write_str("the file has other text around what may be a key that is not in PEM, as a configuration file does; pass the key's value itself, with nothing around it"),
            Self::SeveralKeys { count, numbers, has_locked } => {
                write!(f, "the file holds {count} different keys: #{}", numbers[0])?;
                numbers[1..].iter().filter(|&&x| x > 0).try_for_each(|x| write!(f, ", #{x}"))?;
                f.write_str(if usize::from(*count) > numbers.len() { " and more" } else { "" })?;
                f.write_str(if *has_locked { ", unless a password shows an encrypted one to be the same" } else { "" })?;
                f.write_str("; pick one with `KeyFile::retain`, or put it in a file of its own")
            }
            Self::CopiesDisagree => f.write_str("the file holds the key more than once, restricted or marked for different uses; pick one copy with `KeyFile::retain`, or put it in a file of its own"),
            Self::TooManyKeys => f.write_str("the file holds over 10,000 keys; put the one that you mean in a file of its own"),
            Self::NoMatch => f.write_str("none of the file's keys is the one asked for; check the key's name and its purpose"),
            Self::OutOfMemory { bytes } => write!(
                f,
                "there is not enough memory for the key's scrypt, which needs {} MiB; allow more, or on a larger machine encrypt it anew with `openssl pkcs8 -topk8 -in FILE -out NEW`",
                bytes.div_ceil(1 << 20)
            ),
            Self::BelowLimit { bits, min } => write!(
                f,
                "the key has {bits} bits, and the limits ask for at least {min}; use a longer key, or widen them with `set_limits` if you accept the risk"
            ),
            Self::AboveLimit { bits, max } => write!(
                f,
                "the key has {bits} bits, and the limits allow at most {max}; use a shorter key, or widen them with `set_limits` if you trust this one"
            ),
            Self::ExponentAboveLimit { bits, max } => write!(
                f,
                "the key's public exponent has {bits} bits, and the limits allow at most {max}; use a key with e = 65537, or widen them with `set_limits` if you trust this one"
            ),
            Self::OtherForm(expected) => write!(
                f,
                "the bytes are not {expected} in DER, so they are damaged or in another form; `decode` reads any form"
            ),
            Self::Restricted(restriction) => write!(
                f,
                "the key is restricted to {restriction}; keep to that, use another key, or call `lift_restriction`"
            ),
            Self::WouldLoseRestriction(restriction) => write!(
                f,
                "the key is restricted to {restriction}, and this form would lose that; use another form, or call `lift_restriction`"
            ),
            Self::BadComment => f.write_str("the key's comment has a line end or another control character, or over 4096 bytes; give a short line of text"),
            Self::EmptyPassword => f.write_str("the password is empty, so it would protect nothing; give a password, or write the key unencrypted"),
            Self::NotPrivate => f.write_str("this is a public key, or a certificate or request with one, and a private key is needed; use the private key's file"),
        }
    }
}

impl core::error::Error for KeyError {}

impl From<KeyError> for Error {
    fn from(error: KeyError) -> Self {
        Self::Key(error)
    }
}
