//! The part of the prover that must be right. A fault in the search can only lose a proof.
//!
//! 1. [`record`] steps the machine code once. A value that depends on an operand is a polynomial, which [`state`]
//!    keeps. [`forms`] lists the instructions that may touch such values. [`moves`], [`rules`] and [`vector_rules`]
//!    turn each into equations, which go into a [`System`]. The last of those rests on [`lanes`] and [`ripples`].
//!    Where the CPU lacks a kernel's instructions, [`source`] records the calls of the lanes' methods instead.
//! 2. [`meaning`] and [`meaning_in_digits`] say what is claimed, as goals about those polynomials.
//! 3. [`Facts`] is the checker. It is the only way to mark a goal as proved, and it redoes every sum.
//! 4. `whole/` puts such proofs together into one of a whole power. Read it last.
//!
//! Every variable is an integer that is not negative. A *bit* is one whose range lies within 0 and 1.

mod bitwise;
mod check;
mod forms;
mod goal;
mod lanes;
mod meaning;
mod meaning_in_digits;
mod meaning_of_ladder;
mod memory;
mod moves;
mod operands;
mod poly;
mod record;
mod ripples;
mod rules;
mod source;
mod split;
mod state;
mod steps;
mod system;
#[cfg(test)]
mod tests;
mod vector_rules;
#[cfg(feature = "cases")]
pub(super) mod whole;

pub(super) use check::Facts;
pub(super) use goal::{Demand, Goal};
pub(super) use poly::{Monomial, Poly, Range, Var};
pub(super) use record::{Recording, record};
pub(super) use source::{SourceLanes, record_source};
pub(super) use steps::Mutation;
#[cfg(feature = "cases")]
pub(super) use system::Advisor;
pub(super) use system::{Combination, Equation, Kind, Origin, System};
