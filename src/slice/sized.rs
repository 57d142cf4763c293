//! Which of the short loops in `add.rs` and `select.rs` are inlined.
//!
//! Each is compiled once for any length. Inlining pays only where the length is a small constant;
//! elsewhere it would cost code and compile time, in this crate and in the user's. A debug build inlines
//! none: it then runs this crate's copy, which its profile can have optimised.

use crate::word::{Bit, Word};

mod bodies {
    pub(super) use crate::slice::{add::*, select::*};
}

/// The loops for exactly `N` words, or for any length if `N` is 0.
pub(crate) struct Exactly<const N: usize>;

pub(crate) type AnyLength = Exactly<0>;

macro_rules! loops {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline(never)]
        pub(crate) fn $name($($argument: $type),*) $(-> $result)? {
            bodies::$name($($argument),*)
        }

        #[allow(dead_code)] // Some are never needed at a constant length.
        impl<const N: usize> Exactly<N> {
            #[inline(always)]
            pub(crate) fn $name($($argument: $type),*) $(-> $result)? {
                if const { 0 < N && N <= 16 && !cfg!(debug_assertions) } {
                    bodies::$name($($argument),*)
                } else {
                    $name($($argument),*)
                }
            }
        }
    )*};
}

loops! {
    fn add(x: &mut [Word], y: &[Word], carry: Bit) -> Bit;
    fn sub(x: &mut [Word], y: &[Word], borrow: Bit) -> Bit;
    fn add_if(x: &mut [Word], y: &[Word], choice: Bit) -> Bit;
    fn add_word(x: &mut [Word], y: Word) -> Word;
    fn add_mul_word(x: &mut [Word], y: &[Word], factor: Word) -> Word;
    fn negate_if(x: &mut [Word], choice: Bit) -> Bit;
    fn less(x: &[Word], y: &[Word]) -> Bit;
    fn equal(x: &[Word], y: &[Word]) -> Bit;
    fn is_zero(x: &[Word]) -> Bit;
    fn is_one(x: &[Word]) -> Bit;
    fn assign_if(x: &mut [Word], y: &[Word], choice: Bit);
    fn swap_if(x: &mut [Word], y: &mut [Word], choice: Bit);
}
