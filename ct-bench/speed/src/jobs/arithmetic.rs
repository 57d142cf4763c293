//! Races of products, inverses and fields.

use super::{crypto_bigint, ours, uint};
use crate::race::{Entrant, Method, Track};
use crate::{bytes, c_peers, odd_number};
use crypto_bigint::modular::{ConstMontyForm, FixedMontyForm, FixedMontyParams};
use crypto_bigint::{Odd, U256, U384, Uint, const_monty_params};
use ffa::ff::{Field, PrimeField};
use ffa::{FZ, FZ256, FZ512, OddModulus};
use p256::elliptic_curve::hazmat::FieldArithmetic;
use std::hint::black_box;

pub fn run_all(track: &mut Track) {
    macro_rules! products {
        ($($n:literal)*) => { $(products::<$n>(track);)* };
    }
    products!(4 16 32 64 256 1024);
    inverse::<4>(track);
    inverse::<32>(track);
    residue_mul(track);
    fields(track);
}

/// Each operation's result is the next one's operand, as in a curve's formulas.
fn fields(track: &mut Track) {
    macro_rules! over {
        ($bits:literal, $fz:ident, $uint:ident, $name:literal, $curve:ty, $modulus:literal, $generator:literal) => {{
            ffa::prime_field! { struct Ours($fz); modulus = $modulus; generator = $generator; }
            const_monty_params!(Params, $uint, $modulus);
            type Theirs = <$curve as FieldArithmetic>::FieldElement;
            let (a, b) = (
                Field::invert(&Ours::from(3u64)).unwrap(),
                Field::invert(&Theirs::from(3u64)).unwrap(),
            );
            let c =
                ConstMontyForm::<Params, { $bits / 64 }>::new(&Uint::from_u8(3)).invert().unwrap();
            macro_rules! race {
                ($job:literal, $steps:literal, $step:expr) => {
                    let entrants = vec![
                        Entrant::new(
                            "ffa",
                            || chain(a, $steps, $step),
                            |x| bytes(x.value().as_words()),
                        ),
                        Entrant::new($name, || chain(b, $steps, $step), |x| x.to_repr().to_vec()),
                        Entrant::new(
                            "crypto-bigint",
                            || chain(c, $steps, $step),
                            |x| bytes(x.retrieve().as_words()),
                        ),
                    ];
                    let entrants =
                        entrants.into_iter().map(|entrant| entrant.doing($steps)).collect();
                    track.race(
                        format!("prime_field! {} {}", $job, $bits),
                        Method::Median,
                        entrants,
                    );
                };
            }
            race!("multiply", 64, |x, y| x * y);
            race!("square", 64, |x, _| x.square());
            race!("invert", 1, |x, _| x.invert().unwrap());
        }};
    }
    over!(
        256,
        FZ256,
        U256,
        "p256",
        p256::NistP256,
        "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff",
        6
    );
    over!(
        384,
        FZ512,
        U384,
        "p384",
        p384::NistP384,
        "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffff",
        19
    );
}

fn chain<T: Copy>(start: T, steps: u32, step: impl Fn(T, T) -> T) -> T {
    let y = black_box(start);
    (0..steps).fold(black_box(start), |x, _| step(x, y))
}

fn products<const N: usize>(track: &mut Track) {
    let (x, y) = (odd_number::<N>(64 * N, 5), odd_number::<N>(64 * N, 6));
    let (their_x, their_y) = (uint::<N>(x.as_words()), uint::<N>(y.as_words()));
    let our_bytes =
        |(low, high): (FZ<N>, FZ<N>)| [bytes(high.as_words()), bytes(low.as_words())].concat();
    let their_bytes =
        |(low, high): (Uint<N>, Uint<N>)| [bytes(high.as_words()), bytes(low.as_words())].concat();
    let entrants = vec![
        Entrant::new("ffa", || black_box(&x).widening_mul(black_box(&y)), our_bytes),
        Entrant::new(
            "crypto-bigint",
            || black_box(&their_x).widening_mul(black_box(&their_y)),
            their_bytes,
        ),
        c_peers::gmp_mul(x.as_words(), y.as_words()),
    ];
    track.race(format!("widening_mul {}", 64 * N), Method::Median, entrants);
    let entrants = vec![
        Entrant::new("ffa", || black_box(&x).widening_square(), our_bytes),
        Entrant::new("crypto-bigint", || black_box(&their_x).widening_square(), their_bytes),
        c_peers::gmp_square(x.as_words()),
    ];
    track.race(format!("widening_square {}", 64 * N), Method::Median, entrants);
}

/// Our inverse for any modulus, against crypto-bigint's faster one for odd moduli only.
fn inverse<const N: usize>(track: &mut Track) {
    let m = odd_number::<N>(64 * N, 7);
    let x = (8..)
        .map(|seed| odd_number::<N>(64 * N - 1, seed))
        .find(|x| x.gcd(&m) == FZ::ONE)
        .expect("some number is a unit");
    let (their_x, their_m) = (uint::<N>(x.as_words()), Odd::new(uint::<N>(m.as_words())).unwrap());
    let entrants = vec![
        ours(|| black_box(&x).mod_inverse(black_box(&m)).unwrap()),
        crypto_bigint(|| black_box(&their_x).invert_odd_mod(black_box(&their_m)).unwrap()),
    ];
    track.race(format!("inverse {}", 64 * N), Method::Median, entrants);
}

fn residue_mul(track: &mut Track) {
    let [x, y, m] = [odd_number::<4>(255, 9), odd_number(255, 10), odd_number(256, 11)];
    let (field, params) = (
        OddModulus::new(&m).unwrap(),
        FixedMontyParams::new(Odd::new(uint::<4>(m.as_words())).unwrap()),
    );
    let [a, b] = [x, y].map(|x| field.residue(&x));
    let [their_a, their_b] = [x, y].map(|x| FixedMontyForm::new(&uint(x.as_words()), &params));
    let entrants = vec![
        Entrant::new(
            "ffa",
            || black_box(&a) * black_box(&b),
            |product| bytes(product.value().as_words()),
        ),
        Entrant::new(
            "crypto-bigint",
            || black_box(&their_a) * black_box(&their_b),
            |product| bytes(product.retrieve().as_words()),
        ),
    ];
    track.race("Residue multiply 256".into(), Method::Median, entrants);
}
