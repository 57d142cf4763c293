//! A check for other CPUs: QEMU's log of executed blocks must be the same for every class.
//!
//! It sees branches, but not addresses or time. The program runs twice over: under QEMU it runs
//! the cases and writes marks into the log, and on the host it starts QEMU and reads that log.

#[cfg(not(target_os = "none"))]
mod host;

#[cfg(not(target_os = "none"))]
pub use host::main;

use crate::classes::{Class, Generator, Pattern};
use crate::controls::controls;
use crate::prelude::*;
use crate::{Audit, Case, arena};
use ffa::rsa::sha2::{Digest, Sha256};

const CONTROL: &str = "control: ";

/// The half that runs under QEMU. `mark` writes a line to standard error, in one piece.
pub fn guest(cases: Vec<Case>, seed: u64, mark: fn(&str)) {
    // The first call of each asks what the CPU has, and must not fall inside a trace.
    core::hint::black_box((ffa::backend(), Sha256::digest([])));
    let controls = controls().into_iter().filter(|case| case.audits.contains(&Audit::Dudect));
    let controls = controls.map(|case| Case { name: format!("{CONTROL}{}", case.name), ..case });
    let cases =
        cases.into_iter().filter(|case| case.audits.contains(&Audit::Trace) && is_affordable(case));
    for mut case in controls.chain(cases) {
        let rng = &mut Generator(seed);
        let base = case.shape.random(rng);
        mark(&format!("@case {} {}\n", case.name, case.bits));
        let patterns = [Pattern::Random, Pattern::Zero, Pattern::AllOnes, Pattern::Sparse];
        let classes = match case.shape.classes.len() {
            0 => patterns.map(|pattern| Class { operand: None, pattern }).to_vec(),
            _ => case.shape.all_classes(),
        };
        let is_long = IS_BARE && is_among(&case, &["Key", "is_prime", "sqrt"]);
        for class in classes.into_iter().take(if is_long { 2 } else { usize::MAX }) {
            case.subject.load(&class.apply(&base, rng));
            run_between_marks(&case, mark);
        }
        case.subject.clear();
    }
}

/// A small CPU takes many times the blocks for the same work.
const IS_BARE: bool = cfg!(target_os = "none");

fn is_among(case: &Case, words: &[&str]) -> bool {
    words.iter().any(|word| case.name.contains(word))
}

/// Everything is logged, preparation too, so the longest cases are left out. On a bare target, so
/// are those that only put other cases' parts together.
fn is_affordable(case: &Case) -> bool {
    let is_slow = is_among(case, &["Key", "pow", "exp", "FixedBase"]);
    let is_composite = [
        "from_components",
        "validate",
        "is_prime_bits",
        "_batch",
        "Key::sign",
        "Key::decode,",
        "Key::to_",
        "failures",
        "1024-bit",
    ];
    // One power is long enough for the kernel that cuts a number into parts.
    let is_slow = is_slow && (case.name.as_str(), case.bits) != ("OddModulus::pow", 1024);
    case.bits <= if is_slow || cfg!(target_pointer_width = "32") { 512 } else { 2048 }
        && !(IS_BARE && is_among(case, &is_composite))
}

/// One copy of this code must serve every class, however the loop that calls it is unrolled.
#[inline(never)]
fn run_between_marks(case: &Case, mark: fn(&str)) {
    mark("@begin\n");
    arena::allocating(|| case.subject.run());
    mark("@end\n");
}
