//! What the statements about the parts of a power mean. Most of their operands are numbers in digits.

use super::goal::{Demand, Goal, Meaning, assume_inverse, assume_less};
use super::lanes::IFMA_BITS;
use super::poly::{Poly, Range};
use super::system::{Kind, System};
use crate::prove::statement::{Contract, Form, Inverses};
use num_bigint::BigInt;
use std::collections::BTreeSet;

/// factor·βʷ.
fn times_beta_to(words: usize, factor: u128) -> BigInt {
    BigInt::from(factor) << (64 * words)
}

/// The words of an operand whose numbers are below `bound`. Their digits are at most `max_digit`.
fn element(
    system: &mut System,
    form: &Form,
    max_digit: u64,
    bound: &BigInt,
    sample: &[u64],
) -> Vec<Poly> {
    let mut words = vec![Poly::default(); form.len];
    for (i, &place) in form.ways.iter().flat_map(|places| places.iter().enumerate()) {
        let max = BigInt::from(max_digit).min((bound - 1) >> (i * form.bits));
        if max > BigInt::ZERO {
            words[place] =
                Poly::var(system.unknown(Range { min: BigInt::ZERO, max }, sample[place].into()));
        }
    }
    words
}

/// A modulus for each way. Its digits are below δ.
fn moduli(system: &mut System, form: &Form, words: usize, sample: &[u64]) -> Vec<Poly> {
    element(system, form, u64::MAX >> (64 - form.bits), &times_beta_to(words, 1), sample)
}

/// The number in each way.
fn numbers(form: &Form, words: &[Poly]) -> Vec<Poly> {
    let number =
        |places: &Vec<usize>| Poly::from_digits(places.iter().map(|&at| &words[at]), form.bits);
    form.ways.iter().map(number).collect()
}

/// The goals that `words` have that form: no digit is too large, and every other word is 0.
fn has_form(form: &Form, words: &[Poly]) -> Vec<Goal> {
    let mut limits = vec![BigInt::from(1); form.len];
    form.ways.iter().flatten().for_each(|&place| limits[place] += form.max_digit);
    let below = |(word, limit): (&Poly, BigInt)| {
        Goal::new(word.clone() - &Poly::constant(limit), Demand::Negative)
    };
    words.iter().zip(limits).map(below).collect()
}

/// Assumes that `zero` is 0. It is about a constant of the kernel, whose lowest digit is `lowest`.
fn assume_of_constant(system: &mut System, zero: Poly, lowest: &Poly) {
    system.parameters.extend(zero.vars());
    system.add_equation(zero, Kind::Constant { pivot: lowest.as_var().expect("it is a digit") });
}

/// The words of the operands m and k, and one variable for the whole of each way's modulus.
fn moduli_and_k(
    system: &mut System,
    form: &Form,
    words: usize,
    samples: &[Vec<u64>],
) -> [Vec<Poly>; 3] {
    assert!(form.bits <= IFMA_BITS, "the assumptions about k are for digits");
    let m: Vec<Poly> = moduli(system, form, words, &samples[0]);
    let k: Vec<Poly> = system.unknown_words(&samples[1]);
    let mut wholes: Vec<Poly> = Vec::new();
    for (way, in_digits) in numbers(form, &m).into_iter().enumerate() {
        let whole = Poly::var(system.unknown(system.range(&in_digits), system.sample(&in_digits)));
        let lowest: &Poly = &m[form.ways[way][0]];
        assume_of_constant(system, in_digits - &whole, lowest);
        // k·m ≡ −1 (mod β). So low_k·m₀ ≡ −1 (mod δ), where low_k is a digit of k, or all that IFMA multiplies by.
        for bits in BTreeSet::from([form.bits, IFMA_BITS]) {
            let low_k: Poly = system.split(&k[way], bits).0;
            assume_inverse(system, &low_k, lowest, form.bits);
        }
        wholes.push(whole);
    }
    [m, k, wholes]
}

/// The element of each inverse in an `operand`.
fn elements_in<T: Clone>(inverses: &Inverses, operand: &[T]) -> Vec<Vec<T>> {
    let gather =
        |(_, places): &(usize, Vec<usize>)| places.iter().map(|&at| operand[at].clone()).collect();
    inverses.elements.iter().map(gather).collect()
}

/// The words of the operand that holds these `elements`, modulo β.
fn lay_out(system: &mut System, inverses: &Inverses, elements: &[Vec<Poly>]) -> Vec<Poly> {
    let mut words: Vec<Poly> = vec![Poly::default(); inverses.len];
    for ((_, places), element) in inverses.elements.iter().zip(elements) {
        places.iter().zip(element).for_each(|(&at, word)| words[at] = word.clone());
    }
    for &[a, b, low, high] in &inverses.products {
        let halves: (Poly, Poly) = system.split(&(&words[a] * &words[b]), IFMA_BITS);
        (words[low], words[high]) =
            (words[low].clone() - &halves.0, words[high].clone() - &halves.1);
    }
    words
}

/// The goal of each inverse is that δ·inverse = previous + Q·m with Q < δ, where 1 comes before the first. So it is
/// δ⁻ᵉ mod m, and like the previous one it is at most m.
pub(super) fn inverses(
    words: usize,
    form: Form,
    inverses: Inverses,
    system: &mut System,
    samples: &[Vec<u64>],
) -> Meaning {
    assert!(inverses.elements.iter().rev().zip(1..).all(|((e, _), count)| *e == count));
    let [m, k, wholes] = moduli_and_k(system, &form, words, samples);
    let demands = move |system: &mut System, z: &[Poly]| {
        let (elements, mut goals): (Vec<Vec<Poly>>, Vec<Goal>) =
            (elements_in(&inverses, z), Vec::new());
        let mut previous: Vec<Poly> = vec![Poly::constant(1); wholes.len()];
        for element in elements.iter().rev() {
            goals.extend(has_form(&form, element));
            for (way, inverse) in numbers(&form, element).into_iter().enumerate() {
                let (modulus, limit) = (wholes[way].clone(), Some(BigInt::from(1) << form.bits));
                goals.push(Goal::new(
                    (&inverse << form.bits) - &previous[way],
                    Demand::MultipleOf { modulus, limit },
                ));
                previous[way] = inverse;
            }
        }
        for (expected, word) in lay_out(system, &inverses, &elements).into_iter().zip(z) {
            let modulus: Poly = Poly::constant(times_beta_to(1, 1));
            goals.push(Goal::new(expected - word, Demand::MultipleOf { modulus, limit: None }));
        }
        goals
    };
    Meaning { inputs: vec![m, k], demands: Box::new(demands) }
}

/// Each way's goal is that z·R = x·y + Q·m, with Q < c·R − p·βʷ. So if x·y < p·βʷ·m, then z < c·m.
/// Any extra digits scale both sides and the bound by their weight, and only then need Q be whole.
pub(super) fn ring(contract: Contract, system: &mut System, samples: &[Vec<u64>]) -> Meaning {
    let Contract { words, form, is_square, operand_bounds, product_bound, result_bound, .. } =
        contract;
    let mut number = |bound: u128, sample: &[u64]| {
        element(system, &form, form.max_digit, &times_beta_to(words, bound), sample)
    };
    let [x, y] = [0, 1].map(|i| number(operand_bounds[i], &samples[i]));
    let inverses: Vec<Vec<Poly>> = elements_in(&contract.inverses, &samples[4])
        .iter()
        .map(|sample| number(1, sample))
        .collect();
    let [m, k, wholes] = moduli_and_k(system, &form, words, &samples[2..]);
    for (inverse, (e, _)) in inverses.iter().zip(&contract.inverses.elements) {
        for (way, (number, whole)) in numbers(&form, inverse).iter().zip(&wholes).enumerate() {
            // δᵉ·inverse + m = 1 + j·m. The inverse is from 0 to m, so j is from 0 to δᵉ.
            let multiple: Poly = (number << (e * form.bits)) + whole - &Poly::constant(1);
            let range: Range = Range { min: BigInt::ZERO, max: BigInt::from(1) << (e * form.bits) };
            let j: Poly =
                Poly::var(system.unknown(range, system.sample(&multiple) / system.sample(whole)));
            assume_of_constant(system, multiple - &(&j * whole), &inverse[form.ways[way][0]]);
        }
    }
    // A sum of products gets a variable of its own, as it has in a lane.
    let mut inverses: Vec<Poly> = lay_out(system, &contract.inverses, &inverses);
    for sum in inverses.iter_mut().filter(|word| word.terms().len() > 1) {
        *sum = system.new_name(sum.clone(), system.range(sum));
    }

    let (xs, ys) = (numbers(&form, &x), numbers(&form, if is_square { &x } else { &y }));
    let (r_bits, extra_bits) = (form.ways[0].len() * form.bits, contract.extra_digits * form.bits);
    let limit = ((BigInt::from(result_bound) << r_bits) - times_beta_to(words, product_bound))
        << extra_bits;
    let demands = move |_: &mut System, z: &[Poly]| {
        let mut goals = has_form(&form, z);
        for (way, (z, modulus)) in numbers(&form, z).into_iter().zip(wholes).enumerate() {
            let difference = &((&z << r_bits) - &(&xs[way] * &ys[way])) << extra_bits;
            goals.push(Goal::new(
                difference,
                Demand::MultipleOf { modulus, limit: Some(limit.clone()) },
            ));
        }
        goals
    };
    Meaning { inputs: vec![x, y, m, k, inverses], demands: Box::new(demands) }
}

pub(super) fn plain_product(
    m: Poly,
    form: Form,
    system: &mut System,
    samples: &[Vec<u64>],
) -> Meaning {
    let bound = BigInt::from(1) << m.constant_term().bits();
    let [x, y] = [0, 1].map(|i| element(system, &form, form.max_digit, &bound, &samples[i]));
    let (xs, ys) = (numbers(&form, &x), numbers(&form, &y));
    let demands = move |_: &mut System, z: &[Poly]| {
        let mut goals = has_form(&form, z);
        for (way, z) in numbers(&form, z).into_iter().enumerate() {
            let multiple = Demand::MultipleOf { modulus: m.clone(), limit: None };
            goals.push(Goal::new(z.clone() - &(&xs[way] * &ys[way]), multiple));
            goals.push(Goal::new(z - &(&m << 1), Demand::Negative));
        }
        goals
    };
    Meaning { inputs: vec![x, y], demands: Box::new(demands) }
}

pub(super) fn recode(
    bits: usize,
    [from, to]: [Form; 2],
    shift: usize,
    system: &mut System,
    samples: &[Vec<u64>],
) -> Meaning {
    let x = element(system, &from, from.max_digit, &(BigInt::from(1) << bits), &samples[0]);
    let xs = numbers(&from, &x);
    let demands = move |_: &mut System, z: &[Poly]| {
        let same = |(z, x): (Poly, Poly)| Goal::new(z - &(&x << shift), Demand::Zero);
        numbers(&to, z).into_iter().zip(xs).map(same).chain(has_form(&to, z)).collect()
    };
    Meaning { inputs: vec![x], demands: Box::new(demands) }
}

pub(super) fn reduce(
    words: usize,
    form: Form,
    [from, below]: [u128; 2],
    system: &mut System,
    samples: &[Vec<u64>],
) -> Meaning {
    let x = element(system, &form, form.max_digit, &times_beta_to(words, below), &samples[0]);
    let m = moduli(system, &form, words, &samples[1]);
    let [whole_x, whole_m] = [&x, &m].map(|words| numbers(&form, words).remove(0));
    let rest = whole_x.clone() - &(&whole_m * &Poly::constant(from));
    // This assumes that from·m < x + 1.
    if from > 0 {
        assume_less(system, &(whole_x.clone() - &rest), &(whole_x.clone() + &Poly::constant(1)));
    }
    assume_less(system, &whole_x, &(&whole_m * &Poly::constant(below)));
    let demands = move |_: &mut System, z: &[Poly]| {
        let mut goals = has_form(&form, z);
        goals.push(Goal::new(numbers(&form, z).remove(0) - &rest, Demand::Zero));
        goals
    };
    Meaning { inputs: vec![x, m], demands: Box::new(demands) }
}

/// The table's words may have any value. Word i of an entry belongs to way i mod the number of ways.
pub(super) fn look_up(
    form: Form,
    entries: usize,
    system: &mut System,
    samples: &[Vec<u64>],
) -> Meaning {
    assert!(
        samples[0].len() == entries * form.len && samples[1].len() == form.ways.len(),
        "each entry and way needs its variables"
    );
    let table = system.unknown_words(&samples[0]);
    let (indices, is_entry): (Vec<Poly>, Vec<Vec<Poly>>) =
        samples[1].iter().map(|&index| system.unknown_index(entries, index)).unzip();
    let inputs = vec![table.clone(), indices];
    let demands = move |_: &mut System, z: &[Poly]| {
        let is_picked = |(i, word): (usize, &Poly)| {
            let candidates = table.chunks(form.len).zip(&is_entry[i % is_entry.len()]);
            Goal::new(
                candidates.fold(word.clone(), |rest, (entry, bit)| rest - &(bit * &entry[i])),
                Demand::Zero,
            )
        };
        z.iter().enumerate().map(is_picked).collect()
    };
    Meaning { inputs, demands: Box::new(demands) }
}
