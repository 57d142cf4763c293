//! The crate's one error type.

mod key;

pub use key::KeyError;

use core::fmt;

/// Why an operation refused its input. An error is a public verdict, and holds no secret but
/// the length of a value that was too wide.
///
/// ```
/// let error = ffa::FZ64::from_hex("1_0000_0000_0000_0000").unwrap_err();
/// assert_eq!(error, ffa::Error::TooWide { bits: 65, max: 64 });
/// assert_eq!(error.to_string(), "the value needs 65 bits, but only 64 are available");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The text has no digits.
    Empty,
    /// The text has a character that is neither a digit nor a separator.
    BadCharacter {
        /// Its offset in bytes, from 0.
        position: usize,
    },
    /// The text is a negative number, and the type is unsigned.
    Negative,
    /// Stored text has no `0x` and is not the full-width hex that this crate writes, so it may be decimal.
    NotFullWidth {
        /// The number of hex digits in the type's width.
        digits: usize,
    },
    /// An exponent has more bits than were announced for it.
    ExponentTooLong,
    /// A value does not fit its destination.
    TooWide {
        /// The value's length. For decimal text far too long, a close lower bound.
        bits: usize,
        /// The destination's width.
        max: usize,
    },
    /// A batch has more or fewer outputs than inputs.
    LengthMismatch {
        /// The number of inputs.
        inputs: usize,
        /// The number of outputs.
        outputs: usize,
    },
    /// Residues of different moduli were combined.
    MixedModuli,
    /// A name is not that of a [`Backend`](crate::Backend).
    UnknownBackend,
    /// A random number, a prime or a key of this size cannot be made.
    BadSize {
        /// The size asked for, in bits.
        bits: usize,
        /// The smallest possible.
        min: usize,
        /// The largest possible in this type.
        max: usize,
    },
    /// The generator failed, or a search drew far more candidates than a working one could need.
    BadGenerator,
    /// An RSA input is not below the modulus.
    InputTooLarge,
    /// An RSA private operation failed its check, and its result was withheld.
    Fault,
    /// An RSA key or key file was refused.
    Key(KeyError),
    /// A signature is not that of this key, on this message, by this scheme. Under PSS the salt's
    /// length is part of the scheme, and `PublicKey::pss_salt_len` tells if another would pass.
    Verification,
    /// A ciphertext could not be decrypted. The cause is withheld, since it would help an attacker.
    Decryption,
    /// A signature is not exactly as long as the key.
    SignatureLength {
        /// Its length in bytes.
        len: usize,
        /// The key's.
        expected: usize,
    },
    /// What was given as a digest does not have the hash's length.
    DigestLength {
        /// Its length in bytes.
        len: usize,
        /// The hash's.
        expected: usize,
    },
    /// A message does not fit one block.
    MessageTooLong {
        /// Its length in bytes.
        len: usize,
        /// The most that this key and scheme take.
        max: usize,
    },
    /// The key has no room for the scheme's hash, salt and padding.
    KeyTooShort {
        /// A length in bits that would do.
        needed: usize,
    },
    /// The scheme needs random bytes, and no generator was given.
    NeedsGenerator,
    /// A buffer for an RSA operation's result is shorter than the key.
    BufferTooShort {
        /// Its length in bytes.
        len: usize,
        /// The key's.
        needed: usize,
    },
    /// A number that should stand for an element of a field is not below its modulus.
    NotReduced,
    /// A modulus is 0, or has no bytes.
    ZeroModulus,
    /// A modulus that must be odd is even.
    EvenModulus,
    /// A byte string is not exactly as long as the modulus.
    WrongLength {
        /// Its length in bytes.
        len: usize,
        /// The modulus's.
        expected: usize,
    },
}

/// The text of [`Error::ExponentTooLong`], which is also that of a panic.
pub(crate) const EXPONENT_TOO_LONG: &str =
    "the exponent is longer than announced; announce more bits, or its whole width";

impl Error {
    pub(crate) fn check_lengths(inputs: usize, outputs: usize) -> Result<(), Self> {
        if inputs == outputs { Ok(()) } else { Err(Self::LengthMismatch { inputs, outputs }) }
    }

    pub(crate) fn check_byte_len(len: usize, expected: usize) -> Result<(), Self> {
        if len == expected { Ok(()) } else { Err(Self::WrongLength { len, expected }) }
    }
}

impl fmt::Display for Error {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("the number is empty: it has no digits"),
            Self::BadCharacter { position } => {
                write!(f, "the character at position {position} (counting from 0) is not a digit")
            }
            Self::Negative => f.write_str("the number is negative, but must be 0 or more"),
            Self::NotFullWidth { digits } => write!(
                f,
                "the text could be hex or decimal; write it in hex, with `0x` first or as exactly {digits} digits"
            ),
            Self::ExponentTooLong => f.write_str(EXPONENT_TOO_LONG),
            Self::TooWide { bits, max } => {
                write!(f, "the value needs {bits} bits, but only {max} are available")
            }
            Self::LengthMismatch { inputs, outputs } => write!(
                f,
                "the batch has {inputs} inputs but {outputs} outputs; the lengths must be equal"
            ),
            Self::MixedModuli => f.write_str("the residues have different moduli"),
            Self::NotReduced => f.write_str("the value is not below the field's modulus"),
            Self::ZeroModulus => f.write_str("the modulus is 0, but must be 1 or more"),
            Self::EvenModulus => {
                f.write_str("the modulus is even, but must be odd; `mod_exp` and `Modulus` take an even one")
            }
            Self::WrongLength { len, expected } => write!(
                f,
                "the byte string has {len} bytes, but must be exactly as long as the modulus, which has {expected}"
            ),
            Self::UnknownBackend => {
                f.write_str("unknown back end; use portable, mulx, adx, avx512, ifma, aarch64, neon or model")
            }
            Self::BadSize { bits, min, max } if max < min => write!(
                f,
                "cannot generate {bits} bits: the least is {min}, and the type holds only {max}; use a wider one"
            ),
            Self::BadSize { bits, min, max } => {
                write!(f, "cannot generate {bits} bits; ask for {min} to {max}")
            }
            Self::BadGenerator => {
                f.write_str("the random generator failed, or seems to be stuck")
            }
            Self::InputTooLarge => f.write_str("the input is not below the key's modulus"),
            Self::Fault => f.write_str("the result failed its check and was withheld: the key is damaged or the hardware is faulty"),
            Self::Verification => {
                f.write_str("the signature is not valid for this key, message, scheme and hash, or under PSS for this salt length")
            }
            Self::Decryption => f.write_str("decryption failed: the ciphertext is not valid for this key, scheme, hash and label"),
            Self::SignatureLength { len, expected } => write!(
                f,
                "the signature has {len} bytes, but one for this key has exactly {expected}"
            ),
            Self::DigestLength { len, expected } => write!(
                f,
                "the digest has {len} bytes, but this hash gives {expected}; hash the message first"
            ),
            Self::MessageTooLong { len, max } => write!(
                f,
                "the message is too long: it has {len} bytes, and this key and scheme take at most {max}; encrypt a symmetric key instead"
            ),
            Self::KeyTooShort { needed } => write!(
                f,
                "the key is too short for this scheme; use one of {needed} bits, or a shorter hash or salt"
            ),
            Self::NeedsGenerator => {
                f.write_str("this scheme needs a random generator; use `sign_with_rng`")
            }
            Self::BufferTooShort { len, needed } => write!(
                f,
                "the buffer has {len} bytes, but must be as long as the key, which has {needed}"
            ),
            Self::Key(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for Error {}
