//! What each [`Statement`] means: what it assumes of the operands, and what it demands of the result.

use super::goal::{Demand, Goal, Meaning, assume_inverse, assume_less, odd_word};
use super::poly::{Poly, Range};
use super::system::System;
use super::{meaning_in_digits as digits, meaning_of_ladder};
use crate::prove::statement::{FieldOperation, Statement};
use num_bigint::BigInt;

/// Makes variables for the operands, with the values in `samples`, and adds what the statement assumes of them.
pub(super) fn of(statement: &Statement, system: &mut System, samples: &[Vec<u64>]) -> Meaning {
    match statement.clone() {
        Statement::Ring(contract) => digits::ring(contract, system, samples),
        Statement::Inverses { words, form, inverses } => {
            digits::inverses(words, form, inverses, system, samples)
        }
        Statement::PlainProduct { modulus, form } => {
            digits::plain_product(constant(&modulus), form, system, samples)
        }
        Statement::Recode { words, spare_bits, from, to, shift } => {
            digits::recode(64 * words + spare_bits, [from, to], shift, system, samples)
        }
        Statement::Reduce { words, form, multiples } => {
            digits::reduce(words, form, multiples, system, samples)
        }
        Statement::LookUp { form, entries, .. } => digits::look_up(form, entries, system, samples),
        Statement::Ladder { words, ways, .. } => {
            meaning_of_ladder::of(words, ways, system, samples)
        }
        Statement::NegatedInverse => {
            let x: Poly = odd_word(system, samples[0][0]);
            let inputs: Vec<Vec<Poly>> = vec![vec![x.clone()]];
            let demand: Demand =
                Demand::MultipleOf { modulus: &Poly::constant(1) << 64, limit: None };
            let demands = move |_: &mut System, z: &[Poly]| {
                vec![Goal::new(&z[0] * &x + &Poly::constant(1), demand)]
            };
            Meaning { inputs, demands: Box::new(demands) }
        }
        on_words => {
            let inputs = operands(&on_words, system, samples);
            Meaning {
                inputs: inputs.clone(),
                demands: Box::new(move |_, z| goals(&on_words, &inputs, z)),
            }
        }
    }
}

/// The operands of a statement about whole words.
fn operands(statement: &Statement, system: &mut System, samples: &[Vec<u64>]) -> Vec<Vec<Poly>> {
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
            assume_inverse(system, &whole[3], &numbers[2][0], 64);
            if *is_reduced {
                assume_less(system, &(x * y), &(m << (64 * words)));
            }
        }
        Statement::CongruentSum { .. } => {
            system.parameters.extend(whole[2].vars());
            assume_less(system, &whole[0], &whole[2]);
        }
        Statement::Divide { .. } => {
            system.parameters.extend(whole[1].vars());
            assume_inverse(system, &whole[2], &numbers[1][0], 64);
        }
        Statement::Field {
            modulus, operation: FieldOperation::Add | FieldOperation::Sub, ..
        } => {
            whole.iter().for_each(|operand| assume_less(system, operand, &constant(modulus)));
        }
        // This follows from x < m and y < m, and is all that a product needs of them.
        Statement::Field { modulus, operation, .. } => {
            let (y, m) =
                (&whole[usize::from(*operation == FieldOperation::Mul)], constant(modulus));
            assume_less(system, &(&whole[0] * y), &(&m * &m));
        }
        _ => {}
    }
    numbers
}

fn constant(words: &[u64]) -> Poly {
    Poly::from_words(&words.iter().map(|&word| Poly::constant(word)).collect::<Vec<Poly>>())
}

/// What a statement about whole words demands of the words of the result.
fn goals(statement: &Statement, operands: &[Vec<Poly>], result: &[Poly]) -> Vec<Goal> {
    let whole: Vec<Poly> = operands.iter().map(|words| Poly::from_words(words)).collect();
    let (x, y, z) = (&whole[0], &whole[1], Poly::from_words(result));
    let congruent = |left: Poly, right: &Poly, m: &Poly| {
        Goal::new(left - right, Demand::MultipleOf { modulus: m.clone(), limit: None })
    };
    let below = |m: &Poly| Goal::new(z.clone() - m, Demand::Negative);
    match statement {
        Statement::Product { is_square, .. } => {
            vec![Goal::new(z.clone() - &(x * if *is_square { x } else { y }), Demand::Zero)]
        }
        // The last word of the result is the carry out, or the borrow.
        Statement::Sum { .. } => vec![Goal::new(z.clone() - x - y - &whole[2], Demand::Zero)],
        Statement::Difference { words } => {
            let difference =
                Poly::from_words(&result[..*words]) - &(&result[*words] << (64 * words));
            vec![Goal::new(difference - x + y + &whole[2], Demand::Zero)]
        }
        Statement::Montgomery { words, is_square, is_reduced } => {
            let difference = (&z << (64 * words)) - &(x * if *is_square { x } else { y });
            let limit = Some(BigInt::from(1) << (64 * words));
            let mut goals = vec![Goal::new(
                difference,
                Demand::MultipleOf { modulus: whole[2].clone(), limit },
            )];
            goals.extend(is_reduced.then(|| below(&whole[2])));
            goals
        }
        // 0 ≤ x − y + βⁿ·z < βⁿ.
        Statement::Less { words } => {
            let (sum, one) = (x.clone() - y + &(&z << (64 * words)), Poly::constant(1));
            let bounds = [-&sum - &one, sum - &(&one << (64 * words))];
            bounds.map(|poly: Poly| Goal::new(poly, Demand::Negative)).into()
        }
        Statement::CongruentSum { .. } => vec![congruent(z.clone(), &(x.clone() + y), &whole[2])],
        Statement::Divide { bits, .. } => {
            let (multiple, limit) = ((&z << *bits) - x, Some(BigInt::from(1) << *bits));
            vec![
                Goal::new(-&multiple - &Poly::constant(1), Demand::Negative),
                Goal::new(multiple, Demand::MultipleOf { modulus: y.clone(), limit }),
            ]
        }
        Statement::Field { modulus, r_bits, operation } => {
            let m = constant(modulus);
            let z_times_r = &z << *r_bits;
            let congruence = match operation {
                FieldOperation::Add => congruent(z.clone(), &(x.clone() + y), &m),
                FieldOperation::Sub => congruent(z.clone(), &(x.clone() - y), &m),
                FieldOperation::Mul => congruent(z_times_r, &(x * y), &m),
                FieldOperation::Square => congruent(z_times_r, &(x * x), &m),
            };
            vec![congruence, below(&m)]
        }
        _ => unreachable!("the others are about digits"),
    }
}
