//! Compares QEMU's log of executed blocks across operand classes.
//!
//! Build it for this machine and for the target, then run
//! `blocks qemu-aarch64 -L SYSROOT TARGET_BUILD_OF_BLOCKS`. Built for a bare ARM or RISC-V target,
//! it makes raw Linux system calls, and so runs as it is under `qemu-arm` or `qemu-riscv32`.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(not(target_os = "none"))]
fn main() -> std::process::ExitCode {
    ct_bench::blocks::main(ct_bench::ffa_cases())
}

#[cfg(target_os = "none")]
mod bare {
    use core::arch::asm;
    use core::fmt::Write;

    /// The numbers of `read`, `write` and `exit`.
    const CALLS: [usize; 3] = if cfg!(target_arch = "arm") { [3, 4, 1] } else { [63, 64, 93] };

    /// # Safety
    /// The call must be sound on `len` bytes at `buffer`.
    unsafe fn system_call(number: usize, first: usize, buffer: *const u8, len: usize) {
        // SAFETY: the caller vouches for the call. On ARM its number goes in r7, which may not be named.
        unsafe {
            #[cfg(target_arch = "arm")]
            asm!("mov r4, r7", "mov r7, r3", "svc 0", "mov r7, r4", inout("r0") first => _, in("r1") buffer, in("r2") len, in("r3") number, out("r4") _);
            #[cfg(target_arch = "riscv32")]
            asm!("ecall", inout("a0") first => _, in("a1") buffer, in("a2") len, in("a7") number);
        }
    }

    fn write(text: &str) {
        // SAFETY: it reads the text.
        unsafe { system_call(CALLS[1], 2, text.as_ptr(), text.len()) }
    }

    fn exit(status: usize) -> ! {
        loop {
            // SAFETY: it touches no memory.
            unsafe { system_call(CALLS[2], status, core::ptr::null(), 0) }
        }
    }

    #[unsafe(no_mangle)]
    extern "C" fn _start() -> ! {
        let mut seed = [0; 8];
        // SAFETY: it writes at most the eight bytes.
        unsafe { system_call(CALLS[0], 0, seed.as_mut_ptr(), seed.len()) };
        ct_bench::blocks::guest(ct_bench::ffa_cases(), u64::from_le_bytes(seed), write);
        exit(0)
    }

    #[panic_handler]
    fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
        struct StandardError;
        impl Write for StandardError {
            fn write_str(&mut self, text: &str) -> core::fmt::Result {
                write(text);
                Ok(())
            }
        }
        _ = writeln!(StandardError, "{info}");
        exit(101)
    }
}
