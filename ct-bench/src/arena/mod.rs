//! An allocator that, on request, hands out the same addresses by the same instructions each
//! time. The system's allocator does neither, which a comparison of traces would take for a leak.
//!
//! *Blocks*, which are single allocations, are cut from an *arena* in rising order. Each has a power of
//! two for its size, and once it is freed it serves the next request of that size. [`reset`] forgets the
//! freed blocks, and takes back the room above the highest one that is still allocated.
//!
//! An auditing thread has two arenas. A case is prepared in one and runs in the other, so that the
//! addresses of the run do not depend on what its preparation threw away.

#[cfg_attr(target_os = "none", path = "bare.rs")]
#[cfg_attr(not(target_os = "none"), path = "hosted.rs")]
mod system;

use core::alloc::Layout;
use core::cell::Cell;
use core::ptr::{self, null_mut};
use core::sync::atomic::{AtomicBool, Ordering};
use system::{activate, arena};

/// Blocks take whole cache lines, so that the C library copies each by the same path.
const CACHE_LINE: usize = 64;

/// What lies in the cache line before each block.
struct Header {
    /// Any thread may set this. The rest is for the arena's own thread.
    is_free: AtomicBool,
    /// The header of the next lower block, or null.
    below: *const Header,
    /// The address after the block.
    end: usize,
    /// The next header in a list of freed blocks.
    next_free: Cell<*const Header>,
}

impl Header {
    /// # Safety
    /// The block must be an arena's, and still allocated.
    unsafe fn of<'a>(block: *mut u8) -> &'a Self {
        // SAFETY: `Arena::cut` wrote a header there.
        unsafe { &*block.sub(CACHE_LINE).cast::<Self>() }
    }
}

struct Arena {
    bytes: *mut u8,
    len: usize,
    /// The header of the highest block, or null.
    top: Cell<*const Header>,
    /// The list of freed blocks for each power of two.
    freed: [Cell<*const Header>; usize::BITS as usize],
}

/// The power of two that is the size of a block for `layout`.
fn size_class(layout: Layout) -> usize {
    layout.size().max(CACHE_LINE).next_power_of_two().trailing_zeros() as usize
}

impl Arena {
    /// # Safety
    /// The bytes must be the arena's alone, for good.
    const unsafe fn new(bytes: *mut u8, len: usize) -> Self {
        Self {
            bytes,
            len,
            top: Cell::new(ptr::null()),
            freed: [const { Cell::new(ptr::null()) }; _],
        }
    }

    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.bytes.addr()) < self.len
    }

    fn header(&self, link: &Cell<*const Header>) -> Option<&Header> {
        // SAFETY: the arena's links are null, or lead to headers that are not above its top.
        unsafe { link.get().as_ref() }
    }

    /// The address after the highest block.
    fn position(&self) -> usize {
        self.header(&self.top).map_or(self.bytes.addr(), |top: &Header| top.end)
    }

    /// A block for `layout`, or null if there is no room.
    fn allocate(&self, layout: Layout) -> *mut u8 {
        let list: &Cell<*const Header> = &self.freed[size_class(layout)];
        let block: *mut u8 = self.bytes.with_addr(list.get().addr() + CACHE_LINE);
        match self.header(list) {
            Some(header) if block.addr() & (layout.align() - 1) == 0 => {
                list.set(header.next_free.get());
                header.is_free.store(false, Ordering::Relaxed);
                block
            }
            _ => self.cut(1 << size_class(layout), layout.align().max(CACHE_LINE)),
        }
    }

    fn cut(&self, size: usize, align: usize) -> *mut u8 {
        let limit: usize = self.bytes.addr() + self.len;
        let start: usize = (self.position() + CACHE_LINE).saturating_add(align - 1) & !(align - 1);
        if size > limit.saturating_sub(start) {
            return null_mut();
        }
        let header: *mut Header = self.bytes.with_addr(start - CACHE_LINE).cast();
        let (is_free, next_free) = (AtomicBool::new(false), Cell::new(ptr::null()));
        // SAFETY: the place is aligned, inside the arena, and above every block.
        unsafe {
            header.write(Header { is_free, below: self.top.get(), end: start + size, next_free })
        };
        self.top.set(header);
        self.bytes.with_addr(start)
    }

    /// Frees one of this arena's blocks, for use by the next request of its size.
    fn recycle(&self, header: &Header, layout: Layout) {
        header.is_free.store(true, Ordering::Relaxed);
        header.next_free.set(self.freed[size_class(layout)].replace(header));
    }

    /// Returns the new position.
    fn reset(&self) -> usize {
        self.freed.iter().for_each(|list: &Cell<*const Header>| list.set(ptr::null()));
        while let Some(top) = self.header(&self.top)
            && top.is_free.load(Ordering::Acquire)
        {
            self.top.set(top.below);
        }
        self.position()
    }
}

/// What an arena is for.
#[derive(Clone, Copy)]
enum Use {
    Running,
    Preparing,
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline]
fn within<R>(purpose: Use, work: impl FnOnce() -> R) -> R {
    activate(Some(arena(purpose)));
    let result: R = work();
    activate(None);
    result
}

/// Runs `work` with its allocations in the arena for runs.
#[inline]
pub(crate) fn allocating<R>(work: impl FnOnce() -> R) -> R {
    within(Use::Running, work)
}

/// In the arena for runs, goes back to the lowest address that has no allocated block above it, and returns that.
pub(crate) fn reset() -> usize {
    arena(Use::Running).reset()
}

/// Resets the arena for preparing, and runs `work` with its allocations there. Also returns the address
/// at which they began.
pub(crate) fn preparing<R>(work: impl FnOnce() -> R) -> (R, usize) {
    let start: usize = arena(Use::Preparing).reset();
    (within(Use::Preparing, work), start)
}

/// The addresses above the highest block in the arena for runs.
#[cfg(all(feature = "harness", target_arch = "x86_64", target_os = "linux"))]
pub(crate) fn room() -> core::ops::Range<u64> {
    let arena: &Arena = arena(Use::Running);
    arena.position() as u64..(arena.bytes.expose_provenance() + arena.len) as u64
}

/// The addresses at which the arena for runs keeps its own records.
#[cfg(all(feature = "harness", target_arch = "x86_64", target_os = "linux"))]
pub(crate) fn records() -> core::ops::Range<u64> {
    let start: usize = ptr::from_ref(arena(Use::Running)).addr();
    start as u64..(start + size_of::<Arena>()) as u64
}

/// The allocated blocks above `start` in the arena for runs, from the lowest up.
#[cfg(all(feature = "harness", target_arch = "x86_64", target_os = "linux"))]
pub(crate) fn blocks_above(start: u64) -> Vec<core::ops::Range<u64>> {
    let (arena, mut blocks) = (arena(Use::Running), Vec::new());
    let link: Cell<*const Header> = arena.top.clone();
    while let Some(header) = arena.header(&link).filter(|header| header.end as u64 > start) {
        if !header.is_free.load(Ordering::Acquire) {
            blocks.push((link.get().addr() + CACHE_LINE) as u64..header.end as u64);
        }
        link.set(header.below);
    }
    blocks.reverse();
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;
    use core::hint::black_box;

    fn boxed(byte: u8) -> Box<[u8; 100]> {
        reset();
        black_box(allocating(|| Box::new([byte; 100])))
    }

    #[test]
    fn a_block_is_handed_out_again_once_it_is_freed_and_not_before() {
        let (first, second) = (boxed(1), boxed(2));
        assert_eq!([*first, *second], [[1; 100], [2; 100]]);
        let place = |block: &[u8; 100]| block.as_ptr().addr();
        let places = [place(&first), place(&second)];
        drop(second);
        assert_eq!(place(&boxed(3)), places[1]);
        std::thread::spawn(|| drop(first)).join().unwrap();
        assert_eq!(place(&boxed(4)), places[0]);
    }

    #[test]
    fn threads_do_not_share_blocks() {
        let blocks = [1, 2].map(|byte| std::thread::spawn(move || boxed(byte)).join().unwrap());
        assert_eq!(blocks.map(|block| *block), [[1; 100], [2; 100]]);
    }

    #[test]
    fn a_run_may_allocate_far_more_than_the_arena_holds_if_it_frees_it() {
        #[repr(align(8192))]
        struct Aligned(u8);
        allocating(|| {
            let mut last = (Vec::<u8>::new(), Box::new(Aligned(0)));
            for i in 1..=255 {
                let next = black_box((Vec::with_capacity(9 << 20), Box::new(Aligned(i))));
                assert!(last.1.0 == i - 1 && ptr::from_ref(&*next.1).is_aligned());
                last = next;
            }
            assert!(last.0.try_reserve(isize::MAX as usize).is_err());
        });
    }
}
