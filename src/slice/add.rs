//! Adding, subtracting and comparing, plain and modular. n is the length of `x`.

use crate::word::{self, Bit, Word};

/// x += y + carry. Returns the carry out.
#[inline]
pub(crate) fn add(x: &mut [Word], y: &[Word], mut carry: Bit) -> Bit {
    debug_assert_eq!(x.len(), y.len());
    for (x, &y) in x.iter_mut().zip(y) {
        (*x, carry) = word::carrying_add(*x, y, carry);
    }
    carry
}

/// x −= y + borrow. Returns the borrow out.
#[inline]
pub(crate) fn sub(x: &mut [Word], y: &[Word], mut borrow: Bit) -> Bit {
    debug_assert_eq!(x.len(), y.len());
    for (x, &y) in x.iter_mut().zip(y) {
        (*x, borrow) = word::borrowing_sub(*x, y, borrow);
    }
    borrow
}

/// x += y if `choice` is 1. Returns the carry out.
#[inline]
pub(crate) fn add_if(x: &mut [Word], y: &[Word], choice: Bit) -> Bit {
    debug_assert_eq!(x.len(), y.len());
    let (mask, mut carry) = (choice.mask(), Bit::ZERO);
    for (x, &y) in x.iter_mut().zip(y) {
        (*x, carry) = word::carrying_add(*x, y & mask, carry);
    }
    carry
}

/// x = y − x − borrow. Returns the borrow out.
#[inline]
pub(crate) fn sub_from(x: &mut [Word], y: &[Word], mut borrow: Bit) -> Bit {
    debug_assert_eq!(x.len(), y.len());
    for (x, &y) in x.iter_mut().zip(y) {
        (*x, borrow) = word::borrowing_sub(y, *x, borrow);
    }
    borrow
}

/// x += y for a single word. Returns what is carried out.
#[inline]
pub(crate) fn add_word(x: &mut [Word], mut y: Word) -> Word {
    for x in x {
        let (sum, carry) = word::carrying_add(*x, y, Bit::ZERO);
        (*x, y) = (sum, carry.word());
    }
    y
}

/// x += y·factor, which is one row of a long multiplication. Returns the word carried out.
#[inline]
pub(crate) fn add_mul_word(x: &mut [Word], y: &[Word], factor: Word) -> Word {
    debug_assert_eq!(x.len(), y.len());
    let mut carry = 0;
    for (x, &y) in x.iter_mut().zip(y) {
        (*x, carry) = word::mul_add(y, factor, *x, carry);
    }
    carry
}

/// z += x·y, where `z` has no more significant words than `x`, and has room for the sum. The lengths may differ.
pub(crate) fn add_rows(z: &mut [Word], x: &[Word], y: &[Word]) {
    for (at, &y) in y.iter().enumerate() {
        z[at + x.len()] = add_mul_word(&mut z[at..][..x.len()], x, y);
    }
}

/// z = x·y. The lengths may differ.
pub(crate) fn mul_rows(z: &mut [Word], x: &[Word], y: &[Word]) {
    z.fill(0);
    add_rows(z, x, y);
}

/// x = −x mod βⁿ if `choice` is 1, as !x + 1. Returns the carry, which is 1 on negating 0.
#[inline]
pub(crate) fn negate_if(x: &mut [Word], choice: Bit) -> Bit {
    let mask = choice.mask();
    x.iter_mut().for_each(|x| *x ^= mask);
    Bit::low(add_word(x, choice.word()))
}

/// z = |x − y|. Returns whether x < y.
#[inline]
pub(crate) fn abs_diff(z: &mut [Word], x: &[Word], y: &[Word]) -> Bit {
    z.copy_from_slice(x);
    let borrow = sub(z, y, Bit::ZERO);
    negate_if(z, borrow);
    borrow
}

/// Whether x < y.
#[inline]
pub(crate) fn less(x: &[Word], y: &[Word]) -> Bit {
    debug_assert_eq!(x.len(), y.len());
    x.iter().zip(y).fold(Bit::ZERO, |borrow, (&x, &y)| word::borrowing_sub(x, y, borrow).1)
}

/// Whether x = y.
#[inline]
pub(crate) fn equal(x: &[Word], y: &[Word]) -> Bit {
    debug_assert_eq!(x.len(), y.len());
    Bit::is_zero(x.iter().zip(y).fold(0, |differences, (x, y)| differences | (x ^ y)))
}

/// Whether x = 0.
#[inline]
pub(crate) fn is_zero(x: &[Word]) -> Bit {
    Bit::is_zero(x.iter().fold(0, |ones, x| ones | x))
}

/// Whether x = 1.
#[inline]
pub(crate) fn is_one(x: &[Word]) -> Bit {
    Bit::is_zero(x[0] ^ 1) & is_zero(&x[1..])
}

/// Subtracts `m` from x + βⁿ·carry, unless that would go below 0. It needs x < m if `carry` is 1.
#[inline]
pub(crate) fn reduce_once(x: &mut [Word], carry: Bit, m: &[Word]) {
    let borrow = sub(x, m, Bit::ZERO);
    add_if(x, m, borrow ^ carry);
}

/// x = x + y mod m, for x, y < m. With a larger y, the result is congruent to that, but may not be below m.
#[inline]
pub(crate) fn add_mod(x: &mut [Word], y: &[Word], m: &[Word]) {
    let carry = add(x, y, Bit::ZERO);
    reduce_once(x, carry, m);
}

/// x = x − y mod m, for x, y < m.
#[inline]
pub(crate) fn sub_mod(x: &mut [Word], y: &[Word], m: &[Word]) {
    let borrow = sub(x, y, Bit::ZERO);
    add_if(x, m, borrow);
}
