//! The back end's arithmetic on numbers in whole words.

use super::{Steady, cpu, wide};
use crate::slice::{Schoolbook, comba::Comba, karatsuba};
use crate::word::{Bit, Word};

/// No product shorter than this, in words, is split or goes to vectors.
const LONG_WORDS: usize = 24;

/// The length in words from which a square repays the way to digits and back.
const WIDE_SQUARE_WORDS: usize = 32;

/// The lengths from which Karatsuba's multiply and square beat such a product.
const WIDE_THRESHOLDS: [usize; 2] = [384, 512];

/// Whether short products are compiled apart, unrolled. That was measured to pay only on 64-bit
/// CPUs, and a microcontroller has no room for it.
const UNROLLS: bool = cfg!(target_pointer_width = "64");

/// Whether the target has a tuned schoolbook at all.
const HAS_TUNED: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// The tuned schoolbook, or else Comba.
#[derive(Clone, Copy)]
pub(crate) struct Scalar(Option<cpu::Tuned>);

impl Scalar {
    pub(crate) const PORTABLE: Self = Self(None);

    #[inline]
    pub(crate) fn get() -> Self {
        Self(cpu::tuned())
    }

    /// The back end's kernel for exactly `N` words, if it has one. It is inlined whole.
    #[inline]
    pub(crate) fn short<const N: usize>(self) -> Option<impl Schoolbook> {
        self.0.and_then(cpu::short::<N>)
    }

    /// z = x·y, or x² without `y`, by the fastest method for the length.
    #[inline(always)]
    pub(crate) fn product(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        if x.len() < LONG_WORDS { self.schoolbook(z, x, y) } else { self.long_product(z, x, y) }
    }

    fn long_product(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        let Some(wide) = wide(x.len()).filter(|_| y.is_some() || x.len() >= WIDE_SQUARE_WORDS)
        else {
            return karatsuba::with_scratch(self, z, x, y);
        };
        let _steady = Steady::begin();
        karatsuba::with_scratch(OnVectors(wide), z, x, y);
    }

    /// z = x·y mod βⁿ, by the fastest method for the length.
    pub(crate) fn low_product(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        match wide(x.len()) {
            Some(wide) => wide.product(z, x, Some(y)),
            None => self.mul(z, x, y),
        }
    }
}

/// Karatsuba's base case where there are vectors.
#[derive(Clone, Copy)]
struct OnVectors(&'static dyn super::Wide);

impl Schoolbook for OnVectors {
    fn thresholds(self) -> [usize; 2] {
        WIDE_THRESHOLDS
    }

    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        self.0.product(z, x, Some(y));
    }

    fn square(self, z: &mut [Word], x: &[Word]) {
        self.0.product(z, x, None);
    }

    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        Scalar::get().reduce(t, m, k)
    }
}

/// A schoolbook compiled apart for `N` words, or for any length if `N` is 0.
///
/// These are functions, not closures, so that the pointers arrive in registers. When one is stored
/// and at once loaded again, a Zen 3's time can depend on a secret that was stored before.
#[derive(Clone, Copy)]
struct Apart<S, const N: usize>(S);

impl<S: Schoolbook, const N: usize> Apart<S, N> {
    #[inline(always)]
    fn words(x: &[Word]) -> &[Word] {
        if N == 0 { x } else { &x[..N] }
    }

    #[inline(never)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        let x = Self::words(x);
        self.0.mul(z, x, &y[..x.len()]);
    }

    #[inline(never)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        self.0.square(z, Self::words(x));
    }

    #[inline(never)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        self.0.reduce(t, Self::words(m), k)
    }
}

/// Makes the `$call` on the back end's schoolbook. It is compiled apart for 4, 8 and 16 words, at
/// which the cost of loops and bounds checks would show; but a tuned schoolbook takes 8 words in
/// one block anyway. Comba's loops also spill pointers, which at 8 words a Zen 3 shows in its time.
macro_rules! forward {
    ($scalar:expr, $length:expr, $($call:tt)*) => {
        match $length {
            4 if UNROLLS => forward_on!($scalar.short::<4>(), 4, $($call)*),
            8 if UNROLLS && $scalar.0.is_none() => Apart::<_, 8>(Comba::<8>).$($call)*,
            16 if UNROLLS => forward_on!($scalar.0, 16, $($call)*),
            _ => forward_on!($scalar.0, 0, $($call)*),
        }
    };
}

macro_rules! forward_on {
    ($tuned:expr, $n:literal, $($call:tt)*) => {
        match $tuned {
            Some(tuned) if HAS_TUNED => Apart::<_, $n>(tuned).$($call)*,
            _ => Apart::<_, $n>(Comba::<$n>).$($call)*,
        }
    };
}

impl Schoolbook for Scalar {
    #[inline]
    fn thresholds(self) -> [usize; 2] {
        self.0.map_or(Comba::<0>.thresholds(), Schoolbook::thresholds)
    }

    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        forward!(self, x.len(), mul(z, x, y));
    }

    fn square(self, z: &mut [Word], x: &[Word]) {
        forward!(self, x.len(), square(z, x));
    }

    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        forward!(self, m.len(), reduce(t, m, k))
    }
}
