//! Paillier encryption, in which multiplying ciphertexts adds their plaintexts.
//!
//!     cargo run --release --features rand --example paillier

use ffa::{Error, FZ, FZ2048, FZ4096, OddModulus};

fn main() -> Result<(), Error> {
    let rng = &mut rand::rng();
    let (p, q) = (FZ4096::random_prime(1024, rng)?, FZ4096::random_prime(1024, rng)?);
    let n = p * q;
    let (mod_n, mod_n2) =
        (OddModulus::with_bits(&n, 2048).unwrap(), OddModulus::new(&(n * n)).unwrap());

    // c = (1 + m·n)·rⁿ mod n²
    let mut encrypt = |m: u64| {
        let r = FZ::random_below(&n, rng).unwrap();
        mod_n2.residue(&(FZ::from(m) * n + FZ::ONE)) * mod_n2.residue(&r).pow_vartime(&n)
    };
    let encrypted_sum = encrypt(1_000_000) * encrypt(234_567);

    // m = ((c^λ mod n²) − 1)/n · λ⁻¹ mod n
    let lambda = (p - FZ::ONE).lcm(&(q - FZ::ONE)).unwrap();
    let short_lambda: FZ2048 = lambda.resize().unwrap();
    let scaled = (encrypted_sum.pow(&short_lambda).value() - FZ::ONE) / n;
    let sum = (mod_n.residue(&scaled) * mod_n.residue(&lambda).invert().unwrap()).value();

    assert_eq!(sum, FZ::from(1_234_567));
    println!("Paillier: 1000000 + 234567 = {sum}, added under encryption");
    Ok(())
}
