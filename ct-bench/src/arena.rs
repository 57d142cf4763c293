//! An allocator that, on request, hands out the same addresses by the same instructions each
//! time. The system's allocator does neither, which a comparison of traces would take for a leak.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::{Cell, UnsafeCell};

const BYTES: usize = 16 << 20;

#[repr(align(4096))]
struct Arena(UnsafeCell<[u8; BYTES]>);

// SAFETY: only a worker's one auditing thread ever allocates from it.
unsafe impl Sync for Arena {}

static ARENA: Arena = Arena(UnsafeCell::new([0; BYTES]));

struct State {
    active: Cell<bool>,
    used: Cell<usize>,
}

core::cfg_select! {
    // A bare machine has one thread and no other allocator. Nothing is freed there.
    target_os = "none" => {
        // SAFETY: there is one thread.
        unsafe impl Sync for State {}

        fn state<R>(work: impl FnOnce(&State) -> R) -> R {
            static STATE: State = State { active: Cell::new(false), used: Cell::new(0) };
            work(&STATE)
        }

        pub(crate) fn reset() {}
    }
    _ => {
        #[inline(always)]
        fn state<R>(work: impl FnOnce(&State) -> R) -> R {
            thread_local!(static STATE: State = const { State { active: Cell::new(false), used: Cell::new(0) } });
            STATE.with(work)
        }

        /// Starts again from the first address.
        pub(crate) fn reset() {
            state(|state| state.used.set(0));
        }
    }
}

/// Runs `work` with its allocations in the arena. They are valid until the next [`reset`].
#[inline]
pub(crate) fn allocating<R>(work: impl FnOnce() -> R) -> R {
    state(|state| state.active.set(true));
    let result = work();
    state(|state| state.active.set(false));
    result
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: blocks from the arena are aligned, lie inside it and do not overlap; the rest is the
// system's.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        #[cfg(not(target_os = "none"))]
        if !state(|state| state.active.get()) {
            // SAFETY: the caller's promises carry over.
            return unsafe { std::alloc::System.alloc(layout) };
        }
        // Whole cache lines, so that the C library copies each block by the same path.
        let align = layout.align().max(64);
        let start = (state(|state| state.used.get()) + align - 1) & !(align - 1);
        if start + layout.size() > BYTES || align > align_of::<Arena>() {
            return core::ptr::null_mut();
        }
        state(|state| state.used.set(start + layout.size()));
        ARENA.0.get().cast::<u8>().wrapping_add(start)
    }

    unsafe fn dealloc(&self, _block: *mut u8, _layout: Layout) {
        #[cfg(not(target_os = "none"))]
        if _block.addr().wrapping_sub(ARENA.0.get().addr()) >= BYTES {
            // SAFETY: a block outside the arena came from the system.
            unsafe { std::alloc::System.dealloc(_block, _layout) }
        }
    }
}
