//! An allocator that, on request, hands out the same addresses by the same instructions each
//! time. The system's allocator does neither, which a comparison of traces would take for a leak.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};

const BYTES: usize = 16 << 20;

#[repr(align(4096))]
struct Arena(UnsafeCell<[u8; BYTES]>);

// SAFETY: only a worker's one auditing thread ever allocates from it.
unsafe impl Sync for Arena {}

static ARENA: Arena = Arena(UnsafeCell::new([0; BYTES]));

thread_local! {
    static ACTIVE: Cell<bool> = const { Cell::new(false) };
    static USED: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work` with its allocations in the arena. They are valid until the next [`reset`].
#[inline]
pub(crate) fn allocating<R>(work: impl FnOnce() -> R) -> R {
    ACTIVE.set(true);
    let result = work();
    ACTIVE.set(false);
    result
}

/// Starts again from the first address.
pub(crate) fn reset() {
    USED.set(0);
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: blocks from the arena are aligned, lie inside it and do not overlap; the rest is the
// system's.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !ACTIVE.get() {
            // SAFETY: the caller's promises carry over.
            return unsafe { System.alloc(layout) };
        }
        let start = (USED.get() + layout.align() - 1) & !(layout.align() - 1);
        if start + layout.size() > BYTES || layout.align() > align_of::<Arena>() {
            return std::ptr::null_mut();
        }
        USED.set(start + layout.size());
        ARENA.0.get().cast::<u8>().wrapping_add(start)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if block.addr().wrapping_sub(ARENA.0.get().addr()) >= BYTES {
            // SAFETY: a block outside the arena came from the system.
            unsafe { System.dealloc(block, layout) }
        }
    }
}
