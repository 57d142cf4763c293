//! The ring of integers modulo an odd number, in Montgomery's form: x is held as x·R mod m.
//!
//! R is a power of two that depends on the kernel. A ring is used in this order: set a modulus for each
//! way, `prepare`, `load` and `enter` the numbers, multiply them, then `leave` and `store` the results.

use super::digits;
use super::montgomery::OnWords;
use super::plan::{self, HAS_LANES, Job, RingChoice, TableSize, WordPlan};
use super::ring::Ring;
use crate::cpu::Guard;
use crate::kernels::montgomery::Bound;
use crate::kernels::{Layout, MAX_WAYS, Moduli, RingKernel, Workspace, look_up};
use crate::slice::scratch;
use crate::slice::{self, karatsuba};
use crate::word::{WORD_BITS, Word};
use core::ops::Range;

pub(crate) struct MontgomeryRing<'a> {
    kernel: &'a dyn RingKernel,
    layout: Layout,
    table_size: TableSize,
    /// Its scratch also has room for two numbers that are each a word longer than a modulus.
    space: Workspace<'a>,
    /// An element that holds R² mod m.
    rr: &'a mut [Word],
}

/// Work on a ring. It is given some zeroed elements, end to end, and the numbers of the job to do.
type OnRing<'w> = &'w mut dyn FnMut(&mut MontgomeryRing<'_>, &mut [Word], Range<usize>);

impl MontgomeryRing<'_> {
    /// Does the numbers of `job`, in order, on the fastest rings for them. `work` gets each ring, with so
    /// many `elements`. Its numbers fill all the ways a whole number of times, unless they are the last.
    ///
    /// Without `SEVERAL` a ring has one way, and the program is spared the code of the other kernels.
    pub(crate) fn run<const SEVERAL: bool>(job: Job, elements: usize, work: OnRing<'_>) {
        let mut done = 0;
        Guard::with(|guard| {
            while done < job.count {
                let rest = Job { count: job.count - done, ..job };
                plan::ring::<SEVERAL>(guard, rest, &mut |choice| {
                    let (kernel, table_size): (&dyn RingKernel, TableSize) = match choice {
                        RingChoice::Words => (
                            &Words { plan: WordPlan::get(), guard },
                            TableSize::for_words(job.words),
                        ),
                        RingChoice::Lanes(kernel, table_size) => (kernel, table_size),
                    };
                    let layout @ Layout { len, ways, .. } = kernel.layout(job.words);
                    let count =
                        if rest.count < ways { rest.count } else { rest.count / ways * ways };
                    let inverse = if layout.inverse_digits > 0 { len } else { 0 };
                    let scratch = layout.scratch.max(2 * (job.words + 1));
                    let lens = [len, ways, inverse, layout.prepared, len, scratch, elements * len];
                    scratch::with(lens, |[m, k, inverse, prepared, rr, scratch, elements]| {
                        let moduli = Moduli { words: job.words, m, k, inverse, prepared };
                        let space = Workspace { moduli, scratch };
                        let mut ring = MontgomeryRing { kernel, layout, table_size, space, rr };
                        work(&mut ring, elements, done..done + count);
                    });
                    done += count;
                });
            }
        });
    }

    /// How many numbers of so many words a ring raises at once, in a search for primes.
    #[cfg(feature = "rand")]
    pub(crate) fn most_ways(words: usize) -> usize {
        let (job, mut ways) =
            (Job { words, count: plan::most_in_search(words), squares: usize::MAX }, 1);
        Guard::with(|guard| {
            plan::ring::<true>(guard, job, &mut |choice| {
                if let RingChoice::Lanes(kernel, _) = choice {
                    ways = kernel.layout(words).ways;
                }
            })
        });
        ways
    }

    #[cfg(feature = "model")]
    pub(crate) fn kernel(&self) -> &dyn RingKernel {
        self.kernel
    }

    pub(crate) fn ways(&self) -> usize {
        self.layout.ways
    }

    /// The words in an element.
    pub(crate) fn element_len(&self) -> usize {
        self.layout.len
    }

    /// Gives `way` the modulus m, with k = −m⁻¹ mod β. `set_rr(x, b)` must set x = (2ᵇ)² mod m.
    pub(crate) fn set_modulus(
        &mut self,
        way: usize,
        m: &[Word],
        k: Word,
        set_rr: impl FnOnce(&mut [Word], usize),
    ) {
        let Workspace { moduli, scratch } = &mut self.space;
        let (layout, (number, longer)) = (&self.layout, scratch.split_at_mut(m.len()));
        moduli.k[way] = k;
        digits::load(layout, moduli.m, way, m);
        set_rr(number, layout.r_bits());
        digits::load(layout, self.rr, way, number);
        if HAS_LANES && layout.inverse_digits > 0 {
            slice::assign(number, &[1]);
            for _ in 0..layout.inverse_digits {
                digits::divide_by_base(number, m, k, layout.digit_bits, longer);
            }
            digits::load(layout, moduli.inverse, way, number);
        }
    }

    /// Gives `way` the modulus of the way before it, which is faster than setting it.
    pub(crate) fn repeat_modulus(&mut self, way: usize) {
        let Moduli { m, k, inverse, .. } = &mut self.space.moduli;
        for element in [&mut **m, k, inverse, self.rr] {
            element.chunks_mut(self.layout.ways).for_each(|digit| digit[way] = digit[way - 1]);
        }
    }

    /// Must be called after the moduli change, and before the next product.
    pub(crate) fn prepare(&mut self) {
        self.kernel.prepare(&mut self.space);
    }

    /// Sets a way of `x` to a plain number, which has the modulus's length but need not be below it.
    pub(crate) fn load(&self, x: &mut [Word], way: usize, number: &[Word]) {
        digits::load(&self.layout, x, way, number);
    }

    /// Sets every way of `x` to a plain 1.
    pub(crate) fn load_one(&self, x: &mut [Word]) {
        slice::assign(x, &[1; MAX_WAYS][..self.layout.ways]);
    }

    /// Turns plain numbers into Montgomery's form.
    pub(crate) fn enter(&mut self, x: &mut [Word]) {
        self.kernel.mul(&mut self.space, x, Some(self.rr));
    }

    /// Turns `x` back into plain numbers, times the plain `factor`. That is at most m, and is spoilt.
    pub(crate) fn leave(&mut self, x: &mut [Word], factor: &mut [Word]) {
        self.kernel.mul_last(&mut self.space, x, factor);
    }

    /// Sets `number` to a way of what [`Self::leave`] gave, fully reduced. `m` is that way's modulus.
    pub(crate) fn store(&mut self, number: &mut [Word], x: &[Word], way: usize, m: &[Word]) {
        let (longer, multiple) = self.space.scratch[..2 * (m.len() + 1)].split_at_mut(m.len() + 1);
        digits::store(&self.layout, longer, x, way);
        for shift in (0..self.layout.excess_bits).rev() {
            digits::subtract_multiple(longer, m, shift, multiple);
        }
        number.copy_from_slice(&longer[..m.len()]);
    }
}

impl Ring for MontgomeryRing<'_> {
    fn set_one(&mut self, x: &mut [Word]) {
        self.load_one(x);
        self.enter(x);
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        self.kernel.mul(&mut self.space, x, y);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.kernel.look_up(out, table, indices);
    }

    fn most_entries(&self) -> usize {
        self.table_size as usize
    }
}

/// Montgomery's product on whole words, as a ring's kernel. Elements are below R = βⁿ. The last product
/// is by at most m, so its result is below 2m.
struct Words<'g> {
    plan: WordPlan,
    guard: &'g Guard,
}

impl RingKernel for Words<'_> {
    fn layout(&self, words: usize) -> Layout {
        Layout {
            ways: 1,
            parts: 1,
            digit_bits: WORD_BITS,
            max_digit: Word::MAX,
            digits: words,
            len: words.next_multiple_of(look_up::WORD_STRIP),
            scratch: 2 * words + karatsuba::scratch_len(words),
            inverse_digits: 0,
            rows: 0,
            prepared: 0,
            excess_bits: 1,
        }
    }

    fn mul(&self, space: &mut Workspace<'_>, x: &mut [Word], y: Option<&[Word]>) {
        let Workspace { moduli, scratch } = space;
        let n = moduli.words;
        let (x, y, m, k) = (&mut x[..n], y.map(|y| &y[..n]), &moduli.m[..n], moduli.k[0]);
        OnWords { plan: self.plan, x, y, m, k, scratch, bound: Bound::R }.run();
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        plan::look_up_words(self.guard, out, table, indices[0]);
    }
}
