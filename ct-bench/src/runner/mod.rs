//! The two ways into the audits, from `main` and from a test, and the course of a run.

mod build;
mod emulated;
mod ffa_audit;
mod native;
mod options;
mod pass;
mod plan;
mod proofs;
mod settings;
mod supervisor;
mod target;
mod worker;

pub use ffa_audit::__run_ffa_audit;
pub use proofs::prove;

use crate::log::inert;
use crate::report::{Accepted, Report, Verdict};
use crate::selection::Selection;
use crate::{Audit, Case, audits, blocks};
use clap::Parser;
use ffa::Backend;
use options::Options;
use std::cell::Cell;
use std::io::Write;
use std::process::ExitCode;
use supervisor::Supervisor;

/// Runs the audits that the command line asks for on `cases`, and returns the exit status: 0 for
/// no leak found, 1 for a leak, and 2 for a run that could not tell.
///
/// Call it from `main`, in a program started by `cargo run --release`. It starts that program
/// again for each pass, and has Cargo rebuild it for the passes that need other settings.
pub fn main(cases: Vec<Case>) -> ExitCode {
    if worker::served_call().is_some() {
        worker::run(cases);
        return ExitCode::SUCCESS;
    }
    if blocks::is_guest() {
        return blocks::serve(cases);
    }
    let options: Options = Options::parse();
    let supervisor: Supervisor =
        Supervisor { arguments: Vec::new(), call: 0, limit: options.time_limit() };
    ExitCode::from(match audit(&options, &cases, &supervisor) {
        Ok(Verdict::Clean) => 0,
        Ok(Verdict::Leak) => 1,
        Ok(Verdict::Void) => 2,
        Err(error) => {
            eprintln!("ct-bench: {}", inert(&error));
            2
        }
    })
}

/// Runs the audits on `cases` from a `#[test]`, and prints the report. The `options` are those of the
/// command line, but for the ones that rebuild the program: `--long`, `--build` and `--target`.
///
/// Call it on the test's own thread. Each pass runs that one test again, up to this call, in a process of
/// its own.
///
/// # Panics
/// If it finds a leak, or cannot tell. It cannot without `cargo test --release`.
///
/// ```no_run,test_harness
/// use ct_bench::Case;
///
/// #[test]
/// #[cfg_attr(debug_assertions, ignore = "needs --release")]
/// fn mixing_takes_constant_time() {
///     let cases = [Case::of("mix", |[x, y]: &[u64; 2]| x.rotate_left(7) ^ y)];
///     ct_bench::assert_no_leak(cases, &["--skip", "dudect"]);
/// }
/// ```
#[track_caller]
pub fn assert_no_leak(cases: impl IntoIterator<Item = Case>, options: &[&str]) {
    thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });
    let (call, cases): (usize, Vec<Case>) =
        (CALLS.replace(CALLS.get() + 1), cases.into_iter().collect());
    match worker::served_call() {
        Some(served) if served == call => {
            worker::run(cases);
            std::process::exit(0)
        }
        Some(_) => return,
        None => {}
    }
    match audit_in_test(&cases, options, call) {
        Ok(Verdict::Clean) => {}
        Ok(Verdict::Leak) => panic!("ct-bench found a leak"),
        Ok(Verdict::Void) => panic!("ct-bench could not tell: the run is void"),
        Err(error) => panic!("ct-bench: {}", inert(&error)),
    }
}

fn audit_in_test(cases: &[Case], options: &[&str], call: usize) -> Result<Verdict, String> {
    let options: Options = Options::try_parse_from([&["ct-bench"], options].concat())
        .map_err(|error| error.to_string())?;
    if options.long || options.build.is_some() || !options.target.is_empty() {
        return Err("a test cannot be rebuilt; for --long, --build or --target, call `ct_bench::main` from a program".into());
    }
    // A test's thread has the test's name.
    let thread: std::thread::Thread = std::thread::current();
    let test: &str = thread
        .name()
        .filter(|name: &&str| *name != "main")
        .ok_or("call `assert_no_leak` on the thread of a #[test]")?;
    let arguments: Vec<String> =
        [test, "--exact", "--include-ignored", "--nocapture"].map(String::from).into();
    audit(&options, cases, &Supervisor { arguments, call, limit: options.time_limit() })
}

/// The one back end that the environment names, if any.
fn named_backend() -> Result<Option<Backend>, String> {
    let named = std::env::var("FFA_BACKEND").ok().map(|name: String| name.parse::<Backend>());
    named.transpose().map_err(|error: ffa::Error| format!("FFA_BACKEND: {error}"))
}

/// Runs the audits, and prints and writes the report.
fn audit(options: &Options, cases: &[Case], supervisor: &Supervisor) -> Result<Verdict, String> {
    if cfg!(debug_assertions) {
        return Err("the promise is for optimised builds; run with --release".into());
    }
    let (audits, others): (Vec<Audit>, Vec<Audit>) = choose_audits(options, cases)?;
    // A fault in any of these is told before the work, not after it.
    let mut accepted: Accepted = match (&options.accepted, &options.write_accepted) {
        (Some(path), _) => Accepted::read(path)?,
        (_, Some(path)) => Accepted::read_or_start(path)?,
        _ => Accepted::default(),
    };
    if let Some(folder) = &options.report {
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    }

    let seed: u64 = options.seed.unwrap_or_else(|| dudect_bencher::rand::random::<u32>().into());
    let mut report: Report = Report::new(seed, options.long, audits::dudect::THRESHOLD);
    report.audits_not_run.extend(others.iter().map(Audit::to_string));
    let Selection { filter, skip } = options.selection();
    for text in skip
        .iter()
        .filter(|text: &&String| !cases.iter().any(|case: &Case| case.name.contains(*text)))
    {
        eprintln!("ct-bench: --skip {:?} names no audit, and is in no case's name", inert(text));
    }
    let skips = |name: &&String| {
        name.contains(&filter) && skip.iter().any(|text: &String| name.contains(text))
    };
    report.skipped.extend(cases.iter().map(|case: &Case| &case.name).filter(skips).cloned());
    match options.target.is_empty() {
        true => native::run(&audits, cases, options, supervisor, &mut report)?,
        false => emulated::run(options, &mut report)?,
    }

    report.gather();
    if let Some(path) = &options.write_accepted {
        // Someone may have written in the file during the run.
        accepted = Accepted::read_or_start(path)?;
        accepted.record(&report.rows, report.is_complete() && !options.is_narrowed());
        accepted.write(path)?;
        eprintln!(
            "wrote {}; review its entries, and give each a reason",
            inert(&path.to_string_lossy())
        );
    }
    report.finish(&accepted);
    print!("{}", inert(&report.markdown()));
    if std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true") {
        // Unlike `print!`, this gets past a test's capture of its output.
        _ = write!(std::io::stdout(), "\n{}", report.annotations());
    }
    if let Some(folder) = &options.report {
        report
            .write(folder)
            .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    }
    if let Some(failure) = report.failure() {
        eprintln!("\nct-bench: {}", inert(&failure));
    }
    Ok(report.verdict)
}

/// Of the audits that some selected case is for, those that the options ask for, and the others.
fn choose_audits(options: &Options, cases: &[Case]) -> Result<(Vec<Audit>, Vec<Audit>), String> {
    let selection: Selection = options.selection();
    let has_case = |audit: &Audit| {
        cases
            .iter()
            .any(|case: &Case| selection.includes(&case.name) && case.audits.contains(audit))
    };
    let all: [Audit; 5] = [Audit::Flow, Audit::Taint, Audit::Trace, Audit::Residue, Audit::Dudect];
    let (audits, others): (Vec<Audit>, Vec<Audit>) =
        all.into_iter().filter(has_case).partition(|&audit: &Audit| options.asks_for(audit));
    match audits.is_empty() {
        false => Ok((audits, others)),
        true if !all.into_iter().any(|audit: Audit| options.asks_for(audit)) => {
            Err("the options leave no audit to run; with --target, only trace can".into())
        }
        true => {
            let skipping: &str = if selection.skip.is_empty() { "" } else { " and is not skipped" };
            Err(format!("no case for this audit has {:?} in its name{skipping}", selection.filter))
        }
    }
}
