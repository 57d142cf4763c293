//! A Diffie–Hellman exchange in a group that is chosen at run time. The work costs what that group's length costs.
//!
//!     cargo run --release --features rand --example diffie_hellman -- ffdhe3072

use ffa::rand_core::CryptoRng;
use ffa::zeroize::Zeroizing;
use ffa::{FZ, FZ512, FZ8192, FixedBase, OddModulus};
use std::error::Error;

/// Two of RFC 7919's groups: the name, the least bits that it asks of a secret, and the prime. Both have the
/// generator 2.
const GROUPS: [(&str, usize, &str); 2] = [
    (
        "ffdhe2048",
        225,
        "FFFFFFFFFFFFFFFFADF85458A2BB4A9AAFDC5620273D3CF1D8B9C583CE2D3695
         A9E13641146433FBCC939DCE249B3EF97D2FE363630C75D8F681B202AEC4617A
         D3DF1ED5D5FD65612433F51F5F066ED0856365553DED1AF3B557135E7F57C935
         984F0C70E0E68B77E2A689DAF3EFE8721DF158A136ADE73530ACCA4F483A797A
         BC0AB182B324FB61D108A94BB2C8E3FBB96ADAB760D7F4681D4F42A3DE394DF4
         AE56EDE76372BB190B07A7C8EE0A6D709E02FCE1CDF7E2ECC03404CD28342F61
         9172FE9CE98583FF8E4F1232EEF28183C3FE3B1B4C6FAD733BB5FCBC2EC22005
         C58EF1837D1683B2C6F34A26C1B2EFFA886B423861285C97FFFFFFFFFFFFFFFF",
    ),
    (
        "ffdhe3072",
        275,
        "FFFFFFFFFFFFFFFFADF85458A2BB4A9AAFDC5620273D3CF1D8B9C583CE2D3695
         A9E13641146433FBCC939DCE249B3EF97D2FE363630C75D8F681B202AEC4617A
         D3DF1ED5D5FD65612433F51F5F066ED0856365553DED1AF3B557135E7F57C935
         984F0C70E0E68B77E2A689DAF3EFE8721DF158A136ADE73530ACCA4F483A797A
         BC0AB182B324FB61D108A94BB2C8E3FBB96ADAB760D7F4681D4F42A3DE394DF4
         AE56EDE76372BB190B07A7C8EE0A6D709E02FCE1CDF7E2ECC03404CD28342F61
         9172FE9CE98583FF8E4F1232EEF28183C3FE3B1B4C6FAD733BB5FCBC2EC22005
         C58EF1837D1683B2C6F34A26C1B2EFFA886B4238611FCFDCDE355B3B6519035B
         BC34F4DEF99C023861B46FC9D6E6C9077AD91D2691F7F7EE598CB0FAC186D91C
         AEFE130985139270B4130C93BC437944F4FD4452E2D74DD364F2E21E71F54BFF
         5CAE82AB9C9DF69EE86D2BC522363A0DABC521979B0DEADA1DBF9A42D5C4484E
         0ABCD06BFA53DDEF3C1B20EE3FD59D7C25E41D2B66C62E37FFFFFFFFFFFFFFFF",
    ),
];

/// A group of up to 8192 bits.
pub struct Group {
    /// A server builds this table once, and uses it for every exchange.
    powers_of_g: FixedBase<128>,
    secret_bits: usize,
}

impl Group {
    /// The group of the prime `p` and the generator `g`, as big-endian bytes.
    pub fn new(p: &[u8], g: &[u8], secret_bits: usize) -> Result<Self, ffa::Error> {
        let (p, g) = (OddModulus::from_be_slice(p)?, FZ::from_be_slice(g)?);
        Ok(Self { powers_of_g: FixedBase::new(&p, &g, secret_bits), secret_bits })
    }

    /// Whether p is long, p and (p − 1)/2 are prime, and g is not 0 or ±1. Ask this once of a group that a stranger
    /// has chosen.
    pub fn is_safe(&self, rng: &mut impl CryptoRng) -> bool {
        let (p, g) = (self.powers_of_g.modulus().get(), self.powers_of_g.pow(&FZ512::ONE));
        let is_large = p.bit_len() >= 2048 && FZ::ONE < g && g < p - FZ::ONE;
        is_large && p.is_prime_vartime(rng) && (p >> 1).is_prime_vartime(rng)
    }

    /// A secret for one exchange, and the bytes to send.
    pub fn start(
        &self,
        rng: &mut impl CryptoRng,
    ) -> Result<(Zeroizing<FZ512>, Vec<u8>), ffa::Error> {
        let secret = Zeroizing::new(FZ512::random_bits(self.secret_bits, rng)?);
        let ours = self.powers_of_g.modulus().residue(&self.powers_of_g.pow(&secret));
        Ok((secret, ours.to_be_bytes()))
    }

    /// The shared secret, as long as p; or none unless the other side's number is from 2 to p − 2.
    pub fn agree(&self, secret: &FZ512, theirs: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
        let (p, theirs) = (self.powers_of_g.modulus(), FZ8192::from_be_slice(theirs).ok()?);
        let valid = FZ::ONE < theirs && theirs < p.get() - FZ::ONE;
        valid.then(|| p.residue(&theirs).pow_bits(secret, self.secret_bits).to_be_bytes().into())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let wanted = std::env::args().nth(1).unwrap_or("ffdhe2048".into());
    let (name, secret_bits, hex) =
        GROUPS.into_iter().find(|group| group.0 == wanted).ok_or("name ffdhe2048 or ffdhe3072")?;
    let (p, rng) = (FZ8192::from_hex(hex)?.to_be_bytes_trimmed_vartime(), &mut rand::rng());
    let group = Group::new(&p, &[2], secret_bits)?;
    assert!(group.is_safe(rng));
    for (p, g) in [(&[23][..], 2), (&p, 1)] {
        assert!(!Group::new(p, &[g], secret_bits)?.is_safe(rng));
    }

    let ((a, from_a), (b, from_b)) = (group.start(rng)?, group.start(rng)?);
    let shared = group.agree(&a, &from_b).ok_or("an honest number was refused")?;
    assert_eq!(shared.len(), p.len());
    assert_eq!(group.agree(&b, &from_a), Some(shared));
    assert!([&[1][..], &p].iter().all(|dishonest| group.agree(&a, dishonest).is_none()));
    println!("{name}: both sides reached the same secret");
    Ok(())
}
