//! The constants of a field, computed at compile time. Traits and assembly cannot run there, so
//! this is arithmetic of its own, as plain as can be. It is for **public** values only.

use super::Residue;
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

    /// The element whose Montgomery form is these words.
    fn from_form(form: &[Word]) -> Self;

    /// The reverse.
    fn form(element: &Self) -> &[Word];

    /// The type's `square`.
    fn squared(element: &Self) -> Self;
}

#[doc(hidden)]
impl<const N: usize, F: Constant<N>> Residue<'static, N, Fixed<F>> {
    pub fn from_form_words(form: &[Word]) -> Self {
        Self::from_form(FZ(form.try_into().expect("a form has the field's width")))
    }

    pub fn form_words(&self) -> &[Word] {
        &self.form.0
    }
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

/// x + βⁿ·carry, less `m` unless that would go below 0.
const fn reduced<const N: usize>(x: FZ<N>, carry: Word, m: &FZ<N>, n: usize) -> FZ<N> {
    let (mut less, mut borrow, mut i) = (x, false, 0);
    while i < n {
        let difference = (x.0[i] as u128).wrapping_sub(m.0[i] as u128 + borrow as u128);
        (less.0[i], borrow, i) = (difference as Word, difference >> WORD_BITS != 0, i + 1);
    }
    if borrow && carry == 0 { x } else { less }
}

/// x·2^count mod m.
const fn doubled<const N: usize>(mut x: FZ<N>, mut count: usize, m: &FZ<N>, n: usize) -> FZ<N> {
    while count > 0 {
        let copy = x;
        let carry = add_mul(&mut x.0, &copy.0, 1, n);
        (x, count) = (reduced(x, carry, m, n), count - 1);
    }
    x
}

const fn bit<const N: usize>(x: &FZ<N>, at: usize) -> bool {
    x.0[at / WORD_BITS] >> (at % WORD_BITS) & 1 == 1
}

const fn equal<const N: usize>(x: &FZ<N>, y: &FZ<N>) -> bool {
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
        let mut this = Self { m: *m, constants: [[0; N]; 3], len: n, placeholder: false };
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
        let (n, mut at, mut power) = (self.len, count.ilog2() + 1, FZ::ZERO);
        // Below m, since that is odd and more than 1.
        power.0[n - 1] = 1;
        power = doubled(power, WORD_BITS, &self.m, n);
        while at > 0 {
            at -= 1;
            power = doubled(self.const_mul(&power, &power), count >> at & 1, &self.m, n);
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
    const fn const_enter(&self, x: &FZ<N>) -> FZ<N> {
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

    /// Whether 3^m ≡ 3 (mod m), as it is for a prime. Base 2 would pass every 2^p − 1.
    pub(super) const fn const_passes_fermat(&self) -> bool {
        let three = self.const_enter(&FZ::from_u64(3));
        equal(&self.const_pow(&three, 0), &three)
    }

    /// x·y/R mod m, for y < m.
    const fn const_mul(&self, x: &FZ<N>, y: &FZ<N>) -> FZ<N> {
        let (n, mut t, mut top, mut i) = (self.len, [[0; N]; 2], 0, 0);
        while i < n {
            let row = t.as_flattened_mut().split_at_mut(i).1;
            let first = add_mul(row, &y.0, x.0[i], n);
            let q = row[0].wrapping_mul(self.constants.as_flattened()[2 * n]);
            let above = first as u128 + add_mul(row, &self.m.0, q, n) as u128 + top as u128;
            (row[n], top, i) = (above as Word, (above >> WORD_BITS) as Word, i + 1);
        }
        let mut product = FZ::ZERO;
        product
            .0
            .split_at_mut(n)
            .0
            .copy_from_slice(t.as_flattened().split_at(2 * n).0.split_at(n).1);
        reduced(product, top, &self.m, n)
    }
}

#[doc(hidden)]
impl<const N: usize, F: Constant<N>> Residue<'static, N, Fixed<F>> {
    const fn from_form(form: FZ<N>) -> Self {
        Self { form, modulus: Fixed::NEW, lifetime: PhantomData }
    }

    /// x mod m, for an `x` of no more words than m.
    pub const fn const_vartime(x: &FZ<N>) -> Self {
        let mut i = F::ODD.len;
        while i < N {
            assert!(x.0[i] == 0, "the constant is longer than the field's modulus");
            i += 1;
        }
        Self::from_form(F::ODD.const_enter(x))
    }

    /// A root of unity of order 2^s, where (m − 1)/2^s is odd: self to that power.
    ///
    /// # Panics
    /// If that power has a lower order, as it has if self is a square.
    pub const fn const_root_of_unity(&self) -> Self {
        let (mut minus_one, s) = (F::ODD.m, F::ODD.two_adicity_vartime());
        minus_one.0[0] -= 1;
        let minus_one = Self::const_vartime(&minus_one);
        if s == 1 {
            // The only such root. It spares a long modulus a power that the compiler would warn of.
            return minus_one;
        }
        let root = Self::from_form(F::ODD.const_pow(&self.form, s));
        assert!(
            equal(&root.const_squarings_vartime(s - 1)[0].form, &minus_one.form),
            "the field's generator is a square, or its modulus is not prime, so its roots of unity and `sqrt_ratio` would be wrong; declare a generator of the whole multiplicative group"
        );
        root
    }

    /// self^(2^count), and self^(2^count − 1).
    pub const fn const_squarings_vartime(&self, mut count: u32) -> [Self; 2] {
        let (mut power, mut product) = (self.form, Self::const_vartime(&FZ::ONE).form);
        while count > 0 {
            product = F::ODD.const_mul(&product, &power);
            (power, count) = (F::ODD.const_mul(&power, &power), count - 1);
        }
        [Self::from_form(power), Self::from_form(product)]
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
