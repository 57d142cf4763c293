//! Secrets that a case's `prepare` makes by branching.
//!
//! After `if x == 1 { a } else { b }`, the result tells of x, but has no mark. In the operation, that
//! branch is itself a leak. In `prepare` it is allowed. So if `prepare` branches on a secret, it is run on
//! other inputs too, and any unmarked byte of its output that changes with its path is marked.

use super::marks::MemoryMarks;
use crate::arena;
use crate::classes::{Generator, Input, Shape};
use std::collections::BTreeSet;
use std::ops::Range;

/// The random inputs that are tried, in each of the user's classes.
const TRIES: usize = 7;

/// A byte of `prepare`'s output: which of its parts it is in, and where in that.
pub(super) type Byte = (usize, usize);

/// The parts of `prepare`'s output: the `value` itself, and the blocks that it has in the arena's `room`.
pub(super) fn parts(value: Range<u64>, room: &Range<u64>) -> Vec<Range<u64>> {
    [vec![value], arena::blocks_above(room.start)].concat()
}

/// One run of `prepare`.
#[derive(Default)]
pub(super) struct Preparation {
    /// A hash of the branches and stores that secrets steered, or 0 if there were none.
    pub(super) path: u64,
    /// A hash of what it made public on purpose.
    pub(super) revealed: u64,
    /// The bytes in each part of the output, with their marked bits cleared. Pointers into the arena are
    /// cleared too, since where a block lies is no part of a value.
    pub(super) output: Vec<Vec<u8>>,
}

pub(super) fn mix(hash: &mut u64, value: u64) {
    *hash = Generator(*hash ^ value).word();
}

impl Preparation {
    pub(super) fn record(
        &mut self,
        parts: &[Range<u64>],
        marks: &mut MemoryMarks,
        room: &Range<u64>,
    ) {
        for part in parts {
            let mut bytes: Vec<u8> = vec![0; (part.end - part.start) as usize];
            marks.read(part.start, &mut bytes);
            for (byte, at) in bytes.iter_mut().zip(part.clone()) {
                // SAFETY: the part is the program's live value, or one of its blocks.
                *byte = !*byte & unsafe { (at as *const u8).read_volatile() };
            }
            let (words, _) = bytes.as_chunks_mut::<8>();
            words
                .iter_mut()
                .filter(|word| room.contains(&u64::from_le_bytes(**word)))
                .for_each(|word| word.fill(0));
            self.output.push(bytes);
        }
    }
}

/// The bytes of `input`'s output that the path of `prepare` chose.
pub(super) fn find(
    shape: &Shape,
    input: &Input,
    rng: &mut Generator,
    mut prepare: impl FnMut(&Input) -> Preparation,
) -> BTreeSet<Byte> {
    // Every bit differs in the opposite input, so a branch on any one of them goes the other way.
    let mut opposite: Input = input.clone();
    opposite.operands.iter_mut().flatten().for_each(|word: &mut u64| *word = !*word);
    let others = [opposite].into_iter().chain((0..TRIES).flat_map(|_| shape.one_of_each(rng)));

    let (first, mut chosen): (Preparation, BTreeSet<Byte>) = (prepare(input), BTreeSet::new());
    for other in others.map(|other: Input| prepare(&other)) {
        // The outputs may then differ by what was revealed, which must stay public.
        if other.revealed != first.revealed || other.path == first.path {
            continue;
        }
        for (part, bytes) in first.output.iter().enumerate() {
            let differs = |&at: &usize| {
                other.output.get(part).and_then(|other| other.get(at)) != Some(&bytes[at])
            };
            chosen.extend((0..bytes.len()).filter(differs).map(|at: usize| (part, at)));
        }
    }
    chosen
}
