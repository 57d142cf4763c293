//! The command line.

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, value_parser};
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
  ffacalc rsa private --key key.pem < block > signature"#;

/// A constant-time stack calculator, with mod-exp and raw RSA.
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
    /// Raw RSA, with no padding: never use it on messages directly
    #[command(subcommand)]
    Rsa(Rsa),
}

#[derive(Args)]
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
    /// Raise the block on standard input to the private exponent
    Private(Block),
    /// Raise the block on standard input to the public exponent
    Public(Block),
    /// Make a key, as PKCS#8 PEM
    Keygen {
        /// The key's length: an even number from 2048 to 16384
        #[arg(long, value_name = "N", default_value_t = 3072, value_parser = key_bits)]
        bits: usize,
        /// Write the key to a new FILE that only you can read
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Block {
    /// The key, as PEM or DER, of up to 16384 bits
    #[arg(long, value_name = "FILE")]
    pub key: PathBuf,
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
