//! Run these with `--release`.

use std::process::Command;

/// The exit status and the report.
fn audit(arguments: &str) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ct-bench-peers"));
    let output =
        command.args(arguments.split(' ')).args(["--accepted", "accepted.toml"]).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn the_constant_time_operations_have_only_the_accepted_findings() {
    let (status, report) = audit("--skip leaky --require-all");
    assert!(status == Some(0) && !report.contains("no reason is given"), "{report}");
}

#[test]
fn flow_and_taint_each_find_every_variable_time_operation() {
    let names: Vec<&str> = include_str!("../src/leaky.rs")
        .split('"')
        .filter(|text| text.starts_with("leaky: "))
        .collect();
    assert!(!names.is_empty());
    for name in ["flow", "taint"] {
        let (status, report) = audit(&format!("{name} --filter leaky"));
        assert!(status == Some(1) && !report.contains("**Void**"), "{report}");
        assert!(
            names.iter().all(|case| report.contains(&format!("**Leak** in `{case}`"))),
            "{report}"
        );
    }
}
