//! SRP-6a, a login that never sends the password, in groups that are chosen at run time. It is checked on RFC 5054's
//! test vector. That has a 1024-bit group and SHA-1, both too weak for real use.
//!
//!     cargo run --release --example srp

use ffa::{Error, FZ, FZ256, FZ512, FZ1024, FZ8192, OddModulus};
use sha1::{Digest, Sha1};

/// Two of the RFC's groups: the generator, and the safe prime.
const GROUPS: [(u8, &str); 2] = [
    (
        2,
        "EEAF0AB9ADB38DD69C33F80AFA8FC5E86072618775FF3C0B9EA2314C9C256576
         D674DF7496EA81D3383B4813D692C6E0E0D5D8E250B98BE48E495C1D6089DAD1
         5DC7D7B46154D6B6CE8EF4AD69B15D4982559B297BCF1885C529F566660E57EC
         68EDBC3C05726CC02FD4CBF4976EAA9AFD5138FE8376435B9FC61D2FC0EB06E3",
    ),
    (
        5,
        "FFFFFFFFFFFFFFFFC90FDAA22168C234C4C6628B80DC1CD129024E088A67CC74
         020BBEA63B139B22514A08798E3404DDEF9519B3CD3A431B302B0A6DF25F1437
         4FE1356D6D51C245E485B576625E7EC6F44C42E9A637ED6B0BFF5CB6F406B7ED
         EE386BFB5A899FA5AE9F24117C4B1FE649286651ECE45B3DC2007CB8A163BF05
         98DA48361C55D39A69163FA8FD24CF5F83655D23DCA3AD961C62F356208552BB
         9ED529077096966D670C354E4ABC9804F1746C08CA18217C32905E462E36CE3B
         E39E772C180E86039B2783A2EC07A28FB5C55DF06F4C52C9DE2BCBF695581718
         3995497CEA956AE515D2261898FA051015728E5A8AAAC42DAD33170D04507A33
         A85521ABDF1CBA64ECFB850458DBEF0A8AEA71575D060C7DB3970F85A6E1E4C7
         ABF5AE8CDB0933D71E8C94E04A25619DCEE3D2261AD2EE6BF12FFA06D98A0864
         D87602733EC86A64521F2B18177B200CBBE117577A615D6C770988C0BAD946E2
         08E24FA074E5AB3143DB5BFCE0FD108E4B82D120A93AD2CAFFFFFFFFFFFFFFFF",
    ),
];

// From appendix B of the RFC, for the 1024-bit group.
const SALT: u128 = 0xBEB25379_D1A8581E_B5A72767_3A2441EE;
const CLIENT_SECRET: FZ256 =
    FZ::hex("60975527035CF2AD1989806F0407210BC81EDC04E2762A56AFD529DDDA2D4393");
const SERVER_SECRET: FZ256 =
    FZ::hex("E487CB59D31AC550471E81F00F6928E01DDA08E974A004F49E61F5D105284D20");
const PREMASTER_SECRET: FZ1024 = FZ::hex(
    "B0DC82BABCF30674AE450C0287745E7990A3381F63B387AAF271A10D233861E3
     59B48220F7C4693C9AE12B0A6F67809F0876E2D013800D6C41BB59B6D5979B5C
     00A172B4A2A5903A0BDCAF8A709585EB2AFAFA8F3499B200210DCC1F10EB3394
     3CD67FC88A2F39A4BE5BEC4EC0A3212DC346D7E474B29EDE8A469FFECA686E5A",
);

fn hash(first: &[u8], second: &[u8]) -> FZ256 {
    FZ::from_be_array(&Sha1::new_with_prefix(first).chain_update(second).finalize().0)
}

/// Runs both sides of a login in a group of up to 8192 bits, and gives the secret that each reaches.
fn log_in(prime: &[u8], generator: &[u8], typed: &str) -> Result<[Vec<u8>; 2], Error> {
    let n = OddModulus::<128>::from_be_slice(prime)?;
    let g = n.residue_be_slice(generator);
    // The RFC pads each number that it hashes to the length of the prime, as `to_be_bytes` does.
    let k = n.residue_wide(&hash(prime, &g.to_be_bytes()));
    let x_of =
        |password: &str| hash(&SALT.to_be_bytes(), &Sha1::digest(format!("alice:{password}")));

    // The server stores v, and never sees the password.
    let v = g.pow(&x_of("password123"));

    // Each side sends one element, A or B, and must refuse the other's if it is 0.
    let (from_client, from_server) = (g.pow(&CLIENT_SECRET), k * v + g.pow(&SERVER_SECRET));
    assert!(!bool::from(from_client.is_zero() | from_server.is_zero()));
    let u = hash(&from_client.to_be_bytes(), &from_server.to_be_bytes());

    // (B − k·gˣ)^(a + u·x), where a is the client's secret. u and x have 160 bits, so the exponent has 321.
    let x = x_of(typed);
    let exponent: FZ512 = CLIENT_SECRET.widen() + u.wide_mul(&x);
    let client = (from_server - k * g.pow(&x)).pow_bits(&exponent, 321);

    // (A·vᵘ)ᵇ, where b is the server's secret, and u is public.
    let server = (from_client * v.pow_vartime(&u)).pow(&SERVER_SECRET);
    Ok([client.to_be_bytes(), server.to_be_bytes()])
}

fn main() -> Result<(), Error> {
    for (generator, hex) in GROUPS {
        let prime = FZ8192::from_hex(hex)?.to_be_bytes_trimmed_vartime();
        let [client, server] = log_in(&prime, &[generator], "password123")?;
        assert_eq!(client, server);
        if prime.len() == 128 {
            assert_eq!(client, *PREMASTER_SECRET.to_be_bytes());
        }
        let [client, server] = log_in(&prime, &[generator], "password124")?;
        assert_ne!(client, server);
        println!(
            "SRP-6a, {} bits: only the right password reaches the server's secret",
            8 * prime.len()
        );
    }
    Ok(())
}
