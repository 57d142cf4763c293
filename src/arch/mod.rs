//! CPU detection and the tuned kernels.
//!
//! A kernel is reached only through a token, and only this file makes tokens, after checking
//! the CPU. The crate's `unsafe` is all in the three modules that define them.

mod backend;
pub(crate) mod batch;
pub(crate) mod lanes;
mod model;
pub(crate) mod spread;

pub use backend::{Backend, backend};

use crate::slice::{self, Schoolbook, comba::Comba, karatsuba, scratch};
use crate::word::{Bit, Word};
use lanes::Lanes;
use model::Model;

core::cfg_select! {
    // Targets without SSE2, such as kernels, must not touch vector registers.
    all(target_arch = "x86_64", target_feature = "sse2") => {
        #[allow(unsafe_code)]
        mod adx;
        #[allow(unsafe_code)]
        mod avx2;
        #[allow(unsafe_code)]
        mod ifma;
        use {adx::Adx, avx2::Avx2, ifma::Ifma};

        cpufeatures::new!(cpu_adx, "adx", "bmi2", "avx2");
        cpufeatures::new!(cpu_ifma, "avx512f", "avx512ifma");
        use {cpu_adx::get as has_adx, cpu_ifma::get as has_ifma};
    }
    _ => {
        // Stand-ins, never handed out, that spare the callers any `cfg`.
        use {Comba as Adx, Model as Avx2, Model as Ifma, absent as has_adx, absent as has_ifma};

        fn absent() -> bool {
            false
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
    #[inline]
    pub(crate) fn get() -> Self {
        Self(runs_adx().then_some(Adx))
    }

    /// z = x·y, or x² without `y`, by the fastest method for the length.
    #[inline]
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

macro_rules! forward {
    ($(fn $method:ident($($name:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline]
        fn $method(self, $($name: $type),*) -> $result {
            match self.0 {
                Some(adx) => adx.$method($($name),*),
                None => Comba.$method($($name),*),
            }
        }
    )*};
}

impl Schoolbook for Scalar {
    forward! {
        fn mul_threshold() -> usize;
        fn square_threshold() -> usize;
        fn mul(z: &mut [Word], x: &[Word], y: &[Word]) -> ();
        fn square(z: &mut [Word], x: &[Word]) -> ();
        fn reduce(t: &mut [Word], m: &[Word], k: Word) -> Bit;
    }
}
