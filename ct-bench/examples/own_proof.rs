//! Proves a product and a field of your own. It needs only `ct-bench` as a dependency.

use ct_bench::Claim;
use ct_bench::ffa::{self, FZ256};

fn by_rows(x: &[u64; 4], y: &[u64; 4]) -> [[u64; 4]; 2] {
    let mut halves = [[0; 4]; 2];
    let z = halves.as_flattened_mut();
    for i in 0..4 {
        let mut carry = 0;
        for j in 0..4 {
            let sum = u128::from(x[j]) * u128::from(y[i]) + u128::from(z[i + j]) + carry;
            (z[i + j], carry) = (sum as u64, sum >> 64);
        }
        z[i + 4] = carry as u64;
    }
    halves
}

ffa::prime_field! {
    struct Fp(FZ256);
    modulus = "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f";
    generator = 3;
}

fn main() -> std::process::ExitCode {
    ct_bench::prove(vec![Claim::product("by_rows", by_rows), Claim::field::<Fp>("secp256k1")])
}
