//! Signs and verifies a JSON Web Token with RS256, from a key file in any form.
//!
//!     cargo run --release --features padding,keys --example jwt -- KEY_FILE

use base64ct::{Base64UrlUnpadded as Base64, Encoding};
use ffa::rsa::sha2::Sha256;
use ffa::rsa::{RsaPrivateKey, RsaPublicKey};
use ffa::zeroize::Zeroizing;
use std::error::Error;

const HEADER: &str = r#"{"alg":"RS256","typ":"JWT"}"#;

fn sign(key: &RsaPrivateKey, claims: &str) -> Result<String, Box<dyn Error>> {
    let signed = [HEADER, claims].map(|part| Base64::encode_string(part.as_bytes())).join(".");
    let signature = key.pkcs1v15_sign::<Sha256>(signed.as_bytes())?;
    Ok(format!("{signed}.{}", Base64::encode_string(&signature)))
}

/// The claims, which the caller must still check for expiry and audience. The verifier chooses the
/// algorithm: a token's own header is never asked.
fn verify(key: &RsaPublicKey, token: &str) -> Result<String, Box<dyn Error>> {
    let [header, claims, signature] = token.split('.').collect::<Vec<&str>>()[..] else {
        return Err("a token has three parts".into());
    };
    let decode = |part: &str| Base64::decode_vec(part).map_err(|_| "a part is not base64url");
    key.pkcs1v15_verify::<Sha256>(format!("{header}.{claims}").as_bytes(), &decode(signature)?)?;
    Ok(String::from_utf8(decode(claims)?)?)
}

fn run() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("give the path of an RSA private key")?;
    let key = RsaPrivateKey::decode(&Zeroizing::new(std::fs::read(path)?))?;

    let token = sign(&key, r#"{"sub":"reader"}"#)?;
    println!("{token}");
    assert_eq!(verify(key.public_key(), &token)?, r#"{"sub":"reader"}"#);
    assert!(verify(key.public_key(), &token.replacen("eyJz", "eyJt", 1)).is_err());
    Ok(())
}

fn main() -> std::process::ExitCode {
    u8::from(run().inspect_err(|error| eprintln!("jwt: {error}")).is_err()).into()
}
