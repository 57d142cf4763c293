//! Paillier encryption of signed numbers, with primes of 1536 bits. Multiplying ciphertexts adds their messages,
//! and raising one to a power multiplies its message.
//!
//!     cargo run --release --features rand --example paillier

use ffa::rand_core::CryptoRng;
use ffa::zeroize::Zeroizing;
use ffa::{Crt, Error, FZ, FZ2048, FZ4096, FZ8192, OddModulus, Residue, Signed};

/// The length of p and of q. Each number lives in the next power-of-two width, and each modulus announces
/// its real length.
pub const PRIME_BITS: usize = 1536;

/// A number between −n/2 and n/2.
pub type Message = Signed<64>;

/// n = p·q, and its square.
pub struct PublicKey {
    n: OddModulus<64>,
    n_squared: OddModulus<128>,
}

/// What decrypting needs. Its secrets are wiped on drop.
pub struct PrivateKey {
    /// The public half.
    pub public: PublicKey,
    /// p² and q².
    squares: Crt<64>,
    /// p − 1 and q − 1.
    orders: Zeroizing<[FZ2048; 2]>,
}

impl PublicKey {
    /// c = (1 + m·n)·rⁿ mod n², for a random r.
    ///
    /// # Panics
    /// Unless m is between −n/2 and n/2, since it would decrypt to another number.
    pub fn encrypt(&self, m: &Message, rng: &mut impl CryptoRng) -> FZ8192 {
        let (n, ring) = (self.n.get(), &self.n_squared);
        assert!(self.n.residue_signed(m).to_signed() == *m, "the message is too long for the key");
        let r = ring.residue_wide(&Residue::random(&self.n, rng).value());
        let m_times_n: Signed<128> = m.wide_mul(&Signed::from(*n));
        let plain = ring.residue(&FZ::ONE) + ring.residue_signed(&m_times_n);
        (plain * r.pow_vartime(n)).value()
    }

    /// A ciphertext of a·x + b·y, from ciphertexts of x and y. The factors are secret, and so are their signs.
    /// Whoever passes the result on should first multiply it by a fresh ciphertext of 0.
    pub fn combine(&self, [(a, x), (b, y)]: [(&Signed<1>, &FZ8192); 2]) -> Option<FZ8192> {
        self.n_squared.pow_product_signed(&[(x, a, 64), (y, b, 64)]).into_option()
    }
}

impl PrivateKey {
    /// The key of two different primes of `PRIME_BITS` bits.
    pub fn new(p: &FZ2048, q: &FZ2048) -> Option<Self> {
        let n: FZ4096 = p.wide_mul(q);
        let public = PublicKey {
            n: OddModulus::with_bits(&n, 2 * PRIME_BITS).into_option()?,
            n_squared: OddModulus::with_bits(&n.wide_mul(&n), 4 * PRIME_BITS).into_option()?,
        };
        let [p_squared, q_squared] =
            [p, q].map(|x| OddModulus::with_bits(&x.wide_mul(x), 2 * PRIME_BITS).into_option());
        let squares = Crt::new(&p_squared?, &q_squared?).into_option()?;
        Some(Self { public, squares, orders: Zeroizing::new([p - FZ::ONE, q - FZ::ONE]) })
    }

    /// The message, or none if `c` shares a factor with n, and so is no ciphertext.
    ///
    /// Modulo p², c^(p − 1) is 1 + (p − 1)·m·n, which is 1 − m·n. The same holds for q, so the two halves join
    /// to 1 − m·n modulo n².
    pub fn decrypt(&self, c: &FZ8192) -> Option<Message> {
        let n = &self.public.n;
        let joined = self.squares.pow_bits(c, self.orders.each_ref(), PRIME_BITS);
        let (minus_m, remainder) = joined.wide_div_rem(n.get());
        (remainder == FZ::ONE).then(|| -n.residue_wide(&minus_m).to_signed())
    }
}

fn main() -> Result<(), Error> {
    let rng = &mut rand::rng();
    let p = Zeroizing::new(FZ2048::random_high_prime(PRIME_BITS, rng)?);
    let q = Zeroizing::new(FZ2048::random_high_prime(PRIME_BITS, rng)?);
    let key = PrivateKey::new(&p, &q).expect("two random primes differ");

    // Every message comes back, up to both ends of the range.
    let largest = key.public.n.get() >> 1;
    for m in [largest.into(), -Signed::from(largest), Signed::random_within(&largest, rng)] {
        assert_eq!(key.decrypt(&key.public.encrypt(&m, rng)), Some(m));
    }
    assert_eq!(key.decrypt(&p.widen()), None);

    let [x, y] = [-1000, 234].map(|m| key.public.encrypt(&Signed::from(m), rng));
    let c =
        key.public.combine([(&3.into(), &x), (&(-2).into(), &y)]).expect("both are ciphertexts");
    let sum = key.decrypt(&c).expect("so is the result");
    assert_eq!(sum, Signed::from(-3468));
    println!("Paillier: 3·(−1000) − 2·234 = {sum}, computed under encryption");
    Ok(())
}
