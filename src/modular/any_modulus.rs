//! Exponentiation modulo any number, without revealing whether it is odd.
//!
//! Write m = 2^s·odd, for a modulus of n words. Both x₁ = x^e mod odd and x₂ = x^e mod βⁿ are always
//! computed. The Chinese remainder theorem then joins them:
//!
//! ```text
//! x^e mod m = x₁ + odd·((x₂ − x₁)/odd mod 2^s)
//! ```

use super::{Exponent, Montgomery, power_of_two};
use crate::FZ;
use crate::slice::{self, div, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use subtle::CtOption;

impl<const N: usize> FZ<N> {
    /// self^e mod m, or none for m = 0. The base need not be reduced, and 0⁰ is 1.
    ///
    /// Only the two widths are public; even the parity of `m` is hidden. For an odd modulus,
    /// [`OddModulus::pow`](crate::OddModulus::pow) is faster, above all for a short exponent, since it
    /// prepares the modulus only once.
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
fn pow(z: &mut [Word], x: &[Word], e: Exponent<'_>, m: &[Word]) {
    crate::engine::with_data_independent_timing(|| pow_in_parts(z, x, e, m));
}

fn pow_in_parts(z: &mut [Word], x: &[Word], e: Exponent<'_>, m: &[Word]) {
    let n = m.len();
    // `room` holds the constants of the odd part first, and then x₂.
    scratch::with([n, Montgomery::constants_len(n)], |[odd, room]| {
        let s = slice::trailing_zeros(m);
        odd.copy_from_slice(m);
        slice::shift_secret(odd, s, slice::shr);
        odd[0] |= 1;

        // z = x₁.
        z.copy_from_slice(x);
        Montgomery::prepare(odd, room).pow(z, e);

        let (x2, t) = room.split_at_mut(n);
        power_of_two::pow(x2, x, e);

        // h = (x₂ − x₁)/odd mod 2^s, and z += odd·h.
        let (h, above) = (x2, ((n * WORD_BITS) as u32).wrapping_sub(s));
        slice::sub(h, z, Bit::ZERO);
        div::div_2adic(h, odd);
        slice::shift_secret(h, above, slice::shl);
        slice::shift_secret(h, above, slice::shr);
        power_of_two::mul(h, odd, t);
        slice::add(z, h, Bit::ZERO);
    });
}
