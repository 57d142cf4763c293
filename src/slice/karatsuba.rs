//! Karatsuba's method: three half-length products in place of four.
//!
//! Here β is the weight of the upper half, so x = x₀ + βx₁. With LL = x₀y₀, HH = x₁y₁ and
//! DD = (x₀ − x₁)(y₀ − y₁),
//!
//! ```text
//! x·y = LL + β(LL + HH − DD) + β²HH
//! ```
//!
//! The middle term is x₀y₁ + x₁y₀ < 2β². It is added to the two middle quarters of the
//! product, which are below β², so the *tail carry* into the top quarter is 0, 1 or 2.

use super::{AnyLength, Schoolbook, add, add_word, negate_if, scratch, sub};
use crate::word::{Bit, Word, zero_or_die};

/// The scratch words that operands of `n` words need: 2n, and as much for their halves.
pub(crate) const fn scratch_len(n: usize) -> usize {
    4 * n
}

/// Whether operands of `n` words are worth splitting, and can be.
#[inline(always)]
fn splits(base: impl Schoolbook, n: usize, is_square: bool) -> bool {
    n >= base.thresholds()[usize::from(is_square)] && n.is_multiple_of(2)
}

/// [`product`], with scratch of its own if it needs any.
pub(crate) fn with_scratch(base: impl Schoolbook, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
    if splits(base, x.len(), y.is_none()) {
        scratch::with([scratch_len(x.len())], |[scratch]| product(base, z, x, y, scratch));
    } else {
        unsplit(base, z, x, y);
    }
}

/// Inlined, its two tail calls make LLVM misplace the caller's unwind rule.
#[inline(never)]
fn unsplit(base: impl Schoolbook, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
    base.schoolbook(z, x, y);
}

/// z = x·y, or x² without `y`, by whichever method is faster at this length.
#[inline]
pub(crate) fn product(
    base: impl Schoolbook,
    z: &mut [Word],
    x: &[Word],
    y: Option<&[Word]>,
    scratch: &mut [Word],
) {
    match y {
        Some(y) if splits(base, x.len(), false) => _ = split_mul(base, z, x, y, scratch),
        None if splits(base, x.len(), true) => _ = split_square(base, z, x, scratch),
        _ => base.schoolbook(z, x, y),
    }
}

/// z = x·y for an even length. Returns the tail carry.
pub(crate) fn split_mul(
    base: impl Schoolbook,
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
    let dd_is_positive = !(AnyLength::abs_diff(dx, x0, x1) ^ AnyLength::abs_diff(dy, y0, y1));
    product(base, middle, dx, Some(dy), scratch);
    product(base, ll, x0, Some(y0), scratch);
    product(base, hh, x1, Some(y1), scratch);

    let was_zero = negate_if(middle, dd_is_positive);
    let borrow = dd_is_positive & !was_zero;
    let carries = [add(middle, ll, Bit::ZERO), add(middle, hh, Bit::ZERO)];
    add_middle(z, middle, carries[0].word().wrapping_add(carries[1].word()), borrow)
}

/// z = x² for an even length, where DD = |x₀ − x₁|² is never negative. Returns the tail carry.
pub(crate) fn split_square(
    base: impl Schoolbook,
    z: &mut [Word],
    x: &[Word],
    scratch: &mut [Word],
) -> Word {
    let n = x.len();
    let (x0, x1) = x.split_at(n / 2);
    let (dd, scratch) = scratch.split_at_mut(n);
    let (ll, hh) = z.split_at_mut(n);

    let dx = &mut ll[..n / 2];
    AnyLength::abs_diff(dx, x0, x1);
    product(base, dd, dx, None, scratch);
    product(base, ll, x0, None, scratch);
    product(base, hh, x1, None, scratch);

    let middle = &mut scratch[..n];
    middle.copy_from_slice(ll);
    let carry = add(middle, hh, Bit::ZERO);
    let borrow = sub(middle, dd, Bit::ZERO);
    add_middle(z, middle, carry.word(), borrow)
}

/// z += β·(middle + β²(carries − borrow)). Returns the tail carry.
fn add_middle(z: &mut [Word], middle: &[Word], carries: Word, borrow: Bit) -> Word {
    let n = middle.len();
    let (centre, top) = z[n / 2..].split_at_mut(n);
    let carry = add(centre, middle, Bit::ZERO);
    let tail = carries.wrapping_add(carry.word()).wrapping_sub(borrow.word());
    zero_or_die(Bit::less(2, tail).word());
    zero_or_die(add_word(top, tail));
    tail
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::slice::comba::Comba;
    use std::collections::BTreeSet;

    #[test]
    fn tail_carry_reaches_zero_one_and_two() {
        let words = [0, 1, 1 << 63, 0xb504_f333_f9de_6485, 0xf123_4567_89ab_cdef, !1, !0];
        let (mut square_tails, mut mul_tails) = (BTreeSet::new(), BTreeSet::new());
        let (mut z, mut expected, mut scratch) = ([0; 4], [0; 4], [0; scratch_len(2)]);
        for x in words.iter().flat_map(|&x0| words.map(|x1| [x0, x1])) {
            square_tails.insert(split_square(Comba::<0>, &mut z, &x, &mut scratch));
            Comba::<0>.mul(&mut expected, &x, &x);
            assert_eq!(z, expected);

            let y = [x[1], x[0]];
            mul_tails.insert(split_mul(Comba::<0>, &mut z, &x, &y, &mut scratch));
            Comba::<0>.mul(&mut expected, &x, &y);
            assert_eq!(z, expected);
        }
        assert_eq!(square_tails, [0, 1, 2].into());
        assert_eq!(mul_tails, [0, 1, 2].into());
    }

    #[test]
    #[should_panic(expected = "invariant failed")]
    fn a_tail_carry_of_three_dies() {
        add_middle(&mut [0; 4], &[0; 2], 3, Bit::ZERO);
    }

    #[test]
    #[should_panic(expected = "invariant failed")]
    fn a_last_carry_dies() {
        add_middle(&mut [0, 0, 0, !0], &[0; 2], 1, Bit::ZERO);
    }
}
