//! Shamir's secret sharing, and the product of two polynomials by a number-theoretic transform (NTT).
//!
//! cargo run --release --features ff --example shamir_ntt

use ffa::ff::PrimeField;

ffa::prime_field! {
    /// The scalars of BLS12-381. They have roots of unity of order 2³², which an NTT needs.
    struct Fr(ffa::FZ256);
    modulus = "73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001";
    generator = 7;
}

fn random() -> Fr {
    Fr::random(&mut rand::rng())
}

/// A polynomial is its coefficients, lowest first.
fn evaluate(polynomial: &[Fr], x: Fr) -> Fr {
    polynomial.iter().rfold(Fr::ZERO, |sum, coefficient| sum * x + coefficient)
}

/// Each share is a point on a random polynomial whose value at 0 is the secret. Any `threshold` of them fix it.
fn share(secret: Fr, threshold: usize, count: u64) -> Vec<(Fr, Fr)> {
    let polynomial: Vec<Fr> =
        [secret].into_iter().chain((1..threshold).map(|_| random())).collect();
    (1..=count).map(Fr::from).map(|x| (x, evaluate(&polynomial, x))).collect()
}

/// Lagrange's formula for the value at 0. It gives none if two shares have the same x.
fn recover(shares: &[(Fr, Fr)]) -> Option<Fr> {
    let mut secret = Fr::ZERO;
    for (i, &(x, y)) in shares.iter().enumerate() {
        let others =
            || shares.iter().enumerate().filter(move |&(j, _)| j != i).map(|(_, share)| share.0);
        let denominator: Fr = others().map(|other| other - x).product();
        secret += y * others().product::<Fr>() * denominator.invert().into_option()?;
    }
    Some(secret)
}

/// The polynomial's values at 1, ω, ω², …, where the order of ω is its length, a power of two.
fn ntt(polynomial: &[Fr], omega: Fr) -> Vec<Fr> {
    if polynomial.len() == 1 {
        return polynomial.to_vec();
    }
    // f(x) = even(x²) + x·odd(x²), and the second half of the points are the negatives of the first.
    let half = |first: usize| {
        ntt(&Vec::from_iter(polynomial[first..].iter().copied().step_by(2)), omega.square())
    };
    let (even, mut odd) = (half(0), half(1));
    let points: Vec<Fr> =
        std::iter::successors(Some(Fr::ONE), |x| Some(x * omega)).take(odd.len()).collect();
    Fr::mul_slices(&mut odd, &points);
    let pairs = || even.iter().zip(&odd);
    pairs().map(|(e, o)| e + o).chain(pairs().map(|(e, o)| e - o)).collect()
}

/// Multiplies the values of `f` and `g`, and transforms those back.
fn multiply(f: &[Fr], g: &[Fr]) -> Vec<Fr> {
    let len = (f.len() + g.len()).next_power_of_two();
    let omega = (len.ilog2()..Fr::S).fold(Fr::ROOT_OF_UNITY, |root, _| root.square());
    let [mut values, of_g] = [f, g].map(|polynomial| {
        ntt(&[polynomial, &vec![Fr::ZERO; len - polynomial.len()]].concat(), omega)
    });
    Fr::mul_slices(&mut values, &of_g);
    let scale = Fr::from(len as u64).invert().unwrap();
    ntt(&values, omega.invert().unwrap()).iter().map(|coefficient| coefficient * scale).collect()
}

fn main() {
    let secret: Fr = "31415926535897932384626".parse().unwrap();
    let shares = share(secret, 3, 5);
    assert_eq!(recover(&shares[2..]), Some(secret));
    assert_ne!(recover(&shares[3..]), Some(secret));
    println!("three of five shares give the secret, and two do not");

    let [f, g] = [100, 150].map(|len| Vec::from_iter((0..len).map(|_| random())));
    let (product, x) = (multiply(&f, &g), random());
    assert_eq!(evaluate(&product, x), evaluate(&f, x) * evaluate(&g, x));
    println!("an NTT of {} points multiplies two polynomials", product.len());
}
