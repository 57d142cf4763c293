//! PKCS#1 v1.5 encryption: `00 02`, at least eight random bytes that are not 0, `00`, the message.
//!
//! Whoever learns which blocks are valid can decrypt, by Bleichenbacher's attack. So a bad block is
//! never refused. It gives a message made up from d and the ciphertext, by the *implicit rejection*
//! of OpenSSL 3.2.

use super::keyed_hash::{HASH_LEN, hash_of_d, mac};
use super::{Named, Padding, PaddingScheme, Random, check_room, first, is};
use crate::Error;
use crate::rsa::{Purpose, Scheme};
use crate::word::{self, Bit, Word};
use sha2::Digest;
use zeroize::Zeroizing;

const OVERHEAD: usize = 11;

/// How many bytes of padding come from one request to the generator. More would take more stack.
const BYTES_PER_DRAW: usize = 64;

/// How many lengths are drawn for a made-up message. The last one that fits is taken.
const LENGTH_TRIES: usize = 128;

/// The encryption of PKCS#1 v1.5, for old protocols; prefer [`Oaep`](super::Oaep).
///
/// A bad block decrypts to a made-up message, the same as in OpenSSL 3.2 and later, and **not to an
/// error**. Whatever uses the message must fail in the same way, and time, for any wrong one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pkcs1v15Encrypt;

impl PaddingScheme for Pkcs1v15Encrypt {}

impl Named for Pkcs1v15Encrypt {
    fn named(&self, _: Purpose, _: usize) -> Scheme {
        Scheme::Pkcs1v15Encrypt
    }
}

impl Padding for Pkcs1v15Encrypt {
    fn pad(&self, block: &mut [u8], message: &[u8], rng: &mut Random<'_>) -> Result<(), Error> {
        check_room(block, OVERHEAD, message)?;
        let at = block.len() - message.len();
        let mut draws: Zeroizing<[[u8; 8]; BYTES_PER_DRAW]> = [[0; 8]; BYTES_PER_DRAW].into();
        for bytes in block[2..at - 1].chunks_mut(BYTES_PER_DRAW) {
            rng.try_fill_bytes(draws[..bytes.len()].as_flattened_mut())?;
            // Scaling a word to 0..255 needs no retry, and is within 2⁻⁵⁶ of uniform.
            for (byte, &draw) in bytes.iter_mut().zip(draws.iter()) {
                *byte =
                    (word::mul_add(Word::from_le_bytes(draw), 255, 0, 0).1 as u8).wrapping_add(1);
            }
        }
        block[1] = 2;
        block[at..].copy_from_slice(message);
        Ok(())
    }

    fn unpad(&self, block: &mut [u8], d: &[Word], ciphertext: &[u8]) -> Result<(Word, Bit), Error> {
        let key = Zeroizing::new(mac(&hash_of_d(d, block.len()).finalize().into(), &[ciphertext]));
        let mut lengths = Zeroizing::new([[0; 2]; LENGTH_TRIES]);
        expand_if(lengths.as_flattened_mut(), &key, b"length", Bit::ONE);

        // OpenSSL keeps as many bits of each length as `bound` has. The CFRG's draft goes by `bound` − 1,
        // which differs where `bound` is a power of two.
        let bound = (block.len() - OVERHEAD + 1) as Word;
        let lengths = lengths.iter().map(|&bytes| {
            Word::from(u16::from_be_bytes(bytes)) & Word::MAX >> bound.leading_zeros()
        });
        let made_up_len = lengths.fold(0, |last, len| Bit::less(len, bound).select(last, len));

        let (found, _, len) = first(&block[2..], |byte| is(byte, 0));
        let valid = is(block[0], 0) & is(block[1], 2) & found & Bit::less(len, bound);
        expand_if(block, &key, b"message", !valid);
        Ok((valid.select(made_up_len, len), Bit::ONE))
    }
}

/// If `choice` is set, fills `out` with the MACs of a counter, the label, and the length of `out` in bits.
/// The work is the same if it is not.
fn expand_if(out: &mut [u8], key: &[u8; HASH_LEN], label: &[u8], choice: Bit) {
    let (bits, take): ([u8; 2], u8) = (((8 * out.len()) as u16).to_be_bytes(), choice.mask() as u8);
    for (out, counter) in out.chunks_mut(HASH_LEN).zip(0..) {
        let made: [u8; HASH_LEN] = mac(key, &[&u16::to_be_bytes(counter), label, &bits]);
        out.iter_mut().zip(made).for_each(|(byte, other)| *byte ^= take & (*byte ^ other));
    }
}
