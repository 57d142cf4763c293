//! Reading a field's modulus at compile time, and catching one that was written in decimal
//! where hex is expected. Like [`constant`](super::constant), this is for **public** values only.

use super::constant::add_mul;
use crate::word::{WORD_BITS, Word};
use crate::{Error, FZ, OddModulus};

/// Trial division tries the divisors below this. Five in six odd composites have one.
const DIVISORS_BELOW: Word = 1024;

/// The longest number, in words, that also gets Fermat's test. The compiler's time for it grows with
/// the cube of the length. This is enough for the decimal digits of a 521-bit prime, read as hex.
const FERMAT_WORDS: usize = 10;

/// The modulus that `text` gives in hex.
///
/// # Panics
/// If it is not hex, or if its digits make a prime only when they are read as decimal.
pub const fn hex_modulus<const N: usize>(text: &str) -> FZ<N> {
    if let Ok(decimal) = read_decimal::<N>(text) {
        let is_misread = match FZ::<N>::from_hex(text) {
            // In this order, most sound declarations cost only a few trial divisions.
            Ok(hex) => !is_composite(&decimal) && is_composite(&hex),
            Err(_) => panic!(
                "the modulus is read as hex, and is too wide for its type; if it is decimal, write `decimal_modulus =`"
            ),
        };
        assert!(
            !is_misread,
            "the modulus is read as hex, and is not prime, but its digits pass for a prime in decimal; write `decimal_modulus =`, or put `0x` before them if they are hex"
        );
    }
    FZ::hex(text)
}

/// The modulus that `text` gives in decimal.
///
/// # Panics
/// If it is not decimal, or does not fit.
pub const fn decimal_modulus<const N: usize>(text: &str) -> FZ<N> {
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

/// Whether `x` is certainly not prime. A composite of over [`FERMAT_WORDS`] words with no small
/// divisor is missed.
pub(super) const fn is_composite<const N: usize>(x: &FZ<N>) -> bool {
    let (mut len, mut divisor) = (N, 2);
    while len > 1 && x.0[len - 1] == 0 {
        len -= 1;
    }
    while divisor < DIVISORS_BELOW {
        if len == 1 && divisor * divisor > x.0[0] {
            return x.0[0] < 2;
        }
        let (mut remainder, mut i) = (0, len);
        while i > 0 {
            i -= 1;
            remainder = (remainder << WORD_BITS | x.0[i] as u128) % divisor as u128;
        }
        if remainder == 0 {
            return true;
        }
        // After 2, only the odd numbers.
        divisor += 1 + divisor % 2;
    }
    if len > FERMAT_WORDS {
        return false;
    }
    let modulus = OddModulus::const_vartime(x);
    let passes = modulus.const_passes_fermat();
    // Its destructor, which only wipes it, cannot run at compile time.
    core::mem::forget(modulus);
    !passes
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

    #[test]
    fn composites_are_told_from_primes() {
        // The second range has products of two primes that trial division does not reach.
        for x in (0..2000).chain(1_062_000..1_090_000u64) {
            let is_prime = x > 1 && (2..=x.isqrt()).all(|d| x % d != 0);
            assert_eq!(is_composite(&FZ::<2>::from(x)), !is_prime, "{x}");
        }
        let mersenne = |bits: u32| FZ::<16>::MAX >> (1024 - bits);
        assert_eq!([521, 523, 607].map(|bits| is_composite(&mersenne(bits))), [false, true, false]);
    }
}
