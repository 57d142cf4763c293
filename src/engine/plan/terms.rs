//! What the plans are asked, and what they answer.

use crate::cpu::CrossLanes;
use crate::kernels::slices::Slices;
use crate::kernels::{InRegisters, RingKernel, Schoolbook};
use crate::word::Word;

/// Some work on whole words, to which a plan hands its kernel. This is a closure in all but name: a real
/// one could not be generic over the kernel.
pub(in crate::engine) trait Task {
    /// Whether the task is inlined into its caller, at a length that the compiler knows.
    const IS_INLINED: bool = false;

    /// Does the work on a kernel that keeps `N` words in registers.
    fn in_registers<const N: usize>(self, kernel: impl InRegisters<N>);

    /// Does the work on a kernel that works in memory.
    fn in_memory(self, kernel: impl Schoolbook);
}

/// The product of a declared field of `N` words, to which a plan hands its kernel.
pub(in crate::engine) trait FieldTask<const N: usize> {
    fn run(self, kernel: impl InRegisters<N>) -> [Word; N];
}

/// The products of two slices of a declared field, to which a plan hands its kernel.
pub(in crate::engine) trait SliceTask {
    fn run<const N: usize, const D: usize>(self, kernel: Slices<impl CrossLanes, N, D>);
}

/// The lengths in words from which Karatsuba's method is faster than the kernel under it. A square
/// splits later, because its schoolbook has only half the products to save.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Karatsuba {
    pub(super) mul_from: usize,
    pub(super) square_from: usize,
}

impl Karatsuba {
    /// Whether operands of so many words are worth splitting, and can be.
    #[inline]
    pub(in crate::engine) fn splits(self, words: usize, is_square: bool) -> bool {
        words >= if is_square { self.square_from } else { self.mul_from } && words.is_multiple_of(2)
    }
}

/// The kinds of single product.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Need {
    Product,
    Square,
    Montgomery,
}

/// The work that a ring is for.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    /// The length of each modulus.
    pub(crate) words: usize,
    /// How many numbers there are.
    pub(crate) count: usize,
    /// About how many squares each will take. For a power, this is the exponent's length in bits.
    pub(crate) squares: usize,
}

/// The kernel for a ring.
pub(in crate::engine) enum RingChoice<'a> {
    /// Montgomery's product on whole words.
    Words,
    Lanes(&'a dyn RingKernel, TableSize),
}

/// Takes a kernel, and the most entries in its table.
#[cfg(feature = "model")]
pub(super) type OnKernel<'a> = &'a mut dyn FnMut(&dyn RingKernel, usize);

#[cfg(feature = "model")]
impl RingChoice<'_> {
    pub(super) fn on_lanes(self, run: OnKernel<'_>) {
        if let Self::Lanes(kernel, table_size) = self {
            run(kernel, table_size as usize);
        }
    }
}

/// Takes the name of a kernel that could run a ring, and the kernel.
#[cfg(feature = "model")]
pub(super) type Offer<'a> = &'a mut dyn FnMut(&'static str, RingChoice<'_>);

/// The most entries that a power's table should have. A larger table saves multiplications, but takes
/// stack and cache.
#[derive(Clone, Copy)]
pub(in crate::engine) enum TableSize {
    Small = 16,
    Large = 32,
}

impl TableSize {
    /// For whole words. On a 32-bit CPU, up to 1024 bits, reading a large table costs more than its products save.
    pub(in crate::engine) fn for_words(words: usize) -> Self {
        if cfg!(target_pointer_width = "64") || words > 16 { Self::Large } else { Self::Small }
    }

    /// For `parts`. Its narrow digits take over twice the room of words, so past 1 KiB an element only
    /// gets a small table. That keeps the stack near what whole words take.
    pub(super) fn for_parts(kernel: &dyn RingKernel, words: usize) -> Self {
        if kernel.layout(words).len > 128 { Self::Small } else { Self::Large }
    }

    /// For a `batch` of four or eight. Its large table leaves the first-level cache, and only an exponent
    /// of over 2048 bits repays that.
    pub(super) fn for_batch(job: Job) -> Self {
        if job.squares > 2048 { Self::Large } else { Self::Small }
    }
}

/// The longest numbers in a `batch`. Past this, its table would take more than a quarter of a MiB.
pub(super) const BATCH_MAX_WORDS: usize = 64;
