//! Montgomery's method, with R = βⁿ for an odd modulus m of n words.
//!
//! The Montgomery product of x and y is x·y/R mod m. It needs no division, since adding the right
//! multiple of m clears the low n words. A number x is kept in *Montgomery form*, as x·R mod m, so that
//! the stray 1/R cancels.

use crate::engine::{self, MontgomeryRing};
use crate::slice::checks::{is_less, is_same};
use crate::slice::{self, Number, div, scratch};
use crate::word::{self, WORD_BITS, Word};

/// The shortest modulus whose R² mod m is checked. The proofs of whole powers start at this length. At 256 bits the
/// check would add 5% to preparing a modulus and raising one number.
const LEAST_CHECKED_WORDS: usize = 16;

/// An odd modulus with its constants. Numbers passed with it have its length unless said
/// otherwise, and need not be below it.
#[derive(Clone, Copy)]
pub(crate) struct Montgomery<'a> {
    pub(crate) m: &'a [Word],
    /// End to end: R² mod m; the same for the R of [`engine::usual_r_bits`], if there is one; and k.
    pub(crate) constants: &'a [Word],
}

impl<'a> Montgomery<'a> {
    /// The words of constants for a modulus of `n` words.
    pub(crate) const fn constants_len(n: usize) -> usize {
        2 * n + 1
    }

    /// Computes the constants of `m`.
    pub(crate) fn prepare(m: &'a [Word], constants: &'a mut [Word]) -> Self {
        let (n, constants) = (m.len(), &mut constants[..Self::constants_len(m.len())]);
        div::shl_mod(&mut constants[..n], &[1], 2 * n * WORD_BITS, m);
        constants[2 * n] = k_of(m[0]);
        if n >= LEAST_CHECKED_WORDS {
            Montgomery { m, constants }.check_rr();
        }
        if let Some(r_bits) = engine::usual_r_bits(n) {
            scratch::with([n], |[rr]| {
                Montgomery { m, constants }.compute_rr(rr, r_bits);
                constants[n..2 * n].copy_from_slice(rr);
            });
        }
        Self { m, constants }
    }

    /// The division that gave R² mod m is not proved, so proved code checks it: two reductions must take it to 1.
    fn check_rr(self) {
        let (m, n, rr): (&[Word], usize, &[Word]) = (self.m, self.m.len(), self.rr());
        scratch::with([n, n + 1, n + 1], |[t, one, spare]| {
            t.copy_from_slice(rr);
            one[0] = 1;
            for _ in 0..2 {
                engine::montgomery_product_on_words(t, Some(&one[..n]), m, self.k());
            }
            // Modulo 1, that is 0.
            engine::digits::subtract_multiple(one, m, 0, spare);
            word::zero_or_die((!(is_less(rr, m) & is_same(t, &one[..n]))).word());
        });
    }

    /// R² mod m.
    fn rr(self) -> &'a [Word] {
        &self.constants[..self.m.len()]
    }

    /// k = −m⁻¹ mod β.
    #[inline(always)]
    pub(crate) fn k(self) -> Word {
        self.constants[2 * self.m.len()]
    }

    /// x = x·y/R mod m, fully reduced, for y < m.
    pub(crate) fn mul(self, x: &mut [Word], y: &[Word]) {
        engine::montgomery_product(x, Some(y), self.m, self.k());
    }

    /// x = x·R mod m, fully reduced.
    pub(crate) fn enter(self, x: &mut [Word]) {
        self.mul(x, self.rr());
    }

    /// The same, by code that the proof of a whole power can stop at.
    fn enter_on_words(self, x: &mut [Word]) {
        engine::montgomery_product_on_words(x, Some(self.rr()), self.m, self.k());
    }

    /// x = x/R mod m, fully reduced.
    pub(crate) fn leave(self, x: &mut [Word]) {
        scratch::with([x.len()], |[one]| {
            one[0] = 1;
            self.mul(x, one);
        });
    }

    /// Sets `x` to a number congruent to `long`, which has any length, by Horner's rule in base R.
    pub(crate) fn shorten(self, x: &mut [Word], long: &[Word]) {
        let mut coefficients = long.chunks(x.len()).rev();
        slice::assign(x, coefficients.next().unwrap_or(&[]));
        for coefficient in coefficients {
            self.shift_in(x, coefficient);
        }
    }

    /// [`shorten`](Self::shorten) for words or bytes.
    pub(crate) fn shorten_number(self, x: &mut [Word], long: Number<'_>) {
        let mut coefficients = match long {
            Number::Words(words) => return self.shorten(x, words),
            Number::BeBytes(bytes) => bytes.rchunks(size_of_val(x)).rev(),
        };
        slice::from_be_bytes(x, coefficients.next().unwrap_or(&[]));
        scratch::with([x.len()], |[coefficient]| {
            for bytes in coefficients {
                slice::from_be_bytes(coefficient, bytes);
                self.shift_in(x, coefficient);
            }
        });
    }

    /// One step of Horner's rule: sets `x` to a number congruent to x·R + coefficient.
    #[inline]
    fn shift_in(self, x: &mut [Word], coefficient: &[Word]) {
        self.enter_on_words(x);
        add_congruent(x, coefficient, self.m);
    }

    /// Makes this the modulus of one way of a ring, whose own R may be larger than βⁿ.
    pub(super) fn set_in(self, ring: &mut MontgomeryRing<'_>, way: usize) {
        let n = self.m.len();
        ring.set_modulus(way, self.m, self.k(), |rr, r_bits| {
            if r_bits == n * WORD_BITS {
                rr.copy_from_slice(self.rr());
            } else if Some(r_bits) == engine::usual_r_bits(n) {
                rr.copy_from_slice(&self.constants[n..2 * n]);
            } else {
                self.compute_rr(rr, r_bits);
            }
        });
    }

    /// x = (2^r_bits)² mod m, as a small power of two times R·R. That is several times faster than a
    /// long division.
    fn compute_rr(self, x: &mut [Word], r_bits: usize) {
        let count = 2 * (r_bits - x.len() * WORD_BITS);
        scratch::with([count / WORD_BITS + 1], |[power]| {
            slice::shl(power, &[1], count);
            self.shorten(x, power);
        });
        self.enter_on_words(x);
        self.enter_on_words(x);
    }
}

/// Sets `x`, which is below m, to a number congruent to x + y. `y` need not be below m, and then nor is the result.
#[inline(never)]
pub(crate) fn add_congruent(x: &mut [Word], y: &[Word], m: &[Word]) {
    slice::add_mod(x, y, m);
}

/// k = −m⁻¹ mod β, from the `lowest` word of m.
#[inline(never)]
pub(crate) fn k_of(lowest: Word) -> Word {
    word::inverse(lowest).wrapping_neg()
}
