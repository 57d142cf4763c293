//! A kernel as a ring for the ladder: its constants, and the way to its digits and back.

use super::exponent::Exponent;
use super::ladder::{self, Ring};
use super::montgomery::Montgomery;
use crate::arch::{self, Job, Kernel, MAX_WAYS, Moduli, Shape, Steady};
use crate::slice::{self, AnyLength, scratch};
use crate::word::{Bit, Word};

/// How many numbers are worth gathering for one call of [`pow_all`].
pub(crate) const GROUP: usize = MAX_WAYS;

/// How many numbers of `n` words the back end raises at once, given enough.
#[cfg(feature = "rand")]
pub(crate) fn ways(n: usize) -> usize {
    arch::kernel::<true>(Job { words: n, count: GROUP, products: usize::MAX }).shape(n).ways
}

pub(super) struct KernelRing<'a> {
    kernel: &'static dyn Kernel,
    pub(super) shape: Shape,
    moduli: Moduli<'a>,
    /// R² mod m.
    rr: &'a mut [Word],
    /// Room for a product, or for two numbers that are each a word longer than a modulus.
    scratch: &'a mut [Word],
}

impl KernelRing<'_> {
    /// Runs `work` on a ring that has no moduli yet, with `elements` elements to work in.
    pub(super) fn with(
        kernel: &'static dyn Kernel,
        words: usize,
        elements: usize,
        work: &mut dyn FnMut(&mut KernelRing<'_>, &mut [Word]),
    ) {
        let (shape @ Shape { len, ways, .. }, _steady) = (kernel.shape(words), Steady::begin());
        let scratch = shape.scratch.max(2 * (words + 1));
        let lens = [len, shape.helpers * len, ways, len, scratch, elements * len];
        scratch::with(lens, |[m, helper, k, rr, scratch, elements]| {
            let moduli = Moduli { words, m, helper, k };
            work(&mut KernelRing { kernel, shape, moduli, rr, scratch }, elements);
        });
    }

    /// [`Self::with`] for one number at a time, modulo `modulus`.
    pub(super) fn lone(
        modulus: Montgomery<'_>,
        products: usize,
        elements: usize,
        work: &mut dyn FnMut(&mut KernelRing<'_>, &mut [Word]),
    ) {
        let words = modulus.m.len();
        Self::with(
            arch::kernel::<false>(Job { words, count: 1, products }),
            words,
            elements,
            &mut |ring, elements| {
                ring.set_modulus(0, modulus);
                ring.kernel.prepare(&mut ring.moduli, ring.scratch);
                work(ring, elements);
            },
        );
    }

    fn set_modulus(&mut self, way: usize, modulus: Montgomery<'_>) {
        let (shape, n) = (self.shape, self.moduli.words);
        let (number, wide) = self.scratch.split_at_mut(n);
        self.moduli.k[way] = modulus.k();
        load(shape, self.moduli.m, way, modulus.m);
        modulus.rr_for(number, shape.r_bits);
        load(shape, self.rr, way, number);
        if arch::HAS_VECTORS && shape.scaled_by > 0 {
            modulus.inverse_power(number, shape.digit_bits, shape.scaled_by, &mut wide[..=n]);
            load(shape, self.moduli.helper, way, number);
        }
    }

    /// Gives `way` the modulus of the way before.
    fn repeat_modulus(&mut self, way: usize) {
        let Moduli { m, helper, k, .. } = &mut self.moduli;
        let helper = &mut helper[..self.shape.scaled_by.min(1) * self.shape.len];
        for element in [&mut **m, helper, k, self.rr] {
            element.chunks_mut(self.shape.ways).for_each(|digit| digit[way] = digit[way - 1]);
        }
    }

    /// x = 1, not R, in every way.
    fn set_plain_one(&self, x: &mut [Word]) {
        slice::assign(x, &[1; MAX_WAYS][..self.shape.ways]);
    }

    /// x = number·R, for a ring of one way.
    pub(super) fn enter(&mut self, x: &mut [Word], number: &[Word]) {
        load(self.shape, x, 0, number);
        self.kernel.mul(&self.moduli, x, Some(self.rr), self.scratch);
    }

    /// number = x/R mod m, for a ring of one way. It spoils `x` and the element `spare`.
    pub(super) fn leave(
        &mut self,
        number: &mut [Word],
        x: &mut [Word],
        spare: &mut [Word],
        m: &[Word],
    ) {
        self.set_plain_one(spare);
        self.kernel.mul_last(&self.moduli, x, spare, self.scratch);
        self.store(number, x, 0, m);
    }

    /// Sets `number` to a way of `x`, fully reduced.
    fn store(&mut self, number: &mut [Word], x: &[Word], way: usize, m: &[Word]) {
        if !arch::HAS_VECTORS {
            number.copy_from_slice(&x[..m.len()]);
            return AnyLength::reduce_once(number, Bit::ZERO, m);
        }
        let Shape { ways, parts, digits, digit_bits, excess_bits, .. } = self.shape;
        let (wide, wide_m) = self.scratch[..2 * (m.len() + 1)].split_at_mut(m.len() + 1);
        let part = |p: usize| x[p * ways + way..ways * digits].iter().step_by(parts * ways);
        slice::from_digits(wide, (0..parts).flat_map(part), digit_bits);
        for shift in (0..excess_bits).rev() {
            slice::shl(wide_m, m, shift);
            AnyLength::reduce_once(wide, Bit::ZERO, wide_m);
        }
        number.copy_from_slice(&wide[..m.len()]);
    }
}

/// Sets a way of `x` to `number` mod R.
#[inline(never)]
fn load(shape: Shape, x: &mut [Word], way: usize, number: &[Word]) {
    let Shape { ways, parts, digits, digit_bits, .. } = shape;
    if !arch::HAS_VECTORS {
        return x[..digits].copy_from_slice(number);
    }
    for p in 0..parts {
        let part = x[p * ways + way..ways * digits].iter_mut().step_by(parts * ways);
        slice::to_digits(part, number, digit_bits, p * digits / parts);
    }
}

impl Ring for KernelRing<'_> {
    fn set_one(&mut self, x: &mut [Word]) {
        self.set_plain_one(x);
        self.kernel.mul(&self.moduli, x, Some(self.rr), self.scratch);
    }

    fn mul(&mut self, x: &mut [Word], y: Option<&[Word]>) {
        self.kernel.mul(&self.moduli, x, y, self.scratch);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.kernel.look_up(out, table, indices);
    }
}

/// Raises the numbers of `n` words that lie end to end in `xs`, as many at once as is fastest.
/// `job(i)` gives the modulus and the exponent for number i. The exponents have one length, and
/// public ones are all the same. Results are fully reduced.
pub(crate) fn pow_all<'a>(
    xs: &mut [Word],
    n: usize,
    job: &dyn Fn(usize) -> (Montgomery<'a>, Exponent<'a>),
) {
    pow_on(arch::kernel::<true>, xs, n, job);
}

/// The same, on the kernels that `choose` offers.
pub(super) fn pow_on<'a>(
    choose: fn(Job) -> &'static dyn Kernel,
    xs: &mut [Word],
    n: usize,
    job: &dyn Fn(usize) -> (Montgomery<'a>, Exponent<'a>),
) {
    let (count, mut done, _steady) = (xs.len() / n, 0, Steady::begin());
    let kernel =
        |done: usize| choose(Job { words: n, count: count - done, products: job(done).1.bits });
    while done < count {
        KernelRing::with(kernel(done), n, 2, &mut |ring, elements| {
            let (shape @ Shape { ways, .. }, mut loaded) = (ring.shape, [None; MAX_WAYS]);
            let (x, plain) = elements.split_at_mut(shape.len);
            while done < count && kernel(done).shape(n).ways == ways {
                // Idle ways repeat the last number.
                let place = |way: usize| (done + way).min(count - 1);
                let mut exponents = [job(done).1; MAX_WAYS];
                for way in 0..ways {
                    let (modulus, e) = job(place(way));
                    let identity = Some(modulus.m.as_ptr());
                    match way {
                        _ if loaded[way] == identity => {}
                        1.. if arch::HAS_VECTORS && loaded[way - 1] == identity => {
                            ring.repeat_modulus(way)
                        }
                        _ => ring.set_modulus(way, modulus),
                    }
                    (loaded[way], exponents[way]) = (identity, e);
                    load(shape, plain, way, &xs[place(way) * n..][..n]);
                }
                ring.kernel.prepare(&mut ring.moduli, ring.scratch);
                x.copy_from_slice(plain);
                ring.kernel.mul(&ring.moduli, x, Some(ring.rr), ring.scratch);
                // With many ways, a large table leaves the first-level cache.
                let small =
                    arch::HAS_VECTORS && shape.is_bulky || ways > 2 && exponents[0].bits <= 2048;
                ladder::pow(ring, x, &exponents[..ways], small);
                if !exponents[0].less_one {
                    ring.set_plain_one(plain);
                }
                ring.kernel.mul_last(&ring.moduli, x, plain, ring.scratch);
                for (way, number) in xs[done * n..].chunks_mut(n).take(ways).enumerate() {
                    ring.store(number, x, way, job(done + way).0.m);
                }
                done += ways;
            }
        });
    }
}
