//! The search for a proof. It is not trusted: it can only hand sums to the checker.
//!
//! 1. **Dropped values.** Code drops a carry when it knows that the carry is 0, and drops a low word that
//!    Montgomery's step has cleared. Each of those is shown in turn, from the first to the last.
//! 2. **Goals.** A goal is rewritten back to the operands. What is left should be 0, or a multiple of m.
//! 3. **Cases.** If a goal is still open, the search takes both values of a bit, and goes on with each. It
//!    starts with the bits that decide the last subtraction, and then takes the carries that were left over.

mod advice;
mod walk;

pub(super) use advice::advise;

use super::statement::Statement;
use super::trusted::{
    Combination, Demand, Facts, Goal, Kind, Origin, Poly, Recording, System, Var,
};
use num_bigint::BigInt;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use walk::{Aim, Hint, Walk, divided};

/// The most bits that are split into cases at once: for a dropped carry, and for the goals.
const LEMMA_DEPTH: usize = 1;
const GOAL_DEPTH: usize = 8;

/// The steps in which a cleared word must show itself. Its quotient is only a few instructions before it.
const CLEARING_STEPS: usize = 40;

/// The search gives up after so many steps for each equation, and some more for a short run.
const STEPS_FOR_EACH_EQUATION: usize = 150;
const STEPS_FOR_ANY_RUN: usize = 200_000;

/// The steps that a search of `recording` may take.
pub(super) fn steps_for(recording: &Recording) -> usize {
    STEPS_FOR_ANY_RUN + STEPS_FOR_EACH_EQUATION * recording.system.equations.len()
}

/// Searches until every goal is proved, or no steps are left. If a goal is still open, it says what stood
/// in the way, and where. A whole operation has no `statement`.
pub(super) fn prove<'a>(
    statement: Option<&Statement>,
    recording: &'a Recording,
    facts: &mut Facts<'a>,
    steps_left: &Cell<usize>,
) -> Option<Obstacle> {
    let Recording { system, goals, .. } = recording;
    let coefficient_bits =
        goals.iter().flat_map(|goal| goal.poly.terms()).map(|(_, c)| c.bits() as usize).max();
    let search = Search {
        system,
        scale: coefficient_bits.unwrap_or(0) + 512,
        subtracts: matches!(
            statement,
            Some(
                Statement::Montgomery { .. }
                    | Statement::Field { .. }
                    | Statement::Reduce { .. }
                    | Statement::CongruentSum { .. }
            )
        ),
        wraps: matches!(statement, Some(Statement::Inverses { .. })),
        steps_left,
        case: RefCell::default(),
    };
    // What this statement assumes should decide every choice that the code makes.
    let decided = if let Some(Statement::Reduce { .. }) = statement {
        search.choices()
    } else {
        BTreeSet::new()
    };
    search.explain_dropped_values(facts, goals, &decided);
    search.prove_goals(facts, GOAL_DEPTH)
}

/// Why a goal was not proved, and where.
type Obstacle = (&'static str, Option<Origin>);

struct Search<'a> {
    system: &'a System,
    /// Bounds are scaled by 2 to this power, so that dividing by a word's weight, again and again, is exact.
    scale: usize,
    /// Whether the code should end by choosing whether to subtract a modulus.
    subtracts: bool,
    /// Whether the result has words that are meant to wrap around.
    wraps: bool,
    steps_left: &'a Cell<usize>,
    /// The bits that the case at hand takes as 0 or as 1.
    case: RefCell<Vec<Var>>,
}

impl Search<'_> {
    /// In the same pass, it shows that each of the variables in `decided` has only one value.
    fn explain_dropped_values(
        &self,
        facts: &mut Facts<'_>,
        goals: &[Goal],
        decided: &BTreeSet<Var>,
    ) {
        let is_used: Vec<bool> = self.used(goals, false);
        // A cleared word is not needed if it only goes into values that are dropped. A compiler may add junk to one.
        let is_needed: Vec<bool> = self.used(goals, true);
        for equation in &self.system.equations {
            if let Kind::Name { var: v } | Kind::Split { high: v, .. } = equation.kind
                && decided.contains(&v)
            {
                self.fix(facts, v, &self.system.samples[v], None);
            }
            let Kind::Split { low, high, bits } = equation.kind else { continue };
            if self.wraps && bits == 64 {
                continue;
            }
            // With one bit and no use for it, the split is the OR of two carries that should exclude each other.
            // With only carries to add up, and no use for the sum, it asks whether they come to less than 0.
            let is_of_carries =
                equation.zero.vars().all(|v| v == low || self.system.ranges[v].max < 16.into());
            if (!is_used[high] || is_of_carries && !is_used[low]) && self.is_carry(facts, high) {
                self.fix_by_cases(facts, high, LEMMA_DEPTH);
            }
            if !is_needed[low] && self.system.samples[low] == BigInt::ZERO && bits > 1 {
                self.clear(facts, low, bits);
            }
        }
    }

    /// For each variable, whether a goal or a later equation uses it. If it `skips_dropped`, an equation does not
    /// count that only names a value which is itself unused.
    fn used(&self, goals: &[Goal], skips_dropped: bool) -> Vec<bool> {
        let mut is_used: Vec<bool> = vec![false; self.system.ranges.len()];
        goals
            .iter()
            .filter(|goal| goal.branch.is_none())
            .flat_map(|goal| goal.poly.vars())
            .for_each(|v| is_used[v] = true);
        for (i, equation) in self.system.equations.iter().enumerate().rev() {
            if skips_dropped && matches!(equation.kind, Kind::Name { var } if !is_used[var]) {
                continue;
            }
            let inputs = equation.zero.vars().filter(|&v| self.system.sources[v] != Some(i));
            inputs.for_each(|v| is_used[v] = true);
        }
        is_used
    }

    /// Whether a variable has a few values, but more than one.
    fn is_carry(&self, facts: &Facts<'_>, v: Var) -> bool {
        let range = &facts.ranges()[v];
        range.min < range.max && range.max < 16.into()
    }

    fn is_bit(&self, facts: &Facts<'_>, v: Var) -> bool {
        self.is_carry(facts, v) && facts.ranges()[v].max == 1.into()
    }

    /// Tries to show that `v` always has the value that it had in the recorded run. If that fails, it tries
    /// again for each value of the last bit before it that chose between two values.
    fn fix_by_cases(&self, facts: &mut Facts<'_>, v: Var, depth: usize) {
        let value = &self.system.samples[v];
        let selector =
            self.system.selectors.range(..v).rev().find(|&&bit| self.is_carry(facts, bit));
        if !self.fix(facts, v, value, None)
            && let Some(&bit) = selector.filter(|_| depth > 0)
        {
            facts.by_cases(bit, |case| self.fix_by_cases(case, v, depth - 1));
        }
    }

    /// Tries to show that `v` is `value`, and says whether it has.
    fn fix(&self, facts: &mut Facts<'_>, v: Var, value: &BigInt, hint: Option<Hint>) -> bool {
        if facts.ranges()[v].max > *value {
            let (sum, is_shown) = self.bound(facts, &Poly::var(v), &(value + 1), hint);
            // A bound that falls short may still leave only a bit.
            if is_shown || !self.is_bit(facts, v) {
                facts.bound_above(v, &sum);
            }
        }
        if facts.ranges()[v].max == *value
            && facts.ranges()[v].min < *value
            && let (sum, true) = self.bound(facts, &-&Poly::var(v), &(1 - value), hint)
        {
            facts.bound_below(v, &sum);
        }
        facts.ranges()[v].only_value().is_some()
    }

    /// Walks until `poly` shows itself to be below `limit`, or to the end, and says whether it has.
    fn bound(
        &self,
        facts: &Facts<'_>,
        poly: &Poly,
        limit: &BigInt,
        hint: Option<Hint>,
    ) -> (Combination, bool) {
        let mut walk = Walk::new(self.system, facts.ranges(), Aim::Bound(self.scale), poly);
        walk.take_hint(hint);
        while !walk.is_below(limit) {
            if !self.step(&mut walk) {
                walk.use_assumptions();
                break;
            }
        }
        let is_shown = walk.is_below(limit)
            || self.system.largest(&walk.rest(), facts.ranges()) >> self.scale < *limit;
        (walk.sum, is_shown)
    }

    /// What to try for a bound: first no hint, and then each bit of the case at hand, at each of some places.
    fn hints(&self, places: &[i8]) -> Vec<Option<Hint>> {
        let case = self.case.borrow();
        let equations = case.iter().rev().filter_map(|&bit| self.system.sources[bit]);
        let hints = equations
            .flat_map(|equation| places.iter().map(move |&place| Hint { equation, place }));
        [None].into_iter().chain(hints.map(Some)).collect()
    }

    /// Tries to show that a low word is 0, because it is a multiple of its base.
    fn clear(&self, facts: &mut Facts<'_>, low: Var, bits: usize) {
        let base = BigInt::from(1) << bits;
        let mut walk = Walk::new(self.system, facts.ranges(), Aim::Modulo(&base), &Poly::var(low));
        for _ in 0..CLEARING_STEPS {
            self.step(&mut walk);
            walk.use_assumptions();
            if walk.rest().is_zero() {
                let sum = walk.sum;
                return facts.zero_by_divisor(low, &base, &sum);
            }
        }
    }

    /// If it cannot prove a goal, it says what stood in the way, in the case where it failed.
    fn prove_goals(&self, facts: &mut Facts<'_>, depth: usize) -> Option<Obstacle> {
        loop {
            let is_in_case = depth < GOAL_DEPTH;
            // Once cases have begun, the goals can wait until the last choice is decided.
            let undecided = self.last_choice().into_iter().find(|&v| self.is_bit(facts, v));
            let mut suspects = BTreeSet::from_iter(undecided);
            if undecided.is_none() || !is_in_case {
                suspects = self.try_goals(facts);
            }
            let open: &Goal = facts.open_goals().next()?.1;
            let hints = if undecided.is_none() { self.hints(&[0, 1, -1]) } else { vec![None] };
            let is_fixed = |&v: &Var| {
                let mut tries = hints.iter().flat_map(|&hint| [(0, hint), (1, hint)]);
                tries.any(|(value, hint)| self.fix(facts, v, &value.into(), hint))
            };
            if (undecided.is_none() || is_in_case)
                && suspects.iter().copied().filter(is_fixed).count() > 0
            {
                continue;
            }
            let bit = undecided.into_iter().chain(suspects).find(|&v| self.is_bit(facts, v));
            let Some(bit) = bit.filter(|_| depth > 0 && self.steps_left.get() > 0) else {
                return Some(self.blame(facts, open));
            };
            // If the first case fails, so does the whole.
            let mut failed = None;
            self.by_cases(facts, bit, |case| {
                failed = failed.take().or_else(|| self.prove_goals(case, depth - 1));
            });
            return failed;
        }
    }

    /// Tries each open goal once. Returns the carries that were left over.
    fn try_goals(&self, facts: &mut Facts<'_>) -> BTreeSet<Var> {
        let mut suspects = BTreeSet::new();
        for (i, goal) in facts.open_goals().collect::<Vec<(usize, &Goal)>>() {
            if matches!(goal.demand, Demand::Negative) {
                let bound = |hint: Option<Hint>| self.bound(facts, &goal.poly, &BigInt::ZERO, hint);
                if let Some((sum, _)) =
                    self.hints(&[0, 1]).into_iter().map(bound).find(|bound| bound.1)
                {
                    facts.prove(i, &sum, &Poly::default());
                }
                continue;
            }
            let (sum, quotient, rest) = self.rewrite(facts, goal, true);
            if rest.is_zero() {
                facts.prove(i, &sum, &quotient);
            }
            suspects.extend(rest.vars().filter(|&v| self.is_carry(facts, v)));
        }
        suspects
    }

    fn by_cases(&self, facts: &mut Facts<'_>, bit: Var, argue: impl FnMut(&mut Facts<'_>)) {
        self.case.borrow_mut().push(bit);
        facts.by_cases(bit, argue);
        self.case.borrow_mut().pop();
    }

    /// The bits that chose between two values, and the small values that they come from, up to two equations back.
    fn choices(&self) -> BTreeSet<Var> {
        let mut found = self.system.selectors.clone();
        for _ in 0..2 {
            let sources = found.iter().filter_map(|&v| self.system.sources[v]);
            let inputs = Vec::from_iter(sources.flat_map(|i| self.system.equations[i].zero.vars()));
            found.extend(inputs.into_iter().filter(|&v| self.system.ranges[v].max < 16.into()));
        }
        found
    }

    /// The last bit that chose between two values, and the bits that it was worked out from. In modular
    /// arithmetic, that choice is whether to subtract the modulus.
    fn last_choice(&self) -> BTreeSet<Var> {
        let mut waiting = BTreeSet::from_iter(self.system.selectors.last().copied());
        let mut found = BTreeSet::new();
        while let Some(bit) = waiting.pop_last() {
            let source = self.system.sources[bit].map(|i| &self.system.equations[i].zero);
            let inputs: Vec<Var> = source.into_iter().flat_map(Poly::vars).collect();
            if inputs.iter().all(|&v| self.system.ranges[v].max < 16.into()) {
                waiting.extend(inputs.into_iter().filter(|&v| v < bit));
            }
            found.insert(bit);
        }
        found
    }

    /// Walks a goal back to the operands. Returns the sum, the quotient if the goal is about a multiple, and
    /// what is left over. Unless it `is_limited`, it does so even when the search has run out of steps.
    fn rewrite(
        &self,
        facts: &Facts<'_>,
        goal: &Goal,
        is_limited: bool,
    ) -> (Combination, Poly, Poly) {
        let modulus = if let Demand::MultipleOf { modulus, .. } = &goal.demand {
            Some(modulus)
        } else {
            None
        };
        let constant = modulus.and_then(Poly::as_constant);
        let mut walk = Walk::new(
            self.system,
            facts.ranges(),
            constant.as_ref().map_or(Aim::Identity, Aim::Modulo),
            &goal.poly,
        );
        while if is_limited { self.step(&mut walk) } else { walk.step() } {}
        walk.use_constants(None);
        // The lowest term of a modulus is the modulus itself if it is a constant, and its lowest word if not.
        let (mut quotient, mut rest) = (Poly::default(), walk.rest());
        if let Some((modulus, (lowest, coefficient))) =
            modulus.and_then(|m| Some((m, m.terms().next()?)))
        {
            let multiples = walk
                .terms()
                .filter_map(|(monomial, c)| Some((divided(monomial, lowest)?, c / coefficient)));
            quotient = multiples.collect();
            if constant.is_none() {
                rest = rest - &(&quotient * modulus);
            }
        }
        (walk.sum, quotient, rest)
    }

    /// What keeps a goal from being proved: the earliest carry that is left over, or else any other value.
    fn blame(&self, facts: &Facts<'_>, goal: &Goal) -> Obstacle {
        let origin = |v: Var| Some(self.system.equations[self.system.sources[v]?].origin.clone());
        if goal.branch.is_some() {
            return ("a branch may depend on an operand", goal.branch.clone());
        }
        if matches!(goal.demand, Demand::Negative) {
            let why = "the result could not be shown to be below the modulus, or its own bound; a last subtraction may be missed";
            return (why, None);
        }
        let rest: Poly = self.rewrite(facts, goal, false).2;
        if rest.is_zero() {
            return ("the result could not be shown to be below its bound", None);
        }
        // A carry that has been split into cases no longer shows in what is left over.
        let mut carries: BTreeSet<Var> = rest.vars().filter(|&v| self.is_carry(facts, v)).collect();
        carries.extend(self.case.borrow().iter());
        // One that decides the last subtraction, or comes after it, is only the sign of a wrong choice.
        let choice: Option<Var> = self.system.selectors.last().copied().filter(|_| self.subtracts);
        let deciding: BTreeSet<Var> = self.last_choice();
        let is_of_choice = |v: &Var| choice.is_some_and(|bit| *v > bit || deciding.contains(v));
        match carries.iter().copied().filter(|v| !is_of_choice(v)).find_map(origin) {
            Some(origin) => ("a carry could not be accounted for", Some(origin)),
            None if carries.iter().any(is_of_choice) => (
                "the last subtraction of the modulus may be missed, or made wrongly",
                choice.and_then(origin),
            ),
            None => ("a value could not be accounted for", rest.vars().find_map(origin)),
        }
    }

    /// Takes a step of a walk, if the search has any left.
    fn step(&self, walk: &mut Walk<'_>) -> bool {
        let left = self.steps_left.get();
        self.steps_left.set(left.saturating_sub(1));
        left > 0 && walk.step()
    }
}
