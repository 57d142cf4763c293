//! The plain core against `num-bigint`, and then every back end's kernels against the plain core.

use super::{Exponent, Montgomery};
use crate::engine;
use crate::slice::{self, div};
use crate::word::{WORD_BITS, Word};
use num_bigint::BigUint;
use rand::{RngExt, SeedableRng, rngs::StdRng};

/// Each word is all ones, 0 or noise, so that carries run far.
fn number(words: usize, rng: &mut StdRng) -> Vec<Word> {
    (0..words).map(|_| [!0, !0, 0, rng.random()][rng.random_range(..4usize)]).collect()
}

/// The largest odd modulus of so many words, and a random one.
fn moduli(words: usize, rng: &mut StdRng) -> [Vec<Word>; 2] {
    let mut random: Vec<Word> = number(words, rng);
    random[0] |= 1;
    [vec![!0; words], random]
}

fn big(x: &[Word]) -> BigUint {
    BigUint::from_bytes_le(&x.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>())
}

#[test]
fn the_plain_power_matches_num_bigint() {
    let rng = &mut StdRng::seed_from_u64(1);
    for words in [1, 2, 3, 4].repeat(20).into_iter().chain([32]) {
        let mut one: Vec<Word> = vec![0; words];
        one[0] = 1;
        for m in moduli(words, rng).into_iter().chain([one]) {
            for (x, e) in [(m.clone(), vec![0]), (number(words, rng), number(words, rng))] {
                let mut power: Vec<Word> = x.clone();
                slice::pow::pow(&mut power, &e, &m);
                assert_eq!(big(&power), big(&x).modpow(&big(&e), &big(&m)), "{x:x?} {e:x?} {m:x?}");
            }
        }
    }
}

#[test]
fn products_match_the_plain_core() {
    let rng = &mut StdRng::seed_from_u64(2);
    for words in (1..=66).chain([96, 128, 256]) {
        for m in moduli(words, rng) {
            let (k, t) = (super::montgomery::k_of(m[0]), &mut vec![0; 2 * words]);
            let (x, mut y) = (number(words, rng), vec![0; words]);
            div::div_rem(&mut [], &mut y, &number(words, rng), &m);
            for (x, factor) in [(&x, Some(&y[..])), (&y, None)] {
                let (mut fast, mut plain) = (x.clone(), x.clone());
                engine::montgomery_product(&mut fast, factor, &m, k);
                slice::montgomery::product(&mut plain, &y, &m, t);
                assert_eq!(fast, plain, "{words} words");
            }
        }
    }
}

/// Alone, in a pair and in a full group, since a plan has kernels for each.
#[test]
fn powers_match_the_plain_core() {
    let rng = &mut StdRng::seed_from_u64(3);
    for words in (1..=9).chain([12, 16, 17, 24, 32, 48, 64]) {
        for m in moduli(words, rng) {
            let constants = &mut vec![0; Montgomery::constants_len(words)];
            let (modulus, e) = (Montgomery::prepare(&m, constants), [rng.random()]);
            let bases: Vec<Word> = number(super::GROUP * words, rng);
            let mut plain: Vec<Word> = bases.clone();
            plain.chunks_mut(words).for_each(|x| slice::pow::pow(x, &e, &m));
            for count in [1, 2, super::GROUP] {
                let mut fast: Vec<Word> = bases[..count * words].to_vec();
                modulus.pow_each(&mut fast, Exponent::secret(&e, WORD_BITS));
                assert_eq!(fast, plain[..count * words], "{count} of {words} words");
            }
        }
    }
}

/// A process chooses its back end once, so this starts one for each. `FFA_BACKEND` asks for one alone.
#[test]
#[cfg(feature = "std")]
fn every_other_back_end_agrees() {
    use crate::{Backend, backend};
    let is_wanted = |other: &&Backend| {
        other.is_available() && **other != backend() && std::env::var_os("FFA_BACKEND").is_none()
    };
    for other in Backend::ALL.iter().filter(is_wanted) {
        let mut command = std::process::Command::new(std::env::current_exe().unwrap());
        command.arg("match_the_plain_core").env("FFA_BACKEND", other.to_string());
        let report: String = String::from_utf8(command.output().unwrap().stdout).unwrap();
        assert!(report.contains("ok. 2 passed"), "on {other}:\n{report}");
    }
}
