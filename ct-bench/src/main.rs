//! Audits every public operation of `ffa` on secrets.

fn main() -> std::process::ExitCode {
    ct_bench::main(ct_bench::ffa_cases())
}
