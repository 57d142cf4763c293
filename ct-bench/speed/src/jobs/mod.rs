//! The races.

mod arithmetic;
mod fields;
mod keys;
mod powers;
mod protocols;

use crate::bytes;
use crate::race::{Entrant, Track};
use crypto_bigint::Uint;
use ffa::{Backend, FZ};

pub fn run_all(track: &mut Track) {
    powers::mod_exps(track);
    if ffa::backend() != Backend::Portable {
        keys::run_all(track);
        powers::others(track);
        arithmetic::run_all(track);
        fields::run_all(track);
        protocols::run_all(track);
    }
}

fn uint<const L: usize>(words: &[u64]) -> Uint<L> {
    Uint::from_words(std::array::from_fn(|i| words[i]))
}

fn ours<'a, const N: usize>(job: impl FnMut() -> FZ<N> + 'a) -> Entrant<'a> {
    Entrant::new("ffa", job, |x| bytes(x.as_words()))
}

fn crypto_bigint<'a, const L: usize>(job: impl FnMut() -> Uint<L> + 'a) -> Entrant<'a> {
    Entrant::new("crypto-bigint", job, |x| bytes(x.as_words()))
}
