//! Hashes without their types, so that each scheme is compiled once, and the mask generator MGF1.

use crate::slice::scratch;
use digest::Digest;

/// The stack that hashes may leave secrets in, in words.
const HASH_STACK_WORDS: usize = 768;

/// Runs `work`, which hashes secrets, and wipes what the hashes leave on the stack.
pub(super) fn with_hashes<R>(work: impl FnOnce() -> R) -> R {
    scratch::then_wipe_stack(HASH_STACK_WORDS, || crate::with_data_independent_timing(work))
}

/// Fills `mask` with RFC 8017's mask function MGF1 of `seed`, by the hash `D`. Only the lengths are public.
///
/// ```
/// use ffa::rsa::sha2::{Digest, Sha256};
/// let mut mask = [0; 40];
/// ffa::rsa::mgf1::<Sha256>(b"seed", &mut mask);
/// assert_eq!(mask[32..], Sha256::digest(b"seed\0\0\0\x01")[..8]);
/// ```
pub fn mgf1<D: Digest>(seed: &[u8], mask: &mut [u8]) {
    mask.fill(0);
    with_hashes(|| Hash::of::<D>().mask(mask, seed));
}

#[derive(Clone, Copy)]
pub(super) struct Hash {
    pub(super) len: usize,
    /// Xors the digest of the joined parts into as much of `out` as it covers.
    xor_digest: fn(&mut [u8], &[&[u8]]),
}

impl Hash {
    pub(super) fn of<D: Digest>() -> Self {
        let xor_digest = |out: &mut [u8], parts: &[&[u8]]| {
            let digest =
                parts.iter().fold(D::new(), |state, part| state.chain_update(part)).finalize();
            out.iter_mut().zip(digest).for_each(|(out, byte)| *out ^= byte);
        };
        Self { len: <D as Digest>::output_size(), xor_digest }
    }

    /// bytes ^= the digest of the joined parts.
    pub(super) fn xor(self, bytes: &mut [u8], parts: &[&[u8]]) {
        (self.xor_digest)(bytes, parts);
    }

    /// bytes ^= MGF1(seed).
    pub(super) fn mask(self, bytes: &mut [u8], seed: &[u8]) {
        for (bytes, counter) in bytes.chunks_mut(self.len).zip(0..) {
            self.xor(bytes, &[seed, &u32::to_be_bytes(counter)]);
        }
    }
}
