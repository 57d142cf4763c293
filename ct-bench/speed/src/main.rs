//! Races ffa against its peers on each back end, and prints the results as Markdown.

mod anatomy;
mod c_peers;
mod field_peers;
mod intel;
mod jobs;
mod race;
mod report;
mod simulate;
mod small;
mod stack;
mod verified;

use clap::Parser;
use ffa::{Backend, FZ};
use rand::{SeedableRng, rngs::StdRng};
use serde::{Deserialize, Serialize};
use std::error::Error;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

/// Hides AVX-512 F, DQ, IFMA, BW and VL from OpenSSL and AWS-LC, and nothing else.
const NO_AVX512: &str = "~0x0:~0xc0230000";

/// Races ffa against its peers. FFA_BACKEND picks one back end; otherwise each runs in turn.
#[derive(Parser)]
struct Options {
    /// Run only the races whose name contains TEXT, or one of several joined by "|";
    /// "anatomy" is the tables on ffa alone, and "stack" is the last of those
    #[arg(long, value_name = "TEXT", default_value = "")]
    filter: String,
    /// Draw the ratios as an SVG chart
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Give the median of this many runs, each in a new process
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    /// Also run the races whose name contains TEXT with every other core multiplying
    #[arg(long, value_name = "TEXT")]
    busy: Option<String>,
    /// List every peer's time
    #[arg(long)]
    all: bool,
    /// Simulate a mod-exp on aarch64 instead, with QEMU and this llvm-mca
    #[arg(long, value_name = "LLVM_MCA", num_args = 0..=1, default_missing_value = "llvm-mca-22")]
    simulate: Option<String>,
    /// Race powers in WebAssembly and on microcontrollers instead, with Node and QEMU
    #[arg(long)]
    small: bool,
    #[arg(long, hide = true)]
    worker: Option<String>,
}

/// What one back end's process reports.
#[derive(Serialize, Deserialize)]
struct Results {
    backend: String,
    rows: Vec<race::Row>,
    anatomy: String,
}

fn bytes(words: &[u64]) -> Vec<u8> {
    words.iter().rev().flat_map(|word| word.to_be_bytes()).collect()
}

/// A fixed, odd, random-looking number of exactly `bits` bits.
fn odd_number<const N: usize>(bits: usize, seed: u64) -> FZ<N> {
    let x = FZ::random(&mut StdRng::seed_from_u64(seed)) | !(FZ::MAX >> 1);
    x >> (64 * N - bits) as u32 | FZ::ONE
}

/// Each library reads its CPU's features once, so each back end needs a process of its own.
fn run_worker(backend: Backend, filter: &str, task: &str) -> Result<Results, Box<dyn Error>> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["--worker", task, "--filter", filter]).env("FFA_BACKEND", backend.to_string());
    if backend != Backend::Ifma {
        command.env("OPENSSL_ia32cap", NO_AVX512);
    }
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("the races on {backend} failed").into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The median of each race over several runs.
fn run_races(backend: Backend, filter: &str, runs: u8) -> Result<Vec<race::Row>, Box<dyn Error>> {
    let run = |i: u8| {
        eprintln!("{backend}: run {i} of {runs}");
        run_worker(backend, filter, "races")
    };
    let runs = (1..=runs).map(run).collect::<Result<Vec<Results>, _>>()?;
    let race =
        |i: usize| race::Row::median_of(&runs.iter().map(|run| &run.rows[i]).collect::<Vec<_>>());
    Ok((0..runs[0].rows.len()).map(race).collect())
}

/// Runs `work` while every other core raises numbers to powers.
fn with_cores_busy<T>(work: impl FnOnce() -> T) -> T {
    let (done, x) = (AtomicBool::new(false), odd_number::<32>(2048, 1));
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    std::hint::black_box(x.mod_exp(&x, &FZ::MAX));
                }
            });
        }
        let result = work();
        done.store(true, Ordering::Relaxed);
        result
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let options = Options::parse();
    if let Some(llvm_mca) = &options.simulate {
        return simulate::print_table(llvm_mca);
    }
    if options.small {
        return small::print_table();
    }
    if let Some(task) = options.worker {
        let mut track = race::Track { filter: options.filter, rows: Vec::new() };
        if task == "races" {
            jobs::run_all(&mut track);
        }
        let mut anatomy = if task == "anatomy" && track.wants("anatomy") {
            anatomy::tables()
        } else {
            String::new()
        };
        if task == "anatomy" && track.wants("anatomy: stack") {
            anatomy += &format!("\n{}", report::table(&stack::COLUMNS, stack::rows()));
        }
        let results = Results { backend: ffa::backend().to_string(), rows: track.rows, anatomy };
        return Ok(serde_json::to_writer(std::io::stdout(), &results)?);
    }

    let backends = match std::env::var("FFA_BACKEND") {
        Ok(name) => name.parse::<Backend>().map(|_| vec![ffa::backend()])?,
        Err(_) => [Backend::Ifma, Backend::Avx512, Backend::Mulx, Backend::Adx, Backend::Portable]
            .into_iter()
            .filter(|&backend| {
                !matches!(backend, Backend::Mulx | Backend::Avx512) || backend == ffa::backend()
            })
            .filter(|backend| backend.is_available())
            .collect(),
    };
    println!("Peers: {}; {}.", c_peers::versions(), intel::version());
    let mut all = Vec::new();
    for backend in backends {
        let rows = run_races(backend, &options.filter, options.runs)?;
        let busy = match &options.busy {
            Some(filter) => with_cores_busy(|| run_races(backend, filter, options.runs))?,
            None => Vec::new(),
        };
        let results = Results { rows, ..run_worker(backend, &options.filter, "anatomy")? };
        print!(
            "\n## {backend}\n\n{}\n{}",
            report::races(&results.rows, &busy, options.all),
            results.anatomy
        );
        all.push(results);
    }
    if all.iter().all(|results| results.rows.is_empty() && results.anatomy.is_empty()) {
        return Err(format!("no race has {:?} in its name", options.filter).into());
    }
    options.chart.map_or(Ok(()), |path| report::chart(&path, &all))
}
