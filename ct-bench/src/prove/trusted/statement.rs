//! What each [`Statement`] means: what it assumes of the operands, and what it demands of the result.

use super::poly::{Monomial, Poly, Range, Var};
use super::system::{Kind, Origin, System};
use crate::prove::claim::{FieldOperation, Statement};
use num_bigint::BigInt;

pub(crate) struct Goal {
    pub(crate) poly: Poly,
    pub(crate) demand: Demand,
    /// The branch that this goal is about, unless it is about the result.
    pub(crate) branch: Option<Origin>,
}

impl Goal {
    /// A proved goal must hold for the operands that were recorded, like any others.
    pub(super) fn holds_in_the_run(&self, system: &System) -> bool {
        let value = system.sample(&self.poly);
        match &self.demand {
            Demand::Zero => value == BigInt::ZERO,
            Demand::Negative => value < BigInt::ZERO,
            Demand::MultipleOf(m) => value % system.sample(m) == BigInt::ZERO,
        }
    }
}

pub(crate) enum Demand {
    Zero,
    Negative,
    MultipleOf(Poly),
}

/// Makes a variable of each word of the operands, and adds what the statement assumes of them.
pub(super) fn operands(
    statement: &Statement,
    system: &mut System,
    samples: &[Vec<u64>],
) -> Vec<Vec<Poly>> {
    let mut number = |sample: &Vec<u64>, bits: &dyn Fn(usize) -> usize| -> Vec<Poly> {
        let word = |(i, &word): (usize, &u64)| match bits(i) {
            0 => Poly::default(),
            bits => Poly::var(system.unknown(Range::of_bits(bits), word.into())),
        };
        sample.iter().enumerate().map(word).collect()
    };
    let numbers: Vec<Vec<Poly>> = match statement {
        // The third operand is the carry in.
        Statement::Sum { .. } | Statement::Difference { .. } => {
            vec![
                number(&samples[0], &|_| 64),
                number(&samples[1], &|_| 64),
                number(&samples[2], &|_| 1),
            ]
        }
        // An element has no more bits than its modulus.
        Statement::Field { modulus, .. } => {
            let bits = constant(modulus).constant_term().bits() as usize;
            samples
                .iter()
                .map(|sample| number(sample, &|i| bits.saturating_sub(64 * i).min(64)))
                .collect()
        }
        _ => samples.iter().map(|sample| number(sample, &|_| 64)).collect(),
    };
    let whole: Vec<Poly> = numbers.iter().map(|words| Poly::from_words(words)).collect();
    match statement {
        Statement::Montgomery { words, is_square, is_reduced } => {
            let (x, y, m) = (&whole[0], &whole[usize::from(!is_square)], &whole[2]);
            system.parameters.extend(m.vars());
            // k·m₀ + 1 is a multiple of β.
            let k_m0 = &whole[3] * &numbers[2][0];
            let sum = k_m0.clone() + &Poly::constant(1);
            let quotient = system.unknown(Range::of_bits(64), system.sample(&sum) >> 64);
            system.add_equation(
                sum - &(&Poly::var(quotient) << 64),
                Kind::Assumption { pivot: top_monomial(&k_m0) },
            );
            if *is_reduced {
                assume_less(system, &(x * y), &(m << (64 * words)));
            }
        }
        Statement::Field { modulus, operation: FieldOperation::Add | FieldOperation::Sub } => {
            whole.iter().for_each(|operand| assume_less(system, operand, &constant(modulus)));
        }
        // This follows from x < m and y < m, and is all that a product needs of them.
        Statement::Field { modulus, operation } => {
            let (y, m) =
                (&whole[usize::from(*operation == FieldOperation::Mul)], constant(modulus));
            assume_less(system, &(&whole[0] * y), &(&m * &m));
        }
        _ => {}
    }
    numbers
}

/// Assumes that x < y, where x is not negative: y − x − 1 is some number that is not negative either.
fn assume_less(system: &mut System, x: &Poly, y: &Poly) {
    let gap = y.clone() - x - &Poly::constant(1);
    let range = Range { min: BigInt::ZERO, max: system.range(y).max };
    let var: Var = system.unknown(range, system.sample(&gap));
    system.add_equation(gap - &Poly::var(var), Kind::Assumption { pivot: top_monomial(x) });
}

fn top_monomial(poly: &Poly) -> Monomial {
    poly.terms().max_by_key(|&(_, coefficient)| coefficient).expect("it has a term").0.clone()
}

fn constant(words: &[u64]) -> Poly {
    Poly::from_words(&words.iter().map(|&word| Poly::constant(word)).collect::<Vec<Poly>>())
}

/// What the statement demands of the words of the result.
pub(super) fn goals(statement: &Statement, operands: &[Vec<Poly>], result: &[Poly]) -> Vec<Goal> {
    let whole: Vec<Poly> = operands.iter().map(|words| Poly::from_words(words)).collect();
    let (x, y, z) = (&whole[0], &whole[1], Poly::from_words(result));
    let goal = |poly: Poly, demand: Demand| Goal { poly, demand, branch: None };
    let congruent =
        |left: Poly, right: &Poly, m: &Poly| goal(left - right, Demand::MultipleOf(m.clone()));
    let below = |m: &Poly| goal(z.clone() - m, Demand::Negative);
    match statement {
        Statement::Product { is_square, .. } => {
            vec![goal(z.clone() - &(x * if *is_square { x } else { y }), Demand::Zero)]
        }
        // The last word of the result is the carry out, or the borrow.
        Statement::Sum { .. } => vec![goal(z.clone() - x - y - &whole[2], Demand::Zero)],
        Statement::Difference { words } => {
            let difference =
                Poly::from_words(&result[..*words]) - &(&result[*words] << (64 * words));
            vec![goal(difference - x + y + &whole[2], Demand::Zero)]
        }
        Statement::Montgomery { words, is_square, is_reduced } => {
            let mut goals = vec![congruent(
                &z << (64 * words),
                &(x * if *is_square { x } else { y }),
                &whole[2],
            )];
            goals.extend(is_reduced.then(|| below(&whole[2])));
            goals
        }
        Statement::Field { modulus, operation } => {
            let m = constant(modulus);
            let z_times_r = &z << (m.constant_term().bits() as usize).next_multiple_of(64);
            let congruence = match operation {
                FieldOperation::Add => congruent(z.clone(), &(x.clone() + y), &m),
                FieldOperation::Sub => congruent(z.clone(), &(x.clone() - y), &m),
                FieldOperation::Mul => congruent(z_times_r, &(x * y), &m),
                FieldOperation::Square => congruent(z_times_r, &(x * x), &m),
            };
            vec![congruence, below(&m)]
        }
    }
}
