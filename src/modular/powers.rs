//! Powers of several numbers, and products of powers.

use super::exponent::Windows;
use super::ladder::{self, Term};
use super::pow::{self, Bases};
use super::{Exponent, GROUP, Montgomery, OddModulus, pow_all};
use crate::engine::Ring;
use crate::slice::{self, scratch};
use crate::word::{self, Bit, WORD_BITS, Word};
use crate::{Error, FZ};

/// The most terms of a product that share their squarings, and the most words in their tables.
const SHARING: usize = 8;
const TABLE_WORDS: usize = 12_000;

/// Sets each of `powers` to base^e mod m for its own (m, base, e), where every e < 2^bits. It raises
/// several at once where the CPU has vectors. The widths, the announced lengths, `bits`, the number
/// of jobs and which of them borrow the same modulus are public.
///
/// # Errors
/// [`Error::LengthMismatch`] if the slices differ in length, and [`Error::ExponentTooLong`] if any
/// exponent has more than `bits` bits. `powers` is then unchanged.
///
/// ```
/// use ffa::{FZ64, FZ256, OddModulus};
/// let [m, n] = [101, 103].map(|m| OddModulus::new(&FZ256::from(m)).unwrap());
/// let (x, [three, four]) = (FZ256::from(5), [3, 4].map(FZ64::from));
/// let mut powers = [FZ256::ZERO; 2];
/// ffa::pow_many(&[(&m, &x, &three), (&n, &x, &four)], 64, &mut powers)?;
/// assert_eq!(powers, [24, 7].map(FZ256::from));
/// # Ok::<(), ffa::Error>(())
/// ```
pub fn pow_many<const N: usize, const E: usize>(
    jobs: &[(&OddModulus<N>, &FZ<N>, &FZ<E>)],
    bits: usize,
    powers: &mut [FZ<N>],
) -> Result<(), Error> {
    Error::check_lengths(jobs.len(), powers.len())?;
    if !word::reveal(jobs.iter().fold(Bit::ONE, |all_fit, job| all_fit & job.2.fits(bits))) {
        return Err(Error::ExponentTooLong);
    }
    // Only moduli of one length can share a kernel, so each length takes its turn.
    let mut n = 0;
    while let Some(next) = jobs.iter().map(|job| job.0.len()).filter(|&len| len > n).min() {
        n = next;
        let mut places = (0..jobs.len()).filter(|&i| jobs[i].0.len() == n).peekable();
        while places.peek().is_some() {
            let mut group = [0; GROUP];
            let count = group.iter_mut().zip(&mut places).map(|(slot, i)| *slot = i).count();
            scratch::with([count * n], |[xs]| {
                for (x, i) in xs.chunks_mut(n).zip(group) {
                    jobs[i].0.montgomery().shorten(x, &jobs[i].1.0);
                }
                pow_all(xs, n, &|way| {
                    let (m, _, e) = jobs[group[way]];
                    (m.montgomery(), Exponent::secret(&e.0, bits))
                });
                xs.chunks(n).zip(group).for_each(|(x, i)| slice::assign(&mut powers[i].0, x));
            });
        }
    }
    Ok(())
}

/// The low `len` words of each of some numbers.
struct LowWords<'a, const N: usize> {
    numbers: &'a mut [FZ<N>],
    len: usize,
}

impl<const N: usize> Bases for LowWords<'_, N> {
    fn count(&self) -> usize {
        self.numbers.len()
    }

    fn nth(&mut self, i: usize) -> &mut [Word] {
        &mut self.numbers[i].0[..self.len]
    }
}

impl<const N: usize> OddModulus<N> {
    /// Sets each of `powers` to [`pow`](Self::pow) of its base, several at once where the CPU
    /// has vectors. The exponent's width and the number of bases are public.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] if the slices differ in length.
    ///
    /// ```
    /// use ffa::{FZ64, FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(101)).unwrap();
    /// let mut cubes = [FZ256::ZERO; 3];
    /// m.pow_batch(&[2, 3, 5].map(FZ256::from), &FZ64::from(3), &mut cubes)?;
    /// assert_eq!(cubes, [8, 27, 24].map(FZ256::from));
    /// # Ok::<(), ffa::Error>(())
    /// ```
    pub fn pow_batch<const E: usize>(
        &self,
        bases: &[FZ<N>],
        e: &FZ<E>,
        powers: &mut [FZ<N>],
    ) -> Result<(), Error> {
        Error::check_lengths(bases.len(), powers.len())?;
        let (modulus, len) = (self.montgomery(), self.len());
        for (power, base) in powers.iter_mut().zip(bases) {
            *power = FZ::ZERO;
            modulus.shorten(&mut power.0[..len], &base.0);
        }
        let e = Exponent::secret(&e.0, E * WORD_BITS);
        pow::pow_in_rings::<true>(&mut LowWords { numbers: powers, len }, &|_| (modulus, e));
        Ok(())
    }

    /// The product of base^e over the terms (base, e, bits), modulo m, where each e < 2^bits. The terms
    /// share their squarings, so two cost little more than one. No terms give 1 mod m.
    ///
    /// The number of terms and each `bits` are public.
    ///
    /// # Panics
    /// If an exponent is longer than its `bits`, which makes that verdict public.
    ///
    /// ```
    /// use ffa::{FZ64, FZ256, OddModulus};
    /// let m = OddModulus::new(&FZ256::from(1001)).unwrap();
    /// let ([g, h], [a, b]) = ([2, 3].map(FZ256::from), [5, 2].map(FZ64::from));
    /// assert_eq!(m.pow_product(&[(&g, &a, 64), (&h, &b, 8)]), FZ256::from(32 * 9));
    /// ```
    #[track_caller]
    pub fn pow_product<const E: usize>(&self, terms: &[(&FZ<N>, &FZ<E>, usize)]) -> FZ<N> {
        for (_, e, bits) in terms {
            Exponent::announced(&e.0, *bits);
        }
        let (modulus, mut product) = (self.montgomery(), FZ::ZERO);
        modulus.pow_product(
            &mut product.0[..self.len()],
            terms.len(),
            &mut |x, i| modulus.shorten(x, &terms[i].0.0),
            &|i| Exponent::secret(&terms[i].1.0, terms[i].2),
        );
        product
    }
}

impl Montgomery<'_> {
    /// z = the product of `count` powers, fully reduced. `set_base(x, i)` sets x to base i, and `exponent(i)` is
    /// its exponent.
    pub(crate) fn pow_product<'e>(
        self,
        z: &mut [Word],
        count: usize,
        set_base: &mut dyn FnMut(&mut [Word], usize),
        exponent: &dyn Fn(usize) -> Exponent<'e>,
    ) {
        let squares = (0..count).map(|i| exponent(i).bits).max().unwrap_or(0);
        self.with_ring(squares, 3, &mut |ring, elements| {
            let (len, most_entries) = (ring.element_len(), ring.most_entries());
            let (product, rest) = elements.split_at_mut(len);
            let (x, entry) = rest.split_at_mut(len);
            ring.set_one(product);
            let sharing = (TABLE_WORDS / (len * most_entries)).clamp(1, SHARING);
            for first in (0..count).step_by(sharing) {
                let terms = sharing.min(count - first);
                let exponents: [Exponent<'_>; SHARING] = core::array::from_fn(|i| {
                    if i < terms { exponent(first + i) } else { Exponent::secret(&[], 0) }
                });
                let windows = exponents.map(|e| Windows::suiting(e, most_entries));
                let lens: [usize; SHARING] =
                    core::array::from_fn(|i| usize::from(i < terms) * windows[i].entries() * len);
                scratch::with(lens, |tables| {
                    let mut ready = [Term::ONE; SHARING];
                    for (i, table) in tables.into_iter().enumerate().take(terms) {
                        set_base(z, first + i);
                        ring.load(x, 0, z);
                        ring.enter(x);
                        ladder::fill(ring, table, windows[i], x);
                        ready[i] = Term::new(table, windows[i], &exponents[i..=i]);
                    }
                    ladder::climb(ring, x, entry, &mut ready[..terms]);
                });
                ring.mul(product, Some(x));
            }
            ring.load_one(x);
            ring.leave(product, x);
            ring.store(z, product, 0, self.m);
        });
    }
}
