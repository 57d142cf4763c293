//! The operators of [`Signed`].

use super::{Signed, or_panic};
use crate::slice;
use crate::word::Bit;
use core::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Shl, ShlAssign, Shr,
    ShrAssign, Sub, SubAssign,
};

__unary_operator!([const N: usize] Signed<N>, Neg::neg, |x| Signed::with_sign(x.magnitude, !x.negative));
__binary_operator!([const N: usize] Signed<N>, Add::add, AddAssign::add_assign, |x, y| or_panic(x.overflowing_add(y), "attempt to add with overflow; `resize` to a wider type first, or use `checked_add`"));
__binary_operator!([const N: usize] Signed<N>, Sub::sub, SubAssign::sub_assign, |x, y| or_panic(x.overflowing_sub(y), "attempt to subtract with overflow; `resize` to a wider type first, or use `checked_sub`"));
__binary_operator!([const N: usize] Signed<N>, Mul::mul, MulAssign::mul_assign, |x, y| or_panic(x.overflowing_mul(y), "attempt to multiply with overflow; `resize` to a wider type first, or use `widening_mul` or `checked_mul`"));
__binary_operator!([const N: usize] Signed<N>, Div::div, DivAssign::div_assign, |x, y| Signed::with_sign(x.magnitude / y.magnitude, x.negative ^ y.negative));
__binary_operator!([const N: usize] Signed<N>, Rem::rem, RemAssign::rem_assign, |x, y| Signed::with_sign(x.magnitude % y.magnitude, x.negative));

shift_operator!(Signed, Shl::shl, ShlAssign::shl_assign, |x, count| {
    let message = "attempt to shift left with overflow; `widen` the number first";
    Signed::with_sign(or_panic(x.magnitude.overflowing_shl(count), message), x.negative)
});

shift_operator!(Signed, Shr::shr, ShrAssign::shr_assign, |x, count| {
    // Rounding a negative number down rounds its magnitude up, if a 1 is dropped.
    let drops_a_one = Bit::less(x.magnitude.trailing_zeros().into(), count.into());
    let mut magnitude = x.magnitude >> count;
    slice::add_word(&mut magnitude.0, (x.negative & drops_a_one).word());
    Signed::with_sign(magnitude, x.negative)
});
