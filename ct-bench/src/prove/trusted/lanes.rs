//! Arithmetic on one 64-bit lane of a vector, for the rules of vector instructions and of a kernel's source.
//!
//! A lane's polynomial stands for its value modulo 2⁶⁴. So it may be negative, as some of `folded`'s sums are.

use super::bitwise::{Logic, select};
use super::poly::{Poly, Range};
use super::state::State;
use num_bigint::BigInt;

/// The bits in a factor of IFMA's, and in each half of its product.
pub(super) const IFMA_BITS: usize = 52;

impl State {
    fn is_within(&self, x: &Poly, least: i64, most: u64) -> bool {
        let Range { min, max } = self.system.range(x);
        min >= least.into() && max <= most.into()
    }

    /// The lane's value from 0 to below 2⁶⁴.
    pub(super) fn unsigned(&mut self, x: &Poly) -> Poly {
        if self.is_within(x, 0, u64::MAX) { x.clone() } else { self.system.split(x, 64).0 }
    }

    /// Its value from −2⁶³ to below 2⁶³.
    pub(super) fn signed(&mut self, x: &Poly) -> Poly {
        if self.is_within(x, i64::MIN, i64::MAX as u64) {
            return x.clone();
        }
        let word: Poly = self.unsigned(x);
        word.clone() - &(&self.top_bit(&word, 64) << 64)
    }

    /// A lane for `sum`, with a variable of its own. A small one that may be negative stays so.
    pub(super) fn wrapped(&mut self, sum: Poly) -> Poly {
        let range: Range = self.system.range(&sum);
        let is_plain: bool = range.min >= BigInt::ZERO || self.system.only_bit(&[&sum]).is_some();
        match () {
            _ if is_plain || range.min < i64::MIN.into() => self.system.split(&sum, 64).0,
            _ if sum.terms().len() == 1 => sum,
            _ => self.system.new_name(sum, range),
        }
    }

    /// x + y.
    pub(super) fn add(&mut self, x: &Poly, y: &Poly) -> Poly {
        let sum: Poly = x.clone() + y;
        if x.is_zero() || y.is_zero() { sum } else { self.wrapped(sum) }
    }

    pub(super) fn lane_logic(&mut self, logic: Logic, x: &Poly, y: &Poly) -> Poly {
        for (x, mask) in [(x, y), (y, x)].into_iter().filter(|_| logic == Logic::And) {
            let constant: Option<u64> = mask.as_constant().and_then(|mask| mask.try_into().ok());
            if let Some(mask) = constant.filter(|mask: &u64| mask & mask.wrapping_add(1) == 0) {
                return self.system.split(x, mask.count_ones() as usize).0;
            }
            // All ones keep a negative value just as it is.
            if let Some(bit) = self.system.only_bit(&[mask])
                && *mask == Poly::term(&[bit], u64::MAX.into())
                && self.system.range(x).min < BigInt::ZERO
            {
                return select(&mut self.system, &Poly::var(bit), &Poly::default(), x);
            }
        }
        let [x, y]: [Poly; 2] = [x, y].map(|lane: &Poly| self.unsigned(lane));
        self.logic(logic, &x, &y)
    }

    /// Whether x = y, as a bit.
    pub(super) fn are_lanes_equal(&mut self, x: &Poly, y: &Poly) -> Poly {
        let [x, y]: [Poly; 2] = [x, y].map(|lane: &Poly| self.unsigned(lane));
        self.are_equal(&x, &y, 64)
    }

    /// Whether x > y, as a bit, for two values that are both signed or both unsigned.
    pub(super) fn is_greater(&mut self, x: &Poly, y: &Poly) -> Poly {
        self.ripples.is_greater(&mut self.system, x, y).unwrap_or_else(|| self.is_less(y, x, 64))
    }

    pub(super) fn shift_left(&mut self, x: &Poly, count: usize) -> Poly {
        let count: usize = count.min(64);
        if self.is_within(&(x << count), i64::MIN, u64::MAX) {
            return x << count;
        }
        &self.system.split(x, 64 - count).0 << count
    }

    pub(super) fn shift_right(&mut self, x: &Poly, count: usize) -> Poly {
        let x: Poly = self.unsigned(x);
        self.system.split(&x, count.min(64)).1
    }

    pub(super) fn shift_right_signed(&mut self, x: &Poly, count: usize) -> Poly {
        let x: Poly = self.signed(x);
        self.system.split(&x, count.min(63)).1
    }

    /// The low and the high half of IFMA's product.
    pub(super) fn halves(&mut self, x: &Poly, y: &Poly) -> [Poly; 2] {
        let [x, y]: [Poly; 2] = [x, y].map(|lane: &Poly| self.system.split(lane, IFMA_BITS).0);
        self.system.split(&(&x * &y), IFMA_BITS).into()
    }
}
