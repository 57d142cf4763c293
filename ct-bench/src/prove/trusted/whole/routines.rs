//! Proving and running a routine.
//!
//! The first call of each kind is proved where it stands: the routine's own machine code is stepped on the very
//! arguments of that call, with unknowns for its operands. That also shows that it reads no other number, writes
//! only its result and its scratch, and keeps the registers that it must. A later call of the same code, with the
//! same statement and lengths, and with the same in all else that it read, rests on that proof.

use super::super::goal::Meaning;
use super::super::meaning;
use super::super::memory::{Memory, byte_at};
use super::super::poly::Poly;
use super::super::record::{self, Recording};
use super::super::state::{Flag, FlagValue, Place, State};
use super::super::steps::Recorder;
use super::call::{ARGUMENTS, Arguments, Call, KEPT, Operand, Promise, Span, place_of};
use super::rules::Rule;
use super::{Prover, Run, Whole, placed};
use crate::prove::statement::Statement;
use crate::shared::stepper::{Decoded, Machine, Stepper};
use iced_x86::Register::{self, RAX, RCX, RSP};
use rustc_hash::FxHashMap as HashMap;
use std::collections::BTreeMap;
use std::iter::once;
use std::ops::{ControlFlow, Range};

/// Makes junk of the flags, and of every register but those `known`.
fn forget_registers(state: &mut State, known: impl Iterator<Item = Place> + Clone) {
    let is_known = |at: usize| known.clone().any(|place: Place| place == Place::Register(at));
    for at in Machine::REGISTERS.step_by(8).filter(|&at: &usize| !is_known(at)) {
        state.make_junk(Place::Register(at), 8);
    }
    state.flags.extend(Flag::ALL.map(|flag: Flag| (flag, FlagValue::Unknown)));
}

/// A kind of call that has been proved.
struct Proved {
    /// The code's address, its promise, and the lengths and other numbers that it is given.
    kind: (u64, Promise, Vec<u64>),
    context: Context,
}

/// The bytes that a routine read, besides its arguments, its operands and its own frames. The address of one in
/// a method's `self` is counted from that.
#[derive(Default)]
struct Context(BTreeMap<(bool, u64), u8>);

impl Context {
    /// No kernel is larger.
    const MOST_IN_RECEIVER: u64 = 64;

    fn note(&mut self, at: u64, receiver: u64) {
        let is_in_receiver: bool = at.wrapping_sub(receiver) < Self::MOST_IN_RECEIVER;
        self.0
            .insert((is_in_receiver, if is_in_receiver { at - receiver } else { at }), byte_at(at));
    }

    fn is_unchanged(&self, state: &State, receiver: u64) -> bool {
        self.0.iter().all(|(&(is_in_receiver, at), &byte)| {
            let at: u64 = if is_in_receiver { receiver + at } else { at };
            state.is_concrete(Place::Memory(at), 1) && byte_at(at) == byte
        })
    }
}

pub(super) struct Routines {
    stepper: Stepper,
    is_routine: fn(u64) -> bool,
    /// Whether a routine starts there, for each instruction of the stepper between the routines.
    starts: HashMap<usize, bool>,
    proved: Vec<Proved>,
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
        let mut arguments: Arguments<'_> =
            Arguments { machine, read: Vec::new(), numbers: Vec::new(), receiver: 0 };
        let call: Call = (whole.describe)(address, &mut arguments).map_err(refused)?;
        if !arguments.read.iter().all(|&(place, len)| run.recorder.state.is_concrete(place, len)) {
            return Err(refused("an address depends on an operand".into()));
        }
        self.prove(run, address, &arguments, &call, prover)?;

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
        let result: Vec<Poly> = rule.apply(&call.promise).map_err(refused)?;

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

    /// Proves the statements of a `call`, unless an earlier call was the same in all that its proof read.
    fn prove(
        &mut self,
        run: &Run<'_>,
        address: u64,
        arguments: &Arguments<'_>,
        call: &Call,
        prover: &mut impl Prover,
    ) -> Result<(), String> {
        let Promise::Proved { statements, source } = &call.promise else { return Ok(()) };
        let numbers =
            call.spans().map(|span: Span| span.len as u64).chain(arguments.numbers.iter().copied());
        let kind: (u64, Promise, Vec<u64>) = (address, call.promise.clone(), numbers.collect());
        let is_same = |proved: &Proved| {
            proved.kind == kind
                && proved.context.is_unchanged(&run.recorder.state, arguments.receiver)
        };
        if self.proved.iter().any(is_same) {
            return Ok(());
        }
        let mut context: Context = Context::default();
        for statement in statements {
            match source {
                Some(method) => prover.judge_source(method, statement)?,
                None => {
                    let samples: Vec<Vec<u64>> = prover.samples(statement);
                    let recording: Recording = self.record(
                        run,
                        (address, arguments, call),
                        statement,
                        &samples,
                        &mut context,
                    )?;
                    prover.judge(Some(statement), recording)?;
                }
            }
        }
        self.proved.push(Proved { kind, context });
        Ok(())
    }

    /// Records a call of the code at `address` on the `samples`, and then puts back what the memory held.
    fn record(
        &mut self,
        run: &Run<'_>,
        (address, arguments, call): (u64, &Arguments<'_>, &Call),
        statement: &Statement,
        samples: &[Vec<u64>],
        context: &mut Context,
    ) -> Result<Recording, String> {
        let (mut machine, top): (Machine, u64) =
            (arguments.machine.clone(), arguments.machine.get(RSP));
        let public: &[(Place, usize)] = &arguments.read;
        let mut recorder: Recorder = Recorder::default();
        let state: &mut State = &mut recorder.state;
        *state = run.recorder.state.blurred(top..run.stack.end);
        state.system.advisor = run.recorder.state.system.advisor;
        forget_registers(state, public.iter().map(|&(place, _)| place).chain([place_of(RSP)]));
        let spare = call.scratch.iter().chain(&call.result).map(|span: &Span| span.bytes());
        state.memory = Memory::with_spare(spare.chain(once(run.stack.start..top)).collect());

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

        let passed = public.iter().filter_map(|&(place, len)| match place {
            Place::Memory(start) => Some(start..start + len as u64),
            Place::Register(_) => None,
        });
        let own: Vec<Range<u64>> = passed
            .chain(call.spans().map(Span::bytes))
            .chain(once(run.stack.start..top + 8))
            .collect();
        let mut last: Machine = Machine::ZERO;
        // SAFETY: this is the program's own call, on other operands that its statement allows.
        let end = unsafe {
            self.stepper.run_from(address, machine, |step| {
                if step.calls.is_empty()
                    && step.decoded.instruction.mnemonic() == iced_x86::Mnemonic::Ret
                {
                    last = step.machine.clone();
                }
                let is_own = |bytes: &Range<u64>| {
                    own.iter().any(|own| own.start <= bytes.start && bytes.end <= own.end)
                };
                for at in
                    touched(step.decoded, step.machine).filter(|bytes| !is_own(bytes)).flatten()
                {
                    if recorder.state.is_concrete(Place::Memory(at), 1) && !is_own(&(at..at + 1)) {
                        context.note(at, arguments.receiver);
                    }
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
            _ => {
                let goals = demands(&mut state.system, &outputs);
                Ok(Recording::new(recorder, goals, None))
            }
        }
    }
}

/// The memory that an instruction is about to read or write.
fn touched(decoded: &Decoded, machine: &Machine) -> impl Iterator<Item = Range<u64>> {
    let instruction = &decoded.instruction;
    let repeats: u64 = if instruction.is_string_instruction() && instruction.has_rep_prefix() {
        machine.get(RCX)
    } else {
        1
    };
    decoded.memory.iter().map(move |access| {
        let size: usize = access.used.memory_size().size().max(instruction.memory_size().size());
        access.address(machine)..access.address(machine) + repeats * size as u64
    })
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
