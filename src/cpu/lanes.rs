//! What the vector kernels ask of a CPU.
//!
//! A vector is some *lanes* of 64 bits each. The kernels cut numbers into *digits* that are narrower
//! than a lane, in base δ. Products of digits can then pile up in a lane, and be carried later.
//!
//! There are two kinds of lanes. IFMA multiplies digits of 52 bits, and *splits* each product into a
//! low and a high half of 52 bits. AVX2 and NEON multiply digits of 29 bits, and keep the whole product.

use crate::word::Word;

/// The width of the factors, and of each half, of a product that splits.
pub(crate) const IFMA_BITS: usize = 52;

/// The width of a digit whose product does not split. A lane holds 64 such products.
pub(crate) const NARROW_BITS: usize = 29;

/// How many products of digits a column may hold before it must carry. A product that splits adds two
/// halves, so a lane holds 2¹¹ of those. The four that are held back leave room for carries, and for digits
/// a little over δ.
pub(crate) const fn capacity(digit_bits: usize, splits: bool) -> usize {
    (1 << if splits { 63 - digit_bits } else { 64 - 2 * digit_bits }) - 4
}

/// Eight lanes, as they lie in memory.
pub(crate) type Line = [Word; 8];

/// Puts `vector` in the caller's frame. The compiler aligns its spills only in a frame that holds a
/// vector, and a spill that lies across two pages is very slow.
#[inline(always)]
pub(crate) fn align_spills<V>(vector: &V) {
    zeroize::optimization_barrier(vector);
}

/// An array with `$value` in each `$lane`. Unlike `array::from_fn`, it works in constants.
macro_rules! per_lane {
    (|$lane:ident| $value:expr) => {{
        let (mut lanes, mut $lane) = ([0; _], 0);
        while $lane < lanes.len() {
            lanes[$lane] = $value;
            $lane += 1;
        }
        lanes
    }};
}
pub(crate) use per_lane;

/// A token for vectors of `W` lanes. Arithmetic is lane by lane, modulo 2⁶⁴.
pub trait Lanes<const W: usize>: Copy {
    /// The value of a register.
    type Vector: Copy;

    /// The width of a digit.
    const DIGIT_BITS: usize;

    /// The largest digit, δ − 1.
    const MASK: Word = (1 << Self::DIGIT_BITS) - 1;

    /// Whether a product splits into two halves. It then ignores all but the low digit of each factor.
    const SPLITS: bool;

    /// How many products of digits a column may hold before it must carry.
    const CAPACITY: usize = capacity(Self::DIGIT_BITS, Self::SPLITS);

    /// How many vectors a loop can hold in registers, beside the few that it works with.
    const HELD: usize;

    /// Whether kernels unroll their loops for these lanes. Only lanes made of plain arrays say no.
    const UNROLLS: bool = true;

    /// Runs `kernel` in a function that is compiled for these lanes' instructions. The other methods
    /// become single instructions only when they are inlined into it. So every function that a
    /// kernel calls from there is `#[inline(always)]`.
    ///
    /// A long kernel also runs its small parts this way. Real lanes inline those again. The model keeps
    /// each as one function, or its frames would outgrow the stack that is wiped.
    fn run<R>(self, kernel: impl FnOnce() -> R) -> R;

    /// The same, for a kernel that is handed three arguments. What a closure captures reaches it through memory, but on
    /// x86-64 these stay in registers. A ring's product [needs that](crate::kernels::Workspace).
    #[inline(always)]
    fn run_on<A, B, C>(self, a: A, b: B, c: C, kernel: impl FnOnce(A, B, C)) {
        self.run(
            #[inline(always)]
            || kernel(a, b, c),
        );
    }

    /// A word in each lane.
    fn load(self, words: &[Word; W]) -> Self::Vector;

    /// The word in each lane.
    fn store(self, x: Self::Vector) -> [Word; W];

    /// `word` in every lane.
    fn splat(self, word: Word) -> Self::Vector;

    /// x + y.
    fn add(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// The bits that both have.
    fn and(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// The bits that either has.
    fn or(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// All ones in each lane where x = y, behind the barrier.
    fn equal(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// `x` in the lanes where `mask` is all ones, and `found` in the others. `found` must be 0 in the former.
    #[inline(always)]
    fn take(self, found: Self::Vector, x: Self::Vector, mask: Self::Vector) -> Self::Vector {
        self.or(found, self.and(x, mask))
    }

    /// The low digit of each lane.
    #[inline(always)]
    fn digit(self, x: Self::Vector) -> Self::Vector {
        self.and(x, self.splat(Self::MASK))
    }

    /// What lies above the low digit of each lane.
    fn carry(self, x: Self::Vector) -> Self::Vector;

    /// sum + x·y, or sum + the low half of x·y if products split.
    fn mul_low(self, sum: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// sum + the high half of x·y if products split, and otherwise just `sum`.
    fn mul_high(self, sum: Self::Vector, x: Self::Vector, y: Self::Vector) -> Self::Vector;
}

/// Eight lanes whose products split, and whose values can move between lanes. Every place and
/// count that these methods take is public.
pub trait CrossLanes: Lanes<8> {
    /// The first eight words, with 0 for any that are missing.
    #[inline(always)]
    fn load_some(self, words: &[Word]) -> Self::Vector {
        self.load(&per_lane!(|i| words.get(i).copied().unwrap_or(0)))
    }

    /// Sets the first eight words, or as many as there are.
    #[inline(always)]
    fn store_some(self, words: &mut [Word], x: Self::Vector) {
        words.iter_mut().zip(self.store(x)).for_each(|(word, lane)| *word = lane);
    }

    /// The first one or two lanes, all along the vector.
    fn splat_first(self, x: Self::Vector, lanes: usize) -> Self::Vector;

    /// The two words in turn, all along the vector.
    fn splat_two(self, words: [Word; 2]) -> Self::Vector;

    /// Digit `i` of each of `K` interleaved numbers, all along the vector. `K` is 1 or 2.
    #[inline(always)]
    fn splat_digit<const K: usize>(self, digits: &[Word], i: usize) -> Self::Vector {
        if K == 1 {
            self.splat(digits[i])
        } else {
            self.splat_two([digits[2 * i], digits[2 * i + 1]])
        }
    }

    /// `x` moved up 1 to 7 lanes, with the top lanes of `below` entering at the bottom.
    fn up(self, x: Self::Vector, below: Self::Vector, by: usize) -> Self::Vector;

    /// One bit for each lane in which x > y.
    fn greater(self, x: Self::Vector, y: Self::Vector) -> u8;

    /// Adds 1 to each lane whose bit is set.
    fn increment(self, x: Self::Vector, lanes: u8) -> Self::Vector;

    /// Finishes the carrying along `K` interleaved numbers, whose lanes are at most 2δ − 2, and gives their digits.
    /// `ripples` has the 0 or 1 that each number carries in below, and gets the one that it carries out above.
    ///
    /// A lane of δ or more starts a carry, and a lane of δ − 1 passes one on. With one bit for each lane, that is a
    /// binary addition, which the CPU's adder does at once, as in a carry-lookahead adder.
    #[inline(always)]
    fn ripple<const K: usize>(self, line: Self::Vector, ripples: &mut [Word; K]) -> Self::Vector {
        let starts = Word::from(self.greater(line, self.splat(Self::MASK)));
        let starts_or_passes = Word::from(self.greater(line, self.splat(Self::MASK - 1)));
        let mut gets_one = 0;
        for (way, ripple) in ripples.iter_mut().enumerate() {
            // The other number's lanes pass every carry on.
            let own: Word = if K == 1 { 0xff } else { 0x55 << way };
            let (x, y) = (starts & own, starts_or_passes | own ^ 0xff);
            let sum = x.wrapping_add(y).wrapping_add(*ripple);
            (gets_one, *ripple) = (gets_one | (sum ^ x ^ y) & own, sum >> 8);
        }
        self.digit(self.increment(line, gets_one as u8))
    }

    /// Lane i is lane `from[i]` mod 8 of `x`.
    fn permute(self, x: Self::Vector, from: Self::Vector) -> Self::Vector;

    /// The even lanes of `x` and then those of `y`; or the odd lanes, if `parity` is 1.
    #[inline(always)]
    fn every_other(self, x: Self::Vector, y: Self::Vector, parity: usize) -> Self::Vector {
        let both: [Line; 2] = [self.store(x), self.store(y)];
        self.load(&per_lane!(|i| both.as_flattened()[2 * i + parity]))
    }

    /// x − y.
    fn sub(self, x: Self::Vector, y: Self::Vector) -> Self::Vector;

    /// Each lane shifted left by its own count. One of 64 or more gives 0.
    fn shl(self, x: Self::Vector, counts: Self::Vector) -> Self::Vector;

    /// The same, to the right.
    fn shr(self, x: Self::Vector, counts: Self::Vector) -> Self::Vector;

    /// ⌊x/2^count⌋ for lanes in two's complement, and a count below 64.
    fn shr_signed(self, x: Self::Vector, count: usize) -> Self::Vector;
}

/// Defines methods that are each one expression of intrinsics, for a token.
#[allow(unused_macros)] // Some targets have no real lanes.
macro_rules! intrinsics {
    ($(fn $method:ident($($name:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $method(self, $($name: $type),*) -> $result {
            // SAFETY: the token proves the instructions. The only other unsafe step is a
            // transmute between a vector and an array of words of the same size.
            unsafe { $body }
        }
    )*};
}
#[allow(unused_imports)]
pub(super) use intrinsics;
