//! [`Residue`]: a number modulo an odd modulus, kept in Montgomery form.

mod convert;

use crate::engine;
use crate::modular::Exponent;
use crate::slice;
use crate::word::{self, WORD_BITS, Word};
use crate::{Error, FZ, OddModulus};
use core::borrow::Borrow;
use core::marker::PhantomData;
use subtle::Choice;

pub(super) const NO_MODULUS: &str = "the residue is a 0 that has no modulus yet; add it to one that has, or start from `modulus.residue(&FZ::ZERO)`";

/// An element of the integers modulo an odd m, which form a field if m is prime.
///
/// The width and the announced length are public; the value and the modulus are secret.
///
/// It [prints](FZ#printing) its value as an `FZ` does.
///
/// `M` is how it holds its modulus. By default it borrows it, and is `Copy`. With
/// [`Residue::new`] it can hold anything that lends an [`OddModulus`], such as an `Arc` or the
/// modulus itself. For a modulus known at compile time, see [`prime_field!`](crate::prime_field).
///
/// # Mixing moduli
/// The operators and selection **panic** if their operands have different moduli;
/// [`try_add`](Self::try_add) and its kin return an error instead. For residues of two `OddModulus`
/// objects, whether those are equal is public. Their announced lengths may differ, and a result has
/// that of the first operand.
///
/// Two residues are equal if they have the same value and the same modulus, or if both are 0.
///
/// # A residue without a modulus
/// `Default` and an empty `Sum` give a 0 that has no modulus yet, and takes that of any residue that it
/// meets. No other value can do without one, so an empty `Product` **panics**.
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
        let (m, mut form) = (modulus.borrow().montgomery(), FZ::ZERO);
        m.shorten(&mut form.0[..m.m.len()], &x.0);
        m.enter(&mut form.0[..m.m.len()]);
        Self { form, modulus, lifetime: PhantomData }
    }

    /// A residue within 2⁻¹²⁸ of uniform. Only sizes are public.
    #[cfg(feature = "rand")]
    pub fn random<R: rand_core::CryptoRng + ?Sized>(modulus: M, rng: &mut R) -> Self {
        let Ok(residue) = Self::drawn(modulus, rng);
        residue
    }

    /// [`random`](Self::random) from any generator, which may fail.
    #[cfg(feature = "rand")]
    pub(super) fn drawn<R: rand_core::TryRng + ?Sized>(
        modulus: M,
        rng: &mut R,
    ) -> Result<Self, R::Error> {
        let (m, mut form) = (modulus.borrow().montgomery().m, FZ::ZERO);
        crate::slice::random::fill_below(&mut form.0[..m.len()], m, 0, rng)?;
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

    /// Whether this has a modulus, which is public. Without one it is 0.
    #[inline(always)]
    pub(super) fn has_modulus(&self) -> bool {
        !self.odd().is_placeholder()
    }

    /// The modulus. Only sizes are public.
    ///
    /// # Panics
    /// If this is a 0 that [has none](Self#a-residue-without-a-modulus).
    #[track_caller]
    pub fn modulus(&self) -> M {
        assert!(self.has_modulus(), "{NO_MODULUS}");
        self.modulus.clone()
    }

    /// The number below m that this stands for. Only sizes are public.
    pub fn value(&self) -> FZ<N> {
        self.product(Some(&FZ::ONE)).form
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
    ///
    /// # Panics
    /// If `e` is 0 and this [has no modulus](Self#a-residue-without-a-modulus). So do the other powers.
    #[track_caller]
    pub fn pow<const E: usize>(&self, e: &FZ<E>) -> Self {
        self.pow_by(Exponent::secret(&e.0, E * WORD_BITS))
    }

    /// self^e for e < 2^bits, at the cost of an exponent that long. `bits` is public.
    ///
    /// # Panics
    /// If `e` is longer, which makes that one verdict public.
    #[track_caller]
    pub fn pow_bits<const E: usize>(&self, e: &FZ<E>, bits: usize) -> Self {
        self.pow_by(Exponent::announced(&e.0, bits))
    }

    /// self^e for an exponent of any number of big-endian bytes. No bytes mean 0. Only sizes are public, and
    /// the exponent's length decides the cost.
    #[track_caller]
    pub fn pow_be_slice(&self, exponent: &[u8]) -> Self {
        self.pow_by(Exponent::secret_be_bytes(exponent))
    }

    /// self^e for a **public** exponent. The value and the modulus stay secret.
    #[track_caller]
    pub fn pow_vartime<const E: usize>(&self, e: &FZ<E>) -> Self {
        self.pow_by(Exponent::public_on_reduced(&e.0))
    }

    #[track_caller]
    pub(super) fn pow_by(&self, e: Exponent<'_>) -> Self {
        let (modulus, mut power) = (self.odd().montgomery(), self.clone());
        let words = &mut power.form.0[..modulus.m.len()];
        modulus.leave(words);
        modulus.pow(words, e);
        modulus.enter(words);
        assert!(self.has_modulus() || word::reveal(slice::is_zero(words)), "{NO_MODULUS}");
        power
    }

    /// self + other, or [`Error::MixedModuli`]. Only sizes and that verdict are public.
    #[inline]
    pub fn try_add(&self, other: &Self) -> Result<Self, Error> {
        self.under_one_modulus(other, |x, y| x.combine(y, slice::add_mod))
    }

    /// self − other, or [`Error::MixedModuli`]. Only sizes and that verdict are public.
    #[inline]
    pub fn try_sub(&self, other: &Self) -> Result<Self, Error> {
        self.under_one_modulus(other, |x, y| x.combine(y, slice::sub_mod))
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
        self.under_one_modulus(other, |x, y| x.product(Some(&y.form)))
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

    /// The two residues, if their moduli are equal. One that has none, or another announced length, is
    /// made anew in `spare`.
    #[cold]
    #[inline(never)]
    fn matched<'a>(
        &'a self,
        other: &'a Self,
        spare: &'a mut Option<Self>,
    ) -> Result<[&'a Self; 2], Error> {
        let (a, b) = (self.odd(), other.odd());
        match (a.is_placeholder(), b.is_placeholder()) {
            (true, _) => Ok([spare.insert(other.with_form(FZ::ZERO)), other]),
            (_, true) => Ok([self, spare.insert(self.with_form(FZ::ZERO))]),
            _ if !word::reveal(slice::equal(&a.get().0, &b.get().0)) => Err(Error::MixedModuli),
            _ if a.len() == b.len() => Ok([self, other]),
            _ => Ok([self, spare.insert(Self::new(&other.value(), self.modulus.clone()))]),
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
        self.with_form(FZ(engine::montgomery_product_of_width(&self.form.0, y, m, k)))
    }
}
