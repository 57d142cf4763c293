//! The flow audit. The case is single-stepped once, with a secret mark for every bit of memory, of
//! the registers and of the flags. If no mark reaches a branch, an address or an instruction whose
//! time may vary, then every value of the secrets takes this same path.

#[cfg(test)]
mod check;
mod instructions;
mod marks;
mod plan;
mod rules;

use crate::case::AUDITING;
use crate::classes::Generator;
use crate::secret::{MARK, UNMARK};
use crate::shared::stepper::{Machine, Step, Stepper};
use crate::shared::{Finding, place};
use crate::{Case, arena};
use iced_x86::Register;
use instructions::{Rule, Timing};
use marks::MemoryMarks;
use plan::Plan;
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

/// The only functions in which a branch may drop a mark. `taint` suppresses the same two.
const REVEALERS: [&str; 2] = ["ffa::word::reveal", "ffa::word::zero_or_die"];

/// What is kept from case to case.
struct Notes {
    stepper: Stepper,
    /// One for each of the stepper's instructions.
    plans: Vec<Plan>,
}

thread_local!(static NOTES: RefCell<Notes> = RefCell::new(Notes { stepper: Stepper::new(), plans: Vec::new() }));

pub(super) fn audit(case: &mut Case, rng: &mut Generator) -> Finding {
    let mut finding = Finding::default();
    // What is revealed may differ between a user's classes, and the path with it.
    for input in case.shape.one_of_each(rng) {
        // A plain run first, so that what happens only once, or panics, does so outside the audit.
        case.subject.run_afresh(&input);
        case.subject.clear();
        arena::reset();
        NOTES.with_borrow_mut(|Notes { stepper, plans }| {
            let mut run = Run::new(&mut finding);
            stepper.run(
                || case.subject.run_afresh(&input),
                |mut step| {
                    if step.decoded.index == plans.len() {
                        plans.push(Plan::new(step.decoded, step.stubs));
                    }
                    run.step(&plans[step.decoded.index], &mut step);
                },
            );
            run.finish(plans);
        });
        finding.classes += 1;
    }
    finding
}

struct Run<'a> {
    registers: Machine,
    memory: MemoryMarks,
    /// False while the case is prepared, when marks spread but nothing is a leak.
    auditing: bool,
    /// Whether a secret has entered each instruction.
    entered: Vec<bool>,
    /// For each instruction that a mark should not have reached: its revealer, if it is in one.
    reached: HashMap<u64, Option<&'static str>>,
    finding: &'a mut Finding,
}

impl<'a> Run<'a> {
    fn new(finding: &'a mut Finding) -> Self {
        let (registers, memory) = (Machine::ZERO, MemoryMarks::default());
        Self {
            registers,
            memory,
            auditing: false,
            entered: Vec::new(),
            reached: HashMap::new(),
            finding,
        }
    }

    #[inline]
    fn step(&mut self, plan: &Plan, step: &mut Step<'_>) {
        self.finding.samples += 1;
        let bad_address =
            plan.addressing.iter().any(|place| marks::any(&self.registers.0[place.clone()]));
        if bad_address {
            self.leak("an address", step);
        }
        match plan.rule {
            Rule::Unknown => return self.give_up(step),
            Rule::Request => return self.serve_request(step),
            Rule::Fill | Rule::Copy => return self.string(plan, step),
            _ => {}
        }
        let operand = |index: Option<usize>| {
            index.map(|index| step.decoded.memory[index].address(step.machine))
        };
        let (read, written) = (operand(plan.reads), operand(plan.writes));
        let buffer = Machine::BUFFER..Machine::BUFFER + plan.memory_len;
        if let Some(address) = read {
            self.memory.read(address, &mut self.registers.0[buffer.clone()]);
            if bad_address {
                self.registers.0[buffer.clone()].fill(0xff);
            }
        }
        let entered = rules::apply(plan, &mut self.registers, step.machine, read);
        if let Some(address) = written {
            self.memory.write(address, &self.registers.0[buffer]);
        }
        if entered && self.auditing {
            match plan.timing {
                Timing::Branch => self.leak("a branch", step),
                Timing::Varies => self.leak(&format!("the time of {}", plan.name), step),
                Timing::Listed | Timing::Added => self.note_entered(step.decoded.index),
            }
        }
    }

    #[inline]
    fn note_entered(&mut self, index: usize) {
        if index >= self.entered.len() {
            self.entered.resize(index + 1, false);
        }
        self.entered[index] = true;
    }

    #[cold]
    fn leak(&mut self, what: &str, step: &Step<'_>) {
        if !self.auditing {
            return;
        }
        let address = step.decoded.instruction.ip();
        let revealer = *self.reached.entry(address).or_insert_with(|| {
            let function =
                place::frames(address).pop().map(|frame| frame.function).unwrap_or_default();
            REVEALERS
                .into_iter()
                .find(|name| what == "a branch" && is_named(&function, address, name))
        });
        match revealer {
            Some(name) => *self.finding.dropped.entry(name.into()).or_default() += 1,
            // A shared routine such as `memcmp` is one leak for each of its callers.
            None if self
                .reached
                .insert(address ^ step.calls.last().unwrap_or(&0).rotate_left(32) | 1 << 63, None)
                .is_none() =>
            {
                self.finding.add(place::site(
                    &format!("{what} depends on a secret"),
                    address,
                    step.calls,
                ));
            }
            None => {}
        }
    }

    #[cold]
    fn give_up(&mut self, step: &Step<'_>) {
        let instruction = &step.decoded.instruction;
        let what = || format!("there is no rule for {:?}", instruction.mnemonic()).to_lowercase();
        self.finding
            .void
            .get_or_insert_with(|| place::site(&what(), instruction.ip(), step.calls).detail);
    }

    fn serve_request(&mut self, step: &Step<'_>) {
        // SAFETY: `secret::request` points rax at its arguments.
        let [request, start, len] =
            unsafe { (step.machine.get(Register::RAX) as *const [usize; 3]).read() };
        match request {
            MARK => self.memory.fill(start as u64, len, &[0xff]),
            UNMARK => self.memory.fill(start as u64, len, &[0]),
            AUDITING => self.auditing = start == 1,
            _ => {}
        }
        if request == UNMARK && self.auditing {
            *self.finding.dropped.entry("declassify".into()).or_default() += 1;
        }
    }

    /// REP MOVS or REP STOS, upwards. Their count is among the registers that address.
    fn string(&mut self, plan: &Plan, step: &Step<'_>) {
        const DIRECTION: u64 = 1 << 10;
        if step.machine.flags() & DIRECTION != 0 {
            return self.give_up(step);
        }
        let [to, from, count] = [Register::RDI, Register::RSI, Register::RCX]
            .map(|register| step.machine.get(register));
        let size = step.decoded.instruction.memory_size().size();
        let count = if step.decoded.instruction.has_rep_prefix() { count as usize } else { 1 };
        let entered = match plan.rule {
            Rule::Copy => self.memory.copy(to, from, count * size),
            _ => {
                let pattern = &self.registers.get(Register::RAX).to_le_bytes()[..size];
                self.memory.fill(to, count * size, pattern);
                marks::any(pattern)
            }
        };
        if entered && self.auditing {
            self.note_entered(step.decoded.index);
        }
    }

    fn finish(self, plans: &[Plan]) {
        let entered = plans.iter().zip(self.entered).filter(|(_, entered)| *entered);
        let names: BTreeSet<(&str, bool)> =
            entered.map(|(plan, _)| (&*plan.name, plan.timing == Timing::Added)).collect();
        self.finding.instructions.extend(
            names
                .into_iter()
                .map(|(name, added)| format!("{name}{}", if added { "†" } else { "" })),
        );
    }
}

/// Line tables give a function's bare name, so then its file must agree too.
fn is_named(function: &str, address: u64, name: &str) -> bool {
    let in_word_layer = || {
        place::frames(address)
            .pop()
            .and_then(|frame| frame.source)
            .is_some_and(|(path, _)| path.ends_with("src/word/mod.rs"))
    };
    function == name || name.rsplit("::").next() == Some(function) && in_word_layer()
}
