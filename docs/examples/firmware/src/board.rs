//! Starting, printing and stopping on QEMU's board, and measuring the stack. On real hardware, crates such as
//! `cortex-m-rt` do this. Printing and stopping go by semihosting, in which a breakpoint asks the emulator for a
//! service.

use core::arch::asm;

const WRITE_BYTE: usize = 0x03;
const EXIT: usize = 0x18;

/// The reasons for [`EXIT`] that give QEMU the exit status 0 and 1.
const FINISHED: usize = 0x20026;
const FAILED: usize = 0x20023;

/// What unused stack is filled with.
const PAINT: u32 = 0x5a5a_5a5a;

unsafe extern "C" {
    /// The lowest word of the stack, from `board.ld`.
    static mut stack_end: u32;
}

#[unsafe(no_mangle)]
extern "C" fn reset() -> ! {
    exit(if crate::main() { FINISHED } else { FAILED })
}

#[unsafe(no_mangle)]
extern "C" fn fault() -> ! {
    exit(FAILED)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    exit(FAILED)
}

fn ask(service: usize, argument: usize) {
    // SAFETY: neither service writes to memory.
    unsafe { asm!("bkpt 0xab", inout("r0") service => _, in("r1") argument) }
}

fn exit(reason: usize) -> ! {
    loop {
        ask(EXIT, reason);
    }
}

pub fn print(text: &[u8]) {
    text.iter().for_each(|byte: &u8| ask(WRITE_BYTE, byte as *const u8 as usize));
}

/// Prints a number in decimal, and ends the line.
pub fn print_number(number: usize) {
    for place in (0..=number.checked_ilog10().unwrap_or(0)).rev() {
        print(&[b'0' + (number / 10usize.pow(place) % 10) as u8]);
    }
    print(b"\n");
}

/// The result of `work`, and how many bytes below this frame the deepest word that it wrote lies.
#[inline(never)]
pub fn measure_stack<T>(work: &dyn Fn() -> T) -> (T, usize) {
    let (end, top): (*mut u32, *mut u32);
    end = &raw mut stack_end;
    // SAFETY: the memory from `end` up to the stack pointer is unused, and no interrupt is enabled. The loop is
    // in assembly, so that it calls nothing whose frame it would paint over.
    unsafe {
        asm!(
            "mov {top}, sp",
            "2: str {paint}, [{at}], #4",
            "cmp {at}, {top}",
            "blo 2b",
            top = out(reg) top, at = inout(reg) end => _, paint = in(reg) PAINT,
        );
    }
    let result: T = core::hint::black_box(work)();
    let mut deepest: *mut u32 = end;
    // SAFETY: every word below `top` has been written.
    while deepest < top && unsafe { deepest.read_volatile() } == PAINT {
        deepest = deepest.wrapping_add(1);
    }
    (result, top.addr() - deepest.addr())
}
