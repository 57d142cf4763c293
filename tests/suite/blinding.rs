//! Blinding gives the same results, and draws from the generator only where it is promised to.

use crate::common::{Replay, big, fz, rng};
use crate::operands::ones;
use crate::rsa::prime;
use crate::schemes::{Key, key};
use ffa::rand_core::{TryCryptoRng, TryRng, utils};
use ffa::rsa::sha2::{Digest, Sha256};
use ffa::rsa::signature::RandomizedSigner;
use ffa::rsa::traits::RandomizedDecryptor;
use ffa::rsa::{Limits, Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, oaep, pss};
use ffa::{Error, FZ};
use num_bigint::BigUint;

/// A generator that notes the length of each request, and fails after so many.
struct Counted {
    requests: Vec<usize>,
    most: usize,
}

impl TryRng for Counted {
    type Error = std::fmt::Error;
    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        utils::next_word_via_fill(self)
    }
    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        utils::next_word_via_fill(self)
    }
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.requests.push(bytes.len());
        bytes.fill(self.requests.len() as u8);
        if self.requests.len() > self.most { Err(std::fmt::Error) } else { Ok(()) }
    }
}

impl TryCryptoRng for Counted {}

fn requests<T>(work: impl FnOnce(&mut Counted) -> T) -> (Vec<usize>, T) {
    let mut rng = Counted { requests: Vec::new(), most: usize::MAX };
    let result = work(&mut rng);
    (rng.requests, result)
}

#[test]
fn a_blinded_power_matches_num_bigint_for_any_key_and_any_generator() {
    let small = BigUint::from(5u8);
    let shapes = [
        (vec![prime(512, 1), prime(512, 2)], BigUint::from(65_537u32)),
        (vec![prime(257, 1), prime(256, 2)], BigUint::from(3u8)),
        (vec![prime(100, 1), prime(700, 2)], ones(607)),
        // A fifth of all numbers share a factor with these two moduli.
        (vec![prime(520, 1), small.clone()], BigUint::from(3u8)),
        (vec![prime(300, 1), prime(300, 2), small], BigUint::from(65_537u32)),
        (vec![prime(200, 1), prime(200, 2), prime(240, 3)], ones(521)),
    ];
    for (primes, e) in shapes {
        let n: BigUint = primes.iter().product();
        let d = e.modinv(&primes.iter().map(|p| p - 1u8).product()).unwrap();
        let key = Key::from_components(&fz(&n), &fz(&e), &fz(&d)).unwrap();
        assert_eq!(key.components().is_some(), primes.len() == 2);
        let mut inputs = vec![FZ::ZERO, FZ::ONE, fz(&(&n - 1u8))];
        inputs.extend(primes.iter().map(fz));
        inputs.extend((3..8u8).map(|i| fz(&(&n / i))));
        let expected: Vec<_> = inputs.iter().map(|x| fz(&big(x).modpow(&d, &n))).collect();
        let mut outputs = inputs.clone();
        key.apply_batch_blinded(&mut rng(1), &inputs, &mut outputs).unwrap();
        assert_eq!(outputs, expected);

        let mut multiple_of_p = primes[0].to_bytes_le();
        multiple_of_p.resize(128, 0);
        for stuck in [vec![0], vec![0xff], multiple_of_p] {
            let y = key.apply_blinded(&mut Replay(stuck), inputs.last().unwrap());
            assert_eq!(y.as_ref(), Ok(expected.last().unwrap()));
        }
        assert_eq!(key.apply_blinded(&mut rng(1), &fz(&n)), Err(Error::InputTooLarge));
    }
}

#[test]
fn a_base_that_is_blinded_with_no_generator_gives_num_bigints_power_for_any_key() {
    let shapes = [
        vec![prime(512, 1), prime(512, 2)],
        vec![prime(100, 1), prime(700, 2)],
        vec![prime(520, 1), BigUint::from(5u8)],
        vec![prime(200, 1), prime(200, 2), prime(240, 3)],
    ];
    for primes in shapes {
        let (n, e): (BigUint, _) = (primes.iter().product(), BigUint::from(65_537u32));
        let d = e.modinv(&primes.iter().map(|p| p - 1u8).product()).unwrap();
        let key = Key::from_components_within(&fz(&n), &fz(&e), &fz(&d), Limits::NONE).unwrap();
        let digests: Vec<[u8; 1]> = (0..11).map(|i| [i]).collect();
        let signatures = key.sign_batch(Pkcs1v15Sign::new_unprefixed(), &digests).unwrap();
        for (digest, signature) in digests.iter().zip(signatures) {
            let block = [&[1], &vec![0xff; key.size() - 4][..], &[0], digest].concat();
            let expected = BigUint::from_bytes_be(&block).modpow(&d, &n);
            assert_eq!(BigUint::from_bytes_be(&signature), expected);
            assert_eq!(key.sign(Pkcs1v15Sign::new_unprefixed(), digest), Ok(signature));
        }
    }
}

#[test]
fn pss_draws_its_salt_and_then_fresh_factors_for_each_input() {
    let (key, digest) = (key(1024), Sha256::digest(b"text"));
    let (drawn, signature) =
        requests(|rng| key.pss_sign_with_rng::<Sha256, _>(rng, b"text").unwrap());
    // After the salt come r, which is as long as the key, and a word for each exponent.
    assert_eq!(drawn, [32, 128, 16]);
    assert_eq!(key.public_key().pss_verify::<Sha256>(b"text", &signature), Ok(()));
    let signer = pss::SigningKey::<Sha256, _>::new(key.clone());
    let by_trait =
        requests(|rng| signer.try_sign_with_rng(rng, b"text").unwrap().as_ref().to_vec());
    assert_eq!(by_trait, (drawn, signature));

    let (drawn, _) =
        requests(|rng| key.sign_batch_with_rng(rng, Pss::<Sha256>::new(), &[digest; 9]).unwrap());
    assert_eq!(drawn.iter().sum::<usize>(), 9 * (32 + 128 + 16));
}

#[test]
fn every_other_private_call_with_a_generator_blinds_and_reports_its_failure() {
    let (key, digest) = (key(1024), Sha256::digest(b"text"));
    let (signing, padding) = (Pkcs1v15Sign::new::<Sha256>, Oaep::<Sha256>::new);
    let signature = key.sign(signing(), &digest).unwrap();
    let sealed = key.public_key().encrypt(&mut rng(1), padding(), b"text").unwrap();
    let made_up = key.pkcs1v15_decrypt(&sealed).unwrap();
    let opener = oaep::DecryptingKey::<Sha256, Sha256, _>::new(key.clone());

    type Call<'a> = &'a dyn Fn(&mut Counted) -> Result<Vec<u8>, Error>;
    let calls: [(Call<'_>, &[u8]); 6] = [
        (&|rng| key.sign_with_rng(rng, signing(), &digest), &signature),
        (&|rng| Ok(key.sign_batch_with_rng(rng, signing(), &[digest])?.concat()), &signature),
        (&|rng| key.decrypt_blinded(rng, padding(), &sealed), b"text"),
        (&|rng| key.decrypt_blinded(rng, Pkcs1v15Encrypt, &sealed), &made_up),
        (
            &|rng| Ok(key.decrypt_flagged_blinded(rng, padding(), &sealed)?.0.0[124..].to_vec()),
            b"text",
        ),
        (&|rng| opener.decrypt_with_rng(rng, &sealed), b"text"),
    ];
    for (call, expected) in calls {
        assert_eq!(requests(call), (vec![128, 16], Ok(expected.to_vec())));
        for most in 0..2 {
            assert_eq!(call(&mut Counted { requests: Vec::new(), most }), Err(Error::BadGenerator));
        }
    }
}
