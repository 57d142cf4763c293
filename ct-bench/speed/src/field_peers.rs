//! The libraries whose constant-time code is written for one field: halo2curves, blst and fiat-crypto.

use crate::bytes;

/// What a chain of operations needs of a library's field.
pub trait Element: Copy + 'static {
    const LIBRARY: &str;
    fn small(value: u32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn squared(self) -> Self;
    /// The value, most significant byte first.
    fn to_bytes(self) -> Vec<u8>;

    fn mul_slices(x: &mut [Self], y: &[Self]) {
        x.iter_mut().zip(y).for_each(|(x, &y)| *x = x.times(y));
    }

    /// A full-length element that is the same in every library.
    fn sample(seed: u32) -> Self {
        (0..12).fold(Self::small(seed + 3), |x, _| x.squared().times(Self::small(7)))
    }
}

/// Implements [`Element`] for a type that has the operators, and whose `square` is in the trait `$field`.
macro_rules! by_operators {
    ($type:ty, $library:literal, $field:path, $to_bytes:expr, $($more:item)?) => {
        impl Element for $type {
            const LIBRARY: &str = $library;

            fn small(value: u32) -> Self {
                Self::from(u64::from(value))
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self + other
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self * other
            }

            #[inline(always)]
            fn squared(self) -> Self {
                <Self as $field>::square(&self)
            }

            fn to_bytes(self) -> Vec<u8> {
                $to_bytes(self)
            }

            $($more)?
        }
    };
}
pub(crate) use by_operators;

/// Declares an [`Element`] for a library whose functions write their result, here `$z`, through a reference.
macro_rules! by_functions {
    (
        $name:ident($inner:ty = $zero:expr), $library:literal, |$z:ident, $x:ident, $y:ident|
        small: $small:expr, plus: $plus:expr, times: $times:expr, squared: $squared:expr, bytes: $bytes:expr,
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($inner);

        impl $name {
            #[inline(always)]
            fn written(write: impl FnOnce(&mut $inner)) -> Self {
                let mut result = $zero;
                write(&mut result);
                Self(result)
            }
        }

        impl Element for $name {
            const LIBRARY: &str = $library;

            fn small(value: u32) -> Self {
                let $x = std::array::from_fn(|i| if i == 0 { value.into() } else { 0 });
                Self::written(|$z| $small)
            }

            #[inline(always)]
            fn plus(self, Self($y): Self) -> Self {
                let $x = self.0;
                Self::written(|$z| $plus)
            }

            #[inline(always)]
            fn times(self, Self($y): Self) -> Self {
                let $x = self.0;
                Self::written(|$z| $times)
            }

            #[inline(always)]
            fn squared(self) -> Self {
                let $x = self.0;
                Self::written(|$z| $squared)
            }

            fn to_bytes(self) -> Vec<u8> {
                let $x = self.0;
                $bytes
            }
        }
    };
}

/// What `write` puts in an array of zeros.
fn filled<T: Copy + Default, const N: usize>(write: impl FnOnce(&mut [T; N])) -> [T; N] {
    let mut array = [T::default(); N];
    write(&mut array);
    array
}

fn reversed(little_endian: impl AsRef<[u8]>) -> Vec<u8> {
    little_endian.as_ref().iter().rev().copied().collect()
}

pub mod halo2 {
    use super::*;
    use halo2curves::ff::{Field, PrimeField};
    pub use halo2curves::{
        bls12381::Fr as BlsScalar, bn256::Fr as Bn254, secp256k1::Fp as Secp256k1,
    };

    by_operators!(Bn254, "halo2curves", Field, |x: Self| reversed(x.to_repr()),);
    by_operators!(BlsScalar, "halo2curves", Field, |x: Self| reversed(x.to_repr()),);
    by_operators!(Secp256k1, "halo2curves", Field, |x: Self| reversed(x.to_repr()),);
}

// SAFETY, for each call: its pointers are to whole elements, or to arrays of as many words.
#[allow(clippy::undocumented_unsafe_blocks)]
pub mod blst {
    use super::*;
    use ::blst::*;

    by_functions! {
        BlsScalar(blst_fr = blst_fr::default()), "blst", |z, x, y|
        small: unsafe { blst_fr_from_uint64(z, <[u64; 4]>::as_slice(&x).as_ptr()) },
        plus: unsafe { blst_fr_add(z, &x, &y) },
        times: unsafe { blst_fr_mul(z, &x, &y) },
        squared: unsafe { blst_fr_sqr(z, &x) },
        bytes: bytes(&filled::<_, 4>(|words| unsafe { blst_uint64_from_fr(words.as_mut_ptr(), &x) })),
    }

    by_functions! {
        Bls(blst_fp = blst_fp::default()), "blst", |z, x, y|
        small: unsafe { blst_fp_from_uint64(z, <[u64; 6]>::as_slice(&x).as_ptr()) },
        plus: unsafe { blst_fp_add(z, &x, &y) },
        times: unsafe { blst_fp_mul(z, &x, &y) },
        squared: unsafe { blst_fp_sqr(z, &x) },
        bytes: bytes(&filled::<_, 6>(|words| unsafe { blst_uint64_from_fp(words.as_mut_ptr(), &x) })),
    }
}

/// But for secp256k1's Montgomery form, these have digits of less than a word, and leave a result only partly
/// reduced. A sum is carried, so that it can be added again.
pub mod fiat {
    use super::*;
    use fiat_crypto::curve25519_64::{
        fiat_25519_loose_field_element as Loose25519, fiat_25519_tight_field_element as Tight25519,
        *,
    };
    use fiat_crypto::p521_64::{
        fiat_p521_loose_field_element as Loose521, fiat_p521_tight_field_element as Tight521, *,
    };
    use fiat_crypto::secp256k1_dettman_64::*;
    use fiat_crypto::secp256k1_montgomery_64::{
        fiat_secp256k1_montgomery_montgomery_domain_field_element as Form,
        fiat_secp256k1_montgomery_non_montgomery_domain_field_element as Plain, *,
    };

    by_functions! {
        Curve25519(Tight25519 = Tight25519([0; 5])), "fiat-crypto", |z, x, y|
        small: z.0 = x,
        plus: {
            let mut sum = Loose25519([0; 5]);
            fiat_25519_add(&mut sum, &x, &y);
            fiat_25519_carry(z, &sum)
        },
        times: fiat_25519_carry_mul(z, &Loose25519(x.0), &Loose25519(y.0)),
        squared: fiat_25519_carry_square(z, &Loose25519(x.0)),
        bytes: reversed(filled(|bytes| fiat_25519_to_bytes(bytes, &x))),
    }

    by_functions! {
        P521(Tight521 = Tight521([0; 9])), "fiat-crypto", |z, x, y|
        small: z.0 = x,
        plus: {
            let mut sum = Loose521([0; 9]);
            fiat_p521_add(&mut sum, &x, &y);
            fiat_p521_carry(z, &sum)
        },
        times: fiat_p521_carry_mul(z, &Loose521(x.0), &Loose521(y.0)),
        squared: fiat_p521_carry_square(z, &Loose521(x.0)),
        bytes: reversed(filled(|bytes| fiat_p521_to_bytes(bytes, &x))),
    }

    by_functions! {
        Secp256k1(Form = Form([0; 4])), "fiat-crypto", |z, x, y|
        small: fiat_secp256k1_montgomery_to_montgomery(z, &Plain(x)),
        plus: fiat_secp256k1_montgomery_add(z, &x, &y),
        times: fiat_secp256k1_montgomery_mul(z, &x, &y),
        squared: fiat_secp256k1_montgomery_square(z, &x),
        bytes: {
            let mut plain = Plain([0; 4]);
            fiat_secp256k1_montgomery_from_montgomery(&mut plain, &x);
            bytes(&plain.0)
        },
    }

    // Dettman's method, as in libsecp256k1, on digits of 52 bits. fiat-crypto gives it only products, so it
    // borrows its bytes from the form above, and is in no race of sums.
    by_functions! {
        Dettman([u64; 5] = [0; 5]), "fiat-crypto's Dettman", |z, x, y|
        small: *z = x,
        plus: unreachable!("{z:?} cannot be set to the sum of {x:?} and {y:?}"),
        times: fiat_secp256k1_dettman_mul(z, &x, &y),
        squared: fiat_secp256k1_dettman_square(z, &x),
        bytes: {
            let word = |word: u64| {
                Secp256k1::written(|z| fiat_secp256k1_montgomery_to_montgomery(z, &Plain([word, 0, 0, 0])))
            };
            x.iter().rfold(word(0), |sum, &digit| sum.times(word(1 << 52)).plus(word(digit))).to_bytes()
        },
    }
}
