//! Semihosting: a guest with no operating system asks QEMU itself for input and output, by a special trap.

use core::arch::asm;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const OPEN: usize = 0x01;
const WRITE: usize = 0x05;
const READ: usize = 0x06;
const EXIT: usize = 0x20;

// QEMU runs a Cortex-M's code on a larger CPU. This is the trap of that CPU in Thumb state.
#[cfg(target_arch = "arm")]
core::arch::global_asm!(
    ".globl __ct_bench_trap",
    ".thumb",
    ".thumb_func",
    "__ct_bench_trap: svc 0xab",
    "bx lr"
);

/// # Safety
/// The request must be sound on the memory that its `arguments` name.
unsafe fn request(number: usize, arguments: [usize; 3]) -> usize {
    let result: usize;
    // SAFETY: the caller vouches for the request.
    unsafe {
        #[cfg(target_arch = "aarch64")]
        asm!("hlt 0xf000", inout("x0") number => result, in("x1") &arguments);
        #[cfg(target_arch = "arm")]
        asm!("bl __ct_bench_trap", inout("r0") number => result, in("r1") &arguments, out("r12") _, out("lr") _);
        // The three instructions must lie in one page.
        #[cfg(target_arch = "riscv32")]
        asm!(
            ".balign 16", ".option push", ".option norvc", "slli x0, x0, 31", "ebreak", "srai x0, x0, 7", ".option pop",
            inout("a0") number => result, in("a1") &arguments,
        );
    }
    result
}

/// The handle of a standard stream, which is `kept` once it is open. The `mode` says which stream.
fn stream(kept: &AtomicUsize, mode: usize) -> usize {
    if kept.load(Relaxed) == 0 {
        // SAFETY: it reads the name.
        kept.store(unsafe { request(OPEN, [c":tt".as_ptr() as usize, mode, 3]) }, Relaxed);
    }
    kept.load(Relaxed)
}

/// Reads from standard input, and returns how many bytes came.
pub(super) fn read(buffer: &mut [u8]) -> usize {
    static INPUT: AtomicUsize = AtomicUsize::new(0);
    let arguments: [usize; 3] = [stream(&INPUT, 0), buffer.as_mut_ptr() as usize, buffer.len()];
    // SAFETY: it writes at most the buffer. It answers with how many bytes it left unwritten.
    buffer.len().saturating_sub(unsafe { request(READ, arguments) })
}

/// Writes to standard error.
pub(super) fn write(bytes: &[u8]) {
    static ERRORS: AtomicUsize = AtomicUsize::new(0);
    // SAFETY: it reads the bytes.
    unsafe { request(WRITE, [stream(&ERRORS, 8), bytes.as_ptr() as usize, bytes.len()]) };
}

pub(super) fn exit(status: usize) -> ! {
    const APPLICATION_EXIT: usize = 0x2_0026;
    loop {
        // SAFETY: it names no memory.
        unsafe { request(EXIT, [APPLICATION_EXIT, status, 0]) };
    }
}
