//! The products of a declared field's elements, place by place, on lanes.

use super::field::Reduction;
use super::plan::{self, SliceTask};
use crate::cpu::CrossLanes;
use crate::kernels::slices::{self, Elements, Slices};
use crate::slice::scratch;
use crate::word::Word;

/// Sets the first few of `x` to their products with `y`, which is as long, as `field::product` gives them.
/// Returns how many those are. The rest are faster one at a time.
///
/// The modulus `m` has `N` words. `words_of` gives the `WIDTH` words of an element, and `from_words` is its reverse.
#[inline(always)]
pub fn mul_on_lanes<T, const N: usize, const WIDTH: usize>(
    x: &mut [T],
    y: &[T],
    m: &[Word; WIDTH],
    reduction: Reduction,
    words_of: impl Fn(&T) -> &[Word],
    from_words: impl Fn(&[Word]) -> T,
) -> usize {
    let (x, y) = (x.as_chunks_mut().0, y.as_chunks().0);
    let count: usize = x.as_flattened().len();
    let elements = Elements::<_, _, _, WIDTH> { x, y, words_of, from_words };
    let task = Products { elements, m, reduction };
    if slices::suits(&m[..N], reduction) && plan::slices::<N>(count, task) { count } else { 0 }
}

struct Products<'a, T, Read, Make, const WIDTH: usize> {
    elements: Elements<'a, T, Read, Make, WIDTH>,
    m: &'a [Word; WIDTH],
    reduction: Reduction,
}

impl<T, Read, Make, const WIDTH: usize> SliceTask for Products<'_, T, Read, Make, WIDTH>
where
    Read: Fn(&T) -> &[Word],
    Make: Fn(&[Word]) -> T,
{
    #[inline(always)]
    fn run<const N: usize, const D: usize>(self, kernel: Slices<impl CrossLanes, N, D>) {
        // The kernel has no scratch, but the compiler spills its vectors.
        scratch::then_wipe_stack(0, || kernel.mul(self.elements, self.m, self.reduction));
    }
}
