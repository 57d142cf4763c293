//! The command line of the prover: runs a worker process for each back end and build, and gives the verdict.

use super::build::{Build, Programs};
use crate::log::inert;
use crate::prove::{Claim, Outcome};
use crate::report::proofs::ProofReport;
use clap::Parser;
use ffa::Backend;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::process::{Command, ExitCode, Output, Stdio};

const VARIABLE: &str = "CT_BENCH_PROVER";
const MARK: &str = "ct-bench proof: ";

/// Proves that compiled arithmetic is right for every operand.
#[derive(Parser)]
#[command(
    name = "ct-bench prove",
    after_help = "\
FFA_BACKEND limits the run to one back end.

Exit status: 0 if every claim was proved; 1 if one was not; 2 if the prover could not run, passed a wrong \
control, or the filter matched nothing."
)]
struct Options {
    /// Prove only the claims whose name contains TEXT
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// Prove more lengths, and repeat the proofs under other compiler settings
    #[arg(long)]
    long: bool,
    /// Prove only this build: the program as it is, or one of those that --long adds
    #[arg(long, value_name = "NAME", ignore_case = true)]
    build: Option<Build>,
    /// Write proofs.json and proofs.md to DIR
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
}

/// What a worker is to do.
#[derive(Serialize, Deserialize)]
struct Task {
    filter: String,
    long: bool,
    mutates: bool,
}

/// Proves `claims` of the machine code in this program, and returns the exit status: 0 if every one was
/// proved, 1 if one was not, and 2 for a run that could not tell. It needs x86-64 Linux.
///
/// Call it from `main`, in a program started by `cargo run --release`. It takes `--filter`, `--report`,
/// `--long` and `--build` from the command line, and starts the program again for each of ffa's back ends.
pub fn prove(claims: Vec<Claim>) -> ExitCode {
    if let Ok(task) = std::env::var(VARIABLE) {
        work(&serde_json::from_str(&task).expect("the parent wrote the task"), claims);
        return ExitCode::SUCCESS;
    }
    // `ct-bench` has the word `prove` before its options, and so may any other program.
    let arguments =
        std::env::args_os().enumerate().filter(|(i, word)| !(*i == 1 && word == "prove"));
    prove_all(&Options::parse_from(arguments.map(|(_, word)| word)), &claims).unwrap_or_else(
        |error| {
            eprintln!("ct-bench: {}", inert(&error));
            ExitCode::from(2)
        },
    )
}

fn prove_all(options: &Options, claims: &[Claim]) -> Result<ExitCode, String> {
    if !cfg!(all(target_arch = "x86_64", target_os = "linux")) {
        return Err("the prover reads x86-64 code, and runs only on x86-64 Linux".into());
    }
    if cfg!(debug_assertions) {
        return Err("a proof is of the code that you ship; run with --release".into());
    }
    if let Some(folder) = &options.report {
        std::fs::create_dir_all(folder)
            .map_err(|error| format!("cannot create {}: {error}", folder.display()))?;
    }
    let builds = match options.build {
        Some(build) => vec![build],
        None if options.long => Build::ALL.to_vec(),
        None => Build::ALL[..1].to_vec(),
    };
    let (backends, absent): (Vec<Backend>, Vec<Backend>) =
        wanted_backends(claims)?.into_iter().partition(|backend| backend.is_available());
    let (programs, mut outcomes) = (Programs::default(), Vec::new());
    for (i, build) in builds.into_iter().enumerate() {
        let (program, filter) = (programs.get(build)?, options.filter.clone());
        let task = Task { filter, long: options.long, mutates: i == 0 };
        let passes: Vec<Result<Vec<Outcome>, String>> = std::thread::scope(|scope| {
            let start = |&backend: &Backend| {
                let (program, task) = (&program, &task);
                scope.spawn(move || run_worker(Command::new(program), task, backend, build))
            };
            let threads: Vec<_> = backends.iter().map(start).collect();
            threads.into_iter().map(|thread| thread.join().expect("no thread panics")).collect()
        });
        for pass in passes {
            outcomes.extend(pass?);
        }
    }
    if outcomes.iter().all(|outcome| outcome.control.is_some()) {
        return Err(format!("no claim has {:?} in its name", options.filter));
    }
    let report =
        ProofReport::new(outcomes, options.long, absent.iter().map(Backend::to_string).collect());
    print!("{}", inert(&report.markdown()));
    if let Some(folder) = &options.report {
        report
            .write(folder)
            .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
    }
    Ok(ExitCode::from(report.exit_status()))
}

/// The back ends to prove on: those for whole words, and for ffa's own claims those for lanes too.
///
/// `adx`, `avx512` and `ifma` run the kernels of `mulx` on whole words, so naming one of them names `mulx` as well. On a CPU
/// without IFMA, `ifma` is reported as not run, and `model` proves the source of its kernels.
fn wanted_backends(claims: &[Claim]) -> Result<Vec<Backend>, String> {
    use Backend::{Adx, Avx512, Ifma, Model, Mulx, Portable};
    let has_lanes = claims.iter().any(|claim| claim.per_backend.is_some());
    Ok(match std::env::var("FFA_BACKEND").ok().map(|name| name.parse::<Backend>()) {
        None if has_lanes && Ifma.is_available() => vec![Portable, Mulx, Adx, Avx512, Ifma],
        None if has_lanes => vec![Portable, Mulx, Adx, Avx512, Ifma, Model],
        None => vec![Portable, Mulx],
        Some(Err(error)) => return Err(format!("FFA_BACKEND: {error}")),
        Some(Ok(backend)) if !backend.is_available() => {
            return Err(format!("FFA_BACKEND: this CPU lacks {backend}"));
        }
        Some(Ok(backend @ (Adx | Avx512 | Ifma))) if has_lanes => vec![Mulx, backend],
        Some(Ok(backend)) => vec![backend],
    })
}

fn run_worker(
    mut command: Command,
    task: &Task,
    backend: Backend,
    build: Build,
) -> Result<Vec<Outcome>, String> {
    let pass = format!("prove on {backend} ({})", build.name);
    let (start, task) =
        (std::time::Instant::now(), serde_json::to_string(task).expect("a task is plain data"));
    command
        .arg("prove")
        .env(VARIABLE, task)
        .env("FFA_BACKEND", backend.to_string())
        // A search spends a third of its time allocating. This has the C library keep more small blocks at hand.
        .env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=4096")
        .stderr(Stdio::inherit());
    let output = command.output().map_err(|error| format!("{pass}: {error}"))?;
    eprintln!("{pass}: done in {:.0?}", start.elapsed());
    let mut outcomes: Vec<Outcome> = outcomes_of(&output, backend);
    outcomes.iter_mut().for_each(|outcome: &mut Outcome| outcome.build = build.name.into());
    Ok(outcomes)
}

/// What a worker reported. If it died, the claims that it had left count as one that is not proved.
fn outcomes_of(output: &Output, backend: Backend) -> Vec<Outcome> {
    let parse = |line: &str| match serde_json::from_str::<Outcome>(line.split_once(MARK)?.1) {
        Err(_) if !output.status.success() => None,
        outcome => Some(outcome.expect("a worker wrote the line")),
    };
    let mut outcomes: Vec<Outcome> =
        String::from_utf8_lossy(&output.stdout).lines().filter_map(parse).collect();
    if !output.status.success() {
        let (claim, bits): (String, usize) = match outcomes.last() {
            Some(last) => (format!("all that comes after {}", last.claim), last.bits),
            None => ("all".into(), 0),
        };
        let refusal: Option<String> = Some(format!("the worker failed ({})", output.status));
        outcomes.push(Outcome {
            claim,
            bits,
            backend: backend.to_string(),
            refusal,
            is_the_rest: true,
            ..Outcome::default()
        });
    }
    outcomes
}

/// Prints a line for each control and each claim.
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn work(task: &Task, claims: Vec<Claim>) {
    crate::prove::attempt_all(
        claims,
        |name: &str, is_long: bool| name.contains(&task.filter) && (task.long || !is_long),
        task.mutates,
        |outcome| {
            println!("{MARK}{}", serde_json::to_string(&outcome).expect("an outcome is plain data"))
        },
    );
}

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
fn work(_: &Task, _: Vec<Claim>) {
    unreachable!("no worker is started on this system");
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::process::ExitStatusExt;

    #[test]
    fn a_worker_that_dies_keeps_its_proofs_and_fails_the_run() {
        let proved =
            Outcome { claim: "square".into(), bits: 64, proved: true, ..Outcome::default() };
        let stdout = format!("{MARK}{}\n{MARK}{{\"cla", serde_json::to_string(&proved).unwrap());
        let output = Output {
            status: ExitStatusExt::from_raw(9),
            stdout: stdout.into(),
            stderr: Vec::new(),
        };
        let outcomes = outcomes_of(&output, Backend::Portable);
        assert!(outcomes.iter().map(Outcome::is_as_it_should_be).eq([true, false]));
        let report = ProofReport::new(outcomes, false, Vec::new()).markdown();
        assert!(report.contains("Not proved: `all that comes after square`"), "{report}");
        assert!(report.contains("signal: 9") && !report.contains("in every pass"), "{report}");
    }
}
