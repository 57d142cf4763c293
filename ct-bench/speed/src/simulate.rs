//! Simulates one mod-exp on aarch64. QEMU lists the instructions that run, and llvm-mca times a
//! slice from their middle. Its model has no caches, and its loads never wait for stores.

use crate::report::{ratio, table};
use std::collections::HashMap;
use std::error::Error;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGET: &str = "aarch64-unknown-linux-gnu";

/// Each CPU, and which of `ENTRANTS` ffa chooses on it.
const CPUS: [(&str, usize); 3] = [("neoverse-n1", 1), ("neoverse-v1", 0), ("neoverse-v2", 0)];

/// A library, its path, and the variable and value that select it. AWS-LC falls back on its code for
/// wide multipliers when NEON is hidden.
type Entrant = [&'static str; 4];
const ENTRANTS: [Entrant; 4] = [
    ["ffa", "aarch64", "FFA_BACKEND", "aarch64"],
    ["ffa", "neon", "FFA_BACKEND", "neon"],
    ["AWS-LC", "scalar", "OPENSSL_armcap", "0"],
    ["AWS-LC", "NEON", "OPENSSL_armcap", "1"],
];

pub type Fallible<T> = Result<T, Box<dyn Error>>;

pub fn output(command: &mut Command) -> Fallible<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

fn build_guest(folder: &Path) -> Fallible<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR"));
    cargo.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    output(
        cargo
            .args([
                "build",
                "--release",
                "-p",
                "ffa-speed-guest",
                "--target",
                TARGET,
                "--target-dir",
            ])
            .arg(folder),
    )?;
    Ok(folder.join(TARGET).join("release/ffa-speed-guest"))
}

/// What a run printed, its blocks of instructions, and the order in which they ran.
struct Run {
    printed: String,
    blocks: Vec<Vec<String>>,
    order: Vec<usize>,
}

impl Run {
    fn new(
        guest: &Path,
        &[library, _, variable, value]: &Entrant,
        bits: usize,
        count: &str,
    ) -> Fallible<Self> {
        let (log, mut qemu) = (guest.with_extension("log"), Command::new("qemu-aarch64"));
        qemu.args(["-L", "/usr/aarch64-linux-gnu", "-d", "in_asm,exec,nochain", "-D"]);
        qemu.env(variable, value).arg(&log).arg(guest);
        let printed = output(qemu.args([library, &bits.to_string(), count]))?;
        let (mut run, mut starts) =
            (Self { printed, blocks: Vec::new(), order: Vec::new() }, HashMap::new());
        let address = |hex: &str| u64::from_str_radix(hex, 16);
        for line in BufReader::new(std::fs::File::open(&log)?).lines() {
            let line = line?;
            if line.starts_with("IN:") {
                run.blocks.push(Vec::new());
            } else if let Some((at, rest)) =
                line.strip_prefix("0x").and_then(|line| line.split_once(':'))
            {
                let index = run.blocks.len() - 1;
                if run.blocks[index].is_empty() {
                    starts.insert(address(at)?, index);
                }
                // The encoding comes before the text.
                run.blocks[index]
                    .push(rest.trim().split_once(' ').map_or("", |(_, text)| text.trim()).into());
            } else if let Some(at) =
                line.strip_prefix("Trace").and_then(|line| line.split('/').nth(1))
            {
                run.order.push(*starts.get(&address(at)?).ok_or("this QEMU does not disassemble")?);
            }
        }
        std::fs::remove_file(log)?;
        Ok(run)
    }

    fn instructions(&self) -> impl Iterator<Item = &String> {
        self.order.iter().flat_map(|&block| &self.blocks[block])
    }
}

/// The result of one mod-exp, and its instructions and its cycles on each CPU.
fn simulate(
    guest: &Path,
    llvm_mca: &str,
    entrant: &Entrant,
    bits: usize,
) -> Fallible<(String, Vec<f64>)> {
    let [idle, run] = ["0", "1"].map(|count| Run::new(guest, entrant, bits, count));
    let (start, run) = (idle?.instructions().count(), run?);
    let (count, sliced) = (run.instructions().count() - start, 60_000 * (bits / 1024).pow(2));
    let is_branch = |text: &str| {
        let name = text.split([' ', '.']).next().unwrap_or("");
        ["b", "bl", "br", "blr", "ret", "cbz", "cbnz", "tbz", "tbnz", "adr", "adrp"].contains(&name)
    };
    let slice =
        run.instructions().skip(start + count / 2).take(sliced).filter(|text| !is_branch(text));
    let path = guest.with_extension("s");
    std::fs::write(&path, slice.map(|text| format!("{text}\n")).collect::<String>())?;
    let mut figures = vec![count as f64];
    for (cpu, _) in CPUS {
        let options = [
            "-mtriple=aarch64",
            "-iterations=1",
            "-all-views=false",
            "-summary-view",
            "-mcpu",
            cpu,
        ];
        let summary = output(Command::new(llvm_mca).args(options).arg(&path))?;
        let cycles = summary.lines().find_map(|line| line.strip_prefix("Total Cycles:"));
        figures.push(
            cycles.ok_or("llvm-mca gave no total")?.trim().parse::<f64>()? * count as f64
                / sliced as f64,
        );
    }
    Ok((run.printed, figures))
}

pub fn print_table(llvm_mca: &str) -> Fallible<()> {
    let guest = build_guest(&std::env::current_exe()?.with_file_name("simulation"))?;
    let mut rows = Vec::new();
    for bits in [1024, 2048] {
        let simulated = ENTRANTS.iter().map(|entrant| simulate(&guest, llvm_mca, entrant, bits));
        let (powers, figures): (Vec<String>, Vec<Vec<f64>>) = simulated.collect::<Fallible<_>>()?;
        assert!(powers.iter().all(|power| *power == powers[0]), "they disagree at {bits} bits");
        for ([library, path, ..], figures) in ENTRANTS.iter().zip(&figures) {
            let millions = figures.iter().map(|figure| format!("{:.2}", figure / 1e6));
            rows.push([format!("{bits}, {library}, {path}")].into_iter().chain(millions).collect());
        }
        let ratios = CPUS.iter().zip(1..).map(|(&(_, chosen), cpu)| {
            ratio(figures[2][cpu].min(figures[3][cpu]) / figures[chosen][cpu])
        });
        rows.push([format!("{bits}, ratio"), String::new()].into_iter().chain(ratios).collect());
    }
    print!(
        "{}",
        table(
            &[
                "one mod-exp, simulated, in millions",
                "instructions",
                "N1 cycles",
                "V1 cycles",
                "V2 cycles"
            ],
            rows
        )
    );
    Ok(())
}
