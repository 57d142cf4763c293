//! The terms in which a statement is given its meaning: assumptions about the operands, and goals.

use super::poly::{Monomial, Poly, Range, Var};
use super::system::{Kind, Origin, System};
use num_bigint::BigInt;

pub(crate) struct Goal {
    pub(crate) poly: Poly,
    pub(crate) demand: Demand,
    /// The branch that this goal is about, unless it is about the result.
    pub(crate) branch: Option<Origin>,
}

impl Goal {
    /// A goal about the result.
    pub(super) fn new(poly: Poly, demand: Demand) -> Self {
        Self { poly, demand, branch: None }
    }

    /// A proved goal must hold for the operands that were recorded, like any others.
    pub(super) fn holds_in_the_run(&self, system: &System) -> bool {
        let value = system.sample(&self.poly);
        match &self.demand {
            Demand::Zero => value == BigInt::ZERO,
            Demand::Negative => value < BigInt::ZERO,
            Demand::MultipleOf { modulus, .. } => value % system.sample(modulus) == BigInt::ZERO,
        }
    }
}

#[derive(PartialEq)]
pub(crate) enum Demand {
    Zero,
    Negative,
    /// It is Q·modulus, for some Q that is below any `limit`.
    MultipleOf {
        modulus: Poly,
        limit: Option<BigInt>,
    },
}

pub(super) struct Meaning {
    /// The words of each operand.
    pub(super) inputs: Vec<Vec<Poly>>,
    pub(super) demands: Box<Demands>,
}

/// Gives the goals for the words of the result.
pub(super) type Demands = dyn FnOnce(&mut System, &[Poly]) -> Vec<Goal>;

/// A variable for any odd word: twice some number, plus 1. It is the last one that is made.
pub(super) fn odd_word(system: &mut System, sample: u64) -> Poly {
    let half: Poly = Poly::var(system.unknown(Range::of_bits(63), (sample >> 1).into()));
    system.new_name((&half << 1) + &Poly::constant(1), Range::of_bits(64))
}

/// Assumes that k·m₀ + 1 is a multiple of 2^bits.
pub(super) fn assume_inverse(system: &mut System, k: &Poly, m0: &Poly, bits: usize) {
    let sum = k * m0 + &Poly::constant(1);
    let quotient = system.unknown(Range::of_bits(64), system.sample(&sum) >> bits);
    let pivot = top_monomial(&(k * m0));
    system.add_equation(sum - &(&Poly::var(quotient) << bits), Kind::Assumption { pivot });
}

/// Assumes that x < y, where x is not negative: y − x − 1 is some number that is not negative either.
pub(super) fn assume_less(system: &mut System, x: &Poly, y: &Poly) {
    let gap = y.clone() - x - &Poly::constant(1);
    let range = Range { min: BigInt::ZERO, max: system.range(y).max };
    let var: Var = system.unknown(range, system.sample(&gap));
    system.add_equation(gap - &Poly::var(var), Kind::Assumption { pivot: top_monomial(x) });
}

fn top_monomial(poly: &Poly) -> Monomial {
    poly.terms().max_by_key(|&(_, coefficient)| coefficient).expect("it has a term").0.clone()
}
