//! A case: an operation and its secret operands.

use crate::classes::{Input, Shape};
use crate::prelude::*;
use crate::secret::request;
use core::fmt;
use core::hint::black_box;
use core::ops::Range;

/// A request that tells `flow` when the operation starts, with 1, and when it has ended, with 0.
pub(crate) const AUDITING: usize = 0x4354_0001;

/// A way of looking for a leak.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(
    feature = "harness",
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

/// How much of a case the check under QEMU runs. It logs every block, so a long case takes minutes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Emulation {
    Whole,
    TwoClasses,
    TooLong,
}

/// An operation to audit. Every operand is secret, and each is varied in turn.
pub struct Case {
    pub(crate) name: String,
    pub(crate) bits: usize,
    pub(crate) shape: Shape,
    pub(crate) audits: Vec<Audit>,
    pub(crate) emulation: Emulation,
    pub(crate) subject: Box<dyn Subject>,
}

impl Case {
    pub(crate) fn assemble(name: &str, shape: Shape, subject: Box<dyn Subject>) -> Self {
        let bits = shape.bits.iter().copied().max().unwrap_or(0);
        let audits = vec![Audit::Dudect, Audit::Taint, Audit::Trace, Audit::Flow];
        Self { name: name.into(), bits, shape, audits, emulation: Emulation::Whole, subject }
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

    /// Leaves the case out of an audit that cannot judge it. What taint cannot judge, because it
    /// branches on something computed from a secret, flow cannot either, so that is left out too.
    pub fn except(mut self, audit: Audit) -> Self {
        self.audits
            .retain(|&other| other != audit && (audit, other) != (Audit::Taint, Audit::Flow));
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

    /// Prepares an input and runs the operation on it, and keeps nothing.
    fn run_afresh(&self, input: &Input);

    /// Empties the pool.
    fn clear(&mut self);

    /// Puts one new input on the stage.
    fn load(&mut self, input: &Input) {
        self.clear();
        self.prepare(input);
        self.queue(&[0]);
        self.stage(0..1);
    }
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

    fn run_afresh(&self, input: &Input) {
        let prepared = (self.prepare)(input);
        request(AUDITING, 1, 0);
        (self.operation)(&prepared);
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
        crate::arena::reset();
        crate::arena::allocating(|| self.stage.extend_from_slice(&self.queue[part]));
    }

    fn run(&self) {
        for input in &self.stage {
            (self.operation)(input);
        }
    }

    fn clear(&mut self) {
        self.stage.clear();
        self.pool.clear();
    }
}
