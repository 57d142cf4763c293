//! A case: an operation and its secret operands.

use crate::secret::mark_secret;
use ffa::FZ;
use std::fmt;
use std::hint::black_box;
use std::ops::Range;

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
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// An operation to audit. Every operand is secret, and each is varied in turn.
pub struct Case {
    pub(crate) name: String,
    pub(crate) bits: usize,
    /// The number of operands, and the words in each.
    pub(crate) shape: (usize, usize),
    pub(crate) audits: Vec<Audit>,
    pub(crate) subject: Box<dyn Subject>,
}

impl Case {
    /// Audits `operation` on `K` secret operands of `N` words.
    pub fn new<const N: usize, const K: usize, T: 'static>(
        name: &str,
        operation: impl Fn(&[FZ<N>; K]) -> T + 'static,
    ) -> Self {
        Self::prepared(name, |operands| *operands, operation)
    }

    /// Audits `operation` on what `prepare` makes of the operands. `prepare` is not audited, so
    /// it may unwrap and branch; what it computes from the operands stays secret.
    pub fn prepared<const N: usize, const K: usize, S: Clone + 'static, T: 'static>(
        name: &str,
        prepare: impl Fn(&[FZ<N>; K]) -> S + 'static,
        operation: impl Fn(&S) -> T + 'static,
    ) -> Self {
        let prepare = move |operands: &[Vec<u64>]| {
            let mut operands: [FZ<N>; K] =
                std::array::from_fn(|i| FZ::from_words(std::array::from_fn(|j| operands[i][j])));
            operands.iter_mut().for_each(mark_secret);
            prepare(&operands)
        };
        let (pool, queue, stage) = Default::default();
        let subject = Box::new(Prepared { prepare, operation, pool, queue, stage });
        Self {
            name: name.into(),
            bits: 64 * N,
            shape: (K, N),
            audits: vec![Audit::Dudect, Audit::Taint, Audit::Trace],
            subject,
        }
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

    /// Leaves the case out of an audit that cannot judge it.
    pub fn except(mut self, audit: Audit) -> Self {
        self.audits.retain(|&other| other != audit);
        self
    }
}

/// A case with its types erased. Inputs are prepared into a pool, lined up in a queue, and copied
/// from there to the stage. So every class runs from the same addresses, and what was read just
/// before a run, which sets the state of the caches, does not depend on the class either.
pub(crate) trait Subject {
    /// Adds an input to the pool.
    fn prepare(&mut self, operands: &[Vec<u64>]);

    /// Replaces the queue with these inputs from the pool.
    fn queue(&mut self, inputs: &[usize]);

    /// Replaces what is on the stage with this part of the queue.
    fn stage(&mut self, part: Range<usize>);

    /// Runs the operation on each input on the stage.
    fn run(&self);

    /// Empties the pool.
    fn clear(&mut self);

    /// Puts one new input on the stage.
    fn load(&mut self, operands: &[Vec<u64>]) {
        self.clear();
        self.prepare(operands);
        self.queue(&[0]);
        self.stage(0..1);
    }
}

struct Prepared<S, P, O> {
    prepare: P,
    operation: O,
    pool: Vec<S>,
    queue: Vec<S>,
    stage: Vec<S>,
}

impl<S: Clone, T, P: Fn(&[Vec<u64>]) -> S, O: Fn(&S) -> T> Subject for Prepared<S, P, O> {
    fn prepare(&mut self, operands: &[Vec<u64>]) {
        self.pool.push((self.prepare)(operands));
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
            black_box(&(self.operation)(black_box(input)));
        }
    }

    fn clear(&mut self) {
        self.stage.clear();
        self.pool.clear();
    }
}
