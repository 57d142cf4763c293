//! Raises one power of each size in ffa and then in crypto-bigint, and fails unless they agree.
//!
//! With an operating system, it prints the cost of each in seconds, one to a line. On a bare machine under
//! QEMU, it makes a system call before and after each, and the plugin in `../counter` prints the
//! instructions between those.

#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;
use crypto_bigint::modular::{FixedMontyForm, FixedMontyParams};
use crypto_bigint::{Odd, Uint};
use ffa::{FZ, OddModulus};

/// `N` is ffa's words, and `L` is crypto-bigint's limbs, which may be half as long.
#[inline(never)]
fn race<const N: usize, const L: usize>() {
    let m = FZ::<N>::from_words([0x9e37_79b9_7f4a_7c15; N]);
    let (x, e) = (m >> 3, m ^ (m >> 7));
    let [their_x, their_e, their_m] = [x, e, m].map(|x| Uint::<L>::from_be_slice(&x.to_be_bytes()));
    let (odd, params) =
        (OddModulus::new(&m).unwrap(), FixedMontyParams::new(Odd::new(their_m).unwrap()));
    let (mut ours, mut theirs) = (FZ::ZERO, Uint::ZERO);
    system::measure([&mut || ours = odd.pow(black_box(&x), black_box(&e)), &mut || {
        theirs = FixedMontyForm::new(black_box(&their_x), &params)
            .pow_amm(black_box(&their_e))
            .retrieve()
    }]);
    assert!(Uint::<L>::from_be_slice(&ours.to_be_bytes()) == theirs);
}

fn main() {
    race::<4, { crypto_bigint::U256::LIMBS }>();
    race::<16, { crypto_bigint::U1024::LIMBS }>();
    race::<32, { crypto_bigint::U2048::LIMBS }>();
    race::<64, { crypto_bigint::U4096::LIMBS }>();
}

#[cfg(not(target_os = "none"))]
mod system {
    use std::time::{Duration, Instant};

    /// The jobs take turns, and each one's median is printed.
    pub fn measure(mut jobs: [&mut dyn FnMut(); 2]) {
        let (mut times, start) = ([Vec::new(), Vec::new()], Instant::now());
        while times[0].len() < 5 || start.elapsed() < Duration::from_secs(1) {
            for (job, times) in jobs.iter_mut().zip(&mut times) {
                let start = Instant::now();
                job();
                times.push(start.elapsed());
            }
        }
        for mut times in times {
            times.sort();
            println!("{}", times[times.len() / 2].as_secs_f64());
        }
    }
}

#[cfg(target_os = "none")]
mod system {
    use core::arch::asm;

    /// The numbers of Linux's `getpid` and `exit`.
    const CALLS: [usize; 2] = if cfg!(target_arch = "arm") { [20, 1] } else { [172, 93] };

    fn call(number: usize, argument: usize) {
        // SAFETY: neither call touches memory.
        unsafe {
            #[cfg(target_arch = "arm")]
            asm!("push {{r7}}", "mov r7, {}", "svc 0", "pop {{r7}}", in(reg) number, inout("r0") argument => _);
            #[cfg(target_arch = "riscv32")]
            asm!("ecall", in("a7") number, inout("a0") argument => _);
        }
    }

    pub fn measure(jobs: [&mut dyn FnMut(); 2]) {
        for job in jobs {
            call(CALLS[0], 0);
            job();
            call(CALLS[0], 0);
        }
    }

    fn exit(status: usize) -> ! {
        loop {
            call(CALLS[1], status);
        }
    }

    #[unsafe(no_mangle)]
    extern "C" fn _start() -> ! {
        super::main();
        exit(0)
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
        exit(1)
    }
}
