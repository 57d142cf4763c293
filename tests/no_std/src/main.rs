//! A program with neither `std` nor an allocator. It would not link if `ffa` needed either.

#![no_std]
#![no_main]

use core::hint::black_box;
use ffa::{FZ, FZ1024, rsa::PrivateKey};

// The C library is only for starting, stopping and `memcpy`.
#[link(name = "c")]
unsafe extern "C" {
    safe fn abort() -> !;
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    let [p, q] = black_box([521, 127]).map(|bits| (FZ1024::ONE << bits) - FZ::ONE);
    let (x, e) = (FZ::from(42), FZ::from(65_537));
    let y = PrivateKey::from_primes(&p, &q, &e).and_then(|key| key.apply(&x)).unwrap();
    assert_eq!(y.mod_exp(&e, &(p * q)).unwrap(), x);
    0
}
