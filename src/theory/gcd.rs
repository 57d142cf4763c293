//! Greatest common divisors and inverses, for even numbers as well as odd.

use super::divsteps;
use crate::FZ;
use crate::engine;
use crate::slice::{self, div, scratch};
use crate::word::{Bit, Word};
use subtle::CtOption;
use zeroize::Zeroizing;

impl<const N: usize> FZ<N> {
    /// The greatest common divisor, with gcd(0, 0) = 0. Only the width is public.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let (x, y) = (FZ256::from(12), FZ256::from(18));
    /// assert_eq!(x.gcd(&y), FZ256::from(6));
    /// assert_eq!(x.lcm(&y).unwrap(), FZ256::from(36));
    /// ```
    pub fn gcd(&self, other: &Self) -> Self {
        let mut result = Self::ZERO;
        gcd(&mut result.0, &self.0, &other.0);
        result
    }

    /// The least common multiple, which is 0 if either number is; or none if it does not fit.
    /// Only the width is public.
    pub fn lcm(&self, other: &Self) -> CtOption<Self> {
        let gcd = Zeroizing::new(self.gcd(other));
        Zeroizing::new(self.div_rem_or_self(&gcd).0).checked_mul(other)
    }

    /// The y < m for which self·y ≡ 1 (mod m); or none if there is none, or m = 0. Modulo 1
    /// the inverse is 0. Only the width is public; even the parity of `m` is hidden.
    ///
    /// ```
    /// use ffa::FZ256;
    /// let ten = FZ256::from(10);
    /// assert_eq!(FZ256::from(3).mod_inverse(&ten).unwrap(), FZ256::from(7));
    /// assert!(bool::from(FZ256::from(4).mod_inverse(&ten).is_none()));
    /// ```
    pub fn mod_inverse(&self, m: &Self) -> CtOption<Self> {
        let mut inverse = Self::ZERO;
        let exists = mod_inverse(&mut inverse.0, &self.0, &m.0);
        CtOption::new(inverse, exists.into())
    }
}

/// z = gcd(x, y). All have one length.
pub(crate) fn gcd(z: &mut [Word], x: &[Word], y: &[Word]) {
    scratch::with([z.len(); 2], |[f, g]| {
        f.iter_mut().zip(x.iter().zip(y)).for_each(|(f, (x, y))| *f = x | y);
        let twos = slice::trailing_zeros(f);
        for (odd_part, x) in [(&mut *f, x), (&mut *g, y)] {
            odd_part.copy_from_slice(x);
            slice::shift_secret(odd_part, twos, slice::shr);
        }
        put_odd_first(f, g);
        divsteps::run(z, None, f, g);
        // If both were 0, this shifts everything out.
        slice::shift_secret(z, twos, slice::shl);
    });
}

/// inverse = x⁻¹ mod m, and whether there is one. All have one length.
pub(crate) fn mod_inverse(inverse: &mut [Word], x: &[Word], m: &[Word]) -> Bit {
    scratch::with([m.len(); 4], |[f, g, t, other_way]| {
        f.copy_from_slice(m);
        g.copy_from_slice(x);
        let even = put_odd_first(f, g);
        divsteps::run(t, Some(inverse), f, g);
        let coprime = slice::is_one(t) & Bit::low(m[0] | x[0]);

        // For even m that found y = m⁻¹ mod x, and then x⁻¹ = (1 + m·(−y mod x))/x.
        t.fill(0);
        slice::sub_mod(t, inverse, f);
        engine::product(other_way, g, Some(t));
        slice::add_word(other_way, 1);
        div::div_2adic(other_way, f);
        slice::assign_if(inverse, other_way, even);
        coprime & !slice::is_zero(m)
    })
}

/// Swaps `f` and `g` if `f` is even, and says so. If both are even, `f` is then made odd.
fn put_odd_first(f: &mut [Word], g: &mut [Word]) -> Bit {
    let even = !Bit::low(f[0]);
    slice::swap_if(f, g, even);
    f[0] |= 1;
    even
}
