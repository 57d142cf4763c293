//! Montgomery's product with a number and a modulus in each lane.
//!
//! Lanes never talk to each other, so this is the scalar algorithm on vectors of digits: it has
//! a true square, and its shape is that of `rows`. A window of the sum stays in
//! registers while a block of `ROWS` rows is added to it.
//!
//! The reduction goes a block at a time. With B = β^ROWS and
//! M = 1/B mod m, every block but the last takes no search for a quotient:
//!
//! ```text
//! t/B ≡ ⌊t/B⌋ + (t mod B)·M
//! ```
//!
//! With R = βⁿ ≥ 16m, numbers below 3m stay below 3m.

use super::columns::each;
use super::lanes::Lanes;
use crate::arch::{Helper, Kernel, Moduli, Shape};
use crate::word::{WORD_BITS, Word};

/// The kernel for `W` lanes, with `ROWS` rows in a block.
pub(in crate::arch) struct Batch<L, const W: usize, const ROWS: usize>(pub(in crate::arch) L);

impl<L: Lanes<W>, const W: usize, const ROWS: usize> Kernel for Batch<L, W, ROWS> {
    fn shape(&self, words: usize) -> Shape {
        let digits = (words * WORD_BITS + 4).div_ceil(L::DIGIT_BITS).next_multiple_of(ROWS);
        let (digit_bits, len) = (L::DIGIT_BITS, W * digits);
        Shape {
            ways: W,
            digit_bits,
            digits,
            r_bits: digits * digit_bits,
            excess_bits: 2,
            len,
            scratch: 2 * len,
            helper: Helper::Scaled(ROWS),
        }
    }

    /// `t` is 0 before and after.
    fn mul(&self, moduli: &Moduli<'_>, x: &mut [Word], y: Option<&[Word]>, t: &mut [Word]) {
        let (l, x, t) = (self.0, blocks_mut::<W, ROWS>(x), blocks_mut(t));
        // The halves of the usual RSA key are short enough to write a square out.
        if const { L::UNROLLS && L::SPLITS } && x.len() == 4 && y.is_none() {
            return l.run(
                #[inline(always)]
                || {
                    square::<W, ROWS, 4, L>(l, &mut t[..8], &x[..4]);
                    reduce::<W, ROWS, 4, L>(l, &mut x[..4], &mut t[..8], moduli);
                },
            );
        }
        match y {
            Some(y) => l.run(
                #[inline(always)]
                || product(l, t, x, blocks(y)),
            ),
            None => l.run(
                #[inline(always)]
                || square::<W, ROWS, 0, L>(l, t, x),
            ),
        }
        l.run(
            #[inline(always)]
            || reduce::<W, ROWS, 0, L>(l, x, t, moduli),
        );
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.0.look_up(out, table, indices);
    }
}

/// `ROWS` digits of `W` numbers.
type Block<const W: usize, const ROWS: usize> = [[Word; W]; ROWS];

#[inline(always)]
fn blocks<const W: usize, const ROWS: usize>(x: &[Word]) -> &[Block<W, ROWS>] {
    x.as_chunks().0.as_chunks().0
}

#[inline(always)]
fn blocks_mut<const W: usize, const ROWS: usize>(x: &mut [Word]) -> &mut [Block<W, ROWS>] {
    x.as_chunks_mut().0.as_chunks_mut().0
}

#[inline(always)]
fn load<const W: usize, const ROWS: usize, L: Lanes<W>>(
    l: L,
    x: &Block<W, ROWS>,
) -> [L::Vector; ROWS] {
    let mut vectors = [l.splat(0); ROWS];
    for j in 0..ROWS {
        vectors[j] = l.load(&x[j]);
    }
    vectors
}

/// The columns of the sum that a block of rows is working on.
struct Window<const W: usize, const ROWS: usize, L: Lanes<W>> {
    l: L,
    columns: [L::Vector; ROWS],
}

impl<const W: usize, const ROWS: usize, L: Lanes<W>> Window<W, ROWS, L> {
    #[inline(always)]
    fn new(l: L) -> Self {
        Self { l, columns: [l.splat(0); ROWS] }
    }

    /// Adds x·y to the window, and slides its lowest column out, adding it to `below`.
    #[inline(always)]
    fn step(&mut self, below: &mut [Word; W], x: L::Vector, y: &[L::Vector]) {
        self.l.in_place(
            #[inline(always)]
            || {
                let (l, columns) = (self.l, &mut self.columns);
                for j in 0..y.len() {
                    columns[j] = l.mul_low(columns[j], x, y[j]);
                }
                *below = l.store(l.add(columns[0], l.load(below)));
                for j in 0..ROWS {
                    columns[j] = if j + 1 < ROWS { columns[j + 1] } else { l.splat(0) };
                }
                for j in 0..y.len() {
                    columns[j] = l.mul_high(columns[j], x, y[j]);
                }
            },
        )
    }

    /// t += window + x·y.
    #[inline(always)]
    fn rows(mut self, t: &mut [Block<W, ROWS>], x: &[Block<W, ROWS>], y: &[L::Vector; ROWS]) {
        let (l, t) = (self.l, &mut t[..=x.len()]);
        for i in 0..x.len() {
            for j in 0..ROWS {
                self.step(&mut t[i][j], l.load(&x[i][j]), y);
            }
        }
        for j in 0..ROWS {
            self.step(&mut t[x.len()][j], l.splat(0), &[]);
        }
    }
}

/// Moves each column's excess up, if the `done` blocks of rows have filled the columns, or if
/// `anyway`. Those near either end take too few products ever to fill.
#[inline(always)]
fn make_room<const W: usize, const ROWS: usize, L: Lanes<W>>(
    l: L,
    t: &mut [Block<W, ROWS>],
    done: usize,
    anyway: bool,
) {
    l.run(
        #[inline(always)]
        || {
            let edge = L::CAPACITY / ROWS / 2 - 1;
            if t.len() > 2 * edge && (anyway || done.is_multiple_of(L::CAPACITY / ROWS)) {
                let (end, mut excess) = (t.len() - edge, l.splat(0));
                for block in &mut t[edge..end] {
                    for j in 0..ROWS {
                        let column = l.load(&block[j]);
                        (block[j], excess) =
                            (l.store(l.add(l.digit(column), excess)), l.carry(column));
                    }
                }
                t[end][0] = l.store(l.add(l.load(&t[end][0]), excess));
            }
        },
    )
}

/// t += x·y.
#[inline(always)]
fn product<const W: usize, const ROWS: usize, L: Lanes<W>>(
    l: L,
    t: &mut [Block<W, ROWS>],
    x: &[Block<W, ROWS>],
    y: &[Block<W, ROWS>],
) {
    for i in 0..y.len() {
        Window::new(l).rows(&mut t[i..], x, &load(l, &y[i]));
        make_room(l, t, i + 1, i + 1 == y.len());
    }
}

/// t = x², from t = 0: the cross products by rows, doubled, plus the diagonal. Up to `MOST` blocks are
/// written out.
#[inline(always)]
fn square<const W: usize, const ROWS: usize, const MOST: usize, L: Lanes<W>>(
    l: L,
    t: &mut [Block<W, ROWS>],
    x: &[Block<W, ROWS>],
) {
    each::<MOST>(
        x.len(),
        #[inline(always)]
        |i| {
            let (mut window, y) = (Window::new(l), load(l, &x[i]));
            for j in 0..ROWS {
                window.step(&mut t[2 * i][j], y[j], &y[..j]);
            }
            window.rows(&mut t[2 * i + 1..], &x[i + 1..], &y);
            make_room(l, t, i + 1, i + 1 == x.len());
        },
    );
    for ([low, high], x) in t.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(x.as_flattened())
    {
        let x = l.load(x);
        *low = l.store(l.mul_low(l.add(l.load(low), l.load(low)), x, x));
        *high = l.store(l.mul_high(l.add(l.load(high), l.load(high)), x, x));
    }
}

/// Empties a block of columns, and returns it as digits. `carry` comes in below and leaves above.
#[inline(always)]
fn take_digits<const W: usize, const ROWS: usize, L: Lanes<W>>(
    l: L,
    columns: &mut Block<W, ROWS>,
    carry: &mut L::Vector,
) -> [L::Vector; ROWS] {
    l.run(
        #[inline(always)]
        || {
            let mut digits = load(l, columns);
            for j in 0..ROWS {
                let column = l.add(digits[j], *carry);
                (digits[j], *carry, columns[j]) = (l.digit(column), l.carry(column), [0; W]);
            }
            digits
        },
    )
}

/// x = t/R mod m, and t = 0. Up to `MOST` blocks are written out.
#[inline(always)]
fn reduce<const W: usize, const ROWS: usize, const MOST: usize, L: Lanes<W>>(
    l: L,
    x: &mut [Block<W, ROWS>],
    t: &mut [Block<W, ROWS>],
    moduli: &Moduli<'_>,
) {
    let (m, scaled) = (&blocks::<W, ROWS>(moduli.m)[..x.len()], &blocks(moduli.helper)[..x.len()]);
    let k = l.digit(l.load(&moduli.k.as_chunks().0[0]));
    let (zero, mut carry) = (l.splat(0), l.splat(0));
    each::<MOST>(
        m.len() - 1,
        #[inline(always)]
        |i| {
            let q = take_digits(l, &mut t[i], &mut carry);
            Window::new(l).rows(&mut t[i + 1..], scaled, &q);
            make_room(l, t, i + 1, false);
        },
    );

    // The last block finds, one after the other, the digits q for which t + q·m clears it.
    let t = &mut t[m.len() - 1..];
    let (mut window, m_low, mut q) = (Window::new(l), load(l, &m[0]), [zero; ROWS]);
    for j in 0..ROWS {
        let mut column = l.store(l.add(l.load(&t[0][j]), carry));
        q[j] = l.digit(l.mul_low(zero, l.add(window.columns[0], l.load(&column)), k));
        window.step(&mut column, q[j], &m_low);
        (carry, t[0][j]) = (l.carry(l.load(&column)), [0; W]);
    }
    window.rows(&mut t[1..], &m[1..], &q);

    for i in 0..x.len() {
        let digits = take_digits(l, &mut t[i + 1], &mut carry);
        for j in 0..ROWS {
            x[i][j] = l.store(digits[j]);
        }
    }
}
