//! One call of a routine.
//!
//! The first call of each kind is proved where it stands: the routine's own machine code is stepped on the very
//! arguments of that call, with unknowns for its operands. That also shows that it reads no other number, writes
//! only its result and its scratch, and keeps the registers that it must. A later call of the same code, with the
//! same statement and lengths, rests on that proof.

use super::super::goal::Meaning;
use super::super::meaning;
use super::super::memory::Memory;
use super::super::operands::register_place;
use super::super::poly::Poly;
use super::super::record::{self, Recording};
use super::super::state::{Flag, FlagValue, Place, State};
use super::super::steps::Recorder;
use super::rules::Rule;
use super::{Prover, Run, Whole, placed};
use crate::prove::statement::{Form, Statement};
use crate::shared::stepper::{Decoded, Machine, Stepper};
use iced_x86::Register::{
    self, R8, R9, R12, R13, R14, R15, RAX, RBP, RBX, RCX, RDI, RDX, RSI, RSP,
};
use rustc_hash::FxHashMap as HashMap;
use std::ops::{ControlFlow, Range};

/// The registers that hold a call's first arguments, and those that a function must keep.
const ARGUMENTS: [Register; 6] = [RDI, RSI, RDX, RCX, R8, R9];
const KEPT: [Register; 6] = [RBX, RBP, R12, R13, R14, R15];

/// Some words of memory.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub(crate) start: u64,
    pub(crate) len: usize,
}

impl Span {
    fn bytes(self) -> Range<u64> {
        self.start..self.start + 8 * self.len as u64
    }

    /// # Safety
    /// The stepped code has passed these words to a routine, and nothing else may be using them.
    unsafe fn words<'a>(self) -> &'a mut [u64] {
        // SAFETY: the caller vouches for them.
        if self.len == 0 {
            &mut []
        } else {
            unsafe { std::slice::from_raw_parts_mut(self.start as *mut u64, self.len) }
        }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) enum Contract {
    /// The routine meets each of these. With `is_source`, they are proved only of its source.
    Proved { statements: Vec<Statement>, is_source: bool },
    /// It is only assumed to change nothing but its result and its scratch.
    Unproved,
    /// It is assumed to make `folded`'s matrix, from an m in this form and its k.
    Matrix(Form),
}

/// What a routine is called on.
pub(crate) struct Call {
    pub(crate) contract: Contract,
    /// In the order of its statement. An operand that the routine is not given, as a square's y, is empty.
    pub(crate) operands: Vec<Operand>,
    /// Without one, the result is a word in RAX.
    pub(crate) result: Option<Span>,
    pub(crate) scratch: Vec<Span>,
}

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Words(Span),
    /// The argument with this number is itself the word.
    Argument(usize),
}

/// The arguments of a call. What is read here must be the same for all operands.
pub(crate) struct Arguments<'a> {
    machine: &'a Machine,
    read: Vec<(Place, usize)>,
}

impl Arguments<'_> {
    fn place(machine: &Machine, number: usize) -> Place {
        match ARGUMENTS.get(number) {
            Some(&register) => place_of(register),
            _ => Place::Memory(machine.get(RSP) + 8 * (number - 5) as u64),
        }
    }

    pub(crate) fn word(&mut self, number: usize) -> u64 {
        let place: Place = Self::place(self.machine, number);
        self.read.push((place, 8));
        u64::from_le_bytes(std::array::from_fn(|i: usize| place.plus(i).actual(self.machine)))
    }

    /// A slice of words, which takes this argument and the next. An `Option` that is none has a null start.
    pub(crate) fn span(&mut self, number: usize) -> Span {
        match self.word(number) {
            0 => Span::default(),
            start => Span { start, len: self.word(number + 1) as usize },
        }
    }

    /// # Safety
    /// The argument must be a reference to a `T`.
    pub(crate) unsafe fn reference<'b, T>(&mut self, number: usize) -> &'b T {
        let address: u64 = self.word(number);
        self.read.push((Place::Memory(address), size_of::<T>()));
        // SAFETY: the caller vouches for it.
        unsafe { &*(address as *const T) }
    }
}

fn place_of(register: Register) -> Place {
    register_place(register).expect("it is general").0
}

/// Makes junk of the flags, and of every register but those `known`.
fn forget_registers(state: &mut State, known: impl Iterator<Item = Place> + Clone) {
    let is_known = |at: usize| known.clone().any(|place: Place| place == Place::Register(at));
    for at in Machine::REGISTERS.step_by(8).filter(|&at: &usize| !is_known(at)) {
        state.make_junk(Place::Register(at), 8);
    }
    state.flags.extend(Flag::ALL.map(|flag: Flag| (flag, FlagValue::Unknown)));
}

pub(super) struct Routines {
    stepper: Stepper,
    is_routine: fn(u64) -> bool,
    /// That, for each instruction of the stepper between the routines.
    starts: HashMap<usize, bool>,
    /// The kinds of call that have been proved: the code's address, its contract, and the length of each span.
    proved: Vec<(u64, Contract, Vec<usize>)>,
}

impl Routines {
    pub(super) fn new(is_routine: fn(u64) -> bool) -> Self {
        Self { stepper: Stepper::new(), is_routine, starts: HashMap::default(), proved: Vec::new() }
    }

    pub(super) fn starts_at(&mut self, decoded: &Decoded) -> bool {
        *self
            .starts
            .entry(decoded.index)
            .or_insert_with(|| (self.is_routine)(decoded.instruction.ip()))
    }

    /// Proves the routine at `address` if need be, runs it, and applies its rule.
    pub(super) fn call(
        &mut self,
        run: &mut Run<'_>,
        address: u64,
        machine: &mut Machine,
        whole: &Whole,
        prover: &mut impl Prover,
    ) -> Result<(), String> {
        let origin = run.recorder.state.system.origin.clone();
        let refused = |why: String| placed((why, origin.clone()));
        let mut arguments: Arguments<'_> = Arguments { machine, read: Vec::new() };
        let call: Call = (whole.describe)(address, &mut arguments).map_err(refused)?;
        let Arguments { read, .. } = arguments;
        if !read.iter().all(|&(place, len)| run.recorder.state.is_concrete(place, len)) {
            return Err(refused("an address depends on an operand".into()));
        }
        let spans = call.operands.iter().filter_map(|operand| {
            if let Operand::Words(span) = operand { Some(span) } else { None }
        });
        let lens: Vec<usize> =
            spans.chain(&call.result).chain(&call.scratch).map(|span| span.len).collect();
        let kind: (u64, Contract, Vec<usize>) = (address, call.contract.clone(), lens);
        if let Contract::Proved { statements, is_source } = &call.contract
            && !self.proved.contains(&kind)
        {
            for statement in statements {
                match is_source {
                    true => prover.judge_source(statement)?,
                    false => {
                        let samples: Vec<Vec<u64>> = prover.samples(statement);
                        let recording = self.record(
                            run,
                            (address, machine, &read),
                            &call,
                            statement,
                            &samples,
                        )?;
                        prover.judge(Some(statement), recording)?;
                    }
                }
            }
            self.proved.push(kind);
        }

        let Recorder { state, goals, .. } = &mut run.recorder;
        let mut read = |operand: &Operand| match *operand {
            Operand::Words(Span { start, len }) => state.read_words(start, len),
            Operand::Argument(number) => {
                vec![state.read(machine, Arguments::place(machine, number), 8)]
            }
        };
        let operands: Vec<Vec<Poly>> = call.operands.iter().map(&mut read).collect();
        // SAFETY: the program has just made this call itself.
        let samples: Vec<u64> = unsafe {
            run_whole(address, machine);
            call.result.map_or(vec![machine.get(RAX)], |span: Span| span.words().to_vec())
        };
        let mut rule = Rule {
            numbers: &mut run.numbers,
            system: &mut state.system,
            goals,
            operands: &operands,
            samples: &samples,
        };
        let result: Vec<Poly> = rule.apply(&call.contract).map_err(refused)?;

        forget_registers(state, KEPT.into_iter().chain([RSP]).map(place_of));
        let below: Range<u64> =
            std::mem::replace(&mut run.deepest, machine.get(RSP))..machine.get(RSP);
        for bytes in call.scratch.iter().map(|span: &Span| span.bytes()).chain([below]) {
            state.make_junk(Place::Memory(bytes.start), (bytes.end - bytes.start) as usize);
        }
        match call.result {
            Some(span) => state.write_words(span.start, &result),
            None => state.write(place_of(RAX), 8, result[0].clone()),
        }
        Ok(())
    }

    /// Records a `call` on the `samples`, and then puts back what the memory held. The call is to an address, from a
    /// machine, with some places that hold its public arguments.
    fn record(
        &mut self,
        run: &Run<'_>,
        (address, machine, public): (u64, &Machine, &[(Place, usize)]),
        call: &Call,
        statement: &Statement,
        samples: &[Vec<u64>],
    ) -> Result<Recording, String> {
        let (mut machine, top): (Machine, u64) = (machine.clone(), machine.get(RSP));
        let mut recorder: Recorder = Recorder::default();
        let state: &mut State = &mut recorder.state;
        *state = run.recorder.state.blurred(top..run.stack.end);
        state.system.advisor = run.recorder.state.system.advisor;
        forget_registers(state, public.iter().map(|&(place, _)| place).chain([place_of(RSP)]));
        let spare: Vec<Range<u64>> =
            call.scratch.iter().chain(&call.result).map(|span| span.bytes()).collect();
        state.memory = Memory::with_spare([spare, vec![run.stack.start..top]].concat());

        let Meaning { inputs, demands } = meaning::of(statement, &mut state.system, samples);
        let kept: Vec<Poly> =
            state.system.unknown_words(&KEPT.map(|register| machine.get(register)));
        KEPT.iter()
            .zip(&kept)
            .for_each(|(&register, value)| state.write(place_of(register), 8, value.clone()));
        // The result, the return address and the operands are overwritten, and are put back in the other order.
        let mut saved: Vec<(Span, Vec<u64>)> = Vec::new();
        let mut overwrite = |span: Span, words: &[u64]| {
            // SAFETY: the span is the call's own, and the call has not begun.
            let own: &mut [u64] = unsafe { span.words() };
            saved.push((span, own.to_vec()));
            own.iter_mut().zip(words).for_each(|(own, word)| *own = *word);
        };
        call.result
            .into_iter()
            .chain(call.scratch.iter().copied())
            .for_each(|span: Span| overwrite(span, &[]));
        overwrite(Span { start: top, len: 1 }, &[0]);
        for ((operand, sample), polys) in call.operands.iter().zip(samples).zip(&inputs) {
            let span: Span = match *operand {
                Operand::Words(span) => span,
                Operand::Argument(number) => match Arguments::place(&machine, number) {
                    Place::Memory(start) => Span { start, len: 1 },
                    place @ Place::Register(at) => {
                        machine.set_word(at, sample[0]);
                        state.write(place, 8, polys[0].clone());
                        continue;
                    }
                },
            };
            overwrite(span, sample);
            state.write_words(span.start, &polys[..span.len]);
        }
        state.memory.forget_writes();

        let mut last: Machine = Machine::ZERO;
        // SAFETY: this is the program's own call, on other operands that its statement allows.
        let end = unsafe {
            self.stepper.run_from(address, machine, |step| {
                if step.calls.is_empty()
                    && step.decoded.instruction.mnemonic() == iced_x86::Mnemonic::Ret
                {
                    last = step.machine.clone();
                }
                recorder.step(step, None).map_or_else(ControlFlow::Break, ControlFlow::Continue)
            })
        };
        let state: &mut State = &mut recorder.state;
        let outputs: Vec<Poly> = match call.result {
            Some(span) => state.read_words(span.start, span.len),
            _ => vec![state.read(&last, place_of(RAX), 8)],
        };
        let is_kept =
            |(register, value): (Register, Poly)| state.read(&last, place_of(register), 8) == value;
        let is_tidy: bool = KEPT.into_iter().zip(kept).all(is_kept)
            && last.get(RSP) == top
            && state.memory.lasting_writes().next().is_none();
        // SAFETY: as above, and the call has ended.
        saved
            .into_iter()
            .rev()
            .for_each(|(span, words)| unsafe { span.words() }.copy_from_slice(&words));
        match end {
            ControlFlow::Break(why) => Err(placed(record::refusal(why, state))),
            _ if !is_tidy => Err(placed(record::refusal(
                "a routine changes more than its result and its scratch".into(),
                state,
            ))),
            _ => Ok(Recording::new(recorder, demands(&outputs), None)),
        }
    }
}

/// Runs the function at `address` at full speed, on the machine's stack, and leaves its result in RAX.
///
/// # Safety
/// The machine must be as a sound call of that function leaves it.
unsafe fn run_whole(address: u64, machine: &mut Machine) {
    let ([a, b, c, d, e, f], top) =
        (ARGUMENTS.map(|register| machine.get(register)), machine.get(RSP));
    let result: u64;
    // SAFETY: the caller vouches for the call. It overwrites the return address, which is put back.
    unsafe {
        std::arch::asm!(
            "xchg rsp, r12", "pop r13", "call rax", "push r13", "mov rsp, r12",
            inout("r12") top => _, out("r13") _, inout("rax") address => result,
            in("rdi") a, in("rsi") b, in("rdx") c, in("rcx") d, in("r8") e, in("r9") f,
            clobber_abi("sysv64"),
        );
    }
    machine.set(RAX, result);
}
