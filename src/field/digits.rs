//! Reading a field's modulus at compile time, and refusing one that is not prime, or that may be decimal
//! where hex is expected. Like [`constant`](super::constant), this is for **public** values only.

use super::constant::{add_mul, equal};
use super::primality::{self, Verdict};
use crate::word::{WORD_BITS, Word};
use crate::{Error, FZ};

/// The modulus that `text` gives in hex, untested.
///
/// The compiler evaluates a constant twice if a type depends on it. So a field's types depend only on this, and
/// the slow test is in a constant of its own.
pub const fn untested_hex_modulus<const N: usize>(text: &str) -> FZ<N> {
    assert!(
        FZ::<N>::from_hex(text).is_ok() || read_decimal::<N>(text).is_err(),
        "the modulus is read as hex, and is too wide for its type; if it is decimal, write `decimal_modulus =`"
    );
    FZ::hex(text)
}

/// The modulus that `text` gives in hex.
///
/// # Panics
/// If it is not hex, does not fit or is not prime, or if its digits may have been meant as decimal.
pub const fn hex_modulus<const N: usize>(text: &str) -> FZ<N> {
    let hex: FZ<N> = untested_hex_modulus(text);
    let Ok(decimal) = read_decimal::<N>(text) else { return unless_composite(hex) };
    // One digit means the same in both.
    let may_be_decimal =
        !equal(&decimal, &hex) && !matches!(primality::test(&decimal), Verdict::NotPrime);
    assert!(!may_be_decimal, "{}", HEX_OR_DECIMAL);
    match primality::test(&hex) {
        Verdict::Prime => hex,
        Verdict::NotPrime => panic!("{}", NOT_PRIME),
        Verdict::Unknown => panic!("{}", HEX_OR_DECIMAL),
    }
}

const HEX_OR_DECIMAL: &str = "the modulus is read as hex, but its digits could be decimal; write `decimal_modulus =`, or put `0x` before them if they are hex";
const NOT_PRIME: &str =
    "the modulus is not prime; check its digits, or use a `Residue` to work modulo a composite";

const fn unless_composite<const N: usize>(modulus: FZ<N>) -> FZ<N> {
    assert!(!matches!(primality::test(&modulus), Verdict::NotPrime), "{}", NOT_PRIME);
    modulus
}

/// The modulus that `text` gives in decimal.
///
/// # Panics
/// If it is not decimal, does not fit or is not prime.
pub const fn decimal_modulus<const N: usize>(text: &str) -> FZ<N> {
    unless_composite(untested_decimal_modulus(text))
}

/// The same, untested.
pub const fn untested_decimal_modulus<const N: usize>(text: &str) -> FZ<N> {
    match read_decimal(text) {
        Ok(modulus) => modulus,
        Err(Error::Empty) => panic!("the decimal modulus has no digits"),
        Err(Error::TooWide { .. }) => panic!("the decimal modulus is too wide for its type"),
        Err(_) => panic!("the decimal modulus has a character that is not a decimal digit"),
    }
}

/// [`FZ::from_decimal`], which cannot run at compile time. A number that is too wide is reported as
/// one bit too wide.
const fn read_decimal<const N: usize>(text: &str) -> Result<FZ<N>, Error> {
    let text = text.trim_ascii_start().as_bytes();
    let (mut x, mut len, mut is_empty, mut position) = (FZ::<N>::ZERO, 1, true, 0);
    while position < text.len() {
        match text[position] {
            digit @ b'0'..=b'9' => {
                // x = digit + 10·x, over the `len` words that are in use.
                let mut next = FZ::<N>::from_u64((digit - b'0') as Word);
                let carry = add_mul(&mut next.0, &x.0, 10, len);
                if carry != 0 && len == N {
                    return Err(Error::TooWide { bits: N * WORD_BITS + 1, max: N * WORD_BITS });
                } else if carry != 0 {
                    (next.0[len], len) = (carry, len + 1);
                }
                (x, is_empty) = (next, false);
            }
            b'+' if position == 0 => {}
            byte if byte == b'_' || byte.is_ascii_whitespace() => {}
            _ => return Err(Error::BadCharacter { position }),
        }
        position += 1;
    }
    if is_empty { Err(Error::Empty) } else { Ok(x) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_bigint::BigUint;
    use rand::{RngExt, SeedableRng, rngs::StdRng};

    #[test]
    fn decimal_is_read_as_the_oracle_reads_it() {
        let rng = &mut StdRng::seed_from_u64(1);
        for digits in 1..=80 {
            let text: String = (0..digits).map(|_| rng.random_range('0'..='9')).collect();
            let expected = format!("{:x}", text.parse::<BigUint>().unwrap());
            assert_eq!(read_decimal::<4>(&text).ok(), FZ::from_hex(&expected).ok());
        }
        for text in ["", " +1_000\n3", "0x11", "1a", "1+1", "_", "1:1"] {
            assert_eq!(read_decimal::<1>(text).ok(), FZ::from_decimal(text).ok(), "{text}");
        }
    }
}
