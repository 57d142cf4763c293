//! The libraries whose constant-time code is written for one field: halo2curves, blst and fiat-crypto.

use crate::bytes;

/// What a chain of operations needs of a library's field. The operations work in place, so that a library in C
/// need not wait for copies.
pub trait Element: Copy + 'static {
    const LIBRARY: &str;
    fn small(value: u32) -> Self;
    fn add_to(x: &mut Self, y: &Self);
    fn multiply(x: &mut Self, y: &Self);
    fn square_in_place(x: &mut Self);
    /// The value, most significant byte first.
    fn to_bytes(self) -> Vec<u8>;

    fn mul_slices(x: &mut [Self], y: &[Self]) {
        x.iter_mut().zip(y).for_each(|(x, y)| Self::multiply(x, y));
    }

    /// A full-length element that is the same in every library.
    fn sample(seed: u32) -> Self {
        let mut x = Self::small(seed + 3);
        for _ in 0..12 {
            Self::square_in_place(&mut x);
            Self::multiply(&mut x, &Self::small(7));
        }
        x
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
            fn add_to(x: &mut Self, y: &Self) {
                *x += y;
            }

            #[inline(always)]
            fn multiply(x: &mut Self, y: &Self) {
                *x *= y;
            }

            #[inline(always)]
            fn square_in_place(x: &mut Self) {
                *x = <Self as $field>::square(x);
            }

            fn to_bytes(self) -> Vec<u8> {
                $to_bytes(self)
            }

            $($more)?
        }
    };
}
pub(crate) use by_operators;

/// Declares an [`Element`] for a library of functions. Each expression sets `$x`, from itself and `$y`. For `small`,
/// `$x` starts as `$zero`, and `$y` is the words of the value.
macro_rules! by_functions {
    (
        $name:ident($inner:ty = $zero:expr), $library:literal, |$x:ident, $y:ident|
        small: $small:expr, add: $add:expr, multiply: $multiply:expr, square: $square:expr, bytes: $bytes:expr,
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name($inner);

        impl Element for $name {
            const LIBRARY: &str = $library;

            fn small(value: u32) -> Self {
                let (mut result, $y) = ($zero, filled(|words| words[0] = u64::from(value)));
                let $x = &mut result;
                $small;
                Self(result)
            }

            #[inline(always)]
            fn add_to(Self($x): &mut Self, Self($y): &Self) {
                $add
            }

            #[inline(always)]
            fn multiply(Self($x): &mut Self, Self($y): &Self) {
                $multiply
            }

            #[inline(always)]
            fn square_in_place(Self($x): &mut Self) {
                $square
            }

            fn to_bytes(self) -> Vec<u8> {
                let $x = &self.0;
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

// SAFETY, for each call: its pointers are to whole elements, or to arrays of as many words, and blst lets
// a result be an operand too.
#[allow(clippy::undocumented_unsafe_blocks)]
pub mod blst {
    use super::*;
    use ::blst::*;

    by_functions! {
        BlsScalar(blst_fr = blst_fr::default()), "blst", |x, y|
        small: unsafe { blst_fr_from_uint64(x, <[u64; 4]>::as_slice(&y).as_ptr()) },
        add: unsafe { blst_fr_add(x, x, y) },
        multiply: unsafe { blst_fr_mul(x, x, y) },
        square: unsafe { blst_fr_sqr(x, x) },
        bytes: bytes(&filled::<_, 4>(|words| unsafe { blst_uint64_from_fr(words.as_mut_ptr(), x) })),
    }

    by_functions! {
        Bls(blst_fp = blst_fp::default()), "blst", |x, y|
        small: unsafe { blst_fp_from_uint64(x, <[u64; 6]>::as_slice(&y).as_ptr()) },
        add: unsafe { blst_fp_add(x, x, y) },
        multiply: unsafe { blst_fp_mul(x, x, y) },
        square: unsafe { blst_fp_sqr(x, x) },
        bytes: bytes(&filled::<_, 6>(|words| unsafe { blst_uint64_from_fp(words.as_mut_ptr(), x) })),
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
        Curve25519(Tight25519 = Tight25519([0; 5])), "fiat-crypto", |x, y|
        small: x.0 = y,
        add: {
            let mut sum = Loose25519([0; 5]);
            fiat_25519_add(&mut sum, x, y);
            fiat_25519_carry(x, &sum)
        },
        multiply: {
            let old = Loose25519(x.0);
            fiat_25519_carry_mul(x, &old, &Loose25519(y.0))
        },
        square: {
            let old = Loose25519(x.0);
            fiat_25519_carry_square(x, &old)
        },
        bytes: reversed(filled(|bytes| fiat_25519_to_bytes(bytes, x))),
    }

    by_functions! {
        P521(Tight521 = Tight521([0; 9])), "fiat-crypto", |x, y|
        small: x.0 = y,
        add: {
            let mut sum = Loose521([0; 9]);
            fiat_p521_add(&mut sum, x, y);
            fiat_p521_carry(x, &sum)
        },
        multiply: {
            let old = Loose521(x.0);
            fiat_p521_carry_mul(x, &old, &Loose521(y.0))
        },
        square: {
            let old = Loose521(x.0);
            fiat_p521_carry_square(x, &old)
        },
        bytes: reversed(filled(|bytes| fiat_p521_to_bytes(bytes, x))),
    }

    by_functions! {
        Secp256k1(Form = Form([0; 4])), "fiat-crypto", |x, y|
        small: fiat_secp256k1_montgomery_to_montgomery(x, &Plain(y)),
        add: {
            let old = *x;
            fiat_secp256k1_montgomery_add(x, &old, y)
        },
        multiply: {
            let old = *x;
            fiat_secp256k1_montgomery_mul(x, &old, y)
        },
        square: {
            let old = *x;
            fiat_secp256k1_montgomery_square(x, &old)
        },
        bytes: {
            let mut plain = Plain([0; 4]);
            fiat_secp256k1_montgomery_from_montgomery(&mut plain, x);
            bytes(&plain.0)
        },
    }

    // Dettman's method, as in libsecp256k1, on digits of 52 bits. fiat-crypto gives it only products, so it
    // borrows its bytes from the form above, and is in no race of sums.
    by_functions! {
        Dettman([u64; 5] = [0; 5]), "fiat-crypto's Dettman", |x, y|
        small: *x = y,
        add: unreachable!("there is no sum of {x:?} and {y:?}"),
        multiply: {
            let old = *x;
            fiat_secp256k1_dettman_mul(x, &old, y)
        },
        square: {
            let old = *x;
            fiat_secp256k1_dettman_square(x, &old)
        },
        bytes: {
            let word = |word: u64| {
                let mut form = Form([0; 4]);
                fiat_secp256k1_montgomery_to_montgomery(&mut form, &Plain([word, 0, 0, 0]));
                Secp256k1(form)
            };
            let mut sum = word(0);
            for &digit in x.iter().rev() {
                Secp256k1::multiply(&mut sum, &word(1 << 52));
                Secp256k1::add_to(&mut sum, &word(digit));
            }
            sum.to_bytes()
        },
    }
}
