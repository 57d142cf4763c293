//! RSA blind signatures, as RFC 9474's RSABSSA-SHA384-PSS-Randomized. A server signs a message that it never
//! sees, and the result is an ordinary PSS signature. The server's key must serve nothing else, since it will
//! take the root of any number that it is sent.
//!
//!     cargo run --release --features padding --example blind_signature

use ffa::Residue;
use ffa::rand_core::CryptoRng;
use ffa::rsa::sha2::{Digest, Sha384};
use ffa::rsa::{Pss, RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;
use std::error::Error;

/// What the client keeps while the server signs.
pub struct Pending<'k> {
    key: &'k RsaPublicKey,
    /// What is signed: 32 random bytes, and then the message.
    pub prepared: Vec<u8>,
    /// 1/r mod n.
    inverse: Zeroizing<Residue<'k, 256>>,
}

/// The client's first step. Its request is m·rᵉ mod n, where m is PSS's encoding, and r is random.
pub fn blind<'k>(
    key: &'k RsaPublicKey,
    message: &[u8],
    rng: &mut impl CryptoRng,
) -> Result<(Vec<u8>, Pending<'k>), Box<dyn Error>> {
    let mut prepared = [&[0; 32], message].concat();
    rng.fill_bytes(&mut prepared[..32]);
    let (n, mut block) = (key.odd_modulus(), Zeroizing::new(vec![0; key.size()]));
    let digest = Sha384::digest(&prepared);
    let m =
        n.residue_be_slice(key.pss_encode_into(rng, Pss::<Sha384>::new(), &digest, &mut block)?);

    // The RFC asks that neither m nor r share a factor with n. One inverse checks both.
    let r = Residue::random(n, rng);
    let inverse = m * (m * r).invert().into_option().ok_or("a number shares a factor with n")?;
    let request = (m * r.pow_vartime(key.exponent())).to_be_bytes();
    Ok((request, Pending { key, prepared, inverse: Zeroizing::new(inverse) }))
}

/// The server's step. Like every private operation, it checks its own result.
pub fn blind_sign(
    key: &RsaPrivateKey,
    request: &[u8],
    rng: &mut impl CryptoRng,
) -> Result<Vec<u8>, ffa::Error> {
    Ok(key.apply_blinded_into(rng, request, &mut vec![0; key.size()])?.to_vec())
}

/// The client's last step. It divides the response by r, and verifies the signature that is left.
pub fn finalize(pending: &Pending<'_>, response: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let Pending { key, prepared, inverse } = pending;
    if response.len() != key.size() {
        return Err("the response is not as long as the key".into());
    }
    let signature = (key.odd_modulus().residue_be_slice(response) * **inverse).to_be_bytes();
    key.pss_verify::<Sha384>(prepared, &signature)?;
    Ok(signature)
}

fn main() -> Result<(), Box<dyn Error>> {
    let rng = &mut rand::rng();
    let key = RsaPrivateKey::generate(2048, rng)?;

    let (request, pending) = blind(key.public_key(), b"one ticket", rng)?;
    let response = blind_sign(&key, &request, rng)?;
    let signature = finalize(&pending, &response)?;

    assert_ne!(signature, response);
    assert!(finalize(&pending, &request).is_err());
    println!("RFC 9474: the signature verifies, and the server saw neither it nor the message");
    Ok(())
}
