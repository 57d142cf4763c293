//! Compares QEMU's log of executed blocks across operand classes.
//!
//! Build it for this machine and for the target, then run
//! `blocks qemu-aarch64 -L SYSROOT TARGET_BUILD_OF_BLOCKS`.

fn main() -> std::process::ExitCode {
    ct_bench::blocks::main(ct_bench::ffa_cases())
}
