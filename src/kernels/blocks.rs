//! Comba's method on vectors of digits, a *block* of `D` columns at a time. [`batch`](super::batch),
//! [`parts`](super::parts) and [`slices`](super::slices) are built from it.
//!
//! Stores are dear, so a block's columns stay in registers until they have all their terms, those of
//! the reduction too. Each lane has a sum of its own, and nothing here carries between lanes.
//!
//! # The reduction
//!
//! Let B = δᴰ be the weight of a block, and M = B⁻¹ mod m, with M ≤ m. To divide t by B modulo m,
//!
//! ```text
//! t/B ≡ ⌊t/B⌋ + (t mod B)·M
//! ```
//!
//! This is Orup's form of Montgomery's step: the low block of t is its own quotient, so nothing waits for a
//! multiplication by k. But M·B is far above m. So, for numbers of n blocks, the last takes the usual step,
//! which finds the q < B that clears it. In all, the n steps add to t less than
//!
//! ```text
//! Bⁿ⁻¹·B·M + Bⁿ⁻¹·B·m ≤ 2·Bⁿ·m
//! ```
//!
//! so they turn t into a number below t/Bⁿ + 2m.
//!
//! # No lane overflows
//!
//! - Where products split, each half is below 2⁵², and a lane holds 2¹² of them. For numbers of d
//!   digits, a column has at most d products from x·y, d from the reduction, and D from its last step.
//!   Both halves of 2d + D products fit if that is at most 2044, the lanes' `CAPACITY`.
//! - Where they do not, a digit is at most δ + 4, with δ = 2²⁹. So 60 products fit a lane, with over 2⁵⁹
//!   to spare. [`Sum`] counts the products, and carries early when a column would pass 60. Each such carry is
//!   below 2³⁵, so all of them together are far below what is spare.

use super::ring_kernel::{Layout, Moduli};
use crate::cpu::Lanes;
use crate::word::{WORD_BITS, Word};

/// The layout for `K` numbers of so many words in `W` lanes: whole blocks in each lane, with R ≥ 16·βʷ.
pub(super) fn layout<L: Lanes<W>, const W: usize, const K: usize, const D: usize>(
    words: usize,
) -> Layout {
    let digits = (words * WORD_BITS + 4).div_ceil(L::DIGIT_BITS).next_multiple_of(W / K * D);
    Layout {
        ways: K,
        parts: W / K,
        digit_bits: L::DIGIT_BITS,
        max_digit: L::MASK,
        digits,
        len: K * digits,
        scratch: K * digits,
        inverse_digits: D,
        rows: 0,
        prepared: 0,
        excess_bits: 2,
    }
}

/// `D` digits in each of `W` lanes.
pub(super) type Block<const W: usize, const D: usize> = [[Word; W]; D];

#[inline(always)]
pub(super) fn blocks<const W: usize, const D: usize>(x: &[Word]) -> &[Block<W, D>] {
    x.as_chunks().0.as_chunks().0
}

#[inline(always)]
pub(super) fn blocks_mut<const W: usize, const D: usize>(x: &mut [Word]) -> &mut [Block<W, D>] {
    x.as_chunks_mut().0.as_chunks_mut().0
}

/// The vector that has `value(lane)` in each lane.
#[inline(always)]
pub(super) fn vector<const W: usize, L: Lanes<W>>(
    l: L,
    value: impl Fn(usize) -> Word,
) -> L::Vector {
    let mut lanes = [0; W];
    unrolled!(if L::UNROLLS, for lane in 0..W => lanes[lane] = value(lane));
    l.load(&lanes)
}

/// The constants of the reduction, each of n blocks.
pub(super) struct BlockModulus<'a, L: Lanes<W>, const W: usize, const D: usize> {
    m: &'a [Block<W, D>],
    /// M.
    inverse: &'a [Block<W, D>],
    /// The low digit of k for each number, in the lane of its lowest part. Other lanes hold 0.
    k: L::Vector,
}

impl<'a, L: Lanes<W>, const W: usize, const D: usize> BlockModulus<'a, L, W, D> {
    /// The constants of `K` numbers of `n` blocks.
    #[inline(always)]
    pub(super) fn new<const K: usize>(l: L, moduli: &'a Moduli<'_>, n: usize) -> Self {
        let k = &moduli.k[..K];
        let k = l.digit(vector(
            l,
            #[inline(always)]
            |lane| if lane < K { k[lane] } else { 0 },
        ));
        Self { m: &blocks(moduli.m)[..n], inverse: &blocks(moduli.inverse)[..n], k }
    }

    /// The constants of a number of one block in each lane. Its reduction has no use for M.
    #[inline(always)]
    pub(super) fn of_one_block(l: L, m: &'a Block<W, D>, k: &[Word; W]) -> Self {
        Self { m: core::slice::from_ref(m), inverse: &[], k: l.digit(l.load(k)) }
    }
}

/// The block of columns that is being summed, for `K` numbers in `W` lanes.
///
/// With K < W, each number lies in several lanes, one for each of its parts. A product then takes
/// every part of its first factor, and one `part` of its second. With K = W, that part is always 0.
pub(super) struct Sum<L: Lanes<W>, const W: usize, const K: usize, const D: usize> {
    l: L,
    columns: [L::Vector; D],
    /// The terms that belong one column up. They are kept apart so that they need not wait for those.
    highs: [L::Vector; D],
    /// The most products that any column holds.
    products: usize,
}

// The phases of a block, in their order.
impl<L: Lanes<W>, const W: usize, const K: usize, const D: usize> Sum<L, W, K, D> {
    /// Starts with block `c` of x times a part of y. Without `y`, it starts with that part's share of
    /// x², which takes each pair of blocks once, and doubles.
    #[inline(always)]
    pub(super) fn of_product(
        l: L,
        c: usize,
        x: &[Block<W, D>],
        y: Option<&[Block<W, D>]>,
        part: usize,
    ) -> Self {
        let mut sum = Self { l, columns: [l.splat(0); D], highs: [l.splat(0); D], products: 0 };
        // One call serves both cases, which halves the code.
        let y_blocks = (c / 2).max(y.map_or(0, <[_]>::len));
        sum.add_product(c, x, &y.unwrap_or(x)[..y_blocks], part);
        if y.is_none() {
            sum.finish_square(c, x, part);
        }
        sum
    }

    /// Adds `digit(j)` to each column j.
    #[inline(always)]
    pub(super) fn add_digits(&mut self, digit: impl Fn(usize) -> L::Vector) {
        unrolled!(if L::UNROLLS, for j in 0..D => self.columns[j] = self.l.add(self.columns[j], digit(j)));
    }

    /// Adds block `c` of what the reduction adds, given the blocks of the quotient below `c`.
    #[inline(always)]
    pub(super) fn add_reduction(
        &mut self,
        c: usize,
        modulus: &BlockModulus<'_, L, W, D>,
        quotient: &[Block<W, D>],
    ) {
        let n = quotient.len();
        // Every block but the last adds its q·M one block above itself. The newest block of the
        // quotient is used last, by when it is ready.
        self.add_product(c.wrapping_sub(1), modulus.inverse, &quotient[..c.min(n - 1)], 0);
        if c >= n {
            self.add_block(c + 1 - n, modulus.m, &quotient[n - 1], 0);
        }
    }

    /// Ends the block: writes its columns as digits. `carry` comes in below, and the result leaves above.
    #[inline(always)]
    pub(super) fn carry_into(self, digits: &mut Block<W, D>, mut carry: L::Vector) -> L::Vector {
        let l = self.l;
        unrolled!(if L::UNROLLS, for j in 0..D => {
            let column = l.add(self.columns[j], carry);
            (digits[j], carry) = (l.store(l.digit(column)), l.add(l.carry(column), self.highs[j]));
        });
        carry
    }

    /// Ends the last block of the quotient, by Montgomery's usual step. A digit at a time, it finds the q
    /// for which adding q·m clears the lowest part, and writes q there. Other parts get their digits,
    /// as in [`Self::carry_into`].
    #[inline(always)]
    pub(super) fn clear_into(
        mut self,
        digits: &mut Block<W, D>,
        mut carry: L::Vector,
        modulus: &BlockModulus<'_, L, W, D>,
    ) -> L::Vector {
        let (l, m) = (self.l, &modulus.m[0]);
        let upper_parts = vector(
            l,
            #[inline(always)]
            |lane| if lane < K { 0 } else { L::MASK },
        );
        self.make_room(D);
        unrolled!(if L::UNROLLS, for j in 0..D => {
            self.columns[j] = l.add(self.columns[j], carry);
            let q = l.digit(l.mul_low(l.splat(0), self.columns[j], modulus.k));
            self.add_row(j, m, self.spread(&l.store(q), 0));
            digits[j] = l.store(if K == W { q } else { l.add(q, l.and(self.columns[j], upper_parts)) });
            carry = l.add(l.carry(self.columns[j]), self.highs[j]);
        });
        carry
    }
}

// What those phases are made of.
impl<L: Lanes<W>, const W: usize, const K: usize, const D: usize> Sum<L, W, K, D> {
    /// Adds block `c` of x times a part of y.
    #[inline(always)]
    fn add_product(&mut self, c: usize, x: &[Block<W, D>], y: &[Block<W, D>], part: usize) {
        for j in c.saturating_sub(x.len())..y.len().min(c.wrapping_add(1)) {
            self.add_block(c - j, x, &y[j], part);
        }
    }

    /// Adds block `c` of x times a part of the one block `y`. The product of two blocks is two blocks
    /// long, so two blocks of x reach block c.
    #[inline(always)]
    fn add_block(&mut self, c: usize, x: &[Block<W, D>], y: &Block<W, D>, part: usize) {
        self.make_room(D);
        let y = self.spread_block(y, part);
        if let Some(x) = x.get(c.wrapping_sub(1)) {
            self.add_half::<UPPER, ALL_TERMS>(x, &y);
        }
        if let Some(x) = x.get(c) {
            self.add_half::<LOWER, ALL_TERMS>(x, &y);
        }
    }

    /// The sum holds the terms xᵢ·xⱼ whose xⱼ lies below block c/2. This adds those whose xⱼ lies in that
    /// block, with j < i. It then doubles the sum, and adds the terms with j = i.
    #[inline(always)]
    fn finish_square(&mut self, c: usize, x: &[Block<W, D>], part: usize) {
        let (l, middle) = (self.l, &x[c / 2]);
        self.make_room(D);
        let y = self.spread_block(middle, part);
        if c.is_multiple_of(2) {
            self.add_half::<LOWER, CROSS_TERMS>(middle, &y);
        } else {
            if let Some(above) = x.get(c / 2 + 1) {
                self.add_half::<LOWER, ALL_TERMS>(above, &y);
            }
            self.add_half::<UPPER, CROSS_TERMS>(middle, &y);
        }
        self.make_room(self.products + 1);
        unrolled!(if L::UNROLLS, for j in 0..D => {
            self.columns[j] = l.add(self.columns[j], self.columns[j]);
            self.highs[j] = l.add(self.highs[j], self.highs[j]);
        });
        unrolled!(if L::UNROLLS, for i in 0..D => {
            if 2 * i / D == c % 2 {
                self.add(2 * i % D, &middle[i], self.spread(&middle[i], part));
            }
        });
    }

    /// Adds the lower or the upper block of x·y: all its terms xᵢ·yⱼ, or only those with j < i.
    #[inline(always)]
    fn add_half<const HALF: bool, const TERMS: bool>(
        &mut self,
        x: &Block<W, D>,
        y: &[L::Vector; D],
    ) {
        unrolled!(if L::UNROLLS, for i in 0..D => self.add_terms_with::<HALF, TERMS>(i, &x[i], y));
    }

    /// Those of the terms of [`Self::add_half`] that have the digit xᵢ.
    #[inline(always)]
    fn add_terms_with<const HALF: bool, const TERMS: bool>(
        &mut self,
        i: usize,
        x: &[Word; W],
        y: &[L::Vector; D],
    ) {
        unrolled!(if L::UNROLLS, for j in 0..D => {
            if (i + j >= D) == (HALF == UPPER) && (j < i || TERMS == ALL_TERMS) {
                self.add((i + j) % D, x, y[j]);
            }
        });
    }

    /// Adds x·y·δʲ for the one digit `y`, as far as the block goes.
    #[inline(always)]
    fn add_row(&mut self, j: usize, x: &Block<W, D>, y: L::Vector) {
        unrolled!(if L::UNROLLS, for i in 0..D => {
            if i + j < D {
                self.add(i + j, &x[i], y);
            }
        });
    }

    /// Adds one product of digits to a column.
    #[inline(always)]
    fn add(&mut self, column: usize, x: &[Word; W], y: L::Vector) {
        let (l, x) = (self.l, self.l.load(x));
        self.columns[column] = l.mul_low(self.columns[column], x, y);
        self.highs[column] = l.mul_high(self.highs[column], x, y);
    }

    /// Makes room for `more` products in each column, by passing each one's excess to the next.
    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        if const { !L::SPLITS } && self.products + more > L::CAPACITY {
            let l = self.l;
            // Unrolled, this rare loop makes the compiler spill in the common ones. So it runs on a copy.
            let (mut columns, mut carry) = (self.columns, l.splat(0));
            for column in &mut columns {
                (*column, carry) = (l.add(l.digit(*column), carry), l.carry(*column));
            }
            self.columns = columns;
            self.highs[D - 1] = l.add(self.highs[D - 1], carry);
            self.products = 0;
        }
        self.products += more;
    }

    /// Each number's digit in one part, copied to all the lanes of that number.
    #[inline(always)]
    fn spread(&self, digits: &[Word; W], part: usize) -> L::Vector {
        if const { K == W } {
            return self.l.load(digits);
        }
        vector(
            self.l,
            #[inline(always)]
            |lane| digits[part * K % W + lane % K],
        )
    }

    /// [`Self::spread`] for a whole block.
    #[inline(always)]
    fn spread_block(&self, y: &Block<W, D>, part: usize) -> [L::Vector; D] {
        let mut spread = [self.l.splat(0); D];
        // For NEON's two lanes, the compiler makes fewer instructions of a loop.
        unrolled!(if L::UNROLLS && W > 2, for j in 0..D => spread[j] = self.spread(&y[j], part));
        spread
    }
}

// The choices of `add_half`.
const LOWER: bool = false;
const UPPER: bool = true;
const CROSS_TERMS: bool = false;
const ALL_TERMS: bool = true;
