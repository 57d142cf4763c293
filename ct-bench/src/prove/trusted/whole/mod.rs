//! The proof of a whole operation, such as a power. Its trace is too long to be read as equations, so the real call
//! is stepped, and the proof stops at each call of a *routine*, which is a kernel or a conversion.
//!
//! 1. [`routines`] proves the routine's statement, on the machine code that is called, and then runs it whole.
//! 2. [`rules`] checks that the operands meet what that statement assumes, and says what the result is.
//! 3. [`numbers`] keeps that: each number is known as a power of the base times a power of two, modulo m, with a bound.
//!
//! The code between the routines is recorded like any other. It only moves the numbers about, and cuts the exponent
//! into windows. At the end, [`operations`] says what the result must be.
//!
//! A check at run time is a branch that may go either way. Both paths from such a *fork* are followed, each in a run
//! of its own. The path that the samples take may teach what some comparisons gave. The other teaches nothing.

mod call;
mod numbers;
mod operations;
mod routines;
mod rules;

pub(crate) use call::{Arguments, Call, Operand, Promise, Span};
pub(crate) use operations::{Operation, Whole};

use super::goal::{Demand, Goal};
use super::poly::Poly;
use super::record::{self, Recording};
use super::steps::Recorder;
use super::system::{Advisor, Origin};
use crate::prove::statement::Statement;
use crate::shared::place;
use crate::shared::stepper::{STATUS_FLAGS, Step, Stepper, is_taken};
use iced_x86::Register;
use numbers::Numbers;
use routines::Routines;
use std::cell::RefCell;
use std::ops::{ControlFlow, Range};

/// The functions whose branch is a fork. Any other branch must go one way for all operands.
const FORKS: [&str; 2] = ["ffa::word::reveal", "ffa::word::zero_or_die"];

/// What a whole proof needs of the rest of the prover.
pub(crate) trait Prover {
    /// Operands that the `statement` allows.
    fn samples(&self, statement: &Statement) -> Vec<Vec<u64>>;

    /// The checker's verdict on a recording of a routine, or with no `statement`, on the code between them.
    fn judge(&mut self, statement: Option<&Statement>, recording: Recording) -> Result<(), String>;

    /// The verdict on the source of a kernel's `method`, which has this `statement`.
    fn judge_source(&mut self, method: &str, statement: &Statement) -> Result<(), String>;

    const ADVISOR: Advisor;
}

/// What is kept from one whole proof to the next.
pub(crate) struct Composer {
    /// The stepper for the code between the routines.
    between: Stepper,
    routines: Routines,
}

/// How a run ended.
enum End {
    Returned,
    Panicked,
    Refused(String),
}

/// One run of a whole operation.
struct Run<'a> {
    recorder: Recorder,
    numbers: Numbers,
    /// The forks, counted from 0, at which this run leaves the path that the samples take.
    turns: &'a [usize],
    forks: usize,
    /// The stack that is in use or free, and the lowest address on it that may be concrete.
    stack: Range<u64>,
    deepest: u64,
}

impl Composer {
    /// Where `is_routine` holds, a claim must know the routine.
    pub(crate) fn new(is_routine: fn(u64) -> bool) -> Self {
        Self { between: Stepper::leaving_out(is_routine), routines: Routines::new(is_routine) }
    }

    /// Proves `whole` along every path through its forks.
    pub(crate) fn prove(&mut self, whole: &Whole, prover: &mut impl Prover) -> Result<(), String> {
        let mut waiting: Vec<Vec<usize>> = vec![Vec::new()];
        while let Some(turns) = waiting.pop() {
            let (recording, forks): (Recording, usize) = self.record(whole, &turns, prover)?;
            // The other paths would then start from another state than this one did.
            if let Some(origin) = recording.change {
                return Err(placed((
                    "the code changes something for the next call".into(),
                    origin,
                )));
            }
            prover.judge(None, recording)?;
            let later = turns.last().map_or(0, |last: &usize| last + 1)..forks;
            waiting.extend(later.map(|fork: usize| [&turns[..], &[fork]].concat()));
        }
        Ok(())
    }

    /// Records one run, and counts its forks.
    fn record<P: Prover>(
        &mut self,
        whole: &Whole,
        turns: &[usize],
        prover: &mut P,
    ) -> Result<(Recording, usize), String> {
        let result: RefCell<Vec<u64>> = RefCell::new(vec![0; whole.result_len()]);
        let work: &dyn Fn() = &|| (whole.run)(&whole.samples, &mut result.borrow_mut());
        let start: u64 = result.borrow().as_ptr().expose_provenance() as u64;

        let (mut recorder, stack): (Recorder, Range<u64>) =
            (Recorder::default(), self.between.stack());
        recorder.state.system.advisor = Some(P::ADVISOR);
        let (numbers, inputs) = whole.operands(&mut recorder.state.system);
        let place: Range<u64> = start..start + 8 * whole.result_len() as u64;
        let heap =
            record::begin(&mut recorder.state, &self.between, &whole.samples, &inputs, place);
        let mut run: Run<'_> =
            Run { recorder, numbers, turns, forks: 0, deepest: stack.end, stack };

        let end = self.between.run_until(work, |step: Step<'_>| {
            let address: u64 = step.decoded.instruction.ip();
            if run.has_turned()
                && place::function_name(address)
                    .is_some_and(|name| name.starts_with("core::panicking::"))
            {
                return ControlFlow::Break(End::Panicked);
            }
            match run.step(step, whole, &mut self.routines, prover) {
                Ok(()) => ControlFlow::Continue(()),
                Err(refusal) => ControlFlow::Break(End::Refused(refusal)),
            }
        });
        let Run { mut recorder, numbers, forks, .. } = run;
        let goals: Vec<Goal> = match end.break_value().unwrap_or(End::Returned) {
            End::Refused(refusal) => return Err(refusal),
            End::Panicked if whole.may_panic() => {
                return Ok((Recording::new(recorder, Vec::new(), None), forks));
            }
            End::Panicked => return Err("the code may panic".into()),
            End::Returned => {
                let outputs: Vec<Poly> = recorder.state.read_words(start, whole.result_len());
                whole.goals(numbers, &inputs, &outputs, !turns.is_empty())?
            }
        };
        let change: Option<Origin> =
            record::lasting_change(&recorder.state, heap).map_err(placed)?;
        Ok((Recording::new(recorder, goals, change), forks))
    }
}

/// A refusal, with its place in the source.
fn placed((why, Origin { address, calls, .. }): record::Refusal) -> String {
    place::site(&why, address, &calls).detail
}

impl Run<'_> {
    fn has_turned(&self) -> bool {
        self.turns.first().is_some_and(|&first: &usize| first < self.forks)
    }

    fn step(
        &mut self,
        Step { decoded, machine, calls, stubs }: Step<'_>,
        whole: &Whole,
        routines: &mut Routines,
        prover: &mut impl Prover,
    ) -> Result<(), String> {
        /// A function may use so many bytes below the stack pointer.
        const RED_ZONE: u64 = 128;
        let (instruction, goals) = (&decoded.instruction, self.recorder.goals.len());
        self.deepest = self.deepest.min(machine.get(Register::RSP) - RED_ZONE);
        // At a routine the stepper shows a return. Once that is recorded, the stack pointer is still the call's.
        let stepped = self.recorder.step(Step { decoded, machine, calls, stubs }, None);
        stepped.map_err(|why: String| placed(record::refusal(why, &self.recorder.state)))?;
        if self.recorder.goals.len() > goals
            && place::function_name(instruction.ip()).is_some_and(|name| FORKS.contains(&&*name))
        {
            let goal: Goal = self.recorder.goals.pop().expect("the branch has added one");
            if self.turns.contains(&self.forks) {
                let (was_taken, others) =
                    (is_taken(instruction, machine), machine.flags() & !STATUS_FLAGS);
                let turns = |flags: u64| {
                    machine.set_flags(others | flags & STATUS_FLAGS);
                    is_taken(instruction, machine) != was_taken
                };
                assert!((0..=STATUS_FLAGS).any(turns), "some flags turn any branch");
                self.numbers.comparisons.clear();
            } else {
                self.learn(&goal.poly);
            }
            self.forks += 1;
        } else if routines.starts_at(decoded) {
            routines.call(self, instruction.ip(), machine, whole, prover)?;
        }
        Ok(())
    }

    /// This run goes on only for the operands with which `deviation` is 0, and not ±1. That must fix the verdict
    /// of each comparison since the last fork.
    fn learn(&mut self, deviation: &Poly) {
        let is_on_this_path: Poly = Poly::constant(1) - &(deviation * deviation);
        for comparison in &self.numbers.comparisons {
            let error: Poly =
                comparison.verdict.clone() - &Poly::constant(u8::from(comparison.is_less));
            self.recorder.goals.push(Goal::new(&is_on_this_path * &error, Demand::Zero));
        }
        self.numbers.learn();
    }
}
