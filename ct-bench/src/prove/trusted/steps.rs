//! Reading one instruction as equations.
//!
//! An instruction whose inputs are all concrete has concrete outputs. Any other needs a rule. Addresses must
//! be concrete, and a branch on anything else adds a goal: that it goes the same way for all operands.

use super::forms::{self, Treatment};
use super::goal::{Demand, Goal};
use super::moves;
use super::operands::{Rule, no_rule, register_place};
use super::poly::Poly;
use super::state::{Flag, FlagValue, Place, State};
use crate::shared::stepper::{Decoded, Machine, Step, Stub, is_taken};
use iced_x86::{FlowControl, InstructionInfoFactory, Mnemonic, OpAccess, Register, RflagsBits};
use rustc_hash::FxHashMap as HashMap;
use std::collections::BTreeSet;

/// More steps than any claim of 65,536 bits takes.
const MAX_STEPS: usize = 20_000_000;

/// A planted fault: the instruction at this address never gets its carry.
#[derive(Clone, Copy)]
pub(crate) struct Mutation<'a> {
    pub(crate) address: u64,
    /// The `Recording::branches` of the code without the fault.
    pub(crate) branches: &'a [bool],
}

#[derive(Default)]
pub(super) struct Recorder {
    pub(super) state: State,
    pub(super) goals: Vec<Goal>,
    pub(super) steps: usize,
    pub(super) carry_takers: BTreeSet<u64>,
    pub(super) branches: Vec<bool>,
    /// A vector that the mutated instruction has filled with carries, which are to be withheld.
    to_clear: Option<Register>,
    /// For each of the stepper's instructions.
    uses: HashMap<usize, Uses>,
}

/// What is known of an instruction before it runs.
struct Uses {
    is_traceable: bool,
    treatment: Option<Treatment>,
    /// The registers that it reads, and those that it writes.
    reads: Vec<(Place, usize)>,
    writes: Vec<(Place, usize)>,
    /// Those that make up an address, or say which bytes at it are touched.
    addressing: Vec<(Place, usize)>,
    /// The stub that shows its moves, once one is needed.
    probe: Option<Stub>,
}

impl Uses {
    fn of(decoded: &Decoded) -> Self {
        let (instruction, mut factory) = (&decoded.instruction, InstructionInfoFactory::new());
        let used = factory.info(instruction).used_registers();
        let with_access = |wanted: fn(OpAccess) -> bool| {
            used.iter()
                .filter(|used| wanted(used.access()))
                .filter_map(|used| register_place(used.register()))
                .collect()
        };
        let count = instruction
            .is_string_instruction()
            .then_some(Register::RCX)
            .filter(|_| instruction.has_rep_prefix());
        let addressing =
            decoded.memory.iter().flat_map(|access| [access.used.base(), access.used.index()]);
        let treatment: Option<Treatment> = forms::treatment(instruction);
        // Only a vector rule takes a mask that is not concrete, and only on registers.
        let mask: Register = match instruction.mnemonic() {
            Mnemonic::Vpmaskmovq => instruction.op1_register(),
            _ if treatment == Some(Treatment::VectorRule) && decoded.memory.is_empty() => {
                Register::None
            }
            _ => instruction.op_mask(),
        };
        let addressing = addressing.chain(count).chain([mask]).filter_map(register_place).collect();
        Self {
            is_traceable: forms::is_traceable(decoded),
            treatment,
            reads: with_access(is_read),
            writes: with_access(is_write),
            addressing,
            probe: None,
        }
    }
}

/// A write that may not happen keeps the old value, and so reads it.
fn is_read(access: OpAccess) -> bool {
    !matches!(access, OpAccess::None | OpAccess::NoMemAccess | OpAccess::Write)
}

fn is_write(access: OpAccess) -> bool {
    matches!(
        access,
        OpAccess::Write | OpAccess::CondWrite | OpAccess::ReadWrite | OpAccess::ReadCondWrite
    )
}

/// The place and the length of each of the instruction's memory operands whose access is `wanted`.
fn accessed(
    decoded: &Decoded,
    machine: &Machine,
    wanted: fn(OpAccess) -> bool,
) -> impl Iterator<Item = (Place, usize)> {
    let accesses = decoded.memory.iter().filter(move |access| wanted(access.used.access()));
    accesses
        .map(|access| (Place::Memory(access.address(machine)), access.used.memory_size().size()))
}

/// The memory that the instruction writes. What a mask leaves out may be someone else's, or not exist.
fn written(decoded: &Decoded, machine: &Machine) -> Vec<(Place, usize)> {
    let (mask, all) = (decoded.instruction.op_mask(), accessed(decoded, machine, is_write));
    if mask == Register::None {
        return all.collect();
    }
    let size: usize = decoded.instruction.memory_size().element_size();
    let picked = |(place, len): (Place, usize)| {
        let elements = (0..len / size).filter(|i| machine.get(mask) >> i & 1 == 1);
        elements.map(move |i| (place.plus(i * size), size))
    };
    all.flat_map(picked).collect()
}

fn flags_in(bits: u32) -> impl Iterator<Item = Flag> {
    let all = [
        (RflagsBits::CF, Flag::Carry),
        (RflagsBits::PF, Flag::Parity),
        (RflagsBits::AF, Flag::Adjust),
        (RflagsBits::ZF, Flag::Zero),
        (RflagsBits::SF, Flag::Sign),
        (RflagsBits::OF, Flag::Overflow),
    ];
    all.into_iter().filter(move |(bit, _)| bits & bit != 0).map(|(_, flag)| flag)
}

impl Recorder {
    pub(super) fn step(
        &mut self,
        step: Step<'_>,
        mutation: Option<Mutation<'_>>,
    ) -> Result<(), String> {
        let Step { decoded, machine, calls, stubs } = step;
        if !self.state.agrees_with(machine) {
            return Err("the CPU disagrees with the rule for an instruction".into());
        }
        let (instruction, origin) = (&decoded.instruction, &mut self.state.system.origin);
        origin.address = instruction.ip();
        if *origin.calls != *calls {
            origin.calls = calls.into();
        }
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Err(format!("the code runs for more than {MAX_STEPS} steps"));
        }
        self.note_carry(decoded, machine, mutation);

        let (state, uses) =
            (&mut self.state, self.uses.entry(decoded.index).or_insert_with(|| Uses::of(decoded)));
        if !uses.is_traceable {
            return Err(no_rule(instruction));
        }
        let are_concrete = |places: &[(Place, usize)]| {
            places.iter().all(|&(place, len)| state.is_concrete(place, len))
        };
        if !are_concrete(&uses.addressing) && decoded.memory.is_empty() {
            // Then it is a mask.
            return Err(no_rule(instruction));
        } else if !are_concrete(&uses.addressing) {
            return Err("an address depends on an operand".into());
        }
        let is_concrete = uses.treatment == Some(Treatment::Constant)
            || are_concrete(&uses.reads)
                && are_concrete(&accessed(decoded, machine, is_read).collect::<Vec<_>>())
                && flags_in(instruction.rflags_read()).all(|flag| !state.flags.contains_key(&flag));

        if let Some(moves) = moves::implied(decoded, machine) {
            state.copy(machine, &moves);
        } else if instruction.is_string_instruction() {
            return Err(no_rule(instruction));
        } else if is_concrete {
            for &(place, len) in uses.writes.iter().chain(&written(decoded, machine)) {
                state.make_concrete(place, len);
            }
            // A flag that is left undefined may keep its old value, and so may any after a shift by CL.
            let may_keep =
                if has_count_in_cl(decoded) { u32::MAX } else { instruction.rflags_undefined() };
            for flag in flags_in(instruction.rflags_modified()) {
                if state.flags.remove(&flag).is_some()
                    && flags_in(may_keep).any(|kept| kept == flag)
                {
                    state.flags.insert(flag, FlagValue::Unknown);
                }
            }
        } else if let Some(treatment) = uses.treatment {
            state.expect_no_other_change(machine, &written(decoded, machine));
            let mut rule = Rule { state, machine, decoded, flags: Vec::new() };
            match treatment {
                Treatment::Move => {
                    let probe = *uses.probe.get_or_insert_with(|| moves::probe(instruction, stubs));
                    rule.state.copy(machine, &moves::observe(decoded, probe, machine));
                }
                Treatment::VectorRule => rule.apply_to_vectors()?,
                _ => rule.apply()?,
            }
            let set = rule.flags;
            state.flags.extend(
                flags_in(instruction.rflags_modified()).map(|flag| (flag, FlagValue::Unknown)),
            );
            state.flags.extend(set);
        } else if instruction.flow_control() == FlowControl::Next {
            return Err(no_rule(instruction));
        } else if instruction.is_jcc_short_or_near() {
            let condition = Rule { state, machine, decoded, flags: Vec::new() }.condition()?;
            self.branch(condition, decoded, machine, mutation)?;
        } else {
            return Err("a branch's destination depends on an operand".into());
        }
        Ok(())
    }

    /// Adds the goal that a branch always goes the way that it goes now.
    fn branch(
        &mut self,
        condition: Poly,
        decoded: &Decoded,
        machine: &Machine,
        mutation: Option<Mutation<'_>>,
    ) -> Result<(), String> {
        let (system, is_taken) = (&self.state.system, is_taken(&decoded.instruction, machine));
        if system.sample(&condition) != u8::from(is_taken).into() {
            return Err("the CPU disagrees with the rule for a branch".into());
        }
        // A mutant may trip a run-time check, and a panic cannot be stepped.
        if mutation
            .is_some_and(|mutation| mutation.branches.get(self.branches.len()) != Some(&is_taken))
        {
            return Err("a run-time check fires".into());
        }
        self.branches.push(is_taken);
        let poly = condition - &Poly::constant(u8::from(is_taken));
        self.goals.push(Goal { poly, demand: Demand::Zero, branch: Some(system.origin.clone()) });
        Ok(())
    }

    /// Notes an instruction that takes a carry, and withholds that carry if it is the mutated one.
    fn note_carry(
        &mut self,
        decoded: &Decoded,
        machine: &mut Machine,
        mutation: Option<Mutation<'_>>,
    ) {
        let instruction = &decoded.instruction;
        let is_mutated = mutation.is_some_and(|mutation| mutation.address == instruction.ip());
        if let Some((place @ Place::Register(at), len)) =
            self.to_clear.take().and_then(register_place)
        {
            machine.0[at..at + len].fill(0);
            self.state.make_concrete(place, len);
        }
        let flag = match instruction.mnemonic() {
            // In a vector, a carry is what is shifted down from above a digit.
            Mnemonic::Vpsrlq | Mnemonic::Vpsraq => {
                let source = register_place(instruction.op1_register());
                if source.is_some_and(|(place, len)| !self.state.is_concrete(place, len)) {
                    self.carry_takers.insert(instruction.ip());
                }
                self.to_clear = is_mutated.then_some(instruction.op0_register());
                return;
            }
            // The last carries are added under a mask.
            Mnemonic::Vpsubq if let Some((mask, _)) = register_place(instruction.op_mask()) => {
                if !self.state.is_concrete(mask, 1) {
                    self.carry_takers.insert(instruction.ip());
                }
                if is_mutated {
                    machine.set(instruction.op_mask(), 0);
                    self.state.make_concrete(mask, 8);
                }
                return;
            }
            Mnemonic::Adc | Mnemonic::Adcx | Mnemonic::Sbb | Mnemonic::Setb => Flag::Carry,
            Mnemonic::Adox => Flag::Overflow,
            _ => return,
        };
        if matches!(self.state.flags.get(&flag), Some(FlagValue::Bit(bit)) if bit.as_constant().is_none())
        {
            self.carry_takers.insert(instruction.ip());
        }
        if is_mutated {
            machine.set_flags(machine.flags() & !(1 << flag as u8));
            self.state.flags.remove(&flag);
        }
    }
}

fn has_count_in_cl(decoded: &Decoded) -> bool {
    use Mnemonic::*;
    let instruction = &decoded.instruction;
    matches!(instruction.mnemonic(), Shl | Sal | Shr | Sar | Shld | Shrd | Rol | Ror | Rcl | Rcr)
        && instruction.op_register(instruction.op_count() - 1) == Register::CL
}
