//! What an exponentiation asks of a kernel, and the kernel on whole words.

use super::{Scalar, cpu};
use crate::slice::scratch::LINE;
use crate::slice::{Schoolbook, karatsuba};
use crate::word::{WORD_BITS, Word};

/// The most numbers that a kernel works on at once.
pub(crate) const MAX_WAYS: usize = 8;

/// How a kernel holds `ways` numbers in one element. Each is cut into `parts` of one length, and digit
/// i of part p of number w is word (i·parts + p)·ways + w.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) ways: usize,
    pub(crate) parts: usize,
    pub(crate) digit_bits: usize,
    pub(crate) digits: usize,
    /// R = 2^r_bits.
    pub(crate) r_bits: usize,
    /// The result of [`Kernel::mul_last`] is below 2^excess_bits·m.
    pub(crate) excess_bits: usize,
    /// The words in an element, with any padding.
    pub(crate) len: usize,
    /// The words of scratch for a product.
    pub(crate) scratch: usize,
    /// The elements in [`Moduli::helper`].
    pub(crate) helpers: usize,
    /// Unless this is 0, the first of them is 1/β^scaled_by mod m. [`Kernel::prepare`] computes the others.
    pub(crate) scaled_by: usize,
    /// Whether the ladder's table must be small, to keep the stack near that of whole words.
    pub(crate) is_bulky: bool,
}

/// A modulus for each way, in the kernel's shape.
#[allow(dead_code)] // Some targets have no vector kernel.
pub(crate) struct Moduli<'a> {
    pub(crate) words: usize,
    pub(crate) m: &'a mut [Word],
    pub(crate) helper: &'a mut [Word],
    /// −m⁻¹ mod 2⁶⁴.
    pub(crate) k: &'a mut [Word],
}

/// Montgomery's product in some shape. Results are congruent, and small enough to be operands.
pub(crate) trait Kernel: Sync {
    fn shape(&self, words: usize) -> Shape;

    /// Finishes `moduli`, once every way has its m and k.
    fn prepare(&self, _moduli: &mut Moduli<'_>, _scratch: &mut [Word]) {}

    /// x = x·y/R mod m, or x²/R without `y`.
    fn mul(&self, moduli: &Moduli<'_>, x: &mut [Word], y: Option<&[Word]>, scratch: &mut [Word]);

    /// The product that leaves Montgomery's form, by a plain number `y`, which it spoils.
    fn mul_last(&self, moduli: &Moduli<'_>, x: &mut [Word], y: &mut [Word], scratch: &mut [Word]) {
        self.mul(moduli, x, Some(y), scratch);
    }

    /// Gives way w of `out` its part of entry `indices[w]`, reading every entry of `table`.
    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]);
}

/// `count` powers, each of about so many `products`, with moduli of `words` words.
#[derive(Clone, Copy)]
#[allow(dead_code)] // Some targets have no vector kernel.
pub(crate) struct Job {
    pub(crate) words: usize,
    pub(crate) count: usize,
    pub(crate) products: usize,
}

/// The fastest kernel for a job. It may take fewer numbers at once, and takes one unless `MANY`.
#[inline]
pub(crate) fn kernel<const MANY: bool>(job: Job) -> &'static dyn Kernel {
    cpu::vector_kernel::<MANY>(job).unwrap_or(&Words)
}

/// Elements are below R but not always below m, which saves a comparison in each product.
pub(crate) struct Words;

impl Kernel for Words {
    fn shape(&self, words: usize) -> Shape {
        let (len, scratch) =
            (words.next_multiple_of(LINE), 2 * words + karatsuba::scratch_len(words));
        Shape {
            ways: 1,
            parts: 1,
            digit_bits: WORD_BITS,
            digits: words,
            r_bits: words * WORD_BITS,
            excess_bits: 1,
            len,
            scratch,
            helpers: 0,
            scaled_by: 0,
            is_bulky: false,
        }
    }

    fn mul(&self, moduli: &Moduli<'_>, x: &mut [Word], y: Option<&[Word]>, scratch: &mut [Word]) {
        let (n, base) = (moduli.words, Scalar::get());
        match n {
            4 if let Some(short) = base.short::<4>() => {
                return short_product::<4>(short, moduli, x, y);
            }
            6 if let Some(short) = base.short::<6>() => {
                return short_product::<6>(short, moduli, x, y);
            }
            8 if let Some(short) = base.short::<8>() => {
                return short_product::<8>(short, moduli, x, y);
            }
            _ => {}
        }
        let (m, x, (t, scratch)) = (&moduli.m[..n], &mut x[..n], scratch.split_at_mut(2 * n));
        karatsuba::product(base, t, x, y.map(|y| &y[..n]), scratch);
        reduce(base, x, t, m, moduli.k[0]);
    }

    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        cpu::look_up(out, table, indices[0]);
    }
}

/// The result is below R + m, so one subtraction on a carry brings it below R.
#[inline(always)]
fn reduce(base: impl Schoolbook, x: &mut [Word], t: &mut [Word], m: &[Word], k: Word) {
    let mask = base.reduce(t, m, k).mask();
    cpu::sub_masked(x, &t[m.len()..], m, mask);
}

/// A product that stays in registers from start to end.
#[inline(never)]
fn short_product<const N: usize>(
    base: impl Schoolbook,
    moduli: &Moduli<'_>,
    x: &mut [Word],
    y: Option<&[Word]>,
) {
    let mut t = [[0; N]; 2];
    base.schoolbook(t.as_flattened_mut(), &x[..N], y);
    reduce(base, &mut x[..N], t.as_flattened_mut(), &moduli.m[..N], moduli.k[0]);
}
