//! Hashes that are keyed by the private exponent d, and the random numbers for blinding that come of them.

use super::hash::Hash;
use crate::Error;
use crate::rsa::key::{Private, Random};
use crate::slice::scratch;
use crate::word::Word;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use hmac::{Hmac, KeyInit, Mac};
use rand_core::{TryCryptoRng, TryRng, utils};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

/// The bytes that SHA-256 gives.
pub(super) const HASH_LEN: usize = 32;

/// HMAC-SHA-256 of the joined parts.
pub(super) fn mac(key: &[u8; HASH_LEN], parts: &[&[u8]]) -> [u8; HASH_LEN] {
    let state = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
    parts.iter().fold(state, |state, part| state.chain_update(part)).finalize().into_bytes().into()
}

/// A hash that has taken in d, as the `len` big-endian bytes of a block. Its top word gives 1 to 8 of them.
pub(super) fn hash_of_d(d: &[Word], len: usize) -> Sha256 {
    let (mut state, mut skipped): (Sha256, usize) = (Sha256::new(), 8 * d.len() - len);
    for word in d.iter().rev() {
        state.update(&word.to_be_bytes()[skipped..]);
        skipped = 0;
    }
    state
}

/// How many [`Stream`]s the process has made. Some small CPUs cannot add atomically, so two threads may see
/// one count, as do a process and its fork, or its next run. They then get the same stream only for the same input.
static STREAMS: AtomicUsize = AtomicUsize::new(0);

/// The random bytes that blind one private operation. They need no generator:
///
/// ```text
/// seed = SHA-256(d ‖ count ‖ input),   stream = SHA-256(seed ‖ 0) ‖ SHA-256(seed ‖ 1) ‖ …
/// ```
///
/// A caller's generator is xored in, so the bytes are unpredictable if either source is.
struct Stream<'a, 'r> {
    seed: &'a [u8; HASH_LEN],
    position: u32,
    generator: Option<&'a mut Random<'r>>,
}

/// Runs `work` with a new [`Stream`] for `input`.
pub(super) fn with_stream<R>(
    key: Private<'_>,
    input: &mut [u8],
    generator: Option<&mut Random<'_>>,
    work: impl FnOnce(&mut [u8], &mut Random<'_>) -> R,
) -> R {
    let count: usize = STREAMS.load(Relaxed);
    STREAMS.store(count.wrapping_add(1), Relaxed);
    let mut seed: Zeroizing<[u8; HASH_LEN]> = Zeroizing::default();
    with_sha256(|| *seed = seed_for(key, count, input));
    work(input, &mut Stream { seed: &seed, position: 0, generator })
}

/// Runs `work`, which hashes secrets. The 4 KiB that every wipe of the stack clears cover SHA-256's frames.
fn with_sha256(work: impl FnOnce()) {
    scratch::then_wipe_stack(0, || crate::with_data_independent_timing(work));
}

fn seed_for(key: Private<'_>, count: usize, input: &[u8]) -> [u8; HASH_LEN] {
    let state: Sha256 = hash_of_d(key.d, key.public.byte_len());
    state.chain_update(count.to_le_bytes()).chain_update(input).finalize().into()
}

impl TryRng for Stream<'_, '_> {
    type Error = Error;

    fn try_next_u32(&mut self) -> Result<u32, Error> {
        utils::next_word_via_fill(self)
    }

    fn try_next_u64(&mut self) -> Result<u64, Error> {
        utils::next_word_via_fill(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        match &mut self.generator {
            Some(generator) => generator.try_fill_bytes(bytes)?,
            None => bytes.fill(0),
        }
        let Self { seed, position, .. } = self;
        with_sha256(|| {
            for bytes in bytes.chunks_mut(HASH_LEN) {
                Hash::of::<Sha256>().xor(bytes, &[&seed[..], &position.to_le_bytes()]);
                *position += 1;
            }
        });
        Ok(())
    }
}

impl TryCryptoRng for Stream<'_, '_> {}

/// Blinding changes no result, so only this test can see the numbers.
#[cfg(test)]
mod tests {
    use super::*;
    use crate::FZ1024;
    use crate::rsa::PrivateKey;
    use crate::rsa::key::Generator;
    use std::collections::HashSet;

    #[test]
    fn the_stream_changes_with_the_key_the_input_the_count_and_the_generator() {
        let [p, q] = [521, 127].map(|bits| (FZ1024::ONE << bits) - FZ1024::ONE);
        let key = PrivateKey::from_primes(&p, &q, &FZ1024::from(65_537)).unwrap();
        let key = key.view();
        let pieces = |stream: &mut Random<'_>| {
            let mut bytes = [[0; HASH_LEN]; 4];
            for two in bytes.chunks_mut(2) {
                stream.try_fill_bytes(two.as_flattened_mut()).unwrap();
            }
            bytes
        };
        let seeded = |key, input: &[u8], generator: Option<&mut Random<'_>>| {
            pieces(&mut Stream { seed: &seed_for(key, usize::MAX, input), position: 0, generator })
        };
        let counted = || with_stream(key, &mut [1], None, |_, stream| pieces(stream));
        let all = [
            seeded(key, &[1], None),
            seeded(key, &[2], None),
            seeded(Private { d: &[7; 11], ..key }, &[1], None),
            seeded(key, &[1], Some(&mut Generator(&mut rand::rng()))),
            counted(),
            counted(),
        ];
        assert_eq!(all.iter().flatten().collect::<HashSet<_>>().len(), 24);
    }
}
