//! False alarms, false passes, cases that could spoil a run, and accepted findings.

use crate::{has_row, run, scratch};
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::process::Command;

const PROGRAM: &str = include_str!("../programs/hazards.rs");

fn hazards(arguments: &str) -> Command {
    let mut command =
        Command::new(Path::new(env!("CARGO_BIN_EXE_ct-bench")).with_file_name("examples/hazards"));
    command.args(arguments.split(' ')).env_remove("FFA_BACKEND").env_remove("GITHUB_ACTIONS");
    command
}

/// The exit status, the output and the report of a run.
fn reported(command: &mut Command, name: &str) -> (i32, String, Value) {
    let (status, output) = run(command.arg("--report").arg(scratch(name)));
    let report = fs::read(scratch(name).join("report.json")).expect(&output);
    (status, output, serde_json::from_slice(&report).unwrap())
}

fn cases(report: &Value) -> impl Iterator<Item = &Value> {
    report["rows"].as_array().unwrap().iter().filter(|row| row["control"] == false)
}

fn leaks(output: &str) -> usize {
    output.matches("**Leak**").count()
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn sound_code_raises_no_alarm_and_is_audited_once_if_it_does_not_use_ffa() {
    let (status, output, report) =
        reported(&mut hazards("--filter sound --skip dudect --require-all"), "sound");
    assert!(status == 0 && output.contains("no leak found; not run: dudect\n"), "{output}");
    assert_eq!(output.matches(": done in").count(), 3, "{output}");
    let by_flow = cases(&report).filter(|row| row["audit"] == "flow");
    assert_eq!(by_flow.count(), PROGRAM.matches("\"sound: ").count());
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn only_a_case_that_uses_ffa_is_audited_on_every_back_end() {
    let arguments = "flow --skip sound --skip hidden --skip spoiler --skip rejection";
    let (_, output, report) = reported(&mut hazards(arguments), "back ends");
    let count = |name: &str| cases(&report).filter(|row| row["case"] == name).count();
    assert_eq!((count("callers"), count("rejection")), (1, 0), "{output}");
    assert!(
        count("uses ffa") > usize::from(ct_bench::ffa::Backend::Adx.is_available()),
        "{output}"
    );
    assert!(output.contains("Skipped: `hidden: a cached key`"), "{output}");
    let (status, output) = run(&mut hazards("--filter callers --skip call"));
    assert!(status == 2 && output.contains("is not skipped"), "{output}");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn flow_finds_secrets_that_are_cached_chosen_by_branching_or_drawn_at_random() {
    let (status, output, report) = reported(&mut hazards("flow --filter hidden"), "hidden");
    assert_eq!(
        (status, cases(&report).count()),
        (1, PROGRAM.matches("\"hidden: ").count()),
        "{output}"
    );
    for row in cases(&report) {
        let sites = if row["case"] == "hidden: getrandom" { 2 } else { 1 };
        assert!(
            row["sites"].as_array().unwrap().len() == sites && row["void"].is_null(),
            "{row:#}"
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_panic_a_hang_or_a_thread_voids_only_its_own_case() {
    let (status, output, report) =
        reported(&mut hazards("--filter spoiler --time-limit 5"), "spoilers");
    assert!(status == 2 && leaks(&output) == 0 && !output.contains("Missed"), "{output}");
    for (name, audits, why) in [
        ("panics", "dudect taint trace flow", "on purpose"),
        ("panics on zero", "dudect trace", "at zero"),
        ("hangs", "dudect taint trace flow", "did not finish in 5 s"),
        ("aborts", "dudect taint trace flow", "SIGABRT"),
        ("a thread", "trace flow", "only one thread can be followed"),
        ("no secret", "flow", "no secret reaches"),
        ("none, and it comes last", "", ""),
    ] {
        let rows: Vec<&Value> =
            cases(&report).filter(|row| row["case"] == format!("spoiler: {name}")).collect();
        let void: Vec<&&Value> = rows.iter().filter(|row| !row["void"].is_null()).collect();
        let by: Vec<&str> = void.iter().map(|row| row["audit"].as_str().unwrap()).collect();
        assert!(rows.len() >= 3 && by.join(" ") == audits, "{name}: {output}");
        assert!(
            void.iter().all(|row| row["void"].as_str().unwrap().contains(why)),
            "{name}: {output}"
        );
        assert_eq!(output.contains(&format!("**Void** for `spoiler: {name}`")), !void.is_empty());
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn two_callers_are_two_findings_and_each_form_of_report_has_both() {
    let mut command = hazards("--filter callers --skip dudect");
    let (status, output, report) =
        reported(command.env("MORE", "1").env("GITHUB_ACTIONS", "true"), "callers");
    assert!(status == 1 && leaks(&output) == 2, "{output}");
    assert_eq!(
        output.matches("### `tests::programs::hazards::helper`, in the crate `ct-bench`").count(),
        1,
        "{output}"
    );

    let line = PROGRAM.lines().position(|line| line.contains("the helper's branch")).unwrap() + 1;
    let annotation = format!(
        "tests/programs/hazards.rs,line={line},title=A branch depends on a secret::Leak in `callers`"
    );
    assert_eq!(
        output
            .lines()
            .filter(|line| line.starts_with("::error file=") && line.contains(&annotation))
            .count(),
        2
    );
    let sarif: Value =
        serde_json::from_slice(&fs::read(scratch("callers/report.sarif")).unwrap()).unwrap();
    assert_eq!(sarif["version"], "2.1.0");
    for (i, caller) in ["first_caller", "second_caller"].into_iter().enumerate() {
        let (finding, result) = (&report["findings"][i], &sarif["runs"][0]["results"][i]);
        let hash = |i: usize| {
            sarif["runs"][0]["results"][i]["partialFingerprints"]["primaryLocationLineHash"]
                .as_str()
                .unwrap()
        };
        assert_ne!(hash(i), hash(1 - i));
        assert!(finding["caller"].as_str().unwrap().ends_with(caller), "{finding}");
        let place = &result["locations"][0]["physicalLocation"];
        assert!(
            result["ruleId"] == "secret-branch" && place["region"]["startLine"] == line,
            "{result}"
        );
        assert!(
            place["artifactLocation"]["uri"]
                .as_str()
                .unwrap()
                .ends_with("tests/programs/hazards.rs")
        );

        // A disassembler finds that instruction at that address.
        let [instruction, address] =
            ["instruction", "address"].map(|field| finding[field].as_str().unwrap());
        assert!(output.contains(&format!("`{instruction}` at {address}")), "{output}");
        let start = u64::from_str_radix(&address[2..], 16).unwrap();
        let range = [format!("--start-address={start}"), format!("--stop-address={}", start + 6)];
        let (_, listing) =
            run(Command::new("objdump").args(["-d", "-C"]).args(range).arg(command.get_program()));
        assert!(
            listing.contains("hazards::helper+") && listing.contains(&format!("\t{instruction} ")),
            "{listing}"
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_name_stays_text_in_every_output_and_sarif_tells_of_an_incomplete_run() {
    let mut command = hazards("--filter odd --skip dudect");
    let (status, output, _) = reported(command.env("GITHUB_ACTIONS", "true"), "odd");
    assert!(status == 1 && leaks(&output) == 1 && output.contains("**Void**"), "{output}");
    for line in output.split(['\r', '\n']) {
        let is_ours =
            line.starts_with("::error file=") || line.starts_with("::error title=ct-bench::");
        assert!(
            is_ours || !line.trim_start().starts_with("::") && !line.contains("##["),
            "{output}"
        );
    }
    let markdown = fs::read_to_string(scratch("odd/report.md")).unwrap();
    assert!(
        markdown.contains("`odd: Option<Tag> | {0}") && markdown.contains(r"\<b>\*said\*"),
        "{markdown}"
    );
    let sarif: Value =
        serde_json::from_slice(&fs::read(scratch("odd/report.sarif")).unwrap()).unwrap();
    let run = &sarif["runs"][0];
    assert!(run["results"][0]["message"]["text"].as_str().unwrap().contains("| {{0}}"), "{run}");
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
    for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
        assert!(
            ["shortDescription", "fullDescription", "help"]
                .iter()
                .all(|part| rule[part]["text"].is_string())
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn accepted_findings_pass_and_any_other_fails() {
    let file = scratch("accepted.toml");
    _ = fs::remove_file(&file);
    let audit = |arguments: &str, has_more: bool| {
        let arguments =
            format!("--skip sound --skip hidden --skip spoiler --skip ffa --skip odd {arguments}");
        run(hazards(&arguments).arg(&file).envs(has_more.then_some(("MORE", "1"))))
    };
    let (status, output) = audit("--accepted", false);
    assert!(status == 2 && output.contains("cannot read"), "{output}");

    // The rejection loop is slow enough for dudect to see.
    let (status, output) = audit("--write-accepted", false);
    assert!(status == 0 && output.contains("The time of `rejection` varies"), "{output}");
    let text = fs::read_to_string(&file).unwrap();
    assert!(text.contains("\nformat = 2\n") && text.contains("crate = \"ct-bench\""), "{text}");
    assert!(!text.contains("0x") && !text.contains(".rs"), "{text}");
    fs::write(&file, text.replace("reason = \"\"", "reason = \"on purpose\" # seen")).unwrap();
    for name in ["flow", "taint", "trace"] {
        let (status, output) = audit(&format!("{name} --accepted"), false);
        assert!(
            status == 0 && output.contains("called by the case `rejection`: on purpose"),
            "{output}"
        );
        assert!(
            name != "flow" || has_row(&output, &["`callers`", "64", "0", "0", "1"]),
            "{output}"
        );
    }
    assert_eq!(audit("dudect --filter rejection --accepted", false).0, 1);

    // A new caller of an accepted function is a finding, and so is a new leak after an accepted one.
    let (status, output) = audit("--skip dudect --accepted", true);
    assert!(
        status == 1 && leaks(&output) == 2 && output.contains("from second_caller"),
        "{output}"
    );
    let (status, output) = audit("flow --filter rejection --accepted", false);
    assert!(
        status == 0
            && output.contains(
                "**Unused** accepted entry: the branch in `tests::programs::hazards::helper`"
            ),
        "{output}"
    );

    // Writing again adds entries, and keeps what has been written.
    let before = fs::read_to_string(&file).unwrap();
    assert_eq!(audit("flow --write-accepted", true).0, 0);
    let added = fs::read_to_string(&file).unwrap().strip_prefix(&before).unwrap().to_owned();
    assert_eq!(added.matches("[[finding]]").count(), 2, "{added}");

    fs::write(&file, "[package]\n").unwrap();
    let (status, output) = audit("--write-accepted", false);
    assert!(status == 2 && output.contains("no line `format = 2`"), "{output}");
    assert_eq!(fs::read_to_string(&file).unwrap(), "[package]\n");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "needs --release")]
fn a_test_can_run_the_audits_more_than_once_and_fails_on_a_leak() {
    use ct_bench::{Case, assert_no_leak};
    assert_no_leak([Case::of("sound", |[x, y]: &[u64; 2]| x ^ y)], &["--require-all"]);
    let panic = std::panic::catch_unwind(|| {
        let leaky = Case::of("leaky", |&x: &u8| std::hint::black_box(&[0u8; 256])[usize::from(x)]);
        assert_no_leak([leaky], &["flow"]);
    });
    assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"ct-bench found a leak"));
}
