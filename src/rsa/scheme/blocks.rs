//! Each scheme's encoding with the raw operation around it. The work is done in the caller's buffer, on a
//! key of any width, so it needs no heap and is compiled once.

use super::hash::with_hashes;
use super::keyed_hash::with_stream;
use super::{Padding, Signing};
use crate::Error;
use crate::modular::GROUP;
use crate::rsa::Purpose;
use crate::rsa::key::{Blinded, Private, Public, Random};
use crate::word::{self, Bit, Word};
use zeroize::Zeroize;

/// Fills `blocks`, which has a block for each digest and starts as zeros, with their signatures.
pub(super) fn sign(
    key: Private<'_>,
    scheme: &dyn Signing,
    digests: &[&[u8]],
    blocks: &mut [u8],
    mut rng: Option<&mut Random<'_>>,
) -> Result<(), Error> {
    key.public.permit(Purpose::Sign, scheme)?;
    let len: usize = key.public.byte_len();
    // Every salt is drawn before any blinding, so that blinding changes no signature.
    for (block, digest) in blocks.chunks_mut(len).zip(digests) {
        scheme.encode(block, key.public.bits, digest, rng.as_deref_mut())?;
    }
    blocks
        .chunks_mut(GROUP * len)
        .try_for_each(|group: &mut [u8]| private_operation(key, group, rng.as_deref_mut()))
}

/// Fills `block`, which starts as zeros, with the encoding that a signature on `digest` is made from. Whoever has
/// only the public key will go on to verify that signature, so the key must allow that.
pub(super) fn encode(
    key: Public<'_>,
    scheme: &dyn Signing,
    digest: &[u8],
    block: &mut [u8],
    rng: &mut Random<'_>,
) -> Result<(), Error> {
    key.permit(Purpose::Verify, scheme)?;
    with_hashes(|| scheme.encode(block, key.bits, digest, Some(rng)))
}

/// Fills `block`, which starts as zeros, with the ciphertext.
pub(super) fn encrypt(
    key: Public<'_>,
    scheme: &dyn Padding,
    message: &[u8],
    block: &mut [u8],
    rng: &mut Random<'_>,
) -> Result<(), Error> {
    key.permit(Purpose::Encrypt, scheme)?;
    with_hashes(|| scheme.pad(block, message, rng))?;
    key.transform(block, &mut |x: &mut [Word]| {
        key.pow_e(x);
        Ok(())
    })
}

/// Leaves the message at the start of `block`, with zeros after it, and returns its length.
pub(super) fn decrypt(
    key: Private<'_>,
    scheme: &dyn Padding,
    ciphertext: &[u8],
    block: &mut [u8],
    rng: Option<&mut Random<'_>>,
) -> Result<usize, Error> {
    let (len, valid): (Word, Bit) = decrypt_flagged(key, scheme, ciphertext, block, rng)?;
    if !word::reveal(valid) {
        return Err(Error::Decryption);
    }
    let len: usize = word::reveal_size(len as u32);
    block.copy_within(block.len() - len.., 0);
    block[len..].zeroize();
    Ok(len)
}

/// Leaves the message at the end of `block`, with zeros before it. Returns its length, and whether there
/// is one.
pub(super) fn decrypt_flagged(
    key: Private<'_>,
    scheme: &dyn Padding,
    ciphertext: &[u8],
    block: &mut [u8],
    rng: Option<&mut Random<'_>>,
) -> Result<(Word, Bit), Error> {
    key.public.permit(Purpose::Decrypt, scheme)?;
    if ciphertext.len() != block.len() {
        return Err(Error::Decryption);
    }
    let vague = |error: Error| match error {
        Error::Key(_) | Error::BadGenerator => error,
        _ => Error::Decryption,
    };
    block.copy_from_slice(ciphertext);
    private_operation(key, block, rng).map_err(vague)?;
    let (len, valid) = with_hashes(|| scheme.unpad(block, key.d, ciphertext)).map_err(vague)?;
    let len: Word = len & valid.mask();
    // The barrier keeps the compiler from ending the loop at `len`.
    block
        .iter_mut()
        .rev()
        .zip(0..)
        .for_each(|(byte, i)| *byte &= Bit::less(word::barrier(i), len).mask() as u8);
    Ok((len, valid))
}

/// Raises up to a group of blocks to the power d. The base is always blinded, and with a generator so is the
/// exponent.
fn private_operation(
    key: Private<'_>,
    blocks: &mut [u8],
    rng: Option<&mut Random<'_>>,
) -> Result<(), Error> {
    let blinded: Blinded = if rng.is_some() { Blinded::ByGenerator } else { Blinded::ByHash };
    with_stream(key, blocks, rng, |blocks: &mut [u8], stream: &mut Random<'_>| {
        key.public.transform(blocks, &mut |xs: &mut [Word]| key.pow_d_blinded(xs, blinded, stream))
    })
}
