//! Stepping the code once, and reading each instruction as equations.
//!
//! An instruction whose inputs are all concrete has concrete outputs. Any other needs a rule. Addresses must
//! be concrete, and a branch on anything else adds a goal: that it goes the same way for all operands.
//! Once those goals are proved, this one run stands for every run.

use super::meaning::{self, Demand, Goal, Meaning};
use super::moves;
use super::poly::Poly;
use super::rules::{Rule, no_rule, register_place};
use super::state::{Flag, FlagValue, Place, State};
use super::system::{Advisor, Origin, System};
use crate::prove::claim::Run;
use crate::prove::statement::Statement;
use crate::shared::stepper::{Decoded, Machine, Step, Stepper, Stub, is_taken};
use iced_x86::{
    CodeSize, FlowControl, InstructionInfoFactory, Mnemonic, OpAccess, Register, RflagsBits,
};
use rustc_hash::FxHashMap as HashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

/// More steps than any claim of 65,536 bits takes.
const MAX_STEPS: usize = 20_000_000;

/// All that one run shows.
pub(crate) struct Recording {
    pub(crate) system: System,
    pub(crate) goals: Vec<Goal>,
    pub(crate) steps: usize,
    /// The instructions that took a carry which depends on the operands.
    pub(crate) carry_takers: BTreeSet<u64>,
    /// Whether each branch that has a goal was taken.
    pub(crate) branches: Vec<bool>,
}

impl Recording {
    /// Whether the two have the same variables, equations and goals, so that a proof of one is a proof of
    /// the other.
    pub(crate) fn says_the_same_as(&self, other: &Self) -> bool {
        let [ours, theirs] =
            [self, other].map(|run| run.system.equations.iter().map(|equation| &equation.zero));
        let [our_goals, their_goals] =
            [self, other].map(|run| run.goals.iter().map(|goal| (&goal.poly, &goal.demand)));
        self.system.ranges == other.system.ranges && ours.eq(theirs) && our_goals.eq(their_goals)
    }
}

/// A planted fault: the instruction at this address never gets its carry.
#[derive(Clone, Copy)]
pub(crate) struct Mutation<'a> {
    pub(crate) address: u64,
    /// The [`Recording::branches`] of the code without the fault.
    pub(crate) branches: &'a [bool],
}

/// Why a run could not be recorded, and where.
pub(crate) type Refusal = (String, Origin);

/// Records `run` on some operands that the statement allows.
pub(crate) fn record(
    stepper: &mut Stepper,
    statement: &Statement,
    run: &Run,
    operands: &[Vec<u64>],
    mutation: Option<Mutation<'_>>,
    advisor: Advisor,
) -> Result<Recording, Refusal> {
    let result = RefCell::new(vec![0; statement.result_len()]);
    let work = || run(operands, &mut result.borrow_mut());
    // A plain run first, so that whatever happens only once, such as choosing the back end, is over.
    work();
    result.borrow_mut().fill(0);
    let result_place = Place::Memory(result.borrow().as_ptr().expose_provenance() as u64);

    let mut recorder = Recorder::default();
    recorder.state.system.advisor = Some(advisor);
    let Meaning { inputs, demands } = meaning::of(statement, &mut recorder.state.system, operands);
    for (words, polys) in operands.iter().zip(&inputs) {
        for (word, poly) in words.iter().zip(polys) {
            let place = Place::Memory(std::ptr::from_ref(word).expose_provenance() as u64);
            recorder.state.write(place, 8, poly.clone());
        }
    }
    // The stepper has room for only a small closure, such as a reference to this one.
    let work: &dyn Fn() = &work;
    let outcome = stepper.run_until(work, |step| match recorder.step(step, mutation) {
        Ok(()) => ControlFlow::Continue(()),
        Err(why) => ControlFlow::Break(why),
    });
    let Recorder { mut state, mut goals, steps, carry_takers, branches, .. } = recorder;
    if let ControlFlow::Break(why) = outcome {
        return Err((why, state.system.origin));
    }
    let words = 0..statement.result_len();
    let outputs: Vec<Poly> =
        words.map(|i| state.read(&Machine::ZERO, result_place.plus(8 * i), 8)).collect();
    goals.extend(demands(&outputs));
    Ok(Recording { system: state.system, goals, steps, carry_takers, branches })
}

#[derive(Default)]
struct Recorder {
    state: State,
    goals: Vec<Goal>,
    steps: usize,
    carry_takers: BTreeSet<u64>,
    branches: Vec<bool>,
    /// A vector that the mutated instruction has filled with carries, which are to be withheld.
    to_clear: Option<Register>,
    /// For each of the stepper's instructions.
    uses: HashMap<usize, Uses>,
}

/// The registers that an instruction reads and writes.
struct Uses {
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
        let addressing = addressing
            .chain(count)
            .chain([instruction.op_mask()])
            .filter_map(register_place)
            .collect();
        Self { reads: with_access(is_read), writes: with_access(is_write), addressing, probe: None }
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
    fn step(&mut self, step: Step<'_>, mutation: Option<Mutation<'_>>) -> Result<(), String> {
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
        if is_untraceable(decoded) {
            return Err(no_rule(instruction));
        }
        self.note_carry(decoded, machine, mutation);

        let (state, uses) =
            (&mut self.state, self.uses.entry(decoded.index).or_insert_with(|| Uses::of(decoded)));
        let memory = |wanted: fn(OpAccess) -> bool| -> Vec<(Place, usize)> {
            let accesses = decoded.memory.iter().filter(|access| wanted(access.used.access()));
            accesses
                .map(|access| {
                    (Place::Memory(access.address(machine)), access.used.memory_size().size())
                })
                .collect()
        };
        let are_concrete = |places: &[(Place, usize)]| {
            places.iter().all(|&(place, len)| state.is_concrete(place, len))
        };
        if !are_concrete(&uses.addressing) {
            return Err("an address depends on an operand".into());
        }
        let is_concrete = are_concrete(&uses.reads)
            && are_concrete(&memory(is_read))
            && flags_in(instruction.rflags_read()).all(|flag| !state.flags.contains_key(&flag));

        if let Some(moves) = moves::implied(decoded, machine) {
            state.copy(machine, &moves);
        } else if instruction.is_string_instruction() {
            return Err(no_rule(instruction));
        } else if is_concrete {
            for &(place, len) in uses.writes.iter().chain(&memory(is_write)) {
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
        } else if moves::only_moves(instruction) {
            let probe = *uses.probe.get_or_insert_with(|| moves::probe(instruction, stubs));
            state.copy(machine, &moves::observe(decoded, probe, machine));
        } else if instruction.flow_control() == FlowControl::Next {
            let mut rule = Rule { state, machine, decoded, flags: Vec::new() };
            rule.apply()?;
            let set = rule.flags;
            state.flags.extend(
                flags_in(instruction.rflags_modified()).map(|flag| (flag, FlagValue::Unknown)),
            );
            state.flags.extend(set);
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
            Mnemonic::Vpsrlq => {
                let source = register_place(instruction.op1_register());
                if source.is_some_and(|(place, len)| !self.state.is_concrete(place, len)) {
                    self.carry_takers.insert(instruction.ip());
                }
                self.to_clear = is_mutated.then_some(instruction.op0_register());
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

/// Whether the instruction has inputs or outputs that are not tracked here, even if all else is concrete.
fn is_untraceable(decoded: &Decoded) -> bool {
    use Mnemonic::*;
    let instruction = &decoded.instruction;
    let is_bit_string = matches!(instruction.mnemonic(), Bt | Bts | Btr | Btc)
        && !decoded.memory.is_empty()
        && instruction.op1_register() != Register::None;
    let has_unknown_extent =
        decoded.memory.iter().any(|access| access.used.memory_size().size() == 0);
    // Such a store may leave old bytes in place, although the decoder says that it writes them all.
    let is_masked_store = matches!(
        instruction.mnemonic(),
        Vpmaskmovd | Vpmaskmovq | Vmaskmovps | Vmaskmovpd | Maskmovq | Maskmovdqu | Vmaskmovdqu
    );
    let has_short_address = [instruction.memory_base(), instruction.memory_index()]
        .iter()
        .any(|register| register.is_gpr32() || *register == Register::EIP)
        || decoded.memory.iter().any(|access| access.used.address_size() == CodeSize::Code32);
    matches!(instruction.mnemonic(), Syscall | Rdrand | Rdseed | Rdtsc | Rdtscp | Rdpid | Rdpmc)
        || matches!(instruction.flow_control(), FlowControl::Interrupt | FlowControl::Exception)
        || instruction.is_vsib()
        || instruction.is_save_restore_instruction()
        || instruction.is_string_instruction() && instruction.has_repne_prefix()
        || is_masked_store
        || has_short_address
        || is_bit_string
        || has_unknown_extent && !instruction.is_string_instruction()
}

fn has_count_in_cl(decoded: &Decoded) -> bool {
    use Mnemonic::*;
    let instruction = &decoded.instruction;
    matches!(instruction.mnemonic(), Shl | Sal | Shr | Sar | Shld | Shrd | Rol | Ror | Rcl | Rcr)
        && instruction.op_register(instruction.op_count() - 1) == Register::CL
}
