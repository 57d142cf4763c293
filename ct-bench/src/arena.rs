//! An allocator that, on request, hands out the same addresses by the same instructions each
//! time. The system's allocator does neither, which a comparison of traces would take for a leak.
//! Also, flow and trace run the audited code one instruction at a time, and allocate between those
//! steps. So that code must never be halfway through the system's allocator.
//!
//! Each auditing thread has an *arena*. *Blocks*, which are single allocations, are cut from it in
//! rising order, and [`reset`] takes back the room above the highest block that is still allocated.

use core::alloc::{GlobalAlloc, Layout};
use core::cell::{Cell, UnsafeCell};

const BYTES: usize = 16 << 20;

/// Blocks take whole cache lines, so that the C library copies each by the same path.
const CACHE_LINE: usize = 64;

#[repr(align(4096))]
struct Bytes(UnsafeCell<[u8; BYTES]>);

// SAFETY: only one thread cuts blocks from these bytes, and each block has one owner.
unsafe impl Sync for Bytes {}

impl Bytes {
    /// A block above the first `used` bytes, which then include it; or none if there is no room.
    fn cut(&self, used: &Cell<usize>, layout: Layout) -> Option<*mut u8> {
        let align = layout.align().max(CACHE_LINE);
        let start = (used.get() + align - 1) & !(align - 1);
        if align > align_of::<Self>() || start + layout.size() > BYTES {
            return None;
        }
        used.set(start + layout.size());
        Some(self.0.get().cast::<u8>().wrapping_add(start))
    }
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[cfg(target_os = "none")]
pub(crate) use bare::{allocating, reset};
#[cfg(all(feature = "harness", target_arch = "x86_64", target_os = "linux"))]
pub(crate) use hosted::position;
#[cfg(not(target_os = "none"))]
pub(crate) use hosted::{allocating, reset};

/// A bare machine has one thread and no other allocator. Nothing is freed there.
#[cfg(target_os = "none")]
mod bare {
    use super::*;

    struct Used(Cell<usize>);

    // SAFETY: there is one thread.
    unsafe impl Sync for Used {}

    static USED: Used = Used(Cell::new(0));
    static ARENA: Bytes = Bytes(UnsafeCell::new([0; BYTES]));

    pub(crate) fn reset() {}

    pub(crate) fn allocating<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    // SAFETY: blocks are aligned, lie inside the arena, and are never handed out twice.
    unsafe impl GlobalAlloc for Allocator {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            ARENA.cut(&USED.0, layout).unwrap_or(core::ptr::null_mut())
        }

        unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
    }
}

#[cfg(not(target_os = "none"))]
mod hosted {
    use super::*;
    use std::alloc::{System, handle_alloc_error};
    use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

    /// It is never freed, since its blocks may outlive its thread.
    struct Arena {
        bytes: Bytes,
        /// Whether an allocated block ends in each cache line. Any thread may clear a flag.
        ends: [AtomicBool; BYTES / CACHE_LINE],
        /// The next arena in the list that starts at `NEWEST`.
        older: AtomicPtr<Arena>,
    }

    /// The head of the list of all arenas.
    static NEWEST: AtomicPtr<Arena> = AtomicPtr::new(core::ptr::null_mut());

    impl Arena {
        #[cold]
        fn new() -> &'static Self {
            let layout = Layout::new::<Self>();
            // SAFETY: the size is not 0, and zeros are a valid value of each field.
            let arena = unsafe { System.alloc_zeroed(layout).cast::<Self>().as_ref() };
            let arena = arena.unwrap_or_else(|| handle_alloc_error(layout));
            NEWEST.update(Ordering::AcqRel, Ordering::Acquire, |older| {
                arena.older.store(older, Ordering::Release);
                core::ptr::from_ref(arena).cast_mut()
            });
            arena
        }

        /// The flag of the last cache line among the first `bytes` bytes.
        fn end(&self, bytes: usize) -> &AtomicBool {
            &self.ends[(bytes - 1) / CACHE_LINE]
        }
    }

    struct State {
        arena: Cell<Option<&'static Arena>>,
        /// The arena, while allocations go to it.
        active: Cell<Option<&'static Arena>>,
        /// The bytes from the arena's start to the end of its highest block.
        used: Cell<usize>,
    }

    thread_local! {
        static STATE: State =
            const { State { arena: Cell::new(None), active: Cell::new(None), used: Cell::new(0) } };
    }

    impl State {
        #[inline]
        fn arena(&self) -> &'static Arena {
            let arena = self.arena.get().unwrap_or_else(Arena::new);
            self.arena.set(Some(arena));
            arena
        }
    }

    /// Goes back to the lowest address that has no allocated block above it.
    pub(crate) fn reset() {
        STATE.with(|state| {
            let (arena, mut used) = (state.arena(), state.used.get().next_multiple_of(CACHE_LINE));
            while used > 0 && !arena.end(used).load(Ordering::Acquire) {
                used -= CACHE_LINE;
            }
            state.used.set(used);
        });
    }

    /// Where in the arena the next block goes. Two runs get the same addresses only if this agrees.
    #[cfg(all(feature = "harness", target_arch = "x86_64", target_os = "linux"))]
    pub(crate) fn position() -> usize {
        STATE.with(|state| state.used.get())
    }

    /// Runs `work` with its allocations in the arena.
    #[inline]
    pub(crate) fn allocating<R>(work: impl FnOnce() -> R) -> R {
        STATE.with(|state| state.active.set(Some(state.arena())));
        let result = work();
        STATE.with(|state| state.active.set(None));
        result
    }

    // SAFETY: blocks from an arena are aligned and lie inside it. Each is cut above every block that
    // is still allocated there, so none overlap. The rest is the system's.
    unsafe impl GlobalAlloc for Allocator {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            STATE.with(|state| match state.active.get() {
                Some(arena) => {
                    let block = arena.bytes.cut(&state.used, layout);
                    block.map_or(core::ptr::null_mut(), |block| {
                        arena.end(state.used.get()).store(true, Ordering::Relaxed);
                        block
                    })
                }
                // SAFETY: the caller's promises carry over.
                None => unsafe { System.alloc(layout) },
            })
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            // Frees the block if it lies in `arena`, and says whether it does.
            let frees = |arena: &Arena| {
                let start = block.addr().wrapping_sub(arena.bytes.0.get().addr());
                if start < BYTES {
                    arena.end(start + layout.size()).store(false, Ordering::Release);
                }
                start < BYTES
            };
            if let Some(arena) = STATE.with(|state| state.active.get()) {
                // Any other block is left allocated, to keep out of the system's allocator.
                frees(arena);
                return;
            }
            let mut next = &NEWEST;
            // SAFETY: the list holds only arenas, which are never freed.
            while let Some(arena) = unsafe { next.load(Ordering::Acquire).as_ref() } {
                if frees(arena) {
                    return;
                }
                next = &arena.older;
            }
            // SAFETY: a block outside every arena came from the system.
            unsafe { System.dealloc(block, layout) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boxed(byte: u8) -> Box<[u8; 100]> {
        reset();
        core::hint::black_box(allocating(|| Box::new([byte; 100])))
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
}
