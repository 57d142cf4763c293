//! Exponentiation modulo any number, without revealing whether it is odd.
//!
//! Write m = 2^s·odd, for a modulus of n words. Both x₁ = x^e mod odd and x₂ = x^e mod βⁿ are always
//! computed. The Chinese remainder theorem then joins them:
//!
//! ```text
//! x^e mod m = x₁ + odd·((x₂ − x₁)/odd mod 2^s)
//! ```

use super::{Exponent, Montgomery, power_of_two};
use crate::slice::{self, Number, div, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ, fz};
use subtle::CtOption;

/// Sets `out` to base^exponent mod modulus, all as big-endian bytes, with no heap. 0⁰ is 1.
///
/// The modulus may be odd or even, and has up to 65,536 bits. The base and the exponent may have any length.
/// Leading zeros are fine, and no bytes mean 0. `out` is padded with leading zeros.
///
/// Only the lengths and the verdict are public, and the lengths decide the cost. For several powers under one
/// odd modulus, [`OddModulus::from_be_slice`](crate::OddModulus::from_be_slice) prepares it only once.
///
/// # Errors
/// [`Error::WrongLength`] unless `out` is exactly as long as `modulus`; [`Error::ZeroModulus`]; or
/// [`Error::TooWide`] for a modulus of more than 65,536 bits. `out` is then unchanged.
///
/// ```
/// let mut power = [0; 2];
/// ffa::mod_exp(&[4], &[13], &497u16.to_be_bytes(), &mut power)?;
/// assert_eq!(u16::from_be_bytes(power), 445);
/// # Ok::<(), ffa::Error>(())
/// ```
pub fn mod_exp(base: &[u8], exponent: &[u8], modulus: &[u8], out: &mut [u8]) -> Result<(), Error> {
    Error::check_byte_len(out.len(), modulus.len())?;
    let n = modulus.len().div_ceil(8).clamp(1, fz::MAX_WORDS);
    scratch::with([n; 2], |[m, z]| {
        fz::read_be_slice(m, modulus)?;
        if word::reveal(slice::is_zero(m)) {
            return Err(Error::ZeroModulus);
        }
        pow(z, Number::BeBytes(base), Exponent::secret_be_bytes(exponent), m);
        slice::to_be_bytes(out, z);
        Ok(())
    })
}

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
        let e = Exponent::secret(&e.0, FZ::<E>::BITS as usize);
        pow(&mut power.0, Number::Words(&self.0), e, &m.0);
        CtOption::new(power, !m.is_zero())
    }
}

/// z = x^e mod m. For m = 0 the result has no meaning.
fn pow(z: &mut [Word], x: Number<'_>, e: Exponent<'_>, m: &[Word]) {
    crate::engine::with_data_independent_timing(|| pow_in_parts(z, x, e, m));
}

fn pow_in_parts(z: &mut [Word], x: Number<'_>, e: Exponent<'_>, m: &[Word]) {
    let n = m.len();
    // `room` holds the constants of the odd part first, and then x₂.
    scratch::with([n, Montgomery::constants_len(n)], |[odd, room]| {
        let s = slice::trailing_zeros(m);
        odd.copy_from_slice(m);
        slice::shift_secret(odd, s, slice::shr);
        odd[0] |= 1;

        // z = x₁.
        let modulus = Montgomery::prepare(odd, room);
        modulus.shorten_number(z, x);
        modulus.pow(z, e);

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
