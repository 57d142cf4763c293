//! Firmware that checks the signature on an update, with neither `std` nor a heap.
//!
//! `./run` builds it for a Cortex-M4 and runs it under QEMU. The files in `signed/` come from a throw-away key:
//!
//!     openssl pkey -in key.pem -pubout -outform DER -out key.der
//!     openssl dgst -sha256 -sign key.pem -out image.sig image.bin

#![no_std]
#![no_main]

mod board;

use core::hint::black_box;
use ffa::Error;
use ffa::rsa::sha2::Sha256;
use ffa::rsa::{Format, Limits, PublicKey};

/// The maker's key, which is built into the firmware.
const KEY: &[u8] = include_bytes!("../signed/key.der");

/// An update, as it would have been downloaded.
const IMAGE: &[u8; 1024] = include_bytes!("../signed/image.bin");
const SIGNATURE: &[u8] = include_bytes!("../signed/image.sig");

/// The most stack that `check_update` may take, in bytes.
const STACK_LIMIT: usize = 8 << 10;

#[inline(never)]
fn check_update(image: &[u8], signature: &[u8]) -> Result<(), Error> {
    // The type is no wider than the key, 32 words of 64 bits, since the stack follows the type.
    let key: PublicKey<32> = PublicKey::from_der(black_box(KEY), Format::Pkcs8, Limits::default())?;
    key.pkcs1v15_verify::<Sha256>(image, signature)
}

/// Whether the true image passes within the limit on stack, and a changed one fails.
fn main() -> bool {
    let mut image: [u8; 1024] = *IMAGE;
    let (verdict, stack): (Result<(), Error>, usize) =
        board::measure_stack(&|| check_update(black_box(&image), black_box(SIGNATURE)));
    board::print(if verdict.is_ok() {
        b"true image: accepted\n"
    } else {
        b"true image: REFUSED\n"
    });

    image[500] ^= 1;
    let is_refused: bool = check_update(&image, SIGNATURE) == Err(Error::Verification);
    board::print(if is_refused {
        b"changed image: refused\n"
    } else {
        b"changed image: NOT REFUSED\n"
    });

    board::print(b"bytes of stack: ");
    board::print_number(stack);
    verdict.is_ok() && is_refused && stack < STACK_LIMIT
}
