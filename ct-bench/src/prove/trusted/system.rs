//! The variables and equations of one run.
//!
//! Each equation but an assumption brings in new variables, as functions of older ones. So all of them hold
//! for every choice of operands that meets the assumptions, whichever way any branch would go.

use super::poly::{Monomial, Poly, Range, Var};
use num_bigint::BigInt;
use num_integer::Integer;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;

/// An instruction, and the calls that led to it, outermost first.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    pub(crate) address: u64,
    pub(crate) calls: Rc<[u64]>,
}

pub(crate) struct Equation {
    /// This is 0.
    pub(crate) zero: Poly,
    pub(crate) kind: Kind,
    pub(crate) origin: Origin,
}

/// The form of an equation. It only guides the search.
#[derive(Clone)]
pub(crate) enum Kind {
    /// E − low − 2^bits·high.
    Split { low: Var, high: Var, bits: usize },
    /// E − var.
    Name { var: Var },
    /// Part of the statement. It can be used to remove the monomial `pivot`.
    Assumption { pivot: Monomial },
}

#[derive(Default)]
pub(crate) struct System {
    pub(crate) ranges: Vec<Range>,
    /// Each variable's value in the run that was recorded.
    pub(crate) samples: Vec<BigInt>,
    pub(crate) equations: Vec<Equation>,
    /// For each variable, the equation that brought it in, if any did.
    pub(crate) sources: Vec<Option<usize>>,
    /// The words of a modulus that is not a constant.
    pub(crate) parameters: HashSet<Var>,
    /// The bits that chose between two values. They only guide the search.
    pub(crate) selectors: BTreeSet<Var>,
    /// The instruction that is being read.
    pub(super) origin: Origin,
    /// The same sum, split at the same place, must give the same variables.
    splits: HashMap<(Poly, usize), (Var, Var)>,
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

    pub(super) fn add_equation(&mut self, zero: Poly, kind: Kind) {
        assert_eq!(self.sample(&zero), BigInt::ZERO, "an equation fails in the recorded run");
        match kind {
            Kind::Split { low, high, .. } => {
                (self.sources[low], self.sources[high]) =
                    (Some(self.equations.len()), Some(self.equations.len()));
            }
            Kind::Name { var } => self.sources[var] = Some(self.equations.len()),
            Kind::Assumption { .. } => {}
        }
        self.equations.push(Equation { zero, kind, origin: self.origin.clone() });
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
        let mut gathered = Poly::default();
        for (monomial, coefficient) in poly.terms() {
            let (kept, bounded): (Vec<Var>, Vec<Var>) =
                monomial.iter().partition(|v| self.parameters.contains(v));
            gathered.add_term(kept, Range::largest_of_term(&bounded, coefficient, ranges));
        }
        gathered.range(ranges).max
    }

    /// The one bit that these depend on, if they depend on that alone.
    pub(super) fn only_bit(&self, polys: &[&Poly]) -> Option<Var> {
        let mut vars = polys.iter().flat_map(|poly| poly.vars());
        let bit = vars.next()?;
        (self.ranges[bit].max <= 1.into() && vars.all(|v| v == bit)).then_some(bit)
    }

    /// `f` of some polynomials that depend on at most one bit. It is computed for both values of that bit.
    pub(super) fn by_table<const K: usize>(
        &self,
        polys: [&Poly; K],
        f: impl Fn([BigInt; K]) -> BigInt,
    ) -> Option<Poly> {
        let at = |value: u8| {
            let value = BigInt::from(value);
            f(polys.map(|poly| poly.evaluate(|_| &value)))
        };
        if polys.iter().all(|poly| poly.as_constant().is_some()) {
            return Some(Poly::constant(at(0)));
        }
        let bit = self.only_bit(&polys)?;
        Some(Poly::constant(at(0)) + &Poly::term(vec![bit], at(1) - at(0)))
    }

    /// `value` as a constant, a linear function of one bit, or a multiple of one variable, which may be new.
    /// The caller must know that it is from 0 to `max`, since only its sample is checked.
    pub(super) fn name(&mut self, value: Poly, max: &BigInt) -> Poly {
        if let Some(affine) = self.by_table([&value], |[x]| x) {
            return affine;
        }
        let range = self.range(&value);
        if value.terms().len() == 1 && value.vars().count() == 1 && range.max <= *max {
            return value;
        }
        let range = Range { min: range.min.max(BigInt::ZERO), max: range.max.min(max.clone()) };
        let var = self.unknown(range, self.sample(&value));
        self.add_equation(value - &Poly::var(var), Kind::Name { var });
        Poly::var(var)
    }

    /// (sum mod 2^bits, ⌊sum/2^bits⌋).
    pub(super) fn split(&mut self, sum: &Poly, bits: usize) -> (Poly, Poly) {
        let (base, largest) = (BigInt::from(1) << bits, Range::of_bits(bits).max);
        if let Some(high) = self.by_table([sum], |[x]| x >> bits) {
            return (self.name(sum.clone() - &(&high << bits), &largest), high);
        }
        let range = self.range(sum);
        if &range.min >> bits == &range.max >> bits {
            let high = Poly::constant(range.min >> bits);
            return (self.name(sum.clone() - &(&high << bits), &largest), high);
        }
        // With sum = below + 2^at·above, where below < 2^at, it is `above` that is split. So a doubling and
        // a shift by 63 share their variables.
        if let Some((below, above, at)) = self.as_fields(sum, bits) {
            let (low, high) = self.split(&above, bits - at);
            return (self.name(below + &(&low << at), &largest), high);
        }
        // Two constants that are added in turn must give the same word as both added at once.
        if let Some((whole, carry)) = self.join_constants(sum, bits) {
            let (low, high) = self.split(&whole, bits);
            return (low, high - &Poly::var(carry));
        }
        // A subtraction may undo an earlier addition. Look for a remainder that fits `bits`, or failing that,
        // for one with a bit more, which is split again.
        let undo = |most_bits: usize| self.undo_addition(sum, bits, most_bits, 3);
        if range.min < BigInt::ZERO
            && let Some((rest, carries)) = undo(bits).or_else(|| undo(bits + 1))
        {
            let (low, high) = self.split(&rest, bits);
            return (low, high + &carries);
        }
        // Whole multiples of the base go straight to the high part, and its variable starts at 0.
        let offset = Poly::constant(range.min.div_floor(&base));
        let rest = sum.clone() - &(&offset << bits);
        let (low, high) = match self.splits.get(&(rest.clone(), bits)) {
            Some(&both) => both,
            None => self.new_split(rest, bits),
        };
        (Poly::var(low), Poly::var(high) + &offset)
    }

    /// If `v` is the low part of an earlier sum that was split at `bits`: that sum, and its high part.
    fn sum_behind(&self, v: Var, bits: usize) -> Option<(Poly, Var)> {
        let equation = &self.equations[self.sources[v]?];
        let Kind::Split { low, high, bits: own } = equation.kind else { return None };
        (low == v && own == bits)
            .then(|| (equation.zero.clone() + &Poly::var(low) + &(&Poly::var(high) << bits), high))
    }

    /// If `sum` is (x + a mod 2^bits) + b, for constants a and b: x + a + b, and the carry of x + a.
    fn join_constants(&self, sum: &Poly, bits: usize) -> Option<(Poly, Var)> {
        let plus_constant = |poly: &Poly| {
            let v = poly.vars().next()?;
            Some((v, (poly.clone() - &Poly::var(v)).as_constant()?))
        };
        let (v, constant) = plus_constant(sum)?;
        let (earlier, carry) = self.sum_behind(v, bits)?;
        plus_constant(&earlier).map(|_| (earlier + &Poly::constant(constant), carry))
    }

    /// `sum` as rest + 2^bits·carries, where rest is not negative and has at most `most_bits`. To find that,
    /// up to `depth` variables are replaced by what they stand for.
    ///
    /// Compilers find a carry by comparing a sum with an addend: (a + b mod β) − a = b − β·carry.
    fn undo_addition(
        &self,
        sum: &Poly,
        bits: usize,
        most_bits: usize,
        depth: usize,
    ) -> Option<(Poly, Poly)> {
        let range = self.range(sum);
        if range.min >= BigInt::ZERO && range.max.bits() <= most_bits as u64 {
            return Some((sum.clone(), Poly::default()));
        }
        let is_linear = sum.terms().all(|(monomial, _)| monomial.len() <= 1);
        if depth == 0 || !is_linear {
            return None;
        }
        sum.terms().find_map(|(monomial, coefficient)| {
            let (&v, times) = (monomial.first()?, Poly::constant(coefficient.clone()));
            let equation = &self.equations[self.sources[v]?];
            // v = earlier − 2^bits·carry.
            let (earlier, carry) = match equation.kind {
                Kind::Name { .. } => (equation.zero.clone() + &Poly::var(v), Poly::default()),
                _ => self.sum_behind(v, bits).map(|(earlier, high)| (earlier, Poly::var(high)))?,
            };
            let rest = sum.clone() + &(&times * &(earlier - &Poly::var(v)));
            let (rest, carries) = self.undo_addition(&rest, bits, most_bits, depth - 1)?;
            Some((rest, carries - &(&times * &carry)))
        })
    }

    fn new_split(&mut self, sum: Poly, bits: usize) -> (Var, Var) {
        let (sample, max) = (self.sample(&sum), self.range(&sum).max >> bits);
        let mut range = Range::of_bits(bits);
        let low_sample = &sample & &range.max;
        // A square is 0, 1 or 4 modulo 8, so its low word is never one of the three largest.
        if bits >= 3 && sum.vars().next().is_some_and(|v| sum == Poly::term(vec![v, v], 1.into())) {
            range.max -= 3;
        }
        let low = self.unknown(range, low_sample);
        let high = self.unknown(Range { min: BigInt::ZERO, max }, sample >> bits);
        let zero = sum.clone() - &Poly::var(low) - &(&Poly::var(high) << bits);
        self.add_equation(zero, Kind::Split { low, high, bits });
        self.splits.insert((sum, bits), (low, high));
        (low, high)
    }

    /// `sum` as below + 2^at·above, with 0 ≤ below < 2^at and 0 < at ≤ bits, for the largest such `at`.
    fn as_fields(&self, sum: &Poly, bits: usize) -> Option<(Poly, Poly, usize)> {
        let twos = |c: &BigInt| (c.trailing_zeros().unwrap_or(0) as usize).min(bits);
        let places: BTreeSet<usize> =
            sum.terms().filter(|(m, _)| !m.is_empty()).map(|(_, c)| twos(c)).collect();
        places.into_iter().rev().filter(|&at| at > 0).find_map(|at| {
            let mut above = Poly::default();
            for (monomial, c) in sum.terms().filter(|(m, c)| m.is_empty() || twos(c) >= at) {
                above.add_term(monomial.clone(), c >> at);
            }
            let below = sum.clone() - &(&above << at);
            let range = self.range(&below);
            (range.min >= BigInt::ZERO && range.max.bits() <= at as u64)
                .then_some((below, above, at))
        })
    }
}
