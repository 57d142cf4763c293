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

/// The inverse of each group's product, modulo β.
static INVERSES: [Word; 1024] = {
    let (mut inverses, mut i) = ([0; 1024], 0);
    while i < inverses.len() {
        let [a, b, c, d] = PRIMES[i];
        (inverses[i], i) = (word::inverse(a as Word * b as Word * c as Word * d as Word), i + 1);
    }
    inverses
};

/// The groups that are tried side by side, since each is one long chain of multiplications.
const ABREAST: usize = 4;

/// Whether any of `numbers`, all at least 2^floor_bits, has a small factor. It returns soon after
/// the first one, so the time tells of a number that is thrown away, but not of one that passes.
pub(super) fn rejects(numbers: &[&[Word]], floor_bits: usize) -> bool {
    let count = PRIMES.partition_point(|group| (group[3].ilog2() as usize) < floor_bits);
    let count = count.min(GROUPS_PER_WORD * numbers[0].len());
    // Most numbers fall to the very first primes.
    let alone = count.min(ABREAST + count % ABREAST);
    let any_has = |test: fn(&[Word], usize) -> Bit, at: usize| {
        numbers.iter().any(|x| word::reveal(test(x, at)))
    };
    (0..alone).any(|at| any_has(has_factor::<1>, at))
        || (alone..count).step_by(ABREAST).any(|at| any_has(has_factor::<ABREAST>, at))
}

/// Whether a prime in the `K` groups from `first` on divides `x`.
fn has_factor<const K: usize>(x: &[Word], first: usize) -> Bit {
    let groups: [[Word; 4]; K] = core::array::from_fn(|i| PRIMES[first + i].map(Word::from));
    let (products, inverses) =
        (groups.map(|[a, b, c, d]| a * b * (c * d)), &INVERSES[first..][..K]);
    // Clearing each word with a multiple of the product leaves r ≡ −x/βⁿ, with the same factors.
    let mut rs: [Word; K] = [0; K];
    for &x in x {
        for ((r, product), &inverse) in rs.iter_mut().zip(products).zip(inverses) {
            let (low, borrow) = word::borrowing_sub(x, *r, Bit::ZERO);
            *r = word::mul_add(low.wrapping_mul(inverse), product, 0, 0)
                .1
                .wrapping_add(borrow.word());
        }
    }
    // p divides r just when r/p mod β, times p, does not overflow: the high word, less 1, is negative.
    let mut signs = 0;
    for ((r, [a, b, c, d]), &inverse) in rs.into_iter().zip(groups).zip(inverses) {
        let r = r.wrapping_mul(inverse);
        let (over_ab, over_cd) = (r.wrapping_mul(c * d), r.wrapping_mul(a * b));
        for (r, other, p) in [(over_ab, b, a), (over_ab, a, b), (over_cd, d, c), (over_cd, c, d)] {
            signs |= word::mul_add(r.wrapping_mul(other), p, 0, 0).1.wrapping_sub(1);
        }
    }
    Bit::top(signs)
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
