//! Under an operating system, each thread has arenas of its own, and whatever is allocated outside them
//! is the system's.

use super::{Allocator, Arena, Header, Use};
use std::alloc::{GlobalAlloc, Layout, System, handle_alloc_error};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The most that an arena holds. Linux gives it memory only as that is used.
const BYTES: usize =
    if cfg!(all(target_os = "linux", target_pointer_width = "64")) { 1 << 30 } else { 64 << 20 };

/// An arena in the list of all. It is never freed, since its blocks may outlive its thread.
struct Listed {
    arena: Arena,
    older: *const Listed,
}

static NEWEST: AtomicPtr<Listed> = AtomicPtr::new(ptr::null_mut());

struct State {
    /// One for each [`Use`].
    arenas: [Cell<Option<&'static Arena>>; 2],
    /// The arena to which allocations go, if any.
    active: Cell<Option<&'static Arena>>,
}

thread_local! {
    static STATE: State = const { State { arenas: [const { Cell::new(None) }; _], active: Cell::new(None) } };
}

#[inline]
pub(super) fn arena(purpose: Use) -> &'static Arena {
    STATE.with(|state: &State| {
        let slot: &Cell<Option<&'static Arena>> = &state.arenas[purpose as usize];
        slot.get().unwrap_or_else(|| {
            let arena: &'static Arena = new_arena();
            slot.set(Some(arena));
            arena
        })
    })
}

#[inline]
pub(super) fn activate(arena: Option<&'static Arena>) {
    STATE.with(|state: &State| state.active.set(arena));
}

/// The largest arena that the system will give.
#[cold]
fn new_arena() -> &'static Arena {
    let of_len = |len: usize| -> Option<Arena> {
        // SAFETY: the length is not 0.
        let bytes: *mut u8 = unsafe { System.alloc(Layout::from_size_align(len, 4096).ok()?) };
        // SAFETY: the bytes are new, and are never freed.
        (!bytes.is_null()).then(|| unsafe { Arena::new(bytes, len) })
    };
    let arena: Arena = (0..7)
        .find_map(|halvings: u32| of_len(BYTES >> halvings))
        .unwrap_or_else(|| handle_alloc_error(Layout::new::<[u8; BYTES]>()));
    let listed: *mut Listed = Box::into_raw(Box::new(Listed { arena, older: ptr::null() }));
    NEWEST.update(Ordering::AcqRel, Ordering::Acquire, |older: *mut Listed| {
        // SAFETY: no other thread can see the entry yet.
        unsafe { (*listed).older = older };
        listed
    });
    // SAFETY: the entry is never freed, nor changed again but through its cells.
    unsafe { &(*listed).arena }
}

fn is_in_an_arena(block: *mut u8) -> bool {
    let mut next: *const Listed = NEWEST.load(Ordering::Acquire);
    // SAFETY: the entries are never freed, and the fields that are read here never change.
    while let Some(listed) = unsafe { next.as_ref() } {
        if listed.arena.holds(block) {
            return true;
        }
        next = listed.older;
    }
    false
}

// SAFETY: an arena's blocks are aligned and lie inside it, and none is handed out while it is allocated.
// The rest is the system's.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match STATE.with(|state: &State| state.active.get()) {
            Some(arena) => arena.allocate(layout),
            // SAFETY: the caller's promises carry over.
            None => unsafe { System.alloc(layout) },
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: only a block that lies in an arena is asked for its header. Any other is the system's.
        unsafe {
            match STATE.with(|state: &State| state.active.get()) {
                Some(arena) if arena.holds(block) => arena.recycle(Header::of(block), layout),
                _ if is_in_an_arena(block) => {
                    Header::of(block).is_free.store(true, Ordering::Release)
                }
                // The block is left allocated, so that the harness never gets memory that a case has used.
                Some(_) => {}
                None => System.dealloc(block, layout),
            }
        }
    }
}
