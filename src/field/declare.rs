//! [`prime_field!`](crate::prime_field): a thin type around an [`Element`](super::Element).

/// Declares the integers modulo a prime as a type: `Copy`, with no lifetime, and as large as its
/// [`FZ`](crate::FZ). Its constants are computed at compile time, and it needs no heap.
///
/// The modulus is public, and runs at its own length. Elements are secret. The generator is one
/// of the whole multiplicative group, and the `ff` traits derive their roots of unity from it.
///
/// ```
/// use ffa::FZ256;
///
/// ffa::prime_field! {
///     /// The coordinates of the curve P-256.
///     pub struct Fp(FZ256);
///     modulus = "ffffffff00000001000000000000000000000000ffffffffffffffffffffffff";
///     generator = 6;
/// }
///
/// const THREE: Fp = Fp::hex("3");
/// let x = Fp::new(&FZ256::from(4));
/// assert_eq!((x * x - THREE).value(), FZ256::from(13));
/// assert_eq!(x * x.invert().unwrap(), Fp::ONE);
/// assert_eq!(x.pow([3]) / x, x.square());
/// assert_eq!(x.sqrt().map(|root| root + root).unwrap(), x);
/// assert_eq!(size_of::<Fp>(), 32);
/// ```
///
/// The type has the operators and methods of [`Residue`](crate::Residue), and with the features
/// of those names it implements the traits of `serde` and of `ff`, whose `Repr` is little-endian.
/// It also has `/`, which **panics** if the divisor is 0, and so makes that one verdict public.
/// It [prints](crate::FZ#printing) its value as an `FZ` does.
///
/// # Hex or decimal
/// `modulus` is hex. For decimal, write `decimal_modulus`:
///
/// ```
/// ffa::prime_field! { struct Fp(ffa::FZ64); decimal_modulus = "998244353"; generator = 3; }
/// assert_eq!(Fp::from(998_244_354), Fp::ONE);
/// ```
///
/// Digits that could be a prime in decimal do not compile after `modulus`, unless `0x` stands before them.
///
/// ```compile_fail,E0080
/// ffa::prime_field! { struct Fp(ffa::FZ64); modulus = "998244353"; generator = 3; }
/// ```
///
/// # A modulus that is not prime
/// A composite does not compile. Up to 1024 bits the test is Baillie–PSW, which no known composite passes.
/// That would take the compiler too long for a longer modulus, which is only divided by the numbers below 1024.
///
/// ```compile_fail,E0080
/// ffa::prime_field! { struct Fp(ffa::FZ64); decimal_modulus = "2284453"; generator = 3; }
/// ```
///
/// # A generator that is a square
/// Whether a number generates the group cannot be told without the factors of p − 1. But a square never does,
/// and if 4 divides p − 1, it would make `ff`'s `ROOT_OF_UNITY` and `sqrt_ratio` wrong. A
/// program that uses those, `ROOT_OF_UNITY_INV` or `DELTA` then does not build. `cargo check` may
/// not show that error.
#[macro_export]
macro_rules! prime_field {
    (
        $(#[$attribute:meta])* $visibility:vis struct $name:ident($fz:ty);
        modulus = $modulus:expr;
        generator = $generator:expr $(;)?
    ) => {
        $crate::prime_field! {
            @declare [$(#[$attribute])*] $visibility $name, $fz,
            untested_hex_modulus, hex_modulus($modulus), $generator
        }
    };
    (
        $(#[$attribute:meta])* $visibility:vis struct $name:ident($fz:ty);
        decimal_modulus = $modulus:expr;
        generator = $generator:expr $(;)?
    ) => {
        $crate::prime_field! {
            @declare [$(#[$attribute])*] $visibility $name, $fz,
            untested_decimal_modulus, decimal_modulus($modulus), $generator
        }
    };
    (
        @declare [$(#[$attribute:meta])*] $visibility:vis $name:ident, $fz:ty,
        $read:ident, $test:ident($modulus:expr), $generator:expr
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        $visibility struct $name($crate::__private::Element<{ <$fz>::BITS as usize / 64 }, $name>);

        #[allow(long_running_const_eval, dead_code)]
        const _: () = {
            use $crate::subtle::{Choice, ConditionallySelectable, ConstantTimeEq, CtOption};
            use ::core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

            // Items are not hygienic, so these names must be unlike any of the caller's.
            const FFA_WORDS: usize = <$fz>::BITS as usize / 64;
            type FfaInner = $crate::__private::Element<FFA_WORDS, $name>;
            const FFA_LEN: usize = FfaInner::LEN;
            const FFA_BYTES: usize = $name::modulus().bits_vartime().div_ceil(8) as usize;

            impl $crate::__private::Constant<FFA_WORDS> for $name {
                const ODD: &'static $crate::OddModulus<FFA_WORDS> =
                    &$crate::OddModulus::const_vartime(&$crate::__private::$read($modulus));
            }

            impl $crate::__private::DeclaredField for $name {
                const MODULUS_WORDS: &'static [u64] = $name::modulus().get().as_words();
                const R_BITS: usize = if FfaInner::IS_PLAIN { 0 } else { 64 * FFA_LEN };

                #[inline]
                fn from_form(form: &[u64]) -> Self {
                    let words = ::core::convert::TryInto::try_into(form).expect("a form has the field's width");
                    Self(FfaInner::from_form(<$fz>::from_words(words)))
                }

                #[inline]
                fn form(element: &Self) -> &[u64] {
                    element.0.form.as_words()
                }

                #[inline]
                fn squared(element: &Self) -> Self {
                    $name::square(element)
                }
            }

            // A bad modulus is an error here, even if the type is not used.
            const _: $fz = $crate::__private::$test($modulus);
            let _ = <$name as $crate::__private::Constant<FFA_WORDS>>::ODD;

            impl $name {
                /// 0.
                pub const ZERO: Self = Self::hex("0");
                /// 1.
                pub const ONE: Self = Self::hex("1");
                /// The generator of the multiplicative group.
                pub const GENERATOR: Self = Self::from_u64_vartime($generator);

                /// The length of an element in bytes, which is that of the modulus.
                pub const BYTES: usize = FFA_BYTES;

                /// The modulus, for powers, products of powers and tables.
                pub const fn modulus() -> &'static $crate::OddModulus<FFA_WORDS> {
                    <Self as $crate::__private::Constant<FFA_WORDS>>::ODD
                }

                /// A **public** constant, in hex. Bad text panics, which in a `const` is a compile error.
                pub const fn hex(text: &str) -> Self {
                    Self(FfaInner::const_vartime(&<$fz>::hex(text)))
                }

                /// A **public** constant, reduced. For a secret, use `From<u64>`.
                pub const fn from_u64_vartime(x: u64) -> Self {
                    Self(FfaInner::const_vartime(&<$fz>::from_u64(x)))
                }

                /// `x`, reduced.
                pub fn new(x: &$fz) -> Self {
                    Self(FfaInner::new(x))
                }

                /// `x`, or none unless it is below the modulus.
                pub fn from_reduced(x: &$fz) -> CtOption<Self> {
                    CtOption::new(Self::new(x), $crate::subtle::ConstantTimeLess::ct_lt(x, Self::modulus().get()))
                }

                /// The number below the modulus that this stands for.
                pub fn value(&self) -> $fz {
                    self.0.value::<FFA_LEN>()
                }

                /// The value in [`BYTES`](Self::BYTES) bytes, most significant first.
                pub fn to_be_bytes(&self) -> [u8; FFA_BYTES] {
                    self.0.to_be_array::<FFA_LEN, FFA_BYTES>()
                }

                /// The value in [`BYTES`](Self::BYTES) bytes, least significant first.
                pub fn to_le_bytes(&self) -> [u8; FFA_BYTES] {
                    let mut bytes = self.to_be_bytes();
                    bytes.reverse();
                    bytes
                }

                /// The number in `bytes`, most significant first; or none unless it is below the modulus.
                pub fn from_be_bytes(bytes: &[u8; FFA_BYTES]) -> CtOption<Self> {
                    let (x, is_reduced) = FfaInner::from_bytes::<FFA_LEN>(bytes, true);
                    CtOption::new(Self(x), is_reduced)
                }

                /// The number in `bytes`, least significant first; or none unless it is below the modulus.
                pub fn from_le_bytes(bytes: &[u8; FFA_BYTES]) -> CtOption<Self> {
                    let (x, is_reduced) = FfaInner::from_bytes::<FFA_LEN>(bytes, false);
                    CtOption::new(Self(x), is_reduced)
                }

                /// The number in `bytes`, most significant first, modulo the prime. Their length is public.
                ///
                /// To hash to the field, give it 16 bytes more than [`BYTES`](Self::BYTES). If those are
                /// uniform, the result is within 2⁻¹²⁸ of uniform.
                pub fn from_be_bytes_mod_order(bytes: &[u8]) -> Self {
                    Self(FfaInner::from_bytes::<FFA_LEN>(bytes, true).0)
                }

                /// [`from_be_bytes_mod_order`](Self::from_be_bytes_mod_order), with the least significant
                /// byte first.
                pub fn from_le_bytes_mod_order(bytes: &[u8]) -> Self {
                    Self(FfaInner::from_bytes::<FFA_LEN>(bytes, false).0)
                }

                /// Multiplies each of `x` by the element of `y` in the same place. Their number is public.
                ///
                /// # Panics
                /// If the slices differ in length. Nothing has been multiplied by then.
                #[inline]
                #[track_caller]
                pub fn mul_slices(x: &mut [Self], y: &[Self]) {
                    ::core::assert!(x.len() == y.len(), "`mul_slices` needs slices of one length, but they have {} and {} elements", x.len(), y.len());
                    use $crate::__private::DeclaredField as FfaDeclared;
                    let done = $crate::__private::mul_on_lanes::<Self, FFA_LEN, FFA_WORDS>(
                        x, y, Self::modulus().get().as_words(), FfaInner::REDUCTION, <Self as FfaDeclared>::form, <Self as FfaDeclared>::from_form,
                    );
                    for (x, y) in ::core::iter::Iterator::zip(x[done..].iter_mut(), &y[done..]) {
                        x.0 = x.0.times::<FFA_LEN>(::core::option::Option::Some(&y.0));
                    }
                }

                /// Whether this is 0.
                pub fn is_zero(&self) -> Choice {
                    self.0.form.is_zero()
                }

                /// self².
                #[inline]
                pub fn square(&self) -> Self {
                    Self(self.0.times::<FFA_LEN>(::core::option::Option::None))
                }

                /// self^e, with 0⁰ = 1. The exponent is an `&FZ`, or words with the least significant first, as
                /// in `x.pow([5])`. Its width is public.
                pub fn pow<FfaKind>(&self, e: impl $crate::__private::ExponentWords<FfaKind>) -> Self {
                    Self(self.0.raised(e.words()))
                }

                /// self^e for e < 2^bits, at the cost of an exponent that long. `bits` is public.
                ///
                /// # Panics
                /// If `e` is longer, which makes that one verdict public.
                #[track_caller]
                pub fn pow_bits<const E: usize>(&self, e: &$crate::FZ<E>, bits: usize) -> Self {
                    Self(FfaInner::from_residue(self.0.residue().pow_bits(e, bits)))
                }

                /// [`pow`](Self::pow) for a **public** exponent.
                pub fn pow_vartime<FfaKind>(&self, e: impl $crate::__private::ExponentWords<FfaKind>) -> Self {
                    Self(self.0.raised_vartime::<FFA_LEN>(e.words()))
                }

                /// The inverse, or none for 0.
                pub fn invert(&self) -> CtOption<Self> {
                    let (inverse, exists) = self.0.reciprocal::<FFA_LEN>();
                    CtOption::new(Self(inverse), exists)
                }

                /// Inverts all of `elements`, at three or four products each, and returns true. If any is 0,
                /// it leaves them all as they were, and returns false. Their number is public.
                #[inline]
                #[must_use = "nothing is inverted if an element is 0"]
                pub fn invert_many(elements: &mut [Self]) -> Choice {
                    FfaInner::invert_many::<Self, FFA_LEN>(elements, |element| &mut element.0)
                }

                /// The smaller of the two square roots, or none if there is none.
                #[inline]
                pub fn sqrt(&self) -> CtOption<Self> {
                    let (root, exists) = self.0.root::<FFA_LEN>();
                    CtOption::new(Self(root), exists)
                }

                /// The Legendre symbol: 1 for a square, −1 for a non-square, and 0 for 0.
                pub fn jacobi(&self) -> i8 {
                    self.0.residue().jacobi()
                }
            }

            $crate::__binary_operator!([] $name, Add::add, AddAssign::add_assign, |x, y| $name(x.0.plus::<FFA_LEN>(&y.0)));
            $crate::__binary_operator!([] $name, Sub::sub, SubAssign::sub_assign, |x, y| $name(x.0.minus::<FFA_LEN>(&y.0)));
            $crate::__binary_operator!([] $name, Mul::mul, MulAssign::mul_assign, |x, y| $name(x.0.times::<FFA_LEN>(::core::option::Option::Some(&y.0))));
            $crate::__binary_operator!([] $name, Div::div, DivAssign::div_assign, |x, y| $name(x.0.over::<FFA_LEN>(&y.0)));
            $crate::__unary_operator!([] $name, Neg::neg, |x| $name::ZERO - x);
            $crate::prime_field!(@fold $name, Sum::sum, ZERO, +);
            $crate::prime_field!(@fold $name, Product::product, ONE, *);

            impl ::core::default::Default for $name {
                fn default() -> Self {
                    Self::ZERO
                }
            }

            impl ::core::convert::From<u64> for $name {
                fn from(word: u64) -> Self {
                    Self::new(&<$fz>::from_u64(word))
                }
            }

            impl ConstantTimeEq for $name {
                fn ct_eq(&self, other: &Self) -> Choice {
                    self.0.form.ct_eq(&other.0.form)
                }
            }

            impl ConditionallySelectable for $name {
                fn conditional_select(a: &Self, b: &Self, choice: Choice) -> Self {
                    Self(FfaInner::from_form(ConditionallySelectable::conditional_select(&a.0.form, &b.0.form, choice)))
                }
            }

            impl $crate::zeroize::Zeroize for $name {
                fn zeroize(&mut self) {
                    $crate::zeroize::Zeroize::zeroize(&mut self.0.form);
                }
            }

            impl ::core::fmt::Debug for $name {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    f.debug_tuple(::core::stringify!($name)).field(&self.value()).finish()
                }
            }

            $crate::__print_value!([] $name);

            /// Reads hex after `0x`, and decimal otherwise, with either sign. It refuses a number whose
            /// magnitude is not below the modulus.
            impl ::core::str::FromStr for $name {
                type Err = $crate::Error;

                fn from_str(text: &str) -> ::core::result::Result<Self, $crate::Error> {
                    FfaInner::parse(text).map(Self)
                }
            }

            $crate::__field_random!($name);
            $crate::__field_serde!($name);
            $crate::__field_ff!($name);
        };
    };
    (@fold $name:ident, $trait:ident::$method:ident, $empty:ident, $operator:tt) => {
        impl<T: ::core::borrow::Borrow<$name>> ::core::iter::$trait<T> for $name {
            fn $method<I: ::core::iter::Iterator<Item = T>>(items: I) -> Self {
                items.fold(Self::$empty, |all, x| all $operator ::core::borrow::Borrow::<$name>::borrow(&x))
            }
        }
    };
}

// A feature of this crate cannot be tested inside a macro, which expands in the caller's.

#[cfg(feature = "rand")]
#[doc(hidden)]
#[macro_export]
macro_rules! __field_random {
    ($name:ident) => {
        impl $name {
            /// An element within 2⁻¹²⁸ of uniform.
            pub fn random<R: $crate::rand_core::CryptoRng + ?Sized>(rng: &mut R) -> Self {
                Self(FfaInner::from_residue($crate::Residue::random(
                    $crate::__private::Fixed::NEW,
                    rng,
                )))
            }
        }
    };
}

#[cfg(not(feature = "rand"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __field_random {
    ($name:ident) => {};
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __field_serde {
    ($name:ident) => {};
}

#[cfg(not(feature = "ff"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __field_ff {
    ($name:ident) => {};
}
