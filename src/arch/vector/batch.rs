//! Montgomery's product with a number and a modulus, or a part of each, in each lane.
//!
//! This is Comba's method on vectors of digits, with a true square. A *block* of `ROWS` columns stays
//! in registers until it has all its terms, those of the reduction too, because stores are dear.
//!
//! The reduction goes a block at a time. With B = β^ROWS and
//! M = 1/B mod m, every block but the last takes no search for a quotient:
//!
//! ```text
//! t/B ≡ ⌊t/B⌋ + (t mod B)·M
//! ```
//!
//! With fewer numbers than lanes, each is cut into *parts* of one length, P. There is a round for
//! each part yᵢ, from the lowest up, which sets u = (u + x·yᵢ)/β^P mod m. All the lanes of a number
//! take the same digits of yᵢ and of the quotient, and only between rounds does anything change lanes.
//! A square takes, in each round, the terms whose digit of x stands higher in its part than that of yᵢ:
//! the others turn up, mirrored, in another round.
//!
//! With R = βⁿ ≥ 16m, numbers below 3m stay below 3m.

use super::lanes::Lanes;
use crate::arch::{Kernel, Moduli, Shape};
use crate::word::{WORD_BITS, Word};

/// `$body` for each `$i` below the constant `$n`. These loops are written out, since only then do
/// vectors stay in registers at every opt-level. Plain copies compile faster than closures do, and a
/// debug build keeps the loop, as each copy would take stack of its own.
macro_rules! unrolled {
    ($n:ident, |$i:ident| $body:expr) => {
        if const { L::UNROLLS && $n <= 9 && !cfg!(debug_assertions) } {
            unrolled!($n, |$i| $body, 0 1 2 3 4 5 6 7 8);
        } else {
            for $i in 0..$n {
                $body
            }
        }
    };
    ($n:ident, |$i:ident| $body:expr, $($turn:literal)*) => {
        $(if const { $turn < $n } {
            let $i: usize = $turn;
            $body
        })*
    };
}

/// A vector with `$value` in each `$lane`. `per_lane!` must work in constants, so it cannot be written out.
macro_rules! vector {
    ($l:expr, |$lane:ident| $value:expr) => {{
        let mut lanes = [0; W];
        unrolled!(W, |$lane| lanes[$lane] = $value);
        $l.load(&lanes)
    }};
}

/// The kernel for `K` numbers in `W` lanes, with `ROWS` digits in a block.
pub(in crate::arch) struct Batch<L, const W: usize, const K: usize, const ROWS: usize>(
    pub(in crate::arch) L,
);

impl<L: Lanes<W>, const W: usize, const K: usize, const ROWS: usize> Kernel
    for Batch<L, W, K, ROWS>
{
    fn shape(&self, words: usize) -> Shape {
        let (digit_bits, parts) = (L::DIGIT_BITS, W / K);
        let digits = (words * WORD_BITS + 4).div_ceil(digit_bits).next_multiple_of(parts * ROWS);
        Shape {
            ways: K,
            parts,
            digit_bits,
            digits,
            r_bits: digits * digit_bits,
            excess_bits: 2,
            len: K * digits,
            scratch: if K == W { K * digits } else { 2 * K * digits },
            helpers: 1,
            scaled_by: ROWS,
            // Numbers in parts have narrow digits, and take over twice the room.
            is_bulky: parts > 1 && K * digits > 128,
        }
    }

    fn mul(&self, moduli: &Moduli<'_>, x: &mut [Word], y: Option<&[Word]>, t: &mut [Word]) {
        // The length of an absent `y` is a stale register, which the compiler would divide ahead of time.
        let y = y.map(|y| blocks(&y[..x.len()]));
        let (l, x, t) = (self.0, blocks_mut(x), blocks_mut(t));
        l.run(
            #[inline(always)]
            || montgomery::<L, W, K, ROWS>(l, moduli, x, y, t),
        );
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.0.look_up(out, table, indices);
    }
}

/// `ROWS` digits in each lane.
type Block<const W: usize, const ROWS: usize> = [[Word; W]; ROWS];

#[inline(always)]
fn blocks<const W: usize, const ROWS: usize>(x: &[Word]) -> &[Block<W, ROWS>] {
    x.as_chunks().0.as_chunks().0
}

#[inline(always)]
fn blocks_mut<const W: usize, const ROWS: usize>(x: &mut [Word]) -> &mut [Block<W, ROWS>] {
    x.as_chunks_mut().0.as_chunks_mut().0
}

/// x = x·y/R mod m, or x²/R without `y`. The lowest digit of a part may end a little over β.
#[inline(always)]
fn montgomery<L: Lanes<W>, const W: usize, const K: usize, const ROWS: usize>(
    l: L,
    moduli: &Moduli<'_>,
    x: &mut [Block<W, ROWS>],
    y: Option<&[Block<W, ROWS>]>,
    scratch: &mut [Block<W, ROWS>],
) {
    let (n, k) = (x.len(), &moduli.k[..K]);
    let k = l.digit(vector!(l, |lane| if lane < K { k[lane] } else { 0 }));
    let (m, scaled) = (&blocks(moduli.m)[..n], &blocks(moduli.helper)[..n]);
    // The lowest part of `low` is the quotient. The others go on into `u`.
    let (low, u) = scratch.split_at_mut(n);
    let (mut carry, y_len) = (l.splat(0), y.map_or(0, <[_]>::len));
    for part in 0..W / K {
        for c in 0..2 * n {
            let mut sum = Columns::<L, W, K, ROWS>::new(l);
            // A square takes each pair of blocks once, and doubles.
            sum.add_product(c, x, &y.unwrap_or(x)[..(c / 2).max(y_len)], part);
            if y.is_none() {
                sum.finish_square(c, x, part);
            }
            if const { K < W } && c >= n {
                sum.add_upper_parts(&low[c - n]);
            } else if const { K < W } && part > 0 {
                sum.add_digits(&u[c]);
            }
            // The newest block of the quotient comes last, by when it is ready.
            sum.add_product(c.wrapping_sub(1), scaled, &low[..c.min(n - 1)], 0);
            if c >= n {
                sum.add_block(c + 1 - n, m, &low[n - 1], 0);
            }
            let digits = match c.checked_sub(n) {
                None => &mut low[c],
                Some(c) if part + 1 < W / K => &mut u[c],
                Some(c) => &mut x[c],
            };
            carry = if c + 1 == n {
                sum.clear(digits, carry, &m[0], k)
            } else {
                sum.settle(digits, carry)
            };
        }
        let out = l.store(carry);
        carry = vector!(l, |lane| if lane < K { 0 } else { out[lane - K] });
    }
    x[0][0] = l.store(l.add(l.load(&x[0][0]), carry));
}

/// The block of columns that is being summed.
struct Columns<L: Lanes<W>, const W: usize, const K: usize, const ROWS: usize> {
    l: L,
    lows: [L::Vector; ROWS],
    /// The terms that belong one column up. Apart from `lows`, they need not wait for them.
    highs: [L::Vector; ROWS],
    /// The most products that any of `lows` holds.
    load: usize,
}

impl<L: Lanes<W>, const W: usize, const K: usize, const ROWS: usize> Columns<L, W, K, ROWS> {
    #[inline(always)]
    fn new(l: L) -> Self {
        Self { l, lows: [l.splat(0); ROWS], highs: [l.splat(0); ROWS], load: 0 }
    }

    /// The digit of one part, in all the lanes of its number.
    #[inline(always)]
    fn repeated(&self, digits: &[Word; W], part: usize) -> L::Vector {
        if const { K == W } {
            return self.l.load(digits);
        }
        vector!(self.l, |lane| digits[part * K % W + lane % K])
    }

    #[inline(always)]
    fn add(&mut self, column: usize, x: &[Word; W], y: &L::Vector) {
        self.l.mul_into(&mut self.lows[column], &mut self.highs[column], x, y);
    }

    #[inline(always)]
    fn add_digits(&mut self, x: &Block<W, ROWS>) {
        unrolled!(ROWS, |j| {
            self.lows[j] = self.l.add(self.lows[j], self.l.load(&x[j]));
        });
    }

    /// Each part but the lowest, in the lanes of the part below it.
    #[inline(always)]
    fn moved_down(&self, digits: &[Word; W]) -> L::Vector {
        vector!(self.l, |lane| if lane + K < W { digits[lane + K] } else { 0 })
    }

    /// Adds each part of `x` but the lowest to the part below it.
    #[inline(always)]
    fn add_upper_parts(&mut self, x: &Block<W, ROWS>) {
        let (l, further) = (self.l, x.as_flattened()[K..].as_chunks::<W>().0);
        let kept = vector!(l, |lane| if lane + K < W { L::MASK } else { 0 });
        unrolled!(ROWS, |j| {
            let moved = match further.get(j) {
                // A load from K words further on is cheaper than gathering more than half a vector.
                Some(words) if 2 * K < W => l.and(l.load(words), kept),
                _ => self.moved_down(&x[j]),
            };
            self.lows[j] = l.add(self.lows[j], moved);
        });
    }

    /// Makes room for `more` products in each column. Products that split never fill one.
    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        if const { !L::SPLITS } && self.load + more > L::CAPACITY {
            let l = self.l;
            // Written out, this rare loop makes the compiler spill in the common ones. So it runs on a copy.
            let (mut lows, mut carry) = (self.lows, l.splat(0));
            for low in &mut lows {
                (*low, carry) = (l.add(l.digit(*low), carry), l.carry(*low));
            }
            self.lows = lows;
            self.highs[ROWS - 1] = l.add(self.highs[ROWS - 1], carry);
            self.load = 0;
        }
        self.load += more;
    }

    /// [`Self::repeated`] for a whole block.
    #[inline(always)]
    fn factors(&self, y: &Block<W, ROWS>, part: usize) -> [L::Vector; ROWS] {
        let mut factors = [self.l.splat(0); ROWS];
        if const { W > 2 } {
            unrolled!(ROWS, |j| factors[j] = self.repeated(&y[j], part));
        } else {
            // On NEON, the compiler makes fewer instructions of a loop.
            for j in 0..ROWS {
                factors[j] = self.repeated(&y[j], part);
            }
        }
        factors
    }

    /// Adds x·y·βʲ, as far as the block goes.
    #[inline(always)]
    fn add_row(&mut self, j: usize, x: &Block<W, ROWS>, y: &L::Vector) {
        unrolled!(ROWS, |i| {
            if i + j < ROWS {
                self.add(i + j, &x[i], y);
            }
        });
    }

    /// Adds the lower or upper block of x·y. With `CROSS`, only the terms xᵢ·yⱼ with i > j.
    #[inline(always)]
    fn add_half<const UPPER: bool, const CROSS: bool>(
        &mut self,
        x: &Block<W, ROWS>,
        y: &[L::Vector; ROWS],
    ) {
        unrolled!(ROWS, |i| self.add_digit::<UPPER, CROSS>(i, &x[i], y));
    }

    /// The terms of that with xᵢ.
    #[inline(always)]
    fn add_digit<const UPPER: bool, const CROSS: bool>(
        &mut self,
        i: usize,
        x: &[Word; W],
        y: &[L::Vector; ROWS],
    ) {
        unrolled!(ROWS, |j| {
            if (i + j >= ROWS) == UPPER && (i > j || !CROSS) {
                self.add((i + j) % ROWS, x, &y[j]);
            }
        });
    }

    /// Adds block `c` of x times a part of one block.
    #[inline(always)]
    fn add_block(&mut self, c: usize, x: &[Block<W, ROWS>], y: &Block<W, ROWS>, part: usize) {
        self.make_room(ROWS);
        let y = self.factors(y, part);
        if let Some(x) = x.get(c.wrapping_sub(1)) {
            self.add_half::<true, false>(x, &y);
        }
        if let Some(x) = x.get(c) {
            self.add_half::<false, false>(x, &y);
        }
    }

    /// Adds block `c` of x times a part of y.
    #[inline(always)]
    fn add_product(&mut self, c: usize, x: &[Block<W, ROWS>], y: &[Block<W, ROWS>], part: usize) {
        for j in c.saturating_sub(x.len())..y.len().min(c.wrapping_add(1)) {
            self.add_block(c - j, x, &y[j], part);
        }
    }

    /// Turns the products with the blocks of `x` below c/2 into block `c` of a part's share of x².
    #[inline(always)]
    fn finish_square(&mut self, c: usize, x: &[Block<W, ROWS>], part: usize) {
        let (l, middle) = (self.l, &x[c / 2]);
        self.make_room(ROWS);
        let y = self.factors(middle, part);
        if c.is_multiple_of(2) {
            self.add_half::<false, true>(middle, &y);
        } else {
            if let Some(above) = x.get(c / 2 + 1) {
                self.add_half::<false, false>(above, &y);
            }
            self.add_half::<true, true>(middle, &y);
        }
        self.make_room(self.load + 1);
        unrolled!(ROWS, |j| {
            self.lows[j] = l.add(self.lows[j], self.lows[j]);
            self.highs[j] = l.add(self.highs[j], self.highs[j]);
        });
        unrolled!(ROWS, |i| {
            if 2 * i / ROWS == c % 2 {
                self.add(2 * i % ROWS, &middle[i], &self.repeated(&middle[i], part));
            }
        });
    }

    /// Writes the columns as digits. `carry` comes in below, and the result leaves above.
    #[inline(always)]
    fn settle(self, digits: &mut Block<W, ROWS>, mut carry: L::Vector) -> L::Vector {
        let l = self.l;
        unrolled!(ROWS, |j| {
            let column = l.add(self.lows[j], carry);
            (digits[j], carry) = (l.store(l.digit(column)), l.add(l.carry(column), self.highs[j]));
        });
        carry
    }

    /// [`Self::settle`], after finding, one after the other, the digits q for which adding q·m clears
    /// the lowest part. They take its place. `k` is 0 in the other parts.
    #[inline(always)]
    fn clear(
        mut self,
        digits: &mut Block<W, ROWS>,
        mut carry: L::Vector,
        m: &Block<W, ROWS>,
        k: L::Vector,
    ) -> L::Vector {
        let l = self.l;
        let upper = vector!(l, |lane| if lane < K { 0 } else { L::MASK });
        self.make_room(ROWS);
        unrolled!(ROWS, |j| {
            self.lows[j] = l.add(self.lows[j], carry);
            let q = l.digit(l.mul_low(l.splat(0), self.lows[j], k));
            self.add_row(j, m, &self.repeated(&l.store(q), 0));
            digits[j] = l.store(if K == W { q } else { l.add(q, l.and(self.lows[j], upper)) });
            carry = l.add(l.carry(self.lows[j]), self.highs[j]);
        });
        carry
    }
}
