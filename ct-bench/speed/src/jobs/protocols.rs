//! Races against crypto-bigint's `BoxedUint`, whose size is also set at run time: a power from bytes, and the
//! work of the examples. Both sides get the same random numbers, or start from their result.

#[allow(dead_code)]
#[path = "../../../../docs/examples/blind_signature.rs"]
mod blind_signature;
#[allow(dead_code)]
#[path = "../../../../docs/examples/diffie_hellman.rs"]
mod diffie_hellman;
#[allow(dead_code)]
#[path = "../../../../docs/examples/paillier.rs"]
mod paillier;

use crate::race::{Entrant, Method, Track};
use crate::{bytes, odd_number};
use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use crypto_bigint::{BoxedUint, ConcatenatingMul, Odd, Resize};
use ffa::rsa::sha2::{Digest, Sha384};
use ffa::rsa::{Pss, RsaPrivateKey};
use ffa::{FZ, FZ256, FZ512, FZ2048, FZ4096, OddModulus, Residue, Signed};
use rand::{Rng, SeedableRng, rngs::StdRng};
use std::hint::black_box;

pub fn run_all(track: &mut Track) {
    for bits in [1536, 3072] {
        power_from_bytes(track, bits);
    }
    diffie_hellman(track, 3072);
    srp(track, 3072);
    paillier(track);
    blind_signature(track, 2048);
}

fn race<'a>(
    track: &mut Track,
    job: String,
    ours: impl FnMut() -> Vec<u8> + 'a,
    theirs: impl FnMut() -> BoxedUint + 'a,
) {
    let ours = Entrant::new("ffa", ours, |bytes| bytes);
    let theirs = Entrant::new("crypto-bigint", theirs, |x| x.to_be_bytes().to_vec());
    track.race(job, Method::Median, vec![ours, theirs]);
}

fn rng() -> StdRng {
    StdRng::seed_from_u64(4)
}

/// An odd number of exactly so many bits, which are a multiple of 64.
fn string(bits: usize, seed: u64) -> Vec<u8> {
    bytes(&odd_number::<64>(bits, seed).as_words()[..bits / 64])
}

fn boxed(bytes: &[u8]) -> BoxedUint {
    BoxedUint::from_be_slice(bytes, 8 * bytes.len() as u32).unwrap()
}

fn boxed_low<const N: usize>(x: &FZ<N>, bits: usize) -> BoxedUint {
    boxed(&bytes(&x.as_words()[..bits / 64]))
}

fn params(m: BoxedUint) -> BoxedMontyParams {
    BoxedMontyParams::new(Odd::new(m).unwrap())
}

/// x mod m, for an x of any length.
fn form(x: &BoxedUint, m: &BoxedMontyParams) -> BoxedMontyForm {
    let is_longer = x.bits_precision() > m.bits_precision();
    let x = if is_longer { x.rem(m.modulus().as_nz_ref()) } else { x.resize(m.bits_precision()) };
    BoxedMontyForm::new(x, m)
}

/// From bytes to bytes, with a 256-bit exponent. Each side prepares the modulus, in constant time.
fn power_from_bytes(track: &mut Track, bits: usize) {
    let (x, e, m) = (string(bits, 1), string(256, 2), string(bits, 3));
    let theirs = || BoxedMontyForm::new(boxed(&x), &params(boxed(&m))).pow(&boxed(&e)).retrieve();
    let one_call = || {
        let mut power = vec![0; m.len()];
        ffa::mod_exp(black_box(&x), &e, &m, &mut power).unwrap();
        power
    };
    race(track, format!("from bytes {bits}, `mod_exp`"), one_call, theirs);
    let by_residue = || {
        let m = OddModulus::<128>::from_be_slice(black_box(&m)).unwrap();
        m.residue_be_slice(&x).pow_be_slice(&e).to_be_bytes()
    };
    race(track, format!("from bytes {bits}, `OddModulus<128>`"), by_residue, theirs);
}

/// One side of an exchange, in a group that is already prepared. crypto-bigint has no table for a fixed base.
fn diffie_hellman(track: &mut Track, bits: usize) {
    const SECRET_BITS: usize = 275;
    let (p, received) = (string(bits, 1), string(bits - 64, 2));
    let group = diffie_hellman::Group::new(&p, &[2], SECRET_BITS).unwrap();
    let ours = || {
        let (secret, sent) = group.start(&mut rng()).unwrap();
        black_box(sent);
        group.agree(&secret, &received).unwrap().to_vec()
    };
    let (p, secret) = (params(boxed(&p)), boxed_low(&group.start(&mut rng()).unwrap().0, 320));
    let raise =
        |x: &[u8]| form(&boxed(x), &p).pow_bounded_exp(&secret, SECRET_BITS as u32).retrieve();
    race(track, format!("Diffie–Hellman {bits}"), ours, || {
        black_box(raise(&[2]));
        raise(&received)
    });
}

/// The client's side of the example's login, without the hashes: it prepares the group, and computes gᵃ and
/// (B − k·gˣ)^(a + u·x).
fn srp(track: &mut Track, bits: usize) {
    let (prime, received) = (string(bits, 1), string(bits - 64, 2));
    let [a, k, u, x]: [FZ256; 4] =
        [(256, 3), (160, 4), (160, 5), (160, 6)].map(|(bits, seed)| odd_number(bits, seed));
    let ours = || {
        let n = OddModulus::<128>::from_be_slice(black_box(&prime)).unwrap();
        let (g, exponent): (_, FZ512) = (n.residue_be_slice(&[5]), a.widen() + u.wide_mul(&x));
        black_box(g.pow(&a).to_be_bytes());
        let base = n.residue_be_slice(&received) - n.residue_wide(&k) * g.pow(&x);
        base.pow_bits(&exponent, 321).to_be_bytes()
    };
    let [a, k, u, x] = [a, k, u, x].map(|number| boxed_low(&number, 256));
    race(track, format!("SRP client {bits}"), ours, || {
        let n = params(boxed(&prime));
        let (g, exponent) = (form(&boxed(&[5]), &n), u.concatenating_mul(&x).wrapping_add(&a));
        black_box(g.pow(&a).retrieve());
        let base = form(&boxed(&received), &n) - form(&k, &n) * g.pow(&x);
        base.pow_bounded_exp(&exponent, 321).retrieve()
    });
}

/// Two coprime moduli, with q⁻¹ mod p. The race gives crypto-bigint the same method that `Crt` has.
struct BoxedCrt {
    moduli: [BoxedMontyParams; 2],
    q_inv: BoxedMontyForm,
}

impl BoxedCrt {
    fn new(p: BoxedUint, q: BoxedUint) -> Self {
        let p = params(p);
        Self { q_inv: form(&q, &p).invert().unwrap(), moduli: [p, params(q)] }
    }

    fn pow(&self, x: &BoxedUint, [e_p, e_q]: &[BoxedUint; 2]) -> BoxedUint {
        let [p, q] = &self.moduli;
        let (y_p, y_q) = (form(x, p).pow(e_p), form(x, q).pow(e_q).retrieve());
        let h = ((y_p - form(&y_q, p)) * &self.q_inv).retrieve();
        h.concatenating_mul(q.modulus().as_ref()).wrapping_add(&y_q)
    }
}

/// The message is positive, so that crypto-bigint needs no signed numbers.
fn paillier(track: &mut Track) {
    const BITS: usize = paillier::PRIME_BITS;
    let [encrypt, decrypt] =
        ["encrypt", "decrypt"].map(|job| format!("Paillier {job} {}", 2 * BITS));
    if !track.wants(&encrypt) && !track.wants(&decrypt) {
        return;
    }
    let source = &mut rng();
    let [p, q] = [(); 2].map(|()| FZ2048::random_high_prime(BITS, source).unwrap());
    let (key, m): (_, FZ4096) = (paillier::PrivateKey::new(&p, &q).unwrap(), odd_number(3000, 1));
    let c = key.public.encrypt(&Signed::from(m), &mut rng());
    let r = Residue::random(
        OddModulus::<64>::with_bits(&p.wide_mul(&q), 2 * BITS).unwrap(),
        &mut rng(),
    );

    let ([p, q], one) = ([p, q].map(|prime| boxed_low(&prime, BITS)), BoxedUint::one());
    let [boxed_m, r] = [m, r.value()].map(|number| boxed_low(&number, 2 * BITS));
    let n = Odd::new(p.concatenating_mul(&q)).unwrap();
    let n_squared = params(n.as_ref().concatenating_mul(n.as_ref()));
    race(
        track,
        encrypt,
        || bytes(key.public.encrypt(&Signed::from(m), &mut rng()).as_words()),
        || {
            let plain = boxed_m.concatenating_mul(n.as_ref()).wrapping_add(&one);
            (form(&plain, &n_squared) * form(&r, &n_squared).pow(&n)).retrieve()
        },
    );

    let squares = BoxedCrt::new(p.concatenating_mul(&p), q.concatenating_mul(&q));
    let (orders, boxed_c) = ([p, q].map(|prime| prime.wrapping_sub(&one)), boxed_low(&c, 4 * BITS));
    race(
        track,
        decrypt,
        || bytes(key.decrypt(black_box(&c)).unwrap().magnitude().as_words()),
        || {
            let (minus_m, _) = squares.pow(&boxed_c, &orders).div_rem(n.as_nz_ref());
            n.as_ref().wrapping_sub(minus_m.resize(2 * BITS as u32))
        },
    );
}

/// All three steps. crypto-bigint's side is spared the hashes, and the blinding of the server's own power.
fn blind_signature(track: &mut Track, bits: usize) {
    let job = format!("blind signature {bits}");
    if !track.wants(&job) {
        return;
    }
    let key = RsaPrivateKey::generate(bits, &mut rng()).unwrap();
    let (public, parts) = (key.public_key(), key.components().unwrap());
    let ours = || {
        let rng = &mut rng();
        let (request, pending) = blind_signature::blind(public, b"race", rng).unwrap();
        let response = blind_signature::blind_sign(&key, &request, rng).unwrap();
        blind_signature::finalize(&pending, &response).unwrap()
    };

    // The same prefix and salt give the same signature, whatever r is.
    let (rng, mut prefix, mut block) = (&mut rng(), [0; 32], vec![0; bits / 8]);
    rng.fill_bytes(&mut prefix);
    let digest = Sha384::new_with_prefix(prefix).chain_update(b"race").finalize();
    let m = boxed(public.pss_encode_into(rng, Pss::<Sha384>::new(), &digest, &mut block).unwrap());
    let [p, q, dp, dq] = [parts.p, parts.q, parts.dp, parts.dq].map(|x| boxed_low(&x, bits / 2));
    let (crt, exponents, r) = (BoxedCrt::new(p, q), [dp, dq], boxed(&string(bits - 64, 1)));
    let (n, e) = (params(boxed_low(&parts.n, bits)), boxed_low(&parts.e, 64));
    let to_the_e = |x: &BoxedMontyForm| x.pow_bounded_exp(&e, e.bit_width_vartime());
    race(track, job, ours, || {
        let (m, r) = (form(&m, &n), form(&r, &n));
        let (inverse, request) = (&m * (&m * &r).invert().unwrap(), &m * to_the_e(&r));
        let response = form(&crt.pow(&request.retrieve(), &exponents), &n);
        let signature = &response * inverse;
        assert!(to_the_e(&response) == request && to_the_e(&signature) == m);
        signature.retrieve()
    });
}
