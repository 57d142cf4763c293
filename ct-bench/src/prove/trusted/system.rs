//! The variables and equations of one run.
//!
//! Each equation but an assumption brings in new variables, as functions of older ones. So all of them hold
//! for every choice of operands that meets the assumptions, whichever way any branch would go.

use super::poly::{Monomial, Poly, Range, Var};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap as HashMap, FxHashSet as HashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// An instruction, and the calls that led to it, outermost first.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    pub(crate) address: u64,
    pub(crate) calls: Rc<[u64]>,
    /// In a proof of source there is no instruction, but a call of a lane's method.
    pub(crate) line: Option<&'static std::panic::Location<'static>>,
}

pub(crate) struct Equation {
    /// This is 0.
    pub(crate) zero: Poly,
    pub(crate) kind: Kind,
    pub(crate) origin: Origin,
}

impl Equation {
    /// E, the sum that it splits or names.
    pub(super) fn sum(&self) -> Poly {
        let parts: Poly = match self.kind {
            Kind::Split { low, high, bits } => Poly::var(low) + &(&Poly::var(high) << bits),
            Kind::Name { var } => Poly::var(var),
            _ => unreachable!("the statement's equations bring in no variable"),
        };
        parts + &self.zero
    }
}

/// The form of an equation. The rules rely on the first two, to find the sum that a variable stands for.
#[derive(Clone)]
pub(crate) enum Kind {
    /// E − low − 2^bits·high.
    Split { low: Var, high: Var, bits: usize },
    /// E − var.
    Name { var: Var },
    /// Part of the statement. It can be used to remove the monomial `pivot`.
    Assumption { pivot: Monomial },
    /// Part of the statement, about a modulus or a constant that goes with it. `pivot` is its lowest digit.
    Constant { pivot: Var },
}

/// 2^scale times some polynomial, plus these multiples of equations. It has the same value as the first alone.
#[derive(Default)]
pub(crate) struct Combination {
    pub(crate) scale: usize,
    /// The number of an equation, and its factor.
    pub(crate) multiples: Vec<(usize, Poly)>,
}

/// May offer a combination that shows a sum's range to be narrower than it seems. It is not trusted, since
/// that is redone.
pub(crate) type Advisor = fn(&System, &Poly) -> Option<Combination>;

#[derive(Default)]
pub(crate) struct System {
    pub(crate) ranges: Vec<Range>,
    /// Each variable's value in the run that was recorded.
    pub(crate) samples: Vec<BigInt>,
    pub(crate) equations: Vec<Equation>,
    /// For each variable, the equation that brought it in, if any did.
    pub(crate) sources: Vec<Option<usize>>,
    /// The words or digits of a modulus that is not a constant, and of the constants that go with it.
    pub(crate) parameters: HashSet<Var>,
    /// The bits that chose between two values. They only guide the search.
    pub(crate) selectors: BTreeSet<Var>,
    /// Three more guides for the search. First, the numbers of the equations of [`Kind::Assumption`].
    pub(crate) assumptions: Vec<usize>,
    /// For each pivot of a [`Kind::Constant`], its equation.
    pub(crate) pivots: HashMap<Var, usize>,
    /// For each variable of a sum that can have only one value, the equation that names that sum.
    pub(crate) fixed_sums: HashMap<Var, usize>,
    /// For each variable that is x AND y, and of which the equations know only the range: x and y.
    pub(super) conjunctions: HashMap<Var, [Poly; 2]>,
    /// Sets of bits, of each of which exactly one is 1. An index is written with such a *choice*.
    choices: Vec<std::ops::Range<Var>>,
    pub(super) advisor: Option<Advisor>,
    /// The instruction that is being read.
    pub(super) origin: Origin,
    /// The same sum, split at the same place, must give the same variables.
    pub(super) splits: HashMap<(Poly, usize), (Var, Var)>,
    /// The low words of sums, by their values in the recorded run.
    pub(super) low_words: HashMap<BigInt, Var>,
}

impl System {
    /// A variable of which only the range is known.
    pub(super) fn unknown(&mut self, range: Range, sample: BigInt) -> Var {
        assert!(range.min >= BigInt::ZERO && range.contains(&sample), "a rule gave a wrong range");
        self.ranges.push(range);
        self.samples.push(sample);
        self.sources.push(None);
        self.ranges.len() - 1
    }

    /// A word of which nothing is known, for each of these samples.
    pub(super) fn unknown_words(&mut self, samples: &[u64]) -> Vec<Poly> {
        samples
            .iter()
            .map(|&word| Poly::var(self.unknown(Range::of_bits(64), word.into())))
            .collect()
    }

    /// An unknown index below `count`, and the bit that says so for each value that it may have.
    pub(super) fn unknown_index(&mut self, count: usize, sample: u64) -> (Poly, Vec<Poly>) {
        assert!(count <= 128, "`bitwise` has a flag for each value");
        // Such an index is a bit itself, and the rules would not see that it belongs to a choice.
        if count == 2 {
            let index: Poly = Poly::var(self.unknown(Range::of_bits(1), sample.into()));
            return (index.clone(), vec![Poly::constant(1) - &index, index]);
        }
        let first = self.ranges.len();
        let mut bit = |i: u64| Poly::var(self.unknown(Range::of_bits(1), (i == sample).into()));
        let bits: Vec<Poly> = (0..count as u64).map(&mut bit).collect();
        self.choices.push(first..first + count);
        ((0..count).map(|i| ([first + i][..].into(), i.into())).collect(), bits)
    }

    /// The choice that a bit belongs to, if any.
    pub(super) fn choice_of(&self, bit: Var) -> Option<std::ops::Range<Var>> {
        self.choices.iter().find(|choice| choice.contains(&bit)).cloned()
    }

    pub(super) fn add_equation(&mut self, zero: Poly, kind: Kind) {
        assert_eq!(self.sample(&zero), BigInt::ZERO, "an equation fails in the recorded run");
        match kind {
            Kind::Split { low, high, .. } => {
                (self.sources[low], self.sources[high]) =
                    (Some(self.equations.len()), Some(self.equations.len()));
            }
            Kind::Name { var } => self.sources[var] = Some(self.equations.len()),
            Kind::Assumption { .. } => self.assumptions.push(self.equations.len()),
            Kind::Constant { pivot } => _ = self.pivots.insert(pivot, self.equations.len()),
        }
        self.equations.push(Equation { zero, kind, origin: self.origin.clone() });
    }

    /// The equation that brought in `v`, if any did.
    pub(super) fn source_of(&self, v: Var) -> Option<&Equation> {
        Some(&self.equations[self.sources[v]?])
    }

    /// What `v` stands for, if it only names a sum.
    pub(super) fn sum_named(&self, v: Var) -> Option<Poly> {
        self.source_of(v).filter(|it| matches!(it.kind, Kind::Name { .. })).map(Equation::sum)
    }

    pub(crate) fn sample(&self, poly: &Poly) -> BigInt {
        poly.evaluate(|v| &self.samples[v])
    }

    pub(super) fn range(&self, poly: &Poly) -> Range {
        poly.range(&self.ranges)
    }

    /// A value that `poly` cannot exceed, when each variable lies in its range.
    ///
    /// The words of a modulus are bounded last, once their terms have been gathered. So q·m − R·m is seen
    /// to be at most 0, when q is at most R.
    pub(crate) fn largest(&self, poly: &Poly, ranges: &[Range]) -> BigInt {
        let gather = |(monomial, coefficient): (&Monomial, &BigInt)| {
            let (kept, bounded): (Monomial, Monomial) =
                monomial.iter().copied().partition(|v| self.parameters.contains(v));
            (kept, Range::largest_of_term(&bounded, coefficient, ranges))
        };
        Poly::from_iter(poly.terms().map(gather)).range(ranges).max
    }

    /// The terms of the combination for `poly`. Known values are put in, and a bit's square is that bit.
    pub(super) fn redo(&self, poly: &Poly, sum: &Combination, ranges: &[Range]) -> Poly {
        let mut total: HashMap<Monomial, BigInt> = HashMap::default();
        let multiples = sum.multiples.iter().map(|(i, factor)| factor * &self.equations[*i].zero);
        for summand in multiples.chain([poly << sum.scale]) {
            for (monomial, coefficient) in summand.simplified(ranges) {
                let sum = coefficient + total.remove(&monomial).unwrap_or_default();
                if sum != BigInt::ZERO {
                    total.insert(monomial, sum);
                }
            }
        }
        total.into_iter().collect()
    }

    /// The one bit that these depend on, if they depend on that alone.
    pub(super) fn only_bit(&self, polys: &[&Poly]) -> Option<Var> {
        let mut vars = polys.iter().flat_map(|poly| poly.vars());
        let bit = vars.next()?;
        (self.ranges[bit].max <= 1.into() && vars.all(|v| v == bit)).then_some(bit)
    }

    /// `f` of some polynomials that depend on at most one bit, or one choice. It is computed for every case.
    pub(super) fn by_table<const K: usize>(
        &self,
        polys: [&Poly; K],
        f: impl Fn([BigInt; K]) -> BigInt,
    ) -> Option<Poly> {
        let (zero, one) = (BigInt::ZERO, BigInt::from(1));
        let with = |set: Option<Var>| {
            f(polys.map(|poly| poly.evaluate(|v| if Some(v) == set { &one } else { &zero })))
        };
        let mut vars = polys.iter().flat_map(|poly| poly.vars());
        let Some(first) = vars.next() else { return Some(Poly::constant(with(None))) };
        if let Some(bit) = self.only_bit(&polys) {
            return Some(
                Poly::constant(with(None)) + &Poly::term(&[bit], with(Some(bit)) - with(None)),
            );
        }
        let choice = self.choice_of(first).filter(|choice| vars.all(|v| choice.contains(&v)))?;
        let cases: Vec<(Monomial, BigInt)> =
            choice.map(|bit| ([bit][..].into(), with(Some(bit)))).collect();
        let is_constant = cases.iter().all(|case| case.1 == cases[0].1);
        Some(if is_constant {
            Poly::constant(cases[0].1.clone())
        } else {
            cases.into_iter().collect()
        })
    }

    /// `value` as a constant, a linear function of one bit or one choice, or a multiple of one variable,
    /// which may be new. The caller must know that it is from 0 to `max`, since only its sample is checked.
    pub(super) fn name(&mut self, value: Poly, max: &BigInt) -> Poly {
        if let Some(affine) = self.by_table([&value], |[x]| x) {
            return affine;
        }
        let range = self.range(&value);
        if value.terms().len() == 1 && value.vars().count() == 1 && range.max <= *max {
            return value;
        }
        self.new_name(
            value,
            Range { min: range.min.max(BigInt::ZERO), max: range.max.min(max.clone()) },
        )
    }

    /// `value` as a new variable. If its `range` goes below 0, that is a variable plus a constant.
    pub(super) fn new_name(&mut self, mut value: Poly, mut range: Range) -> Poly {
        if let Some(advice) = self.advisor.and_then(|advisor| advisor(self, &value)) {
            let Range { min, max } = self.range(&self.redo(&value, &advice, &self.ranges));
            range = Range {
                min: range.min.max(-(-min >> advice.scale)),
                max: range.max.min(max >> advice.scale),
            };
        }
        let offset = Poly::constant(range.min.clone().min(BigInt::ZERO));
        if !offset.is_zero() {
            (value, range) =
                (value - &offset, Range { min: BigInt::ZERO, max: range.max - range.min });
        }
        if range.only_value().is_some() {
            self.fixed_sums.extend(value.vars().map(|v| (v, self.equations.len())));
        }
        let var = self.unknown(range, self.sample(&value));
        self.add_equation(value - &Poly::var(var), Kind::Name { var });
        offset + &Poly::var(var)
    }
}
