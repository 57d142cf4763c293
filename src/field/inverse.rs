//! Inverses of residues: of one, and of many at once.

use super::Residue;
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
        let (modulus, mut inverse) = (self.odd().montgomery(), self.clone());
        let x = &mut inverse.form.0[..modulus.m.len()];
        modulus.leave(x);
        let exists = theory::invert(x, modulus.m);
        modulus.enter(x);
        (inverse, exists.into())
    }

    /// Inverts all of `residues`, at three or four products each, and returns true. If any has no
    /// inverse, it leaves them all as they were, and returns false.
    ///
    /// Only sizes and the number of residues are public.
    ///
    /// # Errors
    /// [`Error::MixedModuli`], which leaves them unchanged.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus, Residue};
    /// let field = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let mut residues = [2, 3].map(|x| field.residue(&FZ256::from(x)));
    /// assert!(bool::from(Residue::invert_many(&mut residues)?));
    /// assert_eq!(residues.map(|x| x.value()), [51, 34].map(FZ256::from));
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn invert_many(residues: &mut [Self]) -> Result<Choice, Error> {
        let with_modulus = residues.iter().find(|x| x.has_modulus());
        if let Some(zero) = with_modulus.map(|x| x.with_form(FZ::ZERO)) {
            residues.iter().try_for_each(|x| zero.try_add(x).map(drop))?;
            // This gives them all one announced length.
            residues.iter_mut().for_each(|x| *x = &zero + &*x);
        }
        let Some(first) = residues.first().cloned() else { return Ok(Choice::from(1)) };
        let of = |form: &FZ<N>| first.borrowed().with_form(*form);
        let invert = |x: &FZ<N>| {
            let (inverse, exists) = of(x).invert_flagged();
            (inverse.form, exists)
        };
        let one: FZ<N> = first.odd().residue(&FZ::ONE).form;
        Ok(invert_many(residues, |x| &mut x.form, one, |x, y| (of(x) * of(y)).form, invert))
    }
}

/// The residues that share one inversion. Their running products wait in scratch.
const RUN: usize = 64;

/// Montgomery's trick: invert the product of all, and peel the factors off it one by one. It works on the `form`
/// of each item, and so do `one`, `times` and `invert`.
pub(super) fn invert_many<T, const N: usize>(
    items: &mut [T],
    form: impl Fn(&mut T) -> &mut FZ<N>,
    one: FZ<N>,
    times: impl Fn(&FZ<N>, &FZ<N>) -> FZ<N>,
    invert: impl Fn(&FZ<N>) -> (FZ<N>, Choice),
) -> Choice {
    let (run_len, mut all_exist) = (RUN.min(16_384 / N), Choice::from(1));
    // The first run may be changed only if the later ones can be too.
    if let Some(later @ [_, ..]) = items.get_mut(run_len..) {
        all_exist = invert(&later.iter_mut().fold(one, |all, item| times(&all, form(item)))).1;
    }
    for run in items.chunks_mut(run_len) {
        scratch::with([run.len() * N], |[before]| {
            let (before, mut product) = (before.as_chunks_mut::<N>().0, one);
            for (item, before) in run.iter_mut().zip(&mut *before) {
                *before = product.0;
                product = times(&product, form(item));
            }
            let (mut inverse, exists) = invert(&product);
            all_exist &= exists;
            for (item, before) in run.iter_mut().zip(before).rev() {
                let x = form(item);
                let own = times(&inverse, &FZ(*before));
                inverse = times(&inverse, x);
                x.conditional_assign(&own, all_exist);
            }
        });
    }
    all_exist
}
