//! What an instruction reads and writes, worked out once, as places in a [`Machine`]. The machine's
//! buffer stands for the memory operand.

use super::flags;
use super::instructions::{self, Rule};
use super::marks::Place;
use super::timing::{Timing, timing};
use crate::shared::place::mnemonic;
use crate::shared::stepper::{Decoded, Machine, STATUS_FLAGS, Stub, Stubs};
use iced_x86::{
    EncodingKind, FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess, OpKind,
    Register,
};

/// One of the two sources of a sum or a bitwise operation.
#[derive(Clone)]
pub(super) enum Source {
    At(Place),
    Constant(u64),
}

pub(super) struct Plan {
    pub(super) name: String,
    pub(super) rule: Rule,
    pub(super) timing: Timing,
    /// The registers that decide which memory is touched.
    pub(super) addressing: Vec<Place>,
    /// Which of the instruction's accesses is read into the buffer, and which written from it.
    pub(super) reads: Option<usize>,
    pub(super) writes: Option<usize>,
    pub(super) memory_len: usize,
    /// An output that may keep its old value is an input too.
    pub(super) inputs: Vec<Place>,
    pub(super) outputs: Vec<Place>,
    /// The upper parts of registers that writing the outputs sets to 0.
    pub(super) zeroed: Vec<Place>,
    pub(super) mask: Option<Place>,
    /// The flags that are read, computed from the inputs, set to constants, and perhaps left alone.
    pub(super) flags_read: u64,
    pub(super) flags_computed: u64,
    pub(super) flags_fixed: u64,
    pub(super) flags_kept: u64,
    /// The note that makes this instruction's condition public, whatever the marks on its flags.
    pub(super) decided_by: u64,
    /// The last two operands, for the rules that go bit by bit.
    pub(super) sources: Vec<Source>,
    /// For a move: the instruction itself, to be run on the marks.
    pub(super) stub: Option<Stub>,
}

fn reads(access: OpAccess) -> bool {
    !matches!(access, OpAccess::None | OpAccess::Write | OpAccess::NoMemAccess)
}

fn writes(access: OpAccess) -> bool {
    !matches!(access, OpAccess::None | OpAccess::Read | OpAccess::CondRead | OpAccess::NoMemAccess)
}

impl Plan {
    pub(super) fn new(Decoded { instruction, memory, .. }: &Decoded, stubs: &mut Stubs) -> Self {
        let rule = instructions::rule(instruction);
        let mask = Machine::place(instructions::mask(instruction));
        let registers = memory.iter().flat_map(|access| [access.used.base(), access.used.index()]);
        let count = (instruction.is_string_instruction() && instruction.has_rep_prefix())
            .then_some(Register::RCX);
        let mut addressing: Vec<Place> =
            registers.chain(count).filter_map(Machine::place).collect();
        addressing.extend(mask.clone().filter(|_| !memory.is_empty()));
        // A shift by a count that may be 0 leaves the flags alone.
        let by_register = instruction.op_kinds().zip(0..).any(|(kind, i)| {
            kind == OpKind::Register && instruction.op_register(i) == Register::CL
        });
        let may_not_shift = by_register
            && matches!(
                &*mnemonic(instruction),
                "shl" | "sal" | "shr" | "sar" | "rol" | "ror" | "rcl" | "rcr" | "shld" | "shrd"
            );
        let unsure = if may_not_shift {
            flags::from_decoder(instruction.rflags_modified())
        } else {
            flags::from_decoder(instruction.rflags_undefined())
        };
        // The decoder calls a masked store a plain write, though the other lanes keep what they held.
        let keeps_memory = instructions::is_masked_move(instruction);
        let mut plan = Self {
            name: mnemonic(instruction),
            rule,
            timing: timing(instruction),
            addressing,
            reads: memory.iter().position(|access| keeps_memory || reads(access.used.access())),
            writes: memory.iter().position(|access| writes(access.used.access())),
            memory_len: memory
                .iter()
                .map(|access| access.used.memory_size().size())
                .max()
                .unwrap_or(0),
            inputs: Vec::new(),
            outputs: Vec::new(),
            zeroed: Vec::new(),
            mask,
            flags_read: flags::from_decoder(instruction.rflags_read()),
            flags_computed: flags::from_decoder(instruction.rflags_written()) | unsure,
            flags_fixed: flags::from_decoder(
                instruction.rflags_cleared() | instruction.rflags_set(),
            ) & STATUS_FLAGS,
            flags_kept: unsure,
            decided_by: flags::note_for(instruction.condition_code()),
            sources: Vec::new(),
            stub: matches!(rule, Rule::Move | Rule::Select).then(|| stubs.make(instruction, true)),
        };
        if plan.flags_computed | plan.flags_fixed != 0 {
            plan.flags_computed |= flags::NOTES;
        }
        if rule == Rule::Gather {
            plan.addressing = super::gather::addressing(instruction);
            return plan;
        }
        if rule == Rule::Unknown || plan.memory_len > 64 {
            return Self { rule: Rule::Unknown, ..plan };
        }
        plan.add_operands(instruction);
        plan
    }

    fn add_operands(&mut self, instruction: &Instruction) {
        let mut factory = InstructionInfoFactory::new();
        let (info, buffer) =
            (factory.info(instruction), Machine::BUFFER..Machine::BUFFER + self.memory_len);
        let named = |i: u32| {
            (instruction.op_kind(i) == OpKind::Register).then(|| instruction.op_register(i))
        };
        let named: Vec<(Register, OpAccess)> = (0..instruction.op_count())
            .filter_map(|i| Some((named(i)?, info.op_access(i))))
            .collect();
        let is_named = |register: Register| {
            named.iter().any(|(named, _)| named.full_register() == register.full_register())
        };
        for used in info.used_registers() {
            let (register, access) = (used.register(), used.access());
            // The stack pointer moves by a constant, and keeps its marks.
            let is_stack =
                self.rule == Rule::Stack && register == Register::RSP && !is_named(register);
            let Some(place) = Machine::place(register).filter(|_| !is_stack) else {
                continue;
            };
            // The decoder counts the zeroing of a register's upper part as writing all of it.
            let own = named.iter().find(|&&(named, access)| {
                named.full_register() == register.full_register() && writes(access)
            });
            let is_widened = register.is_gpr64()
                || register.is_zmm() && instruction.encoding() != EncodingKind::Legacy;
            let narrow = own
                .and_then(|&(own, _)| Machine::place(own))
                .filter(|_| writes(access) && is_widened && !register.is_k())
                // A scan of 0 may leave the whole register as it was, with its upper half.
                .filter(|_| self.rule != Rule::Scan);
            let narrow = narrow.unwrap_or(place.clone());
            if reads(access) && self.rule != Rule::Idiom {
                self.inputs.push(narrow.clone());
            }
            if writes(access) {
                self.zeroed.extend((narrow.end < place.end).then_some(narrow.end..place.end));
                self.outputs.push(narrow);
            }
        }
        self.inputs.extend(self.reads.map(|_| buffer.clone()).filter(|_| self.rule != Rule::Idiom));
        self.outputs.extend(self.writes.map(|_| buffer.clone()));
        if instruction.mnemonic() == Mnemonic::Vzeroupper {
            self.zeroed = (0..16)
                .filter_map(|i| Machine::place(Register::ZMM0 + i))
                .map(|place| place.start + 16..place.end)
                .collect();
            (self.rule, self.inputs, self.outputs) = (Rule::Mix, Vec::new(), Vec::new());
        }
        if instruction.flow_control() != FlowControl::Next
            || instruction.mnemonic() == Mnemonic::Leave
        {
            self.rule = Rule::Mix;
        }
        let source = |i: u32| match instruction.op_kind(i) {
            OpKind::Register => Machine::place(instruction.op_register(i)).map(Source::At),
            OpKind::Memory => Some(Source::At(buffer.clone())),
            _ => instruction.try_immediate(i).ok().map(Source::Constant),
        };
        self.sources = (instruction.op_count().saturating_sub(2)..instruction.op_count())
            .filter_map(source)
            .collect();
        match instruction.mnemonic() {
            Mnemonic::Inc => self.sources.push(Source::Constant(1)),
            Mnemonic::Dec => self.sources.push(Source::Constant(u64::MAX)),
            _ => {}
        }
    }
}
