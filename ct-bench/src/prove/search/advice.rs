//! Narrower ranges for two kinds of sum, found while a run is being recorded. The rules that come later
//! need them at once.

use super::walk::{Aim, Walk};
use crate::prove::trusted::{Combination, Equation, Kind, Poly, System, Var};
use num_bigint::BigInt;

/// A combination that shows the true range of `sum`, if it is of one of those kinds.
pub(crate) fn advise(system: &System, sum: &Poly) -> Option<Combination> {
    // The high part of a sum, and not of a product.
    let is_carry = |v: Var| {
        system.sources[v].map(|i| &system.equations[i]).is_some_and(
            |Equation { zero, kind, .. }| {
                matches!(kind, Kind::Split { high, .. } if *high == v)
                    && zero.terms().all(|term| term.0.len() <= 1)
            },
        )
    };
    let is_bit = |v: Var| system.ranges[v].max == 1.into();
    // Two carries out of x + y + c are never both 1. Code may go on to use their sum as a bit.
    if sum.terms().len() == 2 && sum.vars().filter(|&v| is_bit(v) && is_carry(v)).count() == 2 {
        let mut walk = Walk::new(system, &system.ranges, Aim::Bound(64), sum);
        _ = walk.step() && walk.step();
        return Some(walk.sum);
    }
    // `folded` carries out of columns whose terms have either sign, but whose whole value is never negative.
    if sum.constant_term() < BigInt::ZERO && !system.pivots.is_empty() && sum.vars().any(is_carry) {
        let mut walk = Walk::new(system, &system.ranges, Aim::ExactBound(64), sum);
        while walk.step() {}
        return Some(walk.sum);
    }
    None
}
