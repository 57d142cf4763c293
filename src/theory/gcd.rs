//! Greatest common divisors and inverses, for even numbers as well as odd.

use super::divsteps;
use crate::arch::Scalar;
use crate::slice::{self, Schoolbook, div, scratch};
use crate::word::{Bit, Word};
use crate::{FZ, Residue};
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
        let mut gcd = Self::ZERO;
        scratch::with([N, N], |[f, g]| {
            f.iter_mut().zip(self.0.iter().zip(&other.0)).for_each(|(f, (x, y))| *f = x | y);
            let twos = slice::trailing_zeros(f);
            for (odd_part, x) in [(&mut *f, self), (&mut *g, other)] {
                odd_part.copy_from_slice(&x.0);
                slice::shift_secret(odd_part, twos, slice::shr);
            }
            put_odd_first(f, g);
            divsteps::run(&mut gcd.0, None, f, g);
            // If both were 0, this shifts everything out.
            slice::shift_secret(&mut gcd.0, twos, slice::shl);
        });
        gcd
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
        let exists = scratch::with([N, N, N, N], |[f, g, t, other_way]| {
            f.copy_from_slice(&m.0);
            g.copy_from_slice(&self.0);
            let even = put_odd_first(f, g);
            divsteps::run(t, Some(&mut inverse.0), f, g);
            let coprime = slice::is_one(t) & Bit::low(m.0[0] | self.0[0]);

            // For even m that found y = m⁻¹ mod x, and then x⁻¹ = (1 + m·(−y mod x))/x.
            t.fill(0);
            slice::sub_mod(t, &inverse.0, f);
            Scalar::get().mul(other_way, g, t);
            slice::add_word(other_way, 1);
            div::div_2adic(other_way, f);
            slice::assign_if(&mut inverse.0, other_way, even);
            coprime & !slice::is_zero(&m.0)
        });
        CtOption::new(inverse, exists.into())
    }
}

/// Swaps `f` and `g` if `f` is even, and says so. If both are even, `f` is then made odd.
fn put_odd_first(f: &mut [Word], g: &mut [Word]) -> Bit {
    let even = !Bit::low(f[0]);
    slice::swap_if(f, g, even);
    f[0] |= 1;
    even
}

impl<const N: usize> Residue<'_, N> {
    /// The inverse, or none if this shares a factor with the modulus. Only sizes are public.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus};
    /// let field = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let x = field.residue(&FZ256::from(42));
    /// assert_eq!((x * x.invert().unwrap()).value(), FZ256::ONE);
    /// ```
    pub fn invert(&self) -> CtOption<Self> {
        let (m, value) = (self.modulus().montgomery().m, Zeroizing::new(self.value()));
        let (mut gcd, mut inverse) = (Zeroizing::new(FZ::<N>::ZERO), Zeroizing::new(FZ::ZERO));
        divsteps::run(
            &mut gcd.0[..m.len()],
            Some(&mut inverse.0[..m.len()]),
            m,
            &value.0[..m.len()],
        );
        CtOption::new(self.modulus().residue(&inverse), slice::is_one(&gcd.0).into())
    }
}
