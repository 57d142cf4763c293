//! The ways in which `ct-bench prove` reaches the engine and the ladder, with constants of its own. They run
//! the same compiled code as every other caller. They are not part of the interface.

mod logging_ring;
pub mod whole;

use crate::cpu::{Guard, Ifma};
use crate::engine::{self, Job, MontgomeryRing, Ring};
use crate::kernels::RingKernel;
use crate::slice::scratch;
use crate::word::Word;
use core::hint::black_box;

pub use crate::cpu::{CrossLanes, Lanes, Model};
pub use crate::engine::contest::{Rival, ring_kernels, set_rival};
pub use crate::engine::digits::{load as to_digits, store as from_digits, subtract_multiple};
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"))]
pub use crate::engine::montgomery_product_as_aarch64;
pub use crate::engine::montgomery_product_on_words;
pub use crate::kernels::slices::{
    Slices, crandall as slices_crandall, montgomery as slices_product, reduce_once as slices_reduce,
};
pub use crate::kernels::{Layout, Moduli, Workspace};
pub use logging_ring::log_ladder;

/// Runs `work` on IFMA's lanes, which the back end in use must have.
#[inline(always)]
pub fn with_ifma(work: impl FnOnce(Ifma<'_>)) {
    Guard::with(|guard: &Guard| work(Ifma::get(guard).expect("the back end is `ifma`")));
}

/// The kernel of a ring, for moduli of so many `words`.
#[derive(Clone, Copy)]
pub struct Kernel<'a> {
    kernel: &'a dyn RingKernel,
    words: usize,
    /// The most entries in a table.
    pub entries: usize,
}

/// What a ring is asked to do: to square `count` numbers of so many `words`, so many times each.
#[derive(Clone, Copy)]
pub struct RingJob {
    /// The length of each modulus.
    pub words: usize,
    /// How many numbers there are.
    pub count: usize,
    /// The bits in an exponent.
    pub squares: usize,
}

impl RingJob {
    /// Runs `work` on the kernel that the back end in use chooses for the first of the numbers.
    pub fn with_kernel(self, work: &mut dyn FnMut(Kernel<'_>)) {
        MontgomeryRing::run::<true>(self.job(), 0, &mut |ring, _, numbers| {
            if numbers.start == 0 {
                let entries = ring.most_entries();
                work(Kernel { kernel: black_box(ring.kernel()), words: self.words, entries });
            }
        });
    }

    /// Runs `work` on the kernel that `ifma` chooses, but on the caller's `lanes`.
    pub fn with_ifma_kernel(self, lanes: impl CrossLanes, work: &mut dyn FnMut(Kernel<'_>)) {
        engine::ifma_ring_kernel(lanes, self.job(), &mut |kernel, entries| {
            work(Kernel { kernel, words: self.words, entries });
        });
    }

    /// The same for `neon`.
    pub fn with_neon_kernel(self, lanes: impl Lanes<2>, work: &mut dyn FnMut(Kernel<'_>)) {
        engine::neon_ring_kernel(lanes, self.job(), &mut |kernel, entries| {
            work(Kernel { kernel, words: self.words, entries });
        });
    }

    fn job(self) -> Job {
        Job { words: self.words, count: self.count, squares: self.squares }
    }
}

/// The half lines that `folded` uses for `ways` numbers of so many words. Its code differs with their count.
pub fn folded_pieces(ways: usize, words: usize) -> usize {
    crate::kernels::folded::pieces(ways, words)
}

impl Kernel<'_> {
    /// How it lays out an element.
    pub fn layout(self) -> Layout {
        self.kernel.layout(self.words)
    }

    /// The words of scratch that [`Self::prepare`] and [`Self::mul`] take.
    pub fn scratch_len(self) -> usize {
        self.layout().scratch
    }

    /// Sets `prepared` to the kernel's matrix.
    pub fn prepare(self, prepared: &mut [Word], [m, k]: [&[Word]; 2], scratch: &mut [Word]) {
        let (m, k) = (&mut m.to_vec(), &mut k.to_vec());
        let moduli = Moduli { words: self.words, m, k, inverse: &mut [], prepared };
        self.kernel.prepare(&mut Workspace { moduli, scratch });
    }

    /// x = x·y/R mod m, or x²/R without `y`. With `is_last`, it is the product that leaves Montgomery's form.
    /// `inverses` is the kernel's matrix, or else the one inverse that its layout asks for, if any.
    pub fn mul(
        self,
        x: &mut [Word],
        y: Option<&[Word]>,
        is_last: bool,
        [m, k, inverses]: [&[Word]; 3],
        scratch: &mut [Word],
    ) {
        let Layout { len, prepared, .. } = self.layout();
        scratch::with(
            [len, k.len(), inverses.len(), len],
            |[own_m, own_k, own_inverses, own_y]| {
                own_m[..m.len()].copy_from_slice(m);
                own_k.copy_from_slice(k);
                own_inverses.copy_from_slice(inverses);
                y.inspect(|y| own_y[..y.len()].copy_from_slice(y));
                let (prepared, inverse) = own_inverses.split_at_mut(prepared);
                let moduli = Moduli { words: self.words, m: own_m, k: own_k, inverse, prepared };
                let space = &mut Workspace { moduli, scratch };
                match is_last {
                    true => self.kernel.mul_last(space, x, own_y),
                    false => self.kernel.mul(space, x, y.and(Some(own_y))),
                }
            },
        );
    }

    /// Sets each way v of `out` to that way of entry `indices[v]`.
    pub fn look_up(self, out: &mut [Word], table: &[Word], indices: &[Word]) {
        self.kernel.look_up(out, table, indices);
    }
}

/// The steps of the kernel for single products, on the caller's lanes.
pub mod wide {
    use super::{CrossLanes, Word};
    use crate::kernels::wide::{self, WideKernel};

    pub use crate::kernels::digits::{from_words, to_words};

    /// z = x·y, or x² without `y`. The 0 here is a setting that only the Montgomery product reads.
    pub fn product(lanes: impl CrossLanes, z: &mut [Word], x: &[Word], y: Option<&[Word]>) {
        wide::Wide::<_, 0>(lanes).product(z, x, y);
    }

    /// x = x mod m, for x < 3m. Both are whole lines of digits.
    pub fn reduce_fully(lanes: impl CrossLanes, x: &mut [Word], m: &[Word]) {
        let spare = &mut alloc::vec![[0; 8]; x.len() / 4];
        wide::reduce_fully(lanes, x.as_chunks_mut().0, m.as_chunks().0, spare);
    }
}
