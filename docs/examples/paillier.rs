//! Paillier encryption, in which multiplying ciphertexts adds their plaintexts.
//!
//!     cargo run --release --features rand --example paillier

use ffa::{Error, FZ, FZ2048, FZ4096, OddModulus, SharedResidue};
use std::sync::Arc;

struct PublicKey {
    n: FZ4096,
    n_squared: Arc<OddModulus<64>>,
}

impl PublicKey {
    /// c = (1 + m·n)·rⁿ mod n²
    fn encrypt(&self, m: u64) -> SharedResidue<64> {
        let r = SharedResidue::random(self.n_squared.clone(), &mut rand::rng());
        SharedResidue::new(&(FZ::from(m) * self.n + FZ::ONE), r.modulus()) * r.pow_vartime(&self.n)
    }
}

fn main() -> Result<(), Error> {
    let rng = &mut rand::rng();
    let (p, q) = (FZ2048::random_high_prime(1024, rng)?, FZ2048::random_high_prime(1024, rng)?);
    let n = p * q;
    assert_eq!(n.bit_len(), 2048);
    let (low, high) = n.widening_square();
    let n_squared = Arc::new(OddModulus::new(&FZ::from_halves(&low, &high)).unwrap());
    let key = PublicKey { n: n.wrapping_resize(), n_squared };

    let encrypted_sum: SharedResidue<64> =
        [1_000_000, 234_567].map(|m| key.encrypt(m)).iter().product();

    // m = ((c^λ mod n²) − 1)/n · λ⁻¹ mod n
    let (lambda, mod_n) =
        ((p - FZ::ONE).lcm(&(q - FZ::ONE)).unwrap(), OddModulus::new(&n).unwrap());
    let scaled =
        mod_n.residue(&((encrypted_sum.pow(&lambda).value() - FZ::ONE) / key.n).wrapping_resize());
    let sum = mod_n.residue(&lambda).invert().map(|inverse| scaled * inverse).unwrap().value();

    assert_eq!(sum, FZ::from(1_234_567));
    println!("Paillier: 1000000 + 234567 = {sum}, added under encryption");
    Ok(())
}
