//! PKCS#1 v1.5 encryption: `00 02`, at least eight random bytes that are not 0, `00`, the message.
//!
//! Whoever learns which blocks are valid can decrypt, by Bleichenbacher's attack. So a bad block is
//! never refused. It gives a message made up from d and the ciphertext, by the *implicit rejection*
//! of OpenSSL 3.2.

use super::{Padding, PaddingScheme, Random, check_room, first, is};
use crate::word::{self, Bit, Word};
use crate::{Error, slice};
use alloc::vec::Vec;
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

const OVERHEAD: usize = 11;

/// How many lengths are drawn for a made-up message. The last one that fits is taken.
const LENGTH_TRIES: usize = 128;

/// The encryption of PKCS#1 v1.5, for old protocols; prefer [`Oaep`](super::Oaep).
///
/// A bad block decrypts to a made-up message, the same as in OpenSSL 3.2 and later, and **not to an
/// error**. Whatever uses the message must fail in the same way, and time, for any wrong one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pkcs1v15Encrypt;

impl PaddingScheme for Pkcs1v15Encrypt {}

impl Padding for Pkcs1v15Encrypt {
    fn pad(&self, block: &mut [u8], message: &[u8], random: Random<'_>) -> Result<(), Error> {
        check_room(block, OVERHEAD, message)?;
        let at = block.len() - message.len();
        let mut draws: Zeroizing<Vec<[u8; 8]>> = Zeroizing::new(alloc::vec![[0; 8]; at - 3]);
        random(draws.as_flattened_mut())?;
        // Scaling a word to 0..255 needs no retry, and is within 2⁻⁵⁶ of uniform.
        for (byte, &draw) in block[2..].iter_mut().zip(draws.iter()) {
            *byte = (word::mul_add(Word::from_le_bytes(draw), 255, 0, 0).1 as u8).wrapping_add(1);
        }
        block[1] = 2;
        block[at..].copy_from_slice(message);
        Ok(())
    }

    fn unpad(&self, block: &mut [u8], d: &[Word], ciphertext: &[u8]) -> Result<(Word, Bit), Error> {
        let mut made_up = Zeroizing::new(alloc::vec![0; block.len()]);
        slice::to_be_bytes(&mut made_up, d);
        let key = Zeroizing::new(mac(&Sha256::digest(&*made_up).into(), &[ciphertext]));
        expand(&mut made_up, &key, b"message");
        let mut lengths = Zeroizing::new([[0; 2]; LENGTH_TRIES]);
        expand(lengths.as_flattened_mut(), &key, b"length");

        let bound = (block.len() - OVERHEAD + 1) as Word;
        let lengths = lengths.iter().map(|&bytes| {
            Word::from(u16::from_be_bytes(bytes)) & Word::MAX >> bound.leading_zeros()
        });
        let made_up_len = lengths.fold(0, |last, len| Bit::less(len, bound).select(last, len));

        let (found, _, len) = first(&block[2..], |byte| is(byte, 0));
        let valid = is(block[0], 0) & is(block[1], 2) & found & Bit::less(len, bound);
        let keep = valid.mask() as u8;
        block
            .iter_mut()
            .zip(made_up.iter())
            .for_each(|(byte, other)| *byte = other ^ (keep & (*byte ^ other)));
        Ok((valid.select(made_up_len, len), Bit::ONE))
    }
}

fn mac(key: &[u8; 32], parts: &[&[u8]]) -> [u8; 32] {
    let state = Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length");
    parts.iter().fold(state, |state, part| state.chain_update(part)).finalize().into_bytes().into()
}

/// Fills `out` with the MACs of a counter, the label, and the length of `out` in bits.
fn expand(out: &mut [u8], key: &[u8; 32], label: &[u8]) {
    let bits = ((8 * out.len()) as u16).to_be_bytes();
    for (out, counter) in out.chunks_mut(32).zip(0..) {
        out.copy_from_slice(&mac(key, &[&u16::to_be_bytes(counter), label, &bits])[..out.len()]);
    }
}
