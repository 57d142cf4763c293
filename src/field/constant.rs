//! The constants of a field, computed at compile time. Traits and assembly cannot run there, so
//! this is arithmetic of its own, as plain as can be. It is for **public** values only.
//!
//! The compiler interprets this code, and stops a constant after two million calls and turns of a loop. So the
//! inner loops call nothing.

use super::Element;
use crate::word::{WORD_BITS, Word};
use crate::{FZ, OddModulus, engine};
use core::borrow::Borrow;
use core::marker::PhantomData;

/// A type that names a modulus. [`prime_field!`](crate::prime_field) implements it.
pub trait Constant<const N: usize>: Copy + 'static {
    /// The modulus.
    const ODD: &'static OddModulus<N>;
}

/// Holds the modulus of `F` in no space.
#[derive(Clone, Copy)]
pub struct Fixed<F>(PhantomData<F>);

impl<F> Fixed<F> {
    /// The one value.
    pub const NEW: Self = Self(PhantomData);
}

impl<const N: usize, F: Constant<N>> Borrow<OddModulus<N>> for Fixed<F> {
    #[inline(always)]
    fn borrow(&self) -> &OddModulus<N> {
        F::ODD
    }
}

/// What `ct-bench prove` needs of a [`prime_field!`](crate::prime_field) type. The functions take no `self`,
/// so that they cannot be mistaken for the type's own methods.
pub trait DeclaredField: Copy + 'static {
    /// The modulus, at the width of an element.
    const MODULUS_WORDS: &'static [Word];

    /// The *form* of an element x is x·R modulo the prime, and R is 2 to this power.
    const R_BITS: usize;

    /// The element whose form is these words.
    fn from_form(form: &[Word]) -> Self;

    /// The reverse.
    fn form(element: &Self) -> &[Word];

    /// The type's `square`.
    fn squared(element: &Self) -> Self;
}

/// x += y·factor over `n` words, where `y` is read as padded with zeros. Returns the carry.
pub(super) const fn add_mul(x: &mut [Word], y: &[Word], factor: Word, n: usize) -> Word {
    let (mut carry, mut i): (u128, usize) = (0, 0);
    while i < n {
        carry += x[i] as u128 + if i < y.len() { y[i] as u128 * factor as u128 } else { 0 };
        (x[i], carry, i) = (carry as Word, carry >> WORD_BITS, i + 1);
    }
    carry as Word
}

pub(super) const fn bit<const N: usize>(x: &FZ<N>, at: usize) -> bool {
    x.0[at / WORD_BITS] >> (at % WORD_BITS) & 1 == 1
}

pub(super) const fn equal<const N: usize>(x: &FZ<N>, y: &FZ<N>) -> bool {
    let mut i = 0;
    while i < N && x.0[i] == y.0[i] {
        i += 1;
    }
    i == N
}

impl<const N: usize> OddModulus<N> {
    /// Prepares a **public** modulus at its own length, in a `const`. At run time,
    /// [`new_vartime`](Self::new_vartime) is much faster.
    ///
    /// # Panics
    /// If `m` is even or 1; in a `const`, that is a compile error.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus};
    /// static FIELD: OddModulus<4> = OddModulus::const_vartime(&FZ256::hex("65"));
    /// assert_eq!(FIELD.residue(&FZ256::from(200)).value(), FZ256::from(99));
    /// ```
    pub const fn const_vartime(m: &FZ<N>) -> Self {
        let mut n = N;
        while n > 1 && m.0[n - 1] == 0 {
            n -= 1;
        }
        assert!(
            bit(m, 0) && (n > 1 || m.0[0] > 1),
            "a constant modulus must be odd, and at least 3"
        );
        let mut this =
            Self { m: *m, constants: [[0; N]; 3], len: n, bytes: 8 * n, placeholder: false };
        this.constants.as_flattened_mut()[2 * n] = crate::word::inverse(m.0[0]).wrapping_neg();
        let rr = this.const_power_of_two(n * WORD_BITS);
        let usual_rr = match engine::usual_r_bits(n) {
            Some(r_bits) => this.const_power_of_two(2 * r_bits - n * WORD_BITS),
            None => FZ::ZERO,
        };
        let (constants, mut i) = (this.constants.as_flattened_mut(), 0);
        while i < n {
            (constants[i], constants[n + i], i) = (rr.0[i], usual_rr.0[i], i + 1);
        }
        this
    }

    /// 2^count·R mod m, by squaring and doubling.
    const fn const_power_of_two(&self, count: usize) -> FZ<N> {
        let (mut at, mut power, mut doublings) = (count.ilog2() + 1, FZ::ZERO, 0);
        // R/β is below m, since that is odd and more than 1.
        power.0[self.len - 1] = 1;
        while doublings < WORD_BITS {
            (power, doublings) = (self.const_add(&power, &power), doublings + 1);
        }
        while at > 0 {
            at -= 1;
            power = self.const_mul(&power, &power);
            if count >> at & 1 == 1 {
                power = self.const_add(&power, &power);
            }
        }
        power
    }

    /// The length of a **public** modulus in bits.
    #[doc(hidden)]
    pub const fn bits_vartime(&self) -> u32 {
        (self.len * WORD_BITS) as u32 - self.m.0[self.len - 1].leading_zeros()
    }

    /// The factors of two in m − 1, for a **public** modulus.
    #[doc(hidden)]
    pub const fn two_adicity_vartime(&self) -> u32 {
        let mut s = 1;
        while !bit(&self.m, s) {
            s += 1;
        }
        s as u32
    }

    /// x·R mod m, for an `x` of no more words than m.
    pub(super) const fn const_enter(&self, x: &FZ<N>) -> FZ<N> {
        let (n, mut rr) = (self.len, FZ::ZERO);
        rr.0.split_at_mut(n).0.copy_from_slice(self.constants[0].split_at(n).0);
        self.const_mul(x, &rr)
    }

    /// x^⌊m/2^shift⌋, where `x` and the result are in Montgomery form.
    const fn const_pow(&self, x: &FZ<N>, shift: u32) -> FZ<N> {
        let (mut power, mut at) = (self.const_enter(&FZ::ONE), self.bits_vartime());
        while at > shift {
            at -= 1;
            power = self.const_mul(&power, &power);
            if bit(&self.m, at as usize) {
                power = self.const_mul(&power, x);
            }
        }
        power
    }

    /// −1, in Montgomery form.
    pub(super) const fn const_minus_one(&self) -> FZ<N> {
        let mut x = self.m;
        x.0[0] -= 1;
        self.const_enter(&x)
    }

    /// x + y mod m, for x, y < m.
    pub(super) const fn const_add(&self, x: &FZ<N>, y: &FZ<N>) -> FZ<N> {
        let (mut sum, mut column, mut i): (FZ<N>, u128, usize) = (FZ::ZERO, 0, 0);
        while i < self.len {
            column = (column >> WORD_BITS) + x.0[i] as u128 + y.0[i] as u128;
            (sum.0[i], i) = (column as Word, i + 1);
        }
        self.const_reduce(sum, (column >> WORD_BITS) as Word)
    }

    /// x·y/R mod m, for y < m. Each row adds a word of x times y, and the multiple q·m that clears the lowest
    /// word, which it then drops. The sum, t + βⁿ·top, stays below 2m.
    pub(super) const fn const_mul(&self, x: &FZ<N>, y: &FZ<N>) -> FZ<N> {
        let (n, y, m, k) = (self.len, y.0, self.m.0, self.constants.as_flattened()[2 * self.len]);
        let (mut t, mut top, mut i): ([Word; N], u128, usize) = ([0; N], 0, 0);
        while i < n {
            let factor = x.0[i] as u128;
            let mut row = t[0] as u128 + factor * y[0] as u128;
            let q = (row as Word as u128 * k as u128) as Word as u128;
            let (mut sum, mut j) = (row as Word as u128 + q * m[0] as u128, 1);
            while j < n {
                row = (row >> WORD_BITS) + t[j] as u128 + factor * y[j] as u128;
                sum = (sum >> WORD_BITS) + row as Word as u128 + q * m[j] as u128;
                t[j - 1] = sum as Word;
                j += 1;
            }
            top += (row >> WORD_BITS) + (sum >> WORD_BITS);
            (t[n - 1], top, i) = (top as Word, top >> WORD_BITS, i + 1);
        }
        self.const_reduce(FZ(t), top as Word)
    }

    /// x + βⁿ·carry, less m unless that would go below 0.
    const fn const_reduce(&self, x: FZ<N>, carry: Word) -> FZ<N> {
        let (mut less, mut column, mut i): (FZ<N>, i128, usize) = (x, 0, 0);
        while i < self.len {
            column = (column >> WORD_BITS) + x.0[i] as i128 - self.m.0[i] as i128;
            (less.0[i], i) = (column as Word, i + 1);
        }
        if column < 0 && carry == 0 { x } else { less }
    }
}

impl<const N: usize, F: Constant<N>> Element<N, F> {
    /// The element whose Montgomery form is `x`. The arithmetic above works on such forms, whatever the field holds.
    const fn const_from_montgomery(x: FZ<N>) -> Self {
        Self::from_form(if Self::IS_PLAIN { F::ODD.const_mul(&x, &FZ::ONE) } else { x })
    }

    /// The reverse.
    const fn const_montgomery(&self) -> FZ<N> {
        if Self::IS_PLAIN { F::ODD.const_enter(&self.form) } else { self.form }
    }

    /// x mod m, for an `x` of no more words than m.
    pub const fn const_vartime(x: &FZ<N>) -> Self {
        let mut i = F::ODD.len;
        while i < N {
            assert!(x.0[i] == 0, "the constant is longer than the field's modulus");
            i += 1;
        }
        Self::const_from_montgomery(F::ODD.const_enter(x))
    }

    /// A root of unity of order 2^s, where (m − 1)/2^s is odd: self to that power.
    ///
    /// # Panics
    /// If that power has a lower order, as it has if self is a square.
    pub const fn const_root_of_unity(&self) -> Self {
        let (minus_one, s) =
            (Self::const_from_montgomery(F::ODD.const_minus_one()), F::ODD.two_adicity_vartime());
        if s == 1 {
            // The only such root. It spares a long modulus a power that the compiler would warn of.
            return minus_one;
        }
        let root = Self::const_from_montgomery(F::ODD.const_pow(&self.const_montgomery(), s));
        assert!(
            equal(&root.const_squarings_vartime(s - 1)[0].form, &minus_one.form),
            "the field's generator is a square, or its modulus is not prime, so its roots of unity and `sqrt_ratio` would be wrong; declare a generator of the whole multiplicative group"
        );
        root
    }

    /// self^(2^count), and self^(2^count − 1).
    pub const fn const_squarings_vartime(&self, mut count: u32) -> [Self; 2] {
        let (mut power, mut product) = (self.const_montgomery(), F::ODD.const_enter(&FZ::ONE));
        while count > 0 {
            product = F::ODD.const_mul(&product, &power);
            (power, count) = (F::ODD.const_mul(&power, &power), count - 1);
        }
        [Self::const_from_montgomery(power), Self::const_from_montgomery(product)]
    }

    /// One half, which is (m + 1)/2.
    pub const fn const_half() -> Self {
        let (m, mut half, mut i) = (&F::ODD.m.0, FZ::ZERO, 0);
        while i < N {
            (half.0[i], i) = (m[i] >> 1 | if i + 1 < N { m[i + 1] << 63 } else { 0 }, i + 1);
        }
        add_mul(&mut half.0, &[1], 1, N);
        Self::const_vartime(&half)
    }
}
