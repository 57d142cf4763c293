//! Splitting a sum into its low bits and the rest, which is what every carry, shift and mask does.
//!
//! A new equation would always be right. But code often reaches one value by two routes, and a proof needs
//! both to end in the same variable. So most of this file looks for variables that already say what a split
//! would.

use super::poly::{Monomial, Poly, Range, Var};
use super::system::{Kind, System};
use num_bigint::BigInt;
use num_integer::Integer;
use std::collections::BTreeSet;

impl System {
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
        if bits == 0 && sum.vars().count() == 1 {
            return (Poly::default(), sum.clone());
        }
        if let Some(parts) = self.split_field(sum, bits) {
            return parts;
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
            None if let Some((low, carries)) = self.same_word(sum, bits) => return (low, carries),
            None => self.new_split(rest, bits),
        };
        (Poly::var(low), Poly::var(high) + &offset)
    }

    /// Splits some bits of an operand's word, or a value that was put together from such *fields*.
    ///
    /// It cuts the word itself, and not the field. So each ⌊word/2ⁱ⌋ has one variable, however the code reaches it.
    fn split_field(&mut self, sum: &Poly, bits: usize) -> Option<(Poly, Poly)> {
        let (v, max) = (sum.as_var()?, self.range(sum).max);
        let equation = self.source_of(v)?;
        let Kind::Split { low, high, bits: at } = equation.kind else {
            let fields: Poly = equation.sum();
            let is_field =
                |monomial: &Monomial| matches!(monomial[..], [v] if self.word_behind(v).is_some());
            let is_above = |c: &BigInt| c.trailing_zeros().is_some_and(|twos| twos >= bits as u64);
            let above: Poly = fields
                .terms()
                .filter(|(_, c)| is_above(c))
                .map(|(m, c)| (m.clone(), c >> bits))
                .collect();
            let are_fields = fields.terms().all(|(monomial, _)| is_field(monomial));
            let rest = fields - &(&above << bits);
            let Range { min, max: rest_max } = self.range(&rest);
            if !(are_fields || min >= BigInt::ZERO && rest_max.bits() <= bits as u64) {
                return None;
            }
            let (low, high) = self.split(&rest, bits);
            return Some((low, self.name(high + &above, &(max >> bits))));
        };
        let word = self.word_behind(v)?;
        if v == low {
            let (low, above) = self.split(&word, bits);
            Some((low, self.name(above - &(&Poly::var(high) << (at - bits)), &(max >> bits))))
        } else {
            let above = self.split(&word, at + bits).1;
            Some((self.name(sum.clone() - &(&above << bits), &Range::of_bits(bits).max), above))
        }
    }

    /// The word of an operand, if `v` is the low or the high part of one.
    fn word_behind(&self, v: Var) -> Option<Poly> {
        let Kind::Split { low, bits, .. } = self.source_of(v)?.kind else {
            return None;
        };
        let word = self.sum_behind(low, bits)?.0;
        self.sources[word.as_var()?].is_none().then_some(word)
    }

    /// If `v` is the low part of an earlier sum that was split at `bits`: that sum, and its high part.
    fn sum_behind(&self, v: Var, bits: usize) -> Option<(Poly, Var)> {
        let equation = self.source_of(v)?;
        let Kind::Split { low, high, bits: own } = equation.kind else { return None };
        (low == v && own == bits).then(|| (equation.sum(), high))
    }

    /// The word that `v` is the complement of, if it is one.
    pub(super) fn complement_behind(&self, v: Var) -> Option<Var> {
        (Poly::constant(u64::MAX) - &self.sum_named(v)?).as_var()
    }

    /// If the word z is `exact` + sign·c modulo β, for some c of 0 or 1: the carry out of that sum, or for
    /// a `sign` of −1 the borrow. The code may have added it up in two steps.
    pub(super) fn carry_behind(&self, z: Var, exact: &Poly, sign: i8) -> Option<Poly> {
        let (mut rest, sign) = (Poly::var(z) - exact, Poly::constant(sign));
        for _ in 0..2 {
            let v = rest.vars().filter(|&v| self.ranges[v].max.bits() > 1).max()?;
            let (sum, high) = self.sum_behind(v, 64)?;
            rest = rest + &(sum - &Poly::var(v) - &(&Poly::var(high) << 64));
            // Now sign·rest = c − β·carry, where each coefficient of c is the remainder that is nearest to 0.
            let signed = &sign * &rest;
            let nearest = |(monomial, c): (&Monomial, &BigInt)| {
                (monomial.clone(), -((c + (1u64 << 63)) >> 64u8))
            };
            let carry: Poly = signed.terms().map(nearest).collect();
            let Range { min, max } = self.range(&(signed + &(&carry << 64)));
            if min >= BigInt::ZERO && max <= 1.into() {
                return Some(carry);
            }
        }
        None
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
            // v = earlier − 2^bits·carry.
            let (earlier, carry) = match self.sum_named(v) {
                Some(earlier) => (earlier, Poly::default()),
                None => {
                    self.sum_behind(v, bits).map(|(earlier, high)| (earlier, Poly::var(high)))?
                }
            };
            let rest = sum.clone() + &(&times * &(earlier - &Poly::var(v)));
            let (rest, carries) = self.undo_addition(&rest, bits, most_bits, depth - 1)?;
            Some((rest, carries - &(&times * &carry)))
        })
    }

    /// If `sum` has the same low word as an earlier sum, whose terms were added in another order: that
    /// word, and the high part of `sum`. Compilers work out a word in one order and its carry in another.
    fn same_word(&self, sum: &Poly, bits: usize) -> Option<(Poly, Poly)> {
        let is_linear = |poly: &Poly| poly.terms().all(|(monomial, _)| monomial.len() <= 1);
        if bits != 64 || !is_linear(sum) {
            return None;
        }
        // The run suggests which word it is. What shows it is that their difference is a multiple of β.
        let low = Poly::var(*self.low_words.get(&(self.sample(sum) & BigInt::from(u64::MAX)))?);
        let mut rest = sum.clone() - &low;
        for _ in 0..8 {
            let remainders = rest.terms().filter(|(_, c)| c.trailing_zeros() < Some(64));
            let Some((latest, c)) = remainders.max_by_key(|term| term.0) else {
                return Some((
                    low,
                    rest.terms().map(|(monomial, c)| (monomial.clone(), c >> 64)).collect(),
                ));
            };
            let zero = Some(&self.equations[self.sources[*latest.first()?]?].zero)
                .filter(|zero| is_linear(zero))?;
            rest = zero * &Poly::constant(c.clone()) + &rest;
        }
        None
    }

    fn new_split(&mut self, sum: Poly, bits: usize) -> (Var, Var) {
        let (sample, max) = (self.sample(&sum), self.range(&sum).max >> bits);
        let mut range = Range::of_bits(bits);
        let low_sample = &sample & &range.max;
        // A square is 0, 1 or 4 modulo 8, so its low word is never one of the three largest.
        if bits >= 3 && sum.vars().next().is_some_and(|v| sum == Poly::term(&[v, v], 1.into())) {
            range.max -= 3;
        }
        if bits == 64 && sum.terms().all(|(monomial, _)| monomial.len() <= 1) {
            self.low_words.insert(low_sample.clone(), self.ranges.len());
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
            let upper = sum.terms().filter(|(m, c)| m.is_empty() || twos(c) >= at);
            let above: Poly = upper.map(|(monomial, c)| (monomial.clone(), c >> at)).collect();
            let below = sum.clone() - &(&above << at);
            let range = self.range(&below);
            (range.min >= BigInt::ZERO && range.max.bits() <= at as u64)
                .then_some((below, above, at))
        })
    }
}
