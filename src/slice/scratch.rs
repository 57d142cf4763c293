//! Scratch: working memory on the stack, sized at run time and wiped afterwards.
//!
//! It lets the arithmetic work on slices. One compiled copy then serves every width, and a number
//! pays for its announced length rather than for the type that holds it.

use crate::word::{self, Word};
use zeroize::optimization_barrier;

/// The words in a line: 64 bytes, which is one line of the cache, and one of the widest vectors.
pub(crate) const LINE: usize = 8;

/// The most buffers that are lent at once.
const MAX_BUFFERS: usize = 8;

/// How much of the stack below a buffer is cleared with it. The compiler may have spilled secret
/// registers there, in the frames of the functions that used the buffer.
#[derive(Clone, Copy)]
enum Depth {
    /// 4 KiB, which is more than those frames take.
    Full,
    /// 1.5 KiB.
    Shallow,
}

/// Runs `work` on zeroed buffers of the given lengths, each of which starts on a line.
#[inline(always)]
pub(crate) fn with<const K: usize, R>(
    lens: [usize; K],
    work: impl FnOnce([&mut [Word]; K]) -> R,
) -> R
where
    for<'a> [&'a mut [Word]; K]: Default,
{
    const { assert!(K <= MAX_BUFFERS) };
    let mut once = Once::<K, _, R> { work: Some(work), result: None };
    lend_buffers(&lens, &mut once);
    // Unlike `expect`, this links no formatting code.
    let Some(result) = once.result else { panic!("`lend` runs its work once") };
    result
}

/// [`with`] for one buffer, and for work so short that clearing 4 KiB of stack would be a tenth of
/// its time. The frames of `work` must take less than 1.5 KiB.
pub(crate) fn with_shallow(len: usize, work: &mut dyn FnMut(&mut [Word])) {
    lend(len, Depth::Shallow, work);
}

/// Runs `work`, then clears `words` words of the stack that it used. This is for code that
/// handles secrets by value, and so leaves copies that have no name to wipe them by.
pub(crate) fn then_wipe_stack<R>(words: usize, work: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn in_own_frame<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    // Wiping on drop lets the result be built in the caller's frame, with no copy in this one.
    struct Wipe(usize);
    impl Drop for Wipe {
        fn drop(&mut self) {
            lend(self.0, Depth::Full, &mut |_| ());
        }
    }
    let _wipe = Wipe(words);
    in_own_frame(work)
}

/// Zeroes `x` in a way that the optimiser may not remove.
#[inline]
pub(crate) fn wipe(x: &mut [Word]) {
    x.fill(0);
    optimization_barrier(x);
}

/// A closure on `K` buffers, and then its result.
struct Once<const K: usize, F, R> {
    work: Option<F>,
    result: Option<R>,
}

/// A [`Once`] of any type, so that what follows is compiled once. A `dyn FnMut` would serve, but it puts a
/// second copy of each closure in the program, which a microcontroller has no room for.
trait Borrower {
    fn run(&mut self, buffers: &mut [&mut [Word]; MAX_BUFFERS]);
}

impl<const K: usize, F: FnOnce([&mut [Word]; K]) -> R, R> Borrower for Once<K, F, R>
where
    for<'a> [&'a mut [Word]; K]: Default,
{
    fn run(&mut self, buffers: &mut [&mut [Word]; MAX_BUFFERS]) {
        if let (Some(work), Some(buffers)) = (self.work.take(), buffers.first_chunk_mut()) {
            self.result = Some(work(core::mem::take(buffers)));
        }
    }
}

/// Cuts one buffer into several.
#[inline(never)]
fn lend_buffers(lens: &[usize], work: &mut dyn Borrower) {
    // With AVX2 the compiler would load these under a mask, which the prover cannot follow.
    let total = lens
        .iter()
        .map(|&len| (word::ungathered(len as Word) as usize).next_multiple_of(LINE))
        .sum();
    lend(total, Depth::Full, &mut |mut rest| {
        let mut buffers: [&mut [Word]; MAX_BUFFERS] = Default::default();
        for (buffer, &len) in buffers.iter_mut().zip(lens) {
            let padded;
            (padded, rest) = rest.split_at_mut(len.next_multiple_of(LINE));
            *buffer = &mut padded[..len];
        }
        // Every operation shares this call, and a CPU that guesses its target may run another's
        // work on these secrets. Without the fence, a Zen 5's time for a division depends on them.
        word::fence();
        work.run(&mut buffers);
    });
}

/// Rust has no arrays of run-time length, so this calls the smallest of some fixed frames that holds
/// `len` words. The sizes lie closest where a power of up to 4096 bits must fit 64 KiB of stack.
fn lend(len: usize, depth: Depth, work: &mut dyn FnMut(&mut [Word])) {
    macro_rules! smallest_of {
        ($($words:literal)*) => {
            $(if len <= $words { return lend_from::<$words>(len, depth, work); })*
        };
    }
    smallest_of!(32 64 128 256 264 384 512 768 1024 1280 1504 1536 2048 2176 2752 3328 4064 4160 6144 8192 16384 24576 32768 49152 65536);
    unreachable!("no operation on 65,536 bits needs this much scratch");
}

#[inline(never)]
fn lend_from<const WORDS: usize>(len: usize, depth: Depth, work: &mut dyn FnMut(&mut [Word])) {
    #[repr(align(64))]
    struct Aligned<const WORDS: usize>([Word; WORDS]);
    // As a constant, it is built in place even in an unoptimised build.
    let mut frame = const { Aligned([0; WORDS]) };
    use_and_wipe(&mut frame.0[..len], depth, work);
}

#[inline(never)]
fn use_and_wipe(buffer: &mut [Word], depth: Depth, work: &mut dyn FnMut(&mut [Word])) {
    let loan = Loan { buffer, depth };
    work(loan.buffer);
}

/// A buffer in use. It is wiped on drop, and so also when a panic unwinds past it.
struct Loan<'a> {
    buffer: &'a mut [Word],
    depth: Depth,
}

impl Drop for Loan<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        wipe(self.buffer);
        match self.depth {
            Depth::Full => clear_stack::<512>(),
            Depth::Shallow => {
                clear_stack::<192>();
                // If both arms end in a jump, LLVM moves their common first instruction above the branch, but
                // not its entry in the unwinding tables. A profiler's signal there could not unwind.
                core::hint::black_box(());
            }
        }
    }
}

#[inline(never)]
fn clear_stack<const WORDS: usize>() {
    let zeros = [0 as Word; WORDS];
    optimization_barrier(&zeros);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_are_zeroed_aligned_and_of_the_length_asked() {
        with([3, 0, 700], |buffers| {
            assert_eq!(buffers.each_ref().map(|buffer| buffer.len()), [3, 0, 700]);
            assert!(buffers.iter().all(|buffer| buffer.as_ptr().addr() % 64 == 0));
            assert!(buffers.concat().iter().all(|&word| word == 0));
        });
    }

    #[test]
    fn wipe_leaves_zeros() {
        let mut words = [7; 5];
        wipe(&mut words);
        assert_eq!(words, [0; 5]);
    }

    #[test]
    #[cfg(panic = "unwind")]
    fn a_panic_does_not_skip_the_wipe() {
        let mut frame = [0; 5];
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            use_and_wipe(&mut frame, Depth::Full, &mut |buffer| {
                buffer.fill(7);
                panic!("the generator failed");
            });
        }));
        assert!(outcome.is_err());
        assert_eq!(frame, [0; 5]);
    }
}
