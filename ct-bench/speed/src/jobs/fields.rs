//! Races of declared fields, against the two crates that people use for any field, and against the specialists
//! in each.

use crate::bytes;
use crate::field_peers::{Element, blst, by_operators, fiat, halo2};
use crate::race::{Entrant, Method, Track};
use ark_ff::{BigInteger, MontBackend, MontConfig};
use ff::PrimeField;
use ffa::{FZ64, FZ256, FZ512, FZ1024};
use std::hint::black_box;

/// The operations in a chain, in which each result is the next one's operand, as in a curve's formulas.
const STEPS: u32 = 256;

/// The elements in a slice.
const SLICE: u32 = 256;

/// Declares each field in ffa, ark-ff and `ff_derive`, and races them. The last wants a spare bit, and so sometimes
/// one more word. The two lists are the field's specialists, and those of them that can only multiply.
macro_rules! fields {
    ($(
        $module:ident: $name:literal, $fz:ident, $words:literal, $ff_words:literal, $generator:literal, $as_text:literal,
        [$($specialist:ty),*], [$($multiplier:ty),*], $modulus:literal;
    )*) => {
        $(mod $module {
            use super::*;

            ffa::prime_field! { pub struct Ours($fz); decimal_modulus = $modulus; generator = $generator; }

            #[derive(MontConfig)]
            #[modulus = $modulus]
            #[generator = $as_text]
            pub struct Config;
            pub type Ark = ark_ff::Fp<MontBackend<Config, $words>, $words>;

            #[derive(PrimeField)]
            #[PrimeFieldModulus = $modulus]
            #[PrimeFieldGenerator = $as_text]
            #[PrimeFieldReprEndianness = "big"]
            pub struct Derived([u64; $ff_words]);

            by_operators!(Ours, "ffa", ff::Field, |x: Ours| bytes(x.value().as_words()),
                fn mul_slices(x: &mut [Self], y: &[Self]) { Ours::mul_slices(x, y) });
            by_operators!(Ark, "ark-ff", ark_ff::Field, |x: Ark| ark_ff::PrimeField::into_bigint(x).to_bytes_be(),);
            by_operators!(Derived, "ff_derive", ff::Field, |x: Derived| x.to_repr().0.to_vec(),);

            pub fn run(track: &mut Track) {
                let mut race = |job: &str, entrants: &[fn() -> Entrant<'static>]| {
                    let name = format!("field {}: {job}", $name);
                    if entrants.len() > 1 && track.wants(&name) {
                        track.race(name, Method::Median, entrants.iter().map(|make| make()).collect());
                    }
                };
                macro_rules! all {
                    ($job:ident) => {
                        &[$job::<Ours>, $job::<Ark>, $job::<Derived>, $($job::<$specialist>,)* $($job::<$multiplier>),*]
                    };
                }
                race("multiply", all!(products));
                race("square", all!(squares));
                race("add", &[sums::<Ours>, $(sums::<$specialist>),*]);
                race("add, beside peers that branch", &[sums::<Ours>, sums::<Ark>, sums::<Derived>]);
                // ark-ff's inverse and square root take a time that depends on the value.
                race("invert", &[inverse::<Ours>, inverse::<Derived>]);
                race("square root", &[root::<Ours>, root::<Derived>]);
                if (4..=6).contains(&$words) {
                    race("mul_slices", all!(slices));
                }
            }
        })*

        pub fn run_all(track: &mut Track) {
            $($module::run(track);)*
        }
    };
}

fields! {
    goldilocks: "Goldilocks", FZ64, 1, 2, 7, "7", [], [],
        "18446744069414584321";
    bn254: "BN254 scalars", FZ256, 4, 4, 5, "5", [halo2::Bn254], [],
        "21888242871839275222246405745257275088548364400416034343698204186575808495617";
    bls_scalars: "BLS12-381 scalars", FZ256, 4, 4, 7, "7", [halo2::BlsScalar, blst::BlsScalar], [],
        "52435875175126190479447740508185965837690552500527637822603658699938581184513";
    curve25519: "2^255 - 19", FZ256, 4, 4, 2, "2", [fiat::Curve25519], [],
        "57896044618658097711785492504343953926634992332820282019728792003956564819949";
    secp256k1: "secp256k1", FZ256, 4, 5, 3, "3", [halo2::Secp256k1, fiat::Secp256k1], [fiat::Dettman],
        "115792089237316195423570985008687907853269984665640564039457584007908834671663";
    bls: "BLS12-381", FZ512, 6, 6, 2, "2", [blst::Bls], [],
        "4002409555221667393417789825735904156556882819939007885332058136124031650490837864442687629129015664037894272559787";
    p384: "P-384", FZ512, 6, 7, 19, "19", [], [],
        "39402006196394479212279040100143613805079739270465446667948293404245721771496870329047266088258938001861606973112319";
    p521: "P-521", FZ1024, 9, 9, 3, "3", [fiat::P521], [],
        "6864797660130609714981900799081393217269435300143305409394463459185543183397656052122559640661454554977296311391480858037121987999716643812574028291115057151";
}

/// Runs `steps` steps. Each takes the last result, and a sample.
fn chain<T: Element>(steps: u32, step: impl Fn(&mut T, &T) + 'static) -> Entrant<'static> {
    let [mut x, y] = [0, 1].map(T::sample);
    let job = move || {
        let (mut result, y) = (x, black_box(y));
        (0..steps).for_each(|_| step(&mut result, &y));
        x = result;
        x
    };
    Entrant::new(T::LIBRARY, job, T::to_bytes).doing(steps)
}

fn products<T: Element>() -> Entrant<'static> {
    chain(STEPS, T::multiply)
}

fn squares<T: Element>() -> Entrant<'static> {
    chain(STEPS, |x: &mut T, _| T::square_in_place(x))
}

fn sums<T: Element>() -> Entrant<'static> {
    chain(STEPS, T::add_to)
}

fn inverse<T: Element + ff::Field>() -> Entrant<'static> {
    chain(1, |x: &mut T, _| *x = x.invert().unwrap())
}

/// Either root will do, so the results are compared as squares.
fn root<T: Element + ff::Field>() -> Entrant<'static> {
    let square = T::sample(0).square();
    let job = move || black_box(square).sqrt().unwrap();
    Entrant::new(T::LIBRARY, job, |root: T| root.square().to_bytes())
}

fn slices<T: Element>() -> Entrant<'static> {
    let [mut x, y] = [0, SLICE].map(|first| Vec::from_iter((first..first + SLICE).map(T::sample)));
    let job = move || {
        T::mul_slices(black_box(&mut x), black_box(&y));
        x[x.len() - 1]
    };
    Entrant::new(T::LIBRARY, job, T::to_bytes).doing(SLICE)
}
