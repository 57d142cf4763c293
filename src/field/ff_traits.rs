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
                FfaInner::try_random($crate::__private::Fixed::NEW, rng).map(Self)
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

            fn sqrt(&self) -> CtOption<Self> {
                <$name>::sqrt(self)
            }

            fn sqrt_ratio(numerator: &Self, denominator: &Self) -> (Choice, Self) {
                // The helper in `ff` branches on its own assertions. Of x and x times a non-square,
                // one is a square.
                let inverse = <$name>::invert(denominator);
                let ratio = inverse.unwrap_or(Self::ZERO) * numerator;
                let other = ratio * <Self as $crate::ff::PrimeField>::ROOT_OF_UNITY;
                let [root, other] = [ratio, other].map(|x| <$name>::sqrt(&x));
                let is_defined = inverse.is_some() | <$name>::is_zero(numerator);
                (root.is_some() & is_defined, root.unwrap_or(other.unwrap_or(Self::ZERO)))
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
            // Its order is 2^S.
            const ROOT_OF_UNITY_INV: Self =
                Self(Self::ROOT_OF_UNITY.0.const_squarings_vartime(Self::S)[1]);
            const DELTA: Self = Self(Self::GENERATOR.0.const_squarings_vartime(Self::S)[0]);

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
    };
}

use crate::FZ;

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
