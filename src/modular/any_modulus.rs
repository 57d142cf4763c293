//! Exponentiation modulo any number, without revealing whether it is odd.
//!
//! Write m = 2^s·odd. Both x₁ = x^e mod odd and x₂ = x^e mod 2^BITS are always computed, and
//!
//! ```text
//! x^e mod m = x₁ + odd·((x₂ − x₁)/odd mod 2^s)
//! ```

use super::ladder::{self, Ring};
use super::{Exponent, Montgomery};
use crate::FZ;
use crate::arch::{Kernel, Scalar, Steady, Words};
use crate::slice::scratch::{self, LINE};
use crate::slice::{self, div};
use crate::word::{Bit, WORD_BITS, Word};
use subtle::CtOption;

impl<const N: usize> FZ<N> {
    /// self^e mod m, or none for m = 0. The base need not be reduced, and 0⁰ is 1.
    ///
    /// Only the two widths are public; even the parity of `m` is hidden. For an odd modulus,
    /// [`OddModulus::pow`](crate::OddModulus::pow) is about twice as fast.
    ///
    /// ```
    /// use ffa::{FZ64, FZ256};
    /// let power = FZ256::from(4).mod_exp(&FZ64::from(13), &FZ256::from(497));
    /// assert_eq!(power.unwrap(), FZ256::from(445));
    /// ```
    pub fn mod_exp<const E: usize>(&self, e: &FZ<E>, m: &Self) -> CtOption<Self> {
        let mut power = Self::ZERO;
        pow(&mut power.0, &self.0, Exponent::secret(&e.0, FZ::<E>::BITS as usize), &m.0);
        CtOption::new(power, !m.is_zero())
    }
}

/// z = x^e mod m. For m = 0 the result has no meaning.
pub(super) fn pow(z: &mut [Word], x: &[Word], e: Exponent<'_>, m: &[Word]) {
    let (n, _steady) = (m.len(), Steady::begin());
    let room = Montgomery::constants_len(n).max(2 * n.next_multiple_of(LINE));
    scratch::with([n, room], |[odd, room]| {
        let twos = slice::trailing_zeros(m);
        odd.copy_from_slice(m);
        slice::shift_secret(odd, twos, slice::shr);
        odd[0] |= 1;
        z.copy_from_slice(x);
        Montgomery::prepare(odd, room).pow(z, e);

        let (x2, t) = room.split_at_mut(n.next_multiple_of(LINE));
        let t = &mut t[..n];
        slice::assign(x2, x);
        ladder::pow(&mut WrappingRing { t, live: n }, x2, &[e], false);

        let (h, above) = (&mut x2[..n], ((n * WORD_BITS) as u32).wrapping_sub(twos));
        slice::sub(h, z, Bit::ZERO);
        div::div_2adic(h, odd);
        slice::shift_secret(h, above, slice::shl);
        slice::shift_secret(h, above, slice::shr);
        Scalar::get().low_product(t, odd, h);
        slice::add(z, t, Bit::ZERO);
    });
}

/// The integers modulo 2^BITS.
struct WrappingRing<'a> {
    t: &'a mut [Word],
    /// How many low words matter so far.
    live: usize,
}

impl Ring for WrappingRing<'_> {
    fn set_one(&mut self, x: &mut [Word]) {
        slice::assign(x, &[1]);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        Words.look_up(out, table, indices);
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        let t = &mut self.t[..self.live];
        Scalar::get().low_product(t, &x[..t.len()], &y.unwrap_or(x)[..t.len()]);
        x[..t.len()].copy_from_slice(t);
    }

    /// Numbers that agree in their low j ≥ 1 bits have squares that agree in j + 1, so each
    /// squaring still to come makes up for one bit left out now.
    fn start_window(&mut self, squarings: usize) {
        let needed = self.t.len().saturating_sub(squarings / WORD_BITS).max(1);
        self.live = needed.next_multiple_of(LINE).min(self.t.len());
    }
}
