//! Checks the checker. Each kind of instruction that the cases executed is run twice on the CPU,
//! on inputs that differ only in marked bits. Every output that the rules leave unmarked must agree.

use super::instructions::{Rule, is_among};
use super::plan::Plan;
use super::timing::Timing;
use super::{flags, rules};
use crate::classes::Generator;
use crate::shared::stepper::{self, Decoded, Machine, STATUS_FLAGS, Stepper, Stub, Stubs};
use iced_x86::{ConditionCode, Instruction, OpKind, Register};
use std::collections::BTreeMap;

const TRIALS: usize = 200;

/// The marks, the values, and the marked bits that stay as they are.
type Trial = [Machine; 3];

/// Random bytes, in runs that are all zeros, all ones, sparse or dense.
fn noise(rng: &mut Generator) -> Machine {
    let (mut machine, run) = (Machine::ZERO, [1, 8, 8, 64][rng.below(4)]);
    for bytes in machine.0.chunks_mut(run) {
        let kind = rng.below(6);
        bytes.fill_with(|| [0, 0, 0, 0xff, 1 << rng.below(8), rng.word() as u8][kind]);
    }
    machine.set_flags(rng.word() & rng.word() & STATUS_FLAGS);
    machine
}

/// Whether `plan` holds for `instruction` in every trial.
fn holds(instruction: &Instruction, plan: &Plan, stubs: &mut Stubs, trials: &[Trial]) -> bool {
    let stub: Stub = stubs.make(instruction, plan.memory_len > 0);
    let end: usize = Machine::place(Register::R15).expect("it is a register").end + 8;
    trials.iter().cloned().all(|[mut marks, mut first, unchanged]: Trial| {
        // A marked address is a leak, whatever follows.
        plan.addressing.iter().for_each(|place| marks.0[place.clone()].fill(0));
        // Without AVX-512, the machine's vectors have upper halves that the CPU's lack.
        if !is_x86_feature_detected!("avx512f") {
            marks.0[..Machine::BUFFER].chunks_mut(64).for_each(|vector| vector[32..].fill(0));
        }
        let mut second: Machine = first.clone();
        (0..end).for_each(|i: usize| second.0[i] ^= marks.0[i] & !unchanged.0[i]);
        let buffer: u64 = first.0[Machine::BUFFER..].as_ptr().expose_provenance() as u64;
        rules::apply(plan, &mut marks, &first, plan.reads.map(|_| buffer));
        for machine in [&mut first, &mut second] {
            // SAFETY: the stub touches nothing but the machine.
            unsafe { stub.run(machine) };
            machine.set_flags(machine.flags() & STATUS_FLAGS);
        }
        let is_as_noted = |condition: ConditionCode| {
            marks.flags() & flags::note_for(condition) == 0
                || stepper::holds(condition, &first) == stepper::holds(condition, &second)
        };
        (0..end).all(|i: usize| (first.0[i] ^ second.0[i]) & !marks.0[i] == 0)
            && [ConditionCode::a, ConditionCode::l, ConditionCode::g].into_iter().all(is_as_noted)
    })
}

/// Instructions of one kind have one encoding, and their operands repeat in the same way.
fn kind(Decoded { instruction, .. }: &Decoded, plan: &Plan) -> String {
    let registers: Vec<Register> =
        (0..instruction.op_count()).map(|i| instruction.op_register(i)).collect();
    let repeats: Vec<_> = registers
        .iter()
        .map(|register| registers.iter().position(|other| other == register))
        .collect();
    let kinds: Vec<OpKind> = instruction.op_kinds().collect();
    let masking = (plan.mask.is_some(), instruction.zeroing_masking(), instruction.is_broadcast());
    format!("{:?} {kinds:?} {repeats:?} {masking:?} {:?}", instruction.code(), plan.rule)
}

/// Whether the instruction can run on noise, with the machine's buffer for its memory, and gives one result.
/// A division would fault, but a secret that enters one is a leak, whatever it yields. The unit tests pass
/// secrets through the rest.
fn can_run(Decoded { instruction, .. }: &Decoded, plan: &Plan) -> bool {
    use Rule::*;
    plan.timing != Timing::Branch
        && !matches!(plan.rule, Stack | Fill | Copy | Request | Random | Gather | Unknown)
        && !is_among(instruction, "div idiv ldmxcsr stmxcsr leave cpuid xgetbv xtest rdtsc* rdpid")
}

/// The number of kinds among the stepper's instructions, if the `plans` hold for them all.
pub(super) fn all(stepper: &mut Stepper, plans: &[Plan]) -> Result<usize, String> {
    let (Stepper { decoded, stubs, .. }, rng) = (stepper, &mut Generator(1));
    let trials: Vec<Trial> = (0..TRIALS).map(|_| [noise(rng), noise(rng), noise(rng)]).collect();
    let runnable = decoded.iter().zip(plans).filter(|(decoded, plan)| can_run(decoded, plan));
    let kinds: BTreeMap<String, (&Decoded, &Plan)> =
        runnable.map(|(decoded, plan)| (kind(decoded, plan), (decoded, plan))).collect();
    let mut has_refused: bool = false;
    for (kind, &(decoded, plan)) in &kinds {
        if !holds(&decoded.instruction, plan, stubs, &trials) {
            return Err(format!("the rule marks too little for {kind}"));
        }
        // The check must be able to fail: a sum is not bitwise, and it reads the carry.
        if plan.name == "adc" {
            let wrong: Plan = Plan { rule: Rule::Xor, ..Plan::new(decoded, stubs) };
            if holds(&decoded.instruction, &wrong, stubs, &trials) {
                return Err(format!("a wrong rule passed for {kind}"));
            }
            has_refused = true;
        }
    }
    has_refused.then_some(kinds.len()).ok_or("no wrong rule was tried".into())
}
