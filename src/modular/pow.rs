//! Powers modulo an odd number. These are the steps of `slice/pow.rs`, on the engine's fastest kernel.
//!
//! A kernel holds numbers in a form of its own, and may work on several at once, each in its own *way*. So the
//! steps go through a [`MontgomeryRing`], which hides both:
//!
//! | Step | Does |
//! |---|---|
//! | `run` | picks the kernel for a [`Job`], which gives the lengths and how many numbers there are |
//! | `set_modulus`, `prepare` | give each way its modulus, and let the kernel compute its constants |
//! | `load`, `enter` | cut x into the kernel's digits, and multiply it by R² into Montgomery form |
//! | [`ladder::pow`] | fills the table, and squares and multiplies for each window |
//! | `leave`, `store` | multiply by 1 out of Montgomery form, join the digits, and make the last subtraction |

use super::exponent::Exponent;
use super::ladder;
use super::montgomery::Montgomery;
use crate::engine::{Job, MAX_WAYS, MontgomeryRing};
use crate::slice;
use crate::word::Word;

/// How many numbers are worth gathering for one call of [`pow_all`].
pub(crate) const GROUP: usize = MAX_WAYS;

/// Gives the modulus and the exponent for number i. The moduli have one length, and so have the
/// exponents. Public exponents are all the same.
type Parameters<'p, 'a> = &'p dyn Fn(usize) -> (Montgomery<'a>, Exponent<'a>);

/// Numbers to be raised in place. Each has its modulus's length, but need not be below it.
pub(super) trait Bases {
    fn count(&self) -> usize;
    fn nth(&mut self, i: usize) -> &mut [Word];
}

/// Numbers of `len` words that lie end to end.
struct EndToEnd<'a> {
    words: &'a mut [Word],
    len: usize,
}

impl Bases for EndToEnd<'_> {
    fn count(&self) -> usize {
        self.words.len() / self.len
    }

    fn nth(&mut self, i: usize) -> &mut [Word] {
        slice::nth(self.words, i, self.len)
    }
}

impl Montgomery<'_> {
    /// x = x^e mod m, fully reduced. Neither x nor the result is in Montgomery form.
    pub(crate) fn pow(self, x: &mut [Word], e: Exponent<'_>) {
        debug_assert_eq!(x.len(), self.m.len());
        pow_in_rings::<false>(&mut EndToEnd { words: x, len: self.m.len() }, &|_| (self, e));
    }

    /// The same for each of the numbers that lie end to end in `xs`.
    pub(crate) fn pow_each(self, xs: &mut [Word], e: Exponent<'_>) {
        pow_all(xs, self.m.len(), &|_| (self, e));
    }

    /// Runs `work` on a prepared ring of one way, with so many `elements`, for about so many `squares`.
    pub(super) fn with_ring(
        self,
        squares: usize,
        elements: usize,
        work: &mut dyn FnMut(&mut MontgomeryRing<'_>, &mut [Word]),
    ) {
        let job = Job { words: self.m.len(), count: 1, squares };
        MontgomeryRing::run::<false>(job, elements, &mut |ring, elements, _| {
            self.set_in(ring, 0);
            ring.prepare();
            work(ring, elements);
        });
    }
}

/// Raises each of the numbers of `len` words that lie end to end in `xs` to its own exponent, modulo its
/// own modulus. Results are fully reduced.
pub(crate) fn pow_all(xs: &mut [Word], len: usize, parameters: Parameters<'_, '_>) {
    pow_in_rings::<true>(&mut EndToEnd { words: xs, len }, parameters);
}

/// Raises all the bases. With `SEVERAL`, it raises as many at once as is fastest.
pub(super) fn pow_in_rings<const SEVERAL: bool>(
    bases: &mut dyn Bases,
    parameters: Parameters<'_, '_>,
) {
    if bases.count() == 0 {
        return;
    }
    let (modulus, e) = parameters(0);
    let job = Job { words: modulus.m.len(), count: bases.count(), squares: e.bits };
    MontgomeryRing::run::<SEVERAL>(job, 2, &mut |ring, elements, numbers| {
        let mut moduli_in_ring = [None; MAX_WAYS];
        for first in numbers.clone().step_by(ring.ways()) {
            let group = Group { first, last: numbers.end - 1, parameters };
            group.set_moduli(ring, &mut moduli_in_ring);
            group.pow(ring, elements, bases);
        }
    });
}

/// The numbers that a ring raises at once, from `first` on. Ways that would go past `last` repeat it.
struct Group<'p, 'a> {
    first: usize,
    last: usize,
    parameters: Parameters<'p, 'a>,
}

impl Group<'_, '_> {
    fn number_in(&self, way: usize) -> usize {
        (self.first + way).min(self.last)
    }

    /// Gives each way its modulus. `in_ring` has the address of the one that each way holds, so that a
    /// modulus which many numbers share is converted only once.
    fn set_moduli(
        &self,
        ring: &mut MontgomeryRing<'_>,
        in_ring: &mut [Option<*const Word>; MAX_WAYS],
    ) {
        let before = *in_ring;
        for way in 0..ring.ways() {
            let (modulus, _) = (self.parameters)(self.number_in(way));
            in_ring[way] = Some(modulus.m.as_ptr());
            match way {
                _ if in_ring[way] == before[way] => {}
                1.. if in_ring[way] == in_ring[way - 1] => ring.repeat_modulus(way),
                _ => modulus.set_in(ring, way),
            }
        }
        if *in_ring != before {
            ring.prepare();
        }
    }

    /// Takes the numbers into the ring, up the ladder, and out again, with two `elements` to work in.
    fn pow(&self, ring: &mut MontgomeryRing<'_>, elements: &mut [Word], bases: &mut dyn Bases) {
        let (ways, (x, plain)) = (ring.ways(), elements.split_at_mut(ring.element_len()));
        let mut exponents = [(self.parameters)(self.first).1; MAX_WAYS];
        for (way, e) in exponents[..ways].iter_mut().enumerate() {
            *e = (self.parameters)(self.number_in(way)).1;
            ring.load(plain, way, bases.nth(self.number_in(way)));
        }
        x.copy_from_slice(plain);
        ring.enter(x);

        ladder::pow(ring, x, &exponents[..ways]);

        // If the ladder left out the exponent's lowest bit, leaving multiplies by the plain base.
        if !exponents[0].omits_lowest_bit {
            ring.load_one(plain);
        }
        ring.leave(x, plain);
        for (way, i) in (self.first..=self.last).take(ways).enumerate() {
            ring.store(bases.nth(i), x, way, (self.parameters)(i).0.m);
        }
    }
}
