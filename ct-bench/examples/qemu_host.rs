//! Checks a guest that is built already: `qemu_host qemu-aarch64 -L SYSROOT GUEST`.

fn main() -> std::process::ExitCode {
    // Only a guest runs cases.
    ct_bench::blocks::main(Vec::new())
}
