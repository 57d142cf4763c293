//! What the methods of a [`prime_field!`](crate::prime_field) type do, where a [`Residue`] has no such
//! method, or a slower one.
//!
//! In each, `LEN` is the length of the modulus in words.

use super::{Constant, Fixed, Residue};
use crate::engine::Ring;
use crate::modular::{Exponent, ladder};
use crate::word::{self, WORD_BITS, Word};
use crate::{Error, FZ, Signed, engine, slice};
use core::marker::PhantomData;
use subtle::{Choice, ConditionallySelectable, ConstantTimeLess};

#[doc(hidden)]
impl<const N: usize, F: Constant<N>> Residue<'static, N, Fixed<F>> {
    /// The length of the modulus in words.
    pub const LEN: usize = F::ODD.len;

    /// −m⁻¹ mod β.
    const K: Word = word::inverse(F::ODD.m.0[0]).wrapping_neg();

    #[inline(always)]
    pub fn plus<const LEN: usize>(&self, other: &Self) -> Self {
        self.with_form(FZ(engine::field::add::<LEN, N>(&self.form.0, &other.form.0, &F::ODD.m.0)))
    }

    #[inline(always)]
    pub fn minus<const LEN: usize>(&self, other: &Self) -> Self {
        self.with_form(FZ(engine::field::sub::<LEN, N>(&self.form.0, &other.form.0, &F::ODD.m.0)))
    }

    /// The product, or the square without `other`.
    #[inline(always)]
    pub fn times<const LEN: usize>(&self, other: Option<&Self>) -> Self {
        let y = other.map(|y| &y.form.0);
        self.with_form(FZ(engine::field::product::<LEN, N>(&self.form.0, y, &F::ODD.m.0, Self::K)))
    }

    /// [`Self::value`].
    #[inline]
    pub fn plain<const LEN: usize>(&self) -> FZ<N> {
        self.times::<LEN>(Some(&self.with_form(FZ::ONE))).form
    }

    /// [`Self::pow`], for an exponent of any number of words.
    pub fn raised(&self, e: &[Word]) -> Self {
        self.raise(Exponent::secret(e, e.len() * WORD_BITS))
    }

    /// [`Self::pow_vartime`], on the field's own product.
    pub fn raised_vartime<const LEN: usize>(&self, e: &[Word]) -> Self {
        if const { LEN > engine::MOST_IN_FIELD } {
            return self.raise(Exponent::public_on_reduced(e));
        }
        let (mut power, ring, e) =
            (*self, &mut FieldRing::<F, N, LEN>(PhantomData), Exponent::public(e));
        engine::with_data_independent_timing(|| ladder::pow(ring, &mut power.form.0[..LEN], &[e]));
        power
    }

    /// [`Self::sqrt_vartime`], on the field's own product.
    pub fn root<const LEN: usize>(&self) -> (Self, Choice) {
        self.tonelli_shanks(|x, e| x.raised_vartime::<LEN>(&e.0))
    }

    /// [`Self::invert_flagged`]. For a prime of one word, x^(p − 2) is quicker than divsteps.
    pub fn reciprocal<const LEN: usize>(&self) -> (Self, Choice) {
        if const { LEN > 1 } {
            return self.invert_flagged();
        }
        // From the lowest bit up, the squares need not wait for the products.
        let (one, e) = (const { Self::const_vartime(&FZ::ONE) }, F::ODD.m.0[0] - 2);
        let (mut power, mut square) = (one, *self);
        for at in 0..=e.ilog2() {
            if e >> at & 1 == 1 {
                power = power.times::<LEN>(Some(&square));
            }
            square = square.times::<LEN>(None);
        }
        (power, !self.is_zero())
    }

    /// The value in so many `BYTES`, most significant first.
    pub fn to_be_array<const BYTES: usize>(&self) -> [u8; BYTES] {
        let mut bytes = [0; BYTES];
        slice::to_be_bytes(&mut bytes, &self.value().0);
        bytes
    }

    /// The number in `bytes`, reduced, and whether it was below the modulus already. They may have any length.
    pub fn from_bytes(bytes: &[u8], is_big_endian: bool) -> (Self, Choice) {
        let (m, words) = (F::ODD.montgomery(), (8 * bytes.len()).div_ceil(WORD_BITS));
        let read = if is_big_endian { slice::from_be_bytes } else { slice::from_le_bytes };
        let (mut x, mut digit) = (Self::new(&FZ::ZERO, Fixed::NEW), FZ::<N>::ZERO);
        // Horner's rule in base R, from the top digit down.
        for i in (0..words.div_ceil(Self::LEN)).rev() {
            let [start, end] = [i, i + 1].map(|i| bytes.len().min(8 * Self::LEN * i));
            let place =
                if is_big_endian { bytes.len() - end..bytes.len() - start } else { start..end };
            read(&mut digit.0, &bytes[place]);
            m.enter(&mut x.form.0[..Self::LEN]);
            x += Self::new(&digit, Fixed::NEW);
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
        let x = Self::new(number.magnitude(), Fixed::NEW);
        Ok(Self::conditional_select(&x, &-x, number.is_negative()))
    }

    /// [`Self::random`] from any generator, as `ff` demands.
    #[cfg(feature = "ff")]
    pub fn from_any_generator<R: rand_core::TryRng + ?Sized>(
        rng: &mut R,
    ) -> Result<Self, R::Error> {
        Self::drawn(Fixed::NEW, rng)
    }
}

/// A declared field as a ring, for public exponents. An element is the `LEN` words of a Montgomery form.
struct FieldRing<F, const N: usize, const LEN: usize>(PhantomData<F>);

impl<F: Constant<N>, const N: usize, const LEN: usize> Ring for FieldRing<F, N, LEN> {
    fn set_one(&mut self, x: &mut [Word]) {
        x.copy_from_slice(&const { Residue::<N, Fixed<F>>::const_vartime(&FZ::ONE) }.form.0[..LEN]);
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        let (Some(x), Some(m)) = (x.first_chunk_mut(), F::ODD.m.0.first_chunk()) else {
            unreachable!()
        };
        *x = engine::field::product::<LEN, LEN>(
            x,
            y.and_then(<[Word]>::first_chunk),
            m,
            Residue::<N, Fixed<F>>::K,
        );
    }

    fn look_up(&self, _: &mut [Word], _: &[Word], _: &[Word]) {
        unreachable!("a public exponent reads its entries directly");
    }

    fn most_entries(&self) -> usize {
        16
    }
}
