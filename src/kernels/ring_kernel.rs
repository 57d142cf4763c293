//! The contract of the kernels that run many Montgomery products in a row, in a layout of their own.

use crate::word::Word;

/// The most numbers that a kernel works on at once.
pub(crate) const MAX_WAYS: usize = 8;

/// How a kernel lays out an *element*: one operand for each of the numbers that it works on at once.
///
/// Each number's place in an element is its *way*. A number may be cut into *parts* of equal length,
/// which lie side by side. Digit i of part p of way v is then word (i·parts + p)·ways + v.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "model"), allow(dead_code))] // Only tests and the prover read `max_digit` and `rows`.
pub struct Layout {
    /// The numbers in an element.
    pub ways: usize,
    /// The parts in a number.
    pub parts: usize,
    /// δ = 2^digit_bits.
    pub digit_bits: usize,
    /// The largest digit of an operand or a result. It may be a little over δ.
    pub max_digit: Word,
    /// The digits in a number, d. Montgomery's R is δᵈ.
    pub digits: usize,
    /// The words in an element, with any padding.
    pub len: usize,
    /// The words of scratch for a product.
    pub scratch: usize,
    /// Unless this is 0, the kernel wants δ^(−inverse_digits) mod m, in `Moduli::inverse`.
    pub inverse_digits: usize,
    /// The rows of the kernel's matrix, if it has one. With g rows, row i is δ^(i − g) mod m.
    pub rows: usize,
    /// The words in `Moduli::prepared`.
    pub prepared: usize,
    /// The result of `RingKernel::mul_last` is below 2^excess_bits·m.
    pub excess_bits: usize,
}

impl Layout {
    /// R = 2^r_bits.
    pub(crate) fn r_bits(&self) -> usize {
        self.digits * self.digit_bits
    }
}

/// A modulus for each way, with its constants.
pub struct Moduli<'a> {
    /// Their length in words, w.
    pub words: usize,
    /// An element that holds m.
    pub m: &'a mut [Word],
    /// One word for each way, k.
    pub k: &'a mut [Word],
    /// An element that holds δ^(−inverse_digits) mod m, which is at most m. For a kernel with a matrix it is empty.
    pub inverse: &'a mut [Word],
    /// Whatever `RingKernel::prepare` computes.
    pub prepared: &'a mut [Word],
}

/// All that a product needs beside its operands.
///
/// It is one argument, so that all of a product's arguments fit x86-64's registers. A pointer on the stack would be stored
/// and at once reloaded, behind the last product's secret stores. A Zen 3 or 4's time can then depend on those secrets.
pub struct Workspace<'a> {
    /// The moduli.
    pub moduli: Moduli<'a>,
    /// At least [`Layout::scratch`] words.
    pub scratch: &'a mut [Word],
}

/// Montgomery's product on elements. A result is congruent to the true one, but need not be below m.
/// It is small enough to be an operand again, and each kernel's file says how small.
///
/// One operand may also be any number of w words, if the other is below m. That is how a number
/// enters Montgomery's form.
pub(crate) trait RingKernel {
    /// The layout for moduli of so many words.
    fn layout(&self, words: usize) -> Layout;

    /// Sets [`Moduli::prepared`], once every way has its m and k.
    fn prepare(&self, _space: &mut Workspace<'_>) {}

    /// x = x·y/R mod m, or x²/R without `y`.
    fn mul(&self, space: &mut Workspace<'_>, x: &mut [Word], y: Option<&[Word]>);

    /// The product that leaves Montgomery's form, by a number `y` of at most m, which it spoils.
    fn mul_last(&self, space: &mut Workspace<'_>, x: &mut [Word], y: &mut [Word]) {
        self.mul(space, x, Some(y));
    }

    /// Sets each way v of `out` to that way of entry `indices[v]`, reading every entry of `table`.
    fn look_up(&self, out: &mut [Word], table: &[Word], indices: &[Word]);
}
