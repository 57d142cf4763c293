//! What the test programs share: the oracle's numbers, generators, and reruns on other back ends.

use ffa::{Backend, FZ};
use num_bigint::BigUint;
use rand::{SeedableRng, rngs::StdRng};
use std::process::Command;

pub fn big<const N: usize>(x: &FZ<N>) -> BigUint {
    from_words(x.as_words())
}

#[inline(never)]
pub fn from_words(words: &[u64]) -> BigUint {
    BigUint::from_bytes_le(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
}

/// Panics if `x` does not fit.
#[inline(never)]
pub fn fz<const N: usize>(x: &BigUint) -> FZ<N> {
    let mut words = [0; N];
    to_words(&mut words, x);
    FZ::from_words(words)
}

#[inline(never)]
fn to_words(words: &mut [u64], x: &BigUint) {
    let digits = x.to_u64_digits();
    words[..digits.len()].copy_from_slice(&digits);
}

pub fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

/// Runs this test program again, with `args`, on each back end but the one in use. With
/// `FFA_BACKEND` set, only the named back end is wanted, and this checks that it caps the choice.
pub fn rerun_on_other_back_ends(args: &[&str]) {
    if let Ok(name) = std::env::var("FFA_BACKEND") {
        let wanted: Backend = name.parse().unwrap();
        assert_eq!(ffa::backend() == wanted, wanted.is_available());
        return;
    }
    for backend in Backend::ALL.iter().filter(|&&b| b.is_available() && b != ffa::backend()) {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let output = command.args(args).env("FFA_BACKEND", backend.to_string()).output().unwrap();
        let (stdout, stderr) =
            (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        assert!(output.status.success(), "on {backend}:\n{stdout}\n{stderr}");
        assert!(!stdout.contains(" 0 passed"), "no test ran on {backend}");
    }
}

/// A generator that answers every request with these bytes, repeated as far as needed.
#[cfg(feature = "rand")]
pub struct Replay(pub Vec<u8>);

#[cfg(feature = "rand")]
const _: () = {
    use ffa::rand_core::{Infallible, TryCryptoRng, TryRng, utils};

    impl TryRng for Replay {
        type Error = Infallible;
        fn try_next_u32(&mut self) -> Result<u32, Infallible> {
            utils::next_word_via_fill(self)
        }
        fn try_next_u64(&mut self) -> Result<u64, Infallible> {
            utils::next_word_via_fill(self)
        }
        fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
            bytes.iter_mut().zip(self.0.iter().cycle()).for_each(|(byte, given)| *byte = *given);
            Ok(())
        }
    }

    impl TryCryptoRng for Replay {}
};
