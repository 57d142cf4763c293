//! A check for other CPUs: QEMU's log of executed blocks must be the same for every class.
//!
//! It sees branches, but not addresses or time. The program runs twice over: under QEMU it runs
//! the cases and writes marks into the log, and on the host it starts QEMU and reads that log.

#[cfg(not(target_os = "none"))]
mod host;

#[cfg(not(target_os = "none"))]
pub use host::main;

use crate::case::Emulation;
use crate::classes::{Class, Generator, Pattern};
use crate::controls::controls;
use crate::prelude::*;
use crate::{Audit, Case, arena};
use ffa::rsa::sha2::{Digest, Sha256};

/// The half that runs under QEMU. `mark` writes a line to standard error, in one piece.
///
/// It runs every case but those that are left out of [`Audit::Trace`], and the longest of
/// [`ffa_cases`](crate::ffa_cases). It marks each that it skips or shortens.
pub fn guest(cases: Vec<Case>, seed: u64, mark: fn(&str)) {
    // The first call of each asks what the CPU has, and must not fall inside a trace.
    core::hint::black_box((ffa::backend(), Sha256::digest([])));
    for control in controls().into_iter().filter(|case| case.audits.contains(&Audit::Dudect)) {
        mark(&format!("@control {}\n", label(&control)));
        run_classes(control, seed, mark);
    }
    for case in cases {
        let label = label(&case);
        if !case.audits.contains(&Audit::Trace) {
            mark(&format!("@skipped {label}: it is left out of trace\n"));
        } else if case.emulation == Emulation::TooLong {
            mark(&format!("@skipped {label}: it takes too long under QEMU\n"));
        } else {
            if case.emulation == Emulation::TwoClasses {
                mark(&format!("@shortened {label}: it gets two classes\n"));
            }
            mark(&format!("@case {label}\n"));
            run_classes(case, seed, mark);
        }
    }
}

/// The case's name and width, on one line.
fn label(case: &Case) -> String {
    format!("{} {}", case.name.replace('\n', " "), case.bits)
}

fn run_classes(mut case: Case, seed: u64, mark: fn(&str)) {
    let rng = &mut Generator(seed);
    let base = case.shape.random(rng);
    let patterns = [Pattern::Random, Pattern::Zero, Pattern::AllOnes, Pattern::Sparse];
    let mut classes = match case.shape.classes.len() {
        0 => patterns.map(|pattern| Class { operand: None, pattern }).to_vec(),
        _ => case.shape.all_classes(),
    };
    if case.emulation == Emulation::TwoClasses {
        classes.truncate(2);
    }
    for class in classes {
        case.subject.load(&class.apply(&base, rng));
        run_between_marks(&case, mark);
    }
}

/// One copy of this code must serve every class, however the loop that calls it is unrolled.
#[inline(never)]
fn run_between_marks(case: &Case, mark: fn(&str)) {
    mark("@begin\n");
    arena::allocating(|| case.subject.run());
    mark("@end\n");
}
