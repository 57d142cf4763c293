//! Inverses of residues: of one, and of many at once.

use super::{Fraction, Residue};
use crate::slice::scratch;
use crate::{Error, FZ, OddModulus, theory};
use core::borrow::Borrow;
use subtle::{Choice, ConditionallySelectable, CtOption};

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Residue<'_, N, M> {
    /// The inverse, or none if this shares a factor with the modulus. Only sizes are public.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus};
    /// let field = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let x = field.residue(&FZ256::from(42));
    /// assert_eq!(x.invert().map(|inverse| x * inverse).unwrap().value(), FZ256::ONE);
    /// ```
    pub fn invert(&self) -> CtOption<Self> {
        let (inverse, exists) = self.invert_flagged();
        CtOption::new(inverse, exists)
    }

    /// [`invert`](Self::invert) as a value and whether it is valid, since `subtle` cannot select
    /// between residues that are not `Copy`. Only sizes are public.
    pub fn invert_flagged(&self) -> (Self, Choice) {
        if self.is_fraction() {
            let (inverse, exists) = Fraction::from_form(&self.form).inverse();
            return (self.with_form(inverse.to_form()), exists);
        }
        let (modulus, mut inverse) = (self.odd().montgomery(), self.clone());
        let x = &mut inverse.form.0[..modulus.m.len()];
        modulus.leave(x);
        let exists = theory::invert(x, modulus.m);
        modulus.enter(x);
        (inverse, exists.into())
    }

    /// Inverts each of `residues`, at about three products each, and returns whether all had an
    /// inverse. Zeros stay 0, and do not disturb the others. Under a composite modulus, any other
    /// residue without an inverse turns its whole run of up to 64 to 0.
    ///
    /// Only sizes and the number of residues are public.
    ///
    /// # Errors
    /// [`Error::MixedModuli`], which leaves them unchanged.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus, Residue};
    /// let field = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let mut residues = [2, 0, 3].map(|x| field.residue(&FZ256::from(x)));
    /// assert!(!bool::from(Residue::invert_many(&mut residues)?));
    /// assert_eq!(residues.map(|x| x.value()), [51, 0, 34].map(FZ256::from));
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn invert_many(residues: &mut [Self]) -> Result<Choice, Error> {
        let bound = residues.iter().find(|x| !x.odd().is_placeholder());
        if let Some(zero) = bound.map(|x| x.with_form(FZ::ZERO)) {
            residues.iter().try_for_each(|x| zero.try_add(x).map(drop))?;
            residues.iter_mut().for_each(|x| *x += &zero);
        }
        Ok(invert_many(residues, |residue| residue, |x, y| x * y))
    }
}

/// The residues that share one inversion. Their running products wait in scratch.
const RUN: usize = 64;

/// Montgomery's trick: invert the product of all, and peel the factors off it one by one. `times` multiplies.
pub fn invert_many<'m, T, const N: usize, M: Borrow<OddModulus<N>> + Clone>(
    items: &mut [T],
    residue: impl Fn(&mut T) -> &mut Residue<'m, N, M>,
    times: impl Fn(&Residue<'m, N, M>, &Residue<'m, N, M>) -> Residue<'m, N, M>,
) -> Choice {
    let mut all_exist = Choice::from(1);
    for run in items.chunks_mut(RUN.min(16_384 / N)) {
        let one = Residue::<'m, N, M>::new(&FZ::ONE, residue(&mut run[0]).modulus());
        let unless_zero = |x: &Residue<'m, N, M>| {
            x.with_form(FZ::conditional_select(&x.form, &one.form, x.is_zero()))
        };
        scratch::with([run.len() * N], |[before]| {
            let (before, mut product) = (before.as_chunks_mut::<N>().0, one.clone());
            for (item, before) in run.iter_mut().zip(&mut *before) {
                *before = product.form.0;
                product = times(&product, &unless_zero(residue(item)));
            }
            let (mut inverse, exists) = product.invert_flagged();
            for (item, before) in run.iter_mut().zip(before).rev() {
                let x = residue(item);
                let (own, has_one) =
                    (times(&inverse, &x.with_form(FZ(*before))), exists & !x.is_zero());
                inverse = times(&inverse, &unless_zero(x));
                x.form = FZ::conditional_select(&FZ::ZERO, &own.form, has_one);
                all_exist &= has_one;
            }
        });
    }
    all_exist
}
