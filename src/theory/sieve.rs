//! Trial division by small primes, without dividing.

use crate::word::{self, Bit, Word};
use core::array::from_fn;

/// The primes tried for each word of a candidate. Trial division grows with the length and
/// the test that it saves with the cube, so longer candidates deserve more.
const GROUPS_PER_WORD: usize = 32;

/// The first odd primes in groups of four, so that a group's product fits a word.
static PRIMES: [[u16; 4]; 1024] = {
    // The compiler interprets this in every build, slowly, so it sieves no further than the last
    // prime, and makes no calls.
    const LAST: usize = 38_891;
    let (mut composite, mut primes) = ([false; LAST + 1], [[0; 4]; 1024]);
    let (mut p, mut count) = (3, 0);
    while p <= LAST {
        if !composite[p] {
            primes[count / 4][count % 4] = p as u16;
            count += 1;
            let (mut multiple, step) = (p * p, 2 * p);
            while multiple <= LAST {
                composite[multiple] = true;
                multiple += step;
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

/// The groups worth trying on numbers of `words` words, whose primes are all below 2^floor_bits.
pub(super) fn groups(words: usize, floor_bits: usize) -> usize {
    let below = PRIMES.partition_point(|group| (group[3].ilog2() as usize) < floor_bits);
    below.min(GROUPS_PER_WORD * words)
}

/// Whether a prime in the first `count` groups divides `x`; or x − y, if `offsets` were made from
/// some y. It returns soon after the first one, so the time tells of a number that is thrown away,
/// but not of one that passes.
pub(super) fn rejects(x: &[Word], count: usize, offsets: Option<&[Word]>) -> bool {
    // Most numbers fall to the very first primes.
    let alone = count.min(ABREAST + count % ABREAST);
    (0..alone).any(|at| word::reveal(has_factor::<1>(x, at, offsets)))
        || (alone..count)
            .step_by(ABREAST)
            .any(|at| word::reveal(has_factor::<ABREAST>(x, at, offsets)))
}

/// Sets `offsets` for [`rejects`]. `y` has the length of the numbers to be tried.
pub(super) fn fill_offsets(offsets: &mut [Word], y: &[Word]) {
    for (at, offset) in offsets.iter_mut().enumerate() {
        *offset = product(at) - residues::<1>(y, at)[0];
    }
}

#[inline(always)]
fn product(group: usize) -> Word {
    PRIMES[group].map(Word::from).iter().product()
}

/// [`rejects`], for the `K` groups from `first` on.
fn has_factor<const K: usize>(x: &[Word], first: usize, offsets: Option<&[Word]>) -> Bit {
    let rs = residues::<K>(x, first);
    let found = divides(rs, first);
    let Some(offsets) = offsets else { return found };
    found | divides::<K>(from_fn(|i| rs[i].wrapping_add(offsets[first + i])), first)
}

/// −x/βⁿ modulo the product of each group, and at most that product. It has the same factors as `x`.
#[inline(always)]
fn residues<const K: usize>(x: &[Word], first: usize) -> [Word; K] {
    let (products, inverses): ([Word; K], _) =
        (from_fn(|i| product(first + i)), &INVERSES[first..][..K]);
    // Each word is cleared with a multiple of the product.
    let mut rs: [Word; K] = [0; K];
    for &x in x {
        for ((r, product), &inverse) in rs.iter_mut().zip(products).zip(inverses) {
            let (low, borrow) = word::borrowing_sub(x, *r, Bit::ZERO);
            *r = word::mul_add(low.wrapping_mul(inverse), product, 0, 0)
                .1
                .wrapping_add(borrow.word());
        }
    }
    rs
}

/// Whether any prime divides its group's number in `rs`.
#[inline(always)]
fn divides<const K: usize>(rs: [Word; K], first: usize) -> Bit {
    let (groups, inverses): ([[Word; 4]; K], _) =
        (from_fn(|i| PRIMES[first + i].map(Word::from)), &INVERSES[first..][..K]);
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
        let (count, mut offsets) = (groups(2, 100), [0; 2 * GROUPS_PER_WORD]);
        fill_offsets(&mut offsets, &[1, 0]);
        for x in (0..30_000u128)
            .map(|i| (i | 1 << 40).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835))
        {
            let expected = |x: u128| tried.iter().any(|&p| x.is_multiple_of(p.into()));
            let words = [x as Word, (x >> 64) as Word];
            assert_eq!(rejects(&words, count, None), expected(x));
            assert_eq!(rejects(&words, count, Some(&offsets)), expected(x) || expected(x - 1));
        }
    }
}
