//! Blinding gives the same results, and draws from the generator only where it is promised to.

use crate::common::{Replay, big, fz, rng};
use crate::operands::ones;
use crate::rsa::prime;
use crate::schemes::{Key, key};
use ffa::rand_core::{TryCryptoRng, TryRng, utils};
use ffa::rsa::sha2::{Digest, Sha256};
use ffa::rsa::signature::RandomizedSigner;
use ffa::rsa::traits::{Decryptor, RandomizedDecryptor};
use ffa::rsa::{Oaep, Pkcs1v15Encrypt, Pkcs1v15Sign, Pss, oaep, pss};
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
fn pss_draws_only_its_salt_unless_it_is_blinded_and_the_signature_is_the_same() {
    let (key, digest) = (key(1024), Sha256::digest(b"text"));
    let (salt, signature) =
        requests(|rng| key.pss_sign_with_rng::<Sha256, _>(rng, b"text").unwrap());
    assert_eq!(salt, [32]);
    let blinded = Pss::<Sha256>::new().blinded();
    // After the salt come r, which is as long as the key, and a word for each exponent.
    let with_blinding = (vec![32, 128, 16], signature.clone());
    assert_eq!(
        requests(|rng| key.sign_with_rng(rng, blinded.clone(), &digest).unwrap()),
        with_blinding
    );

    let signer = pss::SigningKey::<Sha256, _>::new(key.clone());
    let by = |signer: &pss::SigningKey<Sha256, 16>| {
        requests(|rng| signer.try_sign_with_rng(rng, b"text").unwrap().as_ref().to_vec())
    };
    assert_eq!(by(&signer), (salt, signature));
    assert_eq!(by(&signer.blinded()), with_blinding);

    let batch =
        |scheme| requests(|rng| key.sign_batch_with_rng(rng, scheme, &[digest; 9]).unwrap());
    let (plain, blinded) = (batch(Pss::<Sha256>::new()), batch(blinded));
    assert_eq!((plain.0, blinded.0.len(), plain.1), (vec![32; 9], 9 + 9 + 2, blinded.1));

    let unsalted = Pss::<Sha256>::new_with_salt(0);
    assert!(
        requests(|rng| key.sign_with_rng(rng, unsalted.clone(), &digest).unwrap()).0.is_empty()
    );
    assert_eq!(key.sign(unsalted.blinded(), &digest), Err(Error::NeedsGenerator));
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

#[test]
fn a_decryptor_of_ones_own_still_takes_a_generator_and_can_be_boxed() {
    struct Echo;
    impl Decryptor for Echo {
        fn decrypt(&self, ciphertext: &[u8]) -> Result<Vec<u8>, Error> {
            Ok(ciphertext.to_vec())
        }
    }
    assert_eq!(requests(|rng| Echo.decrypt_with_rng(rng, b"a").unwrap()), (vec![], b"a".to_vec()));
    assert_eq!((Box::new(Echo) as Box<dyn Decryptor>).decrypt(b"a").unwrap(), b"a");
}
