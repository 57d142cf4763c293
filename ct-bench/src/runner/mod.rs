//! The command line: plans the passes, runs each in a process of its own, and gives the verdict.

mod build;
mod pass;
mod proofs;
mod settings;
mod worker;

pub use proofs::prove;

use crate::audits::{self, taint};
use crate::report::{Report, Verdict};
use crate::{Audit, Case};
use build::{Build, Programs};
use clap::Parser;
use ffa::Backend;
use pass::Pass;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Mutex;

/// Audits compiled code for timing that depends on secrets.
#[derive(Parser)]
#[command(
    name = "ct-bench",
    after_help = "\
FFA_BACKEND limits the run to one back end.

Exit status: 0 if no leak was found; 1 for a leak; 2 if a named audit could not run, an audit \
missed a leaky control or met an instruction that it has no rule for, or the filter matched nothing."
)]
struct Options {
    /// The audit to run [default: all that this machine can]
    audit: Option<Audit>,
    /// Audit only the cases whose name contains TEXT
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// Take many more samples, and repeat the other audits under other compiler settings
    #[arg(long)]
    long: bool,
    /// Audit only this build: the program as it is, or one of those that --long adds
    #[arg(long, value_name = "NAME", ignore_case = true)]
    build: Option<Build>,
    /// Exit with 2 if any audit could not run
    #[arg(long, conflicts_with = "audit")]
    require_all: bool,
    /// Seed the operands [default: random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Write report.json, report.md and dudect.svg to DIR
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
}

/// Runs the audits that the command line asks for on `cases`, and returns the exit status: 0 for
/// no leak found, 1 for a leak, and 2 for a run that could not tell.
///
/// Call it from `main`, in a program started by `cargo run --release`. It starts that program
/// again for each back end, and has Cargo rebuild it for the passes that need other settings.
pub fn main(cases: Vec<Case>) -> ExitCode {
    if let Some(task) = worker::Task::from_environment() {
        worker::run(&task, cases);
        return ExitCode::SUCCESS;
    }
    audit(&Options::parse(), &cases).unwrap_or_else(|error| {
        eprintln!("ct-bench: {error}");
        ExitCode::from(2)
    })
}

fn audit(options: &Options, cases: &[Case]) -> Result<ExitCode, String> {
    if cfg!(debug_assertions) {
        return Err("the promise is for optimised builds; run with --release".into());
    }
    let wanted = |audit: &Audit| {
        cases.iter().any(|case| case.name.contains(&options.filter) && case.audits.contains(audit))
    };
    let all = [Audit::Flow, Audit::Taint, Audit::Trace, Audit::Residue, Audit::Dudect];
    let (audits, others): (Vec<Audit>, Vec<Audit>) = all
        .into_iter()
        .filter(wanted)
        .partition(|&audit| options.audit.is_none_or(|named| named == audit));
    let is_required = options.audit.is_some() || options.require_all;
    if audits.is_empty() {
        return Err(format!("no case for this audit has {:?} in its name", options.filter));
    }
    let only = std::env::var("FFA_BACKEND")
        .ok()
        .map(|name| name.parse::<Backend>())
        .transpose()
        .map_err(|error| format!("FFA_BACKEND: {error}"))?;
    if let Some(folder) = &options.report {
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    }

    let seed = options.seed.unwrap_or_else(|| dudect_bencher::rand::random::<u32>().into());
    let mut report = Report::new(seed, options.long, audits::dudect::THRESHOLD);
    report.audits_not_run.extend(others.iter().map(Audit::to_string));
    let mut passes = Vec::new();
    for &audit in &audits {
        match audits::availability(audit) {
            Ok(()) => passes.extend(plan(audit, options, only, &mut report.not_run)),
            Err(why) => report.incomplete(audit.to_string(), &why, is_required),
        }
    }
    // Passes of one build run together, so that it is made once and early.
    passes.sort_by_key(|pass| Build::ALL.iter().position(|build| build.name == pass.build.name));
    if passes.is_empty() {
        report.not_run.push("nothing could run".into());
    }

    let (queue, report) = (Mutex::new(passes.into_iter()), Mutex::new(report));
    let programs = Programs::default();
    let work = || {
        while let Some(pass) = { queue.lock().expect("no thread panics").next() } {
            let task = worker::Task {
                audit: pass.audit,
                filter: options.filter.clone(),
                seed,
                long: options.long,
            };
            let outcome = pass.run(&task, &programs);
            let mut report = report.lock().expect("no thread panics");
            match outcome {
                Ok(rows) => report.rows.extend(rows),
                Err(pass::Failure::Unavailable(why)) => {
                    report.incomplete(pass.to_string(), &why, is_required)
                }
                Err(pass::Failure::Broken(why)) => report.incomplete(pass.to_string(), &why, true),
            }
        }
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(4);
    std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(work)));

    let mut report = report.into_inner().expect("no thread panics");
    report.finish();
    print!("{}", report.markdown());
    if let Some(folder) = &options.report {
        report
            .write(folder)
            .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    }
    Ok(ExitCode::from(match report.verdict {
        Verdict::Clean => 0,
        Verdict::Leak => 1,
        Verdict::Void => 2,
    }))
}

/// The passes of one audit. Back ends that this CPU lacks are added to `not_run`.
fn plan(
    audit: Audit,
    options: &Options,
    only: Option<Backend>,
    not_run: &mut Vec<String>,
) -> Vec<Pass> {
    // Valgrind cannot run AVX-512, so it takes the model of those kernels.
    let vector = if audit == Audit::Taint { Backend::Model } else { Backend::Ifma };
    let wanted = |&backend: &Backend| {
        only.is_none_or(|only| only == backend || (only, backend) == (Backend::Ifma, vector))
    };
    // It has no kernel that `adx` lacks, so it gets a pass only where it is chosen or named.
    let mulx = Some(only.unwrap_or_else(ffa::backend)).filter(|&backend| backend == Backend::Mulx);
    let (backends, missing): (Vec<Backend>, Vec<Backend>) =
        [Backend::Portable, vector, Backend::Adx, Backend::Aarch64, Backend::Neon]
            .into_iter()
            .chain(mulx)
            .filter(|&backend| {
                backend.is_available()
                    || only.is_some()
                    || cfg!(target_arch = "x86_64")
                        && !matches!(backend, Backend::Aarch64 | Backend::Neon)
            })
            .filter(wanted)
            .partition(|backend| backend.is_available());
    not_run
        .extend(missing.iter().map(|backend| format!("{audit} on {backend}: this CPU lacks it")));
    let mut builds = match options.build {
        Some(build) => vec![build],
        None if options.long && audit != Audit::Dudect => Build::ALL.to_vec(),
        None => Build::ALL[..1].to_vec(),
    };
    if audit == Audit::Taint
        && taint::native_is_too_new()
        && builds.pop_if(|build| build.name == "native").is_some()
    {
        not_run.push("taint with target-cpu=native: Valgrind cannot run AVX-512 or SHA".into());
    }
    builds
        .into_iter()
        .flat_map(|build| backends.iter().map(move |&backend| Pass { audit, backend, build }))
        .collect()
}
