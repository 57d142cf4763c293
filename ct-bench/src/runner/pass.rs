//! A pass: one audit on one back end in one build.

use super::build::{Build, Programs};
use super::supervisor::{Done, Failure, Supervisor};
use super::worker::Task;
use crate::Audit;
use crate::audits::taint;
use crate::shared::message::{CaseId, Job, Outcome};
use crate::shared::{Finding, Row};
use crate::symbols::{Loaded, Symbols};
use ffa::Backend;
use std::fmt;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;
use tempfile::NamedTempFile;

pub(super) struct Pass {
    pub(super) audit: Audit,
    pub(super) backend: Backend,
    pub(super) build: Build,
    pub(super) left_out: Vec<CaseId>,
    /// Whether any case is not ffa's own.
    pub(super) has_users_cases: bool,
}

/// What a pass found.
#[derive(Default)]
pub(super) struct Results {
    pub(super) rows: Vec<Row>,
    /// For how many kinds of instruction flow's rules were checked.
    pub(super) rules_checked: usize,
}

impl Pass {
    /// Runs the pass on the cases that `task` selects.
    pub(super) fn run(
        &self,
        task: &Task,
        supervisor: &Supervisor,
        programs: &Programs,
    ) -> Result<Results, Failure> {
        let program: PathBuf = programs.get(self.build).map_err(Failure::Unavailable)?;
        let suppressions = (self.audit == Audit::Taint).then(taint::suppressions).transpose();
        let suppressions: Option<NamedTempFile> =
            suppressions.map_err(|error| Failure::Broken(error.to_string()))?;
        let command = || match &suppressions {
            Some(suppressions) => taint::command(&program, suppressions, self.has_users_cases),
            None => Command::new(&program),
        };
        let task: Task =
            Task { audit: Some(self.audit), left_out: self.left_out.clone(), ..task.clone() };
        let (start, mut results): (Instant, Results) = (Instant::now(), Results::default());
        let clear: &str = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
        supervisor.run(command, self.backend, task, |Done { job, outcome, log, entry }| {
            if !clear.is_empty() {
                eprint!("{clear}{self}: {:.40} {}", job.case.name, job.case.bits);
            }
            match outcome {
                Outcome::Judged(mut finding) => {
                    if self.audit == Audit::Taint
                        && finding.leak
                        && let Some(symbols) = Symbols::open(&program, Loaded::WithEntry(entry))
                    {
                        taint::sites(&log, &symbols).into_iter().for_each(|site| finding.add(site));
                    }
                    results.rows.push(self.row(job, *finding));
                }
                Outcome::RulesHeld(kinds) => results.rules_checked = kinds,
                Outcome::Tried { .. } => unreachable!("the task has an audit"),
            }
        })?;
        eprintln!("{clear}{self}: done in {:.0?}", start.elapsed());
        Ok(results)
    }

    pub(super) fn row(&self, Job { case, is_control, is_ffas, .. }: Job, finding: Finding) -> Row {
        let (backend, build): (String, String) = (self.backend.to_string(), self.build.name.into());
        Row {
            audit: self.audit,
            backend,
            build,
            case: case.name,
            bits: case.bits,
            control: is_control,
            is_ffas,
            finding,
        }
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {} ({})", self.audit, self.backend, self.build.name)
    }
}
