//! The real programs. The audits refuse unoptimised builds, so run these with `--release --all-features`.
#![cfg(all(
    target_arch = "x86_64",
    target_os = "linux",
    feature = "harness",
    feature = "all-cases"
))]

mod accepted;
mod hazards;
mod outside;
mod proofs;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The exit status, and all that was printed.
fn run(command: &mut Command) -> (i32, String) {
    let output = command.output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

fn ct_bench(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ffa-audit"));
    command.args(arguments.split(' ')).env("FFA_BACKEND", "portable");
    command
}

/// Whether a table in `output` has a line with just these cells.
fn has_row(output: &str, cells: &[&str]) -> bool {
    let mut rows = output.lines().filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |"));
    rows.any(|row| row.split(" | ").map(str::trim).eq(cells.iter().copied()))
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// A file that a release wrote.
fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/data/stored").join(name)
}

/// A program that reads the stored report finds each of its fields, with the same type, in the `new` one.
fn assert_reads_like(new: &Value, name: &str) {
    let old: Value = serde_json::from_slice(&fs::read(stored(name)).unwrap()).unwrap();
    let has_all = |new: &Value, old: &Value| {
        let kind = std::mem::discriminant::<Value>;
        old.as_object()
            .unwrap()
            .iter()
            .all(|(field, old)| new.get(field).map(kind) == Some(kind(old)))
    };
    assert!(has_all(new, &old) && new["format"] == old["format"], "{new}");
    for old in old["rows"].as_array().unwrap() {
        assert!(new["rows"].as_array().unwrap().iter().any(|new| has_all(new, old)), "{old}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_clean_run_exits_zero_and_writes_its_reports() {
    let folder = scratch("report");
    let mut command = ct_bench("--filter overflowing_sub --seed 77 --report");
    let (status, output) = run(command.arg(&folder).arg("--accepted").arg(stored("accepted.toml")));
    assert!(
        status == 0 && output.contains("**Outdated:** this entry is from format 1"),
        "{output}"
    );
    assert!(output.contains("A t above 5 is a leak") && !output.contains("sbb"), "{output}");
    let json: Value =
        serde_json::from_slice(&fs::read(folder.join("report.json")).unwrap()).unwrap();
    assert_eq!(
        (&json["format"], &json["verdict"], &json["seed"]),
        (&1.into(), &"clean".into(), &77.into())
    );
    for audit in ["dudect", "taint", "trace", "flow"] {
        let rows = json["rows"].as_array().unwrap().iter().filter(|row| row["audit"] == audit);
        let (controls, cases): (Vec<_>, Vec<_>) = rows.partition(|row| row["control"] == true);
        assert!(controls.len() >= 2 && controls.iter().all(|row| row["leak"] == true));
        assert!(!cases.is_empty() && cases.iter().all(|row| row["leak"] == false));
        // A finding names its source line.
        assert!(
            audit == "dudect"
                || controls.iter().all(|row| row["detail"].as_str().unwrap().contains(".rs:"))
        );
    }
    assert_reads_like(&json, "report.json");
    // Every row has these fields.
    for field in [
        "audit", "backend", "build", "case", "bits", "control", "leak", "classes", "samples",
        "detail",
    ] {
        assert!(
            json["rows"].as_array().unwrap().iter().all(|row| !row[field].is_null()),
            "{field}"
        );
    }
    for name in ["report.md", "dudect.svg"] {
        let text = fs::read_to_string(folder.join(name)).unwrap();
        assert!(
            text.contains("rustc 1.")
                && text.contains(json["cpu"].as_str().unwrap())
                && text.contains("seed 77")
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_run_that_cannot_tell_exits_two_and_says_why() {
    let (status, output) = run(&mut ct_bench("--filter nonesuch"));
    assert!(status == 2 && output.contains("nonesuch"), "{output}");
    let (status, output) = run(&mut ct_bench("--build O9"));
    assert!(status == 2 && output.contains("O1, O2, Os, Oz, LTO, native"), "{output}");
    let (status, output) = run(ct_bench("taint").env("PATH", ""));
    assert!(status == 2 && output.contains("install valgrind"), "{output}");
    let (status, output) = run(ct_bench("--filter abs_diff").env("PATH", ""));
    assert!(status == 0 && output.contains("no leak found; not run: taint\n"), "{output}");
    let (status, output) = run(ct_bench("--filter abs_diff --require-all").env("PATH", ""));
    assert!(status == 2 && output.contains("VOID; not run: taint\n"), "{output}");
    assert!(output.lines().last().unwrap().contains("it is void. Not run: taint"), "{output}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn the_tutorials_program_is_the_example_and_finds_no_leak() {
    let (_, program) = include_str!("../../examples/own_function.rs").split_once("\n\n").unwrap();
    assert!(include_str!("../../../docs/tutorial/13-auditing.md").contains(program));
    let example = Path::new(env!("CARGO_BIN_EXE_ct-bench")).with_file_name("examples/own_function");
    let (status, output) = run(Command::new(example).env("FFA_BACKEND", "portable"));
    assert!(status == 0 && output.contains("no leak found"), "{output}");
}
