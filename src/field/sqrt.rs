//! Square roots of residues. The method for a secret prime is in `theory`. For a public prime, Tonelli and
//! Shanks's method is much faster.
//!
//! Write p − 1 = 2^s·q with q odd. For a square x, r = x^((q + 1)/2) has r² = x·t, where t = x^q
//! lies in the cyclic group of order 2^s that g = z^q generates for any non-square z. If
//! t·g^e = 1, then e is even and r·g^(e/2) is a root.
//!
//! Finding g takes a second power. For s = 2, Atkin's formula does without: there 2 is not a square, so with
//! v = (2x)^((q − 1)/2), the number i = 2x·v² is a square root of −1. Then x·v·(i − 1) is a root of x.

use super::Residue;
use crate::modular::Exponent;
use crate::slice::{div, scratch};
use crate::word::{Bit, WORD_BITS, Word};
use crate::{FZ, OddModulus, theory};
use core::borrow::Borrow;
use subtle::{Choice, ConditionallySelectable, ConstantTimeEq, ConstantTimeLess, CtOption};
use zeroize::Zeroizing;

impl<const N: usize, M: Borrow<OddModulus<N>> + Clone> Residue<'_, N, M> {
    /// [`OddModulus::jacobi`] of the value. Only sizes are public.
    pub fn jacobi(&self) -> i8 {
        // R is a square.
        theory::jacobi_symbol(&self.form.0[..self.odd().len()], self.odd().montgomery().m)
    }

    /// The smaller of the two square roots modulo an odd prime, or none if there is none.
    /// Under a composite modulus the result is a true root or none.
    ///
    /// Only sizes are public. Hiding the modulus takes 128 Jacobi symbols, so for a public one
    /// [`sqrt_vartime`](Self::sqrt_vartime) is much faster.
    ///
    /// ```
    /// use ffa::{FZ256, OddModulus};
    /// let field = OddModulus::new(&FZ256::from(97)).unwrap();
    /// let root = field.residue(&FZ256::from(2)).sqrt().unwrap();
    /// assert_eq!(root.value(), FZ256::from(14));
    /// assert!(bool::from(field.residue(&FZ256::from(5)).sqrt().is_none()));
    /// ```
    pub fn sqrt(&self) -> CtOption<Self> {
        let (root, exists) = self.sqrt_flagged();
        CtOption::new(root, exists)
    }

    /// [`sqrt`](Self::sqrt) as a value and whether it is valid, since `subtle` cannot select
    /// between residues that are not `Copy`. Only sizes are public.
    pub fn sqrt_flagged(&self) -> (Self, Choice) {
        self.smaller_root(|x| {
            let (p, mut root) = (x.odd().montgomery(), x);
            theory::square_root(&mut root.form.0[..p.m.len()], &x.form.0[..p.m.len()], p);
            root
        })
    }

    /// [`sqrt`](Self::sqrt) for a **public** modulus. The value, and whether it has a root, stay secret.
    pub fn sqrt_vartime(&self) -> CtOption<Self> {
        let (root, exists) = self.tonelli_shanks(Self::pow_vartime);
        CtOption::new(root, exists)
    }

    /// [`Self::sqrt_flagged`] for a public modulus, where `pow` raises to a public exponent.
    pub(super) fn tonelli_shanks(&self, pow: impl Fn(&Self, &FZ<N>) -> Self) -> (Self, Choice) {
        if !self.has_modulus() {
            return (self.clone(), Choice::from(1));
        }
        self.smaller_root(|x| {
            let p = x.modulus;
            // The bound is for a modulus of 1.
            let s = (p.get() ^ FZ::ONE).trailing_zeros().min(FZ::<N>::BITS - 1);
            let q = p.get() >> s;
            let pow = |x: Residue<'_, N>, e: &FZ<N>| pow(&self.with_form(x.form), e).form;
            // This is v.
            let almost = x.with_form(pow(if s == 2 { x + x } else { x }, &(q >> 1)));
            let mut root = x * almost;
            if s == 2 {
                root = root * (root + root) * almost - root;
            } else if s > 2
                && let Some(z) = non_square(p)
            {
                let (g, mut e) = (x.with_form(pow(p.residue(&z.into()), &q)), FZ::<N>::ZERO);
                cancel(&(root * almost), &g, s, &mut e, 0);
                root *= g.pow_by(Exponent::secret(&(e >> 1).0, s as usize - 1));
            }
            root
        })
    }

    /// The smaller of what `find` gives and its negative, and whether that is a root.
    fn smaller_root<'a>(
        &'a self,
        find: impl FnOnce(Residue<'a, N>) -> Residue<'a, N>,
    ) -> (Self, Choice) {
        scratch::then_wipe_stack(32 * N, || {
            let x = self.borrowed();
            let mut root = find(x);
            root.conditional_assign(&-root, (-root).value().ct_lt(&root.value()));
            (self.with_form(root.form), root.square().ct_eq(&x))
        })
    }
}

/// Finds the x < 2^bits for which t·g^x = 1, where `g` has order 2^bits, and puts it in `e`
/// from bit `at` up. Finding the low half first, then the high, takes O(bits·log bits) products.
fn cancel<const N: usize>(
    t: &Residue<'_, N>,
    g: &Residue<'_, N>,
    bits: u32,
    e: &mut FZ<N>,
    at: u32,
) {
    if bits == 1 {
        // Here g = −1, and t = ±1.
        e.0[at as usize / WORD_BITS] |= Bit::from(t.ct_eq(g)).word() << (at as usize % WORD_BITS);
        return;
    }
    let (low, high) = (bits / 2, bits - bits / 2);
    let mut next = Zeroizing::new([*t, *g]);
    next.iter_mut().for_each(|x| square_repeatedly(x, high));
    cancel(&next[0], &next[1], low, e, at);
    remove_low_half(&mut next, [t, g], low, e, at);
    cancel(&next[0], &next[1], high, e, at + low);
}

/// next = (t·g^x, g^(2^bits)), where x is the `bits` bits of `e` from `at` up. It has a frame of
/// its own to keep the recursion's frames small.
#[inline(never)]
fn remove_low_half<'m, const N: usize>(
    next: &mut [Residue<'m, N>; 2],
    [t, g]: [&Residue<'m, N>; 2],
    bits: u32,
    e: &FZ<N>,
    at: u32,
) {
    *next = [*t, *g];
    for i in at..at + bits {
        next[0] = Residue::conditional_select(&next[0], &(next[0] * next[1]), e.bit(i));
        next[1] = next[1].square();
    }
}

#[inline(never)]
fn square_repeatedly<const N: usize>(x: &mut Residue<'_, N>, times: u32) {
    (0..times).for_each(|_| *x = x.square());
}

/// The least non-square modulo p ≡ 1 (mod 8), or none if `p` turns out not to be prime.
///
/// A square modulus has no z with Jacobi symbol −1, so the search is bounded. At least
/// 4·BITS primes lie below the bound, each a square for half of all p, so the chance that any
/// prime of this width is wrongly given up on is heuristically below 2^(−3·BITS).
fn non_square<const N: usize>(p: &OddModulus<N>) -> Option<Word> {
    let p = p.montgomery().m;
    scratch::with([p.len()], |[quotient]| {
        // The least non-square is prime; by reciprocity, (z/p) = (p/z) for odd z.
        let mut symbols = (3..(64 * WORD_BITS * p.len()) as Word).step_by(2).map(|z| {
            quotient.copy_from_slice(p);
            (z, theory::jacobi_symbol(&[div::div_word_vartime(quotient, z)], &[z]))
        });
        symbols.find(|&(_, symbol)| symbol != 1).and_then(|(z, symbol)| (symbol == -1).then_some(z))
    })
}
