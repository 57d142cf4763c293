//! Montgomery's product on whole words, from "Modular multiplication without trial division".
//!
//! With R = βʷ, a [`Schoolbook`] multiplies, and then adds the multiple q·m that makes the sum
//! divisible by R. What is left to do here is the last subtraction.
//!
//! **Contract:** the result is congruent to x·y/R modulo m, and is below the [`Bound`] asked for.
//!
//! **Bounds:** q < R, so z = (x·y + q·m)/R < x·y/R + m.
//!
//! - If x·y < m·R, as when one factor is below m, then z < 2m. Subtracting m if z ≥ m leaves it below m.
//! - For any x and y, z < R + m. Subtracting m if z ≥ R leaves it below R. That needs no comparison,
//!   since the reduction's carry says whether z ≥ R.

use super::schoolbook::{InRegisters, Schoolbook};
use crate::slice::{self, scratch};
use crate::word::{Bit, Word};

/// What a result must be below.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bound {
    /// The modulus. This needs x·y < m·R.
    Modulus,
    /// R, which is enough for an operand of the next product.
    R,
}

/// x = t/R mod m, for the 2w words of a product `t`, which it spoils.
#[inline(always)]
pub(crate) fn reduce(
    kernel: impl Schoolbook,
    x: &mut [Word],
    t: &mut [Word],
    m: &[Word],
    k: Word,
    bound: Bound,
) {
    let (carry, z) = (kernel.reduce(t, m, k), &t[m.len()..]);
    match bound {
        Bound::Modulus => {
            let borrow = kernel.sub_masked(x, z, m, Word::MAX);
            slice::assign_if(x, z, borrow & !carry);
        }
        Bound::R => _ = kernel.sub_masked(x, z, m, carry.mask()),
    }
}

/// x·y/R mod m, or x²/R without `y`, for `N` words, with no scratch.
#[inline(always)]
pub(crate) fn in_registers<const N: usize>(
    kernel: impl InRegisters<N>,
    x: &[Word],
    y: Option<&[Word]>,
    m: &[Word],
    k: Word,
    bound: Bound,
) -> [Word; N] {
    let (mut result, mut t) = ([0; N], [[0; N]; 2]);
    kernel.product(t.as_flattened_mut(), &x[..N], y);
    let (m, carry) = (&m[..N], kernel.reduce(t.as_flattened_mut(), &m[..N], k));
    match bound {
        // In registers, adding m back is quicker than choosing between two copies.
        Bound::Modulus => {
            result = t[1];
            slice::reduce_once(&mut result, carry, m);
        }
        Bound::R => {
            let mask = carry.mask();
            result.iter_mut().zip(m).for_each(|(word, m)| *word = m & mask);
            slice::sub_from(&mut result, &t[1], Bit::ZERO);
        }
    }
    // Past six words, some of `t` is on the stack after all. Only a ring asks for the bound R, and
    // it clears the stack when it is done.
    if N > 6 && bound == Bound::Modulus {
        scratch::wipe(t.as_flattened_mut());
    }
    result
}
