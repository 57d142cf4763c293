//! Signatures and encryption. The public vectors and OpenSSL are in `tests/external/`.

use crate::common::{Replay, fz, rng};
use crate::rsa::prime;
use ffa::rsa::sha2::{Digest, Sha224, Sha256, Sha512};
use ffa::rsa::signature::{
    DigestSigner, DigestVerifier, Keypair, RandomizedSigner, SignatureEncoding, Signer, Verifier,
};
use ffa::rsa::traits::{Decryptor, RandomizedDecryptor, RandomizedEncryptor};
use ffa::rsa::{
    Limits, Oaep, OaepRef, Pkcs1v15Encrypt, Pkcs1v15Sign, PrivateKey, Pss, oaep, pkcs1v15, pss,
};
use ffa::{Error, FZ};

pub type Key = PrivateKey<16>;

/// Short keys keep the tests quick.
pub fn key(bits: usize) -> Key {
    let [p, q] = [(bits / 2, 1), (bits - bits / 2, 2)].map(|(bits, seed)| fz(&prime(bits, seed)));
    Key::from_primes_within(&p, &q, &FZ::from(65_537), Limits::NONE).unwrap()
}

/// Passes a block through the raw private or public operation.
fn raw(key: &Key, private: bool, block: &[u8]) -> Option<Vec<u8>> {
    let (x, mut out) = (FZ::from_be_slice(block).unwrap(), block.to_vec());
    if private { key.apply(&x) } else { key.public_key().apply(&x) }
        .ok()?
        .write_be_slice(&mut out)
        .unwrap();
    Some(out)
}

/// The block under `sealed`, spoiled at each position in turn and sealed again.
fn spoiled(key: &Key, signature: bool, sealed: &[u8]) -> Vec<(usize, Vec<u8>)> {
    let block = raw(key, !signature, sealed).unwrap();
    let spoil = |at: usize| {
        let mut block = block.clone();
        block[at] ^= 1 << (at % 8);
        Some((at, raw(key, signature, &block)?))
    };
    let all: Vec<_> = (0..block.len()).filter_map(spoil).collect();
    assert!(all.len() + 1 >= block.len());
    all
}

#[test]
fn every_scheme_round_trips_at_every_bit_of_a_byte() {
    let (digest, rng) = (Sha256::digest(b"text"), &mut rng(1));
    for bits in 632..=641 {
        let key = key(bits);
        let (public, len) = (key.public_key(), bits.div_ceil(8));
        let signature = key.pkcs1v15_sign::<Sha256>(b"text").unwrap();
        assert_eq!(
            (signature.len(), public.pkcs1v15_verify::<Sha256>(b"text", &signature)),
            (len, Ok(()))
        );
        let longest = (bits - 1).div_ceil(8) - 34;
        for salt in [0, 1, longest] {
            let signature = key
                .sign_with_rng(rng, Pss::<Sha256, Sha512>::new_with_salt(salt), &digest)
                .unwrap();
            let verify = |scheme: Pss<Sha256, Sha512>| public.verify(scheme, &digest, &signature);
            let verdicts =
                [Pss::new_with_salt(salt), Pss::new_with_any_salt(), Pss::new_with_salt(2)]
                    .map(verify);
            assert_eq!(verdicts, [Ok(()), Ok(()), Err(Error::Verification)]);
        }
        let Err(Error::KeyTooShort { needed }) =
            key.sign_with_rng(rng, Pss::<Sha256>::new_with_salt(longest + 1), &digest)
        else {
            panic!("the salt cannot fit");
        };
        assert_eq!(needed, (bits - 1).next_multiple_of(8) + 2);
        for message in [&[][..], &[0], &[1, 0, 1], &vec![0; len - 66]] {
            let sealed = public.oaep_encrypt_with_rng::<Sha256, _>(rng, message).unwrap();
            assert_eq!(
                (sealed.len(), key.oaep_decrypt::<Sha256>(&sealed).unwrap()),
                (len, message.to_vec())
            );
        }
        for message in [&[][..], &[0, 0, 2], &vec![0; len - 11]] {
            let sealed = public.pkcs1v15_encrypt_with_rng(&mut Replay(vec![0]), message).unwrap();
            assert_eq!(key.pkcs1v15_decrypt(&sealed).unwrap(), message);
        }
        let too_long = [
            public.oaep_encrypt_with_rng::<Sha256, _>(rng, &vec![0; len - 65]),
            public.pkcs1v15_encrypt_with_rng(rng, &vec![0; len - 10]),
        ];
        assert_eq!(
            too_long,
            [66, 11].map(|overhead| Err(Error::MessageTooLong {
                len: len - overhead + 1,
                max: len - overhead
            }))
        );
    }
}

#[test]
fn a_signature_spoiled_anywhere_or_of_another_length_is_refused() {
    for key in [key(641), key(645)] {
        let public = key.public_key();
        type Verify<'a> = &'a dyn Fn(&[u8]) -> Result<(), Error>;
        let schemes: [(_, Verify<'_>); 2] = [
            (key.pkcs1v15_sign::<Sha256>(b"text"), &|signature| {
                public.pkcs1v15_verify::<Sha256>(b"text", signature)
            }),
            (key.pss_sign_with_rng::<Sha256, _>(&mut rng(2), b"text"), &|signature| {
                public.pss_verify::<Sha256>(b"text", signature)
            }),
        ];
        for (signature, verify) in schemes {
            let signature = signature.unwrap();
            assert_eq!(verify(&signature), Ok(()));
            for (at, forged) in spoiled(&key, true, &signature) {
                assert_eq!(verify(&forged), Err(Error::Verification), "{at}");
            }
            for other in [&[&[0], &signature[..]].concat(), &signature[1..], &[]] {
                assert_eq!(
                    verify(other),
                    Err(Error::SignatureLength { len: other.len(), expected: 81 })
                );
            }
            let plus_n = FZ::from_be_slice(&signature).unwrap() + public.modulus();
            assert_eq!(verify(&plus_n.to_be_bytes()[128 - 81..]), Err(Error::Verification));
        }
    }
}

#[test]
fn every_oaep_failure_is_the_same_error() {
    let (key, scheme) = (key(645), || Oaep::<Sha224, Sha256>::new_with_mgf_hash_and_label("label"));
    let sealed = key.public_key().encrypt(&mut rng(3), scheme(), b"text").unwrap();
    let ((block, len), valid) = key.decrypt_flagged(scheme(), &sealed).unwrap();
    assert_eq!((block.to_vec(), len, valid.unwrap_u8()), ([&[0; 77][..], b"text"].concat(), 4, 1));
    let others = [vec![0xff; 81], vec![0; 81], sealed[1..].to_vec(), [&[0], &sealed[..]].concat()];
    for bad in spoiled(&key, false, &sealed).into_iter().map(|(_, bad)| bad).chain(others) {
        assert_eq!(key.decrypt(scheme(), &bad), Err(Error::Decryption));
    }
    let ((block, len), valid) =
        key.decrypt_flagged(Oaep::<Sha224, Sha256>::new_with_mgf_hash(), &sealed).unwrap();
    assert_eq!((block.to_vec(), len, valid.unwrap_u8()), (vec![0; 81], 0, 0));
    assert_eq!(key.oaep_decrypt::<Sha512>(&sealed), Err(Error::Decryption));
    assert_eq!(self::key(512).oaep_decrypt::<Sha256>(&[1; 64]), Err(Error::Decryption));
}

#[test]
fn oaep_is_judged_on_each_byte_under_its_masks() {
    let key = key(645);
    let mask = |bytes: &[u8], seed: &[u8]| -> Vec<u8> {
        let stream = (0u32..).flat_map(|i| Sha224::digest([seed, &i.to_be_bytes()].concat()));
        bytes.iter().zip(stream).map(|(x, y)| x ^ y).collect()
    };
    let open = |db: &[u8]| {
        let masked = mask(db, &[7; 28]);
        key.oaep_decrypt::<Sha224>(
            &raw(&key, false, &[&[0], &mask(&[7; 28], &masked)[..], &masked].concat()).unwrap(),
        )
    };
    let db = [&Sha224::digest([])[..], &[0; 19], &[1], b"text"].concat();
    assert_eq!(open(&db).unwrap(), b"text");
    for at in 0..db.len() - 4 {
        let mut bad = db.clone();
        bad[at] ^= 2;
        assert_eq!(open(&bad), Err(Error::Decryption), "{at}");
        // A second fault must not cancel the first.
        bad[at / 2] ^= 2 * u8::from(at > 0);
        assert_eq!(open(&bad), Err(Error::Decryption), "{at}");
    }
    assert_eq!(open(&[&db[..28], &[0; 24]].concat()), Err(Error::Decryption));
}

#[test]
fn a_bad_pkcs1_block_gives_a_steady_made_up_message() {
    let key = key(645);
    let open =
        |block: &[u8]| key.decrypt(Pkcs1v15Encrypt, &raw(&key, false, block).unwrap()).unwrap();
    for zero_at in 2..=81 {
        let block: Vec<u8> = (0..81).map(|i| if i == 0 || i == zero_at { 0 } else { 2 }).collect();
        let is_valid = (10..81).contains(&zero_at);
        assert_eq!(open(&block) == block[81.min(zero_at + 1)..], is_valid, "{zero_at}");
        assert!(open(&block) == open(&block) && open(&block).len() <= 70);
    }
    for head in [[1, 2], [0, 1], [0, 0]] {
        assert_ne!(open(&[&head[..], &[9; 74], b"\0text"].concat()), b"text");
    }
    assert_eq!(key.pkcs1v15_decrypt(&[1; 80]), Err(Error::Decryption));
}

#[test]
fn a_batch_of_signatures_equals_a_loop() {
    let (key, scheme) = (key(1024), Pkcs1v15Sign::new::<Sha256>);
    let digests: Vec<_> = (0..11u8).map(|i| Sha256::digest([i])).collect();
    let looped: Result<Vec<_>, _> =
        digests.iter().map(|digest| key.sign(scheme(), digest)).collect();
    assert_eq!(key.sign_batch(scheme(), &digests), looped);
    let salted = key.sign_batch_with_rng(&mut rng(4), Pss::<Sha256>::new(), &digests).unwrap();
    assert!(digests.iter().zip(&salted).all(|(digest, signature)| {
        key.public_key().verify(Pss::<Sha256>::new(), digest, signature).is_ok()
    }));
    assert_eq!(key.sign(scheme(), b"text"), Err(Error::DigestLength { len: 4, expected: 32 }));
    assert_eq!(key.sign(Pss::<Sha256>::new(), &digests[0]), Err(Error::NeedsGenerator));
    let unsalted = Pss::<Sha256>::new_with_salt(0);
    let signature = key.sign(unsalted.clone(), &digests[0]).unwrap();
    assert_eq!(key.public_key().verify(unsalted, &digests[0], &signature), Ok(()));
    assert_eq!(
        self::key(512).pkcs1v15_sign::<Sha512>(b""),
        Err(Error::KeyTooShort { needed: 752 })
    );
    let bare = key.sign(Pkcs1v15Sign::new_unprefixed(), b"text").unwrap();
    assert_eq!(raw(&key, false, &bare).unwrap(), [&[0, 1][..], &[0xff; 121], b"\0text"].concat());
}

#[test]
fn bound_keys_speak_the_signature_crates_traits() {
    let (key, rng) = (key(1024), &mut rng(5));
    let signer = pkcs1v15::SigningKey::<Sha256, _>::new(key.clone());
    let signature = signer.sign(b"text");
    assert_eq!(signature.to_vec(), key.pkcs1v15_sign::<Sha256>(b"text").unwrap());
    assert_eq!(signer.sign_digest(|state| state.update(b"text")), signature);
    assert!(signer.verifying_key().verify(b"text", &signature).is_ok());
    assert_eq!(signature.as_ref(), signature.to_vec());
    for bad in [signer.sign(b"next"), signature.as_ref()[1..].try_into().unwrap()] {
        let error = signer.verifying_key().verify(b"text", &bad).unwrap_err();
        assert!(std::error::Error::source(&error).is_none());
    }

    let salted =
        pss::SigningKey::<Sha256, _>::new_with_salt_len(key.clone(), 5).sign_with_rng(rng, b"text");
    let verify = |len| {
        let verifier = pss::VerifyingKey::<Sha256, _>::new_with_salt_len(key.to_public_key(), len);
        verifier
            .verify_digest(
                |state| {
                    state.update(b"text");
                    Ok(())
                },
                &salted,
            )
            .is_ok()
    };
    assert_eq!([verify(5), verify(32)], [true, false]);

    let sealed = oaep::EncryptingKey::<Sha256, Sha256, _>::new_with_label(key.to_public_key(), "a")
        .encrypt_with_rng(rng, b"text")
        .unwrap();
    let (scheme, text) = (Oaep::<Sha256>::new_with_label("a"), Ok(b"text".to_vec()));
    assert_eq!(key.decrypt(scheme.clone(), &sealed), text);
    let opener = oaep::DecryptingKey::<Sha256, Sha256, _>::new_with_label(key, "a");
    assert_eq!(
        [opener.decrypt(&sealed), opener.decrypt_with_rng(rng, &sealed)],
        [text.clone(), text]
    );
    assert_eq!(
        format!("{scheme:?} {:?}", Pss::<Sha256>::new()),
        "Oaep { label: [97] } Pss { salt_len: Some(32) }"
    );
}

#[test]
fn a_pss_encoding_with_a_bit_above_its_length_is_refused() {
    // The bit fits below n for some salts only.
    for key in [key(641), key(645)] {
        let forge = |seed| {
            let signature = key.pss_sign_with_rng::<Sha256, _>(&mut rng(seed), b"text").unwrap();
            let mut block = raw(&key, false, &signature).unwrap();
            block[0] |= 1 << ((key.public_key().bits() - 1) % 8);
            raw(&key, true, &block)
        };
        let forged = (0..100).find_map(forge).unwrap();
        assert_eq!(
            key.public_key().pss_verify::<Sha256>(b"text", &forged),
            Err(Error::Verification)
        );
    }
}

#[test]
fn the_salt_length_that_would_pass_is_found() {
    let (key, digest) = (key(1024), Sha256::digest(b"text"));
    let public = key.public_key();
    for len in [0, 20, 94] {
        let signature =
            key.sign_with_rng(&mut rng(1), Pss::<Sha256>::new_with_salt(len), &digest).unwrap();
        assert_eq!(public.pss_verify::<Sha256>(b"text", &signature), Err(Error::Verification));
        assert_eq!(public.pss_salt_len::<Sha256, Sha256>(&digest, &signature), Ok(len));
        assert_eq!(
            public.pss_salt_len::<Sha256, Sha224>(&digest, &signature),
            Err(Error::Verification)
        );
        assert_eq!(
            public.pss_salt_len::<Sha256, Sha256>(&[0; 32], &signature),
            Err(Error::Verification)
        );
    }
    assert!(Error::Verification.to_string().contains("salt length"));
}

#[test]
fn a_buffer_gets_the_result_at_its_start_and_is_untouched_past_the_keys_length() {
    let (key, digest) = (key(645), Sha256::digest(b"text"));
    let (public, scheme, mut out) = (key.public_key(), Pkcs1v15Sign::new::<Sha256>, [9; 90]);
    let signature = key.sign_into(scheme(), &digest, &mut out).unwrap().to_vec();
    assert_eq!(public.pkcs1v15_verify::<Sha256>(b"text", &signature), Ok(()));
    assert_eq!(out[..], [&signature[..], &[9; 9]].concat());

    let oaep = OaepRef::<Sha224>::new(b"label");
    let sealed =
        public.encrypt_into(&mut rng(1), oaep.clone(), b"text", &mut out).unwrap().to_vec();
    assert_eq!(key.decrypt(Oaep::<Sha224>::new_with_label("label"), &sealed).unwrap(), b"text");
    assert_eq!(key.decrypt_into(oaep.clone(), &sealed, &mut out).unwrap(), b"text");
    assert_eq!(out[..], [&b"text"[..], &[0; 77], &[9; 9]].concat());

    // The second error comes after the private operation, when the buffer holds the whole block.
    let wiped = [&[0; 81][..], &[9; 9]].concat();
    assert_eq!(key.decrypt_into(Oaep::<Sha224>::new(), &sealed, &mut out), Err(Error::Decryption));
    assert_eq!(out[..], wiped);
    assert_eq!(key.decrypt_into(Oaep::<Sha512>::new(), &sealed, &mut out), Err(Error::Decryption));
    assert_eq!(out[..], wiped);

    let (short, error) = (&mut out[..80], Err(Error::BufferTooShort { len: 80, needed: 81 }));
    assert_eq!(key.sign_into(scheme(), &digest, short), error);
    assert_eq!(key.sign_with_rng_into(&mut rng(1), scheme(), &digest, short), error);
    assert_eq!(key.decrypt_into(oaep.clone(), &sealed, short), error);
    assert_eq!(key.decrypt_blinded_into(&mut rng(1), oaep.clone(), &sealed, short), error);
    assert_eq!(public.encrypt_into(&mut rng(1), oaep, b"", short), error);
}

#[test]
fn the_raw_root_of_a_pss_encoding_is_the_signature() {
    let (digest, scheme) = (Sha256::digest(b"text"), || Pss::<Sha256, Sha224>::new_with_salt(20));
    for key in [519, 520, 521].map(key) {
        let (public, [mut first, mut second]) = (key.public_key(), [[7; 70]; 2]);
        let encoding = public.pss_encode_into(&mut rng(1), scheme(), &digest, &mut first).unwrap();
        let signature = key.sign_with_rng(&mut rng(1), scheme(), &digest).unwrap();
        assert_eq!(key.apply_into(encoding, &mut second).unwrap(), signature);
        let refusal = public.pss_encode_into(&mut rng(1), scheme(), b"text", &mut first);
        assert_eq!(refusal, Err(Error::DigestLength { len: 4, expected: 32 }));
    }
}

#[test]
fn mgf1_is_the_digests_of_the_seed_and_a_counter() {
    let digest = |counter: u32| Sha224::digest([&b"seed"[..], &counter.to_be_bytes()].concat());
    let expected: Vec<u8> = (0..258).flat_map(digest).collect();
    for len in [0, 1, 28, 29, expected.len()] {
        let mut mask = vec![0xff; len];
        ffa::rsa::mgf1::<Sha224>(b"seed", &mut mask);
        assert_eq!(mask, expected[..len]);
    }
}
