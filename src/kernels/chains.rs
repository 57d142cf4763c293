//! Long additions and subtractions, a block of eight words at a time.
//!
//! In a loop over single words, the compiler takes the carry out of the CPU's flag and puts it back at
//! every turn, which takes three times as long as adding. Within a block of constant length, it does not.
//!
//! **Contract:** that of the functions of the same names in `slice`, which these call on each block.

use crate::cpu::BLOCK;
use crate::slice;
use crate::word::{Bit, Word};

/// x += y + carry. Returns the carry out.
#[inline(never)]
pub(crate) fn add(x: &mut [Word], y: &[Word], carry: Bit) -> Bit {
    by_blocks(x, y, carry, slice::add)
}

/// x = y − x − borrow. Returns the borrow out.
#[inline(never)]
pub(crate) fn sub_from(x: &mut [Word], y: &[Word], borrow: Bit) -> Bit {
    by_blocks(x, y, borrow, slice::sub_from)
}

#[inline(always)]
fn by_blocks(
    x: &mut [Word],
    y: &[Word],
    mut carry: Bit,
    chain: impl Fn(&mut [Word], &[Word], Bit) -> Bit,
) -> Bit {
    // A 32-bit CPU finds its carries without the flag, and may have little room for code.
    if cfg!(not(target_pointer_width = "64")) {
        return chain(x, y, carry);
    }
    let ((x_blocks, x_rest), (y_blocks, y_rest)) =
        (x.as_chunks_mut::<BLOCK>(), y.as_chunks::<BLOCK>());
    for (x, y) in x_blocks.iter_mut().zip(y_blocks) {
        carry = chain(x, y, carry);
    }
    chain(x_rest, y_rest, carry)
}
