//! A walk backwards through the equations, from the latest to the first, which rewrites one polynomial.
//!
//! Each step adds a multiple of one equation, chosen to cancel a term. The multiples are kept, for the checker.

use crate::prove::trusted::{Combination, Kind, Monomial, Poly, Range, System, Var};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use std::collections::{BTreeSet, HashMap};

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
    /// For a bound: the sum of the terms' largest values.
    largest: BigInt,
    pub(super) sum: Combination,
}

/// A comparison whose outcome is known, and which may bound the polynomial. No walk would reach its equation
/// unaided. For example, z < m may hold only because z − m was seen to borrow.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub(super) equation: usize,
    /// The word that was compared is taken to lie this many bits above the polynomial's top word.
    pub(super) shift: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    /// To leave only the operands, and the carries that were dropped.
    Identity,
    /// The same, but multiples of this number are of no interest.
    Modulo(&'a BigInt),
    /// To bring the largest value down, with the polynomial scaled by 2 to this power.
    Bound(usize),
}

impl<'a> Walk<'a> {
    pub(super) fn new(system: &'a System, ranges: &'a [Range], aim: Aim<'a>, poly: &Poly) -> Self {
        let scale = if let Aim::Bound(scale) = aim { scale } else { 0 };
        let mut walk = Self {
            system,
            ranges,
            aim,
            terms: HashMap::new(),
            monomials_of: HashMap::new(),
            waiting: BTreeSet::new(),
            turn: usize::MAX,
            hint: None,
            largest: BigInt::ZERO,
            sum: Combination { scale, multiples: Vec::new() },
        };
        walk.add(&(poly << scale));
        walk
    }

    pub(super) fn take_hint(&mut self, hint: Option<Hint>) {
        self.hint = hint;
        self.waiting.extend(hint.map(|hint| hint.equation));
    }

    /// Whether the terms so far show that the polynomial is below `limit`.
    pub(super) fn is_below(&self, limit: &BigInt) -> bool {
        &self.largest >> self.sum.scale < *limit
    }

    /// What is left. Under [`Aim::Modulo`], that is without the multiples of the modulus.
    pub(super) fn rest(&self) -> Poly {
        let mut rest = Poly::default();
        for (monomial, c) in self.terms.iter().filter(|(_, c)| self.matters(c)) {
            rest.add_term(monomial.clone(), c.clone());
        }
        rest
    }

    /// All that is left.
    pub(super) fn terms(&self) -> impl Iterator<Item = (&Monomial, &BigInt)> {
        self.terms.iter()
    }

    /// Gives the latest equation that is waiting its turn. Returns false if there is none.
    pub(super) fn step(&mut self) -> bool {
        let Some(equation) = self.waiting.pop_last() else { return false };
        self.turn = equation;
        match self.system.equations[equation].kind {
            Kind::Name { var } => self.substitute(equation, var, |_| true),
            Kind::Split { low, high, bits } => self.step_split(equation, low, high, bits),
            Kind::Assumption { .. } => {}
        }
        if let Some(hint) = self.hint.filter(|hint| hint.equation == equation) {
            self.use_hint(hint);
        }
        true
    }

    /// A carry of 0 bounds what was added from above, and a carry of 1 bounds it from below.
    fn use_hint(&mut self, Hint { equation, shift }: Hint) {
        let Kind::Split { high, .. } = self.system.equations[equation].kind else { return };
        let weights = self.terms.iter().filter(|(m, _)| !m.is_empty()).map(|(_, c)| c.magnitude());
        let Some(weight) = weights.max() else { return };
        let sign = if self.ranges[high].max == BigInt::ZERO { Sign::Minus } else { Sign::Plus };
        self.add_multiple(equation, Poly::constant(BigInt::from_biguint(sign, weight << shift)));
    }

    /// The equation says E = low + 2^bits·high, so it can remove either of the two.
    fn step_split(&mut self, equation: usize, low: Var, high: Var, bits: usize) {
        let system = self.system;
        // A variable that multiplies the modulus is a word of Montgomery's quotient. Its value does not
        // matter, so it is never expanded.
        let is_plain =
            |monomial: &Monomial| !monomial.iter().any(|v| system.parameters.contains(v));
        let is_in_product = [low, high]
            .iter()
            .any(|&v| self.monomials(v).iter().any(|m| m.len() > 1 && is_plain(m)));
        let is_known = |v: Var| self.ranges[v].only_value().is_some();
        let removes_low = match self.aim {
            _ if is_known(low) => false,
            // A bound keeps `low`, and uses its range. In a product that is too coarse, so there it goes.
            Aim::Bound(_) => is_known(high) || is_in_product,
            Aim::Identity => true,
            Aim::Modulo(_) => return self.substitute(equation, low, |_| true),
        };
        if removes_low {
            return self.substitute(equation, low, is_plain);
        }
        let Some(coefficient) = self.terms.get(&vec![high]) else { return };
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
            let mut factor = Poly::default();
            for mut monomial in self.monomials(var).into_iter().filter(&wanted) {
                let coefficient = match self.aim {
                    Aim::Modulo(modulus) => self.terms[&monomial].mod_floor(modulus),
                    _ => self.terms[&monomial].clone(),
                };
                monomial.remove(monomial.iter().position(|&v| v == var).expect("it stands in it"));
                factor.add_term(monomial, coefficient);
            }
            if factor.is_zero() {
                return;
            }
            self.add_multiple(equation, factor);
        }
    }

    /// Removes each assumption's pivot, where it stands as it is or times something.
    pub(super) fn use_assumptions(&mut self) {
        let assumptions = self.system.equations.iter().enumerate().map_while(|(i, equation)| {
            match &equation.kind {
                Kind::Assumption { pivot } => Some((i, equation, pivot)),
                _ => None,
            }
        });
        for (i, equation, pivot) in assumptions {
            let own = equation
                .zero
                .terms()
                .find(|(monomial, _)| *monomial == pivot)
                .expect("it is a term")
                .1;
            let mut factor = Poly::default();
            for monomial in self.monomials(pivot[0]) {
                let Some(rest) = divided(&monomial, pivot) else { continue };
                // An assumption that x < y helps a bound only where x counts upwards.
                let (is_order, coefficient) = (own.sign() == Sign::Minus, &self.terms[&monomial]);
                let helps = match self.aim {
                    Aim::Bound(_) => is_order && coefficient.sign() == Sign::Plus,
                    _ => !is_order,
                };
                if helps {
                    factor.add_term(rest, -(coefficient / own));
                }
            }
            self.add_multiple(i, factor);
        }
    }

    /// The monomials of `var` whose terms matter.
    fn monomials(&self, var: Var) -> Vec<Monomial> {
        let all = self.monomials_of.get(&var).into_iter().flatten();
        let live =
            all.filter(|monomial| self.terms.get(*monomial).is_some_and(|c| self.matters(c)));
        live.collect::<BTreeSet<&Monomial>>().into_iter().cloned().collect()
    }

    fn matters(&self, coefficient: &BigInt) -> bool {
        !matches!(self.aim, Aim::Modulo(modulus) if coefficient.is_multiple_of(modulus))
    }

    fn add_multiple(&mut self, equation: usize, factor: Poly) {
        if !factor.is_zero() {
            self.add(&(&factor * &self.system.equations[equation].zero));
            self.sum.multiples.push((equation, factor));
        }
    }

    /// Adds terms, with known values put in, as the checker does.
    fn add(&mut self, poly: &Poly) {
        let (ranges, is_bound) = (self.ranges, matches!(self.aim, Aim::Bound(_)));
        for (monomial, coefficient) in poly.terms() {
            let (monomial, coefficient) = Range::simplify(monomial, coefficient, ranges);
            let old = self.terms.remove(&monomial).unwrap_or_default();
            let new = &old + coefficient;
            if is_bound {
                self.largest += Range::largest_of_term(&monomial, &new, ranges)
                    - Range::largest_of_term(&monomial, &old, ranges);
            }
            if new == BigInt::ZERO {
                continue;
            }
            if old == BigInt::ZERO {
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
    let mut rest = monomial.to_vec();
    for v in divisor {
        rest.remove(rest.iter().position(|w| w == v)?);
    }
    Some(rest)
}
