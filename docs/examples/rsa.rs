//! Signs and verifies with a 2048-bit test key, and checks the signature against OpenSSL's.
//!
//!     cargo run --release --example rsa

use ffa::rsa::PrivateKey;
use ffa::{Error, FZ, FZ2048};
use std::time::Instant;

// The primes of a throw-away key from `openssl genpkey -algorithm RSA`.
const P: FZ2048 = FZ::hex(
    "f209c7084a03a92a5acbb9d95ee02dc0ff3232c1cea2cc6c86052b13a67d7e53
     e5e6c5ec02d345dde9e0fcf4d4f70e63ef2eb22ffb9e591e4f126b0db5bfe923
     70b01b6441f24036b53f8b18b98cde89f81bd6a01c36d67d8e48493b16455008
     d087549757972564e5d42cfbae887e1203060633302e964812355cd14d497191",
);
const Q: FZ2048 = FZ::hex(
    "c32dd07b8ef5612232f75bac9e07ab193e94edf1ec4324ad6828c5549411bb50
     0ac83451a63eb207e0b8ffa475fabdf38e7f87c862c73cf58a2f643dda7fb6a3
     e58b49ebd2f9ae37ac82aea0528e3e2e3f9dd5595c39bf7589c02983bfef2bfb
     36d65ae8a4c7e72ffb9c51468a0b17e81c58f27cca13d239bf998746752dd45b",
);
const E: FZ2048 = FZ::from_u64(65_537);

/// The SHA-256 digest of "Read every line.", in the DigestInfo that PKCS#1 v1.5 wraps it in.
const DIGEST_INFO: FZ2048 = FZ::hex(
    "3031300d060960864801650304020105000420
     01bd856542f1ce61f44531236d1bfb334d12ff6b839e6a2f514f5047ac3c1069",
);
const DIGEST_INFO_BITS: u32 = 8 * 51;

/// What `openssl dgst -sha256 -sign` gives for that text and key.
const OPENSSL_SIGNATURE: FZ2048 = FZ::hex(
    "30f0d437a559e28f0a6c39b87919e12de15307771c35cdd1c9c50827d3bfc417
     f061e0442cf8fe46e7df04b7efc321e48149485eeb0beb7cdcc209af0dd926ee
     c4004a58aade4be2ee0b65e46f74cc163fee760d47cd93916f922b0f2a683725
     7c8f2c8c52e086b50ff3cc8c2c50b87ca6e37f557947e93c589b2b1df0202fd2
     6a7983d5b68b8a36a755365e76b4e5a130edff3b680805305ac01529b460f8f1
     bf2592ccd7ae32cd28e5648cf7f3f76040e37703597414ed9b25e19a74480e27
     8c573db2f944f652b76fc78633184ace3d5870bdebec056929daf581d620b953
     2db8cd58b6937320e94601339e6ee5fae6117e1d89e1352560418cc7a910431e",
);

fn main() -> Result<(), Error> {
    let key = PrivateKey::from_primes(&P, &Q, &E)?;

    // PKCS#1 v1.5's padding, spelled out: 00 01 ff … ff 00, then the digest. Real code turns on
    // the `padding` feature instead, as `jwt.rs` does.
    let padding = (FZ::MAX >> 15) & (FZ::MAX << (DIGEST_INFO_BITS + 8));
    let block = padding | DIGEST_INFO;

    let signature = key.apply(&block)?;
    assert_eq!(signature, OPENSSL_SIGNATURE);
    assert_eq!(key.public_key().apply(&signature)?, block);
    println!("RSA-2048: the signature verifies, and matches OpenSSL's");

    println!("back end: {}", ffa::backend());
    println!("sign:     {:7.1} µs", microseconds(|| key.apply(&block))?);
    println!("verify:   {:7.1} µs", microseconds(|| key.public_key().apply(&signature))?);
    Ok(())
}

/// The mean time of a call.
fn microseconds(operation: impl Fn() -> Result<FZ2048, Error>) -> Result<f64, Error> {
    const CALLS: u32 = 200;
    let start = Instant::now();
    for _ in 0..CALLS {
        std::hint::black_box(operation()?);
    }
    Ok(start.elapsed().as_secs_f64() * 1e6 / f64::from(CALLS))
}
