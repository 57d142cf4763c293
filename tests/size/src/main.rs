//! Built with and without the feature `pow`, it shows the code that one 2048-bit power adds. On a
//! bare ARM target, under `qemu-arm`, its exit status is the stack that it used, in KiB. With the feature
//! `check` it tests the arithmetic, and on that target exits with 255 if a result is wrong.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(feature = "check")]
mod check;

use core::hint::black_box;
use ffa::FZ2048;

#[inline(never)]
fn main() {
    let [x, e, m] = black_box([FZ2048::MAX; 3]);
    #[cfg(feature = "check")]
    check::all();
    if cfg!(feature = "pow") {
        black_box(ffa::OddModulus::new(&m).unwrap().pow(&x, &e));
    }
}

#[cfg(target_os = "none")]
mod bare {
    use core::arch::asm;

    const PAINT: u32 = 0x5a5a_5a5a;
    const WORDS: usize = 32 << 10;

    fn exit(status: usize) -> ! {
        // SAFETY: this is Linux's `exit`.
        unsafe { asm!("movs r7, 1", "svc 0", in("r0") status, options(noreturn)) }
    }

    #[unsafe(no_mangle)]
    extern "C" fn _start() -> ! {
        let top: *mut u32;
        // SAFETY: QEMU maps far more stack than this, and nothing else lives below the pointer.
        unsafe {
            asm!("mov {}, sp", out(reg) top);
            (1..WORDS).for_each(|i| top.sub(i).write_volatile(PAINT));
            super::main();
            let deepest = (1..WORDS).rfind(|&i| top.sub(i).read_volatile() != PAINT);
            exit(deepest.unwrap_or(0).div_ceil(256))
        }
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
        exit(255)
    }
}
