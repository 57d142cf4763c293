//! The audits on this machine's own CPU.

use super::build::{Build, Programs};
use super::options::Options;
use super::pass::{Pass, Results};
use super::plan::Tryout;
use super::supervisor::{Failure, Supervisor};
use super::worker::Task;
use crate::report::Report;
use crate::{Audit, Case, audits};
use ffa::Backend;
use std::sync::Mutex;

/// Plans the passes of the `audits`, runs a few at a time, and adds what they find to the `report`.
pub(super) fn run(
    audits: &[Audit],
    cases: &[Case],
    options: &Options,
    supervisor: &Supervisor,
    report: &mut Report,
) -> Result<(), String> {
    let only: Option<Backend> = super::named_backend()?;
    let is_required: bool = options.audit.is_some() || options.require_all;
    let (selection, seed, long) = (options.selection(), report.seed, options.long);
    let task: Task = Task { audit: None, selection, left_out: Vec::new(), from: 0, seed, long };
    let (tryout, mut passes): (Tryout, Vec<Pass>) = (Tryout::run(&task, supervisor)?, Vec::new());
    for &audit in audits {
        if let Err(why) = audits::availability(audit) {
            report.incomplete(audit.to_string(), &why, is_required);
            continue;
        }
        let planned: Vec<Pass> = tryout.passes(audit, options, only, &mut report.not_run);
        for (job, void) in &tryout.failed {
            let is_for_this_audit =
                |case: &Case| case.name == job.case.name && case.audits.contains(&audit);
            let pass: Option<&Pass> =
                planned.first().filter(|_| cases.iter().any(is_for_this_audit));
            report.rows.extend(pass.map(|pass: &Pass| pass.row(job.clone(), void.clone())));
        }
        passes.extend(planned);
    }
    // Passes of one build run together, so that it is made once and early.
    passes.sort_by_key(|pass| Build::ALL.iter().position(|build| build.name == pass.build.name));
    if passes.is_empty() {
        report.not_run.push("nothing could run".into());
    }

    let (queue, report) = (Mutex::new(passes.into_iter()), Mutex::new(report));
    let programs: Programs = Programs::default();
    let work = || {
        while let Some(pass) = { queue.lock().expect("no thread panics").next() } {
            let results: Result<Results, Failure> = pass.run(&task, supervisor, &programs);
            let mut report = report.lock().expect("no thread panics");
            match results {
                Ok(Results { rows, rules_checked }) => {
                    report.rows.extend(rows);
                    report.rules_checked = report.rules_checked.max(rules_checked);
                }
                Err(Failure::Unavailable(why)) => {
                    report.incomplete(pass.to_string(), &why, is_required)
                }
                Err(Failure::Broken(why)) => report.incomplete(pass.to_string(), &why, true),
            }
        }
    };
    let threads: usize = std::thread::available_parallelism().map_or(1, usize::from).min(4);
    std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(work)));
    Ok(())
}
