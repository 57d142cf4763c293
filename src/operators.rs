//! Macros that give an operator all its by-value, by-reference and assigning forms, and a type
//! all its formats. Some are exported, for `prime_field!` alone.

/// The body sees both operands by reference.
#[doc(hidden)]
#[macro_export]
macro_rules! __binary_operator {
    ([$($generics:tt)*] $type:ty, $trait:ident::$method:ident, $assign_trait:ident::$assign:ident, |$x:ident, $y:ident| $body:expr) => {
        $crate::__binary_operator!(@one [$($generics)*] $type, $trait::$method, $type, $type, |$x, $y| $body);
        $crate::__binary_operator!(@one [$($generics)*] $type, $trait::$method, $type, &$type, |$x, $y| $body);
        $crate::__binary_operator!(@one [$($generics)*] $type, $trait::$method, &$type, $type, |$x, $y| $body);
        $crate::__binary_operator!(@one [$($generics)*] $type, $trait::$method, &$type, &$type, |$x, $y| $body);
        $crate::__binary_operator!(@assign [$($generics)*] $type, $trait::$method, $assign_trait::$assign, $type);
        $crate::__binary_operator!(@assign [$($generics)*] $type, $trait::$method, $assign_trait::$assign, &$type);
    };
    (@one [$($generics:tt)*] $type:ty, $trait:ident::$method:ident, $left:ty, $right:ty, |$x:ident, $y:ident| $body:expr) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = $type;
            #[inline]
            #[track_caller]
            fn $method(self, other: $right) -> $type {
                let ($x, $y): (&$type, &$type) = (&self, &other);
                $body
            }
        }
    };
    (@assign [$($generics:tt)*] $type:ty, $trait:ident::$method:ident, $assign_trait:ident::$assign:ident, $right:ty) => {
        impl<$($generics)*> $assign_trait<$right> for $type {
            #[inline]
            #[track_caller]
            fn $assign(&mut self, other: $right) {
                *self = $trait::$method(&*self, other);
            }
        }
    };
}

/// The body sees the operand by reference.
#[doc(hidden)]
#[macro_export]
macro_rules! __unary_operator {
    ([$($generics:tt)*] $type:ty, $trait:ident::$method:ident, |$x:ident| $body:expr) => {
        impl<$($generics)*> $trait for &$type {
            type Output = $type;
            #[inline]
            fn $method(self) -> $type {
                let $x = self;
                $body
            }
        }

        impl<$($generics)*> $trait for $type {
            type Output = $type;
            #[inline]
            fn $method(self) -> $type {
                $trait::$method(&self)
            }
        }
    };
}

/// A shift by a public count. The body sees the operand by reference, and a count below the width.
macro_rules! shift_operator {
    ($type:ident, $trait:ident::$method:ident, $assign_trait:ident::$assign:ident, |$x:ident, $count:ident| $body:expr) => {
        impl<const N: usize> $trait<u32> for &$type<N> {
            type Output = $type<N>;
            #[track_caller]
            fn $method(self, $count: u32) -> $type<N> {
                assert!(
                    $count < $crate::FZ::<N>::BITS,
                    "attempt to shift with overflow: the count is not below the width; `resize` to a wider type first, or use `FZ`'s `shl_secret` or `shr_secret`, which give 0"
                );
                let $x = self;
                $body
            }
        }

        impl<const N: usize> $trait<u32> for $type<N> {
            type Output = Self;
            #[track_caller]
            fn $method(self, count: u32) -> Self {
                $trait::$method(&self, count)
            }
        }

        impl<const N: usize> $assign_trait<u32> for $type<N> {
            #[track_caller]
            fn $assign(&mut self, count: u32) {
                *self = $trait::$method(&*self, count);
            }
        }
    };
}

/// Gives a type the `Display` and the hex formats of its `value()`.
#[doc(hidden)]
#[macro_export]
macro_rules! __print_value {
    ($generics:tt $type:ty) => {
        $crate::__print_value!($generics $type, Display, "decimal, in **variable time**: the value is public");
        $crate::__print_value!($generics $type, LowerHex, "hex, with every digit of the width, which alone is public");
        $crate::__print_value!($generics $type, UpperHex, "hex, with every digit of the width, which alone is public");
    };
    ([$($generics:tt)*] $type:ty, $trait:ident, $form:literal) => {
        #[doc = ::core::concat!("Prints the value in ", $form, ".")]
        impl<$($generics)*> ::core::fmt::$trait for $type {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::$trait::fmt(&self.value(), f)
            }
        }
    };
}
