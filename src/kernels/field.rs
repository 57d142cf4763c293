//! Sums and products modulo a constant of `N` words, in registers.
//!
//! **Contract:** operands are below m, and so are results. A product is congruent to x·y/βᴺ with Montgomery's
//! [`Reduction`], and to x·y with Crandall's.
//!
//! **Bounds:** a sum is below 2m, and so is a product before its last subtraction, as
//! [`montgomery`](super::montgomery) and [`crandall`] show. If m has a *spare bit*, so that 2m < βᴺ, neither
//! carries out of N words.
//!
//! With one word, each instruction is a large share of the time. So each operation there ends in one
//! subtraction, and chooses between that difference and the same plus m.
//!
//! Each branch here is on the modulus, which is public, and is decided when compiling.

use super::crandall;
use super::schoolbook::{InRegisters, Schoolbook};
use super::unrolled::Unrolled;
use crate::cpu::choose;
use crate::slice;
use crate::word::{self, Bit, Word};

/// How a product is brought below the modulus.
#[derive(Clone, Copy)]
pub enum Reduction {
    /// For any odd modulus.
    Montgomery {
        /// −m⁻¹ mod β.
        k: Word,
    },
    /// For a modulus that is a power of two less a small number.
    Crandall,
}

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
    let borrow: Bit = slice::sub(&mut difference, y, Bit::ZERO);
    // Or the compiler may merge the top word into the sum, and work out its borrow by comparisons.
    difference[N - 1] = word::barrier(difference[N - 1]);
    slice::add_if(&mut difference, m, borrow);
    difference
}

/// The product of x and y, or the square of x without `y`.
#[inline(always)]
pub(crate) fn product<const N: usize>(
    kernel: impl InRegisters<N>,
    x: &[Word; N],
    y: Option<&[Word; N]>,
    m: &[Word; N],
    reduction: Reduction,
) -> [Word; N] {
    // Wherever a kernel is given both factors, they are swapped. It takes the last one a word at a time, so it
    // can start before all of x is ready.
    if let Reduction::Montgomery { k } = reduction {
        if N == 1 {
            return [product_of_words(x[0], y.map(|y| y[0]), m[0], k); N];
        } else if let Some(y) = y
            && has_spare_bit(m)
            && let Some(z) = kernel.interleaved(y, x, m, k)
        {
            return reduce_once(z, Bit::ZERO, m);
        }
    }
    let mut halves = [[0; N]; 2];
    match y {
        Some(y) => kernel.mul(halves.as_flattened_mut(), y, x),
        None => kernel.square(halves.as_flattened_mut(), x),
    }
    let (z, carry) = match reduction {
        Reduction::Montgomery { k } => montgomery(kernel, halves, m, k),
        Reduction::Crandall => crandall::reduce(kernel, halves, m),
    };
    reduce_once(z, carry, m)
}

/// Montgomery's reduction of a low and a high half, as `N` words and a carry.
#[inline(always)]
fn montgomery<const N: usize>(
    kernel: impl InRegisters<N>,
    mut halves: [[Word; N]; 2],
    m: &[Word; N],
    k: Word,
) -> ([Word; N], Bit) {
    let t = halves.as_flattened_mut();
    let carry = if k == 1 && *m != [Word::MAX; N] {
        // Then m ≡ −1 (mod β), and each word q of the quotient is the word that it clears. So adding q·m is
        // dropping that word and adding q·(m + 1), if that fits N words. For P-256, most words of m + 1 are 0
        // or a power of two.
        let mut above = *m;
        slice::add_word(&mut above, 1);
        Unrolled::<N>.reduce(t, &above, 1)
    } else {
        kernel.reduce(t, m, k)
    };
    (halves[1], carry)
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
    let carry: Option<Bit> = (!has_spare_bit(m)).then_some(carry);
    if !choose::reduce_once(&mut x, carry, m) {
        slice::reduce_once(&mut x, carry.unwrap_or(Bit::ZERO), m);
    }
    x
}

#[inline(always)]
fn has_spare_bit<const N: usize>(m: &[Word; N]) -> bool {
    m[N - 1] >> 63 == 0
}
