//! A guest with no operating system. Only [`program!`](crate::program) uses this.

use super::guest::{Guest, Orders};
use super::semihosting;
use crate::Case;
use crate::prelude::*;
use core::panic::PanicInfo;

const GUEST: Guest = Guest(|line: &str| semihosting::write(line.as_bytes()));

// Under `qemu-system` the program begins here. It gets a stack, and floating point is switched on.
#[cfg(target_arch = "arm")]
core::arch::global_asm!(
    ".section .text.__ct_bench_boot",
    ".globl __ct_bench_boot",
    ".thumb",
    ".thumb_func",
    "__ct_bench_boot:",
    "ldr r0, =0x00f00000",
    ".inst.w 0xee010f50", // mcr p15, 0, r0, c1, c0, 2, which a Cortex-M's assembler refuses
    ".inst.w 0xf3bf8f6f", // isb
    "ldr r0, =0x40000000",
    ".inst.w 0xeee80a10", // vmsr fpexc, r0
    "mov sp, r0",
    "ldr r0, =_start",
    "bx r0",
    ".ltorg",
);
#[cfg(target_arch = "riscv32")]
core::arch::global_asm!(
    ".section .text.__ct_bench_boot",
    ".globl __ct_bench_boot",
    "__ct_bench_boot:",
    "li t0, 0x2000",
    "csrs mstatus, t0",
    "li sp, 0x40000000",
    "tail _start",
);

/// Runs the cases that the host asks for.
pub fn start(cases: Vec<Case>) -> ! {
    let (mut input, mut buffer): (Vec<u8>, [u8; 256]) = (Vec::new(), [0; _]);
    while let len @ 1.. = semihosting::read(&mut buffer) {
        input.extend_from_slice(&buffer[..len]);
    }
    GUEST.obey(cases, &Orders::decode(&input).expect("the host gives its orders"));
    semihosting::exit(0)
}

/// Tells the host of a panic.
pub fn panic(info: &PanicInfo<'_>) -> ! {
    GUEST.tell(&format!("trouble it {info}"));
    semihosting::exit(101)
}
