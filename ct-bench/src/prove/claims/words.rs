//! What is claimed of the arithmetic on whole words.

use crate::prove::claim::{Claim, array};
use crate::prove::statement::Statement;
use ffa::{__private as hooks, Choice, FZ, FZ64, FZ128, FZ256, FZ512, FZ1024, mul};

/// The lengths in words of the moduli in a default run. They are those with a kernel of their own; 11, which is
/// not a multiple of the kernels' blocks; and the lengths of RSA's primes. The whole proofs have 48 words.
const MODULUS_WORDS: [usize; 11] = [1, 2, 3, 4, 6, 8, 11, 16, 24, 32, 64];

#[inline]
pub(super) fn claims() -> Vec<Claim> {
    let widths = [
        integers::<1>,
        integers::<2>,
        integers::<4>,
        integers::<8>,
        integers::<16>,
        integers::<32>,
        integers::<64>,
    ];
    widths
        .into_iter()
        .flat_map(|claims| claims())
        .chain((1..=16).chain([24, 32, 64]).flat_map(montgomery))
        .chain(fields())
        .collect()
}

fn integers<const N: usize>() -> Vec<Claim> {
    fn number<const N: usize>(words: &[u64]) -> FZ<N> {
        FZ::from_words(*array(words))
    }
    fn with_carry<const N: usize>(
        name: &str,
        statement: Statement,
        f: impl Fn(&FZ<N>, &FZ<N>, Choice) -> (FZ<N>, Choice) + 'static,
    ) -> Claim {
        Claim::of(name, statement, move |operands, z| {
            let (low, carry) =
                f(&number(&operands[0]), &number(&operands[1]), Choice::from(operands[2][0] as u8));
            z[..N].copy_from_slice(low.as_words());
            z[N] = carry.unwrap_u8().into();
        })
        .mutated_if(N == 4)
    }
    fn product<const N: usize>(
        name: &str,
        is_square: bool,
        f: impl Fn(&FZ<N>, &FZ<N>) -> (FZ<N>, FZ<N>) + 'static,
    ) -> Claim {
        Claim::of(name, Statement::Product { words: N, is_square }, move |operands, z| {
            let (low, high) = f(&number(&operands[0]), &number(&operands[1]));
            z.copy_from_slice([*low.as_words(), *high.as_words()].as_flattened());
        })
    }
    vec![
        with_carry("carrying_add", Statement::Sum { words: N }, FZ::<N>::carrying_add),
        with_carry("borrowing_sub", Statement::Difference { words: N }, FZ::<N>::borrowing_sub),
        product("comba_mul", false, mul::comba_mul::<N>),
        product("comba_square", true, |x, _| mul::comba_square::<N>(x)),
        product("karatsuba_mul", false, mul::karatsuba_mul::<N>).mutated_if(N == 4),
        product("karatsuba_square", true, |x, _| mul::karatsuba_square::<N>(x)).mutated_if(N == 4),
        product("widening_mul", false, FZ::<N>::widening_mul).mutated_if(N == 4),
        product("widening_square", true, |x, _| FZ::<N>::widening_square(x)).mutated_if(N == 4),
    ]
}

/// The engine's two Montgomery products: the lone one, and the one in a ring, whose results are only below R.
#[inline]
fn montgomery(words: usize) -> Vec<Claim> {
    let (job, mut scratch) = (hooks::RingJob { words, count: 1, squares: 0 }, 0);
    job.with_kernel(&mut |kernel| scratch = kernel.scratch_len());
    let claim = |name: &str, is_square: bool, is_reduced: bool| {
        Claim::of(
            name,
            Statement::Montgomery { words, is_square, is_reduced },
            move |operands, z| {
                let (z, scratch) = z.split_at_mut(words);
                z.copy_from_slice(&operands[0]);
                let (y, m, k) =
                    ((!is_square).then_some(&operands[1][..]), &operands[2], &operands[3]);
                if is_reduced {
                    return hooks::montgomery_product_on_words(z, y, m, k[0]);
                }
                job.with_kernel(&mut |kernel| kernel.mul(z, y, false, [m, k, &[]], scratch));
            },
        )
        .with_scratch(scratch)
        // A power needs only the products of its ring, and the others take long at that last length.
        .long_if(!MODULUS_WORDS.contains(&words) || is_reduced && words > 32)
    };
    vec![
        claim("Montgomery product", false, true).mutated_if(words == 4),
        claim("Montgomery square", true, true).mutated_if(words == 11),
        claim("ring product", false, false),
        claim("ring square", true, false),
    ]
}

/// A field for each length that is compiled apart, and for each shape of modulus.
#[inline]
fn fields() -> Vec<Claim> {
    macro_rules! field {
        ($name:literal, $fz:ty, $generator:literal, $modulus:literal) => {{
            ffa::prime_field! { struct Fp($fz); modulus = $modulus; generator = $generator; }
            Claim::field::<Fp>($name)
        }};
    }
    vec![
        field!("Goldilocks", FZ64, 7, "ffffffff00000001"),
        field!("2^127 - 1", FZ128, 43, "7fffffffffffffffffffffffffffffff"),
        field!("P-192", FZ256, 11, "fffffffffffffffffffffffffffffffeffffffffffffffff"),
        field!(
            "2^319 - 795",
            FZ512,
            2,
            "7ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffce5"
        ),
        field!(
            "Ed448's scalars",
            FZ512,
            2,
            "3fffffffffffffffffffffffffffffffffffffffffffffffffffffff7cca23e9c44edb49aed63690216cc2728dc58f552378c292ab5844f3"
        ),
        field!(
            "2^512 - 569",
            FZ512,
            2,
            "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffdc7"
        ),
        field!(
            "2^255 - 19",
            FZ256,
            2,
            "7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed"
        ),
        field!(
            "3^200 - 20",
            FZ512,
            2,
            "1fd5863c3eb0469ec21a937a76f3432ffd73d97e447606b683ecf6f6e4a7ae225bfaff1eaaf8b08d"
        ),
        field!(
            "3^323 - 64",
            FZ512,
            2,
            "f6104b4a55007f4a797e765cffa5815faa3f793c1ae139fa46ecb20b6d5b6c829206fa15b6f67eec3297af6803e1456bfbf8caf82de4bf5a9b90c085ea53aadb"
        ),
        field!(
            "3^360 - 178",
            FZ1024,
            5,
            "601a35987cf9877a57083bccda376caa61eb18dd6fe8849fcd057fcdcdc33a2f6c74e9df37bf43a1d060b43ca8ba890d348bd43497479359f630a3636afe326e916b1bbc7d1b86f"
        ),
        field!(
            "secp256k1",
            FZ256,
            3,
            "fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f"
        ),
        field!(
            "2^414 - 17",
            FZ512,
            5,
            "3fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffef"
        ),
        field!(
            "P-256",
            FZ256,
            6,
            "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff"
        ),
        field!(
            "BN254's scalars",
            FZ256,
            5,
            "30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001"
        ),
        field!(
            "BLS12-381's scalars",
            FZ256,
            7,
            "73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001"
        ),
        field!(
            "BLS12-381",
            FZ512,
            2,
            "1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaab"
        ),
        field!(
            "P-384",
            FZ512,
            19,
            "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffff"
        ),
        field!(
            "P-521",
            FZ1024,
            3,
            "1ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff"
        ),
    ]
}
