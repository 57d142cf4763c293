//! CPU detection and the tuned kernels.
//!
//! A kernel is reached only through a token, and only this file makes tokens, after checking
//! the CPU. The crate's `unsafe` is all in the four modules that use them.

// Counted loops unroll reliably; through iterator adaptors, vectors end up in memory.
#![allow(clippy::needless_range_loop)]

mod backend;
pub(crate) mod batch;
pub(crate) mod lanes;
mod model;
pub(crate) mod spread;

pub use backend::{Backend, backend};

use crate::slice::scratch::{self, in_own_frame};
use crate::slice::{self, Schoolbook, comba::Comba, karatsuba};
use crate::word::{Bit, Word};
use lanes::Lanes;
use model::Model;

core::cfg_select! {
    // Targets without SSE2, such as kernels, must not touch vector registers. On x32, a pointer
    // fills half a register, and the assembly would use the other half too.
    all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2") => {
        #[allow(unsafe_code)]
        mod adx;
        #[allow(unsafe_code)]
        mod avx2;
        #[allow(unsafe_code)]
        mod ifma;
        #[allow(unsafe_code)]
        mod short;
        use {adx::Adx, avx2::Avx2, ifma::Ifma, short::short};

        // Asked apart, so that a build can vouch for ADX alone, which Valgrind hides.
        cpufeatures::new!(cpu_adx, "adx", "bmi2");
        cpufeatures::new!(cpu_avx2, "avx2");
        cpufeatures::new!(cpu_ifma, "avx512f", "avx512ifma");
        use cpu_ifma::get as has_ifma;

        fn has_adx() -> bool {
            cpu_adx::get() && cpu_avx2::get()
        }
    }
    _ => {
        // Stand-ins, never handed out, that spare the callers any `cfg`.
        use {Comba as Adx, Model as Avx2, Model as Ifma, absent as has_adx, absent as has_ifma};

        fn absent() -> bool {
            false
        }

        fn short<const N: usize>(_: Adx) -> Option<Comba> {
            None
        }
    }
}

#[inline]
fn runs_adx() -> bool {
    matches!(backend(), Backend::Adx | Backend::Ifma)
}

/// The AVX2 lanes, if the back end has them.
pub(crate) fn avx2() -> Option<Avx2> {
    runs_adx().then_some(Avx2)
}

/// The IFMA lanes, if the back end has them.
pub(crate) fn ifma() -> Option<Ifma> {
    (backend() == Backend::Ifma).then_some(Ifma)
}

/// The model of the IFMA lanes, if it was asked for.
pub(crate) fn model() -> Option<Model> {
    (backend() == Backend::Model).then_some(Model)
}

/// The back end's arithmetic on whole words.
#[derive(Clone, Copy)]
pub(crate) struct Scalar(Option<Adx>);

impl Scalar {
    pub(crate) const PORTABLE: Self = Self(None);

    #[inline]
    pub(crate) fn get() -> Self {
        Self(runs_adx().then_some(Adx))
    }

    /// The back end's kernel for exactly `N` words, if it has one. It is inlined whole.
    #[inline]
    pub(crate) fn short<const N: usize>(self) -> Option<impl Schoolbook> {
        self.0.and_then(short::<N>)
    }

    /// z = x·y, or x² without `y`, by the fastest method for the length.
    #[inline(always)]
    pub(crate) fn product(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        let threshold = if y.is_some() { self.mul_threshold() } else { self.square_threshold() };
        if karatsuba::splits(x.len(), threshold) {
            scratch::with([karatsuba::scratch_len(x.len())], |[scratch]| {
                karatsuba::product(self, z, x, y, scratch)
            });
        } else {
            self.schoolbook(z, x, y);
        }
    }
}

/// [`slice::look_up`], on AVX2 where the back end has it.
pub(crate) fn look_up(out: &mut [Word], table: &[Word], stride: usize, index: Word) {
    match avx2() {
        Some(lanes) => lanes.look_up(out, table, stride, index),
        None => slice::look_up(out, table, stride, index),
    }
}

/// Evaluates `$call` with `$base` as the back end's schoolbook. It is compiled apart for `$n`
/// of 4, 8 and 16 words, at which the cost of loops and bounds checks would show.
macro_rules! forward {
    ($scalar:expr, $length:expr, |$base:ident, $n:ident| $call:expr) => {
        match $length {
            4 => forward!(@on $scalar.short::<4>(), 4, $base, $n, $call),
            8 => forward!(@on $scalar.short::<8>(), 8, $base, $n, $call),
            16 => forward!(@on $scalar.0, 16, $base, $n, $call),
            length => forward!(@on $scalar.0, length, $base, $n, $call),
        }
    };
    (@on $kernel:expr, $length:expr, $base:ident, $n:ident, $call:expr) => {
        match $kernel {
            Some($base) => in_own_frame(#[inline(always)] move || { let $n = $length; $call }),
            None => in_own_frame(#[inline(always)] move || {
                let ($base, $n) = (Comba, $length);
                $call
            }),
        }
    };
}

impl Schoolbook for Scalar {
    #[inline]
    fn mul_threshold(self) -> usize {
        self.0.map_or(Comba.mul_threshold(), Adx::mul_threshold)
    }

    #[inline]
    fn square_threshold(self) -> usize {
        self.0.map_or(Comba.square_threshold(), Adx::square_threshold)
    }

    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        forward!(self, x.len(), |base, n| base.mul(z, &x[..n], &y[..n]));
    }

    fn square(self, z: &mut [Word], x: &[Word]) {
        forward!(self, x.len(), |base, n| base.square(z, &x[..n]));
    }

    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        forward!(self, m.len(), |base, n| base.reduce(t, &m[..n], k))
    }
}
