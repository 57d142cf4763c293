//! Signing, encrypting and unpadding. Each way that a block can be wrong is a class, since telling
//! any from a valid block gives an attacker an oracle: this is the leak known as Marvin.
//!
//! Each call that returns a `Vec` runs the one that ends in `_into`, so the cases cover both. A call that must
//! succeed is unwrapped, since a refusal would leave nothing to audit.

use super::keys::key;
use super::secret_rng;
use crate::prelude::*;
use crate::secret::mark_secret_bytes;
use crate::{Audit, Case, Operands};
use ffa::rsa::sha2::{Digest, Sha224, Sha256};
use ffa::rsa::traits::PaddingScheme;
use ffa::rsa::{Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, PrivateKey, Pss};
use ffa::{FZ, FZ512};

type Block = [u8; 64];

#[inline]
pub(super) fn cases() -> Vec<Case> {
    let key_and_bytes = |[pick, x]: &[FZ512; 2]| (key(pick), *x);
    let mut cases = vec![
        Case::prepared("PrivateKey::sign, PKCS#1 v1.5", key_and_bytes, |(key, x)| {
            key.pkcs1v15_sign::<Sha256>(&x.to_be_bytes()).unwrap()
        })
        .wipes()
        .skipped_on_bare(),
        Case::prepared("PrivateKey::sign_with_rng, PSS", key_and_bytes, |(key, x)| {
            key.pss_sign_with_rng::<Sha224, _>(&mut secret_rng(x), &x.to_be_bytes()).unwrap()
        })
        .skipped_on_bare(),
        Case::prepared("PrivateKey::sign_batch, sign_batch_with_rng", key_and_bytes, |(key, x)| {
            let bytes = x.to_be_bytes();
            let digests = [&bytes[..28]; 2];
            (
                key.sign_batch(Pkcs1v15Sign::new::<Sha224>(), &digests).unwrap(),
                key.sign_batch_with_rng(&mut secret_rng(x), Pss::<Sha224>::new(), &digests)
                    .unwrap(),
            )
        })
        .skipped_on_bare(),
        Case::prepared("PublicKey::encrypt", key_and_bytes, |(key, x)| {
            let (key, rng, message) = (key.public_key(), &mut secret_rng(x), x.to_be_bytes());
            (
                key.oaep_encrypt_with_rng::<Sha224, _>(rng, &message[..6]).unwrap(),
                key.pkcs1v15_encrypt_with_rng(rng, &message[..40]).unwrap(),
            )
        })
        .wipes()
        .shortened_on_bare(),
    ];
    cases.extend(unpadding("PKCS#1 v1.5", pkcs1_blocks, |block| block, Pkcs1v15Encrypt));
    cases.extend(unpadding("OAEP", oaep_blocks, masked, Oaep::<Sha224>::new()));
    // Blinding comes before the unpadding, so one valid block and one bad one are enough.
    let blocks: Operands<Block> =
        Operands::new().class("valid", oaep).class("wrong", with(oaep, &[(0, 1)]));
    let with_rng = |&block: &Block| (sealed(masked(block)), FZ512::from_be_slice(&block).unwrap());
    cases.push(
        blocks
            .prepared("PrivateKey::decrypt_flagged_blinded", with_rng, |((key, ciphertext), x)| {
                key.decrypt_flagged_blinded(&mut secret_rng(x), Oaep::<Sha224>::new(), ciphertext)
            })
            .wipes()
            .shortened_on_bare(),
    );
    cases.push(
        Operands::new()
            .class("valid", oaep)
            .prepared("PrivateKey::decrypt_blinded", with_rng, |((key, ciphertext), x)| {
                key.decrypt_blinded(&mut secret_rng(x), Oaep::<Sha224>::new(), ciphertext)
            })
            .except(Audit::Dudect)
            .except(Audit::Trace)
            .shortened_on_bare(),
    );
    // Here the whole call must not tell one failure from another.
    let failures = oaep_faults(Operands::new());
    cases.push(
        failures
            .prepared(
                "PrivateKey::decrypt, OAEP failures",
                |&block| sealed(masked(block)),
                |(key, ciphertext)| key.oaep_decrypt::<Sha224>(ciphertext),
            )
            .skipped_on_bare(),
    );
    cases
}

/// `decrypt_flagged` does all the work and reveals nothing. `decrypt` then reveals the verdict and the
/// length, which differ by class, so only the audits that follow marks can judge it.
fn unpadding(
    name: &str,
    blocks: fn() -> Operands<Block>,
    finish: fn(Block) -> Block,
    scheme: impl PaddingScheme + Clone + 'static,
) -> [Case; 2] {
    let (prepare, other) = (move |block: &Block| sealed(finish(*block)), scheme.clone());
    [
        blocks()
            .prepared(
                &format!("PrivateKey::decrypt_flagged, {name}"),
                prepare,
                move |(key, ciphertext)| key.decrypt_flagged(scheme.clone(), ciphertext),
            )
            .wipes()
            .shortened_on_bare(),
        blocks()
            .prepared(&format!("PrivateKey::decrypt, {name}"), prepare, move |(key, ciphertext)| {
                key.decrypt(other.clone(), ciphertext)
            })
            .except(Audit::Dudect)
            .except(Audit::Trace)
            .shortened_on_bare(),
    ]
}

/// A key, and the ciphertext that it decrypts to `block`.
fn sealed(mut block: Block) -> (PrivateKey<8>, Vec<u8>) {
    mark_secret_bytes(&mut block);
    let key = key(&FZ::ZERO);
    let ciphertext = key.public_key().apply(&FZ::from_be_slice(&block).unwrap()).unwrap();
    (key, ciphertext.to_be_bytes().to_vec())
}

/// A class of `valid` blocks, with some bytes then set.
fn with(valid: fn(Block) -> Block, changes: &'static [(usize, u8)]) -> impl Fn(Block) -> Block {
    move |random| {
        let mut block = valid(random);
        changes.iter().for_each(|&(at, byte)| block[at] = byte);
        block
    }
}

fn pkcs1_blocks() -> Operands<Block> {
    let no_zero =
        |random: Block| with(|random| random.map(|byte| byte.max(1)), &[(0, 0), (1, 2)])(random);
    Operands::new()
        .class("valid", with(no_zero, &[(31, 0)]))
        .class("valid and empty", with(no_zero, &[(63, 0)]))
        .class("wrong first byte", with(no_zero, &[(31, 0), (0, 1)]))
        .class("wrong type", with(no_zero, &[(31, 0), (1, 1)]))
        .class("short padding", with(no_zero, &[(9, 0)]))
        .class("no separator", no_zero)
}

/// An OAEP block before its masks: a zero, the seed, the label's digest, 01 and six bytes.
fn oaep(mut block: Block) -> Block {
    block[29..57].copy_from_slice(&Sha224::digest([]));
    (block[0], block[57]) = (0, 1);
    block
}

fn oaep_blocks() -> Operands<Block> {
    oaep_faults(
        Operands::new()
            .class("valid", oaep)
            .class("valid and short", with(oaep, &[(57, 0), (58, 0), (59, 1)])),
    )
}

fn oaep_faults(blocks: Operands<Block>) -> Operands<Block> {
    blocks
        .class("wrong first byte", with(oaep, &[(0, 1)]))
        .class("wrong label", with(oaep, &[(29, 0)]))
        .class("wrong separator", with(oaep, &[(57, 2)]))
        .class(
            "no separator",
            with(oaep, &[(57, 0), (58, 0), (59, 0), (60, 0), (61, 0), (62, 0), (63, 0)]),
        )
}

fn masked(mut block: Block) -> Block {
    let mask = |bytes: &mut [u8], seed: &[u8]| {
        let stream = (0..2)
            .flat_map(|i| Sha224::new_with_prefix(seed).chain_update([0, 0, 0, i]).finalize());
        bytes.iter_mut().zip(stream).for_each(|(byte, mask)| *byte ^= mask);
    };
    let (seed, rest) = block[1..].split_at_mut(28);
    mask(rest, seed);
    mask(seed, rest);
    block
}
