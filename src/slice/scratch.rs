//! Working memory on the stack, sized at run time and wiped afterwards.
//!
//! It lets the arithmetic work on slices: one compiled copy serves every width, and a number
//! pays for its announced length rather than for the type that holds it.

use crate::word::{self, Word};
use zeroize::optimization_barrier;

/// The words in a cache line, and in the widest vector.
pub(crate) const LINE: usize = 8;

/// How much stack is cleared below each buffer: more than the frames that use it take.
const FRAME_WORDS: usize = 512;
const SHALLOW_WORDS: usize = 192;

#[repr(align(64))]
struct Aligned<const WORDS: usize>([Word; WORDS]);

/// The most buffers that are lent at once.
const MAX_BUFFERS: usize = 8;

/// Runs `work` on zeroed buffers of the given lengths, each aligned to a cache line.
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
    lend_parts(&lens, &mut once);
    // Unlike `expect`, this links no formatting code.
    let Some(result) = once.result else { panic!("`lend` runs its work once") };
    result
}

/// A closure on `K` buffers, and then its result.
struct Once<const K: usize, F, R> {
    work: Option<F>,
    result: Option<R>,
}

/// A [`Once`] of any type. As `dyn FnMut`, its code would be compiled a second time, for `FnOnce`.
trait Work {
    fn run(&mut self, parts: &mut [&mut [Word]; MAX_BUFFERS]);
}

impl<const K: usize, F: FnOnce([&mut [Word]; K]) -> R, R> Work for Once<K, F, R>
where
    for<'a> [&'a mut [Word]; K]: Default,
{
    fn run(&mut self, parts: &mut [&mut [Word]; MAX_BUFFERS]) {
        if let (Some(work), Some(parts)) = (self.work.take(), parts.first_chunk_mut()) {
            self.result = Some(work(core::mem::take(parts)));
        }
    }
}

/// All of [`with`] that need not be compiled anew for each caller.
#[inline(never)]
fn lend_parts(lens: &[usize], work: &mut dyn Work) {
    let total = lens.iter().map(|len| len.next_multiple_of(LINE)).sum();
    lend(total, false, &mut |mut rest| {
        let mut parts: [&mut [Word]; MAX_BUFFERS] = Default::default();
        for (part, &len) in parts.iter_mut().zip(lens) {
            let padded;
            (padded, rest) = rest.split_at_mut(len.next_multiple_of(LINE));
            *part = &mut padded[..len];
        }
        // Every operation shares this call, and a CPU that guesses its target may run another's
        // work on these secrets. Without the fence, a Zen 5's time for a division depends on them.
        word::fence();
        work.run(&mut parts);
    });
}

/// [`with`] for one buffer, and for work so short that clearing the stack below would be a tenth of
/// its time. Its frames must take less than 1.5 KiB.
#[allow(dead_code)] // Some targets have no vector kernel.
pub(crate) fn with_shallow(len: usize, work: &mut dyn FnMut(&mut [Word])) {
    lend(len, true, work);
}

/// Picks the smallest frame that holds `len` words.
fn lend(len: usize, is_shallow: bool, work: &mut dyn FnMut(&mut [Word])) {
    macro_rules! smallest_of {
        ($($words:literal)*) => {
            $(if len <= $words { return lend_from::<$words>(len, is_shallow, work); })*
        };
    }
    smallest_of!(32 64 128 256 384 512 768 1024 1536 2048 2176 2752 3328 4160 6144 8192 16384 24576 32768 49152 65536);
    unreachable!("no operation on 65,536 bits needs this much scratch");
}

#[inline(never)]
fn lend_from<const WORDS: usize>(len: usize, is_shallow: bool, work: &mut dyn FnMut(&mut [Word])) {
    // As a constant, it is built in place even in an unoptimised build.
    let mut frame = const { Aligned([0; WORDS]) };
    use_and_wipe(&mut frame.0[..len], is_shallow, work);
}

#[inline(never)]
fn use_and_wipe(buffer: &mut [Word], is_shallow: bool, work: &mut dyn FnMut(&mut [Word])) {
    work(buffer);
    wipe(buffer);
    // The compiler may have spilled registers in the frames that `work` used.
    if is_shallow { clear::<SHALLOW_WORDS>() } else { clear::<FRAME_WORDS>() }
}

#[inline(never)]
fn clear<const WORDS: usize>() {
    let zeros = [0 as Word; WORDS];
    optimization_barrier(&zeros);
}

/// Runs `work` without inlining it into the caller.
#[inline(never)]
fn in_own_frame<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Zeroes `x` in a way that the optimiser may not remove.
#[inline]
pub(crate) fn wipe(x: &mut [Word]) {
    x.fill(0);
    optimization_barrier(x);
}

/// Runs `work`, then clears `words` words of the stack that it used. This is for code that
/// handles secrets by value, and so leaves copies that have no name to wipe them by.
pub(crate) fn then_wipe_stack<R>(words: usize, work: impl FnOnce() -> R) -> R {
    // A guard lets the result be built in the caller's frame, with no copy in this one.
    struct Wipe(usize);
    impl Drop for Wipe {
        fn drop(&mut self) {
            lend(self.0, false, &mut |_| ());
        }
    }
    let _wipe = Wipe(words);
    in_own_frame(work)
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
}
