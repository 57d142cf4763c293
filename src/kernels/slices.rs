//! The products of a declared field's elements, eight at a time, for numbers that arrive in words.
//!
//! Eight numbers are turned so that each has a lane, cut into digits, multiplied, reduced and turned back. With
//! Montgomery's reduction, this is [`batch`](super::batch) for numbers of one block.
//!
//! **Contract:** that of [`field`](super::field)'s product, for a modulus that passes [`suits`].
//!
//! **Bounds of [`montgomery`]:** R = δᴰ = 2ˢ·βᴺ with s ≥ 1, so x·2ˢ fits D digits. The product is
//! (x·2ˢ·y + q·m)/R for some q < R. That is congruent to x·y/βᴺ, and is below y + m < 2m ≤ R. A column has at most
//! 2D ≤ 16 products, so no lane overflows.
//!
//! **Bounds of [`crandall`]:** they follow [those on words](super::crandall), with δᴰ = 2ᵇ⁺ᵗ in the place of βᴺ.
//! Each column of u is below 3δ, and is not carried before h is read. So h < 3·2ᵗ + c, which is a digit if
//! c·2ᵗ < δ/4. The lower columns then add less than 2ᵇ/2 to v, which stays below 2m.

// The lint looks into the copies of a body that `unrolled!` leaves out.
#![allow(unconditional_panic)]

use super::blocks::{Block, BlockModulus, Sum};
use super::field::Reduction;
use crate::cpu::{CrossLanes, IFMA_BITS, Lanes, Line};
use crate::word::{WORD_BITS, Word};
use core::slice::from_ref;

/// The numbers that are multiplied at once.
pub(crate) const WAYS: usize = 8;

/// Whether the kernel can reduce modulo `m` in that way. Crandall's reduction needs c·2ᵗ < δ/4.
#[inline(always)]
pub(crate) fn suits(m: &[Word], reduction: Reduction) -> bool {
    let t: usize = digits_for(m.len()) * IFMA_BITS - bits_in(m);
    let c_bits: usize = bits_in(&[m[0].wrapping_neg()]);
    matches!(reduction, Reduction::Montgomery { .. }) || c_bits + t <= IFMA_BITS - 2
}

/// D, for a modulus of so many words.
const fn digits_for(words: usize) -> usize {
    words * WORD_BITS / IFMA_BITS + 1
}

/// The length of a public number whose top word is not 0.
#[inline(always)]
fn bits_in(x: &[Word]) -> usize {
    x.len() * WORD_BITS - x[x.len() - 1].leading_zeros() as usize
}

/// How the kernel reaches the words of an element `T`, of which there are `WIDTH`.
pub(crate) struct Elements<'a, T, Read, Make, const WIDTH: usize> {
    pub(crate) x: &'a mut [[T; WAYS]],
    pub(crate) y: &'a [[T; WAYS]],
    pub(crate) words_of: Read,
    pub(crate) from_words: Make,
}

/// The kernel for a modulus of `N` words, in `D` digits.
#[derive(Clone, Copy)]
pub struct Slices<L, const N: usize, const D: usize>(pub L);

impl<L: CrossLanes, const N: usize, const D: usize> Slices<L, N, D> {
    /// s.
    pub const SHIFT: usize = {
        assert!(N <= 8 && D == digits_for(N));
        D * IFMA_BITS - N * WORD_BITS
    };

    /// The words from one number to the next, while they lie end to end. Eight numbers fill so many lines.
    pub const STRIDE: usize = N.next_power_of_two();

    /// Sets each x to its product with y, modulo `m`.
    #[inline(always)]
    pub(crate) fn mul<T, const WIDTH: usize>(
        self,
        elements: Elements<'_, T, impl Fn(&T) -> &[Word], impl Fn(&[Word]) -> T, WIDTH>,
        m: &[Word; WIDTH],
        reduction: Reduction,
    ) {
        let Elements { x, y, words_of, from_words } = elements;
        on_lanes!(self.0, {
            let m_digits: Block<WAYS, D> = self.to_digits(&[m; WAYS], |m| &m[..], 0);
            for (x, y) in x.iter_mut().zip(y) {
                let y: Block<WAYS, D> = self.to_digits(y, &words_of, 0);
                let product: Block<WAYS, D> = match reduction {
                    Reduction::Montgomery { k } => {
                        let x = self.to_digits(x, &words_of, Self::SHIFT);
                        montgomery(self.0, &x, &y, &m_digits, &[k; WAYS])
                    }
                    Reduction::Crandall => {
                        crandall(self.0, &self.to_digits(x, &words_of, 0), &y, &m[..N])
                    }
                };
                let lines: [Line; 8] = self.to_words(&reduce_once(self.0, &product, &m_digits));
                unrolled!(if L::UNROLLS, for way in 0..WAYS => {
                    let (mut words, len) = ([0; WIDTH], Self::STRIDE.min(WIDTH));
                    words[..len].copy_from_slice(&lines.as_flattened()[way * Self::STRIDE..][..len]);
                    x[way] = from_words(&words);
                });
            }
        });
    }

    /// The digits of each of the `numbers` times 2^shift, with a number in each lane. The shift is at most s.
    #[inline(always)]
    pub fn to_digits<T>(
        self,
        numbers: &[T; WAYS],
        words_of: impl Fn(&T) -> &[Word],
        shift: usize,
    ) -> Block<WAYS, D> {
        let (l, mut lines) = (self.0, [[0; 8]; 8]);
        unrolled!(if L::UNROLLS, for way in 0..WAYS => {
            let words: &[Word] = words_of(&numbers[way]);
            let len: usize = Self::STRIDE.min(words.len());
            lines.as_flattened_mut()[way * Self::STRIDE..][..len].copy_from_slice(&words[..len]);
        });
        let (words, mut digits) = (self.transpose(lines, Self::STRIDE), [[0; WAYS]; D]);
        unrolled!(if L::UNROLLS, for i in 0..D => {
            digits[i] = l.store(l.digit(bits_from::<L, N>(l, &words, WORD_BITS, shift, i * IFMA_BITS)));
        });
        digits
    }

    /// The reverse, for numbers below βᴺ. They lie end to end in the first [`Self::STRIDE`] lines.
    #[inline(always)]
    pub fn to_words(self, digits: &Block<WAYS, D>) -> [Line; 8] {
        let (l, mut words) = (self.0, [[0; 8]; 8]);
        unrolled!(if L::UNROLLS, for i in 0..N => {
            words[i] = l.store(bits_from::<L, D>(l, digits, IFMA_BITS, 0, i * WORD_BITS));
        });
        self.transpose(words, WAYS)
    }

    /// Takes the first [`Self::STRIDE`] lines as a matrix with so many `columns`, and transposes it.
    ///
    /// Each round puts the words in even places before those in odd places. That moves the lowest bit of every
    /// word's place to the top, so in the end its column has changed places with its row.
    #[inline(always)]
    fn transpose(self, mut lines: [Line; 8], columns: usize) -> [Line; 8] {
        let (l, half) = (self.0, Self::STRIDE / 2);
        unrolled!(if L::UNROLLS, for round in 0..3 => if 1 << round < columns {
            let before: [Line; 8] = lines;
            unrolled!(if L::UNROLLS, for j in 0..Self::STRIDE => {
                let (pair, parity) = (2 * (j % half), j / half);
                lines[j] = l.store(l.every_other(l.load(&before[pair]), l.load(&before[pair + 1]), parity));
            });
        });
        lines
    }
}

/// In each lane, the 64 bits of x·2^shift from bit `start` on. There x is `K` pieces of so many `bits`.
#[inline(always)]
fn bits_from<L: CrossLanes, const K: usize>(
    l: L,
    x: &[Line],
    bits: usize,
    shift: usize,
    start: usize,
) -> L::Vector {
    let mut found: L::Vector = l.splat(0);
    unrolled!(if L::UNROLLS, for i in 0..K => {
        let at: usize = i * bits + shift;
        if at <= start && start < at + bits {
            found = l.shr(l.load(&x[i]), l.splat((start - at) as Word));
        } else if start < at && at < start + WORD_BITS {
            found = l.or(found, l.shl(l.load(&x[i]), l.splat((at - start) as Word)));
        }
    });
    found
}

/// (x·y + q·m)/R in each lane, for the q < R that makes it whole. It must be below R.
#[inline(always)]
pub fn montgomery<L: Lanes<WAYS>, const D: usize>(
    l: L,
    x: &Block<WAYS, D>,
    y: &Block<WAYS, D>,
    m: &Block<WAYS, D>,
    k: &Line,
) -> Block<WAYS, D> {
    let (x, y, modulus) = (from_ref(x), Some(from_ref(y)), BlockModulus::of_one_block(l, m, k));
    let (mut quotient, mut result) = ([[0; WAYS]; D], [[0; WAYS]; D]);
    let lower = Sum::<L, WAYS, WAYS, D>::of_product(l, 0, x, y, 0);
    let carry: L::Vector = lower.clear_into(&mut quotient, l.splat(0), &modulus);
    let mut upper = Sum::<L, WAYS, WAYS, D>::of_product(l, 1, x, y, 0);
    upper.add_reduction(1, &modulus, from_ref(&quotient));
    upper.carry_into(&mut result, carry);
    result
}

/// In each lane, a number v below 2m that is congruent to x·y, for m = 2ᵇ − c and x, y < 2ᵇ.
#[inline(always)]
pub fn crandall<L: CrossLanes, const D: usize>(
    l: L,
    x: &Block<WAYS, D>,
    y: &Block<WAYS, D>,
    m: &[Word],
) -> Block<WAYS, D> {
    let (c, t) = (m[0].wrapping_neg(), (D * IFMA_BITS - bits_in(m)) as Word);
    let (x, y, zero) = (from_ref(x), Some(from_ref(y)), l.splat(0));
    let [mut low, mut high, mut v] = [[[0; WAYS]; D]; 3];
    let carry = Sum::<L, WAYS, WAYS, D>::of_product(l, 0, x, y, 0).carry_into(&mut low, zero);
    Sum::<L, WAYS, WAYS, D>::of_product(l, 1, x, y, 0).carry_into(&mut high, carry);

    // u = low + c·2ᵗ·high, in D columns and one `above` them.
    let (mut u, mut above, factor) = ([zero; D], zero, l.splat(c << t));
    unrolled!(if L::UNROLLS, for i in 0..D => {
        u[i] = l.mul_low(l.add(l.load(&low[i]), above), l.load(&high[i]), factor);
        above = l.mul_high(zero, l.load(&high[i]), factor);
    });

    // v = (u mod 2ᵇ) + c·h, where h is what the top two columns hold from bit b up.
    let h = l.add(l.shr(u[D - 1], l.splat(IFMA_BITS as Word - t)), l.shl(above, l.splat(t)));
    u[D - 1] = l.and(u[D - 1], l.splat(L::MASK >> t));
    (u[0], u[1]) = (l.mul_low(u[0], h, l.splat(c)), l.mul_high(u[1], h, l.splat(c)));
    let mut carry: L::Vector = zero;
    unrolled!(if L::UNROLLS, for i in 0..D => {
        let column: L::Vector = l.add(u[i], carry);
        (v[i], carry) = (l.store(l.digit(column)), l.carry(column));
    });
    _ = carry;
    v
}

/// x mod m in each lane, for x < 2m.
///
/// It tries x − m, by adding the complement of m, and 1. That carries out 1 just if the difference is not negative.
#[inline(always)]
pub fn reduce_once<L: CrossLanes, const D: usize>(
    l: L,
    x: &Block<WAYS, D>,
    m: &Block<WAYS, D>,
) -> Block<WAYS, D> {
    let (mut result, mut carry) = ([[0; WAYS]; D], l.splat(1));
    unrolled!(if L::UNROLLS, for i in 0..D => {
        let complement: L::Vector = l.sub(l.splat(L::MASK), l.load(&m[i]));
        let sum: L::Vector = l.add(l.add(l.load(&x[i]), complement), carry);
        (result[i], carry) = (l.store(l.digit(sum)), l.carry(sum));
    });
    let (keeps, fits) = (l.equal(carry, l.splat(0)), l.equal(carry, l.splat(1)));
    unrolled!(if L::UNROLLS, for i in 0..D => {
        result[i] = l.store(l.take(l.and(l.load(&x[i]), keeps), l.load(&result[i]), fits));
    });
    result
}
