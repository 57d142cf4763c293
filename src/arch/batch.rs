//! Montgomery's product with a number in each lane, all under one modulus.
//!
//! Lanes never talk to each other, so this is the scalar algorithm on vectors of digits: it has
//! a true square, and its shape is that of the `adx` kernel. A window of the sum stays in
//! registers while a block of rows is added to it. With R = βⁿ ≥ 4m, numbers below 2m stay
//! below 2m.

use super::lanes::Lanes;
use crate::word::{WORD_BITS, Word};

/// The rows in a block.
const ROWS: usize = 4;

/// The digits n for a modulus of `words` words: whole blocks, and R ≥ 4m.
pub(crate) const fn digits(words: usize, digit_bits: usize) -> usize {
    (words * WORD_BITS + 2).div_ceil(digit_bits).next_multiple_of(ROWS)
}

/// x = x·y/R mod m, or x²/R without `y`. Digit i of every number is in the `W` words from
/// i·W on. `m` has plain digits, k = −m⁻¹ mod β, and `t` is scratch for 2n digits.
pub(crate) fn mul<const W: usize, L: Lanes<W>>(
    l: L,
    m: &[Word],
    k: Word,
    x: &mut [Word],
    y: Option<&[Word]>,
    t: &mut [Word],
) {
    let (x, t) = (x.as_chunks_mut::<W>().0, t.as_chunks_mut::<W>().0);
    t.fill([0; W]);
    match y {
        Some(y) => l.run(
            #[inline(always)]
            || product(l, t, x, y.as_chunks().0),
        ),
        None => l.run(
            #[inline(always)]
            || square(l, t, x),
        ),
    }
    l.run(
        #[inline(always)]
        || reduce(l, x, t, m, k),
    );
}

/// The columns of the sum that a block of rows is working on.
struct Window<const W: usize, L: Lanes<W>>(L, [L::Vector; ROWS]);

impl<const W: usize, L: Lanes<W>> Window<W, L> {
    /// Adds x·y to the window, takes out its lowest column, and slides `entering` in on top.
    #[inline(always)]
    fn step(&mut self, x: L::Vector, y: &[L::Vector], entering: &[Word; W]) -> L::Vector {
        let (l, [a, b, c, d]) = (self.0, self.1);
        let mut columns = [a, b, c, d, l.load(entering)];
        for (row, &y) in y.iter().enumerate() {
            columns[row] = l.mul_low(columns[row], x, y);
        }
        for (row, &y) in y.iter().enumerate() {
            columns[row + 1] = l.mul_high(columns[row + 1], x, y);
        }
        let [done, window @ ..] = columns;
        self.1 = window;
        done
    }

    /// Steps through the digits `x`, from the window's place at the start of `t`, and writes
    /// the window back.
    #[inline(always)]
    fn finish<D>(
        mut self,
        t: &mut [[Word; W]],
        x: &[D],
        load: impl Fn(&D) -> L::Vector,
        y: &[L::Vector; ROWS],
    ) {
        let (l, t) = (self.0, &mut t[..x.len() + ROWS]);
        let blocks = t.as_chunks_mut::<ROWS>().0;
        for (i, x) in x.as_chunks::<ROWS>().0.iter().enumerate() {
            for j in 0..ROWS {
                blocks[i][j] = l.store(self.step(load(&x[j]), y, &blocks[i + 1][j]));
            }
        }
        for (t, column) in t[x.len()..].iter_mut().zip(self.1) {
            *t = l.store(column);
        }
    }
}

#[inline(always)]
fn block<const W: usize, L: Lanes<W>>(l: L, x: &[[Word; W]]) -> [L::Vector; ROWS] {
    [l.load(&x[0]), l.load(&x[1]), l.load(&x[2]), l.load(&x[3])]
}

/// t += x·y.
#[inline(always)]
fn product<const W: usize, L: Lanes<W>>(
    l: L,
    t: &mut [[Word; W]],
    x: &[[Word; W]],
    y: &[[Word; W]],
) {
    for at in (0..y.len()).step_by(ROWS) {
        let t = &mut t[at..];
        Window(l, block(l, t)).finish(
            t,
            x,
            #[inline(always)]
            |x| l.load(x),
            &block(l, &y[at..]),
        );
    }
}

/// t = x², from t = 0: the cross products by rows, doubled, plus the diagonal.
#[inline(always)]
fn square<const W: usize, L: Lanes<W>>(l: L, t: &mut [[Word; W]], x: &[[Word; W]]) {
    for at in (0..x.len()).step_by(ROWS) {
        let (t, y) = (&mut t[2 * at..], block(l, &x[at..]));
        let mut window = Window(l, block(l, t));
        for j in 0..ROWS {
            t[j] = l.store(window.step(y[j], &y[..j], &t[j + ROWS]));
        }
        window.finish(
            &mut t[ROWS..],
            &x[at + ROWS..],
            #[inline(always)]
            |x| l.load(x),
            &y,
        );
    }
    for ([low, high], x) in t.as_chunks_mut::<2>().0.iter_mut().zip(x) {
        let x = l.load(x);
        *low = l.store(l.mul_low(l.add(l.load(low), l.load(low)), x, x));
        *high = l.store(l.mul_high(l.add(l.load(high), l.load(high)), x, x));
    }
}

/// x = t/R mod m.
#[inline(always)]
fn reduce<const W: usize, L: Lanes<W>>(
    l: L,
    x: &mut [[Word; W]],
    t: &mut [[Word; W]],
    m: &[Word],
    k: Word,
) {
    let (zero, k) = (l.splat(0), l.splat(k));
    let m_low = [l.splat(m[0]), l.splat(m[1]), l.splat(m[2]), l.splat(m[3])];
    for at in (0..m.len()).step_by(ROWS) {
        let t = &mut t[at..];
        let (mut window, mut q) = (Window(l, block(l, t)), [zero; ROWS]);
        for j in 0..ROWS {
            q[j] = l.digit(l.mul_low(zero, window.1[0], k));
            let cleared = window.step(q[j], &m_low, &t[j + ROWS]);
            window.1[0] = l.add(window.1[0], l.carry(cleared));
        }
        window.finish(
            &mut t[ROWS..],
            &m[ROWS..],
            #[inline(always)]
            |&m| l.splat(m),
            &q,
        );
    }
    let mut carry = zero;
    for (x, t) in x.iter_mut().zip(&t[m.len()..]) {
        let column = l.add(l.load(t), carry);
        (*x, carry) = (l.store(l.digit(column)), l.carry(column));
    }
}
