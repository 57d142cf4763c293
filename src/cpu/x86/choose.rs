//! Subtractions that end in a choice, by conditional moves, which every x86-64 CPU has. A mask takes two
//! steps longer, and the compiler may turn a conditional move of its own into a branch.

use crate::word::{Bit, Word};
use core::arch::asm;

/// Subtracts `m` from x + βᴺ·carry, unless that would go below 0. Returns whether it has assembly for
/// `N` words. If not, it does nothing. There is no `carry` if the modulus has a spare bit.
#[inline(always)]
pub(crate) fn reduce_once<const N: usize>(
    x: &mut [Word; N],
    carry: Option<Bit>,
    m: &[Word; N],
) -> bool {
    let (old, x): ([Word; N], &mut [Word]) = (*x, x);
    // `$carry` is the operand for the carry, and `$take` the instruction that takes it into the borrow.
    macro_rules! subtract {
        // The old words stay in registers too.
        ([$($i:literal $old:ident)+], $take:literal $($carry:tt)*) => {
            // SAFETY: every x86-64 CPU has the instructions, and `m` has as many words as are read.
            unsafe {
                asm!(
                    $(concat!(".if ", $i, "; sbb {", $i, "}, [{m} + 8*", $i, "]; .else; sub {0}, [{m}]; .endif"),)*
                    $take,
                    $(concat!("cmovc {", $i, "}, {", stringify!($old), "}"),)*
                    $(inout(reg) x[$i],)* $($old = in(reg) old[$i],)*
                    m = in(reg) m.as_ptr(), $($carry)* options(pure, readonly, nostack),
                )
            }
        };
        // There are too few registers for that.
        ([$($i:literal)+], $take:literal $($carry:tt)*) => {
            // SAFETY: as above, and `old` has as many words too.
            unsafe {
                asm!(
                    $(concat!(".if ", $i, "; sbb {", $i, "}, [{m} + 8*", $i, "]; .else; sub {0}, [{m}]; .endif"),)*
                    $take,
                    $(concat!("cmovc {", $i, "}, [{old} + 8*", $i, "]"),)*
                    $(inout(reg) x[$i],)* old = in(reg) old.as_ptr(),
                    m = in(reg) m.as_ptr(), $($carry)* options(pure, readonly, nostack),
                )
            }
        };
        ($($words:tt)*) => {
            match carry {
                Some(carry) => subtract!([$($words)*], "sbb {carry:l}, 0" carry = inout(reg) carry.word() => _,),
                None => subtract!([$($words)*], ""),
            }
        };
    }
    match N {
        2 => subtract!(0 a 1 b),
        3 => subtract!(0 a 1 b 2 c),
        4 => subtract!(0 a 1 b 2 c 3 d),
        5 => subtract!(0 1 2 3 4),
        6 => subtract!(0 1 2 3 4 5),
        7 => subtract!(0 1 2 3 4 5 6),
        8 => subtract!(0 1 2 3 4 5 6 7),
        9 => subtract!(0 1 2 3 4 5 6 7 8),
        _ => return false,
    }
    true
}

/// The upper word of x − y, for numbers of two words. It adds `m` to that word if y > x.
#[inline(always)]
pub(crate) fn upper_difference_mod([low, mut high]: [Word; 2], y: [Word; 2], m: Word) -> Word {
    // SAFETY: every x86-64 CPU has the instructions, and they touch only their registers.
    unsafe {
        asm!(
            "sub {low}, {y_low}", "sbb {high}, {y_high}", "lea {low}, [{high} + {m}]", "cmovc {high}, {low}",
            low = inout(reg) low => _, high = inout(reg) high, y_low = in(reg) y[0], y_high = in(reg) y[1],
            m = in(reg) m, options(pure, nomem, nostack),
        );
    }
    high
}

/// x − y; or `otherwise`, if that would go below 0.
#[inline(always)]
pub(crate) fn difference_or(mut x: Word, y: Word, otherwise: Word) -> Word {
    // SAFETY: as above.
    unsafe {
        asm!("sub {0}, {1}", "cmovc {0}, {2}", inout(reg) x, in(reg) y, in(reg) otherwise, options(pure, nomem, nostack));
    }
    x
}
