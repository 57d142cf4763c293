//! A walk backwards through the equations, from the latest to the first, which rewrites one polynomial.
//!
//! Each step adds a multiple of one equation, chosen to cancel a term. The multiples are kept, for the checker.

use crate::prove::trusted::{Combination, Kind, Monomial, Poly, Range, System, Var};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use rustc_hash::FxHashMap as HashMap;
use std::collections::BTreeSet;

/// A walk gives up once it has so many terms for each equation, and some more for a short run. Where products do not
/// cancel, as in a try at a bound that is false, terms multiply, and would fill the memory before the steps ran out.
const TERMS_FOR_EACH_EQUATION: usize = 4;
const TERMS_FOR_ANY_RUN: usize = 20_000;

pub(super) struct Walk<'a> {
    system: &'a System,
    ranges: &'a [Range],
    aim: Aim<'a>,
    terms: HashMap<Monomial, BigInt>,
    /// The monomials that each variable has stood in. Some may have cancelled since.
    monomials_of: HashMap<Var, Vec<Monomial>>,
    /// The equations that brought in those variables, and have not had their turn.
    waiting: BTreeSet<usize>,
    /// The equation whose turn it is. Later ones have had theirs.
    turn: usize,
    hint: Option<Hint>,
    is_first_split: bool,
    /// For a bound: the sum of the terms' largest values.
    largest: BigInt,
    pub(super) sum: Combination,
}

/// A comparison whose outcome is known, and which may bound the polynomial. No walk would reach its equation
/// unaided. For example, z < m may hold only because z − m was seen to borrow.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub(super) equation: usize,
    /// The word that was compared is taken to lie this many words above the polynomial's top term: −1, 0 or 1.
    pub(super) place: i8,
}

#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    /// To leave only the operands, and the carries that were dropped.
    Identity,
    /// The same, but multiples of this number are of no interest.
    Modulo(&'a BigInt),
    /// To bring the largest value down, with the polynomial scaled by 2 to this power.
    Bound(usize),
    /// The same, but past the first split it uses only those whose two parts both cancel, and so loses nothing.
    ExactBound(usize),
}

impl<'a> Walk<'a> {
    pub(super) fn new(system: &'a System, ranges: &'a [Range], aim: Aim<'a>, poly: &Poly) -> Self {
        let scale = if let Aim::Bound(scale) | Aim::ExactBound(scale) = aim { scale } else { 0 };
        let mut walk = Self {
            system,
            ranges,
            aim,
            terms: HashMap::default(),
            monomials_of: HashMap::default(),
            waiting: BTreeSet::new(),
            turn: usize::MAX,
            hint: None,
            is_first_split: true,
            largest: BigInt::ZERO,
            sum: Combination { scale, multiples: Vec::new() },
        };
        walk.add(poly << scale);
        walk
    }

    pub(super) fn take_hint(&mut self, hint: Option<Hint>) {
        self.hint = hint;
        self.waiting.extend(hint.map(|hint| hint.equation));
    }

    /// Whether the terms so far show that the polynomial is below `limit`.
    pub(super) fn is_below(&self, limit: &BigInt) -> bool {
        self.largest < limit << self.sum.scale
    }

    /// What is left. Under [`Aim::Modulo`], that is without the multiples of the modulus.
    pub(super) fn rest(&self) -> Poly {
        let terms = self.terms().filter(|(_, c)| self.matters(c));
        terms.map(|(monomial, c)| (monomial.clone(), c.clone())).collect()
    }

    /// All that is left.
    pub(super) fn terms(&self) -> impl Iterator<Item = (&Monomial, &BigInt)> {
        self.terms.iter()
    }

    /// Gives the latest equation that is waiting its turn. Returns false if there is none, or if the walk has
    /// too many terms.
    pub(super) fn step(&mut self) -> bool {
        if self.terms.len()
            > TERMS_FOR_ANY_RUN + TERMS_FOR_EACH_EQUATION * self.system.equations.len()
        {
            return false;
        }
        let Some(equation) = self.waiting.pop_last() else { return false };
        self.turn = equation;
        match self.system.equations[equation].kind {
            Kind::Name { var } => self.substitute(equation, var, |_| true),
            Kind::Split { low, high, bits } => self.step_split(equation, low, high, bits),
            Kind::Assumption { .. } | Kind::Constant { .. } => {}
        }
        if let Some(hint) = self.hint.filter(|hint| hint.equation == equation) {
            self.use_hint(hint);
        }
        true
    }

    /// A carry of 0 bounds what was added from above, and a carry of 1 bounds it from below.
    fn use_hint(&mut self, Hint { equation, place }: Hint) {
        let Kind::Split { high, .. } = self.system.equations[equation].kind else { return };
        let weights = self.terms.iter().filter(|(m, _)| !m.is_empty()).map(|(_, c)| c.magnitude());
        let Some(weight) = weights.max() else { return };
        let sign = if self.ranges[high].max == BigInt::ZERO { Sign::Minus } else { Sign::Plus };
        self.add_multiple(
            equation,
            Poly::constant(BigInt::from_biguint(
                sign,
                weight << (64 * (place + 1) as usize) >> 64u8,
            )),
        );
    }

    /// The equation says E = low + 2^bits·high, so it can remove either of the two.
    fn step_split(&mut self, equation: usize, low: Var, high: Var, bits: usize) {
        let system = self.system;
        // A variable that multiplies the modulus is a word of Montgomery's quotient. Its value does not
        // matter, so it is never expanded.
        let is_plain =
            |monomial: &Monomial| !monomial.iter().any(|v| system.parameters.contains(v));
        let linear = |v: Var| self.terms.get(&[v][..]);
        if let Aim::ExactBound(_) = self.aim {
            let Some(factor) = linear(high).map(|c| c >> bits) else { return };
            if linear(low) == Some(&factor) || linear(low).is_none() && self.is_first_split {
                self.add_multiple(equation, Poly::constant(factor));
            }
            self.is_first_split = false;
            return;
        }
        if let Aim::Identity = self.aim {
            self.use_constants(Some(low));
            self.use_constants(Some(high));
        }
        // A carry that is part of a known sum is as good as known.
        if let Some(&sum) = system.fixed_sums.get(&high).filter(|_| !system.pivots.is_empty()) {
            self.substitute(equation, low, is_plain);
            let factor = self.terms.get(&[high][..]).map(|c| -c).unwrap_or_default();
            return self.add_multiple(sum, Poly::constant(factor));
        }
        let is_in_product = [low, high]
            .iter()
            .any(|&v| self.monomials(v).iter().any(|m| m.len() > 1 && is_plain(m)));
        let is_known = |v: Var| self.ranges[v].only_value().is_some();
        let removes_low = match self.aim {
            _ if is_known(low) => false,
            // A bound keeps `low`, and uses its range. In a product that is too coarse, so there it goes.
            Aim::Bound(_) | Aim::ExactBound(_) => is_known(high) || is_in_product,
            Aim::Identity => true,
            Aim::Modulo(_) => return self.substitute(equation, low, |_| true),
        };
        if removes_low {
            return self.substitute(equation, low, is_plain);
        }
        let Some(coefficient) = self.terms.get(&[high][..]) else { return };
        let factor = match self.aim {
            Aim::Modulo(modulus)
                if let Some(inverse) = (BigInt::from(1) << bits).modinv(modulus) =>
            {
                (coefficient * inverse).mod_floor(modulus)
            }
            _ => coefficient >> bits,
        };
        self.add_multiple(equation, Poly::constant(factor));
    }

    /// Removes `var`, whose coefficient in the equation is −1, from the `wanted` monomials.
    fn substitute(&mut self, equation: usize, var: Var, wanted: impl Fn(&Monomial) -> bool) {
        // A square takes two turns.
        loop {
            let without_var = |mut monomial: Monomial| {
                let coefficient = match self.aim {
                    Aim::Modulo(modulus) => self.terms[&monomial].mod_floor(modulus),
                    _ => self.terms[&monomial].clone(),
                };
                monomial.remove(monomial.iter().position(|&v| v == var).expect("it stands in it"));
                (monomial, coefficient)
            };
            let factor: Poly =
                self.monomials(var).into_iter().filter(&wanted).map(without_var).collect();
            if factor.is_zero() {
                return;
            }
            self.add_multiple(equation, factor);
        }
    }

    /// Where `q` multiplies the digits of a modulus or of an inverse, puts in what that whole number is
    /// known to be. That makes `q` a digit of the quotient. Without `q`, it does so for those digits alone.
    pub(super) fn use_constants(&mut self, q: Option<Var>) {
        let system = self.system;
        let monomials = match q {
            _ if system.pivots.is_empty() => return,
            Some(q) => self.monomials(q),
            None => self.terms.keys().cloned().collect(),
        };
        for monomial in monomials {
            if let Some((&pivot, &i)) = monomial.iter().find_map(|v| system.pivots.get_key_value(v))
                && let Some(coefficient) = self.terms.get(&monomial)
            {
                let rest = divided(&monomial, &[pivot]).expect("it stands in it");
                self.add_multiple(
                    i,
                    Poly::term(&rest, -coefficient / self.coefficient_in(i, &[pivot])),
                );
            }
        }
    }

    /// Removes each assumption's pivot, where it stands as it is or times something.
    pub(super) fn use_assumptions(&mut self) {
        for &i in &self.system.assumptions {
            let Kind::Assumption { pivot } = &self.system.equations[i].kind else { continue };
            let cancel = |monomial: Monomial| {
                let (rest, own) = (divided(&monomial, pivot)?, self.coefficient_in(i, pivot));
                // An assumption that x < y helps a bound only where x counts upwards.
                let (is_order, coefficient) = (own.sign() == Sign::Minus, &self.terms[&monomial]);
                let helps = match self.aim {
                    Aim::Bound(_) => is_order && coefficient.sign() == Sign::Plus,
                    _ => !is_order,
                };
                helps.then(|| (rest, -coefficient.div_floor(own)))
            };
            let factor = self.monomials(pivot[0]).into_iter().filter_map(cancel).collect();
            self.add_multiple(i, factor);
        }
    }

    fn coefficient_in(&self, equation: usize, monomial: &[Var]) -> &'a BigInt {
        let mut terms = self.system.equations[equation].zero.terms();
        terms.find(|term| term.0[..] == *monomial).expect("it is a term").1
    }

    /// The monomials of `var` whose terms matter.
    fn monomials(&self, var: Var) -> Vec<Monomial> {
        let all = self.monomials_of.get(&var).into_iter().flatten();
        let live =
            all.filter(|monomial| self.terms.get(*monomial).is_some_and(|c| self.matters(c)));
        let mut live = Vec::from_iter(live.cloned());
        live.sort_unstable();
        live.dedup();
        live
    }

    fn matters(&self, coefficient: &BigInt) -> bool {
        !matches!(self.aim, Aim::Modulo(modulus) if coefficient.is_multiple_of(modulus))
    }

    fn add_multiple(&mut self, equation: usize, factor: Poly) {
        if !factor.is_zero() {
            self.add(&factor * &self.system.equations[equation].zero);
            self.sum.multiples.push((equation, factor));
        }
    }

    /// Adds terms, with known values put in, as the checker does.
    fn add(&mut self, poly: Poly) {
        let (ranges, is_bound) = (self.ranges, matches!(self.aim, Aim::Bound(_)));
        for (monomial, mut new) in poly.simplified(ranges) {
            let old = self.terms.remove(&monomial);
            if let Some(old) = &old {
                new += old;
            }
            if is_bound && let Some(old) = &old {
                self.largest -= Range::largest_of_term(&monomial, old, ranges);
            }
            if new == BigInt::ZERO {
                continue;
            }
            if is_bound {
                self.largest += Range::largest_of_term(&monomial, &new, ranges);
            }
            if old.is_none() {
                for &v in &monomial {
                    self.monomials_of.entry(v).or_default().push(monomial.clone());
                    self.waiting
                        .extend(self.system.sources[v].filter(|&equation| equation < self.turn));
                }
            }
            self.terms.insert(monomial, new);
        }
    }
}

/// monomial/divisor, if it divides.
pub(super) fn divided(monomial: &[Var], divisor: &[Var]) -> Option<Monomial> {
    let mut rest = Monomial::from(monomial);
    for v in divisor {
        rest.remove(rest.iter().position(|w| w == v)?);
    }
    Some(rest)
}
