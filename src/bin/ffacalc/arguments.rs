//! The command line.

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum, value_parser};
use std::path::PathBuf;

const OPS_AND_EXAMPLES: &str = r#"Ops (the top of the stack is on the right):
  .            push 0
  0-9 a-f A-F  append a hex digit to the top
  " _ ' `      duplicate, drop, swap, over
  + -          x y -> wrapped result; sets the flag to the carry or borrow
  O            push the flag
  *            x y -> low high
  S            x -> low high, by the squaring routine
  \ / %        x y -> quotient remainder; quotient; remainder
  M X          x y m -> x*y mod m; x^y mod m
  G I P W      x y -> gcd; x m -> inverse; x -> 1 if prime, else 0; x -> bit length
  L R          x n -> x shifted left, right, by a secret count
  = < >        x y -> 1 or 0
  & | ^ ~      and, or, xor, not
  U            x y s -> x if s is 0, else y, without a branch
  ?            push a random value
  #            pop, and print full-width hex and a newline
  Z Q          clear the stack; print what is left, top first, and stop
  ( ) [ ]      comment; text to print; both nest
  { }          pop: if not 0, run the body and push 0; else skip it and push 1

Examples:
  ffacalc 64 -e '.2 .3 + #'
  ffacalc 256 -e '.2 .FF .65 X #'
  ffacalc 64 -e '.61 P {[prime]}{[composite]}_'
  ffacalc modexp 4 13 497
  ffacalc rsa keygen --bits 3072 --out key.pem
  ffacalc rsa export --key key.pem > public.pem
  ffacalc rsa sign --key key.pem < message > signature
  ffacalc rsa verify --key key.pem --signature signature < message"#;

/// A constant-time stack calculator, with mod-exp and RSA.
///
/// It runs a tape of ops from standard input, --file or -e.
#[derive(Parser)]
#[command(name = "ffacalc", version = version(), after_help = OPS_AND_EXAMPLES)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub tape: Tape,
}

#[derive(Args)]
pub struct Tape {
    /// Bits in each value: a power of two from 64 to 65536
    #[arg(default_value_t = 2048, value_parser = width)]
    pub width: usize,
    /// The most values on the stack, up to 4096
    #[arg(default_value_t = 32, value_parser = value_parser!(u16).range(1..=4096))]
    pub height: u16,
    /// Read the tape from FILE
    #[arg(short, long, conflicts_with = "expression")]
    pub file: Option<PathBuf>,
    /// Run TAPE
    #[arg(short, value_name = "TAPE", allow_hyphen_values = true)]
    pub expression: Option<String>,
    /// Make `?` repeatable, for tests; never use its values as secrets
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print BASE^EXPONENT mod MODULUS
    ///
    /// Each number is decimal, or hex with 0x, or @FILE so that a secret stays off the command line.
    Modexp(Modexp),
    /// RSA: sign, verify, encrypt, decrypt, make and export keys, and the raw operations
    #[command(subcommand)]
    Rsa(Rsa),
}

#[derive(Args)]
// So that the message says what is wrong with such a number, and does not take it for a flag.
#[command(allow_negative_numbers = true)]
pub struct Modexp {
    pub base: String,
    pub exponent: String,
    pub modulus: String,
    /// Print hex instead of decimal
    #[arg(long)]
    pub hex: bool,
}

#[derive(Subcommand)]
pub enum Rsa {
    /// Sign the message on standard input
    Sign(Signing),
    /// Check a signature on the message on standard input
    Verify {
        #[command(flatten)]
        signing: Signing,
        /// The signature, as raw bytes
        #[arg(long, value_name = "FILE")]
        signature: PathBuf,
    },
    /// Encrypt the short message on standard input
    Encrypt(Encryption),
    /// Decrypt the ciphertext on standard input
    Decrypt(Encryption),
    /// Raise the block on standard input to the private exponent, with no padding
    Private(Raw),
    /// Raise the block on standard input to the public exponent, with no padding
    Public(Raw),
    /// Make a key, as PKCS#8 PEM
    Keygen {
        /// The key's length: an even number from 2048 to 16384
        #[arg(long, value_name = "N", default_value_t = 3072, value_parser = key_bits)]
        bits: usize,
        /// Write the key to a new FILE that only you can read, or with - to standard output
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
        /// Encrypt the key under the password on the first line of FILE
        #[arg(long, value_name = "FILE")]
        password_file: Option<PathBuf>,
    },
    /// Write a key's public half, or the private key, in another form
    Export(Export),
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub key: KeyOptions,
    /// Write the private key instead of the public key. With --password-file, it is encrypted under that password
    #[arg(long)]
    pub private: bool,
    /// Write the private key with no password, even if --password-file is given
    #[arg(long, requires = "private")]
    pub unencrypted: bool,
    /// The form to write
    #[arg(long, value_name = "FORM", default_value = "pem")]
    pub to: Form,
    /// Write to a new FILE, or with - to standard output. With --private, only you can read it
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Form {
    /// SubjectPublicKeyInfo or PKCS#8, as text
    Pem,
    /// The same, in binary
    Der,
    /// A JSON Web Key
    Jwk,
    /// OpenSSH's public line or private key
    Ssh,
}

#[derive(Args)]
pub struct KeyOptions {
    /// The key, of up to 16384 bits: PEM, DER, base64, JWK, OpenSSH, XML, or a certificate (not validated)
    #[arg(long, value_name = "FILE")]
    pub key: PathBuf,
    /// Which key, if the file has several: its `kid`, its comment, or its place, as in '#2'
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub kid: Option<String>,
    /// A file whose first line is the key's password
    #[arg(long, value_name = "FILE")]
    pub password_file: Option<PathBuf>,
    /// Sign, verify or encrypt even with a key of under 2048 bits, or with e of over 33 bits
    #[arg(long)]
    pub allow_weak_key: bool,
    /// Use or export the key as if its file did not restrict it to one scheme or purpose
    #[arg(long)]
    pub lift_restriction: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Hash {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SignatureScheme {
    Pkcs1,
    Pss,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EncryptionScheme {
    Oaep,
    Pkcs1,
}

#[derive(Clone, Copy)]
pub enum Salt {
    Bytes(usize),
    Digest,
    Any,
}

#[derive(Args)]
pub struct Signing {
    #[command(flatten)]
    pub key: KeyOptions,
    /// The padding [default: the key's own, or pkcs1]
    #[arg(long)]
    pub scheme: Option<SignatureScheme>,
    /// The message's hash [default: the key's own, or sha256]
    #[arg(long)]
    pub hash: Option<Hash>,
    /// PSS: the hash in MGF1 [default: the key's own, or the same]
    #[arg(long, value_name = "HASH")]
    pub mgf1_hash: Option<Hash>,
    /// PSS: bytes of salt; `digest`; or `auto` or `max`, which sign with the most and accept any [default: the key's own, or digest]
    #[arg(long, value_name = "N", value_parser = salt)]
    pub salt_length: Option<Salt>,
}

#[derive(Args)]
pub struct Encryption {
    #[command(flatten)]
    pub key: KeyOptions,
    /// The padding. With pkcs1, a bad block decrypts to a made-up message, not to an error [default: the key's own, or oaep]
    #[arg(long)]
    pub scheme: Option<EncryptionScheme>,
    /// OAEP: the label's hash [default: the key's own, or sha256]
    #[arg(long)]
    pub hash: Option<Hash>,
    /// OAEP: the hash in MGF1 [default: the key's own, or the same]
    #[arg(long, value_name = "HASH")]
    pub mgf1_hash: Option<Hash>,
    /// OAEP: the label [default: the key's own, or none]
    #[arg(long, value_name = "HEX", value_parser = hex_bytes)]
    pub label: Option<Box<[u8]>>,
}

#[derive(Args)]
pub struct Raw {
    #[command(flatten)]
    pub key: KeyOptions,
    /// Read and write hex text instead of raw bytes
    #[arg(long)]
    pub hex: bool,
}

impl Arguments {
    /// Parses the command line, and exits with 2 on wrong usage.
    pub fn from_command_line() -> Self {
        // The library ignores a name that it does not know; a person should be told.
        let name = std::env::var("FFA_BACKEND").ok().filter(|name| !name.is_empty());
        if let Some(Err(error)) = name.map(|name| name.parse::<ffa::Backend>()) {
            Self::command().error(ErrorKind::InvalidValue, format!("FFA_BACKEND: {error}")).exit();
        }
        Self::parse()
    }

    /// Exits with 2, for options that do not go together.
    pub fn conflict(message: &str) -> ! {
        Self::command().error(ErrorKind::ArgumentConflict, message).exit()
    }
}

fn version() -> String {
    format!("{} (back end: {})", env!("CARGO_PKG_VERSION"), ffa::backend())
}

fn width(text: &str) -> Result<usize, &'static str> {
    let valid = |bits: &usize| bits.is_power_of_two() && (64..=65_536).contains(bits);
    text.parse()
        .ok()
        .filter(valid)
        .ok_or("expected a power of two from 64 to 65536, or the command modexp or rsa")
}

fn key_bits(text: &str) -> Result<usize, &'static str> {
    let valid = |bits: &usize| bits.is_multiple_of(2) && (2048..=16_384).contains(bits);
    text.parse().ok().filter(valid).ok_or("expected an even number from 2048 to 16384")
}

fn salt(text: &str) -> Result<Salt, &'static str> {
    match text {
        "digest" => Ok(Salt::Digest),
        "auto" | "max" => Ok(Salt::Any),
        _ => text
            .parse()
            .map(Salt::Bytes)
            .map_err(|_| "expected a number of bytes, digest, auto or max"),
    }
}

fn hex_bytes(text: &str) -> Result<Box<[u8]>, &'static str> {
    const EXPECTED: &str = "expected two hex digits for each byte";
    let digits =
        text.strip_prefix("0x").unwrap_or(text).chars().filter(|&c| c != ':' && !c.is_whitespace());
    let digits: Vec<u32> = digits.map(|c| c.to_digit(16)).collect::<Option<_>>().ok_or(EXPECTED)?;
    match digits.as_chunks() {
        (pairs, []) => Ok(pairs.iter().map(|[high, low]| (16 * high + low) as u8).collect()),
        _ => Err(EXPECTED),
    }
}
