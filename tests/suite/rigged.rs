//! Searches for primes and keys, on generators that offer chosen candidates.

use crate::common::{Replay, big, rng};
use crate::operands::ones;
use crate::primes::{is_prime, passes_fermat};
use crate::rsa::prime;
use ffa::rand_core::{Infallible, Rng, TryCryptoRng, TryRng, utils};
use ffa::rsa::PrivateKey;
use ffa::{Backend, Error, FZ, FZ64, FZ128};
use num_bigint::BigUint;
use rand::rngs::StdRng;

/// Answers its first requests with these numbers, and is random from then on.
struct Rigged {
    first: Vec<BigUint>,
    requests: usize,
    rest: StdRng,
}

fn rigged(first: impl IntoIterator<Item = BigUint>) -> Rigged {
    Rigged { first: first.into_iter().collect(), requests: 0, rest: rng(6) }
}

impl TryRng for Rigged {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        match self.first.get(self.requests) {
            Some(number) => {
                let mut given = number.to_bytes_le();
                given.resize(bytes.len(), 0);
                bytes.copy_from_slice(&given);
            }
            None => self.rest.fill_bytes(bytes),
        }
        self.requests += 1;
        Ok(())
    }
}

impl TryCryptoRng for Rigged {}

#[test]
fn the_sieve_lets_every_short_prime_through() {
    for p in (64..2100).filter(|&n| is_prime(n)).step_by(3) {
        let rng = &mut Replay(p.to_le_bytes().into());
        assert_eq!(FZ64::random_prime(p.ilog2() as usize + 1, rng), Ok(FZ::from(p)));
    }
}

#[test]
fn a_search_gives_up_only_when_bad_luck_is_ruled_out() {
    let composites = |count: usize| rigged(vec![BigUint::from(1u8); count]);
    // One odd number of 64 bits in 22 is prime, and one in 370 of those that are 3 mod 4 is a safe
    // prime. With 89 times as many draws, finding none has a chance of 2⁻¹²⁸.
    assert!(FZ64::random_prime(64, &mut composites(89 * 22)).is_ok());
    assert!(FZ64::random_safe_prime(64, &mut composites(89 * 370)).is_ok());
}

#[test]
fn a_prime_is_found_in_any_lane_and_gets_every_round() {
    let (composite, p) = (prime(63, 1) * prime(64, 2), ones(127));
    for before in 0..9 {
        let rng = &mut rigged(vec![composite.clone(); before].into_iter().chain([p.clone()]));
        assert_eq!(big(&FZ128::random_prime(127, rng).unwrap()), p, "{before}");
    }
    let rng = &mut rigged(vec![p; 8]);
    FZ128::random_prime(127, rng).unwrap();
    assert!(rng.requests > 64);
}

#[test]
fn a_pseudoprime_to_base_two_is_thrown_away() {
    // A product a·(k(a − 1) + 1) often passes. The sieve stops below a.
    let passes = |q: u64| BigUint::from(2u8).modpow(&(q - 1).into(), &q.into()) == ones(1);
    let pairs = (1001..3000).flat_map(|a| (2..9).map(move |k| [a, k * (a - 1) + 1]));
    let mut products = pairs.filter(|pair| pair.iter().all(|&p| is_prime(p))).map(|[a, b]| a * b);
    let q = products.find(|&q| passes(q) && is_prime(2 * q + 1)).unwrap();
    let bits = q.ilog2() as usize + 1;
    let found = FZ64::random_prime(bits, &mut rigged([q.into()])).unwrap();
    let safe = FZ64::random_safe_prime(bits + 1, &mut rigged([(2 * q + 1).into()])).unwrap();
    assert!(is_prime(found.as_words()[0]) && is_prime(safe.as_words()[0] / 2));
}

#[test]
fn a_key_takes_no_prime_that_e_rules_out_and_no_two_that_are_close() {
    if ffa::backend() == Backend::Model {
        return;
    }
    let first_prime = |start: BigUint, step: u32| {
        let has_no_small_factor = |p: &BigUint| (3..999u32).all(|d| p % d != BigUint::ZERO);
        (0u32..).map(|i| &start + i * step).find(|p| has_no_small_factor(p) && passes_fermat(p))
    };
    let p = prime(1024, 1);
    let ruled_out = first_prime(&p / 131_074u32 * 131_074u32 + 1u8, 131_074).unwrap();
    let key = PrivateKey::<32>::generate(2048, &mut rigged([ruled_out.clone()])).unwrap();
    assert_ne!(big(key.public_key().modulus()) % ruled_out, BigUint::ZERO);

    // The first search draws a group of up to eight candidates, and then eight bases in two pieces.
    let close = first_prime(&p + (ones(1) << 923u32), 2).unwrap();
    let rng = &mut rigged([vec![p; 8], vec![close; 24]].concat());
    assert_eq!(PrivateKey::<32>::generate(2048, rng).unwrap_err(), Error::BadGenerator);
}
