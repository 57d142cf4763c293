//! [`Element`]: what a [`prime_field!`](crate::prime_field) type holds, and what its methods do.
//!
//! Sums and products are inlined for the constant modulus. Longer work goes through a [`Residue`]. In each
//! method, `LEN` is the length of the modulus in words.

use super::inverse::invert_many;
use super::{Constant, Fixed, Residue};
use crate::engine::Ring;
use crate::engine::field::Reduction;
use crate::modular::{Exponent, ladder};
use crate::word::{self, WORD_BITS, Word};
use crate::{Error, FZ, Signed, engine, slice, theory};
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use subtle::{Choice, ConditionallySelectable, ConstantTimeLess};

/// A number modulo the prime that `F` names.
#[derive(Clone, Copy)]
pub struct Element<const N: usize, F> {
    /// x·R mod m, where R is 1 if the field [is plain](Self::IS_PLAIN), and Montgomery's factor if not.
    pub form: FZ<N>,
    field: PhantomData<F>,
}

impl<const N: usize, F: Constant<N>> Element<N, F> {
    /// The length of the modulus in words.
    pub const LEN: usize = F::ODD.len;

    /// How the field reduces a product.
    pub const REDUCTION: Reduction = engine::field::reduction(F::ODD.m.0.split_at(Self::LEN).0);

    /// Whether a form is the value itself.
    pub const IS_PLAIN: bool = matches!(Self::REDUCTION, Reduction::Crandall);

    const ONE: Self = Self::const_vartime(&FZ::ONE);

    /// The element with that form, which must be below the modulus.
    #[inline(always)]
    pub const fn from_form(form: FZ<N>) -> Self {
        Self { form, field: PhantomData }
    }

    /// x mod m.
    pub fn new(x: &FZ<N>) -> Self {
        let mut short: FZ<N> = FZ::ZERO;
        F::ODD.montgomery().shorten(&mut short.0[..Self::LEN], &x.0);
        Self::from_short(short)
    }

    /// x mod m, for an `x` of no more words than m.
    fn from_short(mut x: FZ<N>) -> Self {
        // Montgomery's product divides by its factor, so this gives x times the form of 1.
        let factor: &FZ<N> = &const { F::ODD.const_enter(&Self::ONE.form) };
        F::ODD.montgomery().mul(&mut x.0[..Self::LEN], &factor.0[..Self::LEN]);
        Self::from_form(x)
    }

    /// The number below the modulus that this stands for.
    #[inline]
    pub fn value<const LEN: usize>(&self) -> FZ<N> {
        if Self::IS_PLAIN {
            self.form
        } else {
            self.times::<LEN>(Some(&Self::from_form(FZ::ONE))).form
        }
    }

    /// The same number as a residue, which is always in Montgomery form.
    pub fn residue(&self) -> Residue<'static, N, Fixed<F>> {
        let mut form: FZ<N> = self.form;
        if Self::IS_PLAIN {
            F::ODD.montgomery().enter(&mut form.0[..Self::LEN]);
        }
        Residue { form, modulus: Fixed::NEW, lifetime: PhantomData }
    }

    /// The reverse.
    pub fn from_residue(x: Residue<'static, N, Fixed<F>>) -> Self {
        Self::from_form(if Self::IS_PLAIN { x.value() } else { x.form })
    }

    /// The sum.
    #[inline(always)]
    pub fn plus<const LEN: usize>(&self, other: &Self) -> Self {
        Self::from_form(FZ(engine::field::add::<LEN, N>(&self.form.0, &other.form.0, &F::ODD.m.0)))
    }

    /// The difference.
    #[inline(always)]
    pub fn minus<const LEN: usize>(&self, other: &Self) -> Self {
        Self::from_form(FZ(engine::field::sub::<LEN, N>(&self.form.0, &other.form.0, &F::ODD.m.0)))
    }

    /// The product, or the square without `other`.
    #[inline(always)]
    pub fn times<const LEN: usize>(&self, other: Option<&Self>) -> Self {
        let (x, y) = (&self.form.0, other.map(|y| &y.form.0));
        Self::from_form(FZ(engine::field::product::<LEN, N>(x, y, &F::ODD.m.0, Self::REDUCTION)))
    }

    /// The quotient. It panics if `divisor` is 0, which makes that one verdict public.
    #[track_caller]
    pub fn over<const LEN: usize>(&self, divisor: &Self) -> Self {
        let (inverse, exists) = divisor.reciprocal::<LEN>();
        assert!(word::reveal(exists.into()), "attempt to divide by zero");
        self.times::<LEN>(Some(&inverse))
    }

    /// The power for a secret exponent of any number of words.
    pub fn raised(&self, e: &[Word]) -> Self {
        Self::from_residue(self.residue().pow_by(Exponent::secret(e, e.len() * WORD_BITS)))
    }

    /// The power for a **public** exponent, on the field's own product.
    pub fn raised_vartime<const LEN: usize>(&self, e: &[Word]) -> Self {
        if const { LEN > engine::MOST_IN_FIELD } {
            return Self::from_residue(self.residue().pow_by(Exponent::public_on_reduced(e)));
        }
        let (mut power, ring, e) =
            (*self, &mut FieldRing::<F, N, LEN>(PhantomData), Exponent::public(e));
        engine::with_data_independent_timing(|| ladder::pow(ring, &mut power.form.0[..LEN], &[e]));
        power
    }

    /// [`Residue::sqrt_vartime`], on the field's own product: the root, and whether it exists.
    pub fn root<const LEN: usize>(&self) -> (Self, Choice) {
        let (root, exists) = self
            .residue()
            .tonelli_shanks(|&x, e| Self::from_residue(x).raised_vartime::<LEN>(&e.0).residue());
        (Self::from_residue(root), exists)
    }

    /// The inverse, and whether it exists. For a prime of one word, x^(p − 2) is quicker than divsteps.
    pub fn reciprocal<const LEN: usize>(&self) -> (Self, Choice) {
        if const { LEN > 1 } {
            let mut x: FZ<N> = self.value::<LEN>();
            let exists = theory::invert(&mut x.0[..LEN], &F::ODD.m.0[..LEN]);
            return (Self::from_short(x), exists.into());
        }
        // From the lowest bit up, the squares need not wait for the products.
        let (mut power, mut square, e) = (Self::ONE, *self, F::ODD.m.0[0] - 2);
        for at in 0..=e.ilog2() {
            if e >> at & 1 == 1 {
                power = power.times::<LEN>(Some(&square));
            }
            square = square.times::<LEN>(None);
        }
        (power, !self.form.is_zero())
    }

    /// [`Residue::invert_many`], for the `element` in each of `items`.
    pub fn invert_many<T, const LEN: usize>(
        items: &mut [T],
        element: impl Fn(&mut T) -> &mut Self,
    ) -> Choice {
        let times = |x: &FZ<N>, y: &FZ<N>| {
            Self::from_form(*x).times::<LEN>(Some(&Self::from_form(*y))).form
        };
        let invert = |x: &FZ<N>| {
            let (inverse, exists) = Self::from_form(*x).reciprocal::<LEN>();
            (inverse.form, exists)
        };
        invert_many(items, |item| &mut element(item).form, Self::ONE.form, times, invert)
    }

    /// The value in so many `BYTES`, most significant first.
    pub fn to_be_array<const LEN: usize, const BYTES: usize>(&self) -> [u8; BYTES] {
        let mut bytes = [0; BYTES];
        slice::to_be_bytes(&mut bytes, &self.value::<LEN>().0);
        bytes
    }

    /// The number in `bytes`, reduced, and whether it was below the modulus already. They may have any length.
    pub fn from_bytes<const LEN: usize>(bytes: &[u8], is_big_endian: bool) -> (Self, Choice) {
        let (m, words) = (F::ODD.montgomery(), (8 * bytes.len()).div_ceil(WORD_BITS));
        let read = if is_big_endian { slice::from_be_bytes } else { slice::from_le_bytes };
        let (mut x, mut digit) = (Self::from_form(FZ::ZERO), FZ::<N>::ZERO);
        // Horner's rule from the top digit down. The base is Montgomery's factor, by which `enter` multiplies.
        for i in (0..words.div_ceil(LEN)).rev() {
            let [start, end] = [i, i + 1].map(|i| bytes.len().min(8 * LEN * i));
            let place =
                if is_big_endian { bytes.len() - end..bytes.len() - start } else { start..end };
            read(&mut digit.0, &bytes[place]);
            m.enter(&mut x.form.0[..LEN]);
            x = x.plus::<LEN>(&Self::new(&digit));
        }
        let fits = read(&mut digit.0, bytes);
        let is_reduced = Choice::from(fits) & digit.ct_lt(F::ODD.get());
        slice::scratch::wipe(&mut digit.0);
        (x, is_reduced)
    }

    /// The number in `text`, which may be negative, if its magnitude is below the modulus. That verdict is public.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let number: Signed<N> = text.parse()?;
        if !word::reveal(slice::less(&number.magnitude().0, &F::ODD.m.0)) {
            return Err(Error::NotReduced);
        }
        let x = Residue::new(number.magnitude(), Fixed::NEW);
        Ok(Self::from_residue(Residue::conditional_select(&x, &-x, number.is_negative())))
    }

    /// [`Residue::random`] from any generator, as `ff` demands.
    #[cfg(feature = "ff")]
    pub fn from_any_generator<R: rand_core::TryRng + ?Sized>(
        rng: &mut R,
    ) -> Result<Self, R::Error> {
        Residue::drawn(Fixed::NEW, rng).map(Self::from_residue)
    }
}

impl<const N: usize, F> PartialEq for Element<N, F> {
    fn eq(&self, other: &Self) -> bool {
        self.form == other.form
    }
}

impl<const N: usize, F> Eq for Element<N, F> {}

impl<const N: usize, F: Constant<N>> Hash for Element<N, F> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.residue().hash(state);
    }
}

/// A declared field as a ring, for public exponents. An element is the `LEN` words of a form.
struct FieldRing<F, const N: usize, const LEN: usize>(PhantomData<F>);

impl<F: Constant<N>, const N: usize, const LEN: usize> Ring for FieldRing<F, N, LEN> {
    fn set_one(&mut self, x: &mut [Word]) {
        x.copy_from_slice(&Element::<N, F>::ONE.form.0[..LEN]);
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        let (Some(x), Some(m)) = (x.first_chunk_mut(), F::ODD.m.0.first_chunk()) else {
            unreachable!()
        };
        let y = y.map(|y: &[Word]| y.first_chunk().unwrap_or_else(|| unreachable!()));
        *x = engine::field::product::<LEN, LEN>(x, y, m, Element::<N, F>::REDUCTION);
    }

    fn look_up(&self, _: &mut [Word], _: &[Word], _: &[Word]) {
        unreachable!("a public exponent reads its entries directly");
    }

    fn most_entries(&self) -> usize {
        16
    }
}
