//! A bare machine has one thread and no other allocator, so a third arena takes the place of the system's.

use super::{Allocator, Arena, Header, Use};
use core::alloc::{GlobalAlloc, Layout};
use core::cell::Cell;
use core::sync::atomic::Ordering;

const BYTES: usize = 16 << 20;

#[repr(align(4096))]
struct Memory([[u8; BYTES]; 3]);

static mut MEMORY: Memory = Memory([[0; _]; _]);

struct State {
    /// One for each [`Use`], and the last for everything else.
    arenas: [Arena; 3],
    active: Cell<Option<&'static Arena>>,
}

// SAFETY: there is one thread.
unsafe impl Sync for State {}

const fn nth(i: usize) -> Arena {
    // SAFETY: each arena has its own part of the memory, which nothing else names.
    unsafe { Arena::new((&raw mut MEMORY.0[i]).cast(), BYTES) }
}

static STATE: State = State { arenas: [nth(0), nth(1), nth(2)], active: Cell::new(None) };

pub(super) fn arena(purpose: Use) -> &'static Arena {
    &STATE.arenas[purpose as usize]
}

pub(super) fn activate(arena: Option<&'static Arena>) {
    STATE.active.set(arena);
}

fn active() -> &'static Arena {
    STATE.active.get().unwrap_or(&STATE.arenas[2])
}

// SAFETY: an arena's blocks are aligned and lie inside it, and none is handed out while it is allocated.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        active().allocate(layout)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: every block is an arena's.
        let header: &Header = unsafe { Header::of(block) };
        match active().holds(block) {
            true => active().recycle(header, layout),
            false => header.is_free.store(true, Ordering::Release),
        }
    }
}
