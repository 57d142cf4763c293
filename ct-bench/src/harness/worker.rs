//! The process that runs one pass. The back end is chosen once in a process, so each needs its own.

use super::report::{Finding, Row};
use super::{dudect, residue, taint, trace};
use crate::classes::Generator;
use crate::controls::controls;
use crate::{Audit, Case};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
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
    for (mut case, control) in all.filter(|(case, _)| case.audits.contains(&task.audit)) {
        // A case's operands depend on the seed and on its name, but not on the filter.
        let rng = &mut Generator(
            case.name
                .bytes()
                .fold(task.seed, |seed, byte| Generator(seed ^ u64::from(byte)).word()),
        );
        let (name, bits) = (case.name.clone(), case.bits);
        let finding = match task.audit {
            Audit::Dudect => dudect::audit(case, rng, task.long),
            Audit::Taint => taint::audit(&mut case, rng),
            Audit::Trace => trace::audit(&mut case, rng, task.long),
            Audit::Residue => residue::audit(&mut case, rng),
        };
        print_row(task.audit, name, bits, control, finding);
    }
    if task.audit == Audit::Dudect && task.filter.is_empty() {
        print_row(
            task.audit,
            dudect::PLANTED.into(),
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

/// A new file in the temporary folder, removed on drop.
pub(super) struct TemporaryFile(PathBuf);

impl TemporaryFile {
    pub(super) fn new(content: &str) -> std::io::Result<Self> {
        let name = format!("ct-bench-{:x}", dudect_bencher::rand::random::<u64>());
        let path = std::env::temp_dir().join(name);
        std::io::Write::write_all(&mut std::fs::File::create_new(&path)?, content.as_bytes())?;
        Ok(Self(path))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFile {
    fn drop(&mut self) {
        _ = std::fs::remove_file(&self.0);
    }
}
