//! The process that runs one pass. The back end is chosen once in a process, so each needs its own.

use crate::audits::{self, dudect};
use crate::classes::Generator;
use crate::controls::controls;
use crate::shared::{Finding, Row};
use crate::{Audit, Case};
use serde::{Deserialize, Serialize};
use std::process::Command;

const VARIABLE: &str = "CT_BENCH_WORKER";
const MARK: &str = "ct-bench row: ";

#[derive(Serialize, Deserialize)]
pub(super) struct Task {
    pub(super) audit: Audit,
    pub(super) filter: String,
    pub(super) seed: u64,
    pub(super) long: bool,
}

impl Task {
    pub(super) fn from_environment() -> Option<Self> {
        Some(
            serde_json::from_str(&std::env::var(VARIABLE).ok()?)
                .expect("the parent wrote the task"),
        )
    }

    pub(super) fn pass_to(&self, command: &mut Command) {
        command.env(VARIABLE, serde_json::to_string(self).expect("a task is plain data"));
    }
}

/// Prints a row for each control and each case.
pub(super) fn run(task: &Task, cases: Vec<Case>) {
    let chosen =
        cases.into_iter().filter(|case| case.name.contains(&task.filter)).map(|case| (case, false));
    let all = controls().into_iter().map(|case| (case, true)).chain(chosen);
    for (case, control) in all.filter(|(case, _)| case.audits.contains(&task.audit)) {
        // A case's operands depend on the seed and on its name, but not on the filter.
        let rng = &mut Generator(
            case.name
                .bytes()
                .fold(task.seed, |seed, byte| Generator(seed ^ u64::from(byte)).word()),
        );
        let (name, bits) = (case.name.clone(), case.bits);
        let finding = audits::judge(task.audit, case, rng, task.long);
        print_row(task.audit, name, bits, control, finding);
    }
    if task.audit == Audit::Dudect && task.filter.is_empty() {
        print_row(
            task.audit,
            Row::PLANTED.into(),
            64,
            true,
            dudect::sensitivity(&mut Generator(task.seed), task.long),
        );
    }
}

fn print_row(audit: Audit, case: String, bits: usize, control: bool, finding: Finding) {
    let (backend, build) = (ffa::backend().to_string(), String::new());
    let row = Row { audit, backend, build, case, bits, control, finding };
    println!("{MARK}{}", serde_json::to_string(&row).expect("a row is plain data"));
}

pub(super) fn parse_row(line: &str) -> Option<Row> {
    Some(serde_json::from_str(line.strip_prefix(MARK)?).expect("a worker wrote the row"))
}
