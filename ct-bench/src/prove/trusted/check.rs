//! The checker. It holds what is known so far, and learns only by redoing a sum.
//!
//! Every equation says that a polynomial is 0. So adding multiples of equations to a polynomial leaves its
//! value as it was, while its terms may come to show a bound or a divisor. The search finds such multiples,
//! and each method here checks one conclusion from them. A method that is given wrong ones learns nothing.

use super::goal::{Demand, Goal};
use super::poly::{Poly, Range, Var};
use super::system::{Combination, System};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;

/// It is not `Clone`, so that what was learnt in one case cannot be carried out of that case.
pub(crate) struct Facts<'a> {
    system: &'a System,
    goals: &'a [Goal],
    ranges: Vec<Range>,
    is_proved: Vec<bool>,
    /// Whether some range has become empty, so that no operands lead to the case at hand.
    is_impossible: bool,
}

impl<'a> Facts<'a> {
    /// The verdict: whether `search` proves every goal.
    pub(crate) fn verdict(
        system: &'a System,
        goals: &'a [Goal],
        search: impl FnOnce(&mut Self),
    ) -> bool {
        let (ranges, is_proved) = (system.ranges.clone(), vec![false; goals.len()]);
        let mut facts = Self { system, goals, ranges, is_proved, is_impossible: false };
        search(&mut facts);
        let is_proved = facts.open_goals().next().is_none();
        assert!(
            !is_proved || goals.iter().all(|goal| goal.holds_in_the_run(system)),
            "a proved goal fails in the recorded run"
        );
        is_proved
    }

    pub(crate) fn ranges(&self) -> &[Range] {
        &self.ranges
    }

    /// The goals that are still to be proved, with their numbers.
    pub(crate) fn open_goals(&self) -> impl Iterator<Item = (usize, &'a Goal)> {
        self.goals.iter().enumerate().filter(|&(i, _)| !self.is_proved[i] && !self.is_impossible)
    }

    /// Lowers v's maximum to the largest value of (2^scale·v + the multiples)/2^scale.
    pub(crate) fn bound_above(&mut self, v: Var, sum: &Combination) {
        let max = self.largest(&Poly::var(v), sum);
        self.narrow(v, Range { min: BigInt::ZERO, max });
    }

    /// Raises v's minimum, by bounding −v in the same way.
    pub(crate) fn bound_below(&mut self, v: Var, sum: &Combination) {
        let min = -self.largest(&-&Poly::var(v), sum);
        self.narrow(v, Range { min, max: self.ranges[v].max.clone() });
    }

    /// Learns that v is 0, if `sum` shows it to be a multiple of a number above its largest value.
    pub(crate) fn zero_by_divisor(&mut self, v: Var, divisor: &BigInt, sum: &Combination) {
        let is_multiple =
            self.redo(&Poly::var(v), sum).terms().all(|(_, c)| c.is_multiple_of(divisor));
        if is_multiple && sum.scale == 0 && self.ranges[v].max < *divisor {
            self.narrow(v, Range::of_bits(0));
        }
    }

    /// Proves a goal, if `sum` shows it. For a multiple, `quotient` says which one.
    pub(crate) fn prove(&mut self, goal: usize, sum: &Combination, quotient: &Poly) {
        let Goal { poly, demand, .. } = &self.goals[goal];
        self.is_proved[goal] |= match demand {
            Demand::Zero => self.redo(poly, sum).is_zero(),
            Demand::Negative => self.largest(poly, sum).sign() == Sign::Minus,
            Demand::MultipleOf { modulus, limit } => {
                sum.scale == 0
                    && limit.as_ref().is_none_or(|limit| quotient.range(&self.ranges).max < *limit)
                    && self.redo(&(poly.clone() - &(quotient * modulus)), sum).is_zero()
            }
        };
    }

    /// Runs `argue` with a bit taken as 0, and again with it as 1. Learns whatever holds in both cases.
    pub(crate) fn by_cases(&mut self, bit: Var, mut argue: impl FnMut(&mut Self)) {
        assert!(self.ranges[bit].max <= 1.into(), "only a bit has two cases");
        let [zero, one] = [0, 1].map(|value: u8| {
            let (ranges, is_proved) = (self.ranges.clone(), self.is_proved.clone());
            let mut case = Self { ranges, is_proved, ..*self };
            case.narrow(bit, Range { min: value.into(), max: value.into() });
            argue(&mut case);
            case
        });
        *self = match (zero.is_impossible, one.is_impossible) {
            (true, _) => one,
            (_, true) => zero,
            _ => zero.or(one),
        };
    }

    /// What holds if either of the two does.
    fn or(mut self, other: Self) -> Self {
        for (range, other) in
            self.ranges.iter_mut().zip(other.ranges).filter(|(range, other)| **range != *other)
        {
            *range = Range {
                min: other.min.min(range.min.clone()),
                max: other.max.max(range.max.clone()),
            };
        }
        self.is_proved.iter_mut().zip(other.is_proved).for_each(|(own, other)| *own &= other);
        self
    }

    fn narrow(&mut self, v: Var, to: Range) {
        let old = &self.ranges[v];
        let new = Range { min: to.min.max(old.min.clone()), max: to.max.min(old.max.clone()) };
        if new.min > new.max {
            self.is_impossible = true;
        } else {
            self.ranges[v] = new;
        }
    }

    fn redo(&self, poly: &Poly, sum: &Combination) -> Poly {
        self.system.redo(poly, sum, &self.ranges)
    }

    /// A value that `poly` cannot exceed.
    fn largest(&self, poly: &Poly, sum: &Combination) -> BigInt {
        self.system.largest(&self.redo(poly, sum), &self.ranges) >> sum.scale
    }
}
