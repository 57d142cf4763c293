//! Compares each class's steps with those of random operands.

use super::stepper::{Step, Stepper};
use crate::Case;
use crate::classes::{Class, Generator};
use crate::harness::report::Finding;
use std::cell::RefCell;

/// The steps for a case, by default and with `--long`. A longer case drops classes, down to three.
const BUDGETS: [usize; 2] = [5_000_000, 8_000_000];

thread_local!(static STEPPER: RefCell<Stepper> = RefCell::new(Stepper::new()));

pub(in crate::harness) fn audit(case: &mut Case, rng: &mut Generator, long: bool) -> Finding {
    let base = rng.operands(case.shape);
    let mut trace = |operands: &[Vec<u64>], observe: &mut dyn FnMut(Step)| {
        case.subject.load(operands);
        // A plain run first, so that what happens only once, or panics, does so outside the trace.
        case.subject.run();
        STEPPER.with_borrow_mut(|stepper| stepper.run(&*case.subject, observe));
    };
    let mut expected = Vec::new();
    trace(&base, &mut |step| expected.push(step));

    let mut classes = Class::all(base.len());
    while classes.len() > (BUDGETS[usize::from(long)] / expected.len()).max(3) {
        classes.remove(rng.below(classes.len()));
    }
    let mut finding = Finding { samples: expected.len(), ..Finding::default() };
    for class in classes {
        let (mut count, mut difference) = (0, None);
        trace(&class.apply(&base, rng), &mut |step| {
            // Both traces end at one address, so one cannot be the start of the other.
            if difference.is_none() && step != expected[count] {
                difference = Some(match step.address == expected[count].address {
                    true => ("a memory address or a division", step.address),
                    false => ("a branch", expected[count - 1].address),
                });
            }
            count += 1;
        });
        finding.classes += 1;
        finding.samples += count;
        if let Some((what, address)) = difference {
            return Finding { leak: true, detail: format!("{what} differs for {class} in {}", place(address)), ..finding };
        }
    }
    finding
}

/// The functions at an instruction, innermost first.
fn place(address: u64) -> String {
    let mut frames = Vec::new();
    // `resolve` expects a return address, and looks one byte back.
    backtrace::resolve((address + 1) as *mut _, |symbol| {
        let name = symbol.name().map_or("?".into(), |name| format!("{name:#}"));
        frames.push(match (symbol.filename().and_then(|path| path.file_name()), symbol.lineno()) {
            (Some(file), Some(line)) => format!("{name} ({}:{line})", file.display()),
            _ => name,
        });
    });
    if frames.is_empty() { format!("the code at {address:#x}") } else { frames.join(", from ") }
}
