//! SRP-6a, a login that never sends the password, checked on RFC 5054's test vector. That has a
//! 1024-bit group and SHA-1, both too weak for real use.
//!
//!     cargo run --release --example srp

use ffa::{FZ, FZ256, FZ512, FZ2048, FixedBase};
use sha1::{Digest, Sha1};

ffa::prime_field! {
    /// The integers modulo the RFC's 1024-bit safe prime. The type also has room for its next two groups.
    struct Element(FZ2048);
    modulus = "EEAF0AB9ADB38DD69C33F80AFA8FC5E86072618775FF3C0B9EA2314C9C256576
               D674DF7496EA81D3383B4813D692C6E0E0D5D8E250B98BE48E495C1D6089DAD1
               5DC7D7B46154D6B6CE8EF4AD69B15D4982559B297BCF1885C529F566660E57EC
               68EDBC3C05726CC02FD4CBF4976EAA9AFD5138FE8376435B9FC61D2FC0EB06E3";
    generator = 2;
}

// From appendix B of the RFC.
const SALT: u128 = 0xBEB25379_D1A8581E_B5A72767_3A2441EE;
const CLIENT_SECRET: FZ256 =
    FZ::hex("60975527035CF2AD1989806F0407210BC81EDC04E2762A56AFD529DDDA2D4393");
const SERVER_SECRET: FZ256 =
    FZ::hex("E487CB59D31AC550471E81F00F6928E01DDA08E974A004F49E61F5D105284D20");
const PREMASTER_SECRET: FZ2048 = FZ::hex(
    "B0DC82BABCF30674AE450C0287745E7990A3381F63B387AAF271A10D233861E3
     59B48220F7C4693C9AE12B0A6F67809F0876E2D013800D6C41BB59B6D5979B5C
     00A172B4A2A5903A0BDCAF8A709585EB2AFAFA8F3499B200210DCC1F10EB3394
     3CD67FC88A2F39A4BE5BEC4EC0A3212DC346D7E474B29EDE8A469FFECA686E5A",
);

fn hash<const N: usize>(first: &[u8], second: &[u8]) -> FZ<N> {
    FZ::from_be_slice(&Sha1::new_with_prefix(first).chain_update(second).finalize())
        .expect("a digest fits")
}

fn main() {
    // The RFC pads each number that it hashes to the length of the modulus, which is `Element::BYTES`.
    let (n, mut n_bytes) = (Element::modulus(), [0; Element::BYTES]);
    n.get().write_be_slice(&mut n_bytes).expect("the modulus has that length");
    let table = FixedBase::new(n, &Element::GENERATOR.value(), 256);
    let g_to = |e: &FZ256| Element::new(&table.pow(e));
    let k = Element::new(&hash(&n_bytes, &Element::GENERATOR.to_be_bytes()));

    // The server stores v, and never sees x.
    let x: FZ256 = hash(&SALT.to_be_bytes(), &Sha1::digest("alice:password123"));
    let v = g_to(&x);

    // Each side sends one element, and must refuse the other's if it is 0.
    let (from_client, from_server) = (g_to(&CLIENT_SECRET), k * v + g_to(&SERVER_SECRET));
    assert!(!bool::from(from_client.is_zero() | from_server.is_zero()));
    let u: FZ256 = hash(&from_client.to_be_bytes(), &from_server.to_be_bytes());

    // (B − k·gˣ)^(a + u·x). The exponent needs 321 bits, so it is computed in a wider type.
    let [a, wide_u, x]: [FZ512; 3] = [CLIENT_SECRET, u, x].map(|x| x.wrapping_resize());
    let client = (from_server - k * v).pow_bits(&(a + wide_u * x), 321);

    // (A·vᵘ)ᵇ, where u is public.
    let server = (from_client * v.pow_vartime(&u)).pow(&SERVER_SECRET);

    assert_eq!([client.value(), server.value()], [PREMASTER_SECRET; 2]);
    println!("SRP-6a: both sides reached RFC 5054's premaster secret");
}
