//! One run of a case: moving the marks across each instruction, and judging where they arrive.

mod leaks;
mod requests;

use super::changes::Changes;
use super::chosen::{Byte, Preparation};
use super::instructions::Rule;
use super::marks::{self, MemoryMarks, Place};
use super::plan::Plan;
use super::timing::{SAFE_MXCSR, Timing};
use super::{flags, gather, rules};
use crate::arena;
use crate::shared::stepper::{Machine, Request, Step};
use crate::shared::{Finding, Kind, Site, place};
use iced_x86::Register;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// To audit the operation, with these bytes of its input marked too.
    Audit(&'a BTreeSet<Byte>),
    /// Only to record what `prepare` makes.
    Prepare,
}

/// What a run showed, besides its leaks.
pub(super) struct Summary {
    pub(super) preparation: Preparation,
    /// Whether the operation read a secret, or drew one.
    pub(super) has_secret: bool,
    pub(super) has_changed_memory: bool,
}

/// What has been seen at an instruction.
#[derive(Clone, Copy, Default)]
struct Seen {
    has_entered: bool,
    lacked_mxcsr: bool,
    was_decided: bool,
}

pub(super) struct Run<'a> {
    goal: Goal<'a>,
    /// Whether a vector product outside ffa's guard is a leak.
    needs_guard: bool,
    registers: Machine,
    memory: &'a mut MemoryMarks,
    /// False while the case is prepared, when marks spread but nothing is a leak.
    auditing: bool,
    /// The stack that the operation itself uses, and the arena's room when the run began.
    frames: Range<u64>,
    room: Range<u64>,
    /// A request to the system that the last step made.
    pending: Option<Request>,
    /// One for each of the stepper's instructions, as far as needed.
    seen: Vec<Seen>,
    /// For each branch that a mark has reached: the revealer that it is in, if any.
    revealers: HashMap<u64, Option<&'static str>>,
    /// The leaks so far. Each is found by a hash of its address and of the calls that led to it.
    leaks: Vec<Site>,
    leak_by_hash: HashMap<u64, usize>,
    preparation: Preparation,
    has_secret: bool,
    changes: Changes,
    finding: &'a mut Finding,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        goal: Goal<'a>,
        needs_guard: bool,
        stack: Range<u64>,
        memory: &'a mut MemoryMarks,
        finding: &'a mut Finding,
    ) -> Self {
        let passing: [Range<u64>; 2] = [stack.clone(), arena::room()];
        passing.iter().for_each(|range: &Range<u64>| memory.clear(range.clone()));
        Self {
            goal,
            needs_guard,
            registers: Machine::ZERO,
            memory,
            auditing: false,
            frames: stack,
            room: arena::room(),
            pending: None,
            seen: Vec::new(),
            revealers: HashMap::new(),
            leaks: Vec::new(),
            leak_by_hash: HashMap::new(),
            preparation: Preparation::default(),
            has_secret: false,
            changes: Changes::outside(passing),
            finding,
        }
    }

    #[inline]
    pub(super) fn step(&mut self, plan: &Plan, step: &mut Step<'_>) {
        self.finding.samples += 1;
        if self.pending.is_some() {
            self.take_answer(step);
        }
        if let Some(request) = Request::at(step) {
            return self.ask_system(request, step);
        }
        let is_marked = |place: &Place| marks::any(&self.registers.0[place.clone()]);
        let has_secret_address: bool = plan.addressing.iter().any(is_marked);
        if has_secret_address {
            self.secret_address(plan, step);
        }
        let has_entered: bool = match plan.rule {
            Rule::Unknown => return self.give_up(&plan.name, step),
            Rule::Request => return self.serve_harness(step),
            Rule::Fill | Rule::Copy => self.string(plan, step),
            Rule::Gather => {
                let (registers, memory) = (&mut self.registers, &mut *self.memory);
                let loads: bool = gather::apply(
                    step.decoded,
                    registers,
                    step.machine,
                    memory,
                    has_secret_address,
                );
                self.has_secret |= loads && self.auditing;
                loads
            }
            _ => self.by_rule(plan, step, has_secret_address),
        };
        match plan.timing {
            Timing::Branch if has_entered => self.secret_branch(step),
            _ if !self.auditing => {}
            Timing::Branch
                if plan.flags_read != 0 && self.registers.flags() & flags::FROM_SECRET != 0 =>
            {
                self.decided_branch(step)
            }
            _ if !has_entered => self.has_secret |= plan.rule == Rule::Random,
            Timing::Varies => self.leak(
                Kind::Time,
                &format!("the time of {} depends on a secret", plan.name),
                step,
            ),
            Timing::NeedsMxcsr if mxcsr() != SAFE_MXCSR => self.unguarded(plan, step),
            _ => self.seen(step).has_entered = true,
        }
    }

    /// An instruction with at most one operand in memory. Returns whether a secret enters it.
    #[inline]
    fn by_rule(&mut self, plan: &Plan, step: &Step<'_>, has_secret_address: bool) -> bool {
        let operand = |index: Option<usize>| {
            index.map(|index| step.decoded.memory[index].address(step.machine))
        };
        let (read, written) = (operand(plan.reads), operand(plan.writes));
        let buffer: Place = Machine::BUFFER..Machine::BUFFER + plan.memory_len;
        if let Some(address) = read {
            self.memory.read(address, &mut self.registers.0[buffer.clone()]);
            if has_secret_address {
                self.registers.0[buffer.clone()].fill(0xff);
            }
            if !self.has_secret && marks::any(&self.registers.0[buffer.clone()]) {
                self.read_secret(address);
            }
        }
        let has_entered: bool = rules::apply(plan, &mut self.registers, step.machine, read);
        if let Some(address) = written {
            self.changes.note(address, plan.memory_len, plan.mask.is_some());
            self.memory.write(address, &self.registers.0[buffer]);
        }
        has_entered
    }

    /// REP MOVS or REP STOS, upwards. Their count is among the registers that address. Returns whether a
    /// secret enters it.
    fn string(&mut self, plan: &Plan, step: &Step<'_>) -> bool {
        const DIRECTION: u64 = 1 << 10;
        if step.machine.flags() & DIRECTION != 0 {
            self.give_up(&plan.name, step);
            return false;
        }
        let [to, from, count] = [Register::RDI, Register::RSI, Register::RCX]
            .map(|register| step.machine.get(register));
        let size: usize = step.decoded.instruction.memory_size().size();
        let count: usize =
            if step.decoded.instruction.has_rep_prefix() { count as usize } else { 1 };
        self.changes.note(to, count * size, false);
        if plan.rule == Rule::Fill {
            let pattern: &[u8] = &self.registers.get(Register::RAX).to_le_bytes()[..size];
            self.memory.fill(to, count * size, pattern);
            return marks::any(pattern);
        }
        let has_entered: bool = self.memory.copy(to, from, count * size);
        if has_entered {
            self.read_secret(from);
        }
        has_entered
    }

    /// The operation's own frames do not count: it may save and restore a register that `prepare` left marked.
    fn read_secret(&mut self, address: u64) {
        self.has_secret |= self.auditing && !self.frames.contains(&address);
    }

    #[inline]
    fn seen(&mut self, step: &Step<'_>) -> &mut Seen {
        let index: usize = step.decoded.index;
        if index >= self.seen.len() {
            self.seen.resize(index + 1, Seen::default());
        }
        &mut self.seen[index]
    }

    fn decided_branch(&mut self, step: &Step<'_>) {
        if !std::mem::replace(&mut self.seen(step).was_decided, true) {
            self.finding
                .decided
                .insert(format!("{:#x}", place::offset(step.decoded.instruction.ip())));
        }
    }

    pub(super) fn finish(mut self, plans: &[Plan]) -> Summary {
        self.report_leaks();
        for (plan, seen) in plans.iter().zip(self.seen).filter(|(_, seen)| seen.has_entered) {
            let dagger: &str = if plan.timing == Timing::Added { "†" } else { "" };
            self.finding.instructions.insert(format!("{}{dagger}", plan.name));
            if plan.timing == Timing::NeedsMxcsr {
                *self.finding.mxcsr.entry(plan.name.clone()).or_insert(true) &= !seen.lacked_mxcsr;
            }
        }
        let Self { preparation, has_secret, changes, .. } = self;
        Summary { preparation, has_secret, has_changed_memory: changes.any() }
    }
}

/// The stepped code's MXCSR, which stays in the CPU.
fn mxcsr() -> u32 {
    let mut mxcsr: u32 = 0;
    // SAFETY: the instruction writes those four bytes.
    unsafe {
        std::arch::asm!("stmxcsr [{}]", in(reg) &mut mxcsr, options(nostack, preserves_flags))
    };
    mxcsr
}
