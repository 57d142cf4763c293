//! How much stack each operation takes, with keys of the type that the manual uses.

use ffa::rsa::sha2::Sha256;
use ffa::rsa::signature::Signer;
use ffa::rsa::traits::Decryptor;
use ffa::rsa::{Components, Format, Oaep, Pkcs1v15Sign, RsaPrivateKey, oaep, pkcs1v15};
use ffa::{FZ, OddModulus};
use rand::{SeedableRng, rngs::StdRng};
use std::arch::asm;
use std::hint::black_box;

/// An operation, and the bytes of stack that it takes.
type Row = (&'static str, usize);

/// The table's heading.
pub const COLUMNS: [&str; 4] = ["stack", "2048 bits", "3072 bits", "4096 bits"];

/// The table's rows.
pub fn rows() -> Vec<Vec<String>> {
    let columns = [column::<32>(2048), column::<64>(3072), column::<64>(4096)];
    let row = |i: usize| {
        let sizes = columns.iter().map(|column| format!("{} KiB", column[i].1.div_ceil(1024)));
        [columns[0][i].0.to_owned()].into_iter().chain(sizes).collect()
    };
    (0..columns[0].len()).map(row).collect()
}

fn column<const N: usize>(bits: usize) -> Vec<Row> {
    let mut key = None;
    let generate = stack_used(&mut || generate(bits, &mut key));
    let key = key.unwrap();
    let n = key.public_key().modulus().wrapping_resize::<N>();
    [powers(&n, bits), loads(&key), vec![("generate", generate)], uses(key)].concat()
}

/// Only the call's own result is on the stack while it runs.
#[inline(never)]
fn generate(bits: usize, place: &mut Option<Box<RsaPrivateKey>>) {
    let key = RsaPrivateKey::generate(bits, &mut StdRng::seed_from_u64(1));
    keep(key.as_ref().unwrap(), place);
}

#[inline(never)]
fn keep(key: &RsaPrivateKey, place: &mut Option<Box<RsaPrivateKey>>) {
    *place = Some(Box::new(key.clone()));
}

fn powers<const N: usize>(m: &FZ<N>, bits: usize) -> Vec<Row> {
    let (odd, x) = (OddModulus::with_bits(m, bits).unwrap(), m >> 1);
    let (bases, mut powers) = ([x; 8], [x; 8]);
    vec![
        ("pow", stack_used(&mut || _ = black_box(odd.pow(&x, &x)))),
        ("mod_exp", stack_used(&mut || _ = black_box(x.mod_exp(&x, m)))),
        ("pow_batch", stack_used(&mut || _ = black_box(odd.pow_batch(&bases, &x, &mut powers)))),
    ]
}

/// Each figure includes the key that is returned.
fn loads(key: &RsaPrivateKey) -> Vec<Row> {
    let (parts, pem) = (key.components().unwrap(), key.to_pem(Format::Pkcs8).unwrap());
    let used = |load: &dyn Fn() -> Result<RsaPrivateKey, ffa::Error>| {
        stack_used(&mut || assert!(black_box(&black_box(load)()).is_ok()))
    };
    vec![
        ("decode", used(&|| RsaPrivateKey::decode(pem.as_bytes()))),
        ("from_primes", used(&|| RsaPrivateKey::from_primes(&parts.p, &parts.q, &parts.e))),
        ("from_crt_components", used(&|| RsaPrivateKey::from_crt_components(&parts))),
        ("from_components", used(&|| RsaPrivateKey::from_components(&parts.n, &parts.e, &parts.d))),
        ("from_components, unwrap and sign", stack_used(&mut || load_and_sign(&parts))),
    ]
}

/// As a program would write it, with whatever copies of the key the compiler makes.
#[inline(never)]
fn load_and_sign(Components { n, e, d, .. }: &Components<256>) {
    let key = RsaPrivateKey::from_components(n, e, d).unwrap();
    black_box(key.sign(Pkcs1v15Sign::new::<Sha256>(), &[7; 32]).unwrap());
}

/// The keys are on the heap, so no figure includes one.
fn uses(key: Box<RsaPrivateKey>) -> Vec<Row> {
    let (rng, three) = (&mut StdRng::seed_from_u64(2), three_primes(key.public_key().bits()));
    let (scheme, digests) = (Pkcs1v15Sign::new::<Sha256>, [[7; 32]; 8]);
    let sealed = key.public_key().encrypt(rng, Oaep::<Sha256>::new(), b"secret").unwrap();
    let signing = Box::new(pkcs1v15::SigningKey::<Sha256>::new((*key).clone()));
    let decrypting = Box::new(oaep::DecryptingKey::<Sha256>::new((*key).clone()));
    let used = |job: &dyn Fn() -> bool| stack_used(&mut || assert!(job()));
    vec![
        ("sign", used(&|| key.sign(scheme(), &digests[0]).is_ok())),
        ("decrypt", used(&|| key.decrypt(Oaep::<Sha256>::new(), &sealed).is_ok())),
        ("SigningKey::sign", used(&|| signing.try_sign(b"message").is_ok())),
        ("DecryptingKey::decrypt", used(&|| decrypting.decrypt(&sealed).is_ok())),
        ("sign, three primes", used(&|| three.sign(scheme(), &digests[0]).is_ok())),
        ("sign_batch", used(&|| key.sign_batch(scheme(), &digests).is_ok())),
        ("sign_batch, three primes", used(&|| three.sign_batch(scheme(), &digests).is_ok())),
    ]
}

/// A key of `bits` bits that runs through d.
fn three_primes(bits: usize) -> Box<RsaPrivateKey> {
    let (rng, e) = (&mut StdRng::seed_from_u64(3), FZ::from(65_537));
    let lengths: [usize; 3] = [bits / 3, bits / 3, bits - 2 * (bits / 3)];
    let primes =
        std::iter::repeat_with(|| lengths.map(|bits| FZ::random_high_prime(bits, rng).unwrap()))
            .find(|[p, q, r]| (p * q * r).bit_len() as usize == bits)
            .unwrap();
    let [n, order] = [primes, primes.map(|p| p - FZ::ONE)].map(|[p, q, r]| p * q * r);
    Box::new(RsaPrivateKey::from_components(&n, &e, &e.mod_inverse(&order).unwrap()).unwrap())
}

/// Paints the stack below this frame, runs `job`, and finds the deepest word that changed.
#[inline(never)]
fn stack_used(job: &mut dyn FnMut()) -> usize {
    const WORDS: usize = 1 << 17;
    const PAINT: u64 = 0x5a5a_5a5a_5a5a_5a5a;
    let words_left: usize;
    // SAFETY: without `nostack`, the block may use the stack below rsp; the main thread has 8 MiB.
    unsafe {
        asm!("lea rdi, [rsp - 8*{n}]", "rep stosq", n = const WORDS, inout("rcx") WORDS => _, in("rax") PAINT, out("rdi") _)
    };
    job();
    // SAFETY: as above.
    unsafe {
        asm!("lea rdi, [rsp - 8*{n}]", "repe scasq", n = const WORDS, inout("rcx") WORDS => words_left, in("rax") PAINT, out("rdi") _)
    };
    8 * (words_left + 1)
}
