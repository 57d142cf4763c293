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
    let Some(first) = items.first_mut() else { return Choice::from(1) };
    let one = Residue::<'m, N, M>::new(&FZ::ONE, residue(first).modulus.clone());
    let (run_len, mut all_exist) = (RUN.min(16_384 / N), Choice::from(1));
    // The first run may be changed only if the later ones can be too.
    if let Some(later @ [_, ..]) = items.get_mut(run_len..) {
        let product = later.iter_mut().fold(one.clone(), |all, item| times(&all, residue(item)));
        all_exist = product.invert_flagged().1;
    }
    for run in items.chunks_mut(run_len) {
        scratch::with([run.len() * N], |[before]| {
            let (before, mut product) = (before.as_chunks_mut::<N>().0, one.clone());
            for (item, before) in run.iter_mut().zip(&mut *before) {
                *before = product.form.0;
                product = times(&product, residue(item));
            }
            let (mut inverse, exists) = product.invert_flagged();
            all_exist &= exists;
            for (item, before) in run.iter_mut().zip(before).rev() {
                let x = residue(item);
                let own = times(&inverse, &x.with_form(FZ(*before)));
                inverse = times(&inverse, x);
                x.form.conditional_assign(&own.form, all_exist);
            }
        });
    }
    all_exist
}
