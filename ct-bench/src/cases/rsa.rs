//! Raw RSA, and making keys.

use super::keys::{key, parts, public_parts, stored};
use super::random_search;
use crate::classes::Generator;
use crate::prelude::*;
use crate::secret::{mark_secret, mark_secret_bytes};
use crate::{Audit, Case};
use core::cell::Cell;
use ffa::rand_core::{Infallible, TryCryptoRng, TryRng, utils};
use ffa::rsa::{Limits, PrivateKey};
use ffa::{FZ, FZ512, FZ1024, FZ2048};

#[inline]
pub(super) fn cases() -> Vec<Case> {
    let parts = |[pick]: &[FZ512; 1]| parts(pick);
    let mut cases = vec![
        Case::prepared("PrivateKey::apply_batch", key_and_inputs::<5>, |(key, xs)| {
            key.apply_batch(xs, &mut vec![FZ::ZERO; xs.len()])
        })
        .wipes()
        .skipped_on_bare(),
        Case::prepared("PublicKey::apply_batch", key_and_inputs::<9>, |(key, xs)| {
            key.public_key().apply_batch(xs, &mut vec![FZ::ZERO; xs.len()])
        })
        .wipes()
        .skipped_on_bare(),
        Case::prepared("PrivateKey::from_crt_components", parts, PrivateKey::from_crt_components)
            .shortened_on_bare(),
        Case::prepared("PrivateKey::from_primes", parts, |key| {
            PrivateKey::from_primes_within(&key.p, &key.q, &key.e, Limits::NONE)
        })
        .shortened_on_bare(),
        Case::prepared("PrivateKey::from_components", parts, |key| {
            PrivateKey::from_components(&key.n, &key.e, &key.d)
        })
        .skipped_on_bare(),
        Case::prepared(
            "PrivateKey::validate",
            |[pick]: &[FZ512; 1]| key(pick),
            PrivateKey::validate,
        )
        .skipped_on_bare(),
        Case::prepared(
            "PrivateKey::components",
            |[pick]: &[FZ512; 1]| key(pick),
            PrivateKey::components,
        )
        .shortened_on_bare(),
        blinded::<8>().wipes(),
    ];
    cases.extend(operations::<8>());
    if super::WIDE {
        cases.push(
            Case::prepared(
                "PrivateKey::apply_batch_blinded, three primes",
                |[x]: &[FZ1024; 1]| (three_primes(), x.as_words()[0]),
                |&(ref key, x)| {
                    key.apply_batch_blinded(&mut Generator(x), &[FZ::from(x)], &mut [FZ::ZERO])
                },
            )
            .slow_under_qemu(),
        );
        cases.extend(operations::<32>());
        // This is for dudect to compare with `apply`. That case has the other audits of these kernels.
        cases.push(blinded::<32>().except(Audit::Taint).except(Audit::Trace));
        // Under Valgrind the model would take minutes over this, and the other cases cover its kernels.
        if ffa::backend() != ffa::Backend::Model {
            let generate =
                |rng: &Lucky| assert!(PrivateKey::<32>::generate(2048, &mut rng.clone()).is_ok());
            cases.push(random_search(
                Case::prepared("PrivateKey::generate", |_: &[FZ2048; 1]| Lucky::new(), generate)
                    .slow_under_qemu(),
            ));
        }
    }
    cases
}

fn operations<const N: usize>() -> [Case; 2] {
    [
        Case::prepared("PrivateKey::apply", key_and_input::<N>, |(key, x)| key.apply(x))
            .wipes()
            .slow_under_qemu()
            .shortened_on_bare(),
        Case::prepared("PublicKey::apply", key_and_input::<N>, |(key, x)| {
            key.public_key().apply(x)
        })
        .wipes()
        .slow_under_qemu()
        .shortened_on_bare(),
    ]
}

/// Each run draws other numbers, as in real use, even if its operands are the same. They are as secret as x.
fn blinded<const N: usize>() -> Case {
    let runs: Cell<u64> = Cell::new(0);
    Case::prepared("PrivateKey::apply_blinded", key_and_input::<N>, move |(key, x)| {
        let seed: u64 = runs.replace(runs.get() + 1) ^ (x.as_words()[0] << 32);
        key.apply_blinded(&mut Generator(seed), x)
    })
    .slow_under_qemu()
    .shortened_on_bare()
}

/// A key that runs through d, and not by CRT. Its third prime is 2⁶¹ − 1.
fn three_primes() -> PrivateKey<32> {
    let parts = public_parts(&FZ512::ZERO);
    let [p, q, e]: [FZ2048; 3] =
        [parts.p, parts.q, parts.e].map(|x: FZ512| FZ::from_be_slice(&x.to_be_bytes()).unwrap());
    let r: FZ2048 = FZ::from((1 << 61) - 1);
    let mut d: FZ2048 = e.mod_inverse(&((p - FZ::ONE) * (q - FZ::ONE) * (r - FZ::ONE))).unwrap();
    mark_secret(&mut d);
    PrivateKey::from_components(&(p * q * r), &e, &d).unwrap()
}

fn key_and_input<const N: usize>([pick, x]: &[FZ<N>; 2]) -> (PrivateKey<N>, FZ<N>) {
    let key = key(pick);
    let x = x % key.public_key().modulus();
    (key, x)
}

/// A secret generator that soon draws two stored primes, since a real search is too long to step.
/// The case `random_prime` has a real one. Miller–Rabin's eight bases each end in a short request.
#[derive(Clone)]
struct Lucky {
    primes: [Vec<u8>; 2],
    short_requests: usize,
}

impl Lucky {
    fn new() -> Self {
        let mut primes = stored::<32>()[0].map(|prime| prime.to_le_bytes().to_vec());
        primes.iter_mut().for_each(|prime| mark_secret_bytes(prime));
        Self { primes, short_requests: 0 }
    }
}

impl TryRng for Lucky {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.copy_from_slice(&self.primes[self.short_requests / 8 % 2][..bytes.len()]);
        self.short_requests += usize::from(bytes.len() < 128);
        Ok(())
    }
}

impl TryCryptoRng for Lucky {}

/// The case must make no copy of them on the stack itself.
fn key_and_inputs<const K: usize>(operands: &[FZ<8>; 2]) -> (PrivateKey<8>, [FZ<8>; K]) {
    let (key, x) = key_and_input(operands);
    (key, [x; K])
}
