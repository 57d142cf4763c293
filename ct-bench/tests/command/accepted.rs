//! An accepted finding, while its code is moved, rebuilt and rewritten.

use crate::run;
use std::fs;
use std::path::Path;
use std::process::Command;

const SOUND: &str = "
    let difference = tag.iter().zip(expected).fold(0, |all, (a, b)| all | a ^ b);
    if black_box(difference) != 0 {
        return refuse();
    }";

/// Each ends early. The first keeps the text of the accepted line, and a random tag meets it once.
const LEAKY: [&str; 3] = [
    "
    for (a, b) in tag.iter().zip(expected) {
        let difference = a ^ b;
        if black_box(difference) != 0 {
            return refuse();
        }
    }",
    "
    if black_box(&tag[..]) != expected {
        return refuse();
    }",
    "
    let difference = tag.iter().zip(expected).any(|(a, b)| black_box(a) != b) as u8;
    if black_box(difference) != 0 {
        return refuse();
    }",
];

/// Audits a program of the `user`'s crate, whose tag check is `check`.
fn audit(user: &Path, check: &str, arguments: &str) -> (i32, String) {
    let program = format!(
        "use std::hint::black_box;
#[inline(never)]
fn refuse() -> u64 {{ black_box(7) }}
#[inline(never)]
fn open(tag: &[u8; 16], expected: &[u8; 16]) -> u64 {{{check}
    black_box(1)
}}
fn main() -> std::process::ExitCode {{
    ct_bench::main(vec![ct_bench::Case::of(\"open\", |[x, y]: &[[u8; 16]; 2]| open(x, y))])
}}"
    );
    fs::write(user.join("src/bin/tag.rs"), program).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(user).env_remove("CARGO_TARGET_DIR").env_remove("RUSTFLAGS");
    cargo.args("run --release --quiet --features extra --bin tag -- --skip dudect".split(' '));
    run(cargo.args(arguments.split(' ')).arg("tag.toml"))
}

pub(crate) fn follows_its_code(user: &Path) {
    let old = "format = 1\n[[finding]]\ncrate = 'user'\nfunction = 'bin::tag::open'\n\
        caller = 'the case `open`'\nkind = 'branch'\nreason = 'The verdict is public.'\n";
    fs::write(user.join("tag.toml"), old).unwrap();
    let (status, output) = audit(user, SOUND, "--accepted");
    assert!(status == 1 && output.contains("--write-accepted"), "{output}");
    assert_eq!(audit(user, SOUND, "--write-accepted").0, 0);

    let moved = format!("\n    black_box(tag);\n\n{}", SOUND.replace("0 {", "0 { // the verdict"));
    for arguments in ["--accepted", "--build O2 --accepted"] {
        let (status, output) = audit(user, &moved, arguments);
        assert!(status == 0 && output.contains("`open`: The verdict is public."), "{output}");
        assert!(!output.contains("Outdated") && !output.contains("Unused"), "{output}");
    }
    for check in LEAKY {
        let (status, output) = audit(user, check, "--accepted");
        assert!(status == 1 && output.contains("**Leak**"), "{check}: {output}");
    }
}
