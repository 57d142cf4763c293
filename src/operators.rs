//! Macros that give an operator all its by-value, by-reference and assigning forms. They are
//! exported for `prime_field!` alone.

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
