//! The half of the check that starts QEMU and reads its log.

use super::CONTROL;
use crate::Case;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitCode, Stdio};

/// Seeds the operands. A bare program reads it from standard input.
const SEED: u64 = 1;

/// With arguments, which are the command that runs this program under QEMU, checks `cases` there.
/// Exits with 0 for no leak found, 1 for a leak, and 2 if the check did not run or missed a control.
pub fn main(cases: Vec<Case>) -> ExitCode {
    let command: Vec<String> = std::env::args().skip(1).collect();
    if command == ["--guest"] {
        super::guest(cases, SEED, mark);
        return ExitCode::SUCCESS;
    }
    check(&command).unwrap_or_else(|error| {
        eprintln!("blocks: {error}");
        ExitCode::from(2)
    })
}

/// Writes a line into QEMU's log, in one piece.
fn mark(line: &str) {
    io::stderr().write_all(line.as_bytes()).expect("the host reads the log");
}

/// QEMU writes each line apart, and a reader that is woken for each would take most of the time.
struct Patient<R>(R);

impl<R: Read> Read for Patient<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        if len < 32 << 10 {
            std::thread::sleep(std::time::Duration::from_micros(300));
        }
        Ok(len)
    }
}

fn check(command: &[String]) -> io::Result<ExitCode> {
    let (qemu, arguments) = command
        .split_first()
        .ok_or_else(|| io::Error::other("give the command that runs this program under QEMU"))?;
    let mut child = Command::new(qemu)
        .args(["-d", "exec,nochain"])
        .args(arguments)
        .arg("--guest")
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    child.stdin.take().expect("it is piped").write_all(&SEED.to_le_bytes())?;
    let mut log =
        BufReader::with_capacity(1 << 20, Patient(child.stderr.take().expect("it is piped")));
    let (mut line, mut case) = (String::new(), String::new());
    let (mut first, mut current): (Option<Vec<u64>>, Option<Vec<u64>>) = (None, None);
    let (mut seen, mut differing, mut blocks) = (BTreeSet::new(), BTreeMap::new(), 0);
    while log.read_line(&mut line)? > 0 {
        // A block's line is `Trace 0: HOST [BASE/ADDRESS/FLAGS/FLAGS] SYMBOL`.
        if let Some(hex) = line.strip_prefix("Trace ").and_then(|rest| rest.split('/').nth(1)) {
            if let Some(current) = &mut current {
                current.push(u64::from_str_radix(hex, 16).map_err(io::Error::other)?);
            }
        } else if let Some(name) = line.strip_prefix("@case ") {
            (case, first) = (name.trim().into(), None);
        } else if line == "@begin\n" {
            current = Some(Vec::new());
        } else if let Some(trace) = current.take_if(|_| line == "@end\n") {
            blocks += trace.len();
            seen.insert(case.clone());
            let first = first.get_or_insert_with(|| trace.clone());
            if *first != trace {
                let agreeing = first.iter().zip(&trace).take_while(|(a, b)| a == b);
                differing.insert(case.clone(), agreeing.last().map_or(0, |(&address, _)| address));
            }
        } else {
            eprint!("{line}");
        }
        line.clear();
    }
    if !child.wait()?.success() {
        return Err(io::Error::other("the program failed under QEMU"));
    }
    let (controls, cases): (Vec<&String>, Vec<&String>) =
        seen.iter().partition(|case| case.starts_with(CONTROL));
    let leaks: Vec<&String> =
        cases.iter().copied().filter(|&case| differing.contains_key(case)).collect();
    leaks
        .iter()
        .for_each(|case| println!("LEAK: {case}, after the block at {:#x}", differing[*case]));
    let caught = controls.iter().filter(|&&case| differing.contains_key(case)).count();
    println!(
        "{qemu}: {} cases, {blocks} blocks, {} leaks, {caught} of {} controls caught",
        cases.len(),
        leaks.len(),
        controls.len()
    );
    if leaks.is_empty() && (caught == 0 || caught < controls.len()) {
        return Err(io::Error::other("a leaky control was missed, so the check is void"));
    }
    Ok(ExitCode::from(u8::from(!leaks.is_empty())))
}
