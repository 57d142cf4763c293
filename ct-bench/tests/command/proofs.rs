//! `ct-bench prove`, and programs that prove their own code.

use crate::{assert_reads_like, ct_bench, has_row, run, scratch};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

fn example(name: &str) -> Command {
    let folder = Path::new(env!("CARGO_BIN_EXE_ct-bench")).with_file_name("examples");
    let mut command = Command::new(folder.join(name));
    command.env("FFA_BACKEND", "portable");
    command
}

fn line_of(program: &str, text: &str) -> usize {
    program.lines().position(|line| line.contains(text)).unwrap() + 1
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_proof_exits_zero_and_reports_its_controls_and_mutants() {
    let folder = scratch("proofs");
    let (status, output) = run(ct_bench("prove --filter karatsuba_square --report").arg(&folder));
    assert_eq!(status, 0, "{output}");
    let json: Value =
        serde_json::from_slice(&std::fs::read(folder.join("proofs.json")).unwrap()).unwrap();
    assert_eq!((&json["format"], &json["verdict"]), (&1.into(), &"proved".into()));
    assert_reads_like(&json, "proofs.json");
    let (claims, controls): (Vec<_>, Vec<_>) =
        json["rows"].as_array().unwrap().iter().partition(|row| row["control"].is_null());
    let bits: Vec<_> = claims.iter().map(|row| row["bits"].as_u64().unwrap()).collect();
    assert_eq!(bits, [64, 128, 256, 512, 1024, 2048, 4096]);
    assert!(claims.iter().any(|row| row["mutants_refused"].as_u64().unwrap() > 0));
    assert!(controls.len() == 7 && controls.iter().all(|row| row["proved"] == false));
    assert!(output.contains(&std::fs::read_to_string(folder.join("proofs.md")).unwrap()));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_run_with_nothing_to_prove_exits_two() {
    let (status, output) = run(&mut ct_bench("prove --filter nonesuch"));
    assert!(status == 2 && output.contains("nonesuch"), "{output}");
    let (status, output) = run(ct_bench("prove").env("FFA_BACKEND", "nonesuch"));
    assert!(status == 2 && output.contains("FFA_BACKEND"), "{output}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn the_tutorials_fault_is_refused_at_its_line() {
    let program = include_str!("../../examples/tail_carry.rs");
    let chapter = include_str!("../../../docs/tutorial/14-proving.md");
    assert!(chapter.contains(program.split_once("\n\n").unwrap().1));
    let (status, output) = run(&mut example("tail_carry"));
    assert!(status == 1 && has_row(&output, &["`whole tail`", "256"]), "{output}");
    let place = format!("tail_carry.rs:{})", line_of(program, "word.overflowing_add(tail)"));
    let refusal = output.lines().find(|line| line.starts_with("Not proved: `short tail")).unwrap();
    assert!(refusal.contains("a carry") && refusal.contains(&place), "{output}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_users_own_products_and_fields_are_proved() {
    for (program, filter) in [("own_proof", ""), ("products", "right")] {
        let (status, output) = run(example(program).args(["--filter", filter]));
        assert!(status == 0 && output.contains("every claim proved"), "{output}");
    }
    let (status, output) = run(example("products").args(["--filter", "planted"]));
    assert!(status == 1 && output.contains("Not proved: `planted"), "{output}");
}
