//! [`Residue`]: a number modulo an odd modulus, kept in Montgomery form.

use super::{Exponent, OddModulus};
use crate::arch::Scalar;
use crate::slice::{self, Schoolbook, comba::Comba, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ};
use core::fmt;
use core::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq};
use zeroize::Zeroize;

/// The width in words up to which a product, unrolled in place, beats calls to the kernels.
const UNROLLED_WORDS: usize = 4;

/// An element of the integers modulo an odd m, which form a field if m is prime.
///
/// The width and the announced length are public; the value and the modulus are secret.
///
/// # Mixing moduli
/// The operators and selection **panic** if their operands have different moduli or announced
/// lengths; [`try_add`](Self::try_add) and its kin return an error instead. Such residues are
/// never equal. For residues of two `OddModulus` objects, whether those match is public.
///
/// ```
/// use ffa::{FZ256, OddModulus};
/// let field = OddModulus::new(&FZ256::from(101)).unwrap();
/// let [a, b] = [20, 90].map(|x| field.residue(&FZ256::from(x)));
/// assert_eq!((a + b).value(), FZ256::from(9));
/// assert_eq!((a - b) * (a + b), a.square() - b.square());
/// assert_eq!((-a).pow(&FZ256::from(100)).value(), FZ256::ONE);
/// ```
#[derive(Clone, Copy)]
pub struct Residue<'m, const N: usize> {
    /// x·R mod m.
    form: FZ<N>,
    modulus: &'m OddModulus<N>,
}

impl<const N: usize> OddModulus<N> {
    /// x mod m, as a [`Residue`]. Only the width and the announced length are public.
    pub fn residue(&self, x: &FZ<N>) -> Residue<'_, N> {
        let (modulus, mut residue) = (self.montgomery(), Residue { form: FZ::ZERO, modulus: self });
        modulus.fold(residue.words(), &x.0);
        modulus.enter(residue.words());
        residue
    }
}

impl<'m, const N: usize> Residue<'m, N> {
    fn words(&mut self) -> &mut [Word] {
        &mut self.form.0[..self.modulus.len()]
    }

    /// The modulus. Only sizes are public.
    pub fn modulus(&self) -> &'m OddModulus<N> {
        self.modulus
    }

    /// The number below m that this stands for. Only sizes are public.
    pub fn value(&self) -> FZ<N> {
        let mut value = self.form;
        self.modulus.montgomery().leave(&mut value.0[..self.modulus.len()]);
        value
    }

    /// Whether this is 0. Only sizes are public.
    pub fn is_zero(&self) -> Choice {
        self.form.is_zero()
    }

    /// self². Only sizes are public.
    #[inline]
    pub fn square(&self) -> Self {
        self.product(None)
    }

    /// self^e, with 0⁰ = 1. Only sizes are public, the exponent's width among them.
    pub fn pow<const E: usize>(&self, e: &FZ<E>) -> Self {
        self.raise(Exponent::secret(&e.0, E * WORD_BITS))
    }

    /// self^e for a **public** exponent. The value and the modulus stay secret.
    pub fn pow_vartime<const E: usize>(&self, e: &FZ<E>) -> Self {
        self.raise(Exponent::public(&e.0))
    }

    pub(crate) fn raise(&self, e: Exponent<'_>) -> Self {
        let (modulus, mut power) = (self.modulus.montgomery(), *self);
        modulus.leave(power.words());
        modulus.pow(power.words(), e);
        modulus.enter(power.words());
        power
    }

    /// self + other, or [`Error::MixedModuli`]. Only sizes and that verdict are public.
    #[inline]
    pub fn try_add(&self, other: &Self) -> Result<Self, Error> {
        self.combine(other, slice::add_mod)
    }

    /// self − other, or [`Error::MixedModuli`]. Only sizes and that verdict are public.
    #[inline]
    pub fn try_sub(&self, other: &Self) -> Result<Self, Error> {
        self.combine(other, slice::sub_mod)
    }

    /// self·other, or [`Error::MixedModuli`]. Only sizes and that verdict are public.
    ///
    /// ```
    /// use ffa::{Error, FZ64, OddModulus};
    /// let [five, seven] = [5, 7].map(|m| OddModulus::new(&FZ64::from(m)).unwrap());
    /// let product = five.residue(&FZ64::ONE).try_mul(&seven.residue(&FZ64::ONE));
    /// assert_eq!(product, Err(Error::MixedModuli));
    /// ```
    #[inline]
    pub fn try_mul(&self, other: &Self) -> Result<Self, Error> {
        self.check_modulus(other)?;
        Ok(self.product(Some(&other.form.0)))
    }

    #[inline]
    fn check_modulus(&self, other: &Self) -> Result<(), Error> {
        let (a, b) = (self.modulus, other.modulus);
        let same = core::ptr::eq(a, b)
            || a.len() == b.len() && word::reveal(slice::equal(&a.get().0, &b.get().0));
        if same { Ok(()) } else { Err(Error::MixedModuli) }
    }

    /// Words past the announced length are 0 in all three numbers, so the whole width will do.
    #[inline(always)]
    fn combine(
        &self,
        other: &Self,
        operation: impl Fn(&mut [Word], &[Word], &[Word]),
    ) -> Result<Self, Error> {
        self.check_modulus(other)?;
        let mut result = *self;
        operation(&mut result.form.0, &other.form.0, &self.modulus.get().0);
        Ok(result)
    }

    /// self·y, or self² without `y`.
    #[inline(always)]
    fn product(&self, y: Option<&[Word]>) -> Self {
        let (n, base) = (self.modulus.len(), Scalar::get());
        if const { N <= UNROLLED_WORDS } && n == N {
            return match base.short::<N>() {
                Some(short) => self.product_inlined(short, y),
                None => self.product_inlined(Comba, y),
            };
        }
        let (mut result, mut t) = (*self, [[0; N]; 2]);
        let t = &mut t.as_flattened_mut()[..2 * n];
        base.product(t, &self.form.0[..n], y.map(|y| &y[..n]));
        self.modulus.montgomery().reduce(base, result.words(), t);
        scratch::wipe(t);
        result
    }

    /// [`Self::product`] for a modulus of the full width.
    #[inline(always)]
    fn product_inlined(&self, base: impl Schoolbook, y: Option<&[Word]>) -> Self {
        let (mut result, mut t) = (*self, [[0; N]; 2]);
        base.schoolbook(t.as_flattened_mut(), &self.form.0, y);
        self.modulus.montgomery_at(N).reduce(base, &mut result.form.0, t.as_flattened_mut());
        result
    }
}

#[inline(always)]
#[track_caller]
fn refuse_mixing<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

binary_operator!(['m, const N: usize] Residue<'m, N>, Add::add, AddAssign::add_assign, |x, y| refuse_mixing(x.try_add(y)));
binary_operator!(['m, const N: usize] Residue<'m, N>, Sub::sub, SubAssign::sub_assign, |x, y| refuse_mixing(x.try_sub(y)));
binary_operator!(['m, const N: usize] Residue<'m, N>, Mul::mul, MulAssign::mul_assign, |x, y| refuse_mixing(x.try_mul(y)));
unary_operator!(['m, const N: usize] Residue<'m, N>, Neg::neg, |x| Residue { form: FZ::ZERO, modulus: x.modulus } - x);

impl<const N: usize> ConstantTimeEq for Residue<'_, N> {
    fn ct_eq(&self, other: &Self) -> Choice {
        let same_modulus = Bit::low(self.check_modulus(other).is_ok().into());
        (same_modulus & slice::equal(&self.form.0, &other.form.0)).into()
    }
}

impl<const N: usize> ConditionallySelectable for Residue<'_, N> {
    fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
        refuse_mixing(a.check_modulus(b));
        Self { form: FZ::conditional_select(&a.form, &b.form, choice), modulus: a.modulus }
    }
}

impl<const N: usize> PartialEq for Residue<'_, N> {
    fn eq(&self, other: &Self) -> bool {
        self.ct_eq(other).into()
    }
}

impl<const N: usize> Eq for Residue<'_, N> {}

/// Sets the value to 0. The modulus is only borrowed, and stays.
impl<const N: usize> Zeroize for Residue<'_, N> {
    fn zeroize(&mut self) {
        self.form.zeroize();
    }
}

impl<const N: usize> fmt::Debug for Residue<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Residue").field(&self.value()).finish()
    }
}
