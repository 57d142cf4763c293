//! The product. Its operands have one length, n, and it is x·y, or x² without `y`.

use super::plan::{self, Karatsuba, Need, Task, WordPlan};
use crate::kernels::wide::WideKernel;
use crate::kernels::{InRegisters, Schoolbook, chains};
use crate::slice::karatsuba::{self, Arithmetic};
use crate::slice::{comba, scratch};
use crate::word::{Bit, Word};

/// z = the product, in 2n words. If `z` has only n words, it gets the lower half, and `y` must be given.
#[inline(always)]
pub(crate) fn product(z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
    let need = if y.is_some() { Need::Product } else { Need::Square };
    let went_wide = plan::wide(need, x.len(), &mut |kernel| {
        Splitting(kernel).product(z, x, y, &mut []);
    });
    if !went_wide {
        on_words(WordPlan::get(), z, x, y, &mut []);
    }
}

/// z = the lower and upper halves of the product. For the shortest, a call would cost as much as the work.
#[inline(always)]
pub(crate) fn product_of_width<const N: usize>(
    z: &mut [[Word; N]; 2],
    x: &[Word; N],
    y: Option<&[Word]>,
) {
    let z = z.as_flattened_mut();
    if const { N <= plan::MOST_IN_REGISTERS } {
        WordPlan::get().run(N, Inlined::<N>(Product { z, x, y }));
    } else {
        product(z, x, y);
    }
}

/// The methods that `ffa::mul` offers by name.
#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// Comba's columns, in portable code.
    Comba,
    /// One split, unless there is only one word. The halves take the fastest way on whole words.
    Karatsuba,
}

/// z = the product, in 2n words, by a given method.
pub(crate) fn product_by(method: Method, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
    match method {
        Method::Karatsuba if x.len() > 1 => split(&Splitting(WordPlan::get()), z, x, y, &mut []),
        _ if const { cfg!(target_pointer_width = "64") } => WordPlan::Portable.product(z, x, y),
        // On a 32-bit CPU, the plan goes by rows.
        _ => match y {
            Some(y) => comba::mul(z, x, y),
            None => comba::square(z, x),
        },
    }
}

/// [`product`] on whole words. Karatsuba's method uses `spare` as its scratch, unless that is empty.
#[inline(always)]
pub(super) fn on_words(
    plan: WordPlan,
    z: &mut [Word],
    x: &[Word],
    y: Option<&[Word]>,
    spare: &mut [Word],
) {
    Splitting(plan).product(z, x, y, spare);
}

/// What Karatsuba's method runs on, once it has stopped splitting.
trait Base: Copy {
    fn karatsuba(self) -> Karatsuba;
    fn product(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>);
}

impl Base for &dyn WideKernel {
    fn karatsuba(self) -> Karatsuba {
        plan::ifma::WIDE_KARATSUBA
    }

    fn product(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        WideKernel::product(self, z, x, y);
    }
}

impl Base for WordPlan {
    #[inline(always)]
    fn karatsuba(self) -> Karatsuba {
        WordPlan::karatsuba(self)
    }

    #[inline(always)]
    fn product(self, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        #[inline(never)]
        fn mul(plan: WordPlan, z: &mut [Word], x: &[Word], y: &[Word]) {
            plan.run(x.len(), Product { z, x, y: Some(y) });
        }
        #[inline(never)]
        fn square(plan: WordPlan, z: &mut [Word], x: &[Word]) {
            plan.run(x.len(), Product { z, x, y: None });
        }
        match y {
            Some(y) => mul(self, z, x, y),
            None => square(self, z, x),
        }
    }
}

/// Karatsuba's method, which splits for as long as the plan says.
struct Splitting<B>(B);

impl<B: Base> Arithmetic for Splitting<B> {
    /// A lower half alone is never split: it already takes only half the schoolbook's products.
    #[inline(always)]
    fn product(&self, z: &mut [Word], x: &[Word], y: Option<&[Word]>, spare: &mut [Word]) {
        if self.0.karatsuba().splits(x.len(), y.is_none()) && z.len() > x.len() {
            split(self, z, x, y, spare);
        } else {
            self.0.product(z, x, y);
        }
    }

    fn add(&self, x: &mut [Word], y: &[Word]) -> Bit {
        chains::add(x, y, Bit::ZERO)
    }

    fn sub_from(&self, x: &mut [Word], y: &[Word]) -> Bit {
        chains::sub_from(x, y, Bit::ZERO)
    }
}

/// One split, with scratch of its own if `spare` is empty.
#[inline(never)]
fn split(on: &impl Arithmetic, z: &mut [Word], x: &[Word], y: Option<&[Word]>, spare: &mut [Word]) {
    match y {
        _ if spare.is_empty() => {
            scratch::with([karatsuba::scratch_len(x.len())], |[spare]| split(on, z, x, y, spare));
        }
        Some(y) => _ = karatsuba::mul(on, z, x, y, spare),
        None => _ = karatsuba::square(on, z, x, spare),
    }
}

/// The task of one schoolbook product, at a length that is known only at run time.
struct Product<'a> {
    z: &'a mut [Word],
    x: &'a [Word],
    y: Option<&'a [Word]>,
}

impl Task for Product<'_> {
    #[inline(always)]
    fn in_registers<const N: usize>(self, kernel: impl InRegisters<N>) {
        self.in_memory(kernel);
    }

    #[inline(always)]
    fn in_memory(self, kernel: impl Schoolbook) {
        Called(kernel).product(self.z, self.x, self.y);
    }
}

/// The same task for `WIDTH` words, with a kernel in registers inlined.
struct Inlined<'a, const WIDTH: usize>(Product<'a>);

impl<const WIDTH: usize> Task for Inlined<'_, WIDTH> {
    const IS_INLINED: bool = true;

    #[inline(always)]
    fn in_registers<const N: usize>(self, kernel: impl InRegisters<N>) {
        if const { N == WIDTH } {
            kernel.product(self.0.z, self.0.x, self.0.y);
        } else {
            unreachable!("a plan gives the kernel for the length that it is asked");
        }
    }

    #[inline(always)]
    fn in_memory(self, _: impl Schoolbook) {
        WordPlan::get().product(self.0.z, self.0.x, self.0.y);
    }
}

/// A kernel that is called, not inlined, so that it is compiled once.
///
/// All the pointers that these functions take arrive in registers. That matters on a Zen 3: when a
/// pointer is stored and at once loaded again, the time can depend on a secret that was stored before.
#[derive(Clone, Copy)]
pub(super) struct Called<S>(pub(super) S);

impl<S: Schoolbook> Schoolbook for Called<S> {
    #[inline(never)]
    fn mul(self, z: &mut [Word], x: &[Word], y: &[Word]) {
        self.0.mul(z, x, &y[..x.len()]);
    }

    #[inline(never)]
    fn square(self, z: &mut [Word], x: &[Word]) {
        self.0.square(&mut z[..2 * x.len()], x);
    }

    #[inline(never)]
    fn reduce(self, t: &mut [Word], m: &[Word], k: Word) -> Bit {
        self.0.reduce(&mut t[..2 * m.len()], m, k)
    }

    #[inline(always)]
    fn sub_masked(self, z: &mut [Word], x: &[Word], y: &[Word], mask: Word) -> Bit {
        self.0.sub_masked(z, x, y, mask)
    }
}
