//! Arithmetic modulo a constant: the sum, the difference and the product of a declared field.
//!
//! The modulus is odd and has `N` words, which are the low words of numbers that are `WIDTH` words wide.
//! Operands and results are below it. All of this is inlined, so the compiler knows the modulus, and leaves
//! out what does not apply to it.

use super::montgomery::montgomery_product_of_width;
use super::plan::{self, FieldTask};
use crate::kernels::{InRegisters, field};
use crate::word::Word;

pub use field::Reduction;
pub(crate) use plan::reduction;

/// x + y mod m.
#[inline(always)]
pub(crate) fn add<const N: usize, const WIDTH: usize>(
    x: &[Word; WIDTH],
    y: &[Word; WIDTH],
    m: &[Word; WIDTH],
) -> [Word; WIDTH] {
    widened(field::add::<N>(low(x), low(y), low(m)))
}

/// x − y mod m.
#[inline(always)]
pub(crate) fn sub<const N: usize, const WIDTH: usize>(
    x: &[Word; WIDTH],
    y: &[Word; WIDTH],
    m: &[Word; WIDTH],
) -> [Word; WIDTH] {
    widened(field::sub::<N>(low(x), low(y), low(m)))
}

/// x·y/R mod m, or x²/R without `y`. R is βᴺ for Montgomery's reduction, and 1 for Crandall's.
#[inline(always)]
pub(crate) fn product<const N: usize, const WIDTH: usize>(
    x: &[Word; WIDTH],
    y: Option<&[Word; WIDTH]>,
    m: &[Word; WIDTH],
    reduction: Reduction,
) -> [Word; WIDTH] {
    if const { N <= plan::MOST_IN_FIELD } {
        widened(plan::field::<N>(Product { x: low(x), y: y.map(low), m: low(m), reduction }))
    } else {
        let Reduction::Montgomery { k } = reduction else {
            unreachable!("the plan has no other for this length")
        };
        montgomery_product_of_width(x, y, &m[..N], k)
    }
}

struct Product<'a, const N: usize> {
    x: &'a [Word; N],
    y: Option<&'a [Word; N]>,
    m: &'a [Word; N],
    reduction: Reduction,
}

impl<const N: usize> FieldTask<N> for Product<'_, N> {
    #[inline(always)]
    fn run(self, kernel: impl InRegisters<N>) -> [Word; N] {
        field::product(kernel, self.x, self.y, self.m, self.reduction)
    }
}

#[inline(always)]
fn low<const N: usize, const WIDTH: usize>(x: &[Word; WIDTH]) -> &[Word; N] {
    let Some(low) = x.first_chunk() else { unreachable!("the modulus fits the width") };
    low
}

#[inline(always)]
fn widened<const N: usize, const WIDTH: usize>(x: [Word; N]) -> [Word; WIDTH] {
    let mut wide = [0; WIDTH];
    wide[..N].copy_from_slice(&x);
    wide
}
