//! Races of declared fields, against the two crates that people use for them.

use crate::bytes;
use crate::race::{Entrant, Method, Track};
use ark_ff::{BigInteger, MontBackend, MontConfig};
use ff::PrimeField;
use ffa::{FZ64, FZ256, FZ512, FZ1024};
use std::hint::black_box;
use std::ops::{Add, Mul, MulAssign};

/// The operations in a chain, in which each result is the next one's operand, as in a curve's formulas.
const STEPS: u32 = 256;

/// The elements in a slice.
const SLICE: usize = 256;

/// What the races need of a library's field.
trait Element:
    Copy + Add<Output = Self> + Mul<Output = Self> + MulAssign + From<u64> + 'static
{
    const LIBRARY: &str;
    fn squared(self) -> Self;
    fn inverse(self) -> Self;
    fn root(self) -> Self;
    fn to_bytes(self) -> Vec<u8>;

    fn mul_slices(x: &mut [Self], y: &[Self]) {
        x.iter_mut().zip(y).for_each(|(x, &y)| *x *= y);
    }

    /// A full-length element that is the same in every library.
    fn sample(seed: u64) -> Self {
        Self::from(2 * seed + 3).inverse()
    }
}

/// Declares each field in all three libraries. `ff_derive` wants a spare bit, and so sometimes one more word.
macro_rules! fields {
    ($($module:ident: $name:literal, $fz:ident, $words:literal, $ff_words:literal, $generator:literal, $as_text:literal, $modulus:literal;)*) => {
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

            element!(Ours, "ffa", ff::Field, invert, |x: Ours| bytes(x.value().as_words()),
                fn mul_slices(x: &mut [Self], y: &[Self]) { Ours::mul_slices(x, y) });
            element!(Ark, "ark-ff", ark_ff::Field, inverse, |x: Ark| ark_ff::PrimeField::into_bigint(x).to_bytes_be(),);
            element!(Derived, "ff_derive", ff::Field, invert, |x: Derived| x.to_repr().0.to_vec(),);
        })*

        pub fn run_all(track: &mut Track) {
            $(races::<$module::Ours, $module::Ark, $module::Derived>(track, $name, (4..=6).contains(&$words));)*
        }
    };
}

macro_rules! element {
    ($type:ty, $library:literal, $field:path, $invert:ident, $to_bytes:expr, $($more:item)?) => {
        impl Element for $type {
            const LIBRARY: &str = $library;

            #[inline(always)]
            fn squared(self) -> Self {
                <Self as $field>::square(&self)
            }

            fn inverse(self) -> Self {
                <Self as $field>::$invert(&self).unwrap()
            }

            fn root(self) -> Self {
                <Self as $field>::sqrt(&self).unwrap()
            }

            fn to_bytes(self) -> Vec<u8> {
                $to_bytes(self)
            }

            $($more)?
        }
    };
}

fields! {
    goldilocks: "Goldilocks", FZ64, 1, 2, 7, "7", "18446744069414584321";
    bn254: "BN254 scalars", FZ256, 4, 4, 5, "5",
        "21888242871839275222246405745257275088548364400416034343698204186575808495617";
    bls_scalars: "BLS12-381 scalars", FZ256, 4, 4, 7, "7",
        "52435875175126190479447740508185965837690552500527637822603658699938581184513";
    curve25519: "2^255 - 19", FZ256, 4, 4, 2, "2",
        "57896044618658097711785492504343953926634992332820282019728792003956564819949";
    bls: "BLS12-381", FZ512, 6, 6, 2, "2",
        "4002409555221667393417789825735904156556882819939007885332058136124031650490837864442687629129015664037894272559787";
    p384: "P-384", FZ512, 6, 7, 19, "19",
        "39402006196394479212279040100143613805079739270465446667948293404245721771496870329047266088258938001861606973112319";
    p521: "P-521", FZ1024, 9, 9, 3, "3",
        "6864797660130609714981900799081393217269435300143305409394463459185543183397656052122559640661454554977296311391480858037121987999716643812574028291115057151";
}

/// Runs `steps` steps. Each takes the last result, and a sample.
fn chain<T: Element>(steps: u32, step: impl Fn(T, T) -> T + 'static) -> Entrant<'static> {
    let [mut x, y] = [0, 1].map(T::sample);
    let job = move || {
        let y = black_box(y);
        x = (0..steps).fold(x, |x, _| step(x, y));
        x
    };
    Entrant::new(T::LIBRARY, job, T::to_bytes).doing(steps)
}

fn samples<T: Element>(first: usize) -> Vec<T> {
    (first..first + SLICE).map(|seed| T::sample(seed as u64)).collect()
}

/// Either root will do, so the results are compared as squares.
fn root<T: Element>() -> Entrant<'static> {
    let square = T::sample(0).squared();
    Entrant::new(T::LIBRARY, move || black_box(square).root(), |root: T| root.squared().to_bytes())
}

fn slices<T: Element>() -> Entrant<'static> {
    let [mut x, y] = [0, SLICE].map(samples::<T>);
    let job = move || {
        T::mul_slices(black_box(&mut x), black_box(&y));
        x[SLICE - 1]
    };
    Entrant::new(T::LIBRARY, job, T::to_bytes).doing(SLICE as u32)
}

/// ark-ff's inverse and square root take a time that depends on the value, so they are not in those races.
fn races<Ours: Element, Ark: Element, Derived: Element>(
    track: &mut Track,
    field: &str,
    has_slices: bool,
) {
    let mut race = |job: &str, entrants: &dyn Fn() -> Vec<Entrant<'static>>| {
        let name = format!("field {field}: {job}");
        if track.wants(&name) {
            track.race(name, Method::Median, entrants());
        }
    };
    macro_rules! chains {
        ($step:expr) => {
            &|| {
                vec![
                    chain::<Ours>(STEPS, $step),
                    chain::<Ark>(STEPS, $step),
                    chain::<Derived>(STEPS, $step),
                ]
            }
        };
    }
    race("multiply", chains!(|x, y| x * y));
    race("square", chains!(|x, _| x.squared()));
    race("add", chains!(|x, y| x + y));
    race("invert", &|| {
        vec![chain::<Ours>(1, |x, _| x.inverse()), chain::<Derived>(1, |x, _| x.inverse())]
    });
    race("square root", &|| vec![root::<Ours>(), root::<Derived>()]);
    if has_slices {
        race("mul_slices", &|| vec![slices::<Ours>(), slices::<Ark>(), slices::<Derived>()]);
    }
}
