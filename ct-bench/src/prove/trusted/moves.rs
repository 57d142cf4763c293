//! The instructions that only move bytes. Where each byte goes is not written down here: the instruction is
//! run once on bytes that are all different, and the CPU itself shows it.

use super::operands::register_place;
use super::state::Place;
use crate::shared::stepper::{Decoded, Machine, Stub, Stubs};
use iced_x86::{Instruction, Mnemonic, OpKind, Register};

/// A destination, and its source or else a byte of 0.
pub(super) type Moves = Vec<(Place, Option<Place>)>;

/// The stub for [`observe`].
pub(super) fn probe(instruction: &Instruction, stubs: &mut Stubs) -> Stub {
    stubs.make(instruction, true)
}

/// The moves that the instruction is about to make.
pub(super) fn observe(decoded: &Decoded, probe: Stub, machine: &Machine) -> Moves {
    let instruction = &decoded.instruction;
    // Each byte of each operand: where the probe has it, and where the program does.
    let mut bytes: Vec<(usize, Place)> = Vec::new();
    for operand in 0..instruction.op_count() {
        let (start, place, len) = match instruction.op_kind(operand) {
            OpKind::Register => {
                let whole = Machine::place(instruction.op_register(operand).full_register())
                    .expect("it was checked");
                (whole.start, Place::Register(whole.start), whole.len())
            }
            OpKind::Memory => (
                Machine::BUFFER,
                Place::Memory(decoded.memory[0].address(machine)),
                instruction.memory_size().size(),
            ),
            _ => continue,
        };
        if bytes.iter().all(|&(at, _)| at != start) {
            bytes.extend((0..len).map(|i| (start + i, place.plus(i))));
        }
    }
    let mut marked = Machine::ZERO;
    if instruction.op_mask() != Register::None {
        marked.set(instruction.op_mask(), machine.get(instruction.op_mask()));
    }
    for (i, &(at, _)) in bytes.iter().enumerate() {
        marked.0[at] = u8::try_from(i + 1).expect("no instruction has four vector operands");
    }
    // SAFETY: the instruction only moves bytes among its operands, and the probe has those in `marked`.
    unsafe { probe.run(&mut marked) };
    let source = |at: usize| usize::from(marked.0[at]).checked_sub(1).map(|i| bytes[i].1);
    bytes
        .iter()
        .map(|&(at, place)| (place, source(at)))
        .filter(|&(to, from)| Some(to) != from)
        .collect()
}

/// The moves of PUSH, POP, VZEROUPPER and the string instructions, whose operands are implied; and of VPMASKMOVQ.
pub(super) fn implied(decoded: &Decoded, machine: &Machine) -> Option<Moves> {
    use Mnemonic::*;
    const DOWNWARDS: u64 = 1 << 10;
    let instruction = &decoded.instruction;
    let [rsp, rdi, rsi] =
        [Register::RSP, Register::RDI, Register::RSI].map(|register| machine.get(register));
    let run = |to: Place, from: Place, len: usize| {
        (0..len).map(|i| (to.plus(i), Some(from.plus(i)))).collect()
    };
    let register = register_place(instruction.op0_register()).filter(|&(_, len)| len == 8);
    let size = instruction.memory_size().size();
    let len = || {
        size * if instruction.has_rep_prefix() { machine.get(Register::RCX) as usize } else { 1 }
    };
    Some(match instruction.mnemonic() {
        Push if instruction.op0_kind() == OpKind::Memory && size == 8 => {
            run(Place::Memory(rsp - 8), Place::Memory(decoded.memory[0].address(machine)), 8)
        }
        Push => run(Place::Memory(rsp - 8), register?.0, 8),
        Pop if instruction.op0_register() != Register::RSP => {
            run(register?.0, Place::Memory(rsp), 8)
        }
        Vzeroupper => {
            let whole = |i: u32| register_place(Register::ZMM0 + i).expect("it is a vector").0;
            (0..16).flat_map(|i| (16..64).map(move |at| (whole(i).plus(at), None))).collect()
        }
        // A lane moves if the top bit of its mask is set. A load clears the others.
        Vpmaskmovq => {
            let (mask, len) = register_place(instruction.op1_register())?;
            let is_picked = |at: usize| at < len && mask.plus(at | 7).actual(machine) >= 0x80;
            let memory: Place = Place::Memory(decoded.memory[0].address(machine));
            if let Some((to, _)) = register_place(instruction.op0_register()) {
                (0..64).map(|at| (to.plus(at), is_picked(at).then(|| memory.plus(at)))).collect()
            } else {
                let from: Place = register_place(instruction.op2_register())?.0;
                (0..len)
                    .filter(|&at| is_picked(at))
                    .map(|at| (memory.plus(at), Some(from.plus(at))))
                    .collect()
            }
        }
        _ if !instruction.is_string_instruction() || machine.flags() & DOWNWARDS != 0 => {
            return None;
        }
        // A copy onto its own source would repeat bytes.
        Movsb | Movsw | Movsd | Movsq if rdi.wrapping_sub(rsi) >= len() as u64 => {
            run(Place::Memory(rdi), Place::Memory(rsi), len())
        }
        Stosb | Stosw | Stosd | Stosq => {
            let rax = register_place(Register::RAX)?.0;
            (0..len()).map(|i| (Place::Memory(rdi).plus(i), Some(rax.plus(i % size)))).collect()
        }
        _ => return None,
    })
}
