//! Adding, subtracting and comparing, plain and modular.

use super::Exactly;
use crate::word::{self, Bit, Word};

/// Applies `step` to each pair of words, passing a carry along. Within a run of eight the
/// compiler keeps the carry in the CPU's flag; between runs it has to save it.
#[inline(always)]
fn chain(
    x: &mut [Word],
    y: &[Word],
    mut carry: Bit,
    step: impl Fn(Word, Word, Bit) -> (Word, Bit),
) -> Bit {
    debug_assert_eq!(x.len(), y.len());
    // A 32-bit CPU gains nothing by runs, and may have little room for code.
    const RUN: usize = if cfg!(target_pointer_width = "64") { 8 } else { 1 };
    let (x_runs, x_rest) = x.as_chunks_mut::<RUN>();
    let (y_runs, y_rest) = y.as_chunks::<RUN>();
    for (x, y) in x_runs.iter_mut().zip(y_runs) {
        for (x, &y) in x.iter_mut().zip(y) {
            (*x, carry) = step(*x, y, carry);
        }
    }
    for (x, &y) in x_rest.iter_mut().zip(y_rest) {
        (*x, carry) = step(*x, y, carry);
    }
    carry
}

/// x += y + carry. Returns the carry out.
#[inline]
pub(crate) fn add(x: &mut [Word], y: &[Word], carry: Bit) -> Bit {
    chain(x, y, carry, word::carrying_add)
}

/// x −= y + borrow. Returns the borrow out.
#[inline]
pub(crate) fn sub(x: &mut [Word], y: &[Word], borrow: Bit) -> Bit {
    chain(x, y, borrow, word::borrowing_sub)
}

/// x += y if `choice` is 1. Returns the carry out.
#[inline]
pub(crate) fn add_if(x: &mut [Word], y: &[Word], choice: Bit) -> Bit {
    let mask = choice.mask();
    chain(x, y, Bit::ZERO, |x, y, carry| word::carrying_add(x, y & mask, carry))
}

/// x = y − x. Returns the borrow out.
#[inline]
pub(crate) fn sub_from(x: &mut [Word], y: &[Word]) -> Bit {
    chain(x, y, Bit::ZERO, |x, y, borrow| word::borrowing_sub(y, x, borrow))
}

/// z = x − (y & mask) mod βⁿ.
#[inline(always)]
pub(crate) fn sub_masked(z: &mut [Word], x: &[Word], y: &[Word], mask: Word) {
    z.iter_mut().zip(y).for_each(|(z, y)| *z = y & mask);
    sub_from(z, x);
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

/// x += y·factor. Returns the word carried out.
#[inline]
pub(crate) fn add_mul_word(x: &mut [Word], y: &[Word], factor: Word) -> Word {
    debug_assert_eq!(x.len(), y.len());
    let mut carry = 0;
    for (x, &y) in x.iter_mut().zip(y) {
        (*x, carry) = word::mul_add(y, factor, *x, carry);
    }
    carry
}

/// z += x·y, where `z` is below β^len(x) and has room for the sum. The lengths may differ.
#[inline(never)]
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

/// x = −x mod β^n if `choice` is 1, as !x + 1. Returns the carry, which is 1 on negating 0.
#[inline]
pub(crate) fn negate_if(x: &mut [Word], choice: Bit) -> Bit {
    let mask = choice.mask();
    x.iter_mut().for_each(|x| *x ^= mask);
    Bit::low(add_word(x, choice.word()))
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

// These are made of the loops above, and so need no compiled copy of their own.
impl<const N: usize> Exactly<N> {
    /// z = |x − y|. Returns whether x < y.
    #[inline(always)]
    pub(crate) fn abs_diff(z: &mut [Word], x: &[Word], y: &[Word]) -> Bit {
        z.copy_from_slice(x);
        let borrow = Self::sub(z, y, Bit::ZERO);
        Self::negate_if(z, borrow);
        borrow
    }

    /// Subtracts `m` from x + β^n·carry unless that would go below 0. With a carry, x < m.
    #[inline(always)]
    pub(crate) fn reduce_once(x: &mut [Word], carry: Bit, m: &[Word]) {
        let borrow = Self::sub(x, m, Bit::ZERO);
        Self::add_if(x, m, borrow ^ carry);
    }

    /// x = x + y mod m, for x, y < m.
    #[inline(always)]
    pub(crate) fn add_mod(x: &mut [Word], y: &[Word], m: &[Word]) {
        let carry = Self::add(x, y, Bit::ZERO);
        Self::reduce_once(x, carry, m);
    }

    /// x = x − y mod m, for x, y < m.
    #[inline(always)]
    pub(crate) fn sub_mod(x: &mut [Word], y: &[Word], m: &[Word]) {
        let borrow = Self::sub(x, y, Bit::ZERO);
        Self::add_if(x, m, borrow);
    }
}
