//! What the statement about the ladder means. `ffa`'s `log_ladder` describes the log that it is about.
//!
//! Each element of the ring is a word of which nothing is known, so the ladder cannot branch on one. An element's
//! *number* is its place among those words.

use super::goal::{Demand, Goal, Meaning};
use super::poly::{Poly, Var};
use super::system::System;
use num_bigint::BigInt;

/// How an element came about.
enum Made<'a> {
    /// It is the ring's 1, or the base.
    Given,
    /// From the elements with these numbers.
    Product([usize; 2]),
    /// From a table of so many entries, whose entry i is baseⁱ, with an index for each way.
    LookUp(usize, &'a [Poly]),
}

pub(super) fn of(words: usize, ways: usize, system: &mut System, samples: &[Vec<u64>]) -> Meaning {
    assert!(samples[0].len() == words * ways, "each way needs its exponent");
    let [exponents, elements]: [Vec<Poly>; 2] = [0, 1].map(|i| system.unknown_words(&samples[i]));
    let (first, count): (Var, usize) =
        (elements[0].as_var().expect("it is unknown"), elements.len());
    let inputs: Vec<Vec<Poly>> = vec![exponents.clone(), elements];
    let demands = move |_: &mut System, z: &[Poly]| {
        let number =
            |word: &Poly| word.as_var()?.checked_sub(first).filter(|&number| number < count);
        let goals =
            || goals(&history(&z[1..], ways, &number)?, number(&z[0])?, exponents.chunks(words));
        // If the log is not of that form, or depends on the operands, the goal is one that cannot be met.
        goals().unwrap_or(vec![Goal::new(Poly::constant(1), Demand::Zero)])
    };
    Meaning { inputs, demands: Box::new(demands) }
}

/// How each element came about, by its number.
fn history<'a>(
    mut log: &'a [Poly],
    ways: usize,
    number: &dyn Fn(&Poly) -> Option<usize>,
) -> Option<Vec<Made<'a>>> {
    // Each element's exponent is known, unless a look-up has gone into it.
    let (mut made, mut exponents): (Vec<Made<'a>>, Vec<Option<usize>>) =
        (vec![Made::Given, Made::Given], vec![Some(0), Some(1)]);
    loop {
        let exponent = |word: &Poly| *exponents.get(number(word)?)?;
        let (how, own): (Made<'a>, Option<usize>) =
            match log.split_off_first()?.as_constant()?.try_into().ok()? {
                0 => return Some(made),
                1 => {
                    let [x, y] = log.split_off(..2)? else { return None };
                    let factors: [usize; 2] = [number(x)?, number(y)?];
                    factors.iter().all(|&factor| factor < made.len()).then_some(())?;
                    (
                        Made::Product(factors),
                        exponent(x).zip(exponent(y)).and_then(|(x, y)| x.checked_add(y)),
                    )
                }
                len => {
                    let table: &[Poly] = log.split_off(..len)?;
                    table
                        .iter()
                        .enumerate()
                        .all(|(i, entry)| exponent(entry) == Some(i))
                        .then_some(())?;
                    (Made::LookUp(len, log.split_off(..ways)?), None)
                }
            };
        made.push(how);
        exponents.push(own);
    }
}

/// Going back through the history, an element's *weight* is how many times it is a factor of the result. The
/// result's exponent is the base's weight, plus each look-up's weight times its index.
fn goals<'a>(
    history: &[Made<'_>],
    result: usize,
    exponents: impl Iterator<Item = &'a [Poly]>,
) -> Option<Vec<Goal>> {
    let (mut weights, mut goals): (Vec<BigInt>, Vec<Goal>) =
        (vec![BigInt::ZERO; history.len()], Vec::new());
    let mut rests: Vec<Poly> = exponents.map(Poly::from_words).collect();
    *weights.get_mut(result)? += 1;
    for made in history[2..].iter().rev() {
        let weight: BigInt = weights.pop()?;
        match *made {
            Made::Product(factors) => {
                factors.into_iter().for_each(|factor| weights[factor] += &weight)
            }
            Made::LookUp(len, indices) => {
                for (rest, index) in rests.iter_mut().zip(indices) {
                    *rest = std::mem::take(rest) - &(index * &Poly::constant(weight.clone()));
                    goals.push(Goal::new(index.clone() - &Poly::constant(len), Demand::Negative));
                }
            }
            Made::Given => return None,
        }
    }
    let base: Poly = Poly::constant(weights[1].clone());
    goals.extend(rests.into_iter().map(|rest| Goal::new(rest - &base, Demand::Zero)));
    Some(goals)
}
