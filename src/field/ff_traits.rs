//! The traits of the `ff` crate, for the types that [`prime_field!`](crate::prime_field) declares.

#[doc(hidden)]
#[macro_export]
macro_rules! __field_ff {
    ($name:ident) => {
        impl $crate::ff::Field for $name {
            const ZERO: Self = <$name>::ZERO;
            const ONE: Self = <$name>::ONE;

            fn try_random<R: $crate::rand_core::TryRng + ?Sized>(
                rng: &mut R,
            ) -> ::core::result::Result<Self, R::Error> {
                FfaInner::from_any_generator(rng).map(Self)
            }

            #[inline]
            fn square(&self) -> Self {
                <$name>::square(self)
            }

            #[inline]
            fn double(&self) -> Self {
                self + self
            }

            fn invert(&self) -> CtOption<Self> {
                <$name>::invert(self)
            }

            #[inline]
            fn sqrt(&self) -> CtOption<Self> {
                <$name>::sqrt(self)
            }

            fn pow<FfaExponent: ::core::convert::AsRef<[u64]>>(&self, e: FfaExponent) -> Self {
                $crate::with_data_independent_timing(|| Self(self.0.raised(e.as_ref())))
            }

            fn pow_vartime<FfaExponent: ::core::convert::AsRef<[u64]>>(&self, e: FfaExponent) -> Self {
                $crate::with_data_independent_timing(|| Self(self.0.raised_vartime::<FFA_LEN>(e.as_ref())))
            }

            // Without `inline`, this would be compiled, and the generator checked, even if unused.
            #[inline]
            fn sqrt_ratio(numerator: &Self, denominator: &Self) -> (Choice, Self) {
                $crate::__private::sqrt_ratio(numerator, denominator)
            }
        }

        impl $crate::ff::PrimeField for $name {
            type Repr = $crate::Bytes<FFA_WORDS>;

            const MODULUS: &'static str = $crate::__private::hex_text(
                &const { $crate::__private::hex_digits(<$name>::modulus().get()) },
            );
            const NUM_BITS: u32 = <$name>::modulus().bits_vartime();
            const CAPACITY: u32 = Self::NUM_BITS - 1;
            const TWO_INV: Self = Self(FfaInner::const_half());
            const MULTIPLICATIVE_GENERATOR: Self = Self::GENERATOR;
            const S: u32 = <$name>::modulus().two_adicity_vartime();
            const ROOT_OF_UNITY: Self = Self(Self::GENERATOR.0.const_root_of_unity());
            // These two compute the root again, which checks the generator. If they named the constant,
            // or borrowed the root with no `let`, the compiler would compute it even if they are unused.
            const ROOT_OF_UNITY_INV: Self = {
                // Its order is 2^S.
                let root = Self::GENERATOR.0.const_root_of_unity();
                Self(root.const_squarings_vartime(Self::S)[1])
            };
            const DELTA: Self = {
                Self::GENERATOR.0.const_root_of_unity();
                Self(Self::GENERATOR.0.const_squarings_vartime(Self::S)[0])
            };

            fn from_repr(repr: Self::Repr) -> CtOption<Self> {
                Self::from_reduced(&$crate::FZ::from_le_bytes(&repr))
            }

            fn to_repr(&self) -> Self::Repr {
                self.value().to_le_bytes()
            }

            fn is_odd(&self) -> Choice {
                self.value().is_odd()
            }
        }

        /// It compiles only for at least 16 bytes more than `BYTES`, so the result is within 2⁻¹²⁸ of uniform.
        impl<const FFA_LENGTH: usize> $crate::ff::FromUniformBytes<FFA_LENGTH> for $name {
            fn from_uniform_bytes(bytes: &[u8; FFA_LENGTH]) -> Self {
                const {
                    ::core::assert!(
                        FFA_LENGTH >= FFA_BYTES + 16,
                        "too few bytes for a uniform element of this field; give at least 16 more than its `BYTES`"
                    )
                };
                <$name>::from_le_bytes_mod_order(bytes)
            }
        }

        impl $crate::ff::PrimeFieldBits for $name {
            type ReprBits = [u8; FFA_BYTES];

            fn to_le_bits(&self) -> $crate::ff::FieldBits<Self::ReprBits> {
                $crate::ff::FieldBits::new(<$name>::to_le_bytes(self))
            }

            fn char_le_bits() -> $crate::ff::FieldBits<Self::ReprBits> {
                let bytes = <$name>::modulus().get().to_le_bytes();
                $crate::ff::FieldBits::new(::core::array::from_fn(|i| bytes[i]))
            }
        }
    };
}

use crate::FZ;
use ff::PrimeField;
use subtle::Choice;

/// `Field::sqrt_ratio`. The helper in `ff` branches on its own assertions.
///
/// This is generic and never inlined, so that the compiler computes `ROOT_OF_UNITY`, which fails
/// for a generator that is a square, only in a program that calls it.
#[inline(never)]
pub fn sqrt_ratio<F: PrimeField>(numerator: &F, denominator: &F) -> (Choice, F) {
    let inverse = denominator.invert();
    let ratio = inverse.unwrap_or(F::ZERO) * numerator;
    // Of x and x times a non-square, one is a square.
    let [root, other] = [ratio, ratio * F::ROOT_OF_UNITY].map(|x| x.sqrt());
    let is_defined = inverse.is_some() | numerator.is_zero();
    (root.is_some() & is_defined, root.unwrap_or(other.unwrap_or(F::ZERO)))
}

/// A public number in hex after `0x`, padded in front with zeros.
pub const fn hex_digits<const N: usize>(x: &FZ<N>) -> [[u8; 18]; N] {
    let (mut buffer, mut place) = ([[b'0'; 18]; N], 0);
    let (text, mut first) = (buffer.as_flattened_mut(), 18 * N - 1);
    while place < 16 * N {
        let digit = (x.0[place / 16] >> (place % 16 * 4) & 15) as usize;
        text[18 * N - 1 - place] = b"0123456789abcdef"[digit];
        if digit != 0 {
            first = 18 * N - 1 - place;
        }
        place += 1;
    }
    text[first - 1] = b'x';
    buffer
}

/// Those digits from their `0x` on.
pub const fn hex_text<const N: usize>(digits: &[[u8; 18]; N]) -> &str {
    let mut text = digits.as_flattened();
    while text[1] != b'x' {
        text = text.split_at(1).1;
    }
    match str::from_utf8(text) {
        Ok(text) => text,
        Err(_) => unreachable!(),
    }
}

/// Modulo 97, 5 generates, and everything compiles.
/// ```
/// use ffa::ff::{Field, PrimeField};
/// ffa::prime_field! { pub struct F(ffa::FZ64); modulus = "0x61"; generator = 5; }
/// assert_ne!(F::ROOT_OF_UNITY, F::ZERO);
/// assert_ne!(F::ROOT_OF_UNITY_INV, F::ZERO);
/// assert_ne!(F::DELTA, F::ZERO);
/// assert_eq!(F::sqrt_ratio(&F::ONE, &F::ONE).1, F::ONE);
/// ```
/// 4 is a square. All that does not depend on the generator still compiles.
/// ```
/// use ffa::ff::{Field, PrimeField};
/// ffa::prime_field! { pub struct F(ffa::FZ64); modulus = "0x61"; generator = 4; }
/// assert_eq!(Field::sqrt(&F::MULTIPLICATIVE_GENERATOR).unwrap() * F::TWO_INV, F::ONE);
/// assert_eq!(F::S, 5);
/// ```
/// The rest does not.
/// ```compile_fail,E0080
/// use ffa::ff::{Field, PrimeField};
/// ffa::prime_field! { pub struct F(ffa::FZ64); modulus = "0x61"; generator = 4; }
/// assert_ne!(F::ROOT_OF_UNITY, F::ZERO);
/// ```
/// ```compile_fail,E0080
/// use ffa::ff::{Field, PrimeField};
/// ffa::prime_field! { pub struct F(ffa::FZ64); modulus = "0x61"; generator = 4; }
/// assert_ne!(F::ROOT_OF_UNITY_INV, F::ZERO);
/// ```
/// ```compile_fail,E0080
/// use ffa::ff::{Field, PrimeField};
/// ffa::prime_field! { pub struct F(ffa::FZ64); modulus = "0x61"; generator = 4; }
/// assert_ne!(F::DELTA, F::ZERO);
/// ```
/// ```compile_fail,E0080
/// use ffa::ff::{Field, PrimeField};
/// ffa::prime_field! { pub struct F(ffa::FZ64); modulus = "0x61"; generator = 4; }
/// assert_eq!(F::sqrt_ratio(&F::ONE, &F::ONE).1, F::ONE);
/// ```
/// Modulo 103, the root of unity is −1 whatever the generator is.
/// ```
/// use ffa::ff::PrimeField;
/// ffa::prime_field! { pub struct F(ffa::FZ64); modulus = "0x67"; generator = 4; }
/// assert_eq!(F::ROOT_OF_UNITY, -F::ONE);
/// ```
#[cfg(doctest)]
struct SquareGenerator;

/// An element of four bytes is made from twenty, and its own `random` takes a cryptographic generator. That of
/// `ff` takes any.
/// ```
/// use ffa::ff::{Field, FromUniformBytes};
/// use rand::{SeedableRng, rngs::{StdRng, Xoshiro256PlusPlus}};
/// ffa::prime_field! { struct F(ffa::FZ64); modulus = "0x78000001"; generator = 31; }
/// assert_eq!(F::from_uniform_bytes(&[0; 20]), F::ZERO);
/// assert_ne!(F::random(&mut StdRng::seed_from_u64(1)), F::ZERO);
/// assert_ne!(<F as Field>::random(&mut Xoshiro256PlusPlus::seed_from_u64(1)), F::ZERO);
/// ```
/// ```compile_fail,E0080
/// use ffa::ff::FromUniformBytes;
/// ffa::prime_field! { struct F(ffa::FZ64); modulus = "0x78000001"; generator = 31; }
/// assert_eq!(F::from_uniform_bytes(&[0; 19]), F::ZERO);
/// ```
/// ```compile_fail,E0277
/// use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
/// ffa::prime_field! { struct F(ffa::FZ64); modulus = "0x78000001"; generator = 31; }
/// assert_ne!(F::random(&mut Xoshiro256PlusPlus::seed_from_u64(1)), F::ZERO);
/// ```
#[cfg(doctest)]
struct Randomness;
