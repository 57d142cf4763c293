//! What is claimed of whole operations.

use super::powers::{IN_WHOLE, Ring, WORDS};
use super::routines;
use crate::classes::Generator;
use crate::prove::claim::{Part, Run};
use crate::prove::samples::random_words;
use crate::prove::trusted::whole::{Operation, Whole};
use ffa::__private::RingJob;
use ffa::__private::whole::{forget_primes, modulus_of, numbers_of, parts_of, second_r_bits};
use ffa::rsa::{PrivateKey, PublicKey};
use ffa::{FZ, OddModulus};
use std::hint::black_box;

/// A claim about a whole operation, or a control.
pub(in crate::prove) struct WholeClaim {
    pub(in crate::prove) name: String,
    pub(in crate::prove) bits: usize,
    /// Makes the claims on the steps that it consists of. Every one must be proved.
    pub(in crate::prove) steps: Box<dyn Fn() -> Vec<Whole>>,
    /// The claims about the source of its kernel, if that is how the kernel is proved.
    pub(in crate::prove) sources: Vec<Part>,
    /// For a control, the cause that its refusal must name.
    pub(in crate::prove) control: Option<&'static str>,
    pub(in crate::prove) is_long: bool,
}

/// For each length in [`WORDS`], a key's primes are 6·2ⁿ + a and 7·2ⁿ + b, with these a and b. They are only samples.
const PRIMES: [[u64; 2]; 4] = [[761, 15], [1037, 309], [1837, 3069], [439, 263]];

#[inline]
pub(in crate::prove) fn claims() -> Vec<WholeClaim> {
    let at_length = [of_width::<16>, of_width::<32>, of_width::<64>, of_width::<64>];
    (0..4).flat_map(|i: usize| at_length[i](WORDS[i], PRIMES[i])).collect()
}

/// The width of `RsaPublicKey` and `RsaPrivateKey`.
const USUAL: usize = 256;

/// Makes one step of a claim, for a ring and for the [`PRIMES`] of its length.
type Step = fn(Ring, [u64; 2]) -> Whole;

/// Each operation assumes the constants of its modulus, so its claim includes the step that makes them.
fn of_width<const N: usize>(words: usize, primes: [u64; 2]) -> Vec<WholeClaim> {
    let claim = |name: &str, squares: usize, steps: Vec<Step>| {
        let ring: Ring = Ring::of(RingJob { words, count: 1, squares });
        let is_source: bool = !steps.is_empty() && ring.is_source();
        let sources = is_source.then(|| ring.claims().into_iter().chain([ring.last_product()]));
        let make = move || {
            [prepare::<N>(ring)]
                .into_iter()
                .chain(steps.iter().map(|step| step(ring, primes)))
                .collect()
        };
        WholeClaim {
            name: format!("{name}{}", if is_source { " (its kernel as source)" } else { "" }),
            bits: 64 * words,
            steps: Box::new(make),
            sources: sources.into_iter().flatten().flat_map(|claim| claim.parts).collect(),
            control: None,
            is_long: !IN_WHOLE.contains(&words),
        }
    };
    vec![
        claim("OddModulus: its constants", 0, Vec::new()),
        claim("OddModulus::pow", 64 * N, vec![power::<N>]),
        claim("PublicKey::apply", 17, vec![public::<N>, public::<USUAL>]),
        claim(
            "PrivateKey::apply",
            17,
            vec![private::<N, true>, private::<N, false>, private::<USUAL, true>],
        ),
    ]
}

/// A claim on `run`, whose samples are the `modulus`, x, and some `more` words.
pub(super) fn whole<const N: usize>(
    operation: Operation,
    ring: Ring,
    mut modulus: OddModulus<N>,
    [x, more]: [Vec<u64>; 2],
    run: Box<Run>,
) -> Whole {
    let (words, [m, constants]) = (ring.job.words, numbers_of(&mut modulus));
    Whole {
        operation,
        words,
        width: N,
        // Where there is no second R, as in the controls, only a fault reads that constant.
        r_bits: [64 * words, second_r_bits(words).unwrap_or(0)],
        samples: [m[..words].to_vec(), constants.to_vec(), x, more],
        run,
        describe: Box::new(move |address, arguments| routines::describe(ring, address, arguments)),
    }
}

fn number<const N: usize>(words: &[u64]) -> FZ<N> {
    let mut all: [u64; N] = [0; N];
    all[..words.len()].copy_from_slice(words);
    FZ::from_words(all)
}

pub(super) fn random_modulus<const N: usize>(words: usize) -> OddModulus<N> {
    let m: FZ<N> = number(&random_words(words, &mut Generator(1))) | FZ::ONE;
    OddModulus::with_bits(&m, 64 * words).unwrap()
}

/// Puts the first two `operands` into a `modulus`, and hides from the compiler what that holds.
fn fill<const N: usize>(modulus: &mut OddModulus<N>, operands: &[Vec<u64>]) {
    for (words, operand) in numbers_of(modulus).into_iter().zip(operands) {
        words[..operand.len()].copy_from_slice(operand);
    }
    black_box(modulus);
}

fn prepare<const N: usize>(ring: Ring) -> Whole {
    let bits: usize = 64 * ring.job.words;
    let run = move |operands: &[Vec<u64>], z: &mut [u64]| {
        let (mut modulus, _) =
            OddModulus::<N>::with_bits_flagged(&number(&operands[0]), black_box(bits));
        let [m, constants] = numbers_of(black_box(&mut modulus));
        z[..N].copy_from_slice(m);
        z[N..].copy_from_slice(constants);
    };
    whole(
        Operation::Prepare,
        ring,
        random_modulus::<N>(ring.job.words),
        Default::default(),
        Box::new(run),
    )
}

fn power<const N: usize>(ring: Ring, _: [u64; 2]) -> Whole {
    let sample: OddModulus<N> = random_modulus(ring.job.words);
    let operands: [Vec<u64>; 2] = [2, 3].map(|seed: u64| random_words(N, &mut Generator(seed)));
    let prepared: OddModulus<N> = sample.clone();
    let run = move |operands: &[Vec<u64>], z: &mut [u64]| {
        let mut modulus: OddModulus<N> = prepared.clone();
        fill(&mut modulus, operands);
        z.copy_from_slice(
            modulus.pow(&number(&operands[2]), &number::<N>(&operands[3])).as_words(),
        );
    };
    whole(Operation::Power, ring, sample, operands, Box::new(run))
}

fn key<const N: usize>(words: usize, [a, b]: [u64; 2]) -> PrivateKey<N> {
    let prime = |top: u64, low: u64| FZ::<N>::from(top) << (32 * words as u32 - 3) | FZ::from(low);
    PrivateKey::from_primes(&prime(6, a), &prime(7, b), &FZ::from(65_537)).expect("they are primes")
}

/// Writes the result of an RSA operation, and then whether it succeeded.
fn write<const N: usize>(z: &mut [u64], result: Result<FZ<N>, ffa::Error>) {
    z[N] = result.is_ok().into();
    z[..N].copy_from_slice(result.unwrap_or(FZ::ZERO).as_words());
}

/// A sample that is below any of the keys' moduli.
fn input(words: usize) -> Vec<u64> {
    [random_words(words - 1, &mut Generator(2)), vec![1]].concat()
}

fn public<const N: usize>(ring: Ring, primes: [u64; 2]) -> Whole {
    let mut sample: PublicKey<N> = parts_of(&mut key(ring.job.words, primes)).0.clone();
    let modulus: OddModulus<N> = modulus_of(&mut sample).clone();
    let run = move |operands: &[Vec<u64>], z: &mut [u64]| {
        let mut key: PublicKey<N> = sample.clone();
        fill(modulus_of(&mut key), operands);
        write(z, black_box(&key).apply(&number(&operands[2])));
    };
    whole(Operation::Public, ring, modulus, [input(ring.job.words), Vec::new()], Box::new(run))
}

/// Unless the key `HAS_TWO_PRIMES`, it runs through d.
fn private<const N: usize, const HAS_TWO_PRIMES: bool>(ring: Ring, primes: [u64; 2]) -> Whole {
    let mut sample: PrivateKey<N> = key(ring.job.words, primes);
    if !HAS_TWO_PRIMES {
        forget_primes(&mut sample);
    }
    let (public, secrets) = parts_of(&mut sample);
    let (modulus, secrets): (OddModulus<N>, Vec<u64>) =
        (modulus_of(public).clone(), secrets.map(|words| &*words).concat());
    let run = move |operands: &[Vec<u64>], z: &mut [u64]| {
        let mut key: PrivateKey<N> = sample.clone();
        let (public, [d, others]) = parts_of(&mut key);
        fill(modulus_of(public), operands);
        d.copy_from_slice(&operands[3][..N]);
        others.copy_from_slice(&operands[3][N..]);
        write(z, black_box(&key).apply(&number(&operands[2])));
    };
    let x: Vec<u64> = number::<N>(&input(ring.job.words)).as_words().to_vec();
    whole(Operation::Private, ring, modulus, [x, secrets], Box::new(run))
}
