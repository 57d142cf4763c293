//! The trace audit: the operation is single-stepped on this CPU, and must take the same
//! instruction addresses, memory addresses and division operands for every class.

mod blocks;

use crate::Case;
use crate::case::KEEPS_MEMORY;
use crate::classes::{Class, Generator, Input};
use crate::shared::stepper::{Decoded, Machine, Step, Stepper, first_operand};
use crate::shared::{Finding, Kind, message, place};

use blocks::SystemBlocks;
use iced_x86::{Instruction, Mnemonic, OpKind, Register};
use std::cell::RefCell;

/// The steps for a case, by default and with `--long`. A longer case drops classes, down to three.
const BUDGETS: [usize; 2] = [1_000_000, 8_000_000];

thread_local!(static STEPPER: RefCell<Stepper> = RefCell::new(Stepper::for_audits()));

/// One copy of this code must serve every trace, so it is not generic.
fn work(case: &Case) -> impl Fn() + Copy {
    move || case.subject.run()
}

/// Shows `observe` each step, with a hash of its [`operands`]. Returns where each arena's room began.
fn trace(case: &mut Case, input: &Input, mut observe: impl FnMut(&Step<'_>, u64)) -> [usize; 2] {
    message::report_progress();
    let (rooms, mut blocks): ([usize; 2], SystemBlocks) =
        (case.settle(input), SystemBlocks::default());
    STEPPER.with_borrow_mut(|stepper: &mut Stepper| {
        stepper.run(work(case), |step: Step<'_>| {
            blocks.follow(&step);
            observe(&step, operands(step.decoded, step.machine, &blocks));
        })
    });
    rooms
}

/// Where a trace first leaves the expected one: what differs, at which instruction, and through which calls.
type Difference = (Kind, u64, Vec<u64>);

pub(super) fn audit(case: &mut Case, rng: &mut Generator, long: bool) -> Finding {
    let (base, mut expected): (Input, Vec<(u64, u64)>) = (case.shape.random(rng), Vec::new());
    // The first preparation may keep memory for good, such as a table.
    case.subject.load(&base);
    let first_rooms: [usize; 2] = trace(case, &base, |step: &Step<'_>, operands: u64| {
        expected.push((step.decoded.instruction.ip(), operands))
    });

    let mut classes: Vec<Class> = case.shape.all_classes();
    while classes.len()
        > (BUDGETS[usize::from(long)] / expected.len()).max(3).max(case.shape.classes.len())
    {
        classes.remove(rng.below(classes.len()));
    }
    let mut finding: Finding = Finding { samples: expected.len(), ..Finding::default() };
    // Every class is tried, since the user may have accepted the difference that an earlier one showed.
    for class in classes {
        let (mut count, mut depth, mut difference): (usize, usize, Option<Difference>) =
            (0, 0, None);
        let input: Input = class.apply(&base, rng);
        let rooms: [usize; 2] =
            trace(case, &input, |Step { decoded, calls, .. }, operands: u64| {
                // Both traces end at one address, so one cannot be the start of the other.
                let address: u64 = decoded.instruction.ip();
                if difference.is_none() && (address, operands) != expected[count] {
                    difference = Some(match address == expected[count].0 {
                        true if is_division(&decoded.instruction) => {
                            (Kind::Time, address, calls.to_vec())
                        }
                        true => (Kind::Address, address, calls.to_vec()),
                        // The branch was the step before, and may have been a call itself.
                        false => (
                            Kind::Branch,
                            expected[count - 1].0,
                            calls[..depth.min(calls.len())].to_vec(),
                        ),
                    });
                }
                (count, depth) = (count + 1, calls.len());
            });
        finding.classes += 1;
        finding.samples += count;
        let Some((kind, address, calls)) = difference else {
            continue;
        };
        if rooms != first_rooms {
            finding.void = Some(KEEPS_MEMORY.into());
            break;
        }
        let what: &str = match kind {
            Kind::Branch => "a branch",
            Kind::Address => "a memory address",
            Kind::Time => "a division",
        };
        finding.add(place::leak(
            kind,
            &format!("{what} differs for {}", case.shape.name(class)),
            address,
            &calls,
        ));
    }
    finding
}

fn is_division(instruction: &Instruction) -> bool {
    matches!(instruction.mnemonic(), Mnemonic::Div | Mnemonic::Idiv)
}

/// A hash of what decides an instruction's time: its memory addresses and division operands.
#[inline]
fn operands(
    Decoded { instruction, memory, .. }: &Decoded,
    machine: &Machine,
    blocks: &SystemBlocks,
) -> u64 {
    let mut hash: u64 = 0;
    let mut mix =
        |value: u64| hash = (hash ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    for access in memory {
        mix(blocks.relative(access.address(machine)));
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
    if is_division(instruction) {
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
            |Step { decoded: Decoded { instruction, .. }, machine, .. }, _| {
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
