//! The fixed-window ladder: every exponentiation in the crate runs through [`pow`].
//!
//! The exponent is read w bits at a time from the top. Each window costs w squarings and one
//! multiplication by an entry of the table x⁰, x¹, …, whatever its bits are.

use crate::arch;
use crate::slice::{self, scratch};
use crate::word::{WORD_BITS, Word};

/// What the ladder needs of a representation. An element is a multiple of eight words long.
pub(super) trait Ring {
    /// The exponent length from which 5-bit windows beat 4-bit ones.
    const WIDEST_FROM: usize = 769;

    /// x = x·y, or x² without `y`.
    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>);

    /// [`slice::look_up`], for a ring that has faster vectors.
    fn look_up(&self, out: &mut [Word], table: &[Word], stride: usize, index: Word) {
        arch::look_up(out, table, stride, index);
    }

    /// Says that `squarings` more will follow the window that is about to start.
    fn start_window(&mut self, _squarings: usize) {}
}

/// The low `bits` bits of some words.
#[derive(Clone, Copy)]
pub(crate) struct Exponent<'a> {
    words: &'a [Word],
    bits: usize,
    public: bool,
}

impl<'a> Exponent<'a> {
    /// An exponent of which only the length is public.
    pub(crate) fn secret(words: &'a [Word], bits: usize) -> Self {
        Self { words, bits: bits.min(words.len() * WORD_BITS), public: false }
    }

    /// An exponent on whose value the time may depend.
    pub(crate) fn public(words: &'a [Word]) -> Self {
        let top = words.iter().rposition(|&word| word != 0);
        let bits = top.map_or(0, |top| top * WORD_BITS + words[top].ilog2() as usize + 1);
        Self { words, bits, public: true }
    }

    pub(super) fn bits(self) -> usize {
        self.bits
    }

    fn window(self, at: usize, width: usize) -> Word {
        slice::word_at(self.words, at) & ((1 << width.min(self.bits.saturating_sub(at))) - 1)
    }

    /// The window width. A wider one takes fewer multiplications, but doubles both the table
    /// to be built and the cost of each look-up.
    fn width<R: Ring>(self) -> usize {
        let ones = || -> usize { self.words.iter().map(|word| word.count_ones() as usize).sum() };
        match self.bits {
            bits if self.public && ones() <= 2 + bits / 4 => 1,
            0..=4 => 1,
            5..=32 => 2,
            33..=128 => 3,
            bits if bits < R::WIDEST_FROM => 4,
            _ => 5,
        }
    }
}

/// Raises `x` to a power in place. `x` is `K` numbers side by side, each with an exponent of
/// its own; public exponents are all the same. `set_one` writes the ring's 1.
pub(super) fn pow<R: Ring, const K: usize>(
    ring: &mut R,
    x: &mut [Word],
    exponents: [Exponent<'_>; K],
    set_one: impl FnOnce(&mut R, &mut [Word]),
) {
    let longest = exponents.into_iter().max_by_key(|e| e.bits).expect("K is not 0");
    let (len, width, public) = (x.len(), longest.width::<R>(), longest.public);
    if longest.bits == 0 {
        return set_one(ring, x);
    }
    scratch::with([len << width, len], |[table, entry]| {
        if !public {
            set_one(ring, &mut table[..len]);
        }
        table[len..2 * len].copy_from_slice(x);
        for i in 2..1 << width {
            // An even power is a square, which is cheaper.
            let (from, factor) = if i % 2 == 0 { (i / 2, None) } else { (i - 1, Some(&*x)) };
            table.copy_within(from * len..(from + 1) * len, i * len);
            ring.mul(&mut table[i * len..][..len], factor);
        }

        let fetch = |ring: &R, out: &mut [Word], at: usize| {
            if public {
                return out
                    .copy_from_slice(&table[longest.window(at, width) as usize * len..][..len]);
            }
            for (way, (out, e)) in out.chunks_mut(len / K).zip(exponents).enumerate() {
                ring.look_up(out, &table[way * len / K..], len, e.window(at, width));
            }
        };
        let top = (longest.bits - 1) / width * width;
        fetch(ring, x, top);
        for at in (0..top).step_by(width).rev() {
            ring.start_window(at);
            (0..width).for_each(|_| ring.mul(x, None));
            if !public || longest.window(at, width) != 0 {
                fetch(ring, entry, at);
                ring.mul(x, Some(entry));
            }
        }
    });
}

/// [`pow`] in a Montgomery ring, from and to plain numbers. `rr` is R² mod m, and `unit` is
/// the plain number 1.
pub(super) fn montgomery_pow<const K: usize>(
    ring: &mut impl Ring,
    x: &mut [Word],
    exponents: [Exponent<'_>; K],
    rr: &[Word],
    unit: &[Word],
) {
    ring.mul(x, Some(rr));
    pow(ring, x, exponents, |ring, one| {
        one.copy_from_slice(rr);
        ring.mul(one, Some(unit));
    });
    ring.mul(x, Some(unit));
}
