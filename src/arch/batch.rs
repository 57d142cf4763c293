//! Montgomery's product with a number in each lane, all under one modulus.
//!
//! Lanes never talk to each other, so this is the scalar algorithm on vectors of digits: it has
//! a true square, and its shape is that of the `adx` kernel. A window of the sum stays in
//! registers while a block of rows is added to it. With R = βⁿ ≥ 4m, numbers below 2m stay
//! below 2m.

use super::lanes::Lanes;
use crate::word::{WORD_BITS, Word};

/// The rows in a block. Five divides the digit counts of the usual key sizes.
const ROWS: usize = 5;

/// The digits n for a modulus of `words` words: at least two whole blocks, and R ≥ 4m.
pub(crate) fn digits(words: usize, digit_bits: usize) -> usize {
    (words * WORD_BITS + 2).div_ceil(digit_bits).next_multiple_of(ROWS).max(2 * ROWS)
}

/// x = x·y/R mod m, or x²/R without `y`. In each of these, and in `m`, digit i of every number
/// is in the `W` words from i·W on. k = −m⁻¹ mod β. `t` is scratch for 2n digits, which must
/// be 0, and is left 0.
pub(crate) fn mul<const W: usize, L: Lanes<W>>(
    l: L,
    m: &[Word],
    k: Word,
    x: &mut [Word],
    y: Option<&[Word]>,
    t: &mut [Word],
) {
    let (x, t) = (blocks_mut::<W>(x), blocks_mut::<W>(t));
    match y {
        Some(y) => l.run(
            #[inline(always)]
            || product(l, t, x, blocks(y)),
        ),
        None => l.run(
            #[inline(always)]
            || square(l, t, x),
        ),
    }
    l.run(
        #[inline(always)]
        || reduce(l, x, t, blocks(m), k),
    );
}

/// [`ROWS`] digits of `W` numbers.
type Block<const W: usize> = [[Word; W]; ROWS];

#[inline(always)]
fn blocks<const W: usize>(x: &[Word]) -> &[Block<W>] {
    x.as_chunks().0.as_chunks().0
}

#[inline(always)]
fn blocks_mut<const W: usize>(x: &mut [Word]) -> &mut [Block<W>] {
    x.as_chunks_mut().0.as_chunks_mut().0
}

#[inline(always)]
fn load<const W: usize, L: Lanes<W>>(l: L, x: &Block<W>) -> [L::Vector; ROWS] {
    [l.load(&x[0]), l.load(&x[1]), l.load(&x[2]), l.load(&x[3]), l.load(&x[4])]
}

/// The columns of the sum that a block of rows is working on. The halves of the products go to
/// separate sums, so that no multiplication in a step waits for another.
struct Window<const W: usize, L: Lanes<W>> {
    l: L,
    low: [L::Vector; ROWS],
    high: [L::Vector; ROWS],
}

impl<const W: usize, L: Lanes<W>> Window<W, L> {
    #[inline(always)]
    fn new(l: L, columns: &Block<W>) -> Self {
        Self { l, low: load(l, columns), high: [l.splat(0); ROWS] }
    }

    /// Adds x·y to the window, takes out its lowest column, and slides `entering` in on top.
    #[inline(always)]
    fn step(&mut self, x: L::Vector, y: &[L::Vector], entering: &[Word; W]) -> L::Vector {
        let Self { l, mut low, mut high } = *self;
        for row in 0..y.len() {
            low[row] = l.mul_low(low[row], x, y[row]);
            high[row] = l.mul_high(high[row], x, y[row]);
        }
        self.low = [l.add(low[1], high[0]), low[2], low[3], low[4], l.load(entering)];
        self.high = [high[1], high[2], high[3], high[4], l.splat(0)];
        low[0]
    }

    #[inline(always)]
    fn store(self, columns: &mut Block<W>) {
        columns[0] = self.l.store(self.low[0]);
        for j in 1..ROWS {
            columns[j] = self.l.store(self.l.add(self.low[j], self.high[j - 1]));
        }
    }

    /// t += x·y, from a window on the first block of `t`.
    #[inline(always)]
    fn rows(mut self, t: &mut [Block<W>], x: &[Block<W>], y: &[L::Vector; ROWS]) {
        let (l, t) = (self.l, &mut t[..=x.len()]);
        for i in 0..x.len() {
            for j in 0..ROWS {
                t[i][j] = l.store(self.step(l.load(&x[i][j]), y, &t[i + 1][j]));
            }
        }
        self.store(&mut t[x.len()]);
    }
}

/// t += x·y.
#[inline(always)]
fn product<const W: usize, L: Lanes<W>>(l: L, t: &mut [Block<W>], x: &[Block<W>], y: &[Block<W>]) {
    for i in 0..y.len() {
        Window::new(l, &t[i]).rows(&mut t[i..], x, &load(l, &y[i]));
    }
}

/// t = x², from t = 0: the cross products by rows, doubled, plus the diagonal.
#[inline(always)]
fn square<const W: usize, L: Lanes<W>>(l: L, t: &mut [Block<W>], x: &[Block<W>]) {
    for i in 0..x.len() {
        let (t, y) = (&mut t[2 * i..], load(l, &x[i]));
        let mut window = Window::new(l, &t[0]);
        for j in 0..ROWS {
            t[0][j] = l.store(window.step(y[j], &y[..j], &t[1][j]));
        }
        window.rows(&mut t[1..], &x[i + 1..], &y);
    }
    for ([low, high], x) in t.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(x.as_flattened())
    {
        let x = l.load(x);
        *low = l.store(l.mul_low(l.add(l.load(low), l.load(low)), x, x));
        *high = l.store(l.mul_high(l.add(l.load(high), l.load(high)), x, x));
    }
}

/// Finds the digits q for which t + q·m clears the first block of `t`, where `m` is the
/// modulus's first block, and adds that product.
#[inline(always)]
fn quotient<const W: usize, L: Lanes<W>>(
    l: L,
    t: &mut [Block<W>],
    m: &Block<W>,
    k: Word,
) -> [L::Vector; ROWS] {
    let (zero, m, t) = (l.splat(0), load(l, m), &mut t[..2]);
    let (mut window, mut q) = (Window::new(l, &t[0]), [zero; ROWS]);
    for j in 0..ROWS {
        q[j] = l.digit(l.mul_low(zero, window.low[0], l.splat(k)));
        let cleared = window.step(q[j], &m, &t[1][j]);
        window.low[0] = l.add(window.low[0], l.carry(cleared));
        t[0][j] = [0; W];
    }
    window.store(&mut t[1]);
    q
}

/// x = t/R mod m, and t = 0.
#[inline(always)]
fn reduce<const W: usize, L: Lanes<W>>(
    l: L,
    x: &mut [Block<W>],
    t: &mut [Block<W>],
    m: &[Block<W>],
    k: Word,
) {
    let mut next = quotient(l, t, &m[0], k);
    for i in 1..=m.len() {
        // Each digit of q waits for the one before. So the next block's are started as soon as
        // its columns are ready, and the rest of these rows fill the waits.
        let (t, q) = (&mut t[i..], next);
        Window::new(l, &t[0]).rows(t, &m[1..2], &q);
        if i < m.len() {
            next = quotient(l, t, &m[0], k);
        }
        Window::new(l, &t[1]).rows(&mut t[1..], &m[2..], &q);
    }
    let mut carry = l.splat(0);
    for (x, t) in x.as_flattened_mut().iter_mut().zip(t[m.len()..].as_flattened_mut()) {
        let column = l.add(l.load(t), carry);
        (*x, *t, carry) = (l.store(l.digit(column)), [0; W], l.carry(column));
    }
}
