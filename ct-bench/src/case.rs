//! A case: an operation and its secret operands.

use crate::arena;
use crate::classes::{Input, Shape};
use crate::prelude::*;
use crate::secret::request;
use core::fmt;
use core::hint::black_box;
use core::ops::Range;

/// A request that tells `flow` when the operation starts, with the address and the size of its input, and
/// when it has ended, with zeros.
pub(crate) const AUDITING: usize = 0x4354_0001;

pub(crate) const KEEPS_MEMORY: &str = "the case keeps more heap memory with each run, so its addresses \
    cannot be compared; free that memory, or use `.except(Audit::Trace)`";

/// A way of looking for a leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    all(feature = "harness", not(target_os = "none")),
    derive(clap::ValueEnum, serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum Audit {
    /// Times fixed operands against random ones
    Dudect,
    /// Follows secrets into branches and addresses, under Valgrind
    Taint,
    /// Single-steps the operation, and compares its addresses and divisions
    Trace,
    /// Searches the dead stack for secrets
    Residue,
    /// Single-steps the operation with a mark on every secret bit, and so judges all values at once
    Flow,
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// How much of a case the check under QEMU runs, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Emulation {
    TooLong,
    TwoClasses,
    Whole,
}

/// An operation to audit. Every operand is secret, and each is varied in turn.
pub struct Case {
    pub(crate) name: String,
    pub(crate) bits: usize,
    pub(crate) shape: Shape,
    pub(crate) audits: Vec<Audit>,
    pub(crate) emulation: Emulation,
    /// Whether this is one of ffa's own cases. Those must be under the guard, and nothing is excused in them.
    pub(crate) is_ffas: bool,
    pub(crate) subject: Box<dyn Subject>,
}

impl Case {
    pub(crate) fn assemble(name: &str, shape: Shape, subject: Box<dyn Subject>) -> Self {
        let bits = shape.bits.iter().copied().max().unwrap_or(0);
        let audits = vec![Audit::Dudect, Audit::Taint, Audit::Trace, Audit::Flow];
        let emulation: Emulation = Emulation::Whole;
        Self { name: name.into(), bits, shape, audits, emulation, is_ffas: false, subject }
    }

    /// Runs the case once on each input, and returns whether it asked for ffa's back end.
    pub(crate) fn try_out(&mut self, inputs: &[Input]) -> bool {
        let forget = || {
            core::cfg_select! {
                target_os = "none" => { false }
                _ => { ffa::__private::forget_backend() }
            }
        };
        forget();
        for input in inputs {
            self.subject.load(input);
            self.subject.run();
        }
        let has_asked: bool = forget();
        // No later run is to pay for the choice.
        black_box(ffa::backend());
        has_asked
    }

    /// Stages an input for a trace. Returns where the room in each arena began, which must agree for two
    /// traces to get the same addresses.
    pub(crate) fn settle(&mut self, input: &Input) -> [usize; 2] {
        let prepared_at: usize = self.subject.load(input);
        // A plain run first, so that what happens only once, or panics, does so outside the trace.
        self.subject.run();
        // A case may keep a block until it runs again. That run freed the one from the last trace, and
        // this one leaves the next at the same address each time.
        self.subject.stage(0..1);
        arena::allocating(|| self.subject.run());
        [prepared_at, arena::reset()]
    }

    /// Reports the case under this width, where that is not its operands'.
    pub fn bits(self, bits: usize) -> Self {
        Self { bits, ..self }
    }

    /// Adds the residue check, for an operation that promises to wipe its stack.
    pub fn wipes(mut self) -> Self {
        self.audits.push(Audit::Residue);
        self
    }

    /// Leaves the case out of an audit that cannot judge it. The other audits still run.
    pub fn except(mut self, audit: Audit) -> Self {
        self.audits.retain(|&other: &Audit| other != audit);
        self
    }
}

/// A case with its types erased. Inputs are prepared into a pool, lined up in a queue, and copied
/// from there to the stage. So every class runs from the same addresses, and what was read just
/// before a run, which sets the state of the caches, does not depend on the class either.
pub(crate) trait Subject {
    /// Adds an input to the pool.
    fn prepare(&mut self, input: &Input);

    /// Replaces the queue with these inputs from the pool.
    fn queue(&mut self, inputs: &[usize]);

    /// Replaces what is on the stage with this part of the queue.
    fn stage(&mut self, part: Range<usize>);

    /// Runs the operation on each input on the stage.
    fn run(&self);

    /// Prepares an input and, if it `operates`, runs the operation on it. It keeps nothing.
    fn run_afresh(&self, input: &Input, operates: bool);

    /// Empties the pool, the queue and the stage.
    fn clear(&mut self);

    /// Puts one new input on the stage. What it shares with its clones, as through an `Rc`, is in the arena
    /// for preparing, above the address that this returns.
    fn load(&mut self, input: &Input) -> usize;
}

/// The two functions are behind pointers, so that the user's code keeps a symbol of its own, and
/// this code is compiled once for each type, not for each case.
pub(crate) struct Prepared<S> {
    prepare: Box<dyn Fn(&Input) -> S>,
    operation: Box<dyn Fn(&S)>,
    pool: Vec<S>,
    queue: Vec<S>,
    stage: Vec<S>,
}

/// The operation, with its result kept from the optimiser and then dropped.
#[inline(never)]
pub(crate) fn opaque<S: 'static, T: 'static>(operation: Box<dyn Fn(&S) -> T>) -> Box<dyn Fn(&S)> {
    // The call is opaque, so the input needs no `black_box`, and must have none: that would store
    // its address over the last result and load it again, and a CPU may guess the stale secret.
    let operation = black_box(operation);
    Box::new(move |input: &S| _ = black_box(&operation(input)))
}

impl<S: Clone + 'static> Prepared<S> {
    pub(crate) fn boxed(
        prepare: Box<dyn Fn(&Input) -> S>,
        operation: Box<dyn Fn(&S)>,
    ) -> Box<dyn Subject> {
        Box::new(Self {
            prepare,
            operation,
            pool: Vec::new(),
            queue: Vec::new(),
            stage: Vec::new(),
        })
    }
}

impl<S: Clone> Subject for Prepared<S> {
    fn prepare(&mut self, input: &Input) {
        self.pool.push((self.prepare)(input));
    }

    fn load(&mut self, input: &Input) -> usize {
        self.clear();
        let (prepared, start) = arena::preparing(|| (self.prepare)(input));
        self.pool.push(prepared);
        self.queue(&[0]);
        self.stage(0..1);
        start
    }

    fn run_afresh(&self, input: &Input, operates: bool) {
        let prepared: S = (self.prepare)(input);
        request(AUDITING, core::ptr::from_ref(&prepared).expose_provenance(), size_of::<S>());
        if operates {
            (self.operation)(&prepared);
        }
        request(AUDITING, 0, 0);
    }

    fn queue(&mut self, inputs: &[usize]) {
        self.queue.clear();
        self.queue.extend(inputs.iter().map(|&i| self.pool[i].clone()));
    }

    fn stage(&mut self, part: Range<usize>) {
        self.stage.clear();
        // What an input keeps on the heap must have a fixed address too.
        self.stage.reserve(part.len());
        arena::reset();
        arena::allocating(|| self.stage.extend_from_slice(&self.queue[part]));
    }

    fn run(&self) {
        for input in &self.stage {
            (self.operation)(input);
        }
    }

    fn clear(&mut self) {
        self.stage.clear();
        self.queue.clear();
        self.pool.clear();
    }
}
