//! The half of the check that starts QEMU and reads its log.

use crate::Case;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitCode, Stdio};

/// Seeds the operands. A bare program reads it from standard input.
const SEED: u64 = 1;

/// With arguments, which are the command that runs this program under QEMU, checks `cases` there.
/// It prints each case that [`guest`](super::guest) skips or shortens, with the reason.
///
/// Exits with 0 for no leak found, 1 for a leak, and 2 if the check did not run, checked no case or
/// missed a control.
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
    let log = Patient(child.stderr.take().expect("it is piped"));
    let Log { cases, skipped, blocks } = Log::read(BufReader::with_capacity(1 << 20, log))?;
    if !child.wait()?.success() {
        return Err(io::Error::other("the program failed under QEMU"));
    }
    let (controls, cases): (Vec<&Logged>, Vec<&Logged>) =
        cases.iter().partition(|case| case.is_control);
    let mut leaks = 0;
    for case in &cases {
        if let Some(address) = case.differs_after {
            println!("LEAK: {}, after the block at {address:#x}", case.label);
            leaks += 1;
        }
    }
    let caught = controls.iter().filter(|case| case.differs_after.is_some()).count();
    println!(
        "{qemu}: {} cases, {blocks} blocks, {leaks} leaks, {caught} of {} controls caught, {skipped} cases skipped",
        cases.len(),
        controls.len()
    );
    if leaks > 0 {
        Ok(ExitCode::from(1))
    } else if caught == 0 || caught < controls.len() {
        Err(io::Error::other("a leaky control was missed, so the check is void"))
    } else if cases.is_empty() {
        Err(io::Error::other("no case was checked"))
    } else if let Some(case) = cases.iter().find(|case| case.traces == 0) {
        Err(io::Error::other(format!("the log has no trace of {}", case.label)))
    } else {
        Ok(ExitCode::SUCCESS)
    }
}

/// What QEMU's log says of a case.
#[derive(Default)]
struct Logged {
    label: String,
    is_control: bool,
    traces: usize,
    /// If a trace differs from the first, the last block on which they agree.
    differs_after: Option<u64>,
}

#[derive(Default)]
struct Log {
    cases: Vec<Logged>,
    skipped: usize,
    blocks: usize,
}

impl Log {
    /// Compares the traces of each case, and prints what was skipped or shortened.
    fn read(mut lines: impl BufRead) -> io::Result<Self> {
        let (mut log, mut line) = (Self::default(), String::new());
        let (mut first, mut current): (Vec<u64>, Option<Vec<u64>>) = (Vec::new(), None);
        while lines.read_line(&mut line)? > 0 {
            match line.trim_end().split_once(' ').unwrap_or((line.trim_end(), "")) {
                // A block's line is `Trace 0: HOST [BASE/ADDRESS/FLAGS/FLAGS] SYMBOL`.
                ("Trace", rest) if let Some(hex) = rest.split('/').nth(1) => {
                    if let Some(current) = &mut current {
                        current.push(u64::from_str_radix(hex, 16).map_err(io::Error::other)?);
                    }
                }
                (kind @ ("@case" | "@control"), label) => {
                    let (label, is_control) = (label.into(), kind == "@control");
                    log.cases.push(Logged { label, is_control, ..Logged::default() });
                }
                ("@skipped", what) => {
                    println!("skipped: {what}");
                    log.skipped += 1;
                }
                ("@shortened", what) => println!("shortened: {what}"),
                ("@begin", "") => current = Some(Vec::new()),
                ("@end", "")
                    if let (Some(trace), Some(case)) = (current.take(), log.cases.last_mut()) =>
                {
                    log.blocks += trace.len();
                    case.traces += 1;
                    if case.traces == 1 {
                        first = trace;
                    } else if first != trace {
                        let agreeing = first.iter().zip(&trace).take_while(|(a, b)| a == b);
                        case.differs_after = Some(agreeing.last().map_or(0, |(&block, _)| block));
                    }
                }
                _ => eprint!("{line}"),
            }
            line.clear();
        }
        Ok(log)
    }
}
