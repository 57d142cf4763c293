//! A guest with no operating system. It makes raw Linux system calls, and so runs as it is under
//! `qemu-arm` or `qemu-riscv32`. Only [`program!`](crate::program) uses this.

use super::guest::{Guest, Orders};
use crate::Case;
use crate::prelude::*;
use core::arch::asm;
use core::panic::PanicInfo;

/// The numbers of `read`, `write` and `exit`.
const CALLS: [usize; 3] = if cfg!(target_arch = "arm") { [3, 4, 1] } else { [63, 64, 93] };

/// # Safety
/// The call must be sound on `len` bytes at `buffer`.
unsafe fn system_call(number: usize, first: usize, buffer: *const u8, len: usize) -> isize {
    let result: isize;
    // SAFETY: the caller vouches for the call. On ARM its number goes in r7, which may not be named.
    unsafe {
        #[cfg(target_arch = "arm")]
        asm!("mov r4, r7", "mov r7, r3", "svc 0", "mov r7, r4", inout("r0") first => result, in("r1") buffer, in("r2") len, in("r3") number, out("r4") _);
        #[cfg(target_arch = "riscv32")]
        asm!("ecall", inout("a0") first => result, in("a1") buffer, in("a2") len, in("a7") number);
    }
    result
}

fn read_input() -> Vec<u8> {
    let (mut input, mut buffer): (Vec<u8>, [u8; 256]) = (Vec::new(), [0; _]);
    // SAFETY: it writes at most the buffer.
    while let len @ 1.. = unsafe { system_call(CALLS[0], 0, buffer.as_mut_ptr(), buffer.len()) } {
        input.extend_from_slice(&buffer[..len as usize]);
    }
    input
}

fn write_error(text: &str) {
    // SAFETY: it reads the text.
    unsafe { system_call(CALLS[1], 2, text.as_ptr(), text.len()) };
}

fn exit(status: usize) -> ! {
    loop {
        // SAFETY: it touches no memory.
        unsafe { system_call(CALLS[2], status, core::ptr::null(), 0) };
    }
}

/// Runs the cases that the host asks for.
pub fn start(cases: Vec<Case>) -> ! {
    let orders: Orders = Orders::decode(&read_input()).expect("the host gives its orders");
    Guest(write_error).obey(cases, &orders);
    exit(0)
}

/// Tells the host of a panic.
pub fn panic(info: &PanicInfo<'_>) -> ! {
    Guest(write_error).tell(&format!("trouble it {info}"));
    exit(101)
}
