//! The list: every public operation of `ffa` on secrets.

mod integers;
mod modular;
mod rsa;

use crate::Case;
use crate::classes::Generator;
use ffa::FZ;
use ffa::rand_core::{Infallible, TryCryptoRng, TryRng, utils};

/// The cases that the `ct-bench` program audits.
pub fn ffa_cases() -> Vec<Case> {
    [integers::cases, modular::cases, rsa::cases].into_iter().flat_map(|cases| cases()).collect()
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

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

/// Not so, but nothing here needs protecting.
impl TryCryptoRng for Generator {}

/// The search's time tells how many candidates it threw away, so only taint can judge it.
fn random_search(case: Case) -> Case {
    case.except(crate::Audit::Dudect).except(crate::Audit::Trace)
}
