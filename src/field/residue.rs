//! [`Residue`]: a number modulo an odd modulus, kept in Montgomery form.

use super::Fraction;
use crate::engine;
use crate::modular::Exponent;
use crate::slice;
use crate::word::{self, WORD_BITS, Word};
use crate::{Error, FZ, OddModulus};
use core::borrow::Borrow;
use core::marker::PhantomData;
use subtle::Choice;

/// An element of the integers modulo an odd m, which form a field if m is prime.
///
/// The width and the announced length are public; the value and the modulus are secret.
///
/// **`Debug` prints the value, even if it is a secret.** Keep a secret in a type of your own, and
/// write its `Debug` to leave that field out.
///
/// `M` is how it holds its modulus. By default it borrows it, and is `Copy`. With
/// [`Residue::new`] it can hold anything that lends an [`OddModulus`], such as an `Arc` or the
/// modulus itself. For a modulus known at compile time, see [`prime_field!`](crate::prime_field).
///
/// # Mixing moduli
/// The operators and selection **panic** if their operands have different moduli or announced
/// lengths; [`try_add`](Self::try_add) and its kin return an error instead. Such residues are
/// never equal. For residues of two `OddModulus` objects, whether those match is public.
///
/// # Residues without a modulus
/// `Default` and an empty `Sum` give a 0, and an empty `Product` a 1, that have no modulus yet.
/// Whatever is computed from those alone is an exact fraction, which takes the modulus of the first
/// residue that it meets. Whether it is an integer then becomes public.
///
/// That meeting fails, as mixing moduli does, if the fraction's denominator has no inverse there, or
/// if a numerator or denominator on the way had as many bits as half the width. Before it, only
/// what holds under every modulus can be asked: [`value`](Self::value) is right for a whole number,
/// and [`sqrt`](Self::sqrt) and [`jacobi`](Self::jacobi) for 0 and 1.
///
/// # Example
/// ```
/// use ffa::{FZ256, OddModulus};
/// let field = OddModulus::new(&FZ256::from(101)).unwrap();
/// let [a, b] = [20, 90].map(|x| field.residue(&FZ256::from(x)));
/// assert_eq!((a + b).value(), FZ256::from(9));
/// assert_eq!((a - b) * (a + b), a.square() - b.square());
/// assert_eq!((-a).pow(&FZ256::from(100)).value(), FZ256::ONE);
/// ```
#[derive(Clone, Copy)]
pub struct Residue<'m, const N: usize, M = &'m OddModulus<N>> {
    /// x·R mod m.
    pub(crate) form: FZ<N>,
    pub(super) modulus: M,
    pub(super) lifetime: PhantomData<&'m ()>,
}

/// A [`Residue`] that shares its modulus, so that it can be kept in a struct or sent to a thread.
///
/// ```
/// use ffa::{FZ256, OddModulus, SharedResidue};
/// let field = std::sync::Arc::new(OddModulus::new(&FZ256::from(101)).unwrap());
/// let x = SharedResidue::new(&FZ256::from(20), field);
/// let square = std::thread::spawn(move || &x * &x).join().unwrap();
/// assert_eq!(square.value(), FZ256::from(97));
/// ```
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
pub type SharedResidue<const N: usize> = Residue<'static, N, alloc::sync::Arc<OddModulus<N>>>;

impl<const N: usize> OddModulus<N> {
    /// x mod m, as a [`Residue`]. Only the width and the announced length are public.
    pub fn residue(&self, x: &FZ<N>) -> Residue<'_, N> {
        Residue::new(x, self)
    }
}

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Residue<'_, N, M> {
    /// x mod m. Only the width and the announced length are public.
    pub fn new(x: &FZ<N>, modulus: M) -> Self {
        if size_of::<M>() != 0 && modulus.borrow().is_placeholder() {
            return Self { form: Fraction::whole(x).to_form(), modulus, lifetime: PhantomData };
        }
        let (m, mut form) = (modulus.borrow().montgomery(), FZ::ZERO);
        m.shorten(&mut form.0[..m.m.len()], &x.0);
        m.enter(&mut form.0[..m.m.len()]);
        Self { form, modulus, lifetime: PhantomData }
    }

    /// A residue within 2⁻¹²⁸ of uniform. Only sizes are public.
    #[cfg(feature = "rand")]
    pub fn random<R: rand_core::CryptoRng + ?Sized>(modulus: M, rng: &mut R) -> Self {
        let Ok(residue) = Self::try_random(modulus, rng);
        residue
    }

    /// [`random`](Self::random) from any generator, which may fail. Only sizes are public.
    #[cfg(feature = "rand")]
    pub fn try_random<R: rand_core::TryRng + ?Sized>(
        modulus: M,
        rng: &mut R,
    ) -> Result<Self, R::Error> {
        let (m, mut form) = (modulus.borrow().montgomery().m, FZ::ZERO);
        crate::slice::random::fill_below(&mut form.0[..m.len()], m, 0, rng)?;
        if modulus.borrow().is_placeholder() {
            // No number is uniform under every modulus.
            form = Fraction::LOST.to_form();
        }
        Ok(Self { form, modulus, lifetime: PhantomData })
    }

    #[inline(always)]
    pub(crate) fn odd(&self) -> &OddModulus<N> {
        self.modulus.borrow()
    }

    /// A residue of the same modulus, from its Montgomery form.
    #[inline(always)]
    pub(crate) fn with_form(&self, form: FZ<N>) -> Self {
        Self { form, modulus: self.modulus.clone(), lifetime: PhantomData }
    }

    /// The same residue, borrowing its modulus from this one. Only sizes are public.
    pub fn borrowed(&self) -> Residue<'_, N> {
        Residue { form: self.form, modulus: self.odd(), lifetime: PhantomData }
    }

    /// The modulus. Only sizes are public.
    pub fn modulus(&self) -> M {
        self.modulus.clone()
    }

    /// The number below m that this stands for. Only sizes are public.
    pub fn value(&self) -> FZ<N> {
        if self.is_fraction() { self.form } else { self.product(Some(&FZ::ONE)).form }
    }

    /// Whether this is 0. Only sizes are public.
    pub fn is_zero(&self) -> Choice {
        self.form.is_zero()
    }

    /// self². Only sizes are public.
    #[inline]
    pub fn square(&self) -> Self {
        if self.is_fraction() {
            self.as_fractions(self, Fraction::times)
        } else {
            self.product(None)
        }
    }

    /// self^e, with 0⁰ = 1. Only sizes are public, the exponent's width among them.
    pub fn pow<const E: usize>(&self, e: &FZ<E>) -> Self {
        self.pow_bits(e, E * WORD_BITS)
    }

    /// self^(e mod 2^bits), at the cost of an exponent that long. `bits` is public.
    ///
    /// **Higher bits of `e` are dropped, with no error.** Unless you know that e < 2^bits, use
    /// [`pow`](Self::pow).
    pub fn pow_bits<const E: usize>(&self, e: &FZ<E>, bits: usize) -> Self {
        if self.is_fraction() {
            return self.as_fractions(self, |x, _| x.pow(e, bits));
        }
        self.raise(Exponent::secret(&e.0, bits))
    }

    /// self^e for a **public** exponent. The value and the modulus stay secret.
    pub fn pow_vartime<const E: usize>(&self, e: &FZ<E>) -> Self {
        if self.is_fraction() {
            return self.pow_bits(e, e.bit_len() as usize);
        }
        self.raise(Exponent::public_on_reduced(&e.0))
    }

    fn raise(&self, e: Exponent<'_>) -> Self {
        let (modulus, mut power) = (self.odd().montgomery(), self.clone());
        let words = &mut power.form.0[..modulus.m.len()];
        modulus.leave(words);
        modulus.pow(words, e);
        modulus.enter(words);
        power
    }

    /// self + other, or [`Error::MixedModuli`]. Only sizes and that verdict are public.
    #[inline]
    pub fn try_add(&self, other: &Self) -> Result<Self, Error> {
        self.operate(other, Fraction::plus, |x, y| x.combine(y, slice::add_mod))
    }

    /// self − other, or [`Error::MixedModuli`]. Only sizes and that verdict are public.
    #[inline]
    pub fn try_sub(&self, other: &Self) -> Result<Self, Error> {
        self.operate(other, Fraction::minus, |x, y| x.combine(y, slice::sub_mod))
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
        self.operate(other, Fraction::times, |x, y| x.product(Some(&y.form)))
    }

    /// Applies `exact` if neither residue has a modulus, and otherwise `modular`.
    #[inline(always)]
    fn operate(
        &self,
        other: &Self,
        exact: impl FnOnce(Fraction<N>, Fraction<N>) -> Fraction<N>,
        modular: impl FnOnce(&Self, &Self) -> Self,
    ) -> Result<Self, Error> {
        if self.is_fraction() && other.is_fraction() {
            return Ok(self.as_fractions(other, exact));
        }
        self.under_one_modulus(other, modular)
    }

    /// Applies `operation` if the two residues have one modulus, or can be given one.
    #[inline(always)]
    pub(super) fn under_one_modulus<T>(
        &self,
        other: &Self,
        operation: impl FnOnce(&Self, &Self) -> T,
    ) -> Result<T, Error> {
        // A holder of no size names one modulus.
        let is_one_object = size_of::<M>() == 0 || core::ptr::eq(self.odd(), other.odd());
        let mut spare = None;
        let [x, y] = if is_one_object { [self, other] } else { self.matched(other, &mut spare)? };
        Ok(operation(x, y))
    }

    /// The two residues, if their moduli are equal. One that has none is given one, in `spare`.
    #[cold]
    #[inline(never)]
    fn matched<'a>(
        &'a self,
        other: &'a Self,
        spare: &'a mut Option<Self>,
    ) -> Result<[&'a Self; 2], Error> {
        let (a, b) = (self.odd(), other.odd());
        match (a.is_placeholder(), b.is_placeholder()) {
            (true, false) => Ok([spare.insert(other.adopt(self)?), other]),
            (false, true) => Ok([self, spare.insert(self.adopt(other)?)]),
            _ if a.len() == b.len() && word::reveal(slice::equal(&a.get().0, &b.get().0)) => {
                Ok([self, other])
            }
            _ => Err(Error::MixedModuli),
        }
    }

    /// Words past the announced length are 0 in all three numbers, so the whole width will do.
    #[inline(always)]
    fn combine(&self, other: &Self, operation: impl Fn(&mut [Word], &[Word], &[Word])) -> Self {
        let mut form = self.form;
        operation(&mut form.0, &other.form.0, &self.odd().get().0);
        self.with_form(form)
    }

    /// The Montgomery product of this form and `y`, or its square without `y`.
    #[inline(always)]
    fn product(&self, y: Option<&FZ<N>>) -> Self {
        let modulus = self.odd().montgomery();
        let (y, m, k) = (y.map(|y| &y.0), modulus.m, modulus.k());
        self.with_form(FZ(engine::montgomery_product_within(&self.form.0, y, m, k)))
    }
}

// Residues without a modulus.
impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Residue<'_, N, M> {
    /// Whether this has no modulus yet, which is public. If `M` has no size, the modulus is a
    /// constant of the type, and so is never missing.
    #[inline(always)]
    pub(crate) fn is_fraction(&self) -> bool {
        size_of::<M>() != 0 && self.odd().is_placeholder()
    }

    /// Applies `operation` to the values of two residues without a modulus.
    #[cold]
    #[inline(never)]
    pub(super) fn as_fractions(
        &self,
        other: &Self,
        operation: impl FnOnce(Fraction<N>, Fraction<N>) -> Fraction<N>,
    ) -> Self {
        let [x, y] = [self, other].map(|x| Fraction::from_form(&x.form));
        self.with_form(operation(x, y).to_form())
    }

    /// The value of `other` under this residue's modulus, unless it is lost or its d has no inverse
    /// there. Whether d is 1 is public, which spares `CtOption::map` an inversion.
    pub(super) fn adopt(&self, other: &Self) -> Result<Self, Error> {
        let fraction = Fraction::from_form(&other.form);
        let mut value = Self::new(&fraction.magnitude(), self.modulus());
        let negated = -&value;
        slice::assign_if(&mut value.form.0, &negated.form.0, fraction.is_negative());
        if word::reveal(slice::is_one(&fraction.d.0)) {
            return Ok(value);
        }
        let (inverse, exists) = Self::new(&fraction.d, self.modulus()).invert_flagged();
        if word::reveal(exists.into()) { value.try_mul(&inverse) } else { Err(Error::MixedModuli) }
    }
}
