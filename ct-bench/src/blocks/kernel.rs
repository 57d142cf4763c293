//! What stands in for Linux when a static program for aarch64 runs under `qemu-system`, on a machine that has
//! only a CPU and memory. It answers the system calls with which a program starts, allocates and prints. Any
//! other call voids the case, since a refusal could send that down a path which it does not take under Linux.
//!
//! The program lies at the bottom of memory, and its heap grows up from there. The top holds the environment,
//! with the stack below that, and then the mappings.

use super::marks::PREFIX;
use super::{MEMORY, MOST_ENVIRONMENT, semihosting};
use core::ffi::CStr;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::io::{Cursor, Write};

const ENVIRONMENT: usize = (MEMORY - MOST_ENVIRONMENT) as usize;
const STACK_BYTES: usize = 64 << 20;
const PAGE: usize = 4096;

/// The stack begins below the list of arguments, variables and facts that `_start` expects to find on it.
const LIST: usize = ENVIRONMENT - 8 * MOST_ENVIRONMENT as usize;

core::arch::global_asm!(
    ".pushsection .text.__ct_bench_boot, \"ax\"",
    // Four gigabytes of ordinary memory, each at its own address.
    ".balign 4096",
    "2: .irp gigabyte, 0, 1, 2, 3",
    ".quad \\gigabyte << 30 | 0x401",
    ".endr",
    // The table of exceptions. A system call must keep every register but x0.
    ".balign 2048",
    "3: .skip 0x200",
    ".irp i, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31",
    "str q\\i, [sp, #-16]!",
    ".endr",
    ".irp i, 30, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1",
    "str x\\i, [sp, #-16]!",
    ".endr",
    "mov x4, x8",
    "mrs x5, esr_el1",
    "bl {serve}",
    ".irp i, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 30",
    "ldr x\\i, [sp], #16",
    ".endr",
    ".irp i, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0",
    "ldr q\\i, [sp], #16",
    ".endr",
    "eret",
    ".globl __ct_bench_boot",
    "__ct_bench_boot:",
    "mov x0, #3 << 20", // allow vectors
    "msr cpacr_el1, x0",
    "adr x0, 3b",
    "msr vbar_el1, x0",
    "adr x0, 2b",
    "msr ttbr0_el1, x0",
    "mov x0, #0xff", // ordinary memory, which may be used unaligned
    "msr mair_el1, x0",
    "mov x0, #32", // addresses of 32 bits
    "msr tcr_el1, x0",
    "mrs x0, sctlr_el1",
    "orr x0, x0, #1",
    "msr sctlr_el1, x0",
    "isb",
    "ldr x0, ={list}",
    "mov sp, x0",
    "bl {write_list}",
    "mov x0, #0",
    "b _start",
    ".ltorg",
    ".popsection",
    serve = sym serve,
    write_list = sym write_list,
    list = const LIST,
);

unsafe extern "C" {
    /// The linker's names for the program's ELF header, and for the end of its data.
    safe static __ehdr_start: [usize; 8];
    safe static _end: u8;
}

/// The C library has not started yet, so this may use none of it.
extern "C" fn write_list() {
    let mut next: *mut usize = LIST as *mut usize;
    // SAFETY: there is room for a word for each variable, since each takes two bytes or more.
    let mut push = |word: usize| unsafe {
        next.write_volatile(word);
        next = next.add(1);
    };
    // SAFETY: the host has put the variables there, each with a zero after it. The rest of memory is zero.
    let is_zero = |at: usize| unsafe { (at as *const u8).read_volatile() } == 0;
    for word in [2, c"guest".as_ptr() as usize, c"--guest".as_ptr() as usize, 0] {
        push(word);
    }
    let mut at: usize = ENVIRONMENT;
    while !is_zero(at) {
        push(at);
        while !is_zero(at) {
            at += 1;
        }
        at += 1;
    }
    push(0);
    let header: usize = &raw const __ehdr_start as usize;
    // Every feature of QEMU's CPU `max` that this word can name, but for SVE and pointer authentication.
    const FEATURES: usize = 0x3fbf_fffb;
    let facts: [(usize, usize); 8] = [
        (3, header + __ehdr_start[4]), // the program's headers,
        (4, 56),                       // their size
        (5, __ehdr_start[7] & 0xffff), // and their number
        (6, PAGE),
        (9, __ehdr_start[3]), // the entry point
        (16, FEATURES),
        (25, header), // sixteen bytes that stand for random ones
        (0, 0),
    ];
    for (key, value) in facts {
        push(key);
        push(value);
    }
}

/// Answers the system call of this `number`. The `cause` is that of the exception.
extern "C" fn serve(a: usize, b: usize, c: usize, d: usize, number: usize, cause: usize) -> isize {
    const SYSTEM_CALL: usize = 0x15;
    const NO_SUCH_FILE: isize = -2;
    const NOT_IMPLEMENTED: isize = -38;
    const ANONYMOUS: usize = 0x20;
    // SAFETY: a program vouches for the memory that it names in a system call.
    let bytes = |start: usize, len: usize| unsafe {
        core::slice::from_raw_parts_mut(start as *mut u8, len)
    };
    // SAFETY: as above.
    let is_own_entry = || unsafe { CStr::from_ptr(b as _) }.to_bytes().starts_with(b"/proc/self/");
    match number {
        _ if cause >> 26 != SYSTEM_CALL => stop(format_args!("it crashed")),
        // read, write
        63 if a == 0 => semihosting::read(bytes(b, c)) as isize,
        64 if a == 1 || a == 2 => {
            semihosting::write(bytes(b, c));
            c as isize
        }
        // exit, exit_group, tgkill
        93 | 94 => semihosting::exit(a),
        131 => stop(format_args!("it aborted")),
        214 => grow_heap(a) as isize,
        222 if d & ANONYMOUS != 0 && a == 0 => map(b),
        // getrandom. The bytes need only change from call to call.
        278 => {
            static STATE: AtomicUsize = AtomicUsize::new(1);
            let next = || crate::classes::Generator(STATE.fetch_add(1, Relaxed) as u64).word();
            bytes(a, b).fill_with(|| next() as u8);
            b as isize
        }
        // openat, readlinkat. The C library looks for its own program and stack, and can do without.
        56 | 78 if is_own_entry() => NO_SUCH_FILE,
        // set_robust_list, prlimit64, rseq
        99 | 261 | 293 => NOT_IMPLEMENTED,
        // set_tid_address, getpid, gettid
        96 | 172 | 178 => 1,
        // ppoll, sigaltstack, rt_sigaction, rt_sigprocmask, munmap, mprotect
        73 | 132 | 134 | 135 | 215 | 226 => 0,
        // futex, to wake the threads that wait. There are none.
        98 if b & 0x7f == 1 => 0,
        _ => stop(format_args!(
            "it made the system call {number}, and `qemu-system` has no Linux to answer; for files, threads \
             or clocks, install a `qemu-user` that has plugins, such as Debian 12's"
        )),
    }
}

static HEAP_END: AtomicUsize = AtomicUsize::new(0);
static LOWEST_MAPPING: AtomicUsize = AtomicUsize::new(LIST - STACK_BYTES);

/// `brk`. Neither the heap nor a mapping is ever taken back, so all new memory is zero.
fn grow_heap(end: usize) -> usize {
    HEAP_END.fetch_max((&raw const _end as usize).next_multiple_of(PAGE), Relaxed);
    if end <= LOWEST_MAPPING.load(Relaxed) {
        HEAP_END.fetch_max(end, Relaxed);
    }
    HEAP_END.load(Relaxed)
}

/// `mmap`.
fn map(len: usize) -> isize {
    const NO_MEMORY: isize = -12;
    let start: usize = LOWEST_MAPPING.load(Relaxed).saturating_sub(len) / PAGE * PAGE;
    if start < grow_heap(0) {
        return NO_MEMORY;
    }
    LOWEST_MAPPING.store(start, Relaxed);
    start as isize
}

/// Voids the case. The allocator may be what made the call, so this does not use it.
fn stop(why: core::fmt::Arguments<'_>) -> ! {
    let mut line: Cursor<[u8; 256]> = Cursor::new([0; _]);
    _ = writeln!(line, "{PREFIX}trouble {why}");
    semihosting::write(&line.get_ref()[..line.position() as usize]);
    semihosting::exit(1)
}
