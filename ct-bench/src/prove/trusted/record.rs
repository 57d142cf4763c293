//! Stepping one call of the code, and collecting what its instructions say.
//!
//! Once the goals about its branches are proved, this one run stands for every run that starts with the same
//! lasting [memory](super::memory).

use super::goal::{Goal, Meaning};
use super::meaning;
use super::memory::Memory;
use super::operands::register_place;
use super::poly::Poly;
use super::state::{Place, State};
use super::steps::{Mutation, Recorder};
use super::system::{Advisor, Origin, System};
use crate::arena;
use crate::prove::claim::Part;
use crate::shared::stepper::Stepper;
use iced_x86::Register;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

/// All that one run shows.
pub(crate) struct Recording {
    pub(crate) system: System,
    pub(crate) goals: Vec<Goal>,
    pub(crate) steps: usize,
    /// The instructions that took a carry which depends on the operands.
    pub(crate) carry_takers: BTreeSet<u64>,
    /// Whether each branch that has a goal was taken.
    pub(crate) branches: Vec<bool>,
    /// An instruction that changed lasting memory, if any did. The next call may then do something else.
    pub(crate) change: Option<Origin>,
}

impl Recording {
    /// What the `recorder` has seen, with these further `goals`.
    pub(super) fn new(recorder: Recorder, more: Vec<Goal>, change: Option<Origin>) -> Self {
        let Recorder { state, mut goals, steps, carry_takers, branches, .. } = recorder;
        goals.extend(more);
        Self { system: state.system, goals, steps, carry_takers, branches, change }
    }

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

/// Why a run could not be recorded, and where.
pub(crate) type Refusal = (String, Origin);

/// Records a call of the code in `part`, on some operands that its statement allows. The result's place holds
/// `junk` at first.
pub(crate) fn record(
    stepper: &mut Stepper,
    Part { statement, run, .. }: &Part,
    operands: &[Vec<u64>],
    junk: &[u64],
    mutation: Option<Mutation<'_>>,
    advisor: Advisor,
) -> Result<Recording, Refusal> {
    let result = RefCell::new(junk.to_vec());
    let work = || run(operands, &mut result.borrow_mut());
    let start: u64 = result.borrow().as_ptr().expose_provenance() as u64;

    let mut recorder = Recorder::default();
    recorder.state.system.advisor = Some(advisor);
    let Meaning { inputs, demands } = meaning::of(statement, &mut recorder.state.system, operands);
    let heap: Range<u64> = begin(
        &mut recorder.state,
        stepper,
        operands,
        &inputs,
        start..start + size_of_val(junk) as u64,
    );

    // The stepper has room for only a small closure, such as a reference to this one.
    let work: &dyn Fn() = &work;
    let outcome = stepper.run_until(work, |step| match recorder.step(step, mutation) {
        Ok(()) => ControlFlow::Continue(()),
        Err(why) => ControlFlow::Break(why),
    });
    if let ControlFlow::Break(why) = outcome {
        return Err(refusal(why, &recorder.state));
    }
    let change: Option<Origin> = lasting_change(&recorder.state, heap)?;
    let outputs: Vec<Poly> = recorder.state.read_words(start, statement.result_len());
    let goals: Vec<Goal> = demands(&mut recorder.state.system, &outputs);
    Ok(Recording::new(recorder, goals, change))
}

/// Sets the `state` for a call whose `operands` hold the `inputs`, and whose `result` has this place. Returns the
/// free part of the heap.
pub(super) fn begin(
    state: &mut State,
    stepper: &Stepper,
    operands: &[Vec<u64>],
    inputs: &[Vec<Poly>],
    result: Range<u64>,
) -> Range<u64> {
    for (words, polys) in operands.iter().zip(inputs) {
        state.write_words(
            words.as_ptr().expose_provenance() as u64,
            &polys[..words.len().min(polys.len())],
        );
    }
    arena::reset();
    state.memory = Memory::with_spare(vec![stepper.free_stack(), result, arena::room()]);
    // The stepper passes the closure in RDI.
    state.start_call(
        &[Register::RSP, Register::RDI].map(|it| register_place(it).expect("it is general")),
    );
    arena::room()
}

/// Why a step was refused, unless that is only because the code is in the middle of a panic.
pub(super) fn refusal(why: String, state: &State) -> Refusal {
    (
        if std::thread::panicking() { "the code panics".into() } else { why },
        state.system.origin.clone(),
    )
}

/// An instruction that changed lasting memory. A call that leaves anything there which is not concrete is refused.
/// Blocks that the call has taken from the free `heap`, and not given back, have become lasting too.
pub(super) fn lasting_change(state: &State, heap: Range<u64>) -> Result<Option<Origin>, Refusal> {
    const LEAVES: &str = "the code leaves an operand behind for the next call";
    let kept: Range<u64> = heap.start..arena::reset() as u64;
    if kept
        .into_iter()
        .any(|at| !state.memory.is_junk(at) && !state.is_concrete(Place::Memory(at), 1))
    {
        return Err((LEAVES.into(), state.system.origin.clone()));
    }
    let mut change: Option<Origin> = None;
    for (at, has_changed, origin) in state.memory.lasting_writes() {
        if !state.is_concrete(Place::Memory(at), 1) {
            return Err((LEAVES.into(), origin.clone()));
        }
        // The harness resets the allocator's own records before each call.
        if has_changed && !arena::records().contains(&at) {
            change.get_or_insert(origin.clone());
        }
    }
    Ok(change)
}
