//! A pass: one audit on one back end in one build, run by a worker process.

use super::build::{Build, Programs};
use super::worker;
use crate::Audit;
use crate::audits::taint;
use crate::shared::Row;
use ffa::Backend;
use std::fmt;
use std::io::{BufRead, BufReader, IsTerminal};
use std::process::{Command, Stdio};
use std::time::Instant;

pub(super) struct Pass {
    pub(super) audit: Audit,
    pub(super) backend: Backend,
    pub(super) build: Build,
}

pub(super) enum Failure {
    /// This machine cannot run the pass.
    Unavailable(String),
    /// It should have run, and did not.
    Broken(String),
}

impl Pass {
    pub(super) fn run(
        &self,
        task: &worker::Task,
        programs: &Programs,
    ) -> Result<Vec<Row>, Failure> {
        let is_taint = self.audit == Audit::Taint;
        let program = programs.get(self.build).map_err(Failure::Unavailable)?;
        let broken = |error: std::io::Error| Failure::Broken(error.to_string());
        let suppressions = is_taint.then(taint::suppressions).transpose().map_err(broken)?;
        let mut command = match &suppressions {
            Some(suppressions) => taint::command(&program, suppressions),
            None => Command::new(program),
        };
        task.pass_to(&mut command);
        let start = Instant::now();
        let mut child = command
            .env("FFA_BACKEND", self.backend.to_string())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(broken)?;

        // Valgrind's reports on a case come before the worker's row for it.
        let (mut rows, mut log) = (Vec::new(), Vec::new());
        for line in BufReader::new(child.stdout.take().expect("it is piped")).lines() {
            let line = line.map_err(broken)?;
            let Some(mut row) = worker::parse_row(&line) else {
                log.push(line);
                continue;
            };
            if is_taint && row.finding.leak {
                taint::sites(&log).into_iter().for_each(|site| row.finding.add(site));
            }
            log.clear();
            if std::io::stderr().is_terminal() {
                eprint!("\r\x1b[K{self}: {:.40} {}", row.case, row.bits);
            }
            rows.push(Row { build: self.build.name.into(), ..row });
        }
        let status = child.wait().map_err(broken)?;
        if !status.success() {
            return Err(Failure::Broken(format!("the worker failed ({status}) {}", log.join(" "))));
        }
        if let Some(row) = rows.iter().find(|row| row.backend != self.backend.to_string()) {
            return Err(Failure::Unavailable(format!("the worker could only run {}", row.backend)));
        }
        let clear = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
        eprintln!("{clear}{self}: done in {:.0?}", start.elapsed());
        Ok(rows)
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {} ({})", self.audit, self.backend, self.build.name)
    }
}
