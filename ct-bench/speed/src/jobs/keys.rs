//! Races with RSA keys.

use super::ours;
use crate::c_peers::{aws_lc, openssl};
use crate::race::{Entrant, Method, Track};
use crate::{bytes, intel, verified};
use crypto_bigint::{BoxedUint, U1024};
use ffa::rsa::sha2::{Digest, Sha256};
use ffa::rsa::{Format, Pkcs1v15Sign, PrivateKey};
use ffa::{FZ, FZ1024};
use graviola::signing::rsa::{KeySize, SigningKey};
use purecrypto::rsa::BoxedRsaPrivateKey;
use rand::{SeedableRng, rngs::StdRng};
use rsa::{hazmat, pkcs1::DecodeRsaPrivateKey, traits::PublicKeyParts};
use std::hint::black_box;

const MESSAGE: &[u8] = b"race";

pub fn run_all(track: &mut Track) {
    if track.filter.is_empty() || track.filter.contains("RSA") {
        let key = generate::<32>(2048);
        raw(track, &key);
        raw(track, &generate::<64>(3072));
        raw(track, &generate::<64>(4096));
        whole_jobs(track, &key);
    }
    generation(track);
}

fn generate<const N: usize>(bits: usize) -> PrivateKey<N> {
    PrivateKey::generate(bits, &mut StdRng::seed_from_u64(4)).unwrap()
}

/// graviola and verified-garbage have no raw operation, so the block is the one that a PKCS#1 v1.5
/// signature pads a short message to. Their times include hashing that message. purecrypto always blinds.
fn raw<const N: usize>(track: &mut Track, key: &PrivateKey<N>) {
    let (bits, public, der) =
        (key.public_key().bits(), key.public_key(), key.to_der(Format::Pkcs1).unwrap());
    let (graviola, rsa_crate) =
        (SigningKey::from_pkcs1_der(&der).unwrap(), rsa::PrivateKey::from_pkcs1_der(&der).unwrap());
    let sign = || graviola.sign_pkcs1_sha256(&mut vec![0; bits / 8], MESSAGE).unwrap().to_vec();
    let (signature, verifier) = (sign(), graviola.public_key());
    let y = FZ::from_be_slice(&signature).unwrap();
    let x = public.apply(&y).unwrap();
    let block = bytes(&x.as_words()[..bits / 64]);
    let [boxed_x, boxed_y] = [&block, &signature]
        .map(|x| BoxedUint::from_be_slice(x, rsa_crate.n_bits_precision()).unwrap());
    let boxed_bytes = |x: rsa::Result<BoxedUint>| x.unwrap().to_be_bytes().to_vec();
    let pure = BoxedRsaPrivateKey::from_pkcs1_der(&der).unwrap();
    let pure_public = pure.public_key();

    let private_peers = || {
        let rsa_crate = || hazmat::rsa_decrypt_and_check(&rsa_crate, None::<&mut StdRng>, &boxed_x);
        [
            openssl::rsa(&der, true, &block),
            aws_lc::rsa(&der, true, &block),
            Entrant::new("graviola", sign, |bytes| bytes),
            verified::sign(key, MESSAGE),
            Entrant::new("rsa", rsa_crate, boxed_bytes),
            Entrant::new("purecrypto", || pure.raw_private(&block).unwrap(), |bytes| bytes),
        ]
    };
    let public_peers = || {
        let verify = || verifier.verify_pkcs1_sha256(&signature, MESSAGE).unwrap();
        [
            openssl::rsa(&der, false, &signature),
            aws_lc::rsa(&der, false, &signature),
            // A signature that verifies has been raised to the block.
            Entrant::new("graviola", verify, |()| block.clone()),
            verified::verify(key, MESSAGE, &signature, &block),
            Entrant::new("rsa", || hazmat::rsa_encrypt(&rsa_crate, &boxed_y), boxed_bytes),
            Entrant::new(
                "purecrypto",
                || pure_public.raw_public(&signature).unwrap(),
                |bytes| bytes,
            ),
        ]
    };
    let blinded = Entrant::unchecked("ffa", || key.apply_blinded(&mut rand::rng(), &x).unwrap());
    let entrants = vec![blinded, Entrant::unchecked("our raw", || key.apply(&x))];
    track.race(format!("RSA private {bits}, blinded, against raw"), Method::Median, entrants);
    let digest = Sha256::digest(MESSAGE);
    let signed =
        Entrant::unchecked("ffa", || key.sign(Pkcs1v15Sign::new::<Sha256>(), &digest).unwrap());
    let entrants = vec![signed, Entrant::unchecked("our raw", || key.apply(&x))];
    track.race(format!("RSA sign {bits}, base blinded, against raw"), Method::Median, entrants);
    for (private, name, input) in [(true, "private", x), (false, "public", y)] {
        let one = ours(|| if private { key.apply(&input) } else { public.apply(&input) }.unwrap());
        let batch = ours(|| {
            let (inputs, mut outputs) = ([input; 8], [FZ::ZERO; 8]);
            if private {
                key.apply_batch(&inputs, &mut outputs)
            } else {
                public.apply_batch(&inputs, &mut outputs)
            }
            .unwrap();
            outputs[7]
        });
        for (ours, ending) in [(one, ""), (batch.doing(8), ", each of 8")] {
            let mut entrants = vec![ours];
            entrants.extend(if private { private_peers() } else { public_peers() });
            entrants.extend(intel::rsa(key, private, &input));
            entrants.extend(intel::rsa_batch(key, private, &input).filter(|_| !ending.is_empty()));
            track.race(format!("RSA {name} {bits}{ending}"), Method::Median, entrants);
        }
    }
}

/// PKCS#1 v1.5 signatures with SHA-256, from message to bytes, and loading a key. Each library signs as it does by
/// default, so ffa blinds. OpenSSL is given the padded block, which spares it one hash.
fn whole_jobs(track: &mut Track, key: &PrivateKey<32>) {
    let (public, der) = (key.public_key(), key.to_der(Format::Pkcs1).unwrap());
    let (graviola, rsa_crate) =
        (SigningKey::from_pkcs1_der(&der).unwrap(), rsa::PrivateKey::from_pkcs1_der(&der).unwrap());
    let sign = || key.pkcs1v15_sign::<Sha256>(black_box(MESSAGE)).unwrap();
    let (signature, verifier, scheme) =
        (sign(), graviola.public_key(), rsa::Pkcs1v15Sign::new::<Sha256>);
    let verify = || public.pkcs1v15_verify::<Sha256>(black_box(MESSAGE), &signature).unwrap();
    let rsa_public = rsa_crate.to_public_key();
    let pure = BoxedRsaPrivateKey::from_pkcs1_der(&der).unwrap();
    let pure_public = pure.public_key();
    let x = FZ::from_be_slice(&signature).unwrap();
    let mut signers = vec![
        Entrant::new("ffa", sign, |bytes| bytes),
        openssl::blinded_rsa(&der, &bytes(public.apply(&x).unwrap().as_words())),
        Entrant::new(
            "purecrypto",
            || pure.sign_pkcs1v15::<purecrypto::hash::Sha256>(MESSAGE).unwrap(),
            |bytes| bytes,
        ),
        verified::sign(key, MESSAGE),
        Entrant::new(
            "graviola",
            || graviola.sign_pkcs1_sha256(&mut [0; 256], MESSAGE).unwrap().to_vec(),
            |bytes| bytes,
        ),
        Entrant::new(
            "rsa",
            || rsa_crate.sign(scheme(), &Sha256::digest(MESSAGE)).unwrap(),
            |bytes| bytes,
        ),
    ];
    let mut verifiers = vec![
        Entrant::unchecked("ffa", verify),
        Entrant::unchecked("purecrypto", || {
            pure_public.verify_pkcs1v15::<purecrypto::hash::Sha256>(MESSAGE, &signature).unwrap()
        }),
        verified::verify(key, MESSAGE, &signature, &[]),
        Entrant::unchecked("graviola", || {
            verifier.verify_pkcs1_sha256(&signature, MESSAGE).unwrap()
        }),
        Entrant::unchecked("rsa", || {
            rsa_public.verify(scheme(), &Sha256::digest(MESSAGE), &signature).unwrap()
        }),
    ];
    // The two crates share an interface, but not their types.
    macro_rules! enter {
        ($name:literal, $peer:ident, $parse:expr) => {{
            use $peer::signature::*;
            let pair = RsaKeyPair::from_der(&der).unwrap();
            let (public, signature) =
                ($parse(KeyPair::public_key(&pair).as_ref().to_vec()), &signature);
            verifiers.push(Entrant::unchecked($name, move || public(signature)));
            let sign = move || {
                let mut bytes = vec![0; 256];
                pair.sign(
                    &RSA_PKCS1_SHA256,
                    &$peer::rand::SystemRandom::new(),
                    MESSAGE,
                    &mut bytes,
                )
                .unwrap();
                bytes
            };
            signers.push(Entrant::new($name, sign, |bytes| bytes));
        }};
    }
    enter!("aws-lc-rs", aws_lc_rs, |der| {
        let key = ParsedPublicKey::new(&RSA_PKCS1_2048_8192_SHA256, der).unwrap();
        move |signature: &[u8]| key.verify_sig(MESSAGE, signature).unwrap()
    });
    enter!("ring", ring, |der| {
        let key = UnparsedPublicKey::new(&RSA_PKCS1_2048_8192_SHA256, der);
        move |signature: &[u8]| key.verify(MESSAGE, signature).unwrap()
    });
    track.race("RSA sign 2048, each with its defaults".into(), Method::Median, signers);
    track.race("RSA verify 2048".into(), Method::Median, verifiers);

    let entrants =
        vec![Entrant::unchecked("ffa", verify), Entrant::unchecked("our raw", || public.apply(&x))];
    track.race("RSA verify 2048, against raw".into(), Method::Median, entrants);

    let theirs = || Entrant::unchecked("rsa", || rsa::PrivateKey::from_pkcs1_der(&der).unwrap());
    let narrow = Entrant::unchecked("ffa", || PrivateKey::<32>::decode(&der).unwrap());
    track.race("RSA load 2048".into(), Method::Median, vec![narrow, theirs()]);
    let wide = Entrant::unchecked("ffa", || PrivateKey::<128>::decode(&der).unwrap());
    track.race("RSA load 2048, in `<128>`".into(), Method::Median, vec![wide, theirs()]);
}

fn generation(track: &mut Track) {
    let entrants = vec![
        Entrant::unchecked("ffa", || PrivateKey::<32>::generate(2048, &mut rand::rng()).unwrap()),
        openssl::rsa_keygen(2048),
        aws_lc::rsa_keygen(2048),
        Entrant::unchecked("graviola", || SigningKey::generate(KeySize::Rsa2048).unwrap()),
        Entrant::unchecked("rsa", || rsa::PrivateKey::new(&mut rand::rng(), 2048).unwrap()),
    ];
    track.race("RSA key generation 2048".into(), Method::Mean(20), entrants);
    let entrants = vec![
        Entrant::unchecked("ffa", || FZ1024::random_prime(1024, &mut rand::rng()).unwrap()),
        Entrant::unchecked("crypto-primes", || {
            crypto_primes::random_prime::<U1024, _>(
                &mut rand::rng(),
                crypto_primes::Flavor::Any,
                1024,
            )
        }),
    ];
    track.race("prime 1024".into(), Method::Mean(60), entrants);
}
