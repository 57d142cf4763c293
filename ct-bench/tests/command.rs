//! The real programs. The audits refuse unoptimised builds, so run these with `--release`.
#![cfg(all(target_arch = "x86_64", target_os = "linux", feature = "harness"))]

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
    let mut command = Command::new(env!("CARGO_BIN_EXE_ct-bench"));
    command.args(arguments.split(' ')).env("FFA_BACKEND", "portable");
    command
}

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_clean_run_exits_zero_and_writes_its_reports() {
    let folder = scratch("report");
    let (status, output) =
        run(ct_bench("--filter overflowing_sub --seed 77 --report").arg(&folder));
    assert_eq!(status, 0, "{output}");
    let json: Value =
        serde_json::from_slice(&fs::read(folder.join("report.json")).unwrap()).unwrap();
    assert_eq!(
        (&json["format"], &json["verdict"], &json["seed"]),
        (&1.into(), &"clean".into(), &77.into())
    );
    for audit in ["dudect", "taint", "trace"] {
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
    let (status, output) = run(ct_bench("taint").env("PATH", ""));
    assert!(status == 2 && output.contains("install valgrind"), "{output}");
    let (status, output) = run(ct_bench("--filter abs_diff").env("PATH", ""));
    assert!(status == 0 && output.contains("Not run: taint"), "{output}");
}

/// Builds the tutorial's program in a crate of its own, where one line of `subtle` is changed
/// so that `Choice::from` branches.
#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn an_outside_crate_sees_a_leak_planted_in_a_dependency() {
    let (here, user) = (Path::new(env!("CARGO_MANIFEST_DIR")), scratch("user"));
    let metadata = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--filter-platform=host-tuple"])
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&metadata.stdout).unwrap();
    let subtle = metadata["packages"]
        .as_array()
        .unwrap()
        .iter()
        .find(|package| package["name"] == "subtle")
        .unwrap();
    let manifest = Path::new(subtle["manifest_path"].as_str().unwrap());
    let source = fs::read_to_string(manifest.with_file_name("src/lib.rs")).unwrap();
    let leaky = source.replace(
        "Choice(black_box(input))",
        "if input == 1 { for i in 0..50 { black_box(i); } } Choice(black_box(input))",
    );
    assert_ne!(leaky, source);

    let files = [
        ("subtle/Cargo.toml", fs::read_to_string(manifest).unwrap()),
        ("subtle/src/lib.rs", leaky),
        ("src/bin/own.rs", include_str!("../examples/own_function.rs").into()),
        ("src/bin/all.rs", include_str!("../src/main.rs").into()),
        ("Cargo.lock", fs::read_to_string(here.join("../Cargo.lock")).unwrap()),
        (
            "Cargo.toml",
            format!(
                "package = {{ name = 'user', edition = '2024' }}\nworkspace = {{ exclude = ['subtle'] }}\n\
             dependencies.ct-bench.path = {here:?}\npatch.crates-io.subtle.path = 'subtle'\n\
             profile.release = {{ debug = 'line-tables-only', package.iced-x86 = {{ opt-level = 1, debug = false }} }}\n"
            ),
        ),
    ];
    for (name, content) in files {
        fs::create_dir_all(user.join(name).parent().unwrap()).unwrap();
        fs::write(user.join(name), content).unwrap();
    }
    let cargo_run = |arguments: &str| {
        // This target folder already holds the other dependencies.
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .current_dir(&user)
            .env("CARGO_TARGET_DIR", scratch(".."))
            .env("FFA_BACKEND", "portable");
        run(cargo.args(["run", "--release", "--quiet", "--bin"]).args(arguments.split(' ')))
    };
    for audit in ["dudect", "taint", "trace"] {
        let (status, output) = cargo_run(&format!("all -- {audit} --filter overflowing_add"));
        assert!(status == 1 && output.contains("**Leak** in `overflowing_add`"), "{output}");
        assert!(
            audit == "dudect" || output.contains("subtle") || output.contains("lib.rs"),
            "{output}"
        );
    }
    let (status, output) = cargo_run("own");
    assert!(status == 1 && output.contains("**Leak** in `clamp`"), "{output}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn the_tutorials_program_is_the_example_and_finds_no_leak() {
    let (_, program) = include_str!("../examples/own_function.rs").split_once("\n\n").unwrap();
    assert!(include_str!("../../docs/tutorial/9-auditing.md").contains(program));
    let example = Path::new(env!("CARGO_BIN_EXE_ct-bench")).with_file_name("examples/own_function");
    let (status, output) = run(Command::new(example).env("FFA_BACKEND", "portable"));
    assert!(status == 0 && output.contains("no leak found"), "{output}");
}
