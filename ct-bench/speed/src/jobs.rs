//! The races.

use crate::c_peers::{self, aws_lc, openssl};
use crate::race::{Entrant, Method, Track};
use crate::{bytes, odd_number};
use crypto_bigint::modular::{FixedMontyForm, FixedMontyParams};
use crypto_bigint::{BoxedUint, Odd, U1024, Uint};
use ffa::rsa::{Format, PrivateKey};
use ffa::{Backend, FZ, FZ1024, OddModulus};
use graviola::signing::rsa::{KeySize, SigningKey};
use rand::{SeedableRng, rngs::StdRng};
use rsa::{hazmat, pkcs1::DecodeRsaPrivateKey, traits::PublicKeyParts};
use std::hint::black_box;

pub fn run_all(track: &mut Track) {
    mod_exp::<16, 16>(track);
    mod_exp::<32, 32>(track);
    mod_exp::<64, 48>(track);
    mod_exp::<64, 64>(track);
    mod_exp::<128, 128>(track);
    if ffa::backend() == Backend::Portable {
        return;
    }
    rsa_operations::<32>(track, 2048);
    rsa_operations::<64>(track, 3072);
    rsa_operations::<64>(track, 4096);
    generation(track);
    macro_rules! products {
        ($($n:literal)*) => { $(products::<$n>(track);)* };
    }
    products!(4 8 16 32 64 128 256 1024);
    inverse::<4>(track);
    inverse::<32>(track);
    residue_mul(track);
}

fn uint<const L: usize>(words: &[u64]) -> Uint<L> {
    Uint::from_words(std::array::from_fn(|i| words[i]))
}

fn ours<'a, const N: usize>(job: impl FnMut() -> FZ<N> + 'a) -> Entrant<'a> {
    Entrant::new("ffa", job, |x| bytes(x.as_words()))
}

fn crypto_bigint<'a, const L: usize>(job: impl FnMut() -> Uint<L> + 'a) -> Entrant<'a> {
    Entrant::new("crypto-bigint", job, |x| bytes(x.as_words()))
}

/// Operands of L words in an `FZ<N>`. Each library prepares the modulus beforehand if it can.
fn mod_exp<const N: usize, const L: usize>(track: &mut Track) {
    let bits = 64 * L;
    let [x, e, m] = [odd_number::<N>(bits - 1, 1), odd_number(bits, 2), odd_number(bits, 3)];
    let modulus = OddModulus::with_bits(&m, bits).unwrap();
    let words = [&x, &e, &m].map(|operand| &operand.as_words()[..L]);
    let [their_x, their_e, their_m] = words.map(uint::<L>);
    let params = FixedMontyParams::new(Odd::new(their_m).unwrap());
    let mut entrants = vec![
        ours(|| modulus.pow_bits(black_box(&x), &e, bits)),
        crypto_bigint(|| {
            FixedMontyForm::new(black_box(&their_x), &params).pow_amm(&their_e).retrieve()
        }),
    ];
    if ffa::backend() != Backend::Portable {
        let operands = words.map(bytes);
        let operands = operands.each_ref().map(Vec::as_slice);
        entrants.extend([
            openssl::mod_exp(operands),
            aws_lc::mod_exp(operands),
            c_peers::gmp_mod_exp(words),
        ]);
    }
    track.race(format!("mod-exp {bits}"), Method::Median, entrants);
}

/// graviola has no raw operation, so the block is the one that its PKCS#1 v1.5 signature pads
/// a short message to. Its times include hashing that message.
fn rsa_operations<const N: usize>(track: &mut Track, bits: usize) {
    let key = PrivateKey::<N>::generate(bits, &mut StdRng::seed_from_u64(4)).unwrap();
    let der = key.to_der(Format::Pkcs1).unwrap();
    let (graviola, rsa_crate) =
        (SigningKey::from_pkcs1_der(&der).unwrap(), rsa::PrivateKey::from_pkcs1_der(&der).unwrap());
    let sign = || graviola.sign_pkcs1_sha256(&mut vec![0; bits / 8], b"race").unwrap().to_vec();
    let signature = sign();
    let y = FZ::from_be_slice(&signature).unwrap();
    let x = key.public_key().apply(&y).unwrap();
    let block = bytes(&x.as_words()[..bits / 64]);
    let [boxed_x, boxed_y] = [&block, &signature]
        .map(|x| BoxedUint::from_be_slice(x, rsa_crate.n_bits_precision()).unwrap());
    let boxed_bytes = |x: rsa::Result<BoxedUint>| x.unwrap().to_be_bytes().to_vec();

    let with_private_peers = |ours| {
        let rsa_crate = || hazmat::rsa_decrypt_and_check(&rsa_crate, None::<&mut StdRng>, &boxed_x);
        vec![
            ours,
            openssl::rsa(&der, true, &block),
            aws_lc::rsa(&der, true, &block),
            Entrant::new("graviola", sign, |bytes| bytes),
            Entrant::new("rsa", rsa_crate, boxed_bytes),
        ]
    };
    track.race(
        format!("RSA private {bits}"),
        Method::Median,
        with_private_peers(ours(|| key.apply(&x).unwrap())),
    );

    let batch = ours(|| {
        let mut outputs = [FZ::ZERO; 16];
        key.apply_batch(&[x; 16], &mut outputs).unwrap();
        outputs[15]
    });
    track.race(
        format!("RSA private {bits}, each of 16"),
        Method::Median,
        with_private_peers(batch.doing(16)),
    );

    let verifier = graviola.public_key();
    let entrants = vec![
        ours(|| key.public_key().apply(black_box(&y)).unwrap()),
        openssl::rsa(&der, false, &signature),
        aws_lc::rsa(&der, false, &signature),
        // A signature that verifies has been raised to the block.
        Entrant::new(
            "graviola",
            || verifier.verify_pkcs1_sha256(&signature, b"race").unwrap(),
            |()| block.clone(),
        ),
        Entrant::new("rsa", || hazmat::rsa_encrypt(&rsa_crate, &boxed_y), boxed_bytes),
    ];
    track.race(format!("RSA public {bits}"), Method::Median, entrants);
}

fn generation(track: &mut Track) {
    let entrants = vec![
        Entrant::unchecked("ffa", || PrivateKey::<32>::generate(2048, &mut rand::rng()).unwrap()),
        openssl::rsa_keygen(2048),
        aws_lc::rsa_keygen(2048),
        Entrant::unchecked("graviola", || SigningKey::generate(KeySize::Rsa2048).unwrap()),
        Entrant::unchecked("rsa", || rsa::PrivateKey::new(&mut rand::rng(), 2048).unwrap()),
    ];
    track.race("RSA key generation 2048".into(), Method::Mean(100), entrants);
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
    track.race("prime 1024".into(), Method::Mean(300), entrants);
}

fn products<const N: usize>(track: &mut Track) {
    let (x, y) = (odd_number::<N>(64 * N, 5), odd_number::<N>(64 * N, 6));
    let (their_x, their_y) = (uint::<N>(x.as_words()), uint::<N>(y.as_words()));
    let our_bytes =
        |(low, high): (FZ<N>, FZ<N>)| [bytes(high.as_words()), bytes(low.as_words())].concat();
    let their_bytes =
        |(low, high): (Uint<N>, Uint<N>)| [bytes(high.as_words()), bytes(low.as_words())].concat();
    let entrants = vec![
        Entrant::new("ffa", || black_box(&x).widening_mul(black_box(&y)), our_bytes),
        Entrant::new(
            "crypto-bigint",
            || black_box(&their_x).widening_mul(black_box(&their_y)),
            their_bytes,
        ),
        c_peers::gmp_mul(x.as_words(), y.as_words()),
    ];
    track.race(format!("widening_mul {}", 64 * N), Method::Median, entrants);
    let entrants = vec![
        Entrant::new("ffa", || black_box(&x).widening_square(), our_bytes),
        Entrant::new("crypto-bigint", || black_box(&their_x).widening_square(), their_bytes),
        c_peers::gmp_square(x.as_words()),
    ];
    track.race(format!("widening_square {}", 64 * N), Method::Median, entrants);
}

/// Our inverse for any modulus, against crypto-bigint's faster one for odd moduli only.
fn inverse<const N: usize>(track: &mut Track) {
    let m = odd_number::<N>(64 * N, 7);
    let x = (8..)
        .map(|seed| odd_number::<N>(64 * N - 1, seed))
        .find(|x| x.gcd(&m) == FZ::ONE)
        .expect("some number is a unit");
    let (their_x, their_m) = (uint::<N>(x.as_words()), Odd::new(uint::<N>(m.as_words())).unwrap());
    let entrants = vec![
        ours(|| black_box(&x).mod_inverse(black_box(&m)).unwrap()),
        crypto_bigint(|| black_box(&their_x).invert_odd_mod(black_box(&their_m)).unwrap()),
    ];
    track.race(format!("inverse {}", 64 * N), Method::Median, entrants);
}

fn residue_mul(track: &mut Track) {
    let [x, y, m] = [odd_number::<4>(255, 9), odd_number(255, 10), odd_number(256, 11)];
    let (field, params) = (
        OddModulus::new(&m).unwrap(),
        FixedMontyParams::new(Odd::new(uint::<4>(m.as_words())).unwrap()),
    );
    let [a, b] = [x, y].map(|x| field.residue(&x));
    let [their_a, their_b] = [x, y].map(|x| FixedMontyForm::new(&uint(x.as_words()), &params));
    let entrants = vec![
        Entrant::new(
            "ffa",
            || black_box(&a) * black_box(&b),
            |product| bytes(product.value().as_words()),
        ),
        Entrant::new(
            "crypto-bigint",
            || black_box(&their_a) * black_box(&their_b),
            |product| bytes(product.retrieve().as_words()),
        ),
    ];
    track.race("Residue multiply 256".into(), Method::Median, entrants);
}
