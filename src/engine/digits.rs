//! From a number in words to one way of an element, and back to a reduced number.

use super::plan::HAS_LANES;
use crate::kernels::Layout;
use crate::slice;
use crate::word::{Bit, WORD_BITS, Word};

/// Whether an element is just one number in whole words.
#[inline]
fn is_words(layout: &Layout) -> bool {
    !HAS_LANES || layout.digit_bits == WORD_BITS
}

/// Sets a way of `element` to `number`, which is below R.
#[inline(never)]
pub fn load(layout: &Layout, element: &mut [Word], way: usize, number: &[Word]) {
    if is_words(layout) {
        return element[..number.len()].copy_from_slice(number);
    }
    let &Layout { ways, parts, digits, digit_bits, .. } = layout;
    for part in 0..parts {
        let places = element[part * ways + way..ways * digits].iter_mut().step_by(parts * ways);
        slice::to_digits(places, number, digit_bits, part * digits / parts);
    }
}

/// Sets all of `number` from a way of `element`, whose digits may be a little over δ.
#[inline(never)]
pub fn store(layout: &Layout, number: &mut [Word], element: &[Word], way: usize) {
    if is_words(layout) {
        return slice::assign(number, &element[..layout.digits]);
    }
    let &Layout { ways, parts, digits, digit_bits, .. } = layout;
    let of_part =
        |part: usize| element[part * ways + way..ways * digits].iter().step_by(parts * ways);
    slice::from_digits(number, (0..parts).flat_map(of_part), digit_bits);
}

/// Subtracts 2^shift·m from `x`, unless that would go below 0. `x` and the scratch `multiple` are a word
/// longer than `m`.
#[inline(never)]
pub fn subtract_multiple(x: &mut [Word], m: &[Word], shift: usize, multiple: &mut [Word]) {
    slice::shl(multiple, m, shift);
    slice::reduce_once(x, Bit::ZERO, multiple);
}

/// x = x/δ mod m, for δ = 2^bits < β, by one of Montgomery's steps. If x was at most m, it still is. The scratch
/// `longer` is at least a word longer than `m`.
#[inline(never)]
pub(crate) fn divide_by_base(
    x: &mut [Word],
    m: &[Word],
    k: Word,
    bits: usize,
    longer: &mut [Word],
) {
    let (n, q): (usize, Word) = (m.len(), x[0].wrapping_mul(k) & ((1 << bits) - 1));
    longer[..n].copy_from_slice(x);
    longer[n] = slice::add_mul_word(&mut longer[..n], m, q);
    slice::shr(x, &longer[..=n], bits);
}
