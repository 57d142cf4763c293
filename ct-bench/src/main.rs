//! Builds and runs `ffa-audit`, which audits and proves ffa itself.
//!
//! That program needs the feature `all-cases`. Cargo cannot turn a feature on for one program, and as a default it
//! would make every user compile ffa's cases, key formats and ciphers.

fn main() -> std::process::ExitCode {
    ct_bench::__run_ffa_audit()
}
