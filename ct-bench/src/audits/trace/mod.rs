//! The trace audit: the operation is single-stepped on this CPU, and must take the same
//! instruction addresses, memory addresses and division operands for every class.

use crate::classes::{Generator, Input};
use crate::shared::stepper::{Decoded, Machine, Step, Stepper, first_operand};
use crate::shared::{Finding, place};
use crate::{Case, arena};
use iced_x86::{Mnemonic, OpKind, Register};
use std::cell::RefCell;

/// The steps for a case, by default and with `--long`. A longer case drops classes, down to three.
const BUDGETS: [usize; 2] = [1_000_000, 8_000_000];

const KEEPS_MEMORY: &str = "the case keeps more heap memory with each run, so its addresses \
    cannot be compared; free that memory, or use `.except(Audit::Trace)`";

thread_local!(static STEPPER: RefCell<Stepper> = RefCell::new(Stepper::new()));

/// One copy of this code must serve every trace, so it is not generic.
fn work(case: &Case) -> impl Fn() + Copy {
    move || case.subject.run()
}

/// Returns the arena's position at the start of the trace.
fn trace(case: &mut Case, input: &Input, observe: impl FnMut(Step<'_>)) -> usize {
    case.subject.load(input);
    // A plain run first, so that what happens only once, or panics, does so outside the trace.
    case.subject.run();
    // A case may keep a block until it runs again. That run freed the one from the last trace, and
    // this one leaves the next at the same address each time.
    case.subject.stage(0..1);
    arena::allocating(|| case.subject.run());
    arena::reset();
    let position = arena::position();
    STEPPER.with_borrow_mut(|stepper| stepper.run(work(case), observe));
    position
}

pub(super) fn audit(case: &mut Case, rng: &mut Generator, long: bool) -> Finding {
    let (base, mut expected) = (case.shape.random(rng), Vec::new());
    let first_position = trace(case, &base, |step| {
        expected.push((step.decoded.instruction.ip(), operands(step.decoded, step.machine)))
    });

    let mut classes = case.shape.all_classes();
    while classes.len()
        > (BUDGETS[usize::from(long)] / expected.len()).max(3).max(case.shape.classes.len())
    {
        classes.remove(rng.below(classes.len()));
    }
    let mut finding = Finding { samples: expected.len(), ..Finding::default() };
    for class in classes {
        let (mut count, mut difference) = (0, None);
        let input = class.apply(&base, rng);
        let position = trace(case, &input, |Step { decoded, machine, calls, .. }| {
            // Both traces end at one address, so one cannot be the start of the other.
            let address = decoded.instruction.ip();
            if difference.is_none() && (address, operands(decoded, machine)) != expected[count] {
                difference = Some(match address == expected[count].0 {
                    true => ("a memory address or a division", address, calls.to_vec()),
                    false => ("a branch", expected[count - 1].0, calls.to_vec()),
                });
            }
            count += 1;
        });
        finding.classes += 1;
        finding.samples += count;
        if difference.is_some() && position != first_position {
            finding.void = Some(KEEPS_MEMORY.into());
            break;
        }
        if let Some((what, address, calls)) = difference {
            finding.add(place::site(
                &format!("{what} differs for {}", case.shape.name(class)),
                address,
                &calls,
            ));
            break;
        }
    }
    finding
}

/// A hash of what decides an instruction's time: its memory addresses and division operands.
#[inline]
fn operands(Decoded { instruction, memory, .. }: &Decoded, machine: &Machine) -> u64 {
    let mut hash: u64 = 0;
    let mut mix =
        |value: u64| hash = (hash ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    for access in memory {
        mix(access.address(machine));
        // A gather's indices and a mask also decide which memory is touched.
        for register in [access.used.index(), instruction.op_mask()] {
            if register != Register::None && !register.is_gpr() {
                machine.0[Machine::place(register).unwrap_or(0..0)]
                    .iter()
                    .for_each(|&byte| mix(byte.into()));
            }
        }
    }
    if instruction.is_string_instruction() {
        mix(machine.get(Register::RCX));
    }
    if matches!(instruction.mnemonic(), Mnemonic::Div | Mnemonic::Idiv) {
        let size = match instruction.op0_kind() {
            OpKind::Register => instruction.op0_register().size(),
            _ => instruction.memory_size().size(),
        };
        let dividend = match size {
            1 => [Register::AL, Register::AH],
            2 => [Register::AX, Register::DX],
            4 => [Register::EAX, Register::EDX],
            _ => [Register::RAX, Register::RDX],
        };
        dividend.into_iter().for_each(|register| mix(machine.get(register)));
        mix(first_operand(instruction, machine));
    }
    hash
}

#[cfg(test)]
mod tests {
    use super::*;
    use ffa::FZ64;
    use std::cell::Cell;

    /// A pointer that is stored and loaded again may be guessed from what its slot held before.
    #[test]
    #[cfg_attr(debug_assertions, ignore = "needs an optimised build")]
    fn the_harness_stores_no_pointer_to_the_operands() {
        thread_local!(static INVERTED: Cell<u64> = const { Cell::new(0) });
        let mut case = Case::new("", |operands: &[FZ64; 2]| {
            INVERTED.set(!(operands.as_ptr().addr() as u64));
            operands[0] ^ operands[1]
        });
        let (input, mut stored) = (case.shape.random(&mut Generator(1)), Vec::new());
        trace(
            &mut case,
            &input,
            |Step { decoded: Decoded { instruction, .. }, machine, .. }| {
                if (instruction.mnemonic(), instruction.op0_kind(), instruction.op1_kind())
                    == (Mnemonic::Mov, OpKind::Memory, OpKind::Register)
                {
                    stored.push(machine.get(instruction.op1_register()));
                }
            },
        );
        assert!(stored.contains(&INVERTED.get()) && !stored.contains(&!INVERTED.get()));
    }
}
