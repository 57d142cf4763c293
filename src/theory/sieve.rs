//! Trial division by small primes, without dividing.

use crate::word::{self, Bit, Word};

/// The primes tried for each word of a candidate. Trial division grows with the length and
/// the test that it saves with the cube, so longer candidates deserve more.
const GROUPS_PER_WORD: usize = 32;

/// The first odd primes in groups of four, so that a group's product fits a word.
static PRIMES: [[u16; 4]; 1024] = {
    let (mut composite, mut primes) = ([false; 1 << 16], [[0; 4]; 1024]);
    let (mut p, mut count) = (3, 0);
    while count < 4 * primes.len() {
        if !composite[p] {
            primes[count / 4][count % 4] = p as u16;
            count += 1;
            let mut multiple = p * p;
            while multiple < composite.len() {
                composite[multiple] = true;
                multiple += 2 * p;
            }
        }
        p += 2;
    }
    primes
};

/// Whether any of `numbers`, all at least 2^floor_bits, has a small factor. It returns at the
/// first one, so the time tells of a number that is thrown away, but not of one that passes.
pub(super) fn rejects(numbers: &[&[Word]], floor_bits: usize) -> bool {
    let groups = PRIMES.iter().take(GROUPS_PER_WORD * numbers[0].len());
    let mut groups = groups.take_while(|group| (group[3].ilog2() as usize) < floor_bits);
    groups.any(|group| numbers.iter().any(|x| word::reveal(has_factor(x, group.map(Word::from)))))
}

fn has_factor(x: &[Word], [a, b, c, d]: [Word; 4]) -> Bit {
    let product = a * b * c * d;
    let inverse = word::inverse(product);
    // Clearing each word with a multiple of the product leaves r ≡ −x/βⁿ, with the same factors.
    let r = x.iter().fold(0, |r, &x| {
        let (low, borrow) = word::borrowing_sub(x, r, Bit::ZERO);
        word::mul_add(low.wrapping_mul(inverse), product, 0, 0).1.wrapping_add(borrow.word())
    });
    // p divides r just when r/p mod β, times p, does not overflow.
    let divides = |p: Word, others: Word| -> Bit {
        Bit::is_zero(word::mul_add(r.wrapping_mul(inverse.wrapping_mul(others)), p, 0, 0).1)
    };
    divides(a, b * c * d) | divides(b, a * c * d) | divides(c, a * b * d) | divides(d, a * b * c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_the_first_odd_primes() {
        let is_prime = |&p: &u32| (2..=p.isqrt()).all(|d| p % d != 0);
        let expected = (3..).filter(is_prime).take(4096);
        assert!(PRIMES.as_flattened().iter().map(|&p| u32::from(p)).eq(expected));
    }

    #[test]
    fn exactly_the_numbers_with_a_small_factor_are_rejected() {
        let tried = PRIMES[..2 * GROUPS_PER_WORD].as_flattened();
        for x in (0..3000u128)
            .map(|i| (i | 1 << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835))
        {
            let expected = tried.iter().any(|&p| x % u128::from(p) == 0);
            assert_eq!(rejects(&[&[x as Word, (x >> 64) as Word]], 100), expected);
        }
    }
}
