//! The list: every public operation of `ffa` on secrets.
//!
//! Each function that makes cases is generic or `#[inline]`, so only a program that runs them waits for
//! them to compile.

mod emulation;
mod fields;
mod files;
mod integers;
mod keys;
mod modular;
mod protocols;
mod rsa;
mod schemes;
mod slices;

use crate::classes::Generator;
use crate::prelude::*;
use crate::{Audit, Case};
use ffa::rand_core::{Infallible, TryCryptoRng, TryRng, utils};
use ffa::{FZ, FZ64, OddModulus};

/// Whether to compile the cases of over 512 bits. A 32-bit CPU runs the same code for every length,
/// and is checked under an emulator that would take too long over them.
const WIDE: bool = cfg!(target_pointer_width = "64");

/// The cases that the `ct-bench` program audits.
#[inline]
pub fn ffa_cases() -> Vec<Case> {
    [integers::cases, modular::cases, fields::cases, rsa::cases, files::cases, schemes::cases]
        .into_iter()
        .flat_map(|cases| cases())
        .chain(slices::cases())
        .chain(protocols::cases())
        .map(adopted)
        .collect()
}

fn adopted(case: Case) -> Case {
    let case: Case = Case { is_ffas: true, ..case.emulated_if_narrow() };
    // One of these is left out of taint only if marks cannot tell its layout from its secrets. Flow has marks too.
    if case.audits.contains(&Audit::Taint) { case } else { case.except(Audit::Flow) }
}

/// A modulus of this announced length from the first operand, and the other two as they are.
fn odd_modulus<const N: usize>(
    bits: usize,
) -> impl Fn(&[FZ<N>; 3]) -> (OddModulus<N>, FZ<N>, FZ<N>) + Copy {
    move |[m, x, y]| {
        let m = m & FZ::MAX >> (64 * N - bits) as u32 | FZ::ONE;
        (OddModulus::with_bits(&m, bits).unwrap(), *x, *y)
    }
}

/// Short exponents keep the traces short. The ladder is the same for any length.
fn short<const N: usize>(e: &FZ<N>) -> FZ64 {
    FZ::from(e.as_words()[0])
}

/// Keeps a result that cannot be returned from being optimised away.
fn keep<T>(result: T) {
    core::hint::black_box(&result);
}

/// A generator whose output is as secret as `x`.
fn secret_rng<const N: usize>(x: &FZ<N>) -> Generator {
    Generator(x.as_words()[0])
}

impl TryRng for Generator {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.word() as u32)
    }

    // Inlined into a loop, its products would be done on vectors, outside the guard.
    #[inline(never)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

/// Not so, but nothing here needs protecting.
impl TryCryptoRng for Generator {}

/// The search's time tells how many candidates it threw away, so only flow and taint can judge it.
fn random_search(case: Case) -> Case {
    case.except(Audit::Dudect).except(Audit::Trace)
}
