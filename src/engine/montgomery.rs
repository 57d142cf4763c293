//! The Montgomery product: x·y/βⁿ mod m, or x²/βⁿ mod m without `y`, fully reduced.
//!
//! The modulus is odd and has n words, and k = −m⁻¹ mod β. The operands have n words too, and one of them
//! is below m.

use super::plan::{self, Need, Task, WordPlan};
use super::product::{self, Called};
use crate::kernels::montgomery::{self, Bound};
use crate::kernels::{InRegisters, Schoolbook};
use crate::slice::scratch;
use crate::word::Word;

/// x = the Montgomery product.
#[inline(never)]
pub(crate) fn montgomery_product(x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) {
    if !went_wide(x, y, m, k) {
        montgomery_product_on_words(x, y, m, k);
    }
}

/// The same, but never on lanes. A modulus's constants use this, since it is proved as compiled on every back end.
#[inline(never)]
pub fn montgomery_product_on_words(x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) {
    scratch::with([2 * m.len()], |[t]| on_words(x, y, m, k, t));
}

/// For the prover: a ring's product on the kernels of `aarch64`, with MULX's steps in the place of that CPU's own.
/// `t` has 2n words. It does not split by Karatsuba's method, whose code is the same on every back end.
#[cfg(all(
    feature = "model",
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "sse2"
))]
pub fn montgomery_product_as_aarch64(
    x: &mut [Word],
    y: Option<&[Word]>,
    m: &[Word],
    k: Word,
    t: &mut [Word],
) {
    struct Unsplit<'a>(OnWords<'a>);
    impl Task for Unsplit<'_> {
        fn in_registers<const N: usize>(self, kernel: impl InRegisters<N>) {
            self.0.in_registers(kernel);
        }

        fn in_memory(self, kernel: impl Schoolbook) {
            let OnWords { x, y, m, k, scratch: t, bound, .. } = self.0;
            Called(kernel).product(t, x, y);
            montgomery::reduce(Called(kernel), x, t, m, k, bound);
        }
    }
    let steps = crate::cpu::Mulx::get().expect("the back end has MULX");
    let task = OnWords { plan: WordPlan::get(), x, y, m, k, scratch: t, bound: Bound::R };
    plan::as_aarch64(steps, m.len(), Unsplit(task));
}

/// The Montgomery product of the low n words of numbers that are `WIDTH` words wide. It borrows no
/// scratch, and so costs less. For a short modulus that fills the width, it is inlined.
#[inline(always)]
pub(crate) fn montgomery_product_of_width<const WIDTH: usize>(
    x: &[Word; WIDTH],
    y: Option<&[Word; WIDTH]>,
    m: &[Word],
    k: Word,
) -> [Word; WIDTH] {
    if const { WIDTH <= plan::MOST_IN_REGISTERS } && m.len() == WIDTH {
        let mut result = [0; WIDTH];
        WordPlan::get().run(WIDTH, Inlined { result: &mut result, x, y, m, k });
        result
    } else {
        called(*x, y, m, k)
    }
}

/// [`montgomery_product_of_width`], where it is not inlined.
#[inline]
fn called<const WIDTH: usize>(
    mut number: [Word; WIDTH],
    y: Option<&[Word; WIDTH]>,
    m: &[Word],
    k: Word,
) -> [Word; WIDTH] {
    let (x, y) = (&mut number[..m.len()], y.map(|y| &y[..m.len()]));
    if !went_wide(x, y, m, k) {
        let mut halves = [[0; WIDTH]; 2];
        let t = &mut halves.as_flattened_mut()[..2 * m.len()];
        on_words(x, y, m, k, t);
        scratch::wipe(t);
    }
    number
}

#[inline]
fn went_wide(x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word) -> bool {
    plan::wide(Need::Montgomery, m.len(), &mut |kernel| kernel.montgomery(x, y, m, k))
}

#[inline(never)]
fn on_words(x: &mut [Word], y: Option<&[Word]>, m: &[Word], k: Word, scratch: &mut [Word]) {
    OnWords { plan: WordPlan::get(), x, y, m, k, scratch, bound: Bound::Modulus }.run();
}

/// The task of one Montgomery product on whole words, at a length that is known only at run time.
pub(super) struct OnWords<'a> {
    pub(super) plan: WordPlan,
    pub(super) x: &'a mut [Word],
    pub(super) y: Option<&'a [Word]>,
    pub(super) m: &'a [Word],
    pub(super) k: Word,
    /// 2n words for the product, and then Karatsuba's scratch, or nothing.
    pub(super) scratch: &'a mut [Word],
    pub(super) bound: Bound,
}

impl OnWords<'_> {
    #[inline(always)]
    pub(super) fn run(self) {
        self.plan.run(self.m.len(), self);
    }
}

impl Task for OnWords<'_> {
    #[inline(always)]
    fn in_registers<const N: usize>(self, kernel: impl InRegisters<N>) {
        #[inline(never)]
        fn called<const N: usize>(
            kernel: impl InRegisters<N>,
            x: &mut [Word; N],
            y: Option<&[Word; N]>,
            m: &[Word; N],
            k: Word,
            bound: Bound,
        ) {
            *x = montgomery::in_registers(kernel, x, y.map(|y| &y[..]), m, k, bound);
        }
        let Self { x, y, m, k, bound, .. } = self;
        let (Some(x), Some(m)) = (x.first_chunk_mut(), m.first_chunk()) else { unreachable!() };
        // An absent `y` has a stale register for its length, which must not decide a branch.
        let y = y.map(|y: &[Word]| y.first_chunk().unwrap_or_else(|| unreachable!()));
        called(kernel, x, y, m, k, bound);
    }

    #[inline(always)]
    fn in_memory(self, kernel: impl Schoolbook) {
        let Self { plan, x, y, m, k, scratch, bound } = self;
        let (t, spare) = scratch.split_at_mut(2 * m.len());
        product::on_words(plan, t, x, y, spare);
        montgomery::reduce(Called(kernel), x, t, m, k, bound);
    }
}

/// The same task within `WIDTH` words, with a kernel in registers inlined.
struct Inlined<'a, const WIDTH: usize> {
    result: &'a mut [Word; WIDTH],
    x: &'a [Word; WIDTH],
    y: Option<&'a [Word; WIDTH]>,
    m: &'a [Word],
    k: Word,
}

impl<const WIDTH: usize> Task for Inlined<'_, WIDTH> {
    const IS_INLINED: bool = true;

    #[inline(always)]
    fn in_registers<const N: usize>(self, kernel: impl InRegisters<N>) {
        if const { N == WIDTH } {
            let Self { result, x, y, m, k } = self;
            let words =
                montgomery::in_registers(kernel, x, y.map(|y| &y[..N]), m, k, Bound::Modulus);
            result[..N].copy_from_slice(&words);
        } else {
            unreachable!("a plan gives the kernel for the length that it is asked");
        }
    }

    #[inline(always)]
    fn in_memory(self, _: impl Schoolbook) {
        *self.result = called(*self.x, self.y, self.m, self.k);
    }
}
