//! Sums and Montgomery's product modulo a constant of `N` words, in registers.
//!
//! **Contract:** operands are below m, and so are results. A product is congruent to x·y/βᴺ.
//!
//! **Bounds:** a sum is below 2m, and so is a product before its last subtraction, as
//! [`montgomery`](super::montgomery) shows. If m has a *spare bit*, so that 2m < βᴺ, neither carries out of
//! N words.
//!
//! With one word, each instruction is a large share of the time. So each operation there ends in one
//! subtraction, and chooses between that difference and the same plus m.
//!
//! Each branch here is on the modulus, which is public, and is decided when compiling.

use super::schoolbook::{InRegisters, Schoolbook};
use super::unrolled::Unrolled;
use crate::cpu::choose;
use crate::slice;
use crate::word::{self, Bit, Word};

#[inline(always)]
pub(crate) fn add<const N: usize>(x: &[Word; N], y: &[Word; N], m: &[Word; N]) -> [Word; N] {
    if N == 1 {
        return [choose::difference_or(x[0], m[0].wrapping_sub(y[0]), x[0].wrapping_add(y[0])); N];
    }
    let mut sum = *x;
    let carry = slice::add(&mut sum, y, Bit::ZERO);
    reduce_once(sum, carry, m)
}

#[inline(always)]
pub(crate) fn sub<const N: usize>(x: &[Word; N], y: &[Word; N], m: &[Word; N]) -> [Word; N] {
    if N == 1 {
        return [choose::difference_or(x[0], y[0], x[0].wrapping_add(m[0].wrapping_sub(y[0]))); N];
    }
    let mut difference = *x;
    slice::sub_mod(&mut difference, y, m);
    difference
}

/// x·y/βᴺ mod m, or x²/βᴺ without `y`.
#[inline(always)]
pub(crate) fn product<const N: usize>(
    kernel: impl InRegisters<N>,
    x: &[Word; N],
    y: Option<&[Word; N]>,
    m: &[Word; N],
    k: Word,
) -> [Word; N] {
    if N == 1 {
        return [product_of_words(x[0], y.map(|y| y[0]), m[0], k); N];
    }
    let mut halves = [[0; N]; 2];
    let t = halves.as_flattened_mut();
    match y {
        // The factors are swapped. A kernel takes the last one a word at a time, so it can start before all
        // of x is ready.
        Some(y) => kernel.mul(t, y, x),
        None => kernel.square(t, x),
    }
    let carry = if k == 1 && *m != [Word::MAX; N] {
        // Then m ≡ −1 (mod β), and each word q of the quotient is the word that it clears. So adding q·m is
        // dropping that word and adding q·(m + 1), if that fits N words. For P-256 and P-521, most words of
        // m + 1 are 0 or a power of two.
        let mut above = *m;
        slice::add_word(&mut above, 1);
        Unrolled::<N>.reduce(t, &above, 1)
    } else {
        kernel.reduce(t, m, k)
    };
    reduce_once(halves[1], carry, m)
}

/// With q = x·y/m mod β, the products x·y and q·m have the same low word. So x·y/β is congruent to the
/// difference of their high words. Both of those are below m.
#[inline(always)]
fn product_of_words(x: Word, y: Option<Word>, m: Word, k: Word) -> Word {
    let ((low, high), over_m) = (word::mul_add(x, y.unwrap_or(x), 0, 0), k.wrapping_neg());
    let q = match y {
        // In a chain of products, y is often ready long before x. The barrier keeps the compiler to this order.
        Some(y) => x.wrapping_mul(word::barrier(y.wrapping_mul(over_m))),
        None => low.wrapping_mul(over_m),
    };
    let multiple = word::mul_add(q, m, 0, 0);
    choose::upper_difference_mod([low, high], multiple.into(), m)
}

/// x + βᴺ·carry mod m, where that is below 2m.
#[inline(always)]
fn reduce_once<const N: usize>(mut x: [Word; N], carry: Bit, m: &[Word; N]) -> [Word; N] {
    let has_spare_bit = m[N - 1] >> 63 == 0;
    if !choose::reduce_once(&mut x, (!has_spare_bit).then_some(carry), m) {
        slice::reduce_once(&mut x, if has_spare_bit { Bit::ZERO } else { carry }, m);
    }
    x
}
