//! Audits every public operation of `ffa` on secrets, or with `prove`, proves its arithmetic.

fn main() -> std::process::ExitCode {
    match std::env::args_os().nth(1) {
        Some(word) if word == "prove" => ct_bench::prove(ct_bench::ffa_claims()),
        _ => ct_bench::main(ct_bench::ffa_cases()),
    }
}
