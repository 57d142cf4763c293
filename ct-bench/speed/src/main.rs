//! Races ffa against its peers on each back end, and prints the results as Markdown.

mod anatomy;
mod c_peers;
mod jobs;
mod race;
mod report;

use clap::Parser;
use ffa::{Backend, FZ};
use rand::{SeedableRng, rngs::StdRng};
use serde::{Deserialize, Serialize};
use std::error::Error;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// Hides AVX-512 F, DQ, IFMA, BW and VL from OpenSSL and AWS-LC, and nothing else.
const NO_AVX512: &str = "~0x0:~0xc0230000";

/// Races ffa against its peers. FFA_BACKEND picks one back end; otherwise each runs in turn.
#[derive(Parser)]
struct Options {
    /// Run only the races whose name contains TEXT; "anatomy" is the tables on ffa alone
    #[arg(long, value_name = "TEXT", default_value = "")]
    filter: String,
    /// Draw the ratios as an SVG chart
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    #[arg(long, hide = true)]
    worker: bool,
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
fn run_worker(backend: Backend, filter: &str) -> Result<Results, Box<dyn Error>> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["--worker", "--filter", filter]).env("FFA_BACKEND", backend.to_string());
    if backend != Backend::Ifma {
        command.env("OPENSSL_ia32cap", NO_AVX512);
    }
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("the races on {backend} failed").into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let options = Options::parse();
    if options.worker {
        let mut track = race::Track { filter: options.filter, rows: Vec::new() };
        jobs::run_all(&mut track);
        let anatomy = if track.wants("anatomy") { anatomy::tables() } else { String::new() };
        let results = Results { backend: ffa::backend().to_string(), rows: track.rows, anatomy };
        return Ok(serde_json::to_writer(std::io::stdout(), &results)?);
    }

    let backends = match std::env::var("FFA_BACKEND") {
        Ok(name) => name.parse::<Backend>().map(|_| vec![ffa::backend()])?,
        Err(_) => [Backend::Ifma, Backend::Adx, Backend::Portable]
            .into_iter()
            .filter(|backend| backend.is_available())
            .collect(),
    };
    println!("Peers: {}.", c_peers::versions());
    let mut all = Vec::new();
    for backend in backends {
        let results = run_worker(backend, &options.filter)?;
        print!("\n## {backend}\n\n{}\n{}", report::races(&results.rows), results.anatomy);
        all.push(results);
    }
    if all.iter().all(|results| results.rows.is_empty() && results.anatomy.is_empty()) {
        return Err(format!("no race has {:?} in its name", options.filter).into());
    }
    options.chart.map_or(Ok(()), |path| report::chart(&path, &all))
}
