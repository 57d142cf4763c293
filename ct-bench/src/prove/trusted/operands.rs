//! An instruction's operands and flags, as its rule reads and writes them.

use super::poly::{Poly, Range};
use super::state::{Flag, FlagValue, Place, State};
use crate::shared::stepper::{Decoded, Machine};
use iced_x86::{Instruction, OpKind, Register};

/// One instruction, about to run.
pub(super) struct Rule<'a> {
    pub(super) state: &'a mut State,
    pub(super) machine: &'a Machine,
    pub(super) decoded: &'a Decoded,
    /// The flags that it will set.
    pub(super) flags: Vec<(Flag, FlagValue)>,
}

pub(super) fn register_place(register: Register) -> Option<(Place, usize)> {
    Machine::place(register).map(|bytes| (Place::Register(bytes.start), bytes.len()))
}

impl Rule<'_> {
    pub(super) fn flag(&mut self, flag: Flag) -> Result<Poly, String> {
        self.state.flag(self.machine, flag)
    }

    pub(super) fn has_one_register_twice(&self) -> bool {
        let instruction = &self.decoded.instruction;
        instruction.op_kinds().all(|kind| kind == OpKind::Register)
            && instruction.op0_register() == instruction.op1_register()
    }

    /// Where a register or memory operand is, and its length in bytes.
    pub(super) fn place(&self, operand: u32) -> (Place, usize) {
        let instruction = &self.decoded.instruction;
        match instruction.op_kind(operand) {
            OpKind::Register => register_place(instruction.op_register(operand))
                .expect("no rule takes another kind"),
            _ => (
                Place::Memory(self.decoded.memory[0].address(self.machine)),
                instruction.memory_size().size(),
            ),
        }
    }

    pub(super) fn bits(&self, operand: u32) -> usize {
        8 * self.place(operand).1
    }

    pub(super) fn get(&mut self, operand: u32) -> Poly {
        if let Ok(immediate) = self.decoded.instruction.try_immediate(operand) {
            return Poly::constant(immediate & u64::MAX >> (64 - self.bits(0)));
        }
        let (place, len) = self.place(operand);
        self.state.read(self.machine, place, len)
    }

    pub(super) fn complement(&mut self, operand: u32) -> Poly {
        let (ones, x) = (Range::of_bits(self.bits(operand)).max, self.get(operand));
        self.state.system.name(Poly::constant(ones.clone()) - &x, &ones)
    }

    pub(super) fn set(&mut self, operand: u32, value: Poly) {
        self.set_at(self.place(operand), value);
    }

    pub(super) fn set_at(&mut self, (place, len): (Place, usize), value: Poly) {
        self.state.write(place, len, value);
        // Writing half of a general register clears its other half.
        if matches!(place, Place::Register(_)) && len == 4 {
            self.state.write_zeros(place.plus(4), 4);
        }
    }

    /// Sets the flags that say whether a result of so many bits is 0, and whether it is negative.
    pub(super) fn set_zero_and_sign(&mut self, result: &Poly, bits: usize) {
        self.flags.push((Flag::Zero, FlagValue::IsZero(result.clone(), bits)));
        self.flags.push((Flag::Sign, FlagValue::TopBit(result.clone(), bits)));
    }
}

/// So many low bits of RAX, and of RDX.
pub(super) fn accumulators(bits: usize) -> [(Place, usize); 2] {
    [Register::RAX, Register::RDX]
        .map(|whole| (register_place(whole).expect("it is general").0, bits / 8))
}

pub(super) fn no_rule(instruction: &Instruction) -> String {
    format!("there is no rule for this form of {:?}", instruction.mnemonic()).to_lowercase()
}
