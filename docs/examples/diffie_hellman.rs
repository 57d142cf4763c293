//! A Diffie–Hellman exchange in RFC 7919's group ffdhe2048.
//!
//!     cargo run --release --features rand --example diffie_hellman

use ffa::zeroize::Zeroizing;
use ffa::{FZ, FZ256, FZ2048, FixedBase, OddModulus};

/// A safe prime, p = 2q + 1. The generator 2 has order q.
const P: FZ2048 = FZ::hex(
    "FFFFFFFFFFFFFFFFADF85458A2BB4A9AAFDC5620273D3CF1D8B9C583CE2D3695
     A9E13641146433FBCC939DCE249B3EF97D2FE363630C75D8F681B202AEC4617A
     D3DF1ED5D5FD65612433F51F5F066ED0856365553DED1AF3B557135E7F57C935
     984F0C70E0E68B77E2A689DAF3EFE8721DF158A136ADE73530ACCA4F483A797A
     BC0AB182B324FB61D108A94BB2C8E3FBB96ADAB760D7F4681D4F42A3DE394DF4
     AE56EDE76372BB190B07A7C8EE0A6D709E02FCE1CDF7E2ECC03404CD28342F61
     9172FE9CE98583FF8E4F1232EEF28183C3FE3B1B4C6FAD733BB5FCBC2EC22005
     C58EF1837D1683B2C6F34A26C1B2EFFA886B423861285C97FFFFFFFFFFFFFFFF",
);
const G: FZ2048 = FZ::from_u64(2);

/// The shared secret, or none if the other side's number is not of order q. Those that are, are the
/// squares but 1.
fn agree(p: &OddModulus<32>, secret: &FZ256, theirs: &FZ2048) -> Option<Zeroizing<FZ2048>> {
    let valid = FZ::ONE < *theirs && *theirs < P && p.jacobi(theirs) == 1;
    valid.then(|| Zeroizing::new(p.pow(theirs, secret)))
}

fn main() {
    let p = OddModulus::new(&P).expect("the prime is odd");

    // The RFC asks for exponents of at least 225 bits in this group.
    let [a, b] = [(); 2].map(|()| Zeroizing::new(FZ256::random(&mut rand::rng())));
    // A server builds the table once, and uses it for every exchange.
    let powers_of_g = FixedBase::new(&p, &G, 256);
    let (g_a, g_b) = (powers_of_g.pow(&a), powers_of_g.pow(&b));

    let shared = agree(&p, &a, &g_b).expect("an honest number is valid");
    assert_eq!(agree(&p, &b, &g_a), Some(shared));
    assert_eq!(agree(&p, &a, &(P - FZ::ONE)), None);
    println!("ffdhe2048: both sides reached the same secret");
}
