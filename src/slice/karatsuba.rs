//! Karatsuba's method: three half-length products in place of four.
//!
//! For operands of an even number of words, n, let H = β^(n/2), so that x = x₀ + H·x₁. With
//! LL = x₀y₀, HH = x₁y₁ and DD = (x₀ − x₁)(y₀ − y₁),
//!
//! ```text
//! x·y = LL + H·(LL + HH − DD) + H²·HH
//! ```
//!
//! The middle term is x₀y₁ + x₁y₀ < 2H². It is added to the two middle quarters of the
//! product, which are below H², so the *tail carry* into the top quarter is 0, 1 or 2.
//!
//! Each function here splits once. Its caller's [`Arithmetic`] multiplies the halves, and may split again.

use super::add::{add_word, negate_if};
use crate::word::{Bit, Word, zero_or_die};

/// What a split is made of.
pub(crate) trait Arithmetic {
    /// z = x·y, or x² without `y`.
    fn product(&self, z: &mut [Word], x: &[Word], y: Option<&[Word]>, scratch: &mut [Word]);

    /// x += y. Returns the carry.
    fn add(&self, x: &mut [Word], y: &[Word]) -> Bit;

    /// x = y − x. Returns the borrow.
    fn sub_from(&self, x: &mut [Word], y: &[Word]) -> Bit;
}

/// The words of scratch for operands of `n` words, however often they are split: 2n for the first
/// split, n for the second, and so on.
pub(crate) const fn scratch_len(n: usize) -> usize {
    4 * n
}

/// z = x·y. Returns the tail carry.
pub(crate) fn mul(
    on: &impl Arithmetic,
    z: &mut [Word],
    x: &[Word],
    y: &[Word],
    scratch: &mut [Word],
) -> Word {
    let n = x.len();
    let ((x0, x1), (y0, y1)) = (x.split_at(n / 2), y.split_at(n / 2));
    let (middle, scratch) = scratch.split_at_mut(n);
    let (ll, hh) = z.split_at_mut(n);

    // The differences borrow the place of LL until |DD| is known.
    let (dx, dy) = ll.split_at_mut(n / 2);
    let signs_agree = !(distance(on, dx, x0, x1) ^ distance(on, dy, y0, y1));
    on.product(middle, dx, Some(dy), scratch);
    on.product(ll, x0, Some(y0), scratch);
    on.product(hh, x1, Some(y1), scratch);

    // If DD is positive, −DD is H² − |DD| with a borrow of H². Negating 0 carries that H² back.
    let carries = [negate_if(middle, signs_agree), on.add(middle, ll), on.add(middle, hh)];
    let carries = carries.iter().fold(0, |sum: Word, carry| sum.wrapping_add(carry.word()));
    add_middle(on, z, middle, carries, signs_agree)
}

/// z = x², where DD = (x₀ − x₁)² is never negative. Returns the tail carry.
pub(crate) fn square(
    on: &impl Arithmetic,
    z: &mut [Word],
    x: &[Word],
    scratch: &mut [Word],
) -> Word {
    let n = x.len();
    let (x0, x1) = x.split_at(n / 2);
    let (middle, scratch) = scratch.split_at_mut(n);
    let (ll, hh) = z.split_at_mut(n);

    // The difference borrows the place of LL until DD is known.
    let dx = &mut ll[..n / 2];
    distance(on, dx, x0, x1);
    on.product(middle, dx, None, scratch);
    on.product(ll, x0, None, scratch);
    on.product(hh, x1, None, scratch);

    let borrow = on.sub_from(middle, ll);
    let carry = on.add(middle, hh);
    add_middle(on, z, middle, carry.word(), borrow)
}

/// z = |x − y|. Returns whether x < y.
fn distance(on: &impl Arithmetic, z: &mut [Word], x: &[Word], y: &[Word]) -> Bit {
    z.copy_from_slice(y);
    let borrow = on.sub_from(z, x);
    negate_if(z, borrow);
    borrow
}

/// z += H·(middle + H²·(carries − borrow)). Returns the tail carry.
fn add_middle(
    on: &impl Arithmetic,
    z: &mut [Word],
    middle: &[Word],
    carries: Word,
    borrow: Bit,
) -> Word {
    let n = middle.len();
    let (centre, top) = z[n / 2..].split_at_mut(n);
    let carry = on.add(centre, middle);
    let tail = carries.wrapping_add(carry.word()).wrapping_sub(borrow.word());
    zero_or_die(Bit::less(2, tail).word());
    zero_or_die(add_word(top, tail));
    tail
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::slice::{self, comba};
    use std::collections::BTreeSet;

    struct Plain;

    impl Arithmetic for Plain {
        fn product(&self, z: &mut [Word], x: &[Word], y: Option<&[Word]>, _: &mut [Word]) {
            match y {
                Some(y) => comba::mul(z, x, y),
                None => comba::square(z, x),
            }
        }

        fn add(&self, x: &mut [Word], y: &[Word]) -> Bit {
            slice::add(x, y, Bit::ZERO)
        }

        fn sub_from(&self, x: &mut [Word], y: &[Word]) -> Bit {
            slice::sub_from(x, y, Bit::ZERO)
        }
    }

    #[test]
    fn tail_carry_reaches_zero_one_and_two() {
        let words = [0, 1, 1 << 63, 0xb504_f333_f9de_6485, 0xf123_4567_89ab_cdef, !1, !0];
        let (mut square_tails, mut mul_tails) = (BTreeSet::new(), BTreeSet::new());
        let (mut z, mut expected, mut scratch) = ([0; 4], [0; 4], [0; scratch_len(2)]);
        for x in words.iter().flat_map(|&x0| words.map(|x1| [x0, x1])) {
            square_tails.insert(square(&Plain, &mut z, &x, &mut scratch));
            comba::mul(&mut expected, &x, &x);
            assert_eq!(z, expected);

            let y = [x[1], x[0]];
            mul_tails.insert(mul(&Plain, &mut z, &x, &y, &mut scratch));
            comba::mul(&mut expected, &x, &y);
            assert_eq!(z, expected);
        }
        assert_eq!(square_tails, [0, 1, 2].into());
        assert_eq!(mul_tails, [0, 1, 2].into());
    }

    #[test]
    #[should_panic(expected = "invariant failed")]
    fn a_tail_carry_of_three_dies() {
        add_middle(&Plain, &mut [0; 4], &[0; 2], 3, Bit::ZERO);
    }

    #[test]
    #[should_panic(expected = "invariant failed")]
    fn a_last_carry_dies() {
        add_middle(&Plain, &mut [0, 0, 0, !0], &[0; 2], 1, Bit::ZERO);
    }
}
